package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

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
	ok := s.Seek(check.Regular) && (s.onlyLyapunov() || s.volterraByShares())
	if ok && len(s.Known.By(check.Descends(s.Known.Live[0])).Argument.(check.Lyapunov).Totals) > 0 {
		if s.Seek(check.Persistent) && s.attempt(smallWork, a) {
			return true
		}
		a.Healthy, ok = s.healthy(true)
	}
	return ok && s.attempt(usualWork, a)
}

// withInvariance adds the steps that lead from dL/dt = 0 to the equilibrium.
func (s *Search) withInvariance(l check.Lyapunov) check.Lyapunov {
	pairs := l.Pairs(s.Checker)
	l.LaSalle = s.laSalle(l, pairs)
	zero := lists.Map(l.Deviations(s.Problem), func(y poly.Frac) check.Fact { return check.That(y, check.Zero) })
	l.Rest = s.followers(pairs.With(zero...), l.Face)
	return l
}

// followers brings to the equilibrium the compartments that a region does not already hold there.
func (s *Search) followers(r *check.Region, f check.Face) []check.Limit {
	d := descent{Search: s, region: r}
	free := slices.DeleteFunc(s.Kept(), func(i int) bool { return s.Shows(r, s.deviations([]int{i}, f)[0], check.Zero) })
	alone := func(i int) bool {
		loss := s.Int(0)
		for _, t := range s.terms[i] {
			if t.shape.Num().Has(s.State[i]) {
				loss = loss.Add(t.value().Div(s.x(i)))
			}
		}
		loss, _ = loss.Subs(s.At(f)) // zero if undefined, which fails
		return d.take(scalar(check.Decay, s.deviations([]int{i}, f)[0], loss))
	}
	repeat(s.blocks(f, free), func(block check.Limit) bool {
		return len(block.Members) > 1 && len(repeat(block.Members, alone)) == 0 || d.take(block)
	})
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
