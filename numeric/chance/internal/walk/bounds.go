package walk

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// thinning is the state of the exact method.
//
// The upper bounds are rounded up to whole cells of one size, so that a candidate is chosen
// by one look into a table, however many reactions there are.
type thinning struct {
	bounded bool // the ranges and the cells are those of the present state
	cells   []cell
	owned   [][]int32 // where each reaction's cells are, by rank
	sure    []int32   // how many of them lie under its lower bound
	quantum float64   // the rate that a cell stands for
	aim     int       // the number of cells at which the quantum is chosen
	resize  bool      // the bounds no longer suit the quantum

	limits   []kernel.Interval // of the rates
	ranges   []kernel.Interval // of the formulas
	enclosed []bool
	box      []kernel.Interval
	result   [1]float64

	window, horizon float64 // bounds that depend on t hold until the horizon
	hasConditions   bool

	above, under uint64   // the packed counts
	windows      []window // by slot
	board        board
	clock        float64
	drawn        int64
	fired        []int64 // since the state was last read
	moved        []int32
	due          []int
}

type cell struct{ channel, rank int32 }

func newThinning(p *Plan, longest int) thinning {
	n := len(p.channels)
	return thinning{
		owned: make([][]int32, n), sure: make([]int32, n), limits: make([]kernel.Interval, n), fired: make([]int64, n), aim: max(8*n, 80),
		ranges: make([]kernel.Interval, len(p.formulas)), enclosed: make([]bool, len(p.formulas)), box: make([]kernel.Interval, longest),
		hasConditions: slices.ContainsFunc(p.conditions, func(k int) bool { return k >= 0 }),
	}
}

// centre chooses a count's range, which holds 0 only if that is all it holds.
// It has no room in a direction that no reaction takes.
func (r *Runner) centre(at int32) {
	s, widest := &r.slot[at], r.reach
	reach := float64(int64(0.005*s.x + 0.9*math.Sqrt(s.x)))
	if reach > widest {
		reach = widest
	}
	s.low, s.high = s.x-reach*r.ways[at].down, s.x+reach*r.ways[at].up
}

// narrow shrinks ranges to points. Bounds that held before still do.
func (r *Runner) narrow(slots []int32) {
	for _, at := range slots {
		s := &r.slot[at]
		s.low, s.high = s.x, s.x
	}
}

func (r *Runner) forget(c *channel) {
	if c.formula >= 0 {
		r.enclosed[c.formula] = false
	}
}

func (r *Runner) enclose(k int32) kernel.Interval {
	if !r.enclosed[k] {
		inputs := r.formulas[k].inputs
		for i, at := range inputs {
			r.box[i] = kernel.Interval{Low: r.slot[at].low, High: r.slot[at].high}
		}
		r.machines[k].Enclose(kernel.Interval{Low: r.t, High: min(r.horizon, r.end)}, r.box[:len(inputs)], r.ranges[k:k+1])
		r.enclosed[k] = true
	}
	return r.ranges[k]
}

// limit bounds a rate. One that may be negative is bounded in size, so that candidates find it out.
func (r *Runner) limit(c *channel) kernel.Interval {
	a, b, below, factor := &r.slot[c.a], &r.slot[c.b], &r.slot[c.below], r.slot[c.factor].x
	low, high := a.low*b.low, a.high*b.high
	if high != 0 && c.formula >= 0 {
		f := r.enclose(c.formula)
		if factor < 0 {
			f, factor = kernel.Interval{Low: -f.High, High: -f.Low}, -factor
		}
		low, high = low*f.Low, high*max(f.High, -f.Low)
	}
	if high == 0 {
		return kernel.Interval{}
	}
	return kernel.Interval{Low: low * factor / below.high, High: high * math.Abs(factor) / below.low}
}

// shorten halves the time for which bounds must hold, unless it is already an instant.
func (r *Runner) shorten() bool {
	span := min(r.horizon, r.end) - r.t
	if r.timed.formulas == nil || span <= 1e-13*max(r.t, 1e-6*r.end) {
		return false
	}
	r.window, r.horizon = span/2, r.t+span/2
	for _, f := range r.timed.formulas {
		r.enclosed[f] = false
	}
	return true
}

