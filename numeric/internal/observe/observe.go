// Package observe measures trajectories: formulas that may accrue between rows, and Rt.
package observe

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// Problem is the model's, with the formulas as outputs and a further state for each integral in them.
func Problem(m *dsl.Model, formulas []*dsl.Expr) ode.Problem {
	p := ode.Of(m)
	outputs, rates := dsl.Integrals(len(p.Rates), formulas...)
	p.Kinds = append(slices.Repeat([]ode.Kind{ode.Amount}, len(p.Rates)), slices.Repeat([]ode.Kind{ode.Signed}, len(rates))...)
	p.Rates, p.Outputs = append(p.Rates, rates...), outputs
	return p
}

// Meter reads the outputs of a Problem with each integral counted from the row before.
type Meter struct {
	integrals []int // their places in the whole state, and those of their derivatives
	point     *ode.Point
	before    []float64 // by run, then as integrals
}

// NewMeter serves that many runs at once.
func NewMeter(s *ode.System, runs int) *Meter {
	meter := &Meter{point: s.Point()}
	for i := range s.Size() {
		if state, _, derivative := s.Anchor(i); (derivative || i < len(s.Rates)) && state >= len(s.Model.Compartments) {
			meter.integrals = append(meter.integrals, i)
		}
	}
	meter.before = make([]float64, runs*len(meter.integrals))
	return meter
}

// Read gives the outputs at a run's point number k, as ode.Point has them. They last until the next call.
// Unless the point ends a row, the integrals go on.
func (m *Meter) Read(run, k int, p *ode.Point, endsRow bool) []float64 {
	if m.integrals == nil {
		return p.Outputs
	}
	before := m.before[run*len(m.integrals):][:len(m.integrals)]
	if k == 0 {
		clear(before)
	}
	copy(m.point.State, p.State)
	for j, i := range m.integrals {
		if m.point.State[i] -= before[j]; endsRow {
			before[j] = p.State[i]
		}
	}
	m.point.Observe(p.Time, p.Parameters)
	return m.point.Outputs
}
