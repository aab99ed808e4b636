package branch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/orbit"
)

const maxPaths = 200

// problem is a diagram being computed.
type problem struct {
	*setting
	ranged
	other *ranged // a second parameter, whose coordinate stands before u, or nil
	notes
	budget orbit.Budget

	paths       []*path
	points      []*crossing
	cycles      [][]Cycle
	unstable    [][]Cycle
	cyclePoints []CyclePoint
	reached     []landing
}

// Follow computes the bifurcation diagram as varied, the node of a parameter or of a
// compartment whose initial value is meant, goes from low to high. The error is a
// prose.Note if the model has no such diagram.
func Follow(ctx context.Context, m *dsl.Model, varied *dsl.Expr, low, high float64) (*Diagram, error) {
	ranges := []Range{{Varied: varied, Low: low, High: high}}
	s, warnings, err := forEquilibria(ctx, m, maxCompartments, ranges)
	if err != nil {
		return nil, err
	}
	p := &problem{setting: s, ranged: s.ranges[0], notes: warnings}
	d := &Diagram{Model: s.core, Varied: ranges[0].Varied, Low: low, High: high, Least: p.axis.from, Infected: p.infected, Complete: true}
	if err := p.explore(ctx, d); err != nil {
		return nil, err
	}
	p.followCycles(ctx)
	for _, path := range p.paths {
		d.Branches = append(d.Branches, path.branch())
		p.warn(path.looseEnds()...)
	}
	slices.SortStableFunc(d.Branches, func(a, b Branch) int {
		return cmp.Or(len(a.Present)-len(b.Present), slices.Compare(a.Present, b.Present))
	})
	for _, c := range p.points {
		c.Kind, c.R0 = p.kind(c.path.present), math.NaN()
		if r0, err := numeric.R0(ctx, p.modelAt(c.Value)); err == nil {
			c.R0 = r0.Value
		}
		d.Points = append(d.Points, c.Point)
	}
	d.Cycles, d.UnstableCycles, d.CyclePoints, d.Warnings = p.cycles, p.unstable, p.cyclePoints, p.notes
	return d, ctx.Err()
}

func (p *problem) modelAt(value float64) *dsl.Model {
	p.parameters[p.varied] = value
	return p.current()
}

// at is a value of the parameter, for a sentence.
func (p *problem) at(value float64) prose.Part { return prose.Math(p.equals(p.varied, value)) }

func (p *problem) followCycles(ctx context.Context) {
	p.budget.Left = orbitBudget
	for _, c := range p.points {
		if c.Type != Hopf {
			continue
		}
		if h := c.path.newCentre(c.path.load(c.node.Z), 2*math.Pi/c.Period); h != nil {
			if c.Lyapunov, c.Direction = h.lyapunov(); !c.followed {
				p.followFromHopf(ctx, c, h)
			}
		}
	}
	for _, path := range p.paths {
		path.followFromFocus(ctx)
	}
}

// branch is the path as a result, from its lower end.
func (p *path) branch() Branch {
	nodes, joins := slices.Clone(p.Nodes), p.joins
	if nodes[0].U() > nodes[len(nodes)-1].U() {
		slices.Reverse(nodes)
		slices.Reverse(joins[:])
	}
	b := Branch{Kind: p.kind(p.present), Present: p.present}
	for i, verdict := range verdicts(nodes) {
		b.Samples = append(b.Samples, Sample{p.axis.value(nodes[i].U()), p.load(nodes[i].Z), verdict})
	}
	for side, i := range []int{0, len(nodes) - 1} {
		if c := joins[side]; c != nil {
			b.Samples[i].Value, b.Samples[i].State = c.Value, c.State
		}
	}
	return b
}

// verdicts judges each step by the sum of the growth rates at its ends, which are never of opposite signs.
// A rate that is lost in rounding takes the sign that it has nearby.
func verdicts(nodes []*curve.Node) []numeric.Stability {
	signs := make([]float64, len(nodes[0].Tests))
	for _, n := range slices.Backward(nodes) {
		for k, rate := range n.Tests {
			signs[k] = cmp.Or(rate, signs[k])
		}
	}
	result := make([]numeric.Stability, len(nodes))
	for i := range nodes {
		from, to := nodes[max(min(i, len(nodes)-2), 0)], nodes[min(i+1, len(nodes)-1)]
		largest := math.Inf(-1)
		for k := range signs {
			signs[k] = cmp.Or(from.Tests[k]+to.Tests[k], signs[k])
			largest = max(largest, signs[k])
		}
		result[i] = []numeric.Stability{numeric.Stable, numeric.NonHyperbolic, numeric.Unstable}[1+cmp.Compare(largest, 0)]
	}
	return result
}
