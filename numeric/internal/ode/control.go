package ode

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// maxCascade bounds the rounds of events that set each other off at one time.
const maxCascade = 1000

// Control is the discrete side of one run: its parameters, modes and events.
// A stop costs it only what changes there.
type Control struct {
	Parameters []float64 // of System.Smooth, as events and modes have left them

	system         *System
	from, until    float64
	inputs         []float64 // of the board: the problem's parameters, and then the modes
	sheet          *kernel.Sheet
	dials          []dial
	timed, crossed watcher
	proposed       []flip
	flips          []flips   // by guard
	ripe           []int     // the guards that chatter
	before         []float64 // at a crossing, the state where its step began
	nextSwitch     float64

	initial *kernel.Machine
	effects []*kernel.Machine
	timers  timers
	held    []bool // each event's condition, when it was last looked at
	touched []int  // the events whose conditions may have changed since
	fired   []int  // the events of the last arrival
	round   int    // of events that set each other off
	values  []float64
	jumps   *jumps // nil without derivatives
}

// Control is a new control, to be loaded and started before each run.
func (s *System) Control() *Control {
	c := &Control{held: make([]bool, len(s.Events)), effects: make([]*kernel.Machine, len(s.Events))}
	c.adopt(s)
	return c
}

// adopt changes to another form of the same problem. The modes are left unsettled.
func (c *Control) adopt(s *System) {
	old := c.Parameters
	c.system, c.Parameters, c.inputs = s, make([]float64, s.Parameters()), make([]float64, s.parameters+len(s.guards))
	copy(c.Parameters, old)
	c.sheet, c.initial, c.dials, c.flips = s.sheet.Sheet(), s.initial.Machine(nil), make([]dial, len(s.gauges)), make([]flips, len(s.guards))
	c.timed, c.crossed = newWatcher(s.timed, c.dials), newWatcher(s.crossed, c.dials)
	if old := c.jumps; len(s.By) > 0 {
		if c.jumps = newJumps(s); old != nil {
			c.jumps.due = old.due
		}
	}
	c.refill()
}

// refill works out the whole board, with every mode at 0.
func (c *Control) refill() {
	s := c.system
	clear(c.inputs[copy(c.inputs, c.Parameters[:s.parameters]):])
	clear(c.flips)
	c.sheet.Update()
	c.sheet.SetParameters(c.inputs)
	for i := range c.Parameters[s.parameters:] {
		c.Parameters[s.parameters+i] = c.sheet.Value(s.board.coefficients + i)
	}
	for k := range c.dials {
		c.dials[k].stale = true
	}
	c.touched, c.ripe, c.nextSwitch = c.touched[:0], c.ripe[:0], math.NaN()
	for i := range c.held {
		c.touched = append(c.touched, i)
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
	c.from, c.until = from, until
	c.refill()
	if err := c.schedule(from, maxFirings); err != nil {
		return err
	}
	if c.jumps != nil {
		c.jumps.times.SetParameters(c.Parameters)
		c.jumps.times.Eval(from, y, c.jumps.due)
	}
	c.settle(from, y)
	for i := range c.held {
		c.held[i] = true // so that no condition fires for being true from the start
	}
	return c.Arrive(from, y)
}

// set changes a parameter or a mode on the board.
func (c *Control) set(input int, x float64) {
	c.inputs[input] = x
	c.sheet.Set(input, x)
}

// update passes on what has changed on the board.
func (c *Control) update() {
	s, b := c.system, c.system.board
	for _, changed := range c.sheet.Update() {
		switch i := int(changed); {
		case i < b.conditions:
			c.dials[s.guards[i].gauge].stale = true
		case i < b.times:
			c.touched = append(c.touched, i-b.conditions)
		case i >= b.coefficients:
			c.Parameters[s.parameters+i-b.coefficients] = c.sheet.Value(i)
		}
	}
}

// read turns every dial, and gives the flips that are still to be made.
func (c *Control) read(t float64, y []float64) []flip {
	if c.proposed = c.proposed[:0]; c.system.clock >= 0 {
		c.turn(c.system.clock, t)
	}
	for _, w := range []*watcher{&c.timed, &c.crossed} {
		if len(w.gauges) > 0 {
			w.machine.SetParameters(c.Parameters)
			w.machine.Eval(t, y, w.values)
		}
		for i, k := range w.gauges {
			c.turn(k, w.values[i])
		}
	}
	return c.proposed
}

func (c *Control) flip(flips ...flip) {
	for _, f := range flips {
		c.set(c.system.parameters+f.guard, f.mode)
	}
	c.update()
}

// settle sets each mode to its guard, inner ones first.
func (c *Control) settle(t float64, y []float64) {
	for range len(c.system.guards) + 1 {
		if len(c.read(t, y)) == 0 {
			return
		}
		c.flip(c.proposed...)
	}
}

// Arrive brings the modes up to date at a stop, and applies the events that
// are due, in the order of the file.
func (c *Control) Arrive(t float64, y []float64) error {
	c.fired, c.nextSwitch = c.fired[:0], math.NaN()
	reached := c.read(t, y)
	if c.countFlips(reached, t, y); c.jumps != nil {
		c.crossGuards(reached, t, y)
		defer c.retime(t, y, nil)
	}
	c.flip(reached...)
	for c.round = 0; c.round < maxCascade; c.round++ {
		c.settle(t, y)
		due := c.due(t)
		if len(due) == 0 {
			return nil
		}
		for _, i := range due {
			if err := c.apply(i, t, y); err != nil {
				return err
			}
		}
	}
	return prose.New("simulate.cascade", prose.Text(c.system.place(c.system.Events[c.fired[len(c.fired)-1]].Span)), number(t))
}

// NextStop is the first time after t, the time of the last arrival, at which an
// event is due, a switch on time flips, or the run ends.
func (c *Control) NextStop(t float64) float64 {
	stop := min(c.until, c.timers.next())
	if k := c.system.clock; k >= 0 {
		stop = min(stop, above(c.dials[k].band.High))
	}
	if math.IsNaN(c.nextSwitch) {
		c.nextSwitch = c.timed.firstInTime(t, stop)
	}
	return min(stop, c.nextSwitch)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
