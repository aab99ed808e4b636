package ode

import (
	"context"
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// Point is a trajectory at one time, after any event at that time. Its slices
// belong to whoever made it, and last until the next point.
type Point struct {
	Time       float64
	State      []float64 // whole: the states, and then what System.Derivatives reads
	Parameters []float64 // as events have left them
	// Outputs are the values of Problem.Outputs, followed by all their
	// derivatives by By[0], then by By[1], and so on.
	Outputs []float64
	machine *kernel.Machine
}

// Point is a new point.
func (s *System) Point() *Point {
	return &Point{
		State: make([]float64, s.Size()), Outputs: make([]float64, len(s.Outputs)*(1+len(s.By))), machine: s.outputs.Machine(nil),
	}
}

// Observe works out the outputs of the point's state.
func (p *Point) Observe(t float64, parameters []float64) {
	if p.Time, p.Parameters = t, parameters; len(p.Outputs) > 0 {
		p.machine.SetParameters(parameters)
		p.machine.Eval(t, p.State, p.Outputs)
	}
}

// End follows a trajectory, as Run does, and gives its last point.
func (s *Solver) End(ctx context.Context, parameters, initial []float64) (*Point, error) {
	return s.point, s.At(ctx, parameters, initial, []float64{s.options.Until}, func(int, *Point) {})
}

// At follows a trajectory, as Run does, and shows it at the times. They lie
// between From and Until, in the order in which the run meets them.
func (s *Solver) At(ctx context.Context, parameters, initial, times []float64, show func(k int, p *Point)) error {
	return s.Sample(ctx, parameters, initial, Listed(times), func(k int, p *Point) error {
		show(k, p)
		return nil
	}, nil)
}

// Times gives the asked time number k, and NaN after the last.
type Times func(k int) float64

// Listed are the times of a list.
func Listed(times []float64) Times {
	return func(k int) float64 {
		if k < len(times) {
			return times[k]
		}
		return math.NaN()
	}
}

// Sample is At for times that need not be listed. It also shows each step to
// observe, unless that is nil.
func (s *Solver) Sample(ctx context.Context, parameters, initial []float64, times Times, show func(int, *Point) error, observe func(*Step)) error {
	s.times, s.shown, s.observed = times, 0, observe != nil
	defer func() { s.times = nil }()
	return s.Run(ctx, parameters, initial, func(step *Step) error {
		if observe != nil {
			observe(step)
		}
		for ; ; s.shown++ {
			t, x := times(s.shown), 1.0
			if s.direction*t < s.direction*step.End {
				x = (t - step.Start) / (step.End - step.Start)
			} else if t != s.options.Until || step.Start != t {
				return nil
			}
			step.Interpolate(x, s.point.State)
			s.point.Observe(t, step.Parameters)
			if err := show(s.shown, s.point); err != nil {
				return err
			}
		}
	})
}

// readsInside reports whether more of the step is wanted than its ends.
func (s *Solver) readsInside() bool {
	if s.times == nil || s.observed || len(s.system.crossed.gauges) > 0 {
		return true
	}
	k := s.shown
	for s.direction*s.times(k) <= s.step.Start {
		k++
	}
	return s.direction*s.times(k) < s.step.End
}
