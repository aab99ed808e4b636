package periodic

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	longestRepeat = 16  // periods, of a solution that is recognised
	deepest       = 100 // how far the logarithm of all infection may fall before it is lifted
)

// LongRun is where a solution goes.
type LongRun struct {
	Solution *Solution   // the stable periodic solution that it settles on, or nil
	States   [][]float64 // at the starts of periods: those of Solution, or the last ones simulated
	// Exponent is the largest Lyapunov exponent, in the model's unit of time. Without Solution it is an
	// estimate with the standard error Error, and NaN if the infection kept falling out of sight.
	Exponent, Error float64
	DiesOut         bool // the infection vanishes, and the exponent is that of the disease-free solution
	Chaotic         bool // the exponent is clearly positive
}

// Attractor is a LongRun, with the means to continue its solution.
type Attractor struct {
	LongRun
	Family *Family // of Solution
	Z      []float64
}

// lift raises infection that has fallen so low that it would underflow, and reports whether it had to. So little
// of it has no effect on the rest, so this only shortens the wait for the next outbreak.
func (f *Family) lift(z []float64) bool {
	top := math.Inf(-1)
	for k, unit := range f.Units {
		if unit == orbit.Logarithm {
			top = max(top, z[k])
		}
	}
	for k, unit := range f.Units {
		if unit == orbit.Logarithm {
			z[k] = max(z[k]-top, -2*deepest) + max(top, -deepest)
		}
	}
	return top < -deepest
}

// Settle simulates from a state for at most twice that many periods, and measures the second half.
func (s *System) Settle(ctx context.Context, parameters, state []float64, periods int, varied ...int) (Attractor, error) {
	const between, batches, leastParting = 20, 10, 8
	f := s.Family(ctx, parameters, state, varied...)
	z, lifted := f.Encode(state), false
	var history [][]float64
	var change []float64
	vanishing := sync.OnceValues(func() (Attractor, bool) { return s.vanishing(ctx, parameters) })
	growths := make([]float64, batches)
	for n := range 2 * periods {
		if n < periods*3/4 {
			z = f.rough.Run(ctx, parameters, z, turn, nil)
		} else if z, change = f.rough.Carry(ctx, parameters, z, f.withinTotals(z, change), turn); z != nil && n >= periods {
			growths[(n-periods)*batches/periods] += math.Log(floats.Norm(change, 2)) * batches / float64(periods) / s.Period(parameters)
		}
		if z == nil {
			return Attractor{}, cmp.Or(ctx.Err(), error(prose.New("periodic.integration")))
		}
		lifted = f.lift(z) && n >= periods || lifted
		if history = append(history, z); n%between == between-1 {
			if f.prevalenceAt(z) < 1e-9 && f.prevalenceAt(z) < f.prevalenceAt(history[n+1-between]) || f.prevalenceAt(z) < 1e-40 {
				if a, ok := vanishing(); ok {
					return a, nil
				}
			}
			if a, ok := f.recognise(ctx, parameters, history, varied); ok {
				return a, nil
			}
		}
	}
	a := Attractor{}
	for _, z := range history[periods:] {
		a.States = append(a.States, s.withoutCounts(f.State(z)))
	}
	if a.Exponent, a.Error = stat.MeanStdDev(growths, nil); lifted {
		a.Exponent = math.NaN()
	}
	// Leaving an unstable solution also parts neighbours, but only for a while.
	a.Error /= math.Sqrt(batches)
	a.Chaotic = a.Exponent > 3*a.Error && a.Exponent*float64(periods)*s.Period(parameters) > leastParting
	return a, nil
}

