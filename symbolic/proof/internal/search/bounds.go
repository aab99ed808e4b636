package search

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func (s *Search) bounds() bool {
	return s.Known.Has(check.Bounded) || s.Seek(check.Invariant) && s.within(usualWork, func() bool { return s.Argue(check.Bounds{Groups: s.groups()}) })
}

// groups bounds whole populations where it can, else one more compartment at a time, else sums that never grow.
func (s *Search) groups() (groups []check.Group) {
	bounded := s.Conserved()
	take := func(g check.Group) {
		groups = append(groups, g)
		bounded |= s.compartments(s.Dot(g.Weights, s.Vector()))
	}
	next := func() bool {
		for _, members := range s.candidateGroups(bounded) {
			if g, ok := s.group(s.balanced(members, bounded, groups), bounded); ok {
				take(g)
				return true
			}
		}
		for _, i := range s.members(s.Whole() &^ bounded) {
			if g, ok := s.capped(i); ok {
				take(g)
				return true
			}
		}
		for _, members := range s.Populations {
			if check.FaceOf(members...)&^bounded != 0 && s.Shows(s.States(), s.Along(s.Sum(members), s.Rates), check.NonPositive) {
				take(check.Group{Weights: s.indicator(members)})
				return true
			}
		}
		return false
	}
	for bounded != s.Whole() {
		if !next() {
			break
		}
	}
	return groups
}

func (s *Search) candidateGroups(bounded check.Face) (whole [][]int) {
	var parts, rest [][]int
	for _, members := range s.Populations {
		population := check.FaceOf(members...)
		if population&^bounded == 0 {
			continue
		}
		if whole = append(whole, members); population&bounded != 0 {
			rest = append(rest, s.members(population&^bounded))
		}
		if living := s.returning(members); len(living) < len(members) && check.FaceOf(living...)&^bounded != 0 {
			rest = append(rest, living)
		}
		for _, i := range s.members(population &^ bounded) {
			parts = append(parts, s.members(population&bounded|check.FaceOf(i)))
		}
	}
	return slices.Concat(whole, parts, rest)
}

// balanced weighs the members by 1, and adds earlier groups whose losses pay for the members' nonlinear gains, as
// the killing of infected cells does for the growth of immune cells.
func (s *Search) balanced(members []int, bounded check.Face, earlier []check.Group) []poly.Frac {
	weights := s.indicator(members)
	for _, t := range s.weighted(weights) {
		if t.linear() || s.compartments(t.shape)&^bounded == 0 || !s.positive(t.coef) {
			continue
		}
		for _, g := range earlier {
			if loss := s.coefficient(s.weighted(g.Weights), t.shape).Neg(); s.positive(loss) {
				for i, w := range g.Weights {
					weights[i] = weights[i].Add(w.Mul(t.coef).Div(loss))
				}
				break
			}
		}
	}
	return weights
}

// group reads a differential inequality off the terms of a weighted sum's rate.
func (s *Search) group(weights []poly.Frac, bounded check.Face) (check.Group, bool) {
	terms := s.weighted(weights)
	g := check.Group{Weights: weights, Inflow: s.Int(0), Decay: s.zeros(len(weights))}
	for _, t := range terms {
		floor := t.shape.Den().Subs(s.Outside(0))
		if s.compartments(t.shape.Num().Frac())&^bounded == 0 && !s.Cornered(t.shape) && !floor.IsZero() && !s.positive(t.coef.Neg()) {
			g.Inflow = g.Inflow.Add(t.coef.Mul(t.shape.Num().Frac()).Div(floor))
		}
	}
	members := s.members(s.compartments(s.Dot(weights, s.Vector())))
	var peaks []poly.Frac
	for _, i := range members {
		linear, crowding := s.coefficient(terms, s.x(i)), s.coefficient(terms, s.x(i).Pow(2)).Neg()
		switch {
		case s.positive(linear.Neg()):
			g.Decay[i] = linear.Neg().Div(weights[i])
		case bounded.Has(i):
		case s.positive(crowding): // r x - c x^2 <= r^2/c - r x
			growth := gains(linear)
			g.Decay[i] = growth.Div(weights[i])
			if peak := growth.Pow(2).Div(crowding); !slices.ContainsFunc(peaks, peak.Equal) {
				peaks, g.Inflow = append(peaks, peak), g.Inflow.Add(peak)
			}
		default:
			return g, false
		}
	}
	some := slices.IndexFunc(g.Decay, func(d poly.Frac) bool { return !d.IsZero() })
	if some < 0 {
		return g, false
	}
	slack := s.Dot(weights, s.Rates).Neg()
	for _, i := range members {
		if g.Decay[i].IsZero() { // what is bounded already may be added to both sides
			g.Decay[i] = g.Decay[some]
			g.Inflow = g.Inflow.Add(g.Decay[i].Mul(weights[i]).Mul(s.x(i)))
		}
		slack = slack.Sub(g.Decay[i].Mul(weights[i]).Mul(s.x(i)))
	}
	return g, s.Shows(s.States(), slack.Add(g.Inflow), check.NonNegative)
}

// capped bounds a compartment that only loses once it is past its capacity.
func (s *Search) capped(i int) (check.Group, bool) {
	g := check.Group{Weights: s.indicator([]int{i}), Inflow: s.Int(0), Decay: s.zeros(len(s.State))}
	g.Decay[i] = s.coefficient(s.terms[i], s.x(i)).Neg()
	for _, level := range s.capacities(i) {
		beyond := s.States().With(check.That(s.x(i).Sub(level), check.Positive))
		if g.Beyond = []poly.Frac{level}; s.positive(g.Decay[i]) && s.Shows(beyond, s.Rates[i].Add(g.Decay[i].Mul(s.x(i))), check.NonPositive) {
			return g, true
		}
	}
	return g, false
}

// gains keeps the positive terms of a numerator.
func gains(f poly.Frac) poly.Frac {
	var parts []poly.Poly
	for _, t := range f.Num().Terms() {
		if t.Coef.Sign() > 0 {
			parts = append(parts, f.Ring().Term(t.Coef, t.Powers))
		}
	}
	return poly.NewFrac(f.Ring().Sum(parts), f.Den())
}
