package ode

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

const (
	// A switch chatters if it flips this often in a row, each time within this
	// share of the run. Calming an event costs accuracy, so that is put off longer.
	chatterFlips = 20
	chatterGap   = 1e-5
	eventGap     = 1e-6
	// Flips further apart than this are an oscillation about the threshold, as
	// when a delay lies between the switch and what it watches. That rings the
	// faster the narrower the ramp, so its ramp is wider.
	instantGap   = 1e-10
	ringingWidth = 100
	// samples is how often in a run a chattering event's condition is tested.
	samples = 100_000
)

// chatter notices switches that flip without end, as does the one in
// "distance while I > 100" once I is held at 100.
type chatter struct {
	flips    []flips // by switch on the state
	ripe     []int   // those that chatter
	sampling bool    // some event is tested after each step, and no longer located
}

type flips struct {
	last, gap float64
	count     int
	size      float64 // of what it compares, when the flips began
}

// countFlips is called at a crossing, before the modes change.
func (s *Solver) countFlips() {
	c, w, t := &s.chatter, &s.control.crossed, s.step.Start
	if c.flips == nil {
		c.flips = make([]flips, len(w.guards))
	}
	w.machine.Eval(t, s.step.From, w.values)
	for i := range w.guards {
		if w.ignored[i] || !w.differs(i) {
			continue
		}
		f, g := &c.flips[i], s.system.guards[w.guards[i]]
		f.last, f.gap = t, (t-f.last)/s.span
		if f.count++; f.gap > chatterGap || g.inEvent && f.gap > eventGap {
			f.count, f.size = 0, s.sizeOf(g.formula)
		}
		if f.count >= chatterFlips {
			c.ripe = append(c.ripe, i)
		}
	}
}

// sizeOf is the size of what a guard compares, over the step just taken.
func (s *Solver) sizeOf(guard *dsl.Expr) (size float64) {
	for _, state := range [][]float64{s.step.From, s.step.To} {
		eval := dsl.Point{Parameters: s.control.Parameters, State: state, Time: s.step.Start}.Evaluator()
		for _, side := range guard.Args {
			size = max(size, math.Abs(eval(side)))
		}
	}
	return size
}

// calm puts an end to chatter.
func (s *Solver) calm() {
	c, w, m := &s.chatter, &s.control.crossed, s.system
	if len(c.ripe) == 0 {
		return
	}
	widths := map[*dsl.Expr]float64{}
	for _, i := range c.ripe {
		g := s.system.guards[w.guards[i]]
		where := prose.Text(m.place(g.source.Span))
		if g.inEvent {
			if !c.sampling {
				s.Warnings = append(s.Warnings, prose.New("simulate.zeno", where, number(s.time(s.step.Start)), number(s.span/samples)))
			}
			w.ignored[i], c.sampling = true, true
			continue
		}
		size := c.flips[i].size
		if !finite(size) || size < Smallest {
			size = 1
		}
		if len(widths) == 0 && s.system == s.base && !isKink(g.source) {
			s.Warnings = append(s.Warnings, prose.New("simulate.sliding", where, number(s.time(s.step.Start))))
		}
		switch {
		case s.fixed(): // it cannot follow a ramp, so it steps across the jump
			size = 0
		case c.flips[i].gap > instantGap:
			size *= ringingWidth
		}
		widths[g.source] = size * min(max(s.options.RelTol, 1e-10), 1e-6)
	}
	c.ripe = nil
	if len(widths) > 0 {
		c.flips, s.race = nil, race{}
		s.adopt(s.system.softened(widths))
		s.control.settle(s.step.Start, s.step.From)
	}
}
