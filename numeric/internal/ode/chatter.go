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

// flips notices a switch that flips without end, as does the one in
// "distance while I > 100" once I is held at 100.
type flips struct {
	last, gap float64
	count     int
	size      float64 // of what it compares, when the flips began
	ignored   bool    // it is tested after each step, and no longer located
}

// countFlips is called at a stop, before the modes change.
func (c *Control) countFlips(reached []flip, t float64, y []float64) {
	for _, r := range reached {
		f, g := &c.flips[r.guard], &c.system.guards[r.guard]
		if f.ignored || c.before == nil || !c.system.gauges[g.gauge].onState {
			continue
		}
		f.last, f.gap = t, (t-f.last)/(c.until-c.from)
		if f.count++; f.gap > chatterGap || g.inEvent && f.gap > eventGap {
			f.count, f.size = 0, max(c.sizeOf(g.formula, t, y), c.sizeOf(g.formula, t, c.before))
		}
		if f.count >= chatterFlips {
			c.ripe = append(c.ripe, r.guard)
		}
	}
	c.before = nil
}

// sizeOf is the size of what a guard compares.
func (c *Control) sizeOf(guard *dsl.Expr, t float64, y []float64) (size float64) {
	eval := dsl.Point{Parameters: c.inputs, State: y, Time: t}.Evaluator()
	for _, side := range guard.Args {
		size = max(size, math.Abs(eval(side)))
	}
	return size
}

// calm puts an end to chatter.
func (s *Solver) calm() {
	c, m := s.control, s.system
	if len(c.ripe) == 0 {
		return
	}
	widths := map[*dsl.Expr]float64{}
	for _, i := range c.ripe {
		g := m.guards[i]
		where := prose.Text(m.place(g.source.Span))
		if g.inEvent {
			if !s.sampling {
				s.Warnings = append(s.Warnings, prose.New("simulate.zeno", where, number(s.time(s.step.Start)), number(s.span/samples)))
			}
			c.flips[i].ignored, s.sampling = true, true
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
		s.race = race{}
		s.adopt(s.system.softened(widths))
	}
	c.settle(s.step.Start, s.step.From)
}
