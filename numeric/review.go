package numeric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/opinion"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// ErrDisagreement is a fault in epi itself: a formula that it derived does not
// give the numbers that it found another way. Nothing is shown in that case.
var ErrDisagreement = errors.New("a derived formula disagrees with the numbers")

// agreement is the relative difference that rounding alone always explains.
const agreement = 1e-8

// review gets a second opinion on every formula, from govaluate, at typical
// numbers of the ranged model; and it matches the equilibria at the model's own numbers to their forms.
func review(ctx context.Context, a *Analysis, ranged *dsl.Model, whole bool) error {
	own := newReviewer(a.Model, &a.Numbers)
	r := own
	if typical := symbolic.AtTypical(ranged); typical != ranged && (a.NextGeneration != nil || a.Jacobian != nil) {
		numbers, err := newSolver(ctx, typical).numbers(whole && a.Forms != nil)
		if err != nil {
			numbers = &Numbers{} // the dfe line holds at the model's own numbers only
		}
		r = newReviewer(typical, numbers)
		r.matchForms(a.Forms)
	}
	own.matchForms(a.Forms)
	r.totals = floatTotals(a.Conserved, r.parameters)
	r.checkEquations(a)
	r.checkNextGeneration(a)
	for i := range a.Forms {
		if form := &a.Forms[i]; len(form.Conditions) > 0 && form.Conditions[0].Op == dsl.OpEqual {
			own.checkForm(form) // it is for the edge of a range
		} else {
			r.checkForm(form)
		}
	}
	if ng := a.NextGeneration; ng != nil && ng.R0 != nil && a.R0 != nil && !own.agrees(own.at(a.R0.State), ng.R0, a.R0.Value, 0) && !own.isAllNoise(own.at(a.R0.State), ng.R0) {
		a.warn(prose.New("r0.otherState"))
	}
	return cmp.Or(r.err, own.err)
}

type reviewer struct {
	model      *dsl.Model
	numbers    *Numbers
	parameters []float64
	field      *steady.Field
	programs   *opinion.Cache
	totals     []steady.Total
	err        error
}

func newReviewer(m *dsl.Model, numbers *Numbers) *reviewer {
	return &reviewer{model: m, numbers: numbers, parameters: m.Values(), field: steady.NewField(m), programs: opinion.NewCache()}
}

// viewpoint is a point, with govaluate's evaluator there.
type viewpoint struct {
	dsl.Point
	value func(*dsl.Expr) float64
}

const someTime = 0.375

func (r *reviewer) at(state []float64) viewpoint {
	point := dsl.Point{Parameters: r.parameters, State: state, Time: someTime, Symbols: map[string]float64{}}
	return viewpoint{point, r.programs.Evaluator(func(leaf *dsl.Expr) float64 { return leaf.Eval(point) })}
}

// agrees allows for rounding in the formula, and for an error of the given size in want.
func (r *reviewer) agrees(at viewpoint, formula *dsl.Expr, want, size float64) bool {
	miss := math.Abs(at.value(formula) - want)
	return miss <= agreement*max(math.Abs(want), size) || miss <= r.noise(at, formula) && !math.IsInf(miss, 0)
}

// noise bounds the error that rounding gives a formula.
func (r *reviewer) noise(at viewpoint, formula *dsl.Expr) float64 {
	const safety = 1000
	known := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if value, ok := at.Symbols[e.Name]; ok && e.Op == dsl.OpSymbol {
			return constant(value)
		}
		return e
	})
	bound := make([]float64, 1)
	kernel.CompileRounding([]*dsl.Expr{known(formula)}).Machine(r.parameters).Eval(at.Time, at.State, bound)
	return safety * bound[0]
}

func (r *reviewer) expect(what string, at viewpoint, formula *dsl.Expr, want, size float64) {
	if r.err == nil && !math.IsNaN(want) && !math.IsInf(want, 0) && !r.agrees(at, formula, want, size) && !r.isAllNoise(at, formula) {
		r.err = fmt.Errorf("%w: %s is %v, but its formula %v gives %v", ErrDisagreement, what, want, formula, at.value(formula))
	}
}

