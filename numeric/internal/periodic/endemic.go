package periodic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// Family is the equations of the endemic solutions that have one period and the same infected compartments.
type Family struct {
	orbit.Shooting
	Turns int // the period, in those of the model

	system   *System
	rough    *orbit.Flow
	invasion func() *orbit.Invasion // nil if no infected compartment is absent
}

// Family is that of a state, with the model's own period, and with derivatives by the varied parameter, if any.
func (s *System) Family(ctx context.Context, parameters, state []float64, varied ...int) *Family {
	chart := s.chart(state)
	key := fmt.Sprint(chart.Present, varied)
	if s.families[key] != nil {
		return s.families[key]
	}
	s.setUnits(chart, state)
	f := &Family{system: s}
	f.Flow = orbit.NewFlow(s.phased, chart, varied...)
	f.rough = f.Rough(1e-7)
	f.Field = steady.NewField(s.phased, f.totals(ctx, parameters, state, varied)...).Compile(varied...)
	f.Face = f.Field.Face(chart.Present, state)
	var absent []int
	var rates []*dsl.Expr
	for _, i := range s.Split.Infected {
		if !slices.Contains(chart.Present, i) {
			absent, rates = append(absent, i), append(rates, s.phased.Compartments[i].Rate)
		}
	}
	if absent != nil {
		f.invasion = sync.OnceValue(func() *orbit.Invasion { return f.Invasion(absent, rates) })
	}
	s.families[key] = f.Times(1)
	return s.families[key]
}

// totals are the populations that a period leaves as large as they were, from a state that is not special.
func (f *Family) totals(ctx context.Context, parameters, state []float64, varied []int) (totals []symbolic.Conservation) {
	s, z := f.system, f.Encode(state)
	for k := range z {
		z[k] += 0.05 + 0.1*float64(k*7919%1009)/1009
	}
	parameters = slices.Clone(parameters)
	for _, j := range varied {
		parameters[j] *= 0.99
	}
	end := f.Run(ctx, parameters, z, turn, nil)
	if end == nil {
		return nil
	}
	links := make([][]int, len(state))
	link := func(group []int) {
		for k, i := range group {
			links[i] = append(links[i], group[(k+1)%len(group)])
		}
	}
	for _, group := range s.derived.Network().Populations {
		link(group)
	}
	for _, event := range s.phased.Events {
		for _, a := range event.Assignments {
			if a.Target.Op == dsl.OpCompartment {
				link(append(dsl.Indices(dsl.OpCompartment, a.Value), a.Target.Index))
			}
		}
	}
	before, after := f.State(z), f.State(end)
	for _, group := range symbolic.Blocks(links) {
		weights, size, change := make([]*big.Rat, len(state)), 0.0, 0.0
		for _, i := range group {
			weights[i], size, change = big.NewRat(1, 1), size+before[i], change+after[i]-before[i]
		}
		if math.Abs(change) < 1e-7*size {
			totals = append(totals, symbolic.Conservation{Weights: weights})
		}
	}
	return totals
}

// Times is the family whose period is that many of the model's.
func (f *Family) Times(turns int) *Family {
	const mostPieces, mostUnknowns, offset = 4, 24, 0.0731 // the offset keeps cuts away from switches at round times
	pieces := min(mostPieces, max(mostUnknowns/len(f.Present), 1))
	for _, event := range f.system.phased.Events {
		if event.When != nil || slices.ContainsFunc(event.Assignments, func(a dsl.Assignment) bool { return a.Target.Op == dsl.OpParameter }) {
			pieces = 1 // a piece knows only the state
		}
	}
	spans := make([]orbit.Span, pieces)
	for k := 1; k < pieces; k++ {
		spans[k].From = (float64(k) + offset) / float64(pieces)
		spans[k-1].To = spans[k].From
	}
	spans[pieces-1].To = 1
	return &Family{orbit.Shooting{Flow: f.Flow, Field: f.Field, Face: f.Face, Spans: slices.Repeat(spans, turns)}, turns, f.system, f.rough, f.invasion}
}

// Polish moves the unknowns to a solution, and reports whether it could. With far, they need not be near one.
func (f *Family) Polish(ctx context.Context, parameters, z []float64, far bool) bool {
	method := newton.Method{Steps: 6, Tolerance: 1e-6, Noise: 1e-5}
	if far {
		method.Steps, method.Stride = 25, 1.5
	}
	return method.Solve(func(z []float64) ([]float64, *mat.Dense) { return f.Close(ctx, parameters, z, 0) }, z) && f.IsEndemic(z)
}

// IsEndemic reports whether a solution of the equations, as last evaluated, is closed, has no negative amounts,
// and has not run into the disease-free one.
func (f *Family) IsEndemic(z []float64) bool {
	for k, x := range z[:len(f.Spans)*len(f.Present)] {
		if f.Units[k%len(f.Units)] != orbit.Logarithm && x < -1e-6 {
			return false
		}
	}
	return f.Gap(z) < 1e-4 && f.Prevalence(z) > 1e-12
}

// Prevalence is the largest infected compartment at the start of any piece, as a share of the largest unit.
func (f *Family) Prevalence(z []float64) (share float64) {
	for k := range f.Spans {
		share = max(share, f.prevalenceAt(f.Piece(z, k)))
	}
	return share
}

func (f *Family) prevalenceAt(z []float64) (share float64) {
	state := f.State(z)
	for _, i := range f.system.Split.Infected {
		share = max(share, state[i]/cmp.Or(slices.Max(f.Units), 1))
	}
	return share
}

// Outer is the spectrum of the infected compartments that are absent.
func (f *Family) Outer(ctx context.Context, parameters, z []float64) Spectrum {
	if f.invasion == nil {
		return newSpectrum(nil, 0, 0)
	}
	multipliers, logarithm := f.invasion().Spectrum(ctx, parameters, z, orbit.Span{To: float64(f.Turns)})
	if multipliers == nil {
		return Spectrum{Growth: math.NaN()}
	}
	return newSpectrum(multipliers, logarithm, 0)
}

// Describe follows a solution once round.
func (f *Family) Describe(ctx context.Context, parameters, z []float64) (Solution, bool) {
	if _, jacobian := f.Close(ctx, parameters, z, 0); jacobian == nil {
		return Solution{}, false
	}
	inner := orbit.Multipliers(f.Monodromy(z, nil))
	solution, ok := f.system.trace(ctx, parameters, &f.Shooting, z)
	solution.Turns, solution.Inner, solution.Outer = f.Turns, newSpectrum(inner, 0, 1), f.Outer(ctx, parameters, z)
	return solution, ok && inner != nil
}

// Growth is the logarithm of the largest multiplier's size. The solution is stable if it is negative.
func (s Solution) Growth() float64 { return max(s.Inner.Growth, s.Outer.Growth) }
