package branch

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
)

// crossing is a special point on a path.
type crossing struct {
	Point
	path     *path
	node     *curve.Node
	share    float64 // of its step
	invaders []int   // the block whose growth rate is zero, at the boundary
	rising   bool    // that rate rises with the parameter
	followed bool    // the cycles that are born here have been followed
}

// locate finds the special points, and makes each a node.
func (p *path) locate() (all []*crossing) {
	nodes, signs := []*curve.Node{p.Nodes[0]}, slices.Clone(p.Nodes[0].Tests)
	for i := 1; i < len(p.Nodes); i++ {
		a, b := p.Nodes[i-1], p.Nodes[i]
		var found []*crossing
		for k, rate := range b.Tests {
			if rate != 0 && signs[k] != 0 && (rate > 0) != (signs[k] > 0) {
				found = append(found, p.classify(a, b, k))
			}
			signs[k] = cmp.Or(rate, signs[k])
		}
		found = p.withFold(a, b, slices.DeleteFunc(found, func(c *crossing) bool { return c == nil }))
		slices.SortStableFunc(found, func(x, y *crossing) int { return cmp.Compare(x.share, y.share) })
		for _, c := range found {
			nodes = append(nodes, c.node)
		}
		all, nodes = append(all, found...), append(nodes, b)
	}
	p.Nodes = nodes
	return all
}

// find is the point between a and b at which a measured quantity is zero.
func (p *path) find(a, b *curve.Node, kind Type, quantity func(*curve.Node) float64) *crossing {
	c := &crossing{path: p}
	c.node, c.share = p.Zero(a, b, quantity)
	c.Point = Point{Type: kind, Value: p.axis.value(c.node.U()), State: p.load(c.node.Z)}
	return c
}

// classify locates the zero of growth rate k. It is nil for the second of a complex pair.
func (p *path) classify(a, b *curve.Node, k int) *crossing {
	c := p.find(a, b, Transcritical, func(n *curve.Node) float64 { return n.Tests[k] })
	jumps := math.Abs(c.node.Tests[k]) > 1e-3*math.Abs(a.Tests[k]-b.Tests[k])
	if k < len(p.blocks) {
		c.invaders, c.rising = p.blocks[k], (b.Tests[k] > 0) == (b.U() > a.U())
	}
	switch {
	case jumps:
		c.Type, c.invaders = NonSmooth, nil
	case c.invaders == nil:
		critical := p.inner()[k-len(p.blocks)]
		if imag(critical) < 0 {
			return nil
		}
		if imag(critical) > 1e3*math.Abs(real(critical)) {
			c.Type, c.Period = Hopf, 2*math.Pi/cmplx.Abs(critical)
		}
	}
	return c
}

// withFold accounts for a turn of the parameter between a and b. A real eigenvalue crosses zero at a fold,
// but only touches it where the branch turns as it passes through a pitchfork.
func (p *path) withFold(a, b *curve.Node, found []*crossing) []*crossing {
	inner := func(c *crossing) bool { return c.invaders == nil && c.Type != Hopf }
	if (a.Slope() > 0) == (b.Slope() > 0) {
		// Near the boundary an eigenvalue is as small as the vanishing compartments, and its sign is noise.
		return slices.DeleteFunc(found, func(c *crossing) bool { return inner(c) && math.Abs(a.Slope()) < 1e3*flat })
	}
	if max(math.Abs(a.Slope()), math.Abs(b.Slope())) < 1e-12 {
		return found
	}
	turn := p.find(a, b, Fold, (*curve.Node).Slope)
	rates := func(n *curve.Node) []float64 { return n.Tests[len(p.blocks):] }
	if !slices.ContainsFunc(found, inner) && !slices.Contains(rates(a), 0) && !slices.Contains(rates(b), 0) {
		turn.Type = Pitchfork
	}
	return append(slices.DeleteFunc(found, inner), turn)
}

// sameState compares the compartments that are present in a.
func sameState(a, b []float64, tolerance float64) bool {
	for i, x := range a {
		if x > 0 && math.Abs(x-b[i]) > tolerance*x {
			return false
		}
	}
	return true
}

// runsInto reports whether, at an end of the path, just those compartments vanish that a point lacks.
func (p *path) runsInto(c *crossing, end *curve.Node) bool {
	for k, i := range p.present {
		if vanishes := end.Tangent[k] < -1e-3; vanishes != (c.State[i] == 0) {
			return false
		}
	}
	return c.invaders != nil && slices.Contains(p.present, c.invaders[0]) && sameState(c.State, p.load(end.Z), 1e-2) &&
		p.axis.same(c.Value, p.axis.value(end.U()), 100*flat)
}

// join ties the ends of a path to the transcritical points that they run into.
func (p *path) join(points []*crossing) {
	for side, how := range p.Endings {
		end := p.End(side)
		for _, c := range points {
			if p.joins[side] != nil || how != curve.AtLimit && how != curve.Stuck || !p.runsInto(c, end) {
				continue
			}
			if p.joins[side], c.Direction = c, Backward; (end.Slope() < 0) == c.rising {
				c.Direction = Forward
			}
		}
	}
}

// invade finds the branch that leaves a transcritical point, where the invaders are few. The node may be nil.
func (c *crossing) invade() (*path, *curve.Node) {
	p := c.path
	p.load(c.node.Z)
	absent := slices.Sorted(slices.Values(slices.Concat(p.blocks...)))
	shifted, source := p.part(absent), make([]float64, len(absent))
	shift := 1e-9 * max(mat.Norm(shifted, 1), 1e-3)
	for k, i := range absent {
		if shifted.Set(k, k, shifted.At(k, k)-shift); slices.Contains(c.invaders, i) {
			source[k] = -1
		}
	}
	solver := dense.NewSolver(shifted)
	if solver == nil {
		return nil, nil
	}
	mode := solver.Solve(source) // one step of inverse iteration gives the null vector
	floats.Scale(1/floats.Norm(mode, math.Inf(1)), mode)
	if slices.Min(mode) < -1e-12 {
		return nil, nil
	}
	for _, size := range []float64{1e-5, 1e-8, 1e-11} {
		state := slices.Clone(c.State)
		for k, i := range absent {
			if mode[k] > 1e-14 {
				state[i] = mode[k] * size * cmp.Or(slices.Max(c.State), slices.Max(p.scales))
			}
		}
		next := p.newFace(state).newPath()
		z := next.encode(state, c.Value)
		n := next.Pinned(z, slices.Index(next.present, absent[floats.MaxIdx(mode)]))
		if n != nil && math.Abs(n.Slope()) > 1e-13 && p.axis.Low < n.U() && n.U() < p.axis.High {
			return next, n
		}
	}
	return nil, nil
}
