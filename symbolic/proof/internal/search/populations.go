package search

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// level is a sum of compartments that is conserved, or tends to a constant.
type level struct{ sum, value poly.Frac }

// joined merges the groups that meet a set.
func (s *Search) joined(groups [][]int, set check.Face) (kept [][]int) {
	for _, members := range groups {
		if check.FaceOf(members...)&set == 0 {
			kept = append(kept, members)
		} else {
			set |= check.FaceOf(members...)
		}
	}
	kept = append(kept, s.members(set))
	slices.SortFunc(kept, slices.Compare)
	return kept
}

// holders is the set of compartments whose rates have a term of that shape.
func (s *Search) holders(shape poly.Frac) (set check.Face) {
	for j, terms := range s.terms {
		if !s.coefficient(terms, shape).IsZero() {
			set |= check.FaceOf(j)
		}
	}
	return set
}

// joinPopulations joins those between which individuals move in shares, which no single flow shows.
func (s *Search) joinPopulations() {
	for i, terms := range s.terms {
		for _, t := range terms {
			holders := s.holders(t.shape)
			if !t.linear() && slices.Contains(s.Infected, i) && s.coefficient(s.weighted(s.indicator(s.members(holders))), t.shape).IsZero() {
				s.Populations = s.joined(s.Populations, holders)
			}
			for _, j := range s.members(s.compartments(t.shape)) {
				together := func(members []int) bool { return slices.Contains(members, i) && slices.Contains(members, j) }
				if t.linear() && !slices.ContainsFunc(s.Populations, together) && s.positive(t.coef) && s.positive(s.coefficient(s.terms[j], t.shape).Add(t.coef).Neg()) {
					s.Populations = s.joined(s.Populations, check.FaceOf(i, j))
				}
			}
		}
	}
}

// stages parts a population into the sums within which infection moves individuals, as in each of several patches,
// and the compartments that it does not touch, such as larvae. It also counts the former.
func (s *Search) stages(population []int) (stages [][]int, touched int) {
	within := check.FaceOf(population...)
	for _, i := range s.members(within & check.FaceOf(s.Infected...)) {
		for _, t := range s.terms[i] {
			if !t.linear() && s.holders(t.shape)&within != check.FaceOf(i) {
				stages = s.joined(stages, s.holders(t.shape)&within)
			}
		}
	}
	others := s.members(within &^ check.FaceOf(slices.Concat(stages...)...))
	others = repeat(others, func(i int) bool { // to the stage that it comes from and does not return to, as travellers do
		for _, j := range slices.Concat(stages...) {
			if s.DFE[i].IsZero() && s.holders(s.x(j)).Has(i) && (len(stages) == 1 || !s.holders(s.x(i)).Has(j)) {
				stages = s.joined(stages, check.FaceOf(i, j))
				return true
			}
		}
		return false
	})
	return append(slices.Collect(slices.Chunk(others, 1)), stages...), len(stages)
}

// levels settles a population: patch by patch, as a whole, or stage by stage. Only mayRepel lets it be nonlinear.
func (d *descent) levels(population []int, mayRepel bool) (levels []level) {
	var stages [][]int
	patches := 0
	if d.DFE != nil {
		stages, patches = d.stages(population)
	}
	if patches < 2 || !d.settleStages(stages, mayRepel) {
		if value, ok := d.settle(population, mayRepel); ok {
			return []level{{d.Sum(population), value}}
		}
		if len(stages) < 2 || patches > 1 || !mayRepel || !d.crowded(population) || !d.settleStages(stages, true) {
			return nil
		}
	}
	for _, stage := range stages {
		value, _ := d.Sum(stage).Subs(d.At(0)) // a polynomial
		levels = append(levels, level{d.Sum(stage), value})
	}
	return levels
}

// crowded reports whether the size of a population has a nonlinear rate.
func (s *Search) crowded(population []int) bool {
	return slices.ContainsFunc(s.weighted(s.indicator(population)), func(t term) bool { return !t.linear() })
}

// population is the one that holds a compartment.
func (s *Search) population(i int) []int {
	return s.Populations[slices.IndexFunc(s.Populations, func(members []int) bool { return slices.Contains(members, i) })]
}

// breeders is some compartments if they arise only from themselves, and else their whole population.
func (s *Search) breeders(members []int) []int {
	if births, ok := s.Along(s.Sum(members), s.Rates).Subs(s.Outside(s.Whole() &^ check.FaceOf(members...))); ok && births.IsZero() {
		return members
	}
	return s.population(members[0])
}
