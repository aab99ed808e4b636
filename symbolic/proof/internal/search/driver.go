package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// driving lists the ways of writing the system that leave so many compartments at its core, the most infected first.
func (s *Search) driving(f check.Face, size int) []reduced {
	systems := lists.Filter(s.reductions(f, true), func(system reduced) bool { return len(s.members(s.core(system))) == size })
	healthy := func(system reduced) int { return len(s.members(s.core(system) &^ check.FaceOf(s.Infected...))) }
	slices.SortStableFunc(systems, func(a, b reduced) int { return healthy(a) - healthy(b) })
	return systems
}

// withTheDead serves a population whose deaths from the disease keep pace with one compartment, as with the
// recovered. Its size plus a multiple of that compartment then settles.
func (d *descent) withTheDead(members []int) []level {
	size := d.Sum(members)
	decay := d.coefficient(d.weighted(d.indicator(members)), d.x(members[0]))
	drift := func(x poly.Frac) (moving, fixed poly.Frac) {
		rate := d.Along(x, d.Rates).Sub(decay.Mul(x))
		fixed = d.Coefficient(rate, d.Int(1))
		return rate.Sub(fixed), fixed
	}
	deaths, births := drift(size)
	for _, i := range members[1:] {
		gains, supply := drift(d.x(i))
		if deaths.IsZero() || gains.IsZero() || decay.IsZero() || d.Moves(deaths.Div(gains)) {
			continue
		}
		weight := deaths.Div(gains).Neg()
		l := level{size.Add(weight.Mul(d.x(i))), births.Add(weight.Mul(supply)).Div(decay).Neg()}
		if d.take(scalar(check.Decay, l.sum.Sub(l.value), decay)) {
			return []level{l}
		}
	}
	return nil
}

func (s *Search) driver(system reduced) check.Driver {
	a := check.Driver{Totals: system.steps, Members: s.members(s.core(system))}
	for _, terms := range lists.Pick(system.terms, a.Members) {
		a.Terms = append(a.Terms, lists.Map(terms, term.value))
	}
	a.Rest = s.followers(a.Over(s.Checker), system.face)
	return a
}
