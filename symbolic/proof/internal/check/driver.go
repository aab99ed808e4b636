package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Driver is a few compartments that have equations of their own once some linear totals have settled.
//
// The flow is persistent, so limit sets lie where the Members are positive. The states over an equilibrium of theirs
// are a convex invariant set, so they hold the one endemic equilibrium, and Rest shows that no other solution among
// them is bounded. If that equilibrium is globally asymptotically stable for the Members, it therefore attracts every
// positive solution of the model (Thieme 1992).
type Driver struct {
	Totals  []Limit
	Members []int
	Terms   [][]poly.Frac // of the members' rates, in the members alone
	Rest    []Limit       // lead from the members' values at the equilibrium to the others'
}

// Field is the rate of each compartment, and zero for those that are no members.
func (a Driver) Field(p *Problem) []poly.Frac {
	field := slices.Repeat([]poly.Frac{p.Int(0)}, len(p.State))
	for k, i := range a.Members {
		field[i] = p.Dot(a.Terms[k], slices.Repeat([]poly.Frac{p.Int(1)}, len(a.Terms[k])))
	}
	return field
}

// Over is the region of an endemic equilibrium and of the settled states that share its values of the members.
func (a Driver) Over(c *Checker) *Region {
	r, at := c.Settled(c.states, a.Totals).With(c.equilibriumFacts(c.onlyFace())...), c.At(c.onlyFace())
	for _, i := range a.Members {
		r = r.With(That(c.Var(c.State[i]).Sub(at[c.State[i]]), Zero))
	}
	return r
}

// Inside is the convex region of the settled states at which some compartments are positive.
func (a Driver) Inside(c *Checker, positive Face) *Region {
	return c.Occupied(c.Settled(c.orthant, a.Totals), positive)
}

// drives demands all that Driver says, and that the field, piece by piece, and some formulas in the members be smooth Inside.
func (a Driver) drives(c *Checker, size int, positive Face, formulas ...poly.Frac) (inside *Region) {
	members, field := FaceOf(a.Members...), a.Field(c.Problem)
	c.use(AtMostOne)
	require(len(a.Members) == size && len(slices.Compact(slices.Sorted(slices.Values(a.Members)))) == size, "the compartments are too many or too few")
	require(members&FaceOf(c.Infected...) != 0, "no member is infected")
	require(positive&^c.Enduring() == 0, "infection may persist on the boundary")
	for _, total := range a.Totals {
		require(total.Kind == Decay, "a total is not linear")
		for _, y := range total.Y {
			for i := range c.State {
				require(!c.Moves(c.Diff(y, i)), "a total is not linear") // or the region might not be convex
			}
		}
	}
	settled, inside := c.settle(a.Totals, c.onlyFace()), a.Inside(c, positive)
	for _, d := range c.Denominators() {
		c.need(Routine, inside, d.Frac(), Positive, Negative)
	}
	for _, atom := range c.Atoms {
		formulas = append(formulas, c.Var(atom.Var)) // Over gives it one value at a state and at the equilibrium
	}
	own := func(r *Region, formulas []poly.Frac) {
		for _, f := range formulas {
			require(!slices.ContainsFunc(c.Starred, f.Has) && !c.Cornered(f), "a formula names the equilibrium, or has a corner")
			for i := range c.State {
				require(members.Has(i) || c.Diff(f, i).IsZero(), "a formula has other compartments than the members")
			}
			c.defined(r, f)
		}
	}
	for _, piece := range c.smoothings() {
		own(piece.within(inside, nil), piece.of(field))
		formulas = append(formulas, piece.sides...)
	}
	own(inside, formulas)
	for _, i := range a.Members {
		c.defined(settled, field[i])
		c.need(Routine, settled, c.Rates[i].Sub(field[i]), Zero)
	}
	c.pinned(c.follow(a.Over(c), a.Rest, Decay), c.onlyFace())
	return inside
}
