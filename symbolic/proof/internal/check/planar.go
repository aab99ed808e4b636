package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

func init() { method[Planar]("planar") }

// Planar shows that if R0 > 1, the one endemic equilibrium, known to be asymptotically stable, attracts every
// positive solution, where two compartments have equations of their own once some totals have settled.
//
// By the theorem of Poincaré and Bendixson, the projection of a limit set holds a closed orbit or an equilibrium.
// Dulac's criterion rules out the first. The states over a positive equilibrium of the plane are a convex invariant
// set, so they hold an endemic equilibrium, and Rest shows that the limit set does. What remains is solutions that
// tend to the DFE, which repels those with infection.
type Planar struct {
	Totals     []Limit
	Pair       [2]int
	Terms      [2][]poly.Frac // of the pair's rates, in the pair alone
	Multiplier poly.Frac
	Rest       []Limit // lead from the pair's values at the equilibrium to the others'
	Healthy    []Limit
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
	pair, infected := FaceOf(a.Pair[:]...), FaceOf(c.Infected...)
	c.use(Regular, Dissipative, Stable(c.onlyFace()), Exists, AtMostOne)
	require(a.Pair[0] != a.Pair[1] && pair&infected != 0, "the plane has no infected compartment")
	require(!slices.ContainsFunc(c.Known.Closed, func(f Face) bool { return (pair|infected)&^f != 0 }), "infection may persist on the boundary")
	for _, total := range a.Totals {
		for _, y := range total.Y {
			require(!slices.ContainsFunc(c.Starred, y.Has), "a total names the equilibrium")
			for i := range c.State {
				require(!c.Moves(c.Diff(y, i)), "a total is not linear") // or the plane's region might not be convex
			}
		}
	}
	settled, inside := c.follow(c.states, a.Totals, Decay), c.Occupied(c.Settled(c.orthant, a.Totals), pair)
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
	c.invades()
	c.pinned(c.follow(c.Healthy(), a.Healthy, Compare, Decay, Stationary), 0)
	c.give(Attracts)
}
