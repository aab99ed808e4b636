package ode

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// Report says how a run went.
type Report struct {
	Steps, Rejected, StiffSteps int
	Warnings                    []prose.Note
	Negative                    error // the first of the warnings that a compartment is negative
}

// Solver follows trajectories of one system, one at a time.
type Solver struct {
	Report
	options      Options
	chosen       Method
	problem      *System
	base, system *System // the problem in the direction of the run, and that as chatter has left it
	// The solver's clock is the time times the direction, and runs until the end over the span.
	direction, until, span float64
	times                  Times
	shown                  int
	observed               bool // each step is shown, and not only the times
	point                  *Point
	control                *Control
	smooth, exact          *kernel.Machine

	step                    Step
	rate, endRate, estimate []float64
	h                       float64 // the step to try next
	carry                   float64 // the time that has passed, but is too little to add to the clock
	stalled                 int
	milestone               float64 // the time when the pace was last checked

	method     stepper
	explicit   *explicit
	stiff      *rosenbrock
	accuracy   accuracy
	race       race
	signs      signs
	resolution resolution
	sampling   bool // some event is tested after each step, and no longer located
}

// Solver is a new solver.
func (s *System) Solver(options Options) *Solver {
	n := s.Size()
	v := vectors(8, n)
	solver := &Solver{
		options: options, problem: s, point: s.Point(), control: s.Control(), rate: v[0], endRate: v[1], estimate: v[2],
		step:     Step{From: v[3], To: v[4], bend: [3][]float64(v[5:])},
		accuracy: newAccuracy(s), signs: newSigns(n),
	}
	solver.chosen, _ = methodNamed(options.Method) // the options are checked
	solver.explicit = newExplicit(solver, cmp.Or(solver.chosen.Explicit, Methods[0].Explicit))
	return solver
}

func (s *Solver) fixed() bool { return s.chosen.fixed() }

// Between changes the times at which later runs start and end. They must differ.
func (s *Solver) Between(from, until float64) { s.options.From, s.options.Until = from, until }

// adopt changes to another form of the same model.
func (s *Solver) adopt(system *System) {
	s.system, s.smooth, s.exact, s.stiff = system, system.smooth().Machine(nil), nil, nil
	s.control.adopt(system)
	if len(system.features.rules) > 0 {
		s.resolution.machine, s.resolution.ranges = system.coarseness.Machine(nil), make([]kernel.Interval, len(system.Rates))
	}
	s.useStiff(s.chosen.Explicit == nil)
}

// Run follows a trajectory, and shows each step to observe. Steps meet end to
// start in time, and in state too except at events. The last one has length
// zero, and holds the final state. The initial state is as in Control.Load.
func (s *Solver) Run(ctx context.Context, parameters, initial []float64, observe func(*Step) error) error {
	if err := s.begin(parameters, initial); err != nil {
		return err
	}
	step := &s.step
	for step.Start < s.until {
		if s.Steps%16 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		stop := s.control.NextStop(step.Start)
		crossed, err := s.advance(stop)
		if err != nil {
			return err
		}
		if err := s.show(observe); err != nil {
			return err
		}
		s.moveOn()
		if crossed || step.Start == stop || s.sampling {
			if err := s.arrive(crossed); err != nil {
				return err
			}
		}
	}
	s.hold(step.Start)
	return s.show(observe)
}

// moveOn makes the end of the step the start of the next.
func (s *Solver) moveOn() {
	step := &s.step
	step.Start, step.From, step.To = step.End, step.To, step.From
	s.rate, s.endRate = s.endRate, s.rate
}

// show gives the step its times as the caller counts them.
func (s *Solver) show(observe func(*Step) error) error {
	step := &s.step
	start, end := step.Start, step.End
	step.Start, step.End = s.time(start), s.time(end)
	err := observe(step)
	step.Start, step.End = start, end
	return err
}

