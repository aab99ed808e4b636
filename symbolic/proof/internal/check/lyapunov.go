package check

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Descends says that the equilibria with support f have a Lyapunov function.
func Descends(f Face) Finding { return Finding(fmt.Sprint("a Lyapunov function on ", f)) }

func init() {
	method[Lyapunov]("lyapunov")
	method[Attraction]("attraction")
}

// Lyapunov shows that an endemic equilibrium x* is asymptotically stable. With g(u) = u - 1 - ln u,
//
//	L     =  sum of Volterra[i] * x*[i] * g(x[i]/x*[i])  +  sum over Squares of Weight * (Of(x) - Of(x*))^2 / 2
//	dL/dt = -sum over Gaps of Weight * g(m)  -  sum over Losses of Weight * Of^2
//
// where each m is a product of powers of b(x)/b(x*), for b in Bases. In a Dominance, L also has the terms
// Linear[i] * x[i], and dL/dt has -Weight * Of for each of the Drains.
type Lyapunov struct {
	Face     Face
	Totals   []Limit     // sums that tend to constants; L is taken where they have reached them
	Volterra []poly.Frac // one weight a compartment, which may be zero
	Squares  []Weighted
	Bases    []poly.Poly
	Gaps     []Gap
	Losses   []Weighted
	LaSalle  []Limit // lead from dL/dt = 0 to L = 0
	Rest     []Limit // lead from L = 0 to x = x*

	Given  []Fact      // a condition on the equilibrium, in the Starred variables
	Linear []poly.Frac // one weight a compartment; zero but where the equilibrium is empty
	Drains []Weighted
}

// Weighted is a formula with a weight. That of a square may not depend on the state.
type Weighted struct{ Weight, Of poly.Frac }

// Gap is a term of the derivative.
type Gap struct {
	Weight poly.Frac
	Powers []int // one a base
}

// Logged is the set of compartments with a Volterra term.
func (l Lyapunov) Logged() (f Face) {
	for i, w := range l.Volterra {
		if !w.IsZero() {
			f |= FaceOf(i)
		}
	}
	return f
}

// Ratio is the argument m of a gap.
func (l Lyapunov) Ratio(p *Problem, gap Gap) poly.Frac {
	m, at := p.Int(1), p.At(l.Face)
	for j, b := range l.Bases {
		if gap.Powers[j] != 0 {
			star := b.Subs(at)
			require(!star.IsZero() && !b.IsZero(), "a base vanishes")
			m = m.Mul(b.Frac().Div(star).Pow(gap.Powers[j]))
		}
	}
	return m
}

// Pairs is the region of an equilibrium and of a state at which L is finite, and the totals have settled.
func (l Lyapunov) Pairs(c *Checker) *Region {
	r := c.Occupied(c.states, l.Logged()).With(c.equilibriumFacts(l.Face)...).With(c.placed(l.Face, l.Given)...)
	for _, total := range l.Totals {
		if total.Kind == Ceiling || total.Kind == Floor { // which the equations would not show plainly
			for _, f := range total.Facts(c.Problem) {
				r = r.With(That(f.P.Subs(c.At(l.Face)), f.Is))
			}
		}
	}
	return c.Settled(r, l.Totals)
}

// settle follows the steps by which some totals settle, on the way to an equilibrium with support f. If they are not
// linear, they keep it stable all the same: a solution that came from it would have a compact invariant closure, on
// which they hold.
func (c *Checker) settle(totals []Limit, f Face) *Region {
	for _, total := range totals {
		for _, x := range slices.Concat(total.Y, total.Levels, slices.Concat(total.A...)) {
			require(!slices.ContainsFunc(c.Starred, x.Has), "a total names the equilibrium")
		}
		if total.Kind != Decay {
			c.use(Regular)
			require(f == c.Whole(), "the equilibrium may lack a population")
		}
	}
	return c.follow(c.states, totals, ofLimitSets...)
}

// Deviations lists what vanishes where L does.
func (l Lyapunov) Deviations(p *Problem) (list []poly.Frac) {
	at := p.At(l.Face)
	for i, v := range p.State {
		if l.Logged().Has(i) || l.Linear != nil && !l.Linear[i].IsZero() {
			list = append(list, p.Var(v).Sub(at[v]))
		}
	}
	for _, square := range l.Squares {
		list = append(list, square.Of.Sub(subs(square.Of, at)))
	}
	return list
}

// positive demands that L be nowhere negative.
func (l Lyapunov) positive(c *Checker, equilibria *Region) {
	for _, w := range l.Volterra {
		if !w.IsZero() {
			c.weight(w, equilibria)
		}
	}
	for _, s := range l.Squares {
		require(!c.Moves(s.Of.Den().Frac()), "a square is no polynomial")
		c.defined(equilibria, s.Of)
		c.weight(s.Weight, equilibria)
	}
	for i, w := range l.Linear {
		if !w.IsZero() {
			require(!l.Face.Has(i), "a linear term does not vanish at the equilibrium")
			c.weight(w, equilibria)
		}
	}
}

