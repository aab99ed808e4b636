// Package problem states a model for the checker: its rates, its admissible parameters, and what is true of the
// functions in it. Like the checker, it has to be right.
package problem

import (
	"context"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/sign"
)

// Statement is a problem, with the meaning of its variables.
type Statement struct {
	*check.Problem
	Model   *dsl.Model
	Space   *algebra.Space
	Prover  *sign.Prover    // whatever it finds is checked
	Symbols map[string]bool // the totals that are variables
	Spare   []int           // the variables of charts
	Letter  string          // and their name
}

// New gives a model its variables. Derive, then the DFE, and then Explain complete the statement.
func New(ctx context.Context, m *dsl.Model, infected []int) *Statement {
	t := &Statement{Model: m, Space: algebra.NewSpace(ctx, m), Symbols: map[string]bool{}}
	t.Problem = &check.Problem{Ring: t.Space.Ring, Infected: infected, Declared: m.DiseaseFree != nil}
	for i, c := range m.Compartments {
		t.State, t.Starred = append(t.State, i), append(t.Starred, t.Space.FreeVar(dsl.Symbol(c.Name+"*")))
	}
	t.X, t.Letter = t.Space.FreeVar(dsl.Symbol("#x")), t.FreeName("u", "z", "y", "xi", "eta")
	t.Prover = sign.New(t.Ring, func() int {
		t.Spare = append(t.Spare, t.Space.FreeVar(dsl.Symbol(t.Letter+strconv.Itoa(len(t.Spare)+1))))
		return t.Spare[len(t.Spare)-1]
	})
	return t
}

// Derive reads the ranges and the rates. A conserved total is a positive variable, unless fixed keeps it at its
// initial value.
func (t *Statement) Derive(totals []symbolic.Conservation, fixed bool) error {
	t.admit()
	for _, total := range totals {
		t.conserve(total, fixed)
	}
	for i, rate := range t.Model.Rates() {
		value, defined := t.Space.Frac(rate)
		if !defined {
			return prose.New("rates.undefined", prose.Math(t.Model.Compartment(i)))
		}
		t.Rates = append(t.Rates, value)
	}
	return nil
}

// FreeName is the first choice that the model uses neither alone nor with a small number.
func (t *Statement) FreeName(choices ...string) string {
	for _, name := range choices {
		if !slices.ContainsFunc([]string{"", "0", "1", "2", "_0", "_1", "_2"}, func(end string) bool { return t.Model.Lookup(name+end) != nil }) {
			return name
		}
	}
	return choices[0] + "^#"
}

// FreeTotals replaces each total that is a variable by its symbol.
func (t *Statement) FreeTotals() func(*dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpNamed && t.Symbols[e.Name] && !e.Contains(dsl.OpCompartment) {
			return dsl.Symbol(e.Name)
		}
		return e
	})
}

// Read turns formulas into fractions, in which each total that is a variable appears as one.
func (t *Statement) Read(formulas ...*dsl.Expr) (values []poly.Frac, defined bool) {
	reader, rewrite := t.Space.NewReader(), t.FreeTotals()
	for _, e := range formulas {
		value, ok := reader.Frac(rewrite(e))
		if !ok {
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

// admit states the ranges and assumptions. What is left out of them only makes a theorem stronger.
func (t *Statement) admit() {
	add := func(gap poly.Poly, closed bool) {
		is := check.Positive
		if closed {
			is = check.NonNegative
		}
		t.Admissible = append(t.Admissible, check.Fact{P: gap, Is: is})
	}
	for i, parameter := range t.Model.Parameters {
		x, r := t.Space.Ring.Var(t.Space.ParameterVar(i)), parameter.Range
		if r.Low != nil {
			add(x.Sub(t.Space.Ring.Const(r.Low)), r.LowClosed)
		}
		if r.High != nil {
			add(t.Space.Ring.Const(r.High).Sub(x), r.HighClosed)
		}
	}
	for _, assumption := range t.Model.Assumptions {
		for _, part := range Conjuncts(assumption) {
			if cases, ok := Alternatives(part, true, t.Space.Frac); ok && len(cases) == 1 {
				t.Admissible = append(t.Admissible, cases[0]...)
			}
		}
	}
}

func (t *Statement) conserve(c symbolic.Conservation, fixed bool) {
	total := check.Total{Eliminated: c.Eliminated}
	for _, w := range c.Weights {
		total.Weights = append(total.Weights, t.Space.Ring.Const(w).Frac())
	}
	total.Value, _ = t.Space.Frac(c.Value) // it was read to be written
	value, constant := total.Value.Constant()
	if !fixed && constant && value.Sign() > 0 && !total.Value.Equal(t.Space.Int(1)) {
		total.Value, t.Symbols[c.Value.Name] = t.Space.Var(t.Space.FreeVar(dsl.Symbol(c.Value.Name))), true
		t.Admissible = append(t.Admissible, check.That(total.Value, check.Positive))
	}
	t.Totals = append(t.Totals, total)
}
