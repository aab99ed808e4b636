package record

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"runtime"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/problem"
)

// Case is a problem and lemmas about it.
type Case struct {
	Variables  []variable      `json:"variables"`
	Rates      json.RawMessage `json:"rates"`
	Admissible json.RawMessage `json:"admissible"`
	Totals     json.RawMessage `json:"totals"`
	DFE        json.RawMessage `json:"dfe"`
	F          json.RawMessage `json:"f"`
	Lemmas     []lemma         `json:"lemmas"`
}

type lemma struct {
	Method   string          `json:"method"`
	Argument json.RawMessage `json:"argument"`
	Proofs   json.RawMessage `json:"proofs"`
}

// Write records a statement, under the names that a model gives its compartments and parameters, with some lemmas.
func Write(t *problem.Statement, named *dsl.Model, lemmas []check.Lemma) Case {
	c, variables := listVariables(t, named)
	out := Case{
		Variables: variables, Rates: c.write(t.Rates), Admissible: c.write(t.Admissible), Totals: c.write(t.Totals), DFE: c.write(t.DFE), F: c.write(t.F),
	}
	for _, l := range lemmas {
		for name, kind := range check.Methods {
			if kind == reflect.TypeOf(l.Argument) {
				out.Lemmas = append(out.Lemmas, lemma{name, c.write(l.Argument), c.write(l.Proofs)})
			}
		}
	}
	return out
}

// Reading is a case that has been stated from a model.
type Reading struct {
	*problem.Statement
	codec
	stored *Case
	laws   []symbolic.Conservation
}

// guarded runs f under a budget, and turns what is wrong with a record into an error.
func guarded(ring *poly.Ring, f func()) (err error) {
	const work = 3e9
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case malformed:
			err = cause.error
		case runtime.Error: // such as a list of the wrong length
			err = fmt.Errorf("it is malformed: %w", cause)
		default:
			panic(cause)
		}
	}()
	if !ring.Try(work, f) {
		return errors.New("it takes more work to check than any proof should")
	}
	return nil
}

// State derives the problem from a model. It fails unless the case is about just that problem.
func (stored *Case) State(ctx context.Context, m *dsl.Model) (*Reading, error) {
	r := &Reading{Statement: problem.New(ctx, m, m.Infected), stored: stored}
	return r, guarded(r.Ring, func() {
		r.codec = declareVariables(r.Statement, stored.Variables)
		var totals []check.Total
		var rates []poly.Frac
		var admissible []check.Fact
		r.read(stored.Totals, &totals)
		r.read(stored.Rates, &rates)
		r.read(stored.Admissible, &admissible)
		r.read(stored.DFE, &r.DFE)
		r.read(stored.F, &r.F)
		expect(r.DFE == nil || len(r.DFE) == len(m.Compartments) && len(r.F) == len(r.Infected), "the disease-free state or F has the wrong size")
		err := r.Derive(r.conservations(totals), false)
		if err == nil {
			err = r.Explain()
		}
		expect(err == nil, "%w", err)
		expect(slices.EqualFunc(rates, r.Rates, poly.Frac.Equal), "its rates are not the model's")
		expect(slices.EqualFunc(admissible, r.Admissible, check.Fact.Equal), "its admissible parameters are not the model's")
		expect(slices.EqualFunc(totals, r.Totals, func(a, b check.Total) bool { return a.Value.Equal(b.Value) }), "its totals are not the model's")
		r.expectDeclaredState()
	})
}

// conservations gives each total its initial value, under the name of the variable that may stand for it.
func (r *Reading) conservations(totals []check.Total) (laws []symbolic.Conservation) {
	for _, total := range totals {
		expect(len(total.Weights) == len(r.Model.Compartments), "a total has the wrong size")
		law, name := symbolic.Conservation{Eliminated: total.Eliminated}, "#total"+strconv.Itoa(len(laws))
		var parts []*dsl.Expr
		for i, w := range total.Weights {
			weight, constant := w.Constant()
			expect(constant, "a total has a weight that is no number")
			law.Weights, parts = append(law.Weights, weight), append(parts, dsl.Mul(dsl.Number(weight), r.Model.Compartments[i].Initial))
		}
		if vars := total.Value.Vars(); len(vars) == 1 && r.Space.Variables[vars[0]].Expr.Name == freeName(vars[0]) {
			name = freeName(vars[0])
		}
		expect(!slices.ContainsFunc(laws, func(other symbolic.Conservation) bool { return other.Value.Name == name }), "two totals share a variable")
		law.Value = dsl.Named(name, dsl.Add(parts...))
		laws = append(laws, law)
	}
	r.laws = laws
	return laws
}

// expectDeclaredState demands that R0 be taken where the model's dfe line says, once the totals have their values.
func (r *Reading) expectDeclaredState() {
	if r.DFE == nil || r.Model.DiseaseFree == nil {
		return
	}
	values, declared := map[int]poly.Frac{}, slices.Repeat([]*dsl.Expr{dsl.Number(new(big.Rat))}, len(r.DFE))
	for _, law := range r.laws {
		if r.Symbols[law.Value.Name] {
			values[r.Space.FreeVar(dsl.Symbol(law.Value.Name))], _ = r.Space.Frac(law.Value) // a number
		}
	}
	for _, assignment := range r.Model.DiseaseFree {
		declared[assignment.Target.Index] = assignment.Value
	}
	for i, level := range declared {
		want, defined := r.Space.Frac(level)
		got, alsoDefined := r.DFE[i].Subs(values)
		expect(defined && alsoDefined && got.Equal(want), "its disease-free state is not that of the dfe line")
	}
}

// Check has a fresh checker go through the lemmas.
func (r *Reading) Check() (known check.Knowledge, err error) {
	err = guarded(r.Ring, func() {
		checker := check.New(r.Problem)
		for k, stored := range r.stored.Lemmas {
			kind := check.Methods[stored.Method]
			expect(kind != nil, "lemma %d has the unknown method %.40q", k, stored.Method)
			argument, l := reflect.New(kind), check.Lemma{}
			r.read(stored.Argument, argument.Interface())
			r.read(stored.Proofs, &l.Proofs)
			l.Argument = argument.Elem().Interface().(check.Argument)
			err := checker.Accept(l)
			expect(err == nil, "lemma %d (%s) fails: %w", k, stored.Method, err)
		}
		known = checker.Known
	})
	return known, err
}
