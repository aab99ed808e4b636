package check

import "github.com/epi-lang/epi/symbolic/internal/poly"

// New returns a checker that knows nothing yet.
func New(p *Problem) *Checker {
	c := &Checker{Problem: p, parameters: Everywhere().With(p.Admissible...), faces: map[Face]*Region{}}
	var signs, defined []Fact
	for _, v := range p.State {
		signs = append(signs, Fact{p.Ring.Var(v), NonNegative})
	}
	for _, d := range p.Denominators() {
		defined = append(defined, Fact{d, NonZero})
	}
	c.orthant = c.parameters.With(append(signs, p.stateFacts(nil)...)...)
	c.states = c.orthant.With(defined...)
	return c
}

func (p *Problem) stateFacts(at map[int]poly.Frac) (facts []Fact) {
	for _, a := range p.Atoms {
		for _, f := range a.Facts {
			facts = append(facts, That(f.P.Subs(at), f.Is))
		}
	}
	for _, t := range p.Totals {
		facts = append(facts, That(subs(p.Dot(t.Weights, p.Vector()), at).Sub(t.Value), Zero))
	}
	return facts
}

// Parameters is the region of admissible parameters.
func (c *Checker) Parameters() *Region { return c.parameters }

// States is the region of admissible parameters and non-negative states at which the rates are defined.
func (c *Checker) States() *Region { return c.states }

// Equilibria is the region of admissible parameters and of equilibria with support f, in the Starred variables.
// For the empty Face, which stands for the DFE, it is that of the parameters.
func (c *Checker) Equilibria(f Face) *Region {
	if f == 0 {
		return c.parameters
	}
	if c.faces[f] == nil {
		c.faces[f] = c.parameters.With(c.equilibriumFacts(f)...)
	}
	return c.faces[f]
}

func (p *Problem) equilibriumFacts(f Face) (facts []Fact) {
	at := p.At(f)
	for i, v := range p.Starred {
		if f.Has(i) {
			facts = append(facts, Fact{p.Ring.Var(v), Positive})
		}
	}
	for _, d := range p.Denominators() {
		facts = append(facts, That(d.Subs(at), NonZero))
	}
	for _, i := range p.Kept() {
		if !p.Cornered(p.Rates[i]) { // a fact that is left out only enlarges the region
			facts = append(facts, That(p.Rates[i].Num().Subs(at), Zero))
		}
	}
	return append(facts, p.stateFacts(at)...)
}

// checkTotals confirms that the totals are conserved, and that each replaces a compartment that the others lack.
func (c *Checker) checkTotals() {
	for k, t := range c.Totals {
		require(c.Dot(t.Weights, c.Rates).IsZero(), "a total is not conserved")
		for j, other := range c.Totals {
			require(other.Weights[t.Eliminated].IsZero() == (j != k), "the totals are not independent")
		}
	}
}
