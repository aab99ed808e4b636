package ode

import (
	"math"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// explosive is the growth beyond its start at which a solution that cannot be
// followed is said to blow up.
const explosive = 1e50

// name is what messages call an entry of the whole state: a derivative goes by its state.
func (s *Solver) name(i int) *dsl.Expr {
	state, _, _ := s.system.Anchor(i)
	return s.system.name(state)
}

func number(x float64) prose.Part { return prose.Text(strconv.FormatFloat(x, 'g', 6, 64)) }

// culprit is the flow that takes most out of a compartment, an undefined one
// before all others. It is nil for a compartment that has an equation.
func (s *Solver) culprit(i int, t float64, y []float64) (worst *dsl.Flow) {
	m := s.system.Model
	eval := dsl.Point{Parameters: s.control.Parameters, State: y, Time: t}.Evaluator()
	most := math.Inf(-1)
	for k, flow := range m.Flows {
		if m.Compartments[i].HasEquation || flow.From != i && flow.To != i {
			continue
		}
		out := eval(flow.Rate)
		if !finite(out) {
			return &m.Flows[k]
		}
		if flow.To == i {
			out = -out
		}
		if out > most {
			most, worst = out, &m.Flows[k]
		}
	}
	return worst
}

// blame is a note on what moves a compartment: the key's sentence for its
// equation, or that of key-flow for the flow at fault.
func (s *Solver) blame(key string, i int, t float64, y []float64) prose.Note {
	m, name := s.system.Model, prose.Math(s.name(i))
	if m == nil || i >= len(m.Compartments) || s.direction < 0 {
		return prose.New(key, prose.Text(s.system.place(dsl.Span{})), name, number(s.time(t)))
	}
	span := m.Compartments[i].Rate.Span
	flow := s.culprit(i, t, y)
	if flow == nil {
		if span.Line == 0 {
			span = m.Compartments[i].Span
		}
		return prose.New(key, prose.Text(s.system.place(span)), name, number(t))
	}
	arrow := "->"
	if flow.From != dsl.Outside {
		arrow = m.Compartments[flow.From].Name + " " + arrow
	}
	if flow.To != dsl.Outside {
		arrow += " " + m.Compartments[flow.To].Name
	}
	return prose.New(key+"-flow", prose.Text(s.system.place(flow.Span)), name, number(t), prose.Text(arrow))
}

func (s *Solver) drivenNegative(i int) prose.Note {
	x := s.zeroOf(i)
	return s.blame("simulate.negative", i, s.step.Time(x), s.emptiedAt(max(x, 1e-3), i))
}

// breakdown says why steps have become too short to go on.
func (s *Solver) breakdown() error {
	largest := 0
	for i, y := range s.step.From {
		if math.Abs(y) > math.Abs(s.step.From[largest]) {
			largest = i
		}
	}
	if math.Abs(s.step.From[largest]) > explosive {
		return prose.New("simulate.blow-up", prose.Math(s.name(largest)), number(s.time(s.step.Start)))
	}
	ahead, y := math.Abs(s.step.Start)*1e-9, s.step.To
	combine(y, s.step.From, ahead, []float64{1}, [][]float64{s.rate})
	s.rates(s.step.Start+ahead, y, s.endRate)
	if i := firstUndefined(s.endRate); i >= 0 && !s.resolution.pole {
		return s.blame("simulate.undefined", i, s.step.Start+ahead, y)
	}
	return prose.New("simulate.singular", prose.Math(s.name(s.accuracy.worst)), number(s.time(s.step.Start)))
}

// noteNegativeEvents warns of the compartments that events have just made negative.
func (s *Solver) noteNegativeEvents() {
	for _, fired := range s.control.fired {
		event := s.system.Events[fired]
		for _, assignment := range event.Assignments {
			if target := assignment.Target; target.Op == dsl.OpCompartment && s.step.From[target.Index] < 0 && !s.signs.signed[target.Index] {
				s.noteNegative(target.Index, func() prose.Note {
					return prose.New("simulate.negative-event", prose.Text(s.system.place(event.Span)), prose.Math(target), number(s.time(s.step.Start)))
				})
			}
		}
	}
}
