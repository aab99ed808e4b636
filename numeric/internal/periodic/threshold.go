package periodic

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/orbit"
)

// Threshold is the periodic R0, with the disease-free solution along which it is taken.
type Threshold struct {
	R0       float64
	Averaged float64   // the spectral radius of mean(F) mean(V)^-1; NaN if mean(V) is singular
	State    []float64 // at the start of a period; NaN for a running count

	z         []float64
	monodromy *mat.Dense
}

// Side is the sign of R0 - 1, and 0 where the error of integration could decide it.
func (t *Threshold) Side() int {
	if math.Abs(t.R0-1) < 1e-7 {
		return 0
	}
	return cmp.Compare(t.R0, 1)
}

// thresholdBudget is the work allowed for one R0, as in orbit.Budget.
const thresholdBudget = 1_000_000_000

// entry is the place of one of F, or of -V.
type entry struct {
	row, column int
	inF         bool
}

func (s *System) prepareThreshold() {
	var formulas, rates []*dsl.Expr
	f, v := s.Split.Matrices()
	for i := range f {
		for _, partial := range f[i] {
			s.entries, formulas = append(s.entries, entry{i, partial.Index, true}), append(formulas, s.inPhase(partial.Value))
		}
		for _, partial := range v[i] {
			s.entries, formulas = append(s.entries, entry{i, partial.Index, false}), append(formulas, dsl.Neg(s.inPhase(partial.Value)))
		}
		share := &dsl.Expr{Op: dsl.OpParameter, Name: "1/R", Index: len(s.model.Parameters)}
		rates = append(rates, dsl.Mul(s.model.Period, s.inPhase(dsl.Sub(dsl.Mul(share, s.Split.NewInfections[i]), s.Split.Transitions[i]))))
	}
	for _, i := range s.Split.Infected {
		formulas = append(formulas, s.inPhase(s.model.Compartments[i].Rate))
	}
	s.means = s.free.Means(formulas)
	s.invasion = sync.OnceValue(func() *orbit.Invasion { return s.free.Invasion(s.Split.Infected, rates) })
	s.rough = sync.OnceValue(func() *orbit.Invasion { return s.invasion().Rough(roughTolerance) })
}

// Threshold finds the R at which w' = (F(t)/R - V(t)) w has the Floquet multiplier 1 (Wang and Zhao 2008).
// Events that act on the infected count as transitions. The error is a prose.Note, or that of Check.Declared.
func (s *System) Threshold(ctx context.Context, parameters []float64) (*Threshold, error) {
	if err := s.check.Declared(parameters); err != nil {
		return nil, err
	}
	s.free.Budget = &orbit.Budget{Left: min(thresholdBudget, 200_000*len(s.counts)*len(s.counts))}
	z, monodromy, err := s.diseaseFree(ctx, parameters)
	if err != nil {
		return nil, err
	}
	t := &Threshold{State: s.free.State(z), z: z, monodromy: monodromy}
	pulsed, err := s.checkPulses(parameters, t.State)
	if err != nil {
		return nil, err
	}
	f, v, err := s.averages(ctx, parameters, z)
	if err != nil {
		return nil, err
	}
	var k mat.Dense
	if t.Averaged, t.State = math.NaN(), s.withoutCounts(t.State); k.Solve(v, f) == nil {
		t.Averaged = spectralRadius(&k)
	}
	switch {
	case mat.Max(f) == 0 || t.Averaged == 0 && !pulsed:
	case len(s.Split.Infected) == 1 && !pulsed && v.At(0, 0) > 0:
		t.R0 = t.Averaged
	default:
		t.R0, err = s.solve(ctx, parameters, z, t.Averaged)
	}
	return t, err
}

// checkPulses refuses an event that brings infection from outside, and reports whether any acts on the infected.
func (s *System) checkPulses(parameters, state []float64) (pulsed bool, err error) {
	for _, event := range s.phased.Events {
		for _, a := range event.Assignments {
			if a.Target.Op != dsl.OpCompartment || !s.isInfected(a.Target.Index) {
				continue
			}
			if pulsed = true; a.Value.Eval(dsl.Point{Parameters: parameters, State: state, Time: 1}) != 0 {
				return true, prose.New("periodic.leak", prose.Math(a.Target))
			}
		}
	}
	return pulsed, nil
}

