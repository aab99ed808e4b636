package ode

import (
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// A search bisects wherever interval arithmetic cannot rule out a flip. Since
// intervals can be too wide, it trusts the ends of short pieces once it has
// tried this many.
const (
	thoroughInTime = 5000
	thoroughInStep = 300
)

// watcher finds where guards first differ from their modes.
type watcher struct {
	watch
	firstMode int
	machine   *kernel.Machine
	ignored   []bool
	values    []float64
	ranges    []kernel.Interval
	point     []float64
	box       []kernel.Interval

	parameters   []float64
	step         *Step // nil in a search over time
	tries        int
	short, least float64
}

func newWatcher(s *System, w watch) watcher {
	n := len(w.guards)
	return watcher{
		watch: w, firstMode: s.parameters, machine: w.program.Machine(nil),
		ignored: make([]bool, n), values: make([]float64, n), ranges: make([]kernel.Interval, n),
	}
}

// update sets the modes to the guards, and reports whether any changed.
func (w *watcher) update(parameters []float64, t float64, y []float64) (changed bool) {
	if len(w.guards) == 0 {
		return false
	}
	w.parameters = parameters
	w.machine.SetParameters(parameters)
	w.machine.Eval(t, y, w.values)
	for i, g := range w.guards {
		changed = changed || w.differs(i)
		parameters[w.firstMode+g] = w.values[i]
	}
	return changed
}

// flip is the new value of a mode.
type flip struct {
	guard int
	mode  float64
}

// flips are the guards that differ from their modes.
func (w *watcher) flips(parameters []float64, t float64, y []float64) (flips []flip) {
	w.parameters = parameters
	w.machine.Eval(t, y, w.values)
	for i, g := range w.guards {
		if w.differs(i) {
			flips = append(flips, flip{g, w.values[i]})
		}
	}
	return flips
}

func (w *watcher) mode(i int) float64 { return w.parameters[w.firstMode+w.guards[i]] }

func (w *watcher) differs(i int) bool {
	return w.values[i] != w.mode(i) && !(math.IsNaN(w.values[i]) && math.IsNaN(w.mode(i)))
}

// firstInTime is the first time in (from, to] with a flip, or infinity.
func (w *watcher) firstInTime(parameters []float64, from, to float64) float64 {
	w.parameters, w.step, w.tries = parameters, nil, thoroughInTime
	w.short, w.least = (to-from)*0x1p-16, max(-from, to)*0x1p-100
	return w.search(from, to)
}

// firstInStep is the first fraction of a step with a flip, or infinity.
func (w *watcher) firstInStep(parameters []float64, step *Step) float64 {
	if w.point == nil {
		w.point, w.box = make([]float64, len(step.From)), make([]kernel.Interval, len(step.From))
	}
	w.parameters, w.step, w.tries = parameters, step, thoroughInStep
	w.short, w.least = 0x1p-4, 0x1p-52
	return w.search(0, 1)
}

func (w *watcher) search(a, b float64) float64 {
	if len(w.guards) == 0 {
		return math.Inf(1)
	}
	middle := a + (b-a)/2
	atom := b-a <= w.least || middle == a || middle == b
	w.tries--
	switch {
	case atom && w.flipped(b):
		return b
	case atom, w.tries < 0 && b-a <= w.short && !w.flipped(b), w.clear(a, b):
		return math.Inf(1)
	}
	if first := w.search(a, middle); !math.IsInf(first, 1) {
		return first
	}
	return w.search(middle, b)
}

func (w *watcher) flipped(x float64) bool {
	if w.step != nil {
		w.step.Interpolate(x, w.point)
		x = w.step.Time(x)
	}
	w.machine.Eval(x, w.point, w.values)
	for i := range w.guards {
		if !w.ignored[i] && w.differs(i) {
			return true
		}
	}
	return false
}

// clear reports whether no guard can flip between a and b.
func (w *watcher) clear(a, b float64) bool {
	if w.step != nil {
		w.step.enclose(a, b, w.box)
		a, b = w.step.Time(a), w.step.Time(b)
	}
	w.machine.Enclose(kernel.Interval{Low: a, High: b}, w.box, w.ranges)
	for i, r := range w.ranges {
		if mode := w.mode(i); !w.ignored[i] && (r.Low != mode || r.High != mode) {
			return false
		}
	}
	return true
}
