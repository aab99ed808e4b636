package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// barrier serves a step that bounds a formula. At its maximum on a compact invariant set, its rate is zero.
func (c *Checker) barrier(r *Region, l Limit) {
	for _, y := range l.Y {
		c.defined(r, y)
		c.need(Main, r.With(That(y, NonNegative)), c.Along(y, c.Rates), Negative)
	}
}

// squeeze serves Ceiling and Floor, where beyond is the sign of Y - Levels that is to be ruled out. Let m be the
// extreme of all the ratios Y/Levels on the set. If it is beyond 1, no Y in turn can attain it, as its rate there is
// not zero; so for the later ones, the earlier ratios are strictly short of m.
func (c *Checker) squeeze(r *Region, l Limit, beyond Sign) {
	require(len(l.Y) == len(l.Levels), "each sum needs a level")
	for i, y := range l.Y {
		c.weight(l.Levels[i], r)
		if c.defined(r, y); beyond == Negative {
			c.need(Routine, r, y, Positive)
		}
	}
	for i, y := range l.Y {
		c.need(Main, r.With(l.Extreme(i, beyond)...), c.Along(y, c.Rates), beyond.Flip())
	}
}

// Extreme says that the ratio of Y[i] to its level is beyond 1, and that no other is further.
func (l Limit) Extreme(i int, beyond Sign) []Fact {
	facts := []Fact{That(l.Y[i].Sub(l.Levels[i]), beyond)}
	for j, y := range l.Y {
		lead := l.Y[i].Div(l.Levels[i]).Sub(y.Div(l.Levels[j]))
		if j < i {
			facts = append(facts, That(lead, beyond))
		} else if j > i {
			facts = append(facts, That(lead, beyond|Zero))
		}
	}
	return facts
}

// invade demands that the Y be sums of the members, and that where those are empty, the Y stay so and have at least
// the linearisation A. As A is an irreducible Metzler matrix with det(-A) < 0, its left Perron vector weighs a sum
// that grows wherever it is small.
func (c *Checker) invade(r *Region, l Limit) {
	empty, total := r.With(c.Empty(l.Members)...), c.Int(0)
	require(len(l.Y) == len(l.A) && len(Blocks(l.A)) == 1, "the matrix is reducible")
	for i, y := range l.Y {
		members := slices.DeleteFunc(slices.Clone(l.Members), func(j int) bool { return !y.Has(c.State[j]) })
		require(y.Equal(c.Sum(members)), "a formula is no sum of the members")
		total = total.Add(y)
		require(subs(c.Along(y, c.Rates), c.Outside(c.Whole()&^FaceOf(l.Members...))).IsZero(), "the members arise from none")
		for j, x := range l.A[i] {
			require(!c.Moves(x), "a matrix depends on the state")
			if c.defined(c.parameters, x); i != j && !x.IsZero() {
				c.need(Routine, c.parameters, x, Positive)
			}
		}
		for _, j := range l.Members {
			c.need(Slack, empty, c.Diff(c.Along(y, c.Rates).Sub(c.Dot(l.A[i], l.Y)), j), NonNegative)
		}
	}
	require(c.Smooth() && total.Equal(c.Sum(l.Members)), "the sums do not hold each member once")
	c.need(Main, c.parameters, negatedDet(l.A), Negative)
}

// negatedDet is det(-a).
func negatedDet(a [][]poly.Frac) poly.Frac {
	if len(a)%2 == 1 {
		return poly.Det(a).Neg()
	}
	return poly.Det(a)
}

// Empty says that some compartments are.
func (p *Problem) Empty(members []int) (facts []Fact) {
	for _, i := range members {
		facts = append(facts, Fact{p.Ring.Var(p.State[i]), Zero})
	}
	return facts
}
