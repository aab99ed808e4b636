package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Majorant is F - V where each population is wholly in the compartment that is born into or first infected, as if
// nobody were vaccinated. It often bounds the infected rates where F - V does not. It is nil if it is no different.
func (s *Search) Majorant() [][]poly.Frac {
	if !s.Seek(check.Threshold) || !s.Rational() {
		return nil
	}
	naive := *s.Problem
	naive.DFE, naive.Totals = slices.Clone(s.DFE), nil
	var exposed check.Face
	for _, t := range slices.Concat(s.incidences()...) {
		exposed |= s.compartments(t.shape.Num().Frac())
	}
	for _, members := range s.Populations {
		if at := slices.IndexFunc(members, func(i int) bool { return exposed.Has(i) && !s.DFE[i].IsZero() }); at >= 0 {
			for _, i := range members {
				naive.DFE[i] = s.Int(0)
			}
			naive.DFE[members[at]] = s.Dot(s.indicator(members), s.DFE)
		}
	}
	majorant := naive.Jacobian(0, s.Infected)
	if slices.EqualFunc(slices.Concat(majorant...), slices.Concat(s.Known.Generation.Linear...), poly.Frac.Equal) {
		return nil
	}
	return majorant
}

// majorized compares the infected with the Majorant, which takes an assumption that makes it stable.
func (s *Search) majorized() bool {
	return s.Seek(check.Threshold, check.Regular) && s.within(usualWork, func() bool {
		majorant := s.Majorant()
		if majorant == nil || !s.positive(poly.Det(majorant).Mul(s.Int(-1).Pow(len(majorant)))) {
			return false
		}
		d := descent{Search: s, region: s.States()}
		d.capPopulations()
		return d.take(check.Limit{Kind: check.Compare, Y: lists.Pick(s.Vector(), s.Infected), A: majorant}) && d.recover(true) && s.Argue(check.Comparison{Steps: d.steps})
	})
}
