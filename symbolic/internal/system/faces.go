package system

import (
	"maps"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// MaxCompartments is the most that a System can have.
const MaxCompartments = 64

// monomial is a term of an equation, seen as the compartments that it needs.
type monomial struct {
	needs uint64
	sign  int
}

// Faces lists the sets of compartments that can be the empty ones at an
// equilibrium with the given totals: endemic ones, or those without disease.
// No face that holds an equilibrium is left out. The fullest come first.
func (s *System) Faces(totals []Total, endemic bool) [][]int {
	equations := lists.Map(s.Rates, func(rate poly.Frac) []monomial { return s.monomials(rate.Num()) })
	for _, total := range totals {
		equations = append(equations, s.monomials(total.Sum.Sub(total.Value).Num()))
	}
	var infected uint64
	for _, c := range s.Split.Infected {
		infected |= 1 << c
	}
	order := slices.Concat(s.Split.Infected, s.All(s.Split.Infected...))
	var faces [][]int
	var search func(depth int, zero, positive uint64)
	search = func(depth int, zero, positive uint64) {
		s.Space.Ring.Spend(int64(20 * len(equations)))
		switch {
		case endemic && zero&infected == infected, !endemic && positive&infected != 0:
		case slices.ContainsFunc(equations, func(terms []monomial) bool { return cannotVanish(terms, zero, positive) }):
		case depth == len(order):
			faces = append(faces, slices.DeleteFunc(s.All(), func(c int) bool { return zero&(1<<c) == 0 }))
		default:
			bit := uint64(1) << order[depth]
			search(depth+1, zero, positive|bit)
			search(depth+1, zero|bit, positive)
		}
	}
	search(0, 0, 0)
	slices.SortStableFunc(faces, func(a, b []int) int { return len(a) - len(b) })
	return faces
}

// cannotVanish reports whether the terms that may remain share one sign, and
// one of them does remain.
func cannotVanish(terms []monomial, zero, positive uint64) bool {
	sign, remains := 0, false
	for _, term := range terms {
		if term.needs&zero != 0 {
			continue
		}
		if term.sign == 0 || term.sign == -sign {
			return false
		}
		sign, remains = term.sign, remains || term.needs&^positive == 0
	}
	return remains
}

func (s *System) monomials(p poly.Poly) []monomial {
	groups := map[uint64][]poly.Poly{}
	var unsigned []monomial
	for _, term := range p.Terms() {
		var needs uint64
		signed := true
		for _, power := range term.Powers {
			switch variable := s.Space.Variables[power.Var]; {
			case variable.Kind == algebra.Compartment:
				needs |= 1 << power.Var
			case variable.HasState && variable.Expr.Name != "exp":
				signed = false // it may vanish on some faces only
			}
		}
		if signed {
			groups[needs] = append(groups[needs], s.Space.Ring.Term(term.Coef, term.Powers))
		} else {
			unsigned = append(unsigned, monomial{needs: needs})
		}
	}
	for _, needs := range slices.Sorted(maps.Keys(groups)) {
		unsigned = append(unsigned, monomial{needs, s.Space.Sign(s.Space.Ring.Sum(groups[needs]))})
	}
	return unsigned
}