// bound renews a reaction's bounds and its cells.
func (r *Runner) bound(k int32) error {
	c := &r.channels[k]
	limits := r.limit(c)
	for narrowed := false; !isFinite(limits.High); narrowed = true {
		if narrowed && (c.formula < 0 || !r.formulas[c.formula].timed || !r.shorten()) {
			return r.badRate(int(k), limits.High)
		}
		r.narrow(c.inputs)
		r.forget(c)
		limits = r.limit(c)
	}
	if r.limits[k] = limits; r.resize || limits.High > r.quantum*float64(2*r.aim) {
		r.resize = true
	} else {
		r.allot(k)
	}
	return nil
}

func (r *Runner) allot(k int32) {
	limits, own, each := r.limits[k], r.owned[k], 1/r.quantum
	wanted := 0
	if r.sure[k] = 0; limits.High > 0 {
		if wanted = int(limits.High*each) + 1; limits.Low > 0 {
			r.sure[k] = int32(limits.Low * each)
		}
	}
	for len(own) < wanted {
		own = append(own, int32(len(r.cells)))
		r.cells = append(r.cells, cell{k, int32(len(own) - 1)})
	}
	r.owned[k] = own
	for rank := len(own) - 1; rank >= wanted; rank-- {
		last := r.cells[len(r.cells)-1]
		r.cells[own[rank]], r.owned[last.channel][last.rank] = last, own[rank]
		r.cells = r.cells[:len(r.cells)-1]
	}
	r.owned[k] = own[:wanted]
}

// prepare makes the bounds hold from now until a horizon.
func (r *Runner) prepare() error {
	if !r.bounded {
		for _, at := range r.watched {
			r.centre(at)
		}
		clear(r.enclosed)
		r.bounded, r.resize = true, true
		r.openWindow()
		for k := range r.channels {
			if err := r.bound(int32(k)); err != nil {
				return err
			}
		}
	} else if r.t >= r.horizon {
		r.openWindow()
		for _, k := range r.timed.channels {
			if err := r.bound(k); err != nil {
				return err
			}
		}
	}
	if r.hasConditions {
		r.guardConditions()
	}
	if n := len(r.cells); r.resize || n > 3*r.aim || n > 0 && 2*n < r.aim {
		total := 0.0
		for k, limits := range r.limits {
			total, r.owned[k] = total+limits.High, r.owned[k][:0]
		}
		r.cells, r.quantum, r.resize = r.cells[:0], max(total/float64(r.aim), 1e-300), false
		for k := range r.channels {
			r.allot(int32(k))
		}
	}
	return nil
}

// openWindow chooses a horizon before which the rates change too little with time to waste many candidates.
func (r *Runner) openWindow() {
	if r.horizon = math.Inf(1); r.timed.formulas == nil {
		return
	}
	r.window = min(2*r.window, r.end)
	r.horizon = r.t + r.window
	for _, f := range r.timed.formulas {
		r.enclosed[f] = false
	}
	for {
		waste, use := 0.0, 0.0
		for _, k := range r.timed.channels {
			c := &r.channels[k]
			if most := r.limit(c).High; most != 0 {
				f := r.enclose(c.formula)
				share := min((f.High-f.Low)/max(f.High, -f.Low), 1)
				waste, use = waste+most*share, use+most*(1-share)
			}
		}
		// An unbounded rate is left to bound, which may blame the counts instead.
		span := min(r.horizon, r.end) - r.t
		if !(waste*span > 4+float64(len(r.timed.channels))+0.25*use*span) || !isFinite(waste) || !r.shorten() {
			return
		}
	}
}

// guardConditions narrows the ranges and the horizon until no event's condition can change within them.
func (r *Runner) guardConditions() {
	for _, k := range r.conditions {
		for narrowed := false; k >= 0; narrowed = true {
			if truth := r.enclose(int32(k)); truth.Low == truth.High || narrowed && (!r.formulas[k].timed || !r.shorten()) {
				break
			}
			r.narrow(r.formulas[k].inputs)
			r.enclosed[k] = false
		}
	}
}
