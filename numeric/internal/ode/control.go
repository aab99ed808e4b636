package ode

import (
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// maxCascade bounds the rounds of events that set each other off at one time.
const maxCascade = 1000

// Control is the discrete side of one run: its parameters, modes and events.
type Control struct {
	Parameters []float64 // of System.Smooth, as events and modes have left them

	system         *System
	until          float64
	timed, crossed watcher
	conditions     *kernel.Machine
	effects        []*kernel.Machine
	timers         []timer
	holds, held    []float64 // each event's condition, now and before
	values         []float64
	fired          []int // the events of the last arrival
	round          int   // of events that set each other off
	nextSwitch     float64
	initial        *kernel.Machine
	jumps          *jumps // nil without derivatives
}

// timer is when an event is next due.
type timer struct {
	due, period float64
	count       int
}

// Control is a new control, to be started before each run.
func (s *System) Control() *Control {
	events := len(s.Events)
	c := &Control{timers: make([]timer, events), holds: make([]float64, events), held: make([]float64, events)}
	for _, effect := range s.effects {
		c.effects = append(c.effects, effect.Machine(nil))
	}
	c.adopt(s)
	return c
}

// adopt changes to another form of the same model. The modes are left unsettled.
func (c *Control) adopt(s *System) {
	c.system = s
	parameters := make([]float64, s.Parameters())
	copy(parameters, c.Parameters)
	c.Parameters = parameters
	c.timed, c.crossed = newWatcher(s, s.timed), newWatcher(s, s.crossed)
	c.conditions, c.initial = s.conditions.Machine(nil), s.initial.Machine(nil)
	if old := c.jumps; len(s.By) > 0 {
		if c.jumps = newJumps(s); old != nil {
			c.jumps.due = old.due
		}
	}
}

// Load sets the parameters, and puts in y the whole state that a run starts
// from: the problem's if initial is nil, and else those states or that whole state.
func (c *Control) Load(parameters, initial, y []float64) {
	d := c.system.tangents
	copy(c.Parameters[:c.system.parameters], parameters)
	d.seed(y)
	if copy(y, initial); initial != nil {
		return
	}
	c.values = slices.Grow(c.values[:0], len(y))[:len(y)]
	c.initial.SetParameters(parameters)
	c.initial.Eval(0, y, c.values)
	copy(y[:d.states], c.values)
	for j, by := range d.by {
		if by.Op == dsl.OpParameter {
			copy(c.system.Derivatives(y, j), c.values[(j+1)*d.states:])
		}
	}
}

// Start begins the run that was loaded, and applies to y the events that are due.
// It refuses an event that would recur more than maxFirings times.
func (c *Control) Start(y []float64, from, until float64, maxFirings int) error {
	m, parameters := c.system, c.Parameters
	c.until = until
	for i, event := range m.Events {
		next := timer{due: math.Inf(1)}
		if event.At != nil {
			next.due = event.At.Eval(dsl.Point{Parameters: parameters})
			if !(next.due >= 0) {
				return fmt.Errorf("%s: the event's time is %g, but a simulation starts at 0", m.place(event.Span), next.due)
			}
		} else if event.Every != nil {
			next.period = event.Every.Eval(dsl.Point{Parameters: parameters})
			if next.due, next.count = next.period, 1; !(next.period > 0) {
				return fmt.Errorf("%s: the event's period is %g, but must be positive", m.place(event.Span), next.period)
			}
			if (until-from)/next.period > float64(maxFirings) {
				return fmt.Errorf("%s: an event every %g until %g takes more than the limit of %d steps",
					m.place(event.Span), next.period, until, maxFirings)
			}
		}
		if from > 0 && next.period > 0 {
			next.count = max(int(from/next.period)-1, 1)
			next.due = Multiple(next.count, next.period)
		}
		for from > 0 && next.due <= from {
			next.rings(from)
		}
		c.timers[i] = next
	}
	if c.jumps != nil {
		c.jumps.times.SetParameters(parameters)
		c.jumps.times.Eval(from, y, c.jumps.due)
	}
	c.settle(from, y)
	copy(c.held, c.holds)
	return c.Arrive(from, y)
}

// settle sets each mode to its guard, inner ones first, and then the conditions.
func (c *Control) settle(t float64, y []float64) {
	for range len(c.system.guards) + 1 {
		timed := c.timed.update(c.Parameters, t, y)
		if crossed := c.crossed.update(c.Parameters, t, y); !timed && !crossed {
			break
		}
	}
	c.conditions.SetParameters(c.Parameters)
	c.conditions.Eval(t, y, c.holds)
}

// Arrive brings the modes up to date at a stop, and applies the events that
// are due, in the order of the file.
func (c *Control) Arrive(t float64, y []float64) error {
	c.fired, c.nextSwitch = c.fired[:0], math.NaN()
	if c.jumps != nil {
		c.crossGuards(t, y)
		defer c.retime(t, y, nil)
	}
	for c.round = 0; c.round < maxCascade; c.round++ {
		c.settle(t, y)
		before := len(c.fired)
		for i := range c.timers {
			if c.timers[i].rings(t) || c.holds[i] != 0 && c.held[i] == 0 {
				c.fired = append(c.fired, i)
			}
		}
		copy(c.held, c.holds)
		if len(c.fired) == before {
			return nil
		}
		for _, i := range c.fired[before:] {
			if err := c.apply(i, t, y); err != nil {
				return err
			}
		}
	}
	m := c.system
	return prose.New("simulate.cascade", prose.Text(m.place(m.Events[c.fired[len(c.fired)-1]].Span)), number(t))
}

func (r *timer) rings(t float64) bool {
	if r.due > t {
		return false
	}
	r.count++
	if r.due = math.Inf(1); r.period > 0 {
		r.due = Multiple(r.count, r.period)
	}
	return true
}

func (c *Control) apply(i int, t float64, y []float64) error {
	m := c.system
	assignments := m.Events[i].Assignments
	count := len(assignments) * (1 + len(m.By))
	if c.values = slices.Grow(c.values[:0], count)[:count]; c.jumps != nil {
		c.crossEvent(i, t, y)
	}
	c.effects[i].SetParameters(c.Parameters)
	c.effects[i].Eval(t, y, c.values)
	for j, assignment := range assignments {
		target := assignment.Target
		switch {
		case !finite(c.values[j]):
			return prose.New("simulate.event-undefined", prose.Text(m.place(m.Events[i].Span)), prose.Math(target), number(t))
		case target.Op == dsl.OpParameter:
			c.Parameters[target.Index] = c.values[j]
		default:
			y[target.Index] = c.values[j]
		}
		for k := range m.By {
			y[m.tangents.place(k, target.Op, target.Index)] = c.values[(k+1)*len(assignments)+j]
		}
	}
	return nil
}

// NextStop is the first time after t, the time of the last arrival, at which an
// event is due, a switch on time flips, or the run ends.
func (c *Control) NextStop(t float64) float64 {
	stop := c.until
	for _, r := range c.timers {
		stop = min(stop, r.due)
	}
	if math.IsNaN(c.nextSwitch) {
		c.nextSwitch = c.timed.firstInTime(c.Parameters, t, stop)
	}
	return min(stop, c.nextSwitch)
}

// Multiple is k times a step that was written in decimals: 3 times 0.1 is 0.3.
func Multiple(k int, step float64) float64 {
	for scale := 1.0; scale <= 1e15; scale *= 10 {
		if whole := math.Round(step * scale); whole/scale == step {
			return float64(k) * whole / scale
		}
	}
	return float64(k) * step
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
