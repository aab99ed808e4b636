package chance

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// NoiseTerms gives, for each Wiener process of a model's noise lines, its coefficient in the equations that have it.
func NoiseTerms(m *dsl.Model) ([][]dsl.Assignment, error) {
	if m.Noise == nil {
		return nil, prose.New("chance.noNoise")
	}
	var slopes [][]symbolic.Partial
	processes := make([][]dsl.Assignment, len(m.Noise))
	for k, line := range m.Noise {
		if line.Target.Op == dsl.OpCompartment {
			processes[k] = []dsl.Assignment{line}
			continue
		}
		if slopes == nil {
			slopes = symbolic.Gradients(m.Rates(), dsl.OpParameter)
		}
		for i, row := range slopes {
			slope := symbolic.Entry(row, line.Target.Index)
			if slope.Uses(line.Target) {
				return nil, prose.New("chance.notLinear", prose.Text(m.Place(line.Span)), prose.Math(line.Target), prose.Math(m.Compartment(i)))
			}
			if !slope.IsInt(0) {
				processes[k] = append(processes[k], dsl.Assignment{Target: m.Compartment(i), Value: dsl.Mul(line.Value, slope), Span: line.Span})
			}
		}
	}
	return processes, nil
}

// Threshold is what Itô's formula says of the logarithm of the one infected compartment, near the disease-free state.
type Threshold struct {
	Infected *dsl.Expr
	// Growth is the mean growth rate of that logarithm, and R0 is above 1 exactly where it is positive.
	Growth, R0           *dsl.Expr // nil if the disease-free state has no formula
	GrowthValue, R0Value float64   // NaN without values
	Averaged             bool      // the uninfected are random too, and stand here for their means
}

// NoiseThreshold finds the stochastic threshold. The error is a prose.Note where there is none of this kind.
func NoiseThreshold(ctx context.Context, whole *dsl.Model) (*Threshold, error) {
	m := symbolic.CoreOf(whole).Model
	system := symbolic.Derive(ctx, m)
	split, err := system.Split()
	if err != nil {
		return nil, err
	}
	if len(split.Infected) != 1 || system.DependsOnTime() || m.Events != nil {
		return nil, prose.New("chance.threshold.oneEquation")
	}
	processes, err := NoiseTerms(m)
	if err != nil {
		return nil, err
	}
	typical := m
	if symbolic.MissingValues(m) != nil {
		typical = symbolic.AtTypical(m)
	}
	r0, err := numeric.R0(ctx, typical)
	if err != nil {
		return nil, err
	}
	i, free := split.Infected[0], dsl.Point{Parameters: typical.Values(), State: r0.State}
	t, variance := &Threshold{Infected: m.Compartment(i), GrowthValue: math.NaN(), R0Value: math.NaN()}, dsl.Int(0)
	perHead := func(e *dsl.Expr) *dsl.Expr {
		return symbolic.Derivative(e, t.Infected)
	}
	for _, term := range slices.Concat(processes...) {
		isStill := term.Value.Eval(free) == 0
		if term.Target.Index != i {
			t.Averaged = t.Averaged || !isStill
		} else if slope := perHead(term.Value); isStill && !math.IsInf(slope.Eval(free), 0) && !math.IsNaN(slope.Eval(free)) {
			variance = dsl.Add(variance, dsl.Pow(slope, dsl.Int(2)))
		} else {
			return nil, prose.New("chance.threshold.notProportional", prose.Math(t.Infected))
		}
	}
	f, v, half := perHead(split.NewInfections[0]), perHead(split.Transitions[0]), dsl.Div(variance, dsl.Int(2))
	if t.Averaged && !isAffine(free, append(m.Rates(), f, v, half)) {
		return nil, prose.New("chance.threshold.notAffine")
	}
	if typical == m {
		t.GrowthValue = f.Eval(free) - v.Eval(free) - half.Eval(free)
		t.R0Value = 1 + t.GrowthValue/v.Eval(free)
	}
	if atRest := restingState(system); atRest != nil {
		f, v, variance = system.Simplify(atRest(f)), system.Simplify(atRest(v)), system.Simplify(atRest(variance))
		t.Growth = dsl.Sub(dsl.Sub(f, v), dsl.Div(variance, dsl.Int(2)))
		t.R0 = dsl.Sub(system.Simplify(dsl.Div(f, v)), system.Simplify(dsl.Div(variance, dsl.Mul(dsl.Int(2), v))))
	}
	return t, nil
}

// isAffine tests formulas along a line through a state, on which its empty compartments stay empty.
func isAffine(centre dsl.Point, formulas []*dsl.Expr) bool {
	side := func(sign float64) func(*dsl.Expr) float64 {
		p := dsl.Point{Parameters: centre.Parameters, State: slices.Clone(centre.State)}
		for i := range p.State {
			p.State[i] *= 1 + sign*0.9*math.Sin(float64(i+1))
		}
		return p.Evaluator()
	}
	above, below := side(1), side(-1)
	return !slices.ContainsFunc(formulas, func(e *dsl.Expr) bool {
		return !(math.Abs(above(e)+below(e)-2*e.Eval(centre)) <= 1e-8*(math.Abs(above(e))+math.Abs(below(e)))+1e-14)
	})
}

// restingState puts the formulas of the disease-free state for the compartments. It is nil if there are none.
func restingState(system *symbolic.System) func(*dsl.Expr) *dsl.Expr {
	generation, err := system.NextGeneration()
	if err != nil || generation.State == nil {
		return nil
	}
	put := dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr { return generation.State[e.Index].WrittenOut() })
	return func(e *dsl.Expr) *dsl.Expr { return put(e.WrittenOut()) }
}
