package ode

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// jumps carries derivatives across events and switches. If the time of one
// moves by dt, the derivatives gain rate*dt on the way in, go through the event
// as any change of the state does, and lose the new rate*dt on the way out.
type jumps struct {
	tangents
	rates, gaps, times *kernel.Machine
	rate               []float64
	gap, ahead         []float64 // each guard's gap and its derivatives; the same with the time moved
	due                []float64 // each event's time or period, and their derivatives
	moved              []float64
	delay, cause       []float64
}

// jumpPrograms are shared by all runs.
type jumpPrograms struct{ rates, gaps, times *kernel.Program }

func (s *System) compileJumps() *jumpPrograms {
	var gaps []*dsl.Expr
	for _, g := range s.guards {
		if gap := g.formula.Args[0]; g.formula.Calls(dsl.Stepwise) {
			gaps = append(gaps, gap)
		} else {
			gaps = append(gaps, dsl.Sub(gap, g.formula.Args[1]))
		}
	}
	d := s.tangents
	return &jumpPrograms{kernel.Compile(s.Smooth[:d.states]), kernel.Compile(d.follow(gaps, true)), kernel.Compile(d.follow(s.eventTimes(), false))}
}

func newJumps(s *System) *jumps {
	p, k := s.jumps(), len(s.By)
	return &jumps{
		tangents: s.tangents, rates: p.rates.Machine(nil), gaps: p.gaps.Machine(nil), times: p.times.Machine(nil),
		rate: make([]float64, s.tangents.states), moved: make([]float64, s.Size()), due: make([]float64, len(s.Events)*(k+1)),
		gap: make([]float64, len(s.guards)*(k+1)), ahead: make([]float64, len(s.guards)*(k+1)),
		delay: make([]float64, k), cause: make([]float64, k),
	}
}

// retime makes y's derivatives those at a time that moves by delay, or by nothing if that is nil.
func (c *Control) retime(t float64, y, delay []float64) {
	d, known := c.jumps, false
	for j := range d.by {
		change := -y[d.clock(j)]
		if delay != nil {
			change += delay[j]
		}
		if change == 0 {
			continue
		}
		if !known {
			d.rates.SetParameters(c.Parameters)
			d.rates.Eval(t, y, d.rate)
			known = true
		}
		floats.AddScaled(y[d.start(j):][:d.states], change, d.rate)
		y[d.clock(j)] += change
	}
}

// crossGuards flips, one at a time, the modes that the flow has reached.
func (c *Control) crossGuards(flips []flip, t float64, y []float64) {
	d, guards := c.jumps, len(c.system.guards)
	clear(d.cause)
	if len(flips) == 0 {
		return
	}
	d.rates.SetParameters(c.Parameters)
	d.rates.Eval(t, y, d.rate)
	d.gaps.SetParameters(c.inputs)
	d.gaps.Eval(t, y, d.gap)
	// The gaps' slopes in time are the first block's derivatives, if that holds the rates.
	copy(d.moved, y[:d.states])
	clear(d.moved[d.states:])
	d.gaps.Eval(t, d.moved, d.ahead)
	still := slices.Clone(d.ahead[guards:][:guards])
	copy(d.moved[d.start(0):], d.rate)
	d.moved[d.clock(0)] = 1
	d.gaps.Eval(t, d.moved, d.ahead)
	for _, f := range flips {
		for j := range d.cause {
			if d.cause[j] = -d.gap[(j+1)*guards+f.guard] / (d.ahead[guards+f.guard] - still[f.guard]); !finite(d.cause[j]) {
				d.cause[j] = 0 // the flow only touches the switch
			}
		}
		c.retime(t, y, d.cause)
		c.flip(f)
	}
}

// crossEvent prepares y for an event, which has a time of its own or else that of its cause.
func (c *Control) crossEvent(i int, t float64, y []float64) {
	d, events := c.jumps, len(c.held)
	if event := c.system.Events[i]; event.When == nil {
		for j := range d.delay {
			if d.delay[j] = d.due[(j+1)*events+i]; event.Every != nil {
				d.delay[j] *= t / d.due[i]
			}
		}
		c.retime(t, y, d.delay)
	} else if c.round == 0 {
		c.retime(t, y, d.cause)
	}
}