// time is the time at a reading of the clock.
func (s *Solver) time(clock float64) float64 { return s.direction*clock + 0 }

// orient sets the clock for the direction of the run.
func (s *Solver) orient() {
	if s.base, s.direction = s.problem, 1; s.options.Until < s.options.From {
		s.base, s.direction = s.problem.backward(), -1
	}
	s.until, s.span = s.direction*s.options.Until, math.Abs(s.options.Until-s.options.From)
	s.step.Start = s.direction * s.options.From
}

// reset forgets all but the time and the state.
func (s *Solver) reset() {
	s.Report, s.race, s.sampling, s.carry, s.stalled, s.milestone = Report{}, race{}, false, 0, 0, math.Inf(-1)
	s.resolution.heldBack, s.resolution.pole = 0, false
	s.useStiff(s.chosen.Explicit == nil)
	s.accuracy.start(s.system, s.step.From, s.options)
	s.signs.start(s.system, s.step.From)
}

func (s *Solver) begin(parameters, initial []float64) error {
	if s.orient(); s.direction < 0 && len(s.base.Events) > 0 {
		return errors.New("events cannot be followed backward in time")
	}
	if s.system != s.base {
		s.adopt(s.base)
	}
	s.control.Load(parameters, initial, s.step.From)
	s.system.Units(parameters, s.step.From, s.accuracy.units)
	s.reset()
	if err := s.control.Start(s.step.From, s.step.Start, s.until, s.options.MaxSteps); err != nil {
		return err
	}
	s.noteNegativeEvents()
	err := s.resume()
	s.h = s.span * 1e-4
	for i, y := range s.step.From[:len(s.system.Rates)] {
		if scale := math.Abs(y/s.rate[i]) / 100; scale > 0 && s.system.Kind(i) != Logarithm {
			s.h = min(s.h, scale)
		}
	}
	return err
}

// arrive handles a discontinuity.
func (s *Solver) arrive(crossed bool) error {
	if err := s.pass(crossed); err != nil {
		return err
	}
	s.calm()
	return s.resume()
}

// pass flips the switches that the step has reached, and applies the events.
func (s *Solver) pass(crossed bool) error {
	if crossed {
		s.control.before = s.step.To
	}
	if err := s.control.Arrive(s.step.Start, s.step.From); err != nil {
		return err
	}
	s.noteNegativeEvents()
	if crossed && len(s.control.fired) == 0 && s.undoOvershoot() {
		s.control.settle(s.step.Start, s.step.From)
	}
	return nil
}

// resume takes up new parameters, modes and state.
func (s *Solver) resume() error {
	parameters := s.control.Parameters
	s.step.Parameters = parameters[:s.system.parameters]
	s.smooth.SetParameters(parameters)
	s.resolution.arrived = s.step.Start
	for _, machine := range []*kernel.Machine{s.exact, s.resolution.machine} {
		if machine != nil {
			machine.SetParameters(parameters)
		}
	}
	if s.stiff != nil {
		s.stiff.machine.SetParameters(parameters)
	}
	s.rates(s.step.Start, s.step.From, s.rate)
	if i := firstUndefined(s.rate); i >= 0 && s.step.Start < s.until {
		return s.blame("simulate.undefined", i, s.step.Start, s.step.From)
	}
	return nil
}

// rates evaluates the right sides. The smooth form can be undefined where the
// model is not, as past the switch in if(x > 0, sqrt(x), 0).
func (s *Solver) rates(t float64, y, out []float64) {
	s.smooth.Eval(t, y, out)
	if firstUndefined(out) < 0 || firstUndefined(y) >= 0 {
		return
	}
	if s.exact == nil {
		s.exact = s.system.exact().Machine(s.control.Parameters)
	}
	s.exact.Eval(t, y, out)
}

func firstUndefined(values []float64) int {
	for i, x := range values {
		if !finite(x) {
			return i
		}
	}
	return -1
}
