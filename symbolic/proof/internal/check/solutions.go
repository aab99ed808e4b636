package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// What is known of all solutions.
const (
	Invariant   Finding = "solutions stay non-negative"
	Bounded     Finding = "solutions are bounded"
	Dissipative Finding = "solutions end up in one compact set"
	Regular     Finding = "solutions keep away from where a rate is undefined"
	Cooperative Finding = "the system is cooperative"
)

func init() {
	method[Inward]("inward")
	method[Cooperation]("cooperation")
	method[Bounds]("bounds")
	method[Regularity]("regularity")
}

// Inward shows that solutions stay non-negative: no compartment falls while it is empty (Nagumo's theorem).
type Inward struct{}

func (Inward) verify(c *Checker) {
	c.checkTotals()
	for i := range c.State {
		c.whileEmpty(i, c.states, NonNegative)
	}
	c.give(Invariant)
}

// whileEmpty demands a sign of the rate of compartment i, on the part of r where that compartment is empty.
func (c *Checker) whileEmpty(i int, r *Region, is Sign) {
	rate, ok := c.Rates[i].Subs(c.Outside(c.Whole() &^ FaceOf(i)))
	if !ok {
		return // the rates are undefined there
	}
	if c.Moves(rate.Den().Frac()) || len(c.Totals) > 0 || c.Cornered(rate) {
		r = r.With(Fact{c.Ring.Var(c.State[i]), Zero}, Fact{rate.Den(), NonZero})
	}
	c.need(Inflow, r, rate, is)
}

// Cooperation shows that no compartment hinders another, anywhere in the orthant.
type Cooperation struct{}

func (Cooperation) verify(c *Checker) {
	for i, rate := range c.Rates {
		for j := range c.State {
			if i != j {
				c.need(Routine, c.states, c.Diff(rate, j), NonNegative)
			}
		}
	}
	c.give(Cooperative)
}

// Group is a weighted sum W of compartments with dW/dt <= Inflow - sum of Decay[i] * Weights[i] * x[i].
type Group struct {
	Weights []poly.Frac
	Inflow  poly.Frac   // a polynomial in compartments that are known to be bounded
	Decay   []poly.Frac // nil if the claim is just dW/dt <= 0
	Beyond  []poly.Frac // constants; the claim is made only where W exceeds them
}

// Bounds shows that solutions are bounded, one group after another.
type Bounds struct{ Groups []Group }

// Conserved is the set of compartments that a total without negative weights bounds.
func (p *Problem) Conserved() (bounded Face) {
	for _, t := range p.Totals {
		var members Face
		for i, w := range t.Weights {
			if value, _ := w.Constant(); value.Sign() < 0 {
				members = 0
				break
			} else if value.Sign() > 0 {
				members |= FaceOf(i)
			}
		}
		bounded |= members
	}
	return bounded
}

func (b Bounds) verify(c *Checker) {
	c.use(Invariant)
	bounded, dissipative := c.Conserved(), true
	for _, g := range b.Groups {
		slack := c.Dot(g.Weights, c.Rates).Neg()
		if g.Decay == nil {
			dissipative = false
		} else {
			require(!c.Moves(g.Inflow.Den().Frac()), "an inflow is no polynomial")
			require(!slices.ContainsFunc(c.Atoms, func(a Atom) bool { return g.Inflow.Has(a.Var) }) && !c.Cornered(g.Inflow), "an inflow is no polynomial")
			require(subs(g.Inflow, c.Outside(bounded)).Equal(g.Inflow), "an inflow is not known to be bounded")
			c.defined(c.parameters, g.Inflow)
			slack = slack.Add(g.Inflow)
		}
		for i, w := range g.Weights {
			if w.IsZero() {
				continue
			}
			c.weight(w, c.parameters)
			if bounded |= FaceOf(i); g.Decay != nil {
				c.weight(g.Decay[i], c.parameters)
				slack = slack.Sub(g.Decay[i].Mul(w).Mul(c.Var(c.State[i])))
			}
		}
		large := c.states
		for _, level := range g.Beyond {
			c.weight(level, c.parameters)
			large = large.With(That(c.Dot(g.Weights, c.Vector()).Sub(level), Positive))
		}
		c.need(Slack, large, slack, NonNegative)
	}
	require(bounded == c.Whole(), "a compartment is in no group")
	if c.give(Bounded); dissipative {
		c.give(Dissipative)
	}
}

// weight demands that f be positive on r, and not depend on the state.
func (c *Checker) weight(f poly.Frac, r *Region) {
	require(!c.Moves(f), "a weight depends on the state")
	c.need(Weight, r, f, Positive)
}

// Regularity shows that bounded solutions keep away from where a denominator vanishes: each denominator either has
// no zero in the orthant, or is linear and grows wherever it is small.
type Regularity struct{}

func (Regularity) verify(c *Checker) {
	c.use(Bounded)
	require(!slices.ContainsFunc(c.Corners, func(k Corner) bool { return !k.Continuous }), "a rate jumps")
	for _, d := range c.Denominators() {
		sign := c.need(Routine, c.orthant, d.Frac(), NonNegative, NonPositive)
		if sign&Zero == 0 {
			continue
		}
		for i := range c.State {
			require(!c.Moves(c.Diff(d.Frac(), i)), "a denominator that can vanish is not linear")
		}
		growth, wanted := c.Along(d.Frac(), c.Rates), sign&^Zero
		if perHead, ok := growth.Num().Divide(d); ok {
			growth, wanted = poly.NewFrac(perHead, growth.Den()), Positive
		}
		c.need(Routine, c.orthant.With(Fact{d, Zero}), growth, wanted)
	}
	c.give(Regular)
}
