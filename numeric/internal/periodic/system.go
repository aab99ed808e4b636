// Package periodic analyses a model whose rates and events repeat: its periodic solutions with and without
// disease, and its R0. It also freezes rates that change without repeating.
package periodic

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// maxCompartments bounds a model, since each run carries a dense matrix of derivatives.
const maxCompartments = 200

// turn is one period, in the time of System.phased.
var turn = orbit.Span{To: 1}

// System is a periodic model, compiled for any parameters. It is not safe for concurrent use.
type System struct {
	Split *symbolic.Split
	Notes []prose.Note

	model   *dsl.Model
	derived *symbolic.System
	phased  *dsl.Model // with the period as its unit of time, so that a parameter may change the period
	inPhase func(*dsl.Expr) *dsl.Expr
	check   *Check
	counts  []bool // the compartment is a running count, on which nothing depends
	start   *kernel.Machine

	free            *orbit.Flow // without disease
	invasion, rough func() *orbit.Invasion
	entries         []entry
	means           func(context.Context, []float64, []float64, orbit.Span) (means, least, after []float64)
	families        map[string]*Family
}

// New prepares a model that has a period line, for runs to a relative tolerance.
func New(m *dsl.Model, derived *symbolic.System, tolerance float64) (*System, error) {
	if n := len(m.Compartments); n > maxCompartments {
		return nil, prose.New("periodic.too-large", prose.Count(n), prose.Count(maxCompartments))
	}
	split, err := derived.Split()
	if err != nil {
		return nil, err
	}
	s := &System{Split: split, model: m, derived: derived, check: NewCheck(m), families: map[string]*Family{}}
	s.changeClock()
	s.findCounts()
	s.start = kernel.Compile(steady.DiseaseFreeStart(m, derived)).Machine(nil)
	chart := s.chart(nil)
	s.free = orbit.NewFlow(s.phased, chart)
	s.free.Tolerance = tolerance
	s.prepareThreshold()
	return s, nil
}

func (s *System) changeClock() {
	period := s.model.Period
	s.inPhase = dsl.Substitution(dsl.OpTime, func(e *dsl.Expr) *dsl.Expr { return dsl.Mul(period, e) })
	s.phased = s.model.Rewritten(s.inPhase)
	for i, c := range s.phased.Compartments {
		s.phased.Compartments[i].Rate = dsl.Mul(period, c.Rate)
	}
	if s.phased.Events = slices.DeleteFunc(s.phased.Events, func(e dsl.Event) bool { return e.At != nil }); len(s.phased.Events) < len(s.model.Events) {
		s.Notes = append(s.Notes, prose.New("periodic.one-off"))
	}
	for i, event := range s.phased.Events {
		if event.Every != nil { // rounded, so that the last of a period's events falls at its very end
			count := dsl.Call("floor", dsl.Add(dsl.Div(period, event.Every), dsl.Div(dsl.Int(1), dsl.Int(2))))
			s.phased.Events[i].Every = dsl.Div(dsl.Int(1), count)
		}
	}
}

func (s *System) findCounts() {
	s.counts = slices.Repeat([]bool{true}, len(s.model.Compartments))
	read := func(except int, formulas ...*dsl.Expr) {
		for _, i := range dsl.Indices(dsl.OpCompartment, formulas...) {
			s.counts[i] = s.counts[i] && i == except
		}
	}
	read(-1, s.model.Rates()...)
	for _, event := range s.phased.Events {
		read(-1, event.When)
		for _, a := range event.Assignments {
			if a.Target.Op == dsl.OpCompartment {
				read(a.Target.Index, a.Value)
			} else {
				read(-1, a.Value)
			}
		}
	}
}

func (s *System) isInfected(i int) bool { return slices.Contains(s.Split.Infected, i) }

// chart has the uninfected compartments but for running counts, and the logarithms of those infected in a state.
func (s *System) chart(state []float64) orbit.Chart {
	chart := orbit.Chart{Size: len(s.counts)}
	for i, isCount := range s.counts {
		switch {
		case !s.isInfected(i) && !isCount:
			chart.Present, chart.Units = append(chart.Present, i), append(chart.Units, 1)
		case s.isInfected(i) && state != nil && state[i] > 0:
			chart.Present, chart.Units = append(chart.Present, i), append(chart.Units, orbit.Logarithm)
		}
	}
	return chart
}

