package symbolic

import (
	"math/bits"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// mostFactors bounds the factors whose signs are tried in every combination.
const mostFactors = 10

// signCases finds which signs the factors of some requirements must have for
// all of those to be met. A set of factors is a bit mask, and so is a
// case: the factors that are negative in it.
type signCases struct {
	factors []poly.Poly // those of unknown sign
	rows    []signRow
	cases   []uint // all that could not be ruled out
}

// signRow is one requirement: a sign times some factors.
type signRow struct {
	variable int
	factors  uint
	negative bool
}

func (r signRow) isPositiveIn(negatives uint) bool {
	return r.negative == (bits.OnesCount(r.factors&negatives)%2 == 1)
}

// signCasesOf is nil if the requirements have too many factors.
func (g *general) signCasesOf(required []requirement) *signCases {
	s := &signCases{}
	for _, r := range required {
		value, defined := g.space.Expand(r.value)
		if !defined || value.IsZero() {
			return nil
		}
		row := signRow{variable: r.variable}
		for _, p := range []poly.Poly{value.Num(), value.Den()} {
			unit, factors := p.Factor()
			row.negative = row.negative != (unit.Sign() < 0)
			for _, factor := range factors {
				if factor.Exp%2 == 0 {
					continue
				}
				if sign := g.space.Sign(factor.P); sign != 0 {
					row.negative = row.negative != (sign < 0)
					continue
				}
				if !slices.ContainsFunc(s.factors, factor.P.Equal) {
					s.factors = append(s.factors, factor.P)
				}
				row.factors ^= 1 << slices.IndexFunc(s.factors, factor.P.Equal)
			}
		}
		if s.rows = append(s.rows, row); len(s.factors) > mostFactors {
			return nil
		}
	}
	for negatives := range uint(1) << len(s.factors) {
		if lists.All(s.rows, func(r signRow) bool { return r.isPositiveIn(negatives) }) {
			s.cases = append(s.cases, negatives)
		}
	}
	g.ruleOut(s)
	return s
}

// signed is factor i, turned so that it is positive in the case.
func (s *signCases) signed(i int, negatives uint) poly.Poly {
	if negatives>>i&1 == 1 {
		return s.factors[i].Neg()
	}
	return s.factors[i]
}

// ruleOut drops the cases in which one sign contradicts another, and then, if
// few are left, those in which it contradicts the others together.
func (g *general) ruleOut(s *signCases) {
	const few = 4
	for i := range s.factors {
		for _, side := range []uint{0, 1 << i} {
			for j, factor := range s.factors {
				hasSide := func(c uint) bool { return c&(1<<i) == side }
				if i == j || !slices.ContainsFunc(s.cases, hasSide) {
					continue
				}
				if sign := g.signGiven(premises{s.signed(i, side)}, factor.Frac()); sign != 0 {
					s.cases = slices.DeleteFunc(s.cases, func(c uint) bool { return hasSide(c) && (c>>j&1 == 1) != (sign < 0) })
				}
			}
		}
	}
	if len(s.cases) > few || len(s.factors) < 3 {
		return
	}
	s.cases = slices.DeleteFunc(s.cases, func(c uint) bool {
		var all premises
		for i := range s.factors {
			all = append(all, s.signed(i, c))
		}
		for i, p := range all {
			if g.signGiven(slices.Delete(slices.Clone(all), i, i+1), p.Frac()) < 0 {
				return true
			}
		}
		return false
	})
}

// necessary lists the factors that have one sign in every case, the shortest first.
func (s *signCases) necessary() (all premises) {
	for i := range s.factors {
		if !slices.ContainsFunc(s.cases, func(c uint) bool { return (c^s.cases[0])>>i&1 == 1 }) {
			all = append(all, s.signed(i, s.cases[0]))
		}
	}
	slices.SortStableFunc(all, func(a, b poly.Poly) int { return a.Len() - b.Len() })
	return all
}

// open lists the coordinates that the necessary signs do not make positive,
// leaving out those that the ones before them do.
func (s *signCases) open() (variables []int) {
	var varying uint
	for _, c := range s.cases {
		varying |= c ^ s.cases[0]
	}
	var basis []uint
	for _, row := range s.rows {
		rest := row.factors & varying
		for _, earlier := range basis {
			rest = min(rest, rest^earlier)
		}
		if rest != 0 && row.variable != noCoordinate {
			basis, variables = append(basis, rest), append(variables, row.variable)
		}
	}
	return slices.Compact(variables)
}
