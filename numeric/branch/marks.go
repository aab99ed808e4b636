package branch

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/steady"
)

// mark is a special point, as first found.
type mark struct {
	PlanePoint
	on   *locus
	node *curve.Node
}

// record gives a special point one set of values, whichever curve it is found on.
func (c *chart) record(l *locus, n *curve.Node, kind Type) *PlanePoint {
	found := &mark{PlanePoint{kind, l.values(n), l.load(n.Z)}, l, n}
	for _, old := range c.marked {
		if old.Type == kind && c.distance(old.Values, found.Values) < 1e-5 && sameState(old.State, found.State, 1e-2) {
			return &old.PlanePoint
		}
	}
	c.marked = append(c.marked, found)
	return &found.PlanePoint
}

func (c *chart) distance(a, b [2]float64) float64 {
	x, y := c.ranges[0].axis, c.ranges[1].axis
	return math.Hypot(x.coordinate(a[0])-x.coordinate(b[0]), y.coordinate(a[1])-y.coordinate(b[1]))
}

// branchOff starts the curve that leaves a special point, which may be too short for a line to have crossed it.
func (c *chart) branchOff(p *mark) {
	reached := func(kind Type) bool {
		return slices.ContainsFunc(c.loci, func(l *locus) bool {
			return l.kind == kind && (slices.Contains(slices.Collect(maps.Values(l.marks)), &p.PlanePoint) || c.onsetAt(l, 0) == p || c.onsetAt(l, 1) == p)
		})
	}
	switch {
	case p.Type == BogdanovTakens:
		for _, kind := range []Type{Fold, Hopf} {
			if !reached(kind) {
				c.trace(seed{kind: kind, state: p.State, values: p.Values, pins: []int{-1, -2, 0}})
			}
		}
	case p.Type == BackwardOnset && !reached(Fold):
		change, _, _ := p.on.nullVector(p.on.load(p.node.Z))
		if change == nil {
			return
		}
		size := math.Inf(1) // at which a present compartment would be gone
		for i, x := range p.State {
			if x > 0 {
				size = min(size, x/math.Abs(change[i]))
			} else if change[i] < 1e-12 {
				change[i] = 0
			}
		}
		state := dense.Along(p.State, change, 1e-4*min(size, slices.Max(p.State)))
		c.trace(seed{kind: Fold, state: state, values: p.Values, pins: []int{slices.Index(steady.Support(state), p.on.block[0])}})
	}
}

// onsetAt is the onset of backward bifurcation that an end of a fold curve runs into, or nil.
func (c *chart) onsetAt(l *locus, side int) *mark {
	end := l.End(side)
	for _, p := range c.marked {
		if p.Type == BackwardOnset && l.kind == Fold && l.Endings[side] != curve.AtEdge && l.Endings[side] != curve.Closed &&
			c.distance(p.Values, l.values(end)) < 1e-4+3*floats.Norm(drift(end), 2) && l.reach(end) < 0.05 {
			return p
		}
	}
	return nil
}

// tieEnds carries a curve on to where its compartments vanish, and warns of an end that has no reason.
func (c *chart) tieEnds(l *locus) {
	for side, how := range l.Endings {
		end := l.Nodes[side*(len(l.Nodes)-1)]
		if p := c.onsetAt(l, side); p != nil {
			joined := *end
			l.marks[&joined], l.Nodes = &p.PlanePoint, slices.Insert(l.Nodes, side*len(l.Nodes), &joined)
		} else if outwards := l.End(side); how == curve.AtLimit && l.marks[end] == nil && slices.Min(outwards.Tangent) < -0.1 && l.reach(end) < 1e-3 {
			// The parameters close in on their limit as fast as the compartments vanish.
			limit := *end
			limit.Z = dense.Along(end.Z, outwards.Tangent, -1/slices.Min(outwards.Tangent))
			l.Nodes = slices.Insert(l.Nodes, side*len(l.Nodes), &limit)
		} else if how == curve.Stuck && l.marks[end] == nil && l.Margin(end.Z) > 1e-3 {
			c.warn(prose.New("plane.stuck", c.where(l.values(end))))
		}
	}
}
