package search

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// capacities lists the levels of a compartment at which one of its gains, such as b*M*(1 - A/K), turns into a loss.
func (s *Search) capacities(i int) (levels []poly.Frac) {
	for _, gain := range s.terms[i] {
		loss := s.coefficient(s.terms[i], gain.shape.Mul(s.x(i))).Neg()
		if !gain.shape.Has(s.State[i]) && s.Moves(gain.shape) && s.positive(gain.coef) && s.positive(loss) {
			if level := gain.coef.Div(loss); !slices.ContainsFunc(levels, level.Equal) {
				levels = append(levels, level)
			}
		}
	}
	return levels
}

// settleStages shows that some sums of compartments have their disease-free levels, if they obey a system of their
// own that is linear, or cooperative and sublinear. The latter needs them to be positive, which mayRepel allows.
func (d *descent) settleStages(stages [][]int, mayRepel bool) bool {
	var sums, levels, gaps []poly.Frac
	for _, stage := range stages {
		level, _ := d.Sum(stage).Subs(d.At(0)) // a polynomial
		sums, levels, gaps = append(sums, d.Sum(stage)), append(levels, level), append(gaps, d.Sum(stage).Sub(level))
	}
	members, a := slices.Concat(stages...), d.square(len(stages))
	empty := d.known()
	for _, i := range members {
		empty[d.State[i]] = d.Int(0)
	}
	for k, sum := range sums {
		for j, stage := range stages {
			a[k][j], _ = d.Diff(d.NearDFE(d.Along(sum, d.Rates)), stage[0]).Subs(empty) // zero if undefined: the checker has the last word
		}
	}
	if d.take(check.Limit{Kind: check.Decay, Y: gaps, A: a}) {
		return true
	}
	trial := *d
	for _, i := range members {
		for _, level := range d.capacities(i) {
			trial.take(check.Limit{Kind: check.Barrier, Y: []poly.Frac{d.x(i).Sub(level)}})
		}
	}
	if mayRepel && trial.take(check.Limit{Kind: check.Invade, Y: sums, A: a, Members: members}) && len(sums) > 1 {
		repeat(sums, func(sum poly.Frac) bool {
			return trial.take(check.Limit{Kind: check.Barrier, Y: []poly.Frac{sum.Neg()}})
		})
	}
	if !trial.squeeze(sums, levels) {
		return false
	}
	*d = trial
	return true
}

// squeeze brings sums to their levels from above and from below. Those with nonlinear rates come first, as they must
// fall by themselves, and each other comes after one that feeds it.
func (d *descent) squeeze(sums, levels []poly.Frac) bool {
	step := check.Limit{Kind: check.Ceiling}
	var placed check.Face
	place := func(fits func(rate []term) bool) func(int) bool {
		return func(k int) bool {
			if !fits(d.weighted(d.indicator(d.members(d.compartments(sums[k]))))) {
				return false
			}
			step.Y, step.Levels, placed = append(step.Y, sums[k]), append(step.Levels, levels[k]), placed|d.compartments(sums[k])
			return true
		}
	}
	left := repeat(d.members(1<<len(sums)-1), place(func(rate []term) bool { return slices.ContainsFunc(rate, func(t term) bool { return !t.linear() }) }))
	left = repeat(left, place(func(rate []term) bool {
		return slices.ContainsFunc(rate, func(t term) bool { return d.compartments(t.shape)&placed != 0 })
	}))
	floor := step
	floor.Kind = check.Floor
	return len(left) == 0 && d.take(step, floor)
}

// monotone squeezes the infected compartments to an endemic equilibrium, as in a cooperative system.
func (s *Search) monotone() bool {
	f, ok := s.onlyFace()
	return ok && f == s.Whole() && s.Rational() && s.Seek(check.Persistent, check.NoneBelow) && s.within(usualWork, func() bool {
		d := descent{Search: s, region: s.Persisting()}
		for _, members := range s.Populations {
			d.levels(members, false)
		}
		var sums, levels []poly.Frac
		for _, i := range s.Infected {
			sums, levels = append(sums, s.x(i)), append(levels, s.Var(s.Starred[i]))
		}
		return d.squeeze(sums, levels) && s.Argue(check.Squeeze{Steps: append(d.steps, s.followers(d.region, f)...)})
	})
}
