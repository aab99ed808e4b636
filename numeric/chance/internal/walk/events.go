package walk

import (
	"fmt"
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// appointment is when one of the model's events is next due, or whether its condition held.
type appointment struct {
	due, period float64
	count       int
	held        bool
}

func (r *Runner) schedule() error {
	r.times.SetParameters(r.parameters)
	r.times.Eval(0, nil, r.scratch)
	for i, event := range r.Model.Events {
		time := r.scratch[i]
		switch r.agenda[i] = (appointment{due: time}); {
		case event.When != nil:
			r.agenda[i].due = math.Inf(1)
		case event.At != nil && !(time >= 0):
			return fmt.Errorf("%s: the event's time is %g, but a simulation starts at 0", r.Model.Place(event.Span), time)
		case event.At != nil:
		case !(time > 0):
			return fmt.Errorf("%s: the event's period is %g, but must be positive", r.Model.Place(event.Span), time)
		default:
			r.agenda[i].period, r.agenda[i].count = time, 1
		}
	}
	return nil
}

func (r *Runner) nextAppointment() float64 {
	next := math.Inf(1)
	for _, a := range r.agenda {
		next = min(next, a.due)
	}
	return next
}

// fireDue applies the events whose time has come or whose condition has turned true, and those that they set off.
func (r *Runner) fireDue() error {
	for {
		r.due = r.due[:0]
		for i := range r.agenda {
			a := &r.agenda[i]
			if k := r.conditions[i]; k >= 0 {
				held := a.held
				if a.held = r.value(int32(k), r.t) != 0; a.held && !held {
					r.due = append(r.due, i)
				}
			} else if a.due <= r.t {
				if r.due, a.due, a.count = append(r.due, i), math.Inf(1), a.count+1; a.period > 0 {
					a.due = ode.Multiple(a.count, a.period)
				}
			}
		}
		if len(r.due) == 0 {
			return nil
		}
		for _, i := range r.due {
			if err := r.apply(i); err != nil {
				return err
			}
		}
		if err := r.spend(stepCost); err != nil {
			return err
		}
	}
}

// apply makes an event's assignments. Counts are rounded up or down at random, with one
// draw for all, which keeps the mean of each and any whole total that they share.
func (r *Runner) apply(i int) error {
	event := r.Model.Events[i]
	r.readState()
	r.effects[i].SetParameters(r.parameters)
	r.effects[i].Eval(r.t, r.state, r.scratch)
	carried := 1 - r.stream.uniform()
	for j, a := range event.Assignments {
		x, whole := r.scratch[j], math.Round(r.scratch[j])
		switch {
		case !isFinite(x):
			return prose.New("simulate.event-undefined", prose.Text(r.Model.Place(event.Span)), prose.Math(a.Target), number(r.t))
		case a.Target.Op == dsl.OpParameter:
			r.parameters[a.Target.Index] = x
		case x < -1e-9:
			return prose.New("chance.eventNegative", prose.Text(r.Model.Place(event.Span)), prose.Math(a.Target), number(r.t))
		case r.Method > Leaping:
			r.state[a.Target.Index] = max(x, 0)
		case math.Abs(x-whole) < 1e-9:
			r.state[a.Target.Index] = math.Abs(whole)
		default:
			whole = math.Floor(x + carried)
			r.state[a.Target.Index], carried, r.Rounded = whole, carried+x-whole, true
		}
	}
	r.setParameters()
	r.writeState()
	return nil
}
