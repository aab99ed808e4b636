package ode

import (
	"cmp"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// guard is the value that a mode should have: a comparison, a floor or a ceil.
type guard struct {
	formula *dsl.Expr
	source  *dsl.Expr // what was locked
	inEvent bool
	gauge   int
	// Of a comparison, once it is written as its gauge's subject against a threshold:
	holdsAbove, tieIsAbove bool
}

// gauge is a formula that is compared with some thresholds, or rounded by one
// floor or ceil. No mode changes while it keeps to the band between the two
// nearest, so only that band is watched, however many thresholds there are.
type gauge struct {
	subject *dsl.Expr
	guards  []int
	onState bool // and not on time alone
}

// dial is the state of a gauge in one run.
type dial struct {
	band   kernel.Interval // NaN while the subject is
	edges  []edge          // ascending
	passed int             // how many of them the subject is at or above
	stale  bool            // the edges or the modes must be worked out anew
}

// edge is the least value of a subject that is above a guard's threshold.
type edge struct {
	at    float64
	guard int
}

// flip is the new value of a mode.
type flip struct {
	guard int
	mode  float64
}

func above(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }
func below(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

func (d *dial) holds(x float64) bool {
	return d.band.Low <= x && x <= d.band.High || math.IsNaN(x) && math.IsNaN(d.band.Low)
}

// turn moves a dial to a value of its subject, and adds to the control's flips those that follow.
func (c *Control) turn(k int, x float64) {
	d, guards := &c.dials[k], c.system.gauges[k].guards
	if formula := c.system.guards[guards[0]].formula; formula.Calls(dsl.Stepwise) {
		c.climb(d, guards[0], formula.Name == "floor", x)
		return
	}
	if d.stale = d.stale || math.IsNaN(d.band.Low) != math.IsNaN(x); d.stale {
		c.sortEdges(d, guards, x)
	}
	if math.IsNaN(x) {
		d.band = kernel.Interval{Low: x, High: x}
		return
	}
	for ; d.passed < len(d.edges) && d.edges[d.passed].at <= x; d.passed++ {
		c.place(d.edges[d.passed].guard, true)
	}
	for ; d.passed > 0 && d.edges[d.passed-1].at > x; d.passed-- {
		c.place(d.edges[d.passed-1].guard, false)
	}
	d.band = kernel.Interval{Low: math.Inf(-1), High: math.Inf(1)}
	watched := func(e edge) bool { return !c.flips[e.guard].ignored }
	if i := slices.IndexFunc(d.edges[d.passed:], watched); i >= 0 {
		d.band.High = below(d.edges[d.passed+i].at)
	}
	for _, e := range slices.Backward(d.edges[:d.passed]) {
		if watched(e) {
			d.band.Low = e.at
			break
		}
	}
}

// sortEdges also sets every mode. A comparison with NaN is false.
func (c *Control) sortEdges(d *dial, guards []int, x float64) {
	d.edges, d.passed, d.stale = d.edges[:0], 0, false
	for _, g := range guards {
		at := c.sheet.Value(g)
		if !c.system.guards[g].tieIsAbove {
			at = above(at)
		}
		if math.IsNaN(at) || math.IsNaN(x) {
			c.propose(g, 0)
			continue
		}
		if d.edges = append(d.edges, edge{at, g}); at <= x {
			d.passed++
		}
		c.place(g, at <= x)
	}
	slices.SortFunc(d.edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.at, b.at), a.guard-b.guard) })
}

func (c *Control) climb(d *dial, g int, floor bool, x float64) {
	mode := math.Ceil(x)
	d.band = kernel.Interval{Low: min(above(mode-1), mode), High: mode}
	if floor {
		mode = math.Floor(x)
		d.band = kernel.Interval{Low: mode, High: max(below(mode+1), mode)}
	}
	if c.flips[g].ignored {
		d.band = kernel.Interval{Low: math.Inf(-1), High: math.Inf(1)}
	}
	c.propose(g, mode)
}

func (c *Control) place(g int, isAbove bool) {
	mode := 0.0
	if isAbove == c.system.guards[g].holdsAbove {
		mode = 1
	}
	c.propose(g, mode)
}

func (c *Control) propose(g int, mode float64) {
	if old := c.inputs[c.system.parameters+g]; old != mode && (!math.IsNaN(old) || !math.IsNaN(mode)) {
		c.proposed = append(c.proposed, flip{g, mode})
	}
}

// Subjects are the formulas of the state that switches and events watch. They read what Smooth does.
func (s *System) Subjects() []*dsl.Expr { return s.crossed.subjects }

// Band is the range in which one of System.Subjects changes nothing.
func (c *Control) Band(i int) kernel.Interval { return c.dials[c.crossed.gauges[i]].band }
