package periodic

import (
	"context"
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/orbit"
)

// replaceClocks puts a new formula in place of each greatest part that depends on time alone. A choice by the
// time becomes a mixture, by a part that is 1 or 0.
func replaceClocks(formulas []*dsl.Expr, replace func(clock *dsl.Expr) *dsl.Expr) []*dsl.Expr {
	clock, done := clocks(), map[*dsl.Expr]*dsl.Expr{}
	var visit func(e *dsl.Expr) *dsl.Expr
	visit = func(e *dsl.Expr) *dsl.Expr {
		switch {
		case done[e] != nil:
		case e.Op == dsl.OpIf && clock(e.Args[0]) && !clock(e):
			share := replace(dsl.Node(dsl.OpIf, e.Args[0], dsl.Int(1), dsl.Int(0)))
			done[e] = dsl.Add(dsl.Mul(share, visit(e.Args[1])), dsl.Mul(dsl.Sub(dsl.Int(1), share), visit(e.Args[2])))
		case clock(e):
			done[e] = replace(e)
		default:
			done[e] = e.WithArgs(visit)
		}
		return done[e]
	}
	return lists.Map(formulas, visit)
}

// mean is the average over a period of a formula in the time and the parameters, or NaN.
func (s *System) mean(ctx context.Context, parameters []float64, clock *dsl.Expr) float64 {
	flow := orbit.NewFlow(s.phased, orbit.Chart{})
	flow.Tolerance = 1e-12
	means, _, _ := flow.Means([]*dsl.Expr{s.inPhase(clock)})(ctx, parameters, nil, turn)
	return append(means, math.NaN())[0]
}

// Averaged is a model with constant rates that resembles this one at the given parameters: what changes with time
// has its mean, and each repeated event is spread over its interval. Its equilibria are guesses at periodic solutions.
func (s *System) Averaged(ctx context.Context, parameters []float64) *dsl.Model {
	var values []dsl.Assignment
	for j, value := range parameters {
		if dense.Finite([]float64{value}) {
			values = append(values, dsl.Assignment{Target: s.model.Parameter(j), Value: dsl.Rounded(value, 12)})
		}
	}
	m := s.model.With(values...)
	rates := m.Rates()
	for _, event := range m.Events {
		for _, a := range event.Assignments {
			if i := a.Target.Index; event.Every != nil && a.Target.Op == dsl.OpCompartment {
				rates[i] = dsl.Add(rates[i], dsl.Div(dsl.Sub(a.Value, a.Target), event.Every))
			}
		}
	}
	for i, rate := range replaceClocks(rates, func(clock *dsl.Expr) *dsl.Expr {
		if mean := s.mean(ctx, parameters, clock); math.Abs(mean) > 1e-11 && !math.IsInf(mean, 0) {
			return dsl.Rounded(mean, 8)
		}
		return dsl.Int(0)
	}) {
		if m.Compartments[i].Rate, m.Compartments[i].HasEquation = rate, true; s.counts[i] && !s.isInfected(i) {
			m.Compartments[i].Rate = dsl.Neg(m.Compartment(i))
		}
	}
	m.Flows, m.Lets, m.Events, m.DiseaseFree, m.Written, m.Period, m.Infected = nil, nil, nil, nil, nil, nil, s.Split.Infected
	return m
}
