package curve

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// plane traces the zeros of a function of x and y, which also gives its gradient.
func plane(t *testing.T, f func(x, y float64) (value, byX, byY float64), start []float64, box ...Interval) *Path {
	p := &Path{Longest: func(*Node) float64 { return 0.2 }, Least: LeastStep, MaxNodes: 1000, Curve: Curve{
		Box: box, Tolerance: 1e-11, Noise: 1e-6,
		Equations: func(z []float64) ([]float64, *mat.Dense) {
			value, byX, byY := f(z[0], z[1])
			return []float64{value}, mat.NewDense(2, 2, []float64{byX, byY, 0, 0})
		},
		Measure: func(n *Node) []float64 { return []float64{(n.Z[0]-0.3)*(n.Z[0]-0.3) - 1e-7} },
	}}
	p.Trace(t.Context(), p.Pinned(start, -1))
	return p
}

func circle(x, y float64) (float64, float64, float64) { return x*x + y*y - 1, 2 * x, 2 * y }

func zeros(p *Path, quantity func(*Node) float64) (found []*Node) {
	for i, n := range p.Nodes[1:] {
		if quantity(n)*quantity(p.Nodes[i]) < 0 {
			zero, _ := p.Zero(p.Nodes[i], n, quantity)
			found = append(found, zero)
		}
	}
	return found
}

func TestACircleClosesAndTurnsTwice(t *testing.T) {
	p := plane(t, circle, []float64{0.9, 0.1}, Interval{-2, 2})
	turns := zeros(p, (*Node).Slope)
	if p.Endings != [2]Ending{Closed, Closed} || len(turns) != 2 || math.Abs(turns[0].U()-1) > 1e-12 || math.Abs(turns[1].U()+1) > 1e-12 {
		t.Errorf("endings %v, turns %v", p.Endings, turns)
	}
	if !p.Covers([]float64{-0.6, 0.8}) || p.Covers([]float64{-0.6, 0.801}) {
		t.Error("Covers is wrong")
	}
}

func TestEveryWallOfTheBoxEndsAPath(t *testing.T) {
	p := plane(t, circle, []float64{0.9, 0.1}, Interval{0.6, 2}, Interval{-0.6, 2})
	if low, high := p.End(0).Z, p.End(1).Z; p.Endings != [2]Ending{} || math.Hypot(low[0]-0.8, low[1]+0.6)+math.Hypot(high[0]-0.6, high[1]-0.8) > 1e-12 {
		t.Errorf("from %v to %v, endings %v", low, high, p.Endings)
	}
}

func TestACornerIsTurned(t *testing.T) {
	p := plane(t, func(x, y float64) (float64, float64, float64) { return y - 3*math.Abs(x), -math.Copysign(3, x), 1 }, []float64{1, 2}, Interval{-1, 3})
	if a, b := p.End(0).Z[0], p.End(1).Z[0]; math.Abs(a+1)+math.Abs(b-1) > 1e-9 {
		t.Errorf("from %v to %v", a, b)
	}
}

func TestRefiningPartsTwoCloseZeros(t *testing.T) {
	p := plane(t, circle, []float64{0.9, 0.1}, Interval{0, 2})
	if p.Refine(); len(zeros(p, func(n *Node) float64 { return n.Tests[0] })) != 2 {
		t.Error("the two zeros near x = 0.3 were not both found")
	}
}
