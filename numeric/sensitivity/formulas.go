package sensitivity

import (
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/opinion"
	"github.com/epi-lang/epi/symbolic"
)

// maxFormulaSize is the most nodes in a formula that is worth reading.
const maxFormulaSize = 120

// deriveFormulas differentiates the formula of R0, and has each result confirmed by govaluate against the numbers.
func (a *analysis) deriveFormulas() error {
	next, err := a.derived.NextGeneration()
	if err != nil || next == nil || next.R0 == nil || next.R0.Contains(dsl.OpCompartment) {
		return nil //nolint:nilerr // the numbers stand without a formula
	}
	// A formula can break down on the edge of a range.
	if !math.IsNaN(a.R0) && !(math.Abs(a.eval(next.R0)-a.R0) <= 1e-8*a.R0) {
		return nil
	}
	if a.whole = next.R0; a.Elasticities == nil && !math.IsNaN(a.R0) {
		return nil
	}
	a.Formula, a.Formulas = a.largestPart(next.R0), make([]*dsl.Expr, len(a.values))
	a.Partial = a.Formula != a.whole
	for j := range a.Formulas {
		formula := a.elasticity(a.Formula, j)
		if size(formula) > maxFormulaSize {
			continue
		}
		if a.Formulas[j] = formula; a.Elasticities == nil {
			continue
		}
		switch second := a.secondOpinion(formula); {
		case math.IsNaN(second) || math.IsInf(second, 0):
			a.Formulas[j] = nil
		case math.Abs(second-a.Elasticities[j]) > 1e-6*(1+math.Abs(second)) && !a.onEdge():
			return fmt.Errorf("%w: the elasticity of R0 in %s is %g, but its formula gives %g",
				numeric.ErrDisagreement, a.Model.Parameters[j].Name, a.Elasticities[j], second)
		case math.Abs(second-a.Elasticities[j]) > 1e-6*(1+math.Abs(second)):
			a.Formula, a.Formulas = nil, nil
			a.Warnings = append(a.Warnings, prose.New("sensitivity.edge"))
			return nil
		}
	}
	return nil
}

func (a *analysis) onEdge() bool {
	for j, p := range a.Model.Parameters {
		if low, high := p.Range.Bounds(); a.values[j] == low || a.values[j] == high {
			return true
		}
	}
	return false
}

func (a *analysis) eval(e *dsl.Expr) float64 { return e.Eval(dsl.Point{Parameters: a.values}) }

func (a *analysis) secondOpinion(formula *dsl.Expr) float64 {
	program, err := opinion.Compile(formula)
	if err != nil {
		return math.NaN()
	}
	value, _ := program.Eval(a.eval) // NaN on failure
	return value
}

// largestPart picks the argument of a maximum that holds at the model's numbers.
func (a *analysis) largestPart(r0 *dsl.Expr) *dsl.Expr {
	inside := r0.Unnamed()
	if inside.Op != dsl.OpCall || inside.Name != "max" {
		return r0
	}
	best := inside.Args[0]
	for _, part := range inside.Args {
		if a.eval(part) > a.eval(best) {
			best = part
		}
	}
	return a.largestPart(best)
}

// elasticity uses that the elasticity of a product is the sum of its factors',
// which is how papers write it unless one fraction is shorter.
func (a *analysis) elasticity(e *dsl.Expr, parameter int) *dsl.Expr {
	var positive, negative []*dsl.Expr
	for _, term := range withNumbersAdded(a.factorElasticities(e, parameter, dsl.Int(1))) {
		if term.Op == dsl.OpNeg {
			negative = append(negative, term)
		} else {
			positive = append(positive, term)
		}
	}
	sum := dsl.Add(append(positive, negative...)...)
	if len(positive)+len(negative) < 2 {
		return sum
	}
	return shorter(sum, asFraction(a.simplify(sum)))
}

// factorElasticities lists the elasticities of the factors of e, each times its power.
func (a *analysis) factorElasticities(e *dsl.Expr, parameter int, power *dsl.Expr) []*dsl.Expr {
	if !depends(e, parameter) {
		return nil
	}
	if r, ok := asRadical(e); ok {
		return []*dsl.Expr{dsl.Times(asFraction(a.simplify(power)), a.ofRadical(r, parameter))}
	}
	switch inside := e.Unnamed(); {
	case inside.Op == dsl.OpMul:
		return append(a.factorElasticities(inside.Args[0], parameter, power), a.factorElasticities(inside.Args[1], parameter, power)...)
	case inside.Op == dsl.OpDiv:
		return append(a.factorElasticities(inside.Args[0], parameter, power), a.factorElasticities(inside.Args[1], parameter, dsl.Neg(power))...)
	case inside.Op == dsl.OpNeg:
		return a.factorElasticities(inside.Args[0], parameter, power)
	case inside.Op == dsl.OpCall && inside.Name == "sqrt":
		return a.factorElasticities(inside.Args[0], parameter, dsl.Div(power, dsl.Int(2)))
	case inside.Op == dsl.OpPow && !depends(inside.Args[1], parameter):
		return a.factorElasticities(inside.Args[0], parameter, dsl.Mul(power, inside.Args[1]))
	case inside.Op == dsl.OpParameter:
		return []*dsl.Expr{asFraction(a.simplify(power))}
	}
	change := dsl.Mul(a.Model.Parameter(parameter), symbolic.Derivative(e, a.Model.Parameter(parameter)))
	best := shorter(dsl.Over(a.simplify(change), e), a.simplify(dsl.Div(change, e)))
	if inside := e.Unnamed(); inside.Op == dsl.OpAdd {
		best = shorter(best, a.weighted(e, parameter))
	}
	return []*dsl.Expr{dsl.Times(asFraction(a.simplify(power)), best)}
}

// weighted is the elasticity of a sum of routes: theirs, weighted by their shares.
// Routes with the same elasticity are gathered.
func (a *analysis) weighted(sum *dsl.Expr, parameter int) *dsl.Expr {
	var elasticities, shares []*dsl.Expr
	for _, e := range sum.Unnamed().Operands(dsl.OpAdd) {
		own := a.elasticity(e, parameter)
		if i := slices.IndexFunc(elasticities, func(other *dsl.Expr) bool { return a.equal(own, other) }); i >= 0 {
			elasticities[i], shares[i] = shorter(elasticities[i], own), dsl.Add(shares[i], e)
		} else {
			elasticities, shares = append(elasticities, own), append(shares, e)
		}
	}
	if len(shares) == 1 {
		return elasticities[0]
	}
	var terms []*dsl.Expr
	for i, share := range shares {
		terms = append(terms, dsl.Times(elasticities[i], share))
	}
	return dsl.Over(dsl.Add(terms...), sum)
}

// equal is true only where the difference simplifies to zero. The numbers rule out most pairs first.
func (a *analysis) equal(x, y *dsl.Expr) bool {
	return math.Abs(a.eval(x)-a.eval(y)) <= 1e-9 && a.derived.Simplify(dsl.Sub(x, y).WrittenOut()).IsInt(0)
}
