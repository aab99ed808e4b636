package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Dominates tries to prove that each equilibrium with support f that meets a condition is globally stable. It takes
// a Volterra function on that face, and adds a linear term for each competitor that is absent there.
func (s *Search) Dominates(f check.Face, given []check.Fact) bool {
	if s.attempt(smallWork, check.Holds{Face: f, Given: given, Goal: s.Int(1), Is: check.Impossible}) {
		return true
	}
	return s.Rational() && s.Seek(check.Regular) && s.within(largeWork, func() bool {
		samples := s.samples(f)
		if len(samples) == 0 {
			return false
		}
		for _, rich := range []bool{false, true} {
			if l, ok := s.volterra(s.reduce(reduced{face: f}, nil, nil), samples, rich); ok {
				l.Given = given
				return s.exclude(&l) && s.Argue(check.Dominance{Lyapunov: s.withInvariance(l)})
			}
		}
		return false
	})
}

// exclusion tries to prove that whichever equilibrium cannot be invaded is globally stable.
func (s *Search) exclusion() bool {
	const mostFaces = 8
	if !s.Seek(check.Faces) || len(s.Known.Live) < 2 || len(s.Known.Live) > mostFaces || len(s.Totals) > 0 || !s.Rational() || !s.Seek(check.Dissipative, check.Regular) {
		return false
	}
	healthy, ok := s.healthy(true)
	return ok && s.within(2*largeWork, func() bool {
		a := check.Exclusion{Healthy: healthy}
		for _, f := range s.Known.Live {
			if s.Shows(s.Where(f, s.Saturated(f)), s.Int(1), check.Impossible) {
				a.Invaded = append(a.Invaded, f)
			} else if !s.Dominates(f, s.Saturated(f)) {
				return false
			}
		}
		return s.Argue(a)
	})
}

// exclude weighs the absent compartments so that as many of their terms as can drop out of dL/dt, the nonlinear ones
// first. What is left must drain it.
func (s *Search) exclude(l *check.Lyapunov) bool {
	beyond := func(f poly.Frac) []term {
		on, _ := f.Subs(s.Outside(l.Face)) // zero if undefined: the checker has the last word
		return s.split(f.Sub(on))
	}
	excess := beyond(l.Derivative(s.Problem))
	rivals := s.members(s.rivals(excess, l.Face))
	rates := lists.Map(rivals, func(i int) []term { return beyond(s.Rates[i]) })
	all := slices.Concat(append(rates, excess)...)
	var rows, sides [][]poly.Frac
	for _, linear := range []bool{false, true} {
		for _, t := range all {
			row := lists.Map(rates, func(rate []term) poly.Frac { return s.coefficient(rate, t.shape) })
			if t.linear() == linear && len(rows) < len(rivals) && s.independent(append(slices.Clip(rows), row)) {
				rows, sides = append(rows, row), append(sides, []poly.Frac{s.coefficient(excess, t.shape).Neg()})
			}
		}
	}
	if len(rivals) == 0 || len(rows) < len(rivals) {
		return len(excess) == 0
	}
	weights, _ := poly.Solve(rows, sides) // the rows are independent
	l.Linear = s.zeros(len(s.State))
	for k, i := range rivals {
		l.Linear[i] = weights[k][0]
	}
	for _, t := range beyond(l.Derivative(s.Problem)) {
		l.Drains = append(l.Drains, check.Weighted{Weight: t.coef.Neg(), Of: t.shape})
	}
	return true
}

// rivals is the set of compartments outside f that bear on some terms, at any remove.
func (s *Search) rivals(terms []term, f check.Face) (set check.Face) {
	for _, t := range terms {
		set |= s.compartments(t.shape) &^ f
	}
	for range s.State {
		for _, i := range s.members(set) {
			set |= s.compartments(s.Rates[i]) &^ f
		}
	}
	return set
}

// independent tests rows by their Gram determinant.
func (s *Search) independent(rows [][]poly.Frac) bool {
	gram := s.square(len(rows))
	for i := range rows {
		for j := range rows {
			gram[i][j] = s.Dot(rows[i], rows[j])
		}
	}
	return !poly.Det(gram).IsZero()
}
