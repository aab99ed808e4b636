package curve

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/numeric/internal/dense"
)

// Ending says why a path stops.
type Ending uint8

// The endings.
const (
	AtEdge  Ending = iota // of the box
	AtLimit               // Path.Done said so
	Closed                // it has come back to its start
	Stuck
)

// Path is a stretch of a curve, and how to step along it.
type Path struct {
	Curve
	Longest  func(from *Node) float64                 // the longest step
	Least    float64                                  // the shortest step
	MaxNodes int                                      // each way from the start
	Done     func(nodes []*Node, length float64) bool // sees the nodes so far, and the next step's length

	Nodes   []*Node
	Endings [2]Ending
}

// Trace follows the curve both ways from a node.
func (p *Path) Trace(ctx context.Context, start *Node) {
	p.Nodes, p.Endings[1] = p.Walk(ctx, start)
	if p.Endings[0] = Closed; p.Endings[1] != Closed {
		var back []*Node
		back, p.Endings[0] = p.Walk(ctx, start.Reversed())
		for i, n := range back {
			back[i] = n.Reversed()
		}
		slices.Reverse(back)
		p.Nodes = append(back, p.Nodes[1:]...)
	}
}

// Walk follows the curve the way that a node faces.
func (p *Path) Walk(ctx context.Context, start *Node) ([]*Node, Ending) {
	nodes, length := []*Node{start}, 0.01
	for len(nodes) < p.MaxNodes && ctx.Err() == nil {
		from := nodes[len(nodes)-1]
		next, suggested, atEdge := p.Advance(from, min(length, p.Longest(from)), p.Least)
		if length = suggested; next == nil {
			if p.Margin(from.Z) < 10*p.Least {
				return nodes, AtEdge
			}
			if next, length = p.turnCorner(from), 1e-4; next == nil {
				break
			}
		}
		if len(nodes) > 8 && floats.Dot(next.Tangent, start.Tangent) > 0 && p.passes(from, next, start.Z) {
			return append(nodes, start), Closed
		}
		switch nodes = append(nodes, next); {
		case atEdge:
			return nodes, AtEdge
		case p.Done != nil && p.Done(nodes, length):
			return nodes, AtLimit
		}
	}
	return nodes, Stuck
}

// Refine adds nodes where a test turns back just short of zero, as it may cross twice between nodes.
func (p *Path) Refine() {
	const maxPasses = 12
	for range maxPasses {
		split := make([]bool, len(p.Nodes))
		for i := 1; i+1 < len(p.Nodes); i++ {
			for k, middle := range p.Nodes[i].Tests {
				before, after := p.Nodes[i-1].Tests[k]/middle, p.Nodes[i+1].Tests[k]/middle
				if middle != 0 && min(before, after) >= 1 && max(before, after) > 1.25 {
					split[i-1], split[i] = true, true
				}
			}
		}
		if !slices.Contains(split, true) || len(p.Nodes) > 2*p.MaxNodes {
			return
		}
		var nodes []*Node
		for i, n := range p.Nodes {
			if nodes = append(nodes, n); split[i] {
				if middle := p.Between(n, p.Nodes[i+1], 0.5); middle != nil {
					nodes = append(nodes, middle)
				}
			}
		}
		p.Nodes = nodes
	}
}

// Covers reports whether a solution lies on the path, which goes on straight past a limit.
func (p *Path) Covers(z []float64) bool {
	for i := 1; i < len(p.Nodes); i++ {
		if p.passes(p.Nodes[i-1], p.Nodes[i], z) {
			return true
		}
	}
	for side, how := range p.Endings {
		end := p.End(side)
		ahead := floats.Dot(dense.Difference(z, end.Z), end.Tangent)
		if floats.Distance(end.Z, z, 2) < p.Noise ||
			how == AtLimit && ahead > 0 && floats.Distance(dense.Along(end.Z, end.Tangent, ahead), z, 2) < 1e-3 {
			return true
		}
	}
	return false
}

// End is the first or last node, with its tangent pointing outwards.
func (p *Path) End(side int) *Node {
	if side == 0 {
		return p.Nodes[0].Reversed()
	}
	return p.Nodes[len(p.Nodes)-1]
}