// Derivative is dL/dt.
func (l Lyapunov) Derivative(p *Problem) poly.Frac {
	sum, at := p.Int(0), p.At(l.Face)
	for i, v := range p.State {
		if w := l.Volterra[i]; !w.IsZero() {
			sum = sum.Add(w.Mul(p.Int(1).Sub(at[v].Div(p.Var(v)))).Mul(p.Rates[i]))
		}
	}
	for _, s := range l.Squares {
		sum = sum.Add(s.Weight.Mul(s.Of.Sub(subs(s.Of, at))).Mul(p.Along(s.Of, p.Rates)))
	}
	if l.Linear != nil {
		sum = sum.Add(p.Dot(l.Linear, p.Rates))
	}
	return sum
}

// descends demands that dL/dt be as stated on r, and returns what holds where it is zero.
func (l Lyapunov) descends(c *Checker, r *Region) (still []Fact) {
	equilibria := c.Where(l.Face, l.Given)
	l.positive(c, equilibria)
	rest := l.Derivative(c.Problem)
	logs := slices.Repeat([]poly.Frac{c.Int(0)}, len(l.Bases))
	where := func(weight poly.Frac) *Region {
		if c.Moves(weight) {
			return r
		}
		return equilibria
	}
	term := func(weight, vanishing, size poly.Frac) {
		if c.need(Weight, where(weight), weight, NonNegative).Within(Positive) {
			still = append(still, That(vanishing, Zero))
		}
		rest = rest.Add(weight.Mul(size))
	}
	for _, gap := range l.Gaps {
		excess := l.Ratio(c.Problem, gap).Sub(c.Int(1))
		term(gap.Weight, excess, excess)
		for j := range logs {
			logs[j] = logs[j].Add(gap.Weight.Mul(c.Int(int64(gap.Powers[j]))))
		}
	}
	for _, loss := range l.Losses {
		c.defined(r, loss.Of)
		term(loss.Weight, loss.Of, loss.Of.Pow(2))
	}
	for _, drain := range l.Drains {
		c.need(Routine, r, drain.Of, NonNegative)
		term(drain.Weight, drain.Of, drain.Of)
	}
	for j, b := range l.Bases {
		c.need(Routine, r, b.Frac(), Positive, Negative)
		c.need(Routine, where(logs[j]), logs[j], Zero) // the logarithms cancel
	}
	c.need(Routine, r, rest, Zero)
	return still
}

func (l Lyapunov) verify(c *Checker) {
	require(l.Given == nil && l.Linear == nil, "the function is for some equilibria only")
	l.stabilizes(c)
	c.give(Stable(l.Face), Descends(l.Face))
	// Any other equilibrium with this support is a solution along which L is constant.
	if len(c.Known.Live) == 1 {
		c.give(AtMostOne)
	}
}

// The equilibrium is stable where L = 0, so it is stable although L may be only semi-definite (Iggidr, Kalitine and
// Outbib 1996); it attracts by LaSalle's principle; and the totals decay to where all that holds.
func (l Lyapunov) stabilizes(c *Checker) {
	c.use(Faces)
	require(slices.Contains(c.Known.Live, l.Face) && c.Rational(), "the support is not established")
	require(l.Logged()&^l.Face == 0 && len(l.Volterra) == len(c.State), "a Volterra term is for an empty compartment")
	if l.Face != c.Whole() {
		c.use(Invariant)
	}
	c.settle(l.Totals, l.Face)
	pairs := l.Pairs(c)
	invariant := c.follow(pairs.With(l.descends(c, pairs)...), l.LaSalle, Stationary)
	var level []Fact
	for _, d := range l.Deviations(c.Problem) {
		c.need(Routine, invariant, d, Zero)
		level = append(level, That(d, Zero))
	}
	c.pinned(c.follow(pairs.With(level...), l.Rest, Decay), l.Face)
}

// Attraction shows that if R0 > 1, the equilibrium of a Lyapunov function attracts every positive solution.
//
// Without Totals that is LaSalle's principle. With them, L decreases only within the limit set of a solution. If L
// is finite somewhere in that set, the set holds the equilibrium, which is asymptotically stable, and so nothing
// else. If not, the set is free of infection, and Healthy shows that it is the DFE, which repels; or without Healthy,
// persistence rules that out.
type Attraction struct{ Healthy []Limit }

func (a Attraction) verify(c *Checker) {
	c.use(Regular, Descends(c.onlyFace()))
	if l := c.Known.By(Descends(c.onlyFace())).Argument.(Lyapunov); len(l.Totals) > 0 && len(a.Healthy) == 0 {
		require(l.Logged()&^c.Enduring() == 0, "infection may persist on the boundary")
	} else if len(l.Totals) > 0 {
		require(!slices.ContainsFunc(c.Known.Closed, func(f Face) bool { return l.Logged()&^f != 0 }), "infection may persist on the boundary")
		c.invades()
		c.pinned(c.follow(c.Healthy(), a.Healthy, ofLimitSets...), 0)
	}
	c.give(Attracts)
}
