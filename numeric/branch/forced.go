package branch

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

const (
	maxForcedCompartments = 30
	orbitValues           = 120 // of the parameter, in the orbit diagram
	orbitPeriods          = 150 // that are simulated at each, and as many again that are measured
	longestTurns          = 8   // of a solution that is followed
	forcedBudget          = 300_000_000
)

// Forced is the diagram of a model with a period line. All of it is computed in floating point, none of it proved.
type Forced struct {
	Model    *dsl.Model
	Range    Range
	Infected []int
	Points   []ForcedPoint // in order of value
	Branches []ForcedBranch
	// Orbits is the orbit diagram. Each solution starts where that at the value before has ended.
	Orbits   []Orbit
	Warnings []prose.Note
}

// ForcedPoint is a bifurcation of a periodic solution.
type ForcedPoint struct {
	Type   Type
	Value  float64
	Turns  int           // the period of the solution, in those of the model
	Kind   symbolic.Kind // it is disease-free where R0 passes 1
	Rising bool          // R0 then rises with the parameter
	States [][]float64   // at the start of each turn
}

// ForcedBranch is a curve of endemic periodic solutions.
type ForcedBranch struct {
	Turns   int
	Samples []ForcedSample
}

// ForcedSample is a solution on such a curve.
type ForcedSample struct {
	Value     float64
	States    [][]float64       // at the start of each turn
	Stability numeric.Stability // of the stretch from here to the next sample
}

// Orbit is where a solution goes at one value.
type Orbit struct {
	Value float64
	numeric.LongRun
}

// forcing is a Forced being computed.
type forcing struct {
	Forced
	*setting
	ranged
	notes
	ctx       context.Context
	seasons   *periodic.System
	budget    orbit.Budget
	tracks    []*track
	doublings []*doubling
}

// FollowPeriodic computes the diagram of a model that has a period line. The error is a prose.Note if it has none.
func FollowPeriodic(ctx context.Context, m *dsl.Model, r Range) (*Forced, error) {
	s, err := newSetting(m, r)
	switch {
	case err != nil:
		return nil, err
	case !m.IsPeriodic():
		return nil, errors.New("the model has no period line, or its rates are frozen")
	case len(m.Compartments) > maxForcedCompartments:
		return nil, prose.New("branch.too-large", prose.Count(len(m.Compartments)), prose.Count(maxForcedCompartments))
	}
	if err := s.requireValues(append(ode.Of(s.model).Formulas(), m.Period)...); err != nil {
		return nil, err
	}
	f := &forcing{Forced: Forced{Model: m, Range: r}, setting: s, ranged: s.ranges[0], ctx: ctx, budget: orbit.Budget{Left: forcedBudget}}
	if a := &f.axis; r.Low == 0 {
		a.linear = r.High / 10 // nothing happens on the way from a tiny amplitude to a small one
		a.Low, a.High = a.coordinate(a.from), a.coordinate(a.to)
	}
	if f.seasons, err = periodic.New(s.model, symbolic.Derive(ctx, s.current()), 1e-8); err != nil {
		return nil, err
	}
	f.Infected, f.notes = f.seasons.Split.Infected, f.seasons.Notes
	if err := f.findThresholds(); err != nil {
		return nil, err
	}
	attractors := f.simulate()
	f.followAll(attractors)
	slices.SortStableFunc(f.Points, func(a, b ForcedPoint) int { return cmp.Compare(a.Value, b.Value) })
	f.Warnings = f.notes
	return &f.Forced, ctx.Err()
}

// set moves the parameter to a share of the way across.
func (f *forcing) set(share float64) float64 {
	f.parameters[f.varied] = min(max(f.Range.at(share), f.axis.from), f.axis.to)
	return f.parameters[f.varied]
}

func (f *forcing) at(value float64) prose.Part { return prose.Math(f.equals(f.varied, value)) }

// findThresholds locates where R0 passes 1. A model may have no R0, but must have its period all along.
func (f *forcing) findThresholds() error {
	const steps = 40
	var last *periodic.Threshold
	var failure error
	excess := func(share float64) float64 {
		f.set(share)
		if last, failure = f.seasons.Threshold(f.ctx, f.parameters); failure != nil {
			return math.NaN()
		}
		return last.R0 - 1
	}
	before := math.NaN()
	for k := range steps + 1 {
		now := excess(float64(k) / steps)
		if note, ok := errors.AsType[prose.Note](failure); ok && k > 0 {
			f.warn(note)
		} else if !ok && failure != nil {
			return failure
		}
		if before < 0 && now >= 0 || before >= 0 && now < 0 {
			if share, ok := newton.Root(excess, float64(k-1)/steps, float64(k)/steps, before, now, 1e-10); ok && math.Abs(excess(share)) < 1e-6 {
				f.Points = append(f.Points, ForcedPoint{Transcritical, f.set(share), 1, symbolic.DiseaseFree, now > before, [][]float64{last.State}})
			}
		}
		before = now
	}
	return nil
}

// guesses are the endemic equilibria of the averaged model, at the current value.
func (f *forcing) guesses() (states [][]float64) {
	if averaged, err := numeric.Solve(f.ctx, f.seasons.Averaged(f.ctx, f.parameters)); err == nil {
		for _, e := range averaged.Equilibria {
			if e.Kind == symbolic.Endemic {
				states = append(states, e.State)
			}
		}
	}
	return states
}

// simulate makes the orbit diagram, and gives what is needed to continue the solutions on it.
func (f *forcing) simulate() (attractors []periodic.Attractor) {
	var state []float64
	for k := 0; k < orbitValues && f.ctx.Err() == nil; k++ {
		value := f.set((float64(k) + 0.5) / orbitValues)
		if state == nil {
			state = append(f.guesses(), f.current().InitialState())[0]
		}
		a, err := f.seasons.Settle(f.ctx, f.parameters, f.seasons.Seeded(state), orbitPeriods, f.varied)
		if state = nil; err != nil {
			f.warn(prose.New("forced.gaps"))
			continue
		}
		if !a.DiesOut {
			state = a.States[len(a.States)-1]
		}
		f.Orbits, attractors = append(f.Orbits, Orbit{value, a.LongRun}), append(attractors, a)
	}
	return attractors
}

// followAll continues the solutions near the averaged model's equilibria, those on the orbit diagram, and their doublings.
func (f *forcing) followAll(attractors []periodic.Attractor) {
	for _, share := range []float64{0.013, 0.27, 0.53, 0.77, 0.987} {
		value := f.set(share)
		for _, state := range f.guesses() {
			f.parameters[f.varied] = value
			family := f.seasons.Family(f.ctx, f.parameters, state, f.varied)
			f.follow(family, family.Find(f.ctx, f.parameters, state), value)
		}
	}
	for turns := 1; turns <= longestTurns; turns++ {
		for i := 0; i < len(f.doublings); i++ { // following one may find more
			f.double(f.doublings[i])
		}
		for k, a := range attractors {
			if a.Family != nil && a.Family.Turns == turns {
				f.follow(a.Family, a.Z, f.Orbits[k].Value)
			}
		}
	}
	for _, t := range f.tracks {
		f.Branches = append(f.Branches, t.branch())
	}
}
