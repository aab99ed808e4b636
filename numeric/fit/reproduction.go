package fit

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// reproduction is R0 at time 0 as a function of the coordinates: by its formula if it has one.
type reproduction struct {
	*problem
	ctx      context.Context
	formula  *dsl.Expr
	partials []symbolic.Partial
}

// reproduction is nil if the model has no R0 at u. The formula, which may be nil, is used only if it holds there.
func (p *problem) reproduction(ctx context.Context, formula *dsl.Expr, u []float64) *reproduction {
	const agreement = 1e-6
	r := &reproduction{problem: p, ctx: ctx}
	computed := r.value(u)
	if !(computed > 0) {
		return nil
	}
	if r.formula = formula; formula != nil && math.Abs(r.value(u)/computed-1) < agreement {
		r.partials = symbolic.Gradients([]*dsl.Expr{formula}, dsl.OpParameter)[0]
	} else {
		r.formula = nil
	}
	return r
}

func (r *reproduction) value(u []float64) float64 {
	if r.formula != nil {
		return r.formula.Eval(dsl.Point{Parameters: r.parameters(u)})
	}
	var changes []dsl.Assignment
	for j, value := range r.natural(u)[:len(r.unknown)] {
		changes = append(changes, dsl.Assignment{Target: r.model.Parameter(r.unknown[j]), Value: dsl.Number(new(big.Rat).SetFloat64(value))})
	}
	found, err := numeric.R0(r.ctx, symbolic.AtStart(r.model.With(changes...)))
	if err != nil || found == nil {
		return math.NaN()
	}
	return found.Value
}

// logarithm is log R0, with its gradient.
func (r *reproduction) logarithm(u []float64) (float64, []float64) {
	const h = 1e-6
	value, gradient := r.value(u), make([]float64, len(u))
	if r.formula == nil {
		for j := range r.unknown {
			moved := slices.Clone(u)
			moved[j] += h
			gradient[j] = math.Log(r.value(moved)/value) / h
		}
		return math.Log(value), gradient
	}
	eval := dsl.Point{Parameters: r.parameters(u)}.Evaluator()
	for _, partial := range r.partials {
		if j := slices.Index(r.unknown, partial.Index); j >= 0 {
			gradient[j] = eval(partial.Value) * r.coordinates[j].slope(u[j]) / value
		}
	}
	return math.Log(value), gradient
}

// fixed holds if no estimate moves R0.
func (r *reproduction) fixed(u []float64) bool {
	moved := slices.Clone(u)
	for j, c := range r.coordinates {
		moved[j] = c.guess + 0.1*math.Sqrt(float64(j+2))
	}
	return math.Abs(r.value(moved)/r.value(u)-1) < 1e-12
}
