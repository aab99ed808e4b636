package view

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric"
)

// TimeJSON is what an analysis adds for a model whose rates change with time. Its members are left out for any other.
type TimeJSON struct {
	FrozenAt *Number       `json:"frozen_at,omitempty"`
	Period   *Number       `json:"period,omitempty"`
	Averaged *Number       `json:"r0_averaged,omitempty"`
	Periodic *periodicJSON `json:"periodic,omitempty"`
}

type periodicJSON struct {
	DiseaseFree solutionJSON    `json:"disease_free"`
	Endemic     *[]solutionJSON `json:"endemic"`
	LongRun     *longRunJSON    `json:"long_run"`
}

type solutionJSON struct {
	Periods   int               `json:"periods"`
	Stability numeric.Stability `json:"stability"`
	State     Object[Number]    `json:"state"`
	Low       Object[Number]    `json:"low"`
	Mean      Object[Number]    `json:"mean"`
	High      Object[Number]    `json:"high"`
	Present   [][2]Number       `json:"multipliers"`
	Absent    [][2]Number       `json:"invasion_multipliers"`
	Times     []Number          `json:"t"`
	States    Object[[]Number]  `json:"course"`
}

type longRunJSON struct {
	Behaviour string           `json:"behaviour"`
	Periods   *int             `json:"periods"`
	Exponent  Number           `json:"lyapunov_exponent"`
	Error     Number           `json:"lyapunov_error"`
	States    Object[[]Number] `json:"states"`
}

// courses turns a list of states into a list for each compartment.
func courses(m *dsl.Model, states [][]float64) Object[[]Number] {
	parts := make([][]Number, len(m.Compartments))
	for i := range parts {
		parts[i] = lists.Map(states, func(state []float64) Number { return Number(state[i]) })
	}
	return ByCompartment(m, parts)
}

func behaviour(r numeric.LongRun) string {
	switch {
	case r.DiesOut:
		return "disease-free"
	case r.Solution != nil:
		return "periodic"
	case r.Chaotic:
		return "chaotic"
	}
	return "unsettled"
}

func longRunData(m *dsl.Model, r numeric.LongRun) longRunJSON {
	data := longRunJSON{behaviour(r), nil, Number(r.Exponent), Number(r.Error), courses(m, r.States)}
	if r.Solution != nil {
		data.Periods = &r.Solution.Turns
	}
	return data
}

func frozenTime(time *dsl.Expr) *Number {
	if time == nil {
		return nil
	}
	return new(Number(time.Eval(dsl.Point{})))
}

// TimeData says at what time the rates are frozen, or gives the periodic solutions.
func TimeData(a *numeric.Analysis) (data TimeJSON) {
	p := a.Periodic
	if data.FrozenAt = frozenTime(a.FrozenAt); p == nil {
		return data
	}
	state := func(values []float64) Object[Number] { return ByCompartment(a.Model, Numbers(values)) }
	pair := func(z complex128) [2]Number { return [2]Number{Number(real(z)), Number(imag(z))} }
	solution := func(s numeric.PeriodicSolution, side int) solutionJSON {
		return solutionJSON{
			s.Turns, [...]numeric.Stability{numeric.Stable, numeric.NonHyperbolic, numeric.Unstable}[side+1],
			state(s.State), state(s.Low), state(s.Mean), state(s.High),
			lists.Map(s.Inner.Multipliers, pair), lists.Map(s.Outer.Multipliers, pair), Numbers(s.Times), courses(a.Model, s.States),
		}
	}
	data.Period, data.Averaged = new(Number(p.Period)), new(Number(p.Averaged))
	if data.Periodic = (&periodicJSON{DiseaseFree: solution(p.DiseaseFree, a.R0.Side)}); p.Searched {
		data.Periodic.Endemic = new(lists.Map(p.Endemic, func(s numeric.PeriodicSolution) solutionJSON { return solution(s, growthSide(s)) }))
	}
	if p.LongRun != nil {
		data.Periodic.LongRun = new(longRunData(a.Model, *p.LongRun))
	}
	return data
}
