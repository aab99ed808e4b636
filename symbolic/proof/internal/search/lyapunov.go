package search

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// level is a sum of compartments that is conserved, or tends to a constant.
type level struct{ sum, value poly.Frac }

// reduced is the system on a face, where some totals have reached their levels.
type reduced struct {
	face  check.Face
	steps []check.Limit
	terms [][]term // nil for a compartment that a level replaces
}

// lyapunov tries to prove by a Lyapunov function that equilibria with support f are stable.
func (s *Search) lyapunov(f check.Face) bool {
	return s.once(fmt.Sprint("lyapunov", f), func() bool {
		s.Seek(check.Invariant)
		return len(s.Atoms) == 0 && s.within(2*largeWork, func() bool {
			samples := s.samples(f)
			if len(samples) == 0 {
				return false
			}
			systems := s.reductions(f)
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

// reductions lists the ways to write the system: as it is; with constant totals put in; and with a
// compartment of each total replaced, the last first.
func (s *Search) reductions(f check.Face) []reduced {
	d := descent{Search: s, region: s.States()}
	repeat(s.members(s.Whole()&^f), func(i int) bool { _, ok := d.settle([]int{i}, false); return ok })
	plain := s.reduce(reduced{face: f, steps: slices.Clone(d.steps)}, nil, nil)
	var levels []level
	for _, t := range s.Totals {
		levels = append(levels, level{s.Dot(t.Weights, s.Vector()), t.Value})
	}
	for _, members := range s.Populations {
		if value, ok := d.settle(members, false); ok {
			levels = append(levels, level{s.Sum(members), value})
		}
	}
	systems := []reduced{plain}
	if len(levels) == 0 {
		return systems
	}
	settled := reduced{face: f, steps: d.steps}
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
	values := s.Outside(system.face)
	for k, i := range replaced {
		rest, _ := levels[k].value.Sub(levels[k].sum).Subs(s.Outside(system.face))
		values[s.State[i]] = s.x(i).Add(rest.Div(s.Diff(levels[k].sum, i)))
	}
	system.terms = make([][]term, len(s.State))
	for _, i := range s.members(system.face &^ check.FaceOf(replaced...)) {
		var summands []poly.Frac
		for _, t := range s.terms[i] {
			summand, _ := s.levelled(t.value(), levels).Subs(values) // zero if undefined: the checker has the last word
			summands = append(summands, summand)
		}
		system.terms[i] = s.split(summands...)
		if replaced == nil {
			system.terms[i] = s.shortened(system.terms[i], levels)
		}
	}
	return system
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

// core is the set of compartments that bear on the nonlinear terms. The others merely follow.
func (s *Search) core(system reduced) (core check.Face) {
	for i, row := range system.terms {
		if slices.ContainsFunc(row, func(t term) bool { return !t.linear() }) && slices.Contains(s.Infected, i) {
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

// finish finds the rest of the argument for a function whose derivative is not positive.
func (s *Search) finish(l check.Lyapunov, found bool) bool {
	return found && s.Argue(s.withInvariance(l))
}

func (s *Search) onlyLyapunov() bool {
	f, ok := s.onlyFace()
	return ok && s.lyapunov(f)
}

// attraction makes a Lyapunov function global.
func (s *Search) attraction() bool {
	var a check.Attraction
	ok := s.Seek(check.Regular) && s.onlyLyapunov()
	if ok && len(s.Known.By(check.Descends(s.Known.Live[0])).Argument.(check.Lyapunov).Totals) > 0 {
		a.Healthy, ok = s.healthy(true)
	}
	return ok && s.attempt(usualWork, a)
}

// withInvariance adds the steps that lead from dL/dt = 0 to the equilibrium.
func (s *Search) withInvariance(l check.Lyapunov) check.Lyapunov {
	pairs := s.Settled(l.Pairs(s.Checker), l.Totals)
	l.LaSalle = s.laSalle(l, pairs)
	var zero []check.Fact
	for _, y := range l.Deviations(s.Problem) {
		zero = append(zero, check.That(y, check.Zero))
	}
	l.Rest = s.followers(pairs.With(zero...), l.Face)
	return l
}

// followers brings to the equilibrium the compartments that a region does not already hold there.
func (s *Search) followers(r *check.Region, f check.Face) []check.Limit {
	d := descent{Search: s, region: r}
	free := slices.DeleteFunc(s.Kept(), func(i int) bool { return s.Shows(r, s.deviations([]int{i}, f)[0], check.Zero) })
	repeat(s.blocks(f, free), func(block check.Limit) bool { return d.take(block) })
	return d.steps
}

// laSalle differentiates what is known to be constant where dL/dt = 0, until L is zero.
func (s *Search) laSalle(l check.Lyapunov, pairs *check.Region) []check.Limit {
	var still []check.Fact
	var ratios []poly.Frac
	vanishes := func(weight, y poly.Frac) {
		where := s.Where(l.Face, l.Given)
		if s.Moves(weight) {
			where = pairs
		}
		if s.Shows(where, weight, check.Positive) {
			still, ratios = append(still, check.That(y, check.Zero)), append(ratios, y)
		}
	}
	for _, gap := range l.Gaps {
		vanishes(gap.Weight, l.Ratio(s.Problem, gap).Sub(s.Int(1)))
	}
	for _, loss := range slices.Concat(l.Losses, l.Drains) {
		vanishes(loss.Weight, loss.Of)
	}
	d, open := descent{Search: s, region: pairs.With(still...)}, l.Deviations(s.Problem)
	for {
		var fixed []poly.Frac
		open = slices.DeleteFunc(open, func(y poly.Frac) bool {
			zero := s.Shows(d.region, y, check.Zero)
			if zero {
				fixed = append(fixed, y)
			}
			return zero
		})
		if fixed == nil {
			fixed, ratios = ratios, nil
		}
		if len(open) == 0 || fixed == nil || !d.take(check.Limit{Kind: check.Stationary, Y: fixed}) {
			return d.steps
		}
	}
}
