package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/sign"
)

// supports lists the sets of compartments that an endemic equilibrium may occupy.
func (s *Search) supports() bool {
	return s.within(largeWork, func() bool {
		supports := check.Supports{Feeds: s.feeds()}
		closed, ok := s.Closed(supports.Feeds)
		for _, f := range closed {
			if ok && s.Shows(s.Equilibria(f), s.Int(1), check.Impossible) {
				supports.Barren = append(supports.Barren, f)
			}
		}
		return s.Argue(supports)
	})
}

// burnout looks for compartments that only gain, as the recovered of a closed epidemic do.
func (s *Search) burnout() bool {
	var argument check.Burnout
	left := s.Whole()
	empties := func(i int) bool {
		for j, terms := range s.terms {
			terms = slices.DeleteFunc(slices.Clone(terms), func(t term) bool { return s.compartments(t.shape.Num().Frac())&^left != 0 })
			if !s.coefficient(terms, s.x(i)).IsZero() && lists.All(terms, func(t term) bool { return s.positive(t.coef) }) {
				argument.Feeds, left = append(argument.Feeds, check.Feed{From: check.FaceOf(i), To: j}), left&^check.FaceOf(i)
				return true
			}
		}
		return false
	}
	return len(s.Infected) > 0 && s.within(smallWork, func() bool { return len(repeat(s.Infected, empties)) == 0 && s.Argue(argument) })
}

func (s *Search) feeds() (feeds []check.Feed) {
	for i, rate := range s.Rates {
		rate, ok := rate.Subs(s.Outside(s.Whole() &^ check.FaceOf(i)))
		if !ok {
			feeds = append(feeds, check.Feed{To: i})
			continue
		}
		sources := []check.Face{0}
		for _, t := range s.terms[i] {
			sources = append(sources, s.compartments(t.shape.Num().Frac()))
		}
		for _, from := range sources {
			implied := func(f check.Feed) bool { return f.To == i && f.From&^from == 0 }
			if from.Has(i) || slices.ContainsFunc(feeds, implied) {
				continue
			}
			if s.Try(check.Fed{From: from, To: i}, s.oracle) == nil && !rate.IsZero() {
				feeds = append(feeds, check.Feed{From: from, To: i})
			}
		}
	}
	return feeds
}

// inCharts tries an argument in each chart of a region.
func (s *Search) inCharts(work int64, r *check.Region, argument func(chart []check.Step) check.Argument) bool {
	var charts []*sign.Chart
	s.within(largeWork, func() bool { charts = s.Prover.Charts(r); return true })
	for _, chart := range charts {
		finished := false
		if s.within(work, func() bool {
			ok := s.Argue(argument(chart.Steps))
			finished = true
			return ok
		}) {
			return true
		}
		if !finished { // the other charts are no smaller
			break
		}
	}
	return false
}

// Hurwitz tries to prove by the Routh-Hurwitz test that the equilibria with support f are stable where given holds.
func (s *Search) Hurwitz(f check.Face, given []check.Fact) bool {
	return s.inCharts(largeWork, s.Where(f, given), func(chart []check.Step) check.Argument {
		return check.RouthHurwitz{Linearized: check.Linearized{Face: f, Given: given, Chart: chart}}
	})
}

// Unstable tries to prove that the equilibria with support f are unstable where given holds.
func (s *Search) Unstable(f check.Face, given []check.Fact) bool {
	return s.within(largeWork, func() bool {
		for k, monic := range s.Factors(s.Jacobian(f, s.Kept())) {
			for index := 1; index < 2*len(monic)-2 || index == 1; index++ {
				if s.attempt(smallWork, check.Unstable{Linearized: check.Linearized{Face: f, Given: given}, Factor: k, Index: index}) {
					return true
				}
			}
		}
		return false
	})
}

// Holds tries to prove a sign, and failing that its contrapositive, whose changes of variables start elsewhere.
func (s *Search) Holds(claim check.Holds) bool {
	const mostDenied = 2
	if s.attempt(usualWork, claim) {
		return true
	}
	unmet := s.Unmet
	defer func() { s.Unmet = unmet }()
	for k := range min(len(claim.Given), mostDenied) {
		if s.attempt(smallWork, check.Contraposition{Holds: claim, Denied: k}) {
			return true
		}
	}
	return false
}

// shortHurwitz takes the Routh-Hurwitz test only if it can be written out.
func (s *Search) shortHurwitz(f check.Face) bool {
	const writtenTerms = 40
	exhausted := s.Exhausted
	defer func() { s.Exhausted = exhausted }()
	return s.within(2*smallWork, func() bool {
		chart := s.Prover.Charts(s.Equilibria(f))[0]
		jacobian := s.Jacobian(f, s.Kept())
		for _, row := range jacobian {
			for j := range row {
				row[j], _ = chart.Of(row[j]) // zero if undefined, which only misleads the search
			}
		}
		for _, monic := range s.Factors(jacobian) {
			if len(monic) > 4 || slices.ContainsFunc(append(poly.FirstHurwitz(monic, len(monic)-2), monic...), func(x poly.Frac) bool { return x.Num().Len() > writtenTerms }) {
				return false
			}
		}
		return s.Hurwitz(f, nil)
	})
}

func (s *Search) subcritical() bool {
	return s.Seek(check.Threshold) && s.Known.Generation.Power > 0 && s.Shows(s.Parameters(), s.Excess(), check.NonPositive) &&
		s.attempt(smallWork, check.Subcritical{})
}

func (s *Search) index() bool {
	steps, ok := s.healthy(false)
	return ok && s.Seek(check.Regular) && s.attempt(usualWork, check.Index{Healthy: steps})
}

func (s *Search) sameIndex() bool {
	_, one := s.onlyFace()
	steps, ok := s.healthy(false)
	if !one || !ok || !s.Seek(check.Regular) {
		return false
	}
	if !s.Smooth() {
		return s.attempt(usualWork, check.Index{Healthy: steps, Unique: true})
	}
	return s.inCharts(usualWork, s.Equilibria(s.Whole()), func(chart []check.Step) check.Argument {
		return check.Index{Healthy: steps, Unique: true, Chart: chart}
	})
}

// supercritical tries to prove that R0 > 1 at every endemic equilibrium.
func (s *Search) supercritical() bool {
	if !s.Seek(check.Threshold, check.Faces) {
		return false
	}
	g := s.Known.Generation
	if g.Power > 0 && s.attempt(usualWork, check.Supercritical{}) {
		return true
	}
	return len(g.Rows) > 1 && s.within(usualWork, func() bool {
		vectors := [][]poly.Frac{}
		for _, f := range s.Known.Live {
			at := s.At(f)
			var infected, z []poly.Frac
			for _, i := range s.Infected {
				infected = append(infected, at[s.State[i]])
			}
			for _, row := range g.Rows {
				z = append(z, s.Dot(g.V[row], infected)) // the new infections
			}
			vectors = append(vectors, z)
		}
		return s.Argue(check.Supercritical{Vectors: vectors})
	})
}