// vanishing is the disease-free solution, if that attracts.
func (s *System) vanishing(ctx context.Context, parameters []float64) (Attractor, bool) {
	t, err := s.Threshold(ctx, parameters)
	if err != nil || t.Side() >= 0 {
		return Attractor{}, false
	}
	free, err := s.DiseaseFree(ctx, parameters, t)
	growth := free.Outer.Growth
	for _, z := range free.Inner.Multipliers {
		if size := cmplx.Abs(z); size < 1-1e-6 { // the others belong to conserved totals
			growth = max(growth, math.Log(size))
		}
	}
	return Attractor{LongRun: LongRun{States: [][]float64{t.State}, Exponent: growth / s.Period(parameters), DiesOut: true}}, err == nil
}

// withinTotals is a change of length 1 that keeps the conserved totals, and is like the given one if that is not nil.
func (f *Family) withinTotals(z, change []float64) []float64 {
	free := f.Face.Free()
	own := slices.Repeat([]float64{1}, len(free))
	for j := 0; j < len(free) && change != nil; j++ {
		own[j] = change[slices.Index(f.Present, free[j])]
	}
	var kept mat.VecDense
	kept.MulVec(f.Keeping(z), mat.NewVecDense(len(own), own))
	kept.ScaleVec(1/mat.Norm(&kept, 2), &kept)
	return kept.RawVector().Data
}

// recognise looks for a stable periodic solution that the last points have come close to. Infected compartments
// that have all but vanished are taken as absent.
func (f *Family) recognise(ctx context.Context, parameters []float64, history [][]float64, varied []int) (Attractor, bool) {
	const near, vanished = 0.02, 1e-12
	s, state, top := f.system, f.State(history[len(history)-1]), 0.0
	for _, i := range s.Split.Infected {
		top = max(top, state[i])
	}
	for _, i := range s.Split.Infected {
		if state[i] < vanished*top {
			state[i] = 0
		}
	}
	base := s.Family(ctx, parameters, state, varied...)
	back := func(n int) []float64 { return base.Encode(f.State(history[len(history)-1-n])) }
	stableNear := func(turns int) (Attractor, bool) {
		g := base.Times(turns)
		z := g.Sample(ctx, parameters, back(0))
		if z == nil || !g.Polish(ctx, parameters, z, false) || floats.Distance(g.Piece(z, 0), back(0), math.Inf(1)) > 3*near || g.repeatsSooner(z) {
			return Attractor{}, false
		}
		solution, ok := g.Describe(ctx, parameters, z)
		run := LongRun{Solution: &solution, States: g.Starts(z), Exponent: solution.Growth() / float64(turns) / s.Period(parameters)}
		return Attractor{run, g, z}, ok && solution.Growth() < 0
	}
	// A longer period is tried only if it fits much better than those before it, and has done so twice.
	var tried [longestRepeat + 1]bool
	for turns, best := 1, 2*near; turns <= longestRepeat && 2*turns < len(history); turns++ {
		miss := max(floats.Distance(back(0), back(turns), math.Inf(1)), floats.Distance(back(turns), back(2*turns), math.Inf(1)))
		if !(miss < best/2) {
			continue
		}
		best = miss
		// A solution that is approached in a spiral first looks like one of a longer period, and costs far less to find.
		for _, divisor := range lists.Where(turns+1, func(n int) bool { return n > 0 && turns%n == 0 && !tried[n] }) {
			tried[divisor] = true
			if a, ok := stableNear(divisor); ok {
				return a, true
			}
		}
	}
	return Attractor{}, false
}

// Starts are a solution's states at the start of each of its turns.
func (f *Family) Starts(z []float64) (states [][]float64) {
	for n := range f.Turns {
		states = append(states, f.system.withoutCounts(f.State(f.Piece(z, n*len(f.Spans)/f.Turns))))
	}
	return states
}

// repeatsSooner reports whether a solution has a shorter period than its family.
func (f *Family) repeatsSooner(z []float64) bool {
	for n := 1; n < f.Turns; n++ {
		if floats.Distance(f.Piece(z, 0), f.Piece(z, n*len(f.Spans)/f.Turns), math.Inf(1)) < 1e-4 {
			return true
		}
	}
	return false
}
