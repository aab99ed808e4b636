package search

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// reduced is the system on a face, where some totals have reached their levels.
type reduced struct {
	face   check.Face
	steps  []check.Limit
	levels []level           // of the populations
	fixed  []level           // of single compartments
	terms  [][]term          // nil for a compartment that a level replaces
	values map[int]poly.Frac // of those, and of the empty ones
}

// lyapunov tries to prove by a Lyapunov function that equilibria with support f are stable.
func (s *Search) lyapunov(f check.Face) bool {
	return s.once(fmt.Sprint("lyapunov", f), func() bool {
		s.Seek(check.Regular)
		s.Seek(check.Threshold)
		return s.Rational() && s.within(2*largeWork, func() bool {
			samples := s.samples(f)
			if len(samples) == 0 {
				return false
			}
			systems := s.reductions(f, false)
			for _, rich := range []bool{false, true} {
				for _, system := range systems {
					if s.within(usualWork, func() bool { return s.finish(s.volterra(system, samples, rich)) }) {
						return true
					}
				}
				for _, system := range systems {
					if !rich && s.within(usualWork, func() bool { return s.quadratic(system, samples) }) {
						return true
					}
				}
			}
			return false
		})
	})
}

// volterraByShares tries a Volterra function that makes use of a constant population.
func (s *Search) volterraByShares() bool {
	f, ok := s.onlyFace()
	return ok && f == s.Whole() && s.Rational() && s.once("shares", func() bool {
		return s.within(2*largeWork, func() bool {
			settled := lists.Filter(s.reductions(f, false), func(system reduced) bool { return system.levels != nil })
			return settled != nil && s.byPopulation(settled[0])
		})
	})
}

// reductions lists the ways to write the system: as it is; with constant totals put in; and with a
// compartment of each total replaced, the last first.
func (s *Search) reductions(f check.Face, countingTheDead bool) []reduced {
	d := descent{Search: s, region: s.States()}
	repeat(s.members(s.Whole()&^f), func(i int) bool { _, ok := d.settle([]int{i}, false); return ok })
	plain := s.reduce(reduced{face: f, steps: slices.Clone(d.steps)}, nil, nil)
	var levels []level
	for _, t := range s.Totals {
		levels = append(levels, level{s.Dot(t.Weights, s.Vector()), t.Value})
	}
	var fixed []level
	for _, members := range s.Populations {
		found := d.levels(members, f == s.Whole() && s.Known.Has(check.Regular) && s.Known.Has(check.Threshold))
		if found == nil && countingTheDead && !s.Along(s.Sum(members), s.Rates).IsZero() {
			found = d.withTheDead(members)
		}
		for _, l := range found {
			if len(l.sum.Vars()) == 1 && len(members) > 1 {
				fixed = append(fixed, l)
			} else {
				levels = append(levels, l)
			}
		}
	}
	systems := []reduced{plain}
	if len(levels) == 0 {
		return systems
	}
	settled := reduced{face: f, steps: d.steps, levels: levels, fixed: fixed}
	if systems = append(systems, s.reduce(settled, levels, nil)); len(s.Denominators()) > 0 {
		slices.Reverse(systems)
	}
	for _, rank := range []int{-1, 0, -2} {
		var replaced []int
		for _, l := range levels {
			members := s.members(s.compartments(l.sum) & f)
			if len(members) < 2 {
				return systems
			}
			replaced = append(replaced, members[(rank+len(members))%len(members)])
		}
		systems = append(systems, s.reduce(settled, levels, replaced))
	}
	return systems
}

func (s *Search) reduce(system reduced, levels []level, replaced []int) reduced {
	values, free := s.Outside(system.face), system.face&^check.FaceOf(replaced...)
	for _, l := range system.fixed {
		values[l.sum.Vars()[0]], free = l.value, free&^s.compartments(l.sum)
	}
	for k, i := range replaced {
		rest, _ := levels[k].value.Sub(levels[k].sum).Subs(s.Outside(system.face))
		values[s.State[i]] = s.x(i).Add(rest.Div(s.Diff(levels[k].sum, i)))
	}
	system.terms, system.values = make([][]term, len(s.State)), values
	for _, i := range s.members(free) {
		var summands []poly.Frac
		for _, t := range s.terms[i] {
			summand, _ := s.levelled(t.value(), levels).Subs(values) // zero if undefined: the checker has the last word
			summands = append(summands, summand)
		}
		system.terms[i] = s.split(summands...)
		if replaced == nil {
			system.terms[i] = s.shortened(s.uncrowded(system.terms[i], levels), levels)
		}
	}
	return system
}

// uncrowded puts the levels for the sums in terms such as c*N*S, the deaths from crowding.
func (s *Search) uncrowded(terms []term, levels []level) []term {
	for _, l := range levels {
		members := s.members(s.compartments(l.sum))
		for _, i := range members {
			crowding := s.coefficient(terms, s.x(i).Pow(2))
			for _, t := range s.split(l.value.Sub(l.sum).Mul(s.x(i)).Mul(crowding).Div(s.Diff(l.sum, i))) {
				terms = addTerm(terms, t)
			}
		}
	}
	return terms
}

// shortened puts the levels for the sums among some terms, as in births mu*N, where that leaves fewer. With hosts and
// vectors it always does so for the last compartment of each: to replace those instead would remove the vectors that bite.
func (s *Search) shortened(terms []term, levels []level) []term {
	for _, l := range levels {
		members := s.members(s.compartments(l.sum))
		for _, j := range members {
			always := len(levels) > 1 && j == members[len(members)-1]
			shorter := slices.Clone(terms)
			for _, t := range s.split(l.value.Sub(l.sum).Mul(s.coefficient(terms, s.x(j))).Div(s.Diff(l.sum, j))) {
				shorter = addTerm(shorter, t)
			}
			if (always || len(shorter) < len(terms)) && s.positive(s.coefficient(terms, s.x(j))) {
				terms = shorter
			}
		}
	}
	return terms
}

// levelled puts the levels for the sums in a denominator.
func (s *Search) levelled(f poly.Frac, levels []level) poly.Frac {
	_, factors := f.Den().Factor()
	for _, factor := range factors {
		for _, l := range levels {
			d := factor.P.Frac()
			first := s.members(s.compartments(l.sum))[0]
			flat := d.Add(s.Diff(d, first).Div(s.Diff(l.sum, first)).Mul(l.value.Sub(l.sum)))
			if s.Moves(d) && !s.Moves(flat) && !flat.IsZero() {
				f = f.Mul(d.Div(flat).Pow(factor.Exp))
			}
		}
	}
	return f
}

// core is the set of compartments that bear on the nonlinear terms of a cycle of infection. The others merely follow,
// as people do who catch a disease from animals and do not pass it on.
func (s *Search) core(system reduced) (core check.Face) {
	driving := s.Infected
	if s.Known.Has(check.Threshold) && len(s.Cycles()) > 0 {
		driving = slices.Concat(s.Cycles()...)
	}
	for i, row := range system.terms {
		if slices.ContainsFunc(row, func(t term) bool { return !t.linear() }) && slices.Contains(driving, i) {
			core |= check.FaceOf(i)
		}
	}
	for range system.terms {
		for _, i := range s.members(core) {
			for _, t := range system.terms[i] {
				core |= s.compartments(t.shape)
			}
		}
	}
	return core
}