// averages gives the means of F and V, after checking the hypotheses of the method all along the solution.
func (s *System) averages(ctx context.Context, parameters, z []float64) (f, v *mat.Dense, err error) {
	const rounding = 1e-9
	means, least, after := s.means(ctx, parameters, z, turn)
	if means == nil {
		return nil, nil, failure(ctx, s.free)
	}
	for j, value := range after[:min(len(after), len(parameters))] {
		if math.Abs(value-parameters[j]) > rounding*math.Abs(value) {
			return nil, nil, prose.New("periodic.drifts", prose.Math(s.model.Parameter(j)))
		}
	}
	n := len(s.Split.Infected)
	name := func(i int) prose.Part { return prose.Math(s.model.Compartment(s.Split.Infected[i])) }
	if i := slices.IndexFunc(means[len(s.entries):], func(x float64) bool { return x != 0 }); i >= 0 {
		return nil, nil, prose.New("periodic.leak", name(i))
	}
	f, v = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for k, e := range s.entries {
		negative := least[k] < -rounding*max(math.Abs(means[k]), f.At(e.row, e.column))
		switch {
		case e.inF && negative:
			return nil, nil, prose.New("periodic.negative-f", name(e.column), name(e.row))
		case e.inF:
			f.Set(e.row, e.column, means[k])
		case negative && e.row != e.column:
			return nil, nil, prose.New("r0.positiveV", name(e.column), name(e.row))
		default:
			v.Set(e.row, e.column, -means[k])
		}
	}
	return f, v, nil
}

// Spectrum is the Floquet multipliers of some compartments, largest first. Those that are lost in the error of the
// largest are left out.
type Spectrum struct {
	Multipliers []complex128
	Lost        int
	Growth      float64 // the logarithm of the largest's size, which is right even if that overflows
}

func newSpectrum(multipliers []complex128, logarithm, floor float64) Spectrum {
	s := Spectrum{Growth: math.Inf(-1)}
	for _, z := range multipliers {
		s.Growth = max(s.Growth, logarithm+math.Log(cmplx.Abs(z)))
		if cmplx.Abs(z) > 1e-7*max(cmplx.Abs(multipliers[0]), floor) {
			s.Multipliers = append(s.Multipliers, cmplx.Rect(math.Exp(logarithm+math.Log(cmplx.Abs(z))), 0)*z/complex(cmplx.Abs(z), 0))
		} else {
			s.Lost++
		}
	}
	return s
}

// Solution is a periodic solution.
type Solution struct {
	Turns           int       // its period, in those of the model
	State           []float64 // at the start of a period; here and below, a running count is NaN
	Low, Mean, High []float64
	Times           []float64   // over its period; that of an event stands twice
	States          [][]float64 // at those times
	// Inner is of the compartments that are present, and Outer of the infected ones that are not.
	Inner, Outer Spectrum
}

// DiseaseFree describes the solution of the Threshold that was found last.
func (s *System) DiseaseFree(ctx context.Context, parameters []float64, t *Threshold) (Solution, error) {
	solution, ok := s.trace(ctx, parameters, &orbit.Shooting{Flow: s.free, Spans: []orbit.Span{turn}}, t.z)
	outer, logarithm := s.invasion().Spectrum(ctx, append(slices.Clip(parameters), 1), t.z, turn)
	if !ok || outer == nil {
		return solution, failure(ctx, s.free)
	}
	solution.Inner, solution.Outer = newSpectrum(orbit.Multipliers(t.monodromy), 0, 1), newSpectrum(outer, logarithm, 0)
	return solution, nil
}

// trace follows a solution once round.
func (s *System) trace(ctx context.Context, parameters []float64, shooting *orbit.Shooting, z []float64) (Solution, bool) {
	const spacing = 1. / 400
	solution, period := Solution{State: s.withoutCounts(shooting.State(z)), Mean: make([]float64, len(s.counts))}, s.Period(parameters)
	last, kept, before := 0.0, math.Inf(-1), shooting.State(z)
	keep := func(t float64, state []float64) {
		kept, solution.Times, solution.States = t, append(solution.Times, t*period), append(solution.States, s.withoutCounts(slices.Clone(state)))
	}
	if len(shooting.Present) == 0 {
		solution.Turns, solution.Low, solution.High = 1, solution.State, solution.State
		return solution, true
	}
	low, high := shooting.Extent(ctx, parameters, z, func(t float64, state []float64) {
		if t += float64(solution.Turns); t < last-0.5 {
			t, solution.Turns = t+1, solution.Turns+1
		}
		floats.AddScaled(solution.Mean, (t-last)/2, dense.Along(state, before, 1))
		if jumps := t == last && floats.Distance(state, before, 1) > 1e-6*floats.Norm(state, 1); jumps {
			keep(t, before)
			keep(t, state)
		} else if t >= kept+spacing {
			keep(t, state)
		}
		last, before = t, state
	})
	if low == nil {
		return solution, false
	}
	keep(last, before)
	solution.Turns++
	floats.Scale(1/last, solution.Mean)
	solution.Low, solution.Mean, solution.High = s.withoutCounts(low), s.withoutCounts(solution.Mean), s.withoutCounts(high)
	return solution, true
}
