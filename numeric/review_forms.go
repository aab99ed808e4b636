package numeric

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

func constant(x float64) *dsl.Expr {
	if value := new(big.Rat).SetFloat64(x); value != nil {
		return dsl.Number(value)
	}
	return dsl.Symbol("undefined")
}

// matchForms finds, for each equilibrium, a form that gives it.
func (r *reviewer) matchForms(forms []Form) {
	for i := range r.numbers.Equilibria {
		e := &r.numbers.Equilibria[i]
		for k := range forms {
			if e.Form == nil && forms[k].Kind == e.Kind && r.describes(&forms[k], e.State) {
				e.Form = &forms[k]
			}
		}
	}
}

func (r *reviewer) describes(form *Form, state []float64) bool {
	if form.State != nil {
		return r.gives(r.at(state), form.State, state)
	}
	at := r.atRoot(form.Reduction, state)
	value, size := polynomialAt(form.Reduction, at)
	return r.agrees(at, value, 0, size) && r.gives(at, form.Reduction.State, state)
}

// atRoot gives the reduction's unknown the value that it has at the state.
func (r *reviewer) atRoot(reduction *symbolic.Reduction, state []float64) viewpoint {
	at := r.at(state)
	if reduction != nil {
		at.Symbols[reduction.Unknown.Name] = reduction.Meaning.Eval(at.Point)
	}
	return at
}

// polynomialAt is a reduction's polynomial, and the size of its largest term.
func polynomialAt(reduction *symbolic.Reduction, at viewpoint) (*dsl.Expr, float64) {
	polynomial, size := dsl.Polynomial(reduction.Unknown, reduction.Coefficients), 0.0
	for _, term := range polynomial.Summands() {
		size = max(size, math.Abs(term.Eval(at.Point)))
	}
	return polynomial, size
}

func (r *reviewer) checkForm(form *Form) {
	if form.Fold != nil {
		r.checkFold(form.Fold, form.Reduction.Coefficients)
	}
	matched := false
	for _, e := range r.numbers.Equilibria {
		if e.Form == form && !slices.ContainsFunc(form.State, func(level *dsl.Expr) bool {
			return !level.IsInt(0) && level.Eval(dsl.Point{Parameters: r.parameters}) == 0
		}) {
			matched = true
			r.checkAt(form, e)
		}
	}
	if matched || form.State == nil || r.err != nil {
		return
	}
	// A form that exists nowhere near these numbers must still solve the equations.
	at := r.at(nil)
	state := lists.Map(form.State, at.value)
	placed := dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr { return form.State[e.Index] })
	if total := slices.Max(state) - slices.Min(state); math.IsNaN(total) || math.IsInf(total, 0) {
		return
	}
	for _, compartment := range r.model.Compartments {
		if rate := placed(compartment.Rate); !math.IsNaN(at.value(rate)) {
			r.expect("the rate of "+compartment.Name+" at an equilibrium", at, rate, 0, 0)
		}
	}
}

// checkAt checks what a form says of an equilibrium that it gives.
func (r *reviewer) checkAt(form *Form, e Equilibrium) {
	at := r.atRoot(form.Reduction, e.State)
	if reduction := form.Reduction; reduction != nil {
		value, size := polynomialAt(reduction, at)
		r.expect("the polynomial of "+reduction.Unknown.Name, at, value, 0, size)
		for c, level := range reduction.State {
			r.expect("a coordinate in terms of "+reduction.Unknown.Name, at, level, e.State[c], 0)
		}
	}
	for _, condition := range form.Conditions {
		if r.err == nil && at.value(condition) == 0 && !r.isBorderline(at, condition) {
			r.err = fmt.Errorf("%w: an equilibrium exists although %v is false", ErrDisagreement, condition)
		}
	}
	r.checkInvasions(form, at, e)
	if l := form.Linearization; l != nil && len(e.Characteristic) == len(l.Compartments)+1 {
		r.checkLinearization(l, at, e)
	}
}

func (r *reviewer) isBorderline(at viewpoint, condition *dsl.Expr) bool {
	if !condition.Op.IsComparison() {
		return slices.ContainsFunc(condition.Args, func(part *dsl.Expr) bool { return r.isBorderline(at, part) })
	}
	return r.agrees(at, condition.Args[0], at.value(condition.Args[1]), 0)
}

func (r *reviewer) checkLinearization(l *symbolic.Linearization, at viewpoint, e Equilibrium) {
	rates := lists.Pick(r.model.Rates(), l.Compartments)
	r.expectGradients("J at an equilibrium", at, l.Jacobian, rates, withoutTotals(r.field.Jacobian(e.State), r.totals))
	product := []*dsl.Expr{dsl.Int(1)}
	for _, block := range l.Blocks {
		factor := append([]*dsl.Expr{dsl.Int(1)}, block.Coefficients...)
		if block.Eigenvalue != nil {
			factor = append(factor, dsl.Neg(block.Eigenvalue))
		} else if block.Coefficients == nil {
			return
		}
		next := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(product)+len(factor)-1)
		for i, a := range product {
			for j, b := range factor {
				next[i+j] = dsl.Add(next[i+j], dsl.Mul(a, b))
			}
		}
		for i, coefficient := range next {
			next[i] = dsl.Named("product", coefficient)
		}
		product = next
	}
	for i, coefficient := range product {
		r.expect("a coefficient of the characteristic polynomial", at, coefficient, e.Characteristic[i], 0)
	}
}

func floatTotals(conserved []symbolic.Conservation, parameters []float64) []steady.Total {
	var totals []steady.Total
	for _, c := range conserved {
		total := steady.Total{Eliminated: c.Eliminated, Value: c.Value.Eval(dsl.Point{Parameters: parameters})}
		for _, weight := range c.Weights {
			x, _ := weight.Float64()
			total.Weights = append(total.Weights, x)
		}
		totals = append(totals, total)
	}
	return totals
}
