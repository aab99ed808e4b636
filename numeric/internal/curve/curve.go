// Package curve follows the solutions of m equations in m + 1 unknowns, by Keller's pseudo-arclength continuation.
// The unknowns should be of about unit size, as logarithms are.
package curve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/newton"
)

const (
	maxNewtonSteps = 12
	leastCosine    = 0.98 // between the tangents at the ends of a step
	// LeastStep is the shortest step that a curve of full precision takes.
	LeastStep = 1e-10
)

// Node is a point of a curve.
type Node struct {
	Z, Tangent []float64
	Tests      []float64 // see Curve.Measure
}

// U is the last unknown, which by custom is a parameter.
func (n *Node) U() float64 { return n.Z[len(n.Z)-1] }

// Slope is the rate at which U changes along the curve.
func (n *Node) Slope() float64 { return n.Tangent[len(n.Z)-1] }

// Reversed is the same point, facing the other way.
func (n *Node) Reversed() *Node {
	back := *n
	back.Tangent = floats.ScaleTo(make([]float64, len(n.Z)), -1, n.Tangent)
	return &back
}

// Interval is the range of one unknown.
type Interval struct{ Low, High float64 }

// Curve is a set of equations, and how closely to follow their solutions.
type Curve struct {
	Equations        newton.Equations
	Box              []Interval // of the last unknowns
	Tolerance, Noise float64    // as in newton.Method
	// Measure, if not nil, gives the Tests of each node, just after Equations has seen it. A special point is a zero of one.
	Measure func(*Node) []float64
}

// bordered adds the equation of a plane on which z already lies.
func (c *Curve) bordered(z, normal []float64) ([]float64, *mat.Dense) {
	residual, jacobian := c.Equations(z)
	if jacobian != nil {
		jacobian.SetRow(len(normal)-1, normal)
	}
	return append(residual, 0), jacobian
}

// Correct finds the curve in the plane through guess with that normal, or returns nil.
// The tangent there points along the normal.
func (c *Curve) Correct(guess, normal []float64) *Node {
	z, method := slices.Clone(guess), newton.Method{Steps: maxNewtonSteps, Tolerance: c.Tolerance, Noise: c.Noise}
	if !method.Solve(func(z []float64) ([]float64, *mat.Dense) { return c.bordered(z, normal) }, z) {
		return nil
	}
	return c.nodeAt(z, normal)
}

// Pinned is Correct with unknown i held, which counts from the end if it is negative.
func (c *Curve) Pinned(guess []float64, i int) *Node {
	return c.Correct(guess, dense.Unit(len(guess), (i+len(guess))%len(guess)))
}

func (c *Curve) nodeAt(z, orientation []float64) *Node {
	_, jacobian := c.bordered(z, orientation)
	solver := dense.NewSolver(jacobian)
	if solver == nil {
		return nil
	}
	n := &Node{Z: z, Tangent: solver.Solve(dense.Unit(len(z), len(z)-1))}
	if floats.Scale(1/floats.Norm(n.Tangent, 2), n.Tangent); c.Measure != nil {
		n.Tests = c.Measure(n)
	}
	return n
}

// Between is the curve at a share of the way from a to b, or nil.
func (c *Curve) Between(a, b *Node, share float64) *Node {
	chord := dense.Difference(b.Z, a.Z)
	return c.Correct(dense.Along(a.Z, chord, share), chord)
}

// Zero is the node between a and b at which a quantity changes sign, and its share of the way.
// Where the curve is singular the search stops short, and the best node so far stands.
func (c *Curve) Zero(a, b *Node, quantity func(*Node) float64) (best *Node, at float64) {
	if best = a; math.Abs(quantity(b)) < math.Abs(quantity(a)) {
		best, at = b, 1
	}
	newton.Root(func(share float64) float64 {
		n := c.Between(a, b, share)
		if n == nil {
			return math.NaN()
		}
		best, at = n, share
		return quantity(n)
	}, 0, 1, quantity(a), quantity(b), c.Tolerance/10)
	return best, at
}

// Margin is how far inside the box z lies. It is negative outside.
func (c *Curve) Margin(z []float64) float64 {
	margin := math.Inf(1)
	for k, u := range z[len(z)-len(c.Box):] {
		margin = min(margin, u-c.Box[k].Low, c.Box[k].High-u)
	}
	return margin
}

// wall is the distance along the tangent to the edge of the box, and the outward normal there.
func (c *Curve) wall(from *Node) (reach float64, normal []float64) {
	reach = math.Inf(1)
	for k, interval := range c.Box {
		i, end := len(from.Z)-len(c.Box)+k, interval.High
		if from.Tangent[i] < 0 {
			end = interval.Low
		}
		if distance := (end - from.Z[i]) / from.Tangent[i]; distance < reach && math.Abs(from.Tangent[i]) > 1e-14 {
			reach, normal = distance, make([]float64, len(from.Z))
			normal[i] = math.Copysign(1, from.Tangent[i])
		}
	}
	return reach, normal
}

// Advance takes a step of at most that length, and suggests the next length.
// It stops at the edge of the box. The node is nil if no step longer than least succeeds.
func (c *Curve) Advance(from *Node, length, least float64) (next *Node, suggested float64, atEdge bool) {
	reach, outwards := c.wall(from)
	for ; length >= least; length /= 2 {
		normal := from.Tangent
		if atEdge = reach <= length; atEdge {
			normal, length = outwards, reach
		}
		guess := dense.Along(from.Z, from.Tangent, length)
		if next = c.Correct(guess, normal); next == nil {
			continue
		}
		cosine := floats.Dot(from.Tangent, next.Tangent)
		if cosine < leastCosine || floats.Distance(guess, next.Z, 2) > 0.2*length+c.Noise || c.Margin(next.Z) < -LeastStep {
			continue
		}
		if cosine > (3+leastCosine)/4 {
			length *= 2
		}
		return next, length, atEdge
	}
	return nil, 0, false
}

// turnCorner continues from just before a point at which the equations are not smooth, as at a min or a max.
func (c *Curve) turnCorner(from *Node) *Node {
	const hop = 10 * LeastStep
	beyond := c.nodeAt(dense.Along(from.Z, from.Tangent, hop), from.Tangent)
	if beyond == nil {
		return nil
	}
	for _, way := range []*Node{beyond, beyond.Reversed()} {
		next := c.Correct(dense.Along(way.Z, way.Tangent, 10*hop), way.Tangent)
		if next != nil && math.Abs(floats.Dot(next.Tangent, way.Tangent)) > 1-1e-6 && floats.Distance(next.Z, from.Z, 2) < 100*hop &&
			math.Abs(floats.Dot(next.Tangent, from.Tangent)) < leastCosine {
			return next
		}
	}
	return nil
}

// passes reports whether the curve goes through z between two neighbouring nodes.
func (c *Curve) passes(a, b *Node, z []float64) bool {
	chord := dense.Difference(b.Z, a.Z)
	share := floats.Dot(dense.Difference(z, a.Z), chord) / floats.Dot(chord, chord)
	if !(share >= -0.1 && share <= 1.1) || floats.Distance(dense.Along(a.Z, chord, share), z, 2) > 0.2*floats.Norm(chord, 2)+1e-6 {
		return false
	}
	on := c.Between(a, b, share)
	return on != nil && floats.Distance(on.Z, z, math.Inf(1)) < 10*c.Noise
}
