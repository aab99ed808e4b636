package ode

import (
	"container/heap"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// timer is when an event is next due.
type timer struct {
	event       int
	due, period float64
	count       int
}

func (r *timer) advance() {
	r.count++
	if r.due = math.Inf(1); r.period > 0 {
		r.due = Multiple(r.count, r.period)
	}
}

// timers is a heap of a fixed size, with the next that is due on top.
type timers []timer

func (q *timers) Len() int           { return len(*q) }
func (q *timers) Less(i, j int) bool { return (*q)[i].due < (*q)[j].due }
func (q *timers) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (*timers) Push(any)             {}
func (*timers) Pop() any             { return nil }

func (q timers) next() float64 {
	if len(q) == 0 {
		return math.Inf(1)
	}
	return q[0].due
}

// schedule sets the timers, and refuses an event that would recur more than maxFirings times.
func (c *Control) schedule(from float64, maxFirings int) error {
	s := c.system
	c.timers = c.timers[:0]
	for i := range s.Events {
		event, x := &s.Events[i], c.sheet.Value(s.board.times+i)
		next := timer{event: i, due: x}
		switch {
		case event.When != nil:
			continue
		case event.At != nil && !(x >= 0):
			return fmt.Errorf("%s: the event's time is %g, but a simulation starts at 0", s.place(event.Span), x)
		case event.At != nil:
		case !(x > 0):
			return fmt.Errorf("%s: the event's period is %g, but must be positive", s.place(event.Span), x)
		case (c.until-from)/x > float64(maxFirings):
			return fmt.Errorf("%s: an event every %g until %g takes more than the limit of %d steps", s.place(event.Span), x, c.until, maxFirings)
		default:
			next.period, next.count = x, max(int(from/x)-2, 0)
			next.advance()
		}
		for from > 0 && next.due <= from {
			next.advance()
		}
		c.timers = append(c.timers, next)
	}
	heap.Init(&c.timers)
	return nil
}

// due adds to the fired events those whose time has come or whose condition has turned true.
func (c *Control) due(t float64) []int {
	before := len(c.fired)
	for c.timers.next() <= t {
		c.fired = append(c.fired, c.timers[0].event)
		c.timers[0].advance()
		heap.Fix(&c.timers, 0)
	}
	for _, i := range c.touched {
		holds := c.sheet.Value(c.system.board.conditions+i) != 0
		if holds && !c.held[i] {
			c.fired = append(c.fired, i)
		}
		c.held[i] = holds
	}
	c.touched = c.touched[:0]
	slices.Sort(c.fired[before:])
	return c.fired[before:]
}

func (c *Control) apply(i int, t float64, y []float64) error {
	s := c.system
	assignments := s.Events[i].Assignments
	count := len(assignments) * (1 + len(s.By))
	if c.values = slices.Grow(c.values[:0], count)[:count]; c.jumps != nil {
		c.crossEvent(i, t, y)
	}
	if c.effects[i] == nil {
		c.effects[i] = s.effects[i].Machine(nil)
	}
	c.effects[i].SetParameters(c.Parameters)
	c.effects[i].Eval(t, y, c.values)
	for j, assignment := range assignments {
		target := assignment.Target
		switch {
		case !finite(c.values[j]):
			return prose.New("simulate.event-undefined", prose.Text(s.place(s.Events[i].Span)), prose.Math(target), number(t))
		case target.Op == dsl.OpParameter:
			c.Parameters[target.Index] = c.values[j]
			c.set(target.Index, c.values[j])
		default:
			y[target.Index] = c.values[j]
		}
		for k := range s.By {
			y[s.tangents.place(k, target.Op, target.Index)] = c.values[(k+1)*len(assignments)+j]
		}
	}
	c.update()
	return nil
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