// setUnits measures each amount by its size in a state, or by a share of its population's if that is more.
func (s *System) setUnits(chart orbit.Chart, state []float64) {
	for _, group := range s.derived.Network().Populations {
		largest := 0.0
		for _, i := range group {
			largest = max(largest, math.Abs(state[i]))
		}
		for _, i := range group {
			if k := slices.Index(chart.Present, i); k >= 0 && chart.Units[k] != orbit.Logarithm {
				chart.Units[k] = cmp.Or(max(math.Abs(state[i]), largest/20), slices.Max(state), 1)
			}
		}
	}
}

// withoutCounts marks the running counts of a state, which are not periodic, as NaN.
func (s *System) withoutCounts(state []float64) []float64 {
	for i := range state {
		if s.counts[i] && !s.isInfected(i) {
			state[i] = math.NaN()
		}
	}
	return state
}

// Period is the length of the period.
func (s *System) Period(parameters []float64) float64 {
	return s.model.Period.Eval(dsl.Point{Parameters: parameters})
}

// failure is why a flow could not go on.
func failure(ctx context.Context, flow *orbit.Flow) error {
	if ctx.Err() != nil || flow.Failure == nil {
		return cmp.Or(ctx.Err(), error(prose.New("periodic.no-free")))
	}
	return prose.New("periodic.integration")
}

// diseaseFree finds the periodic solution without disease that the start leads to, and the derivative of one period there.
func (s *System) diseaseFree(ctx context.Context, parameters []float64) (z []float64, monodromy *mat.Dense, err error) {
	const rounds, attracting = 11, 1 + 1e-6
	flow, state := s.free, make([]float64, len(s.counts))
	if flow.Failure = nil; len(flow.Present) == 0 {
		return nil, nil, nil
	}
	s.start.SetParameters(parameters)
	if s.start.Eval(0, nil, state); slices.Max(state) == 0 {
		floats.AddConst(1, state)
	}
	for round := range rounds {
		s.setUnits(flow.Chart, state)
		z = flow.Encode(state)
		found, onward := slices.Clone(z), []float64(nil)
		gap, method := math.Inf(1), newton.Method{Steps: 25, Tolerance: 100 * flow.Tolerance, Noise: 1e-6, Stride: 1e9}
		// Newton's method alone may end at a solution that repels, or at one that lies against the flow.
		if method.Solve(func(z []float64) ([]float64, *mat.Dense) {
			var end []float64
			if end, monodromy = flow.Map(ctx, parameters, z, turn); end == nil {
				return nil, nil
			}
			if floats.Sub(end, z); onward == nil {
				onward = slices.Clone(end)
			}
			gap = floats.Norm(end, math.Inf(1))
			return keepingNeutral(end, monodromy)
		}, found) && gap < 1e-6 && slices.Min(found) > -1e-7 && spectralRadius(monodromy) < attracting &&
			(floats.Dot(dense.Difference(found, z), onward) > -1e-12 || round == rounds-1) {
			for k, x := range found {
				if x < flow.Tolerance/1000 {
					found[k] = 0
				}
			}
			return found, monodromy, nil
		}
		for range 1 << round {
			if z = flow.Run(ctx, parameters, z, turn, nil); z == nil || floats.Norm(flow.State(z), 1) > 1e100 {
				return nil, nil, failure(ctx, flow)
			}
		}
		state = flow.State(z)
	}
	return nil, nil, prose.New("periodic.no-free")
}

func spectralRadius(a *mat.Dense) float64 {
	return cmplx.Abs(append(orbit.Multipliers(a), cmplx.NaN())[0])
}

// keepingNeutral gives Newton's equations for a gap, such that a step leaves alone what one period does not
// change: a conserved total, or a population whose births and deaths balance over the year.
func keepingNeutral(gap []float64, monodromy *mat.Dense) ([]float64, *mat.Dense) {
	const neutral = 3e-7
	jacobian := mat.DenseCopyOf(monodromy)
	for k := range gap {
		jacobian.Set(k, k, jacobian.At(k, k)-1)
	}
	var svd mat.SVD
	if !dense.Finite(jacobian.RawMatrix().Data) || !svd.Factorize(jacobian, mat.SVDThinU) {
		return nil, nil
	}
	var left mat.Dense
	svd.UTo(&left)
	for k, value := range svd.Values(nil) {
		if value < neutral {
			w := mat.Col(nil, k, &left)
			jacobian.RankOne(jacobian, 1, mat.NewVecDense(len(w), w), mat.NewVecDense(len(w), w))
			floats.AddScaled(gap, -floats.Dot(w, gap), w)
		}
	}
	return gap, jacobian
}
