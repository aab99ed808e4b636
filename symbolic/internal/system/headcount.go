package system

import (
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
)

// ByHeadCounts is a system that solves for the size of each population, in place
// of the forces of infection. That is the way where a total is in more than one
// force, or in births and deaths too: infection drops out of its equation.
func (s *System) ByHeadCounts(populations [][]int) *System {
	counted := *s
	counted.populations = populations
	return &counted
}

// headCounts makes an unknown of each population that has several compartments on the face.
func (s *System) headCounts(zero []int, reader *algebra.Reader) (counts []Force) {
	for k, group := range s.populations {
		sum := s.Space.Int(0)
		for _, c := range group {
			if !slices.Contains(zero, c) {
				sum = sum.Add(s.Space.Var(c))
			}
		}
		isFixed := func(t Total) bool { return slices.Contains(group, t.Eliminated) }
		if len(sum.Vars()) < 2 || slices.ContainsFunc(s.Totals, isFixed) {
			continue
		}
		name := "N"
		if len(s.populations) > 1 {
			name += strconv.Itoa(k + 1)
		}
		for s.Model.Lookup(name) != nil || slices.ContainsFunc(s.Totals, func(t Total) bool { return t.Name.Name == name }) {
			name += "_T"
		}
		for _, let := range s.Model.Lets {
			if value, defined := reader.Frac(let.Expr); defined && value.Equal(sum) && !s.Space.IsNumeric() {
				name = let.Name
			}
		}
		counts = append(counts, Force{s.Space.FreeVar(dsl.Symbol(name)), sum})
	}
	return counts
}

// inHeadCounts gives the equations with each count in place of a susceptible member, whose
// equation becomes that of the count. The count's definition then gives that member.
func (s *System) inHeadCounts(rates []poly.Frac, counts []Force) (equations []roots.Equation) {
	rates, owners, rest := slices.Clone(rates), s.All(), map[int]poly.Frac{}
	for _, count := range counts {
		members := count.Value.Vars()
		member := members[max(slices.IndexFunc(members, func(c int) bool { return !s.IsInfected(c) }), 0)]
		for _, c := range members {
			if c != member {
				rates[member] = rates[member].Add(rates[c])
			}
		}
		rest[member], owners[member] = s.Space.Var(count.Var).Sub(count.Value).Add(s.Space.Var(member)), count.Var
		equations = append(equations, roots.Equation{P: count.Value.Sub(s.Space.Var(count.Var)).Num(), Owner: member})
	}
	for c, rate := range rates {
		equations = append(equations, roots.Equation{P: rate.Num().Subs(rest).Num(), Owner: owners[c]})
	}
	return equations
}