// isAllNoise reports whether a divisor or a radicand cancels to less than its own
// rounding error, or a number is beyond floating point. The formula's value then shows nothing.
func (r *reviewer) isAllNoise(at viewpoint, formula *dsl.Expr) (found bool) {
	dsl.Walk(func(e *dsl.Expr) {
		found = found || e.Op == dsl.OpNumber && e.Value.Sign() != 0 && (at.value(e) == 0 || math.IsInf(at.value(e), 0))
		if !found && (e.Op == dsl.OpDiv || e.Op == dsl.OpCall && e.Name == "sqrt") {
			last := e.Args[len(e.Args)-1]
			found = math.Abs(at.value(last)) < r.noise(at, last)
		}
	}, formula)
	return found
}

// expectGradients compares formulas with the derivatives of some rates, one a
// row. Those are floats too: beta*S - gamma is 1e-17 where its formula is 0.
func (r *reviewer) expectGradients(what string, at viewpoint, formulas [][]*dsl.Expr, rates []*dsl.Expr, want [][]float64) {
	const cancellation = 1e-4
	for i, row := range formulas {
		size := cancellation * max(slices.Max(want[i]), -slices.Min(want[i]))
		for j, formula := range row {
			if r.agrees(at, formula, want[i][j], size) {
				continue
			}
			noise := 0.0
			for _, partial := range symbolic.Gradients(rates[i:i+1], dsl.OpCompartment)[0] {
				noise += r.noise(at, partial.Value)
			}
			r.expect(fmt.Sprintf("%s[%d,%d]", what, i+1, j+1), at, formula, want[i][j], noise/agreement)
		}
	}
}

func (r *reviewer) checkEquations(a *Analysis) {
	if a.Jacobian == nil {
		return
	}
	state := make([]float64, len(r.model.Compartments))
	for c := range state {
		state[c] = 1 + math.Mod(float64(c+1)*math.Phi, 1)
	}
	at := r.at(state)
	eval := at.Evaluator()
	for c, compartment := range r.model.Compartments {
		r.expect("the rate of "+compartment.Name, at, a.Equations[c], eval(compartment.Rate), 0)
	}
	r.expectGradients("J", at, a.Jacobian, r.model.Rates(), r.field.JacobianAt(at.Point).Rows())
	if a.Split != nil {
		for k, c := range a.Split.Infected {
			r.expect("the split of "+r.model.Compartments[c].Name, at, dsl.Sub(a.Split.NewInfections[k], a.Split.Transitions[k]), eval(r.model.Compartments[c].Rate), 0)
		}
	}
}

func (r *reviewer) checkNextGeneration(a *Analysis) {
	ng, found := a.NextGeneration, r.numbers.R0
	if ng == nil || found == nil || len(found.Infected) != len(a.Split.Infected) {
		return
	}
	at := r.at(found.State)
	if ng.State != nil && !r.gives(at, ng.State, found.State) {
		return // the state may still be checked as one of the forms
	}
	f, v := sparse.Transmission(a.Split, at.Point)
	r.expectGradients("F", at, ng.F, a.Split.NewInfections, f.Rows())
	r.expectGradients("V", at, ng.V, a.Split.Transitions, v.Rows())
	for i, row := range ng.K {
		for j := range row {
			unit, product := dsl.Int(0), dsl.Int(0)
			for k := range row {
				unit, product = dsl.Add(unit, dsl.Mul(ng.V[i][k], ng.VInverse[k][j])), dsl.Add(product, dsl.Mul(ng.F[i][k], ng.VInverse[k][j]))
			}
			r.expect("an entry of V times its inverse", at, unit, dsl.Node(dsl.OpEqual, dsl.Int(int64(i)), dsl.Int(int64(j))).Eval(at.Point), 1)
			r.expect("an entry of F V^-1", at, row[j], product.Eval(at.Point), 0)
		}
	}
	if ng.Polynomial != nil {
		at.Symbols["x"] = found.Value
		r.expect("the polynomial of R0", at, ng.Polynomial, 0, math.Pow(found.Value, float64(len(ng.K))))
	}
	if ng.R0 == nil {
		return
	}
	r.expect("R0", at, ng.R0, found.Value, 0)
	if ng.Routes != nil && ng.R0.Args[0].Name != "max" {
		sum := dsl.Int(0)
		for _, route := range ng.Routes {
			sum = dsl.Add(sum, route.Formula)
		}
		r.expect("the sum of the routes", at, sum, found.Value, 0)
	}
}

func (r *reviewer) gives(at viewpoint, formulas []*dsl.Expr, state []float64) bool {
	for c, formula := range formulas {
		if (state[c] == 0) != formula.IsInt(0) && state[c] != 0 || !r.agrees(at, formula, state[c], 0) {
			return false
		}
	}
	return true
}
