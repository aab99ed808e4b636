package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

func init() { method[Planar]("planar") }

// Planar shows that if R0 > 1, the one endemic equilibrium attracts every positive solution, where two compartments
// have equations of their own once some totals have settled.
//
// The flow is persistent, so limit sets lie inside the plane's region. Dulac's criterion leaves no closed orbit and no
// loop there. The states over an equilibrium of the plane are a convex invariant set, so they hold the endemic
// equilibrium, and Rest shows that no other solution among them is bounded. By the theorem of Poincaré and Bendixson
// it is globally asymptotically stable in the limit system, and so in the model (Thieme 1992).
type Planar struct {
	Totals     []Limit
	Pair       [2]int
	Terms      [2][]poly.Frac // of the pair's rates, in the pair alone
	Multiplier poly.Frac
	Rest       []Limit // lead from the pair's values at the equilibrium to the others'
}

func (a Planar) rate(p *Problem, k int) poly.Frac {
	return p.Dot(a.Terms[k], slices.Repeat([]poly.Frac{p.Int(1)}, len(a.Terms[k])))
}

// Divergence is that of the planar field times the multiplier.
func (a Planar) Divergence(p *Problem) poly.Frac {
	return p.Diff(a.Multiplier.Mul(a.rate(p, 0)), a.Pair[0]).Add(p.Diff(a.Multiplier.Mul(a.rate(p, 1)), a.Pair[1]))
}

// Over is the region of an endemic equilibrium and of the settled states that share its values of the pair.
func (a Planar) Over(c *Checker) *Region {
	r, at := c.Settled(c.states, a.Totals).With(c.equilibriumFacts(c.onlyFace())...), c.At(c.onlyFace())
	for _, i := range a.Pair {
		r = r.With(That(c.Var(c.State[i]).Sub(at[c.State[i]]), Zero))
	}
	return r
}

func (a Planar) verify(c *Checker) {
	pair := FaceOf(a.Pair[:]...)
	c.use(AtMostOne)
	require(a.Pair[0] != a.Pair[1] && pair&FaceOf(c.Infected...) != 0 && c.Smooth(), "the plane has no infected compartment")
	require(pair&^c.Enduring() == 0, "infection may persist on the boundary")
	for _, total := range a.Totals {
		require(total.Kind == Decay, "a total is not linear")
		for _, y := range total.Y {
			for i := range c.State {
				require(!c.Moves(c.Diff(y, i)), "a total is not linear") // or the plane's region might not be convex
			}
		}
	}
	settled, inside := c.settle(a.Totals, c.onlyFace()), c.Occupied(c.Settled(c.orthant, a.Totals), pair)
	for _, d := range c.Denominators() {
		c.need(Routine, inside, d.Frac(), Positive, Negative)
	}
	planar := []poly.Frac{a.rate(c.Problem, 0), a.rate(c.Problem, 1), a.Multiplier}
	for _, atom := range c.Atoms {
		planar = append(planar, c.Var(atom.Var)) // Over gives it one value at a state and at the equilibrium
	}
	for _, f := range planar {
		require(!slices.ContainsFunc(c.Starred, f.Has), "a formula names the equilibrium")
		for i := range c.State {
			require(pair.Has(i) || c.Diff(f, i).IsZero(), "a formula leaves the plane")
		}
		c.defined(inside, f)
	}
	for k, i := range a.Pair {
		c.defined(settled, planar[k])
		c.need(Routine, settled, c.Rates[i].Sub(planar[k]), Zero)
	}
	c.need(Main, inside, a.Divergence(c.Problem), Negative)
	c.pinned(c.follow(a.Over(c), a.Rest, Decay), c.onlyFace())
	c.give(Attracts)
}
