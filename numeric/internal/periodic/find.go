package periodic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/orbit"
)

// Find looks for a solution near a state: from that state held all period, from the course of a trace of infection
// there, and then from the average of a simulation.
func (f *Family) Find(ctx context.Context, parameters, state []float64) []float64 {
	const skipped, averaged = 40, 120
	point := f.Encode(state)
	if z := slices.Repeat(point, len(f.Spans)); f.Polish(ctx, parameters, z, true) {
		return z
	}
	if z := f.shaped(ctx, parameters, point); z != nil && f.Polish(ctx, parameters, z, true) {
		return z
	}
	z := make([]float64, len(point)*len(f.Spans))
	for n := range skipped + averaged {
		for k, span := range f.Spans {
			if n >= skipped {
				floats.AddScaled(f.Piece(z, k), 1./averaged, point)
			}
			if point = f.rough.Run(ctx, parameters, point, span, nil); point == nil {
				return nil
			}
		}
		f.lift(point)
	}
	if f.Polish(ctx, parameters, z, true) {
		return z
	}
	return nil
}

// shaped is a guess for seasons that swing the infection through many decades, or nil. It has the course that a
// trace of infection takes near a point, without its trend, and raised to the point's level on average.
func (f *Family) shaped(ctx context.Context, parameters, point []float64) []float64 {
	const trace = 200
	lead, logged := slices.Index(f.Units, orbit.Logarithm), make([]float64, len(point))
	for k, unit := range f.Units {
		if unit == orbit.Logarithm {
			logged[k] = 1
		}
	}
	start := f.rough.Run(ctx, parameters, dense.Along(point, logged, -trace), turn, nil)
	if start == nil || lead < 0 {
		return nil
	}
	var times, logs []float64
	start = dense.Along(start, logged, -trace-start[lead])
	end := f.rough.Run(ctx, parameters, start, turn, func(t float64, state []float64) {
		times, logs = append(times, t), append(logs, math.Log(state[f.Present[lead]]))
	})
	z := f.Sample(ctx, parameters, start)
	if end == nil || z == nil {
		return nil
	}
	trend, mean := end[lead]-start[lead], 0.0
	for i := 1; i < len(times); i++ {
		mean += (times[i] - times[i-1]) * math.Exp(logs[i]-trend*times[i])
	}
	for k, span := range f.Spans {
		floats.AddScaled(f.Piece(z, k), point[lead]-math.Log(mean)-trend*span.From, logged)
	}
	return z
}

// Endemic looks near each of some states for an endemic solution with the model's period.
func (s *System) Endemic(ctx context.Context, parameters []float64, seeds [][]float64) (found []Solution) {
	for _, seed := range seeds {
		f := s.Family(ctx, parameters, seed)
		if z := f.Find(ctx, parameters, seed); z != nil {
			if solution, ok := f.Describe(ctx, parameters, z); ok && !slices.ContainsFunc(found, solution.Same) {
				found = append(found, solution)
			}
		}
	}
	return found
}

// Same reports whether two searches ended at one solution, perhaps at different turns of it.
func (s Solution) Same(other Solution) bool {
	return s.Turns == other.Turns && slices.EqualFunc(s.Mean, other.Mean, func(a, b float64) bool { return !(math.Abs(a-b) > 1e-4*max(a, b)) })
}

// Seeded is a state with a trace of infection in each infected compartment that is empty.
func (s *System) Seeded(state []float64) []float64 {
	seeded := slices.Clone(state)
	for i, x := range seeded {
		if math.IsNaN(x) {
			seeded[i] = 0
		}
	}
	trace := 1e-6 * cmp.Or(slices.Max(seeded), 1)
	for _, i := range s.Split.Infected {
		seeded[i] = cmp.Or(seeded[i], trace)
	}
	return seeded
}
