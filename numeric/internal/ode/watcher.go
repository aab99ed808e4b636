package ode

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// A search bisects wherever interval arithmetic cannot rule out a flip. Since
// intervals can be too wide, it trusts the ends of short pieces once it has
// tried this many.
const (
	thoroughInTime = 5000
	thoroughInStep = 300
)

// watch is some gauges, compiled together.
type watch struct {
	gauges   []int
	subjects []*dsl.Expr
	program  *kernel.Program
}

// watcher finds where subjects first leave their bands.
type watcher struct {
	watch
	dials   []dial
	machine *kernel.Machine
	values  []float64
	ranges  []kernel.Interval
	point   []float64
	box     []kernel.Interval

	step  *Step // nil in a search over time
	tries int
	// Lengths of a piece: its ends may be trusted; a flip in it is the only one; it is a point.
	short, single, least float64
}

func newWatcher(w watch, dials []dial) watcher {
	n := len(w.gauges)
	return watcher{watch: w, dials: dials, machine: w.program.Machine(nil), values: make([]float64, n), ranges: make([]kernel.Interval, n)}
}

// firstInTime is the first time in (from, to] with a flip, or infinity.
func (w *watcher) firstInTime(from, to float64) float64 {
	w.step, w.tries = nil, thoroughInTime
	w.short, w.single, w.least = (to-from)*0x1p-16, 0, max(-from, to)*0x1p-100
	return w.search(from, to)
}

// firstInStep is the first fraction of a step with a flip, or infinity.
func (w *watcher) firstInStep(step *Step) float64 {
	if w.point == nil {
		w.point, w.box = make([]float64, len(step.From)), make([]kernel.Interval, len(step.From))
	}
	w.step, w.tries = step, thoroughInStep
	w.short, w.single, w.least = 0x1p-4, 0x1p-10, 0x1p-52
	if len(w.gauges) == 0 || w.excess(1) < 0 {
		return w.search(0, 1)
	}
	// Most flips are the only one in their step, and then one enclosure shows that none is earlier.
	flip := w.narrow(0, 1)
	if flip <= w.single {
		return flip
	}
	return min(flip, w.search(0, flip-w.single))
}

func (w *watcher) search(a, b float64) float64 {
	if len(w.gauges) == 0 {
		return math.Inf(1)
	}
	middle := a + (b-a)/2
	atom := b-a <= w.least || middle == a || middle == b
	w.tries--
	switch {
	case (atom || b-a <= w.single) && w.excess(b) >= 0:
		return w.narrow(a, b)
	case atom, w.tries < 0 && b-a <= w.short && w.excess(b) < 0, w.clear(a, b):
		return math.Inf(1)
	}
	if first := w.search(a, middle); !math.IsInf(first, 1) {
		return first
	}
	return w.search(middle, b)
}

// narrow finds the one flip in a piece, by the Illinois form of false position.
func (w *watcher) narrow(a, b float64) float64 {
	before, after := w.excess(a), w.excess(b)
	for turn, kept := 0, 0; b-a > w.least && after > 0; turn++ {
		x := a + (b-a)*before/(before-after)
		if !(a < x && x < b) || turn > 8 && turn%2 == 0 {
			x = a + (b-a)/2
		}
		if x == a || x == b {
			break
		}
		if excess := w.excess(x); excess >= 0 {
			b, after, kept = x, excess, max(kept, 0)+1
		} else {
			a, before, kept = x, excess, min(kept, 0)-1
		}
		if kept > 1 {
			before /= 2
		} else if kept < -1 {
			after /= 2
		}
	}
	return b
}

// excess is how far a subject is past the first number outside its band. It is negative if all are inside.
func (w *watcher) excess(x float64) float64 {
	if w.step != nil {
		w.step.Interpolate(x, w.point)
		x = w.step.Time(x)
	}
	w.machine.Eval(x, w.point, w.values)
	excess := math.Inf(-1)
	for i, value := range w.values {
		d := &w.dials[w.gauges[i]]
		if past := max(below(d.band.Low)-value, value-above(d.band.High)); !math.IsNaN(past) {
			excess = max(excess, past)
		} else if !d.holds(value) {
			return math.Inf(1)
		}
	}
	return excess
}

// clear reports whether no guard can flip between a and b.
func (w *watcher) clear(a, b float64) bool {
	if w.step != nil {
		w.step.enclose(a, b, w.box)
		a, b = w.step.Time(a), w.step.Time(b)
	}
	w.machine.Enclose(kernel.Interval{Low: a, High: b}, w.box, w.ranges)
	for i, r := range w.ranges {
		if band := w.dials[w.gauges[i]].band; !(band.Low <= r.Low && r.High <= band.High) {
			return false
		}
	}
	return true
}
