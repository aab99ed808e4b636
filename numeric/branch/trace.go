package branch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/curve"
)

const (
	maxNodes    = 5000 // each way from a start
	stepsAcross = 120
	// flat is the slope of u below which a branch that runs straight has reached the boundary or infinity.
	flat = 1e-7
)

// path is a branch as it is computed.
type path struct {
	*face
	curve.Path
	joins [2]*crossing // the transcritical point at each end
}

func (f *face) newPath() *path {
	p := &path{face: f}
	p.Path = curve.Path{
		Curve:   curve.Curve{Equations: f.equations, Box: []curve.Interval{f.axis.Interval}, Tolerance: 1e-11, Noise: 1e-6},
		Longest: p.longestStep, Least: curve.LeastStep, MaxNodes: maxNodes, Done: runsStraight,
	}
	return p
}

// trace follows the branch both ways from a node.
func (p *path) trace(ctx context.Context, start *curve.Node) {
	p.findBlocks(p.load(start.Z))
	p.Measure = p.growth
	start.Tests = p.growth(start)
	p.Trace(ctx, start)
	p.Refine()
}

// runsStraight is true once compartments vanish or grow without bound as the parameter settles.
func runsStraight(nodes []*curve.Node, length float64) bool {
	from, next := nodes[len(nodes)-2], nodes[len(nodes)-1]
	ratio := next.Slope() / from.Slope()
	fading := ratio > 0 && ratio < 0.9 || math.Abs(next.Slope()) < 1e-14
	return math.Abs(from.Slope()) < flat && fading && floats.Dot(from.Tangent, next.Tangent) > 1-1e-8 && length > 0.2 ||
		floats.Norm(next.Z, math.Inf(1)) > 600
}

// longestStep keeps a drawn branch smooth, but hurries where a compartment is too small to see.
func (p *path) longestStep(from *curve.Node) float64 {
	longest := min(p.axis.stride(from.U(), stepsAcross), 0.25) / math.Abs(from.Slope())
	for k, i := range p.present {
		share := math.Exp(from.Z[k]) / p.scales[i]
		if share > 2 {
			share = 1 / share
		}
		longest = min(longest, min(0.03/share, 1)/math.Abs(from.Tangent[k]))
	}
	return longest
}

// looseEnds says where the path stops for another reason than the range or a transcritical point.
func (p *path) looseEnds() (notes []prose.Note) {
	for side, how := range p.Endings {
		end, axis := p.End(side), p.axis
		where := p.at(axis.value(end.U()))
		switch {
		case p.joins[side] != nil || min(end.U()-axis.Low, axis.High-end.U()) < 100*flat:
		case how == curve.Stuck:
			notes = append(notes, prose.New("branch.stuck", where))
		case how == curve.AtLimit && slices.Max(end.Tangent) > 1e-3:
			notes = append(notes, prose.New("branch.unbounded", where))
		case how == curve.AtLimit:
			notes = append(notes, prose.New("branch.vanishes", where))
		}
	}
	return notes
}
