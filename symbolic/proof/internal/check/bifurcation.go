package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Forward is what CentreManifold shows.
const Forward Finding = "the bifurcation is forward"

func init() { method[CentreManifold]("centre-manifold") }

// CentreManifold shows that the bifurcation at R0 = 1 is forward (Castillo-Chavez and Song 2004, theorem 4.1).
type CentreManifold struct {
	Parameter   int
	Left, Right []poly.Frac // null vectors of the Jacobian at the DFE when R0 = 1, free of Parameter
}

// critical holds the parameters at which R0 = 1. Without a formula K must be irreducible, and I - K is then a
// singular M-matrix whose other leading minors are positive.
func (c *Checker) critical() *Region {
	g := c.Known.Generation
	if g.Power > 0 {
		return c.parameters.With(That(c.Excess(), Zero))
	}
	require(len(Blocks(g.K)) == 1, "K is reducible")
	var facts []Fact
	var leading []int
	gap := make([][]poly.Frac, len(g.K))
	for i, row := range g.K {
		for _, x := range row {
			if gap[i] = append(gap[i], x.Neg()); !x.IsZero() {
				c.need(Routine, c.parameters, x, Positive)
			}
		}
		gap[i][i], leading = gap[i][i].Add(c.Int(1)), append(leading, i)
		is := Positive
		if len(leading) == len(g.K) {
			is = Zero
		}
		facts = append(facts, That(poly.Det(lists.Principal(gap, leading)), is))
	}
	return c.parameters.With(facts...)
}

func (m CentreManifold) coefficients(p *Problem) (a, b poly.Frac, ok bool) {
	slope := p.Along(p.Dot(m.Left, p.Rates), m.Right)
	a, okA := p.Along(slope, m.Right).Subs(p.At(0))
	b, okB := slope.Subs(p.At(0))
	return a, b.Diff(m.Parameter), okA && okB
}

func (m CentreManifold) verify(c *Checker) {
	c.use(Threshold, DFEStable)
	require(!slices.Contains(c.Opaque, m.Parameter), "the parameter is within a function")
	critical, at := c.critical(), c.At(0)
	for i := range c.State {
		for _, x := range []poly.Frac{m.Left[i], m.Right[i]} {
			require(!c.Moves(x) && !x.Has(m.Parameter), "a null vector is not constant")
			c.defined(critical, x)
		}
		require(m.Left[i].IsZero() || slices.Contains(c.Infected, i), "the left null vector is not zero where it must be")
		c.need(Routine, critical, subs(c.Along(c.Rates[i], m.Right), at), Zero)
		c.need(Routine, critical, subs(c.Diff(c.Dot(m.Left, c.Rates), i), at), Zero)
		if c.DFE[i].IsZero() {
			c.need(Routine, critical, m.Right[i], NonNegative)
		}
	}
	for _, t := range c.Totals {
		c.need(Routine, critical, c.Dot(t.Weights, m.Right), Zero)
	}
	characteristic := poly.CharPoly(c.Known.Generation.Linear)
	c.need(Routine, critical, characteristic[len(characteristic)-2], Positive) // zero is a simple eigenvalue
	c.need(Routine, critical, c.Dot(m.Left, m.Right), Positive)
	a, b, ok := m.coefficients(c.Problem)
	require(ok, "a coefficient is undefined")
	c.need(Routine, critical, b, Positive)
	c.need(Main, critical, a, Negative)
	c.give(Forward)
}
