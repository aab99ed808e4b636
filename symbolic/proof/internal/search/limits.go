package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// descent narrows down an invariant set, step by step.
type descent struct {
	*Search
	region *check.Region
	steps  []check.Limit
}

// take makes the steps if all are valid.
func (d *descent) take(steps ...check.Limit) bool {
	r := d.region
	ok := d.within(2*smallWork, func() bool {
		for _, step := range steps {
			if d.Try(check.Trial{Region: r, Step: step}, d.oracle) != nil {
				return false
			}
			r = r.With(step.Facts(d.Problem)...)
		}
		return true
	})
	if ok {
		d.region, d.steps = r, append(d.steps, steps...)
	}
	return ok
}

func scalar(kind check.LimitKind, y, rate poly.Frac) check.Limit {
	return check.Limit{Kind: kind, Y: []poly.Frac{y}, A: [][]poly.Frac{{rate}}}
}

// settle shows that a sum of compartments is constant, if it obeys a linear or a logistic equation. The latter needs
// the sum to be positive, which mayRepel allows it to prove.
func (d *descent) settle(members []int, mayRepel bool) (value poly.Frac, ok bool) {
	sum := d.Sum(members)
	rate, ok := d.Along(sum, d.Rates).Subs(d.known())
	first := d.State[members[0]]
	alone, defined := rate.Subs(d.Outside(check.FaceOf(members[0])))
	if !ok || !defined || d.Moves(alone.Den().Frac()) {
		return value, false
	}
	c := alone.Num().Coeffs(first)
	switch {
	case len(c) == 2:
		value = poly.NewFrac(c[0], c[1]).Neg()
		return value, d.take(scalar(check.Decay, sum.Sub(value), poly.NewFrac(c[1], alone.Den())))
	case len(c) == 3 && c[0].IsZero() && !c[1].IsZero():
		value = poly.NewFrac(c[1], c[2]).Neg()
		logistic := scalar(check.Decay, sum.Inv().Sub(value.Inv()), poly.NewFrac(c[1], alone.Den()).Neg())
		return value, d.take(logistic) || mayRepel && (d.take(check.Limit{Kind: check.Repel, Members: d.breeders(members)}, logistic) || d.take(check.Limit{Kind: check.Repel, Members: members}, logistic))
	case len(c) == 3 && !c[0].IsZero() && d.DFE != nil:
		// With a supply besides, the roots are the disease-free level and a negative one, and the ratio of the
		// distances from them decays.
		value, _ = sum.Subs(d.At(0))
		other := poly.NewFrac(c[1], c[2]).Neg().Sub(value)
		ratio := scalar(check.Decay, sum.Sub(value).Div(sum.Sub(other)), poly.NewFrac(c[2], alone.Den()).Mul(value.Sub(other)))
		ratio.Members = members
		return value, d.take(ratio)
	}
	return value, false
}

// known gives the compartments that the region says are empty.
func (d *descent) known() map[int]poly.Frac {
	values := map[int]poly.Frac{}
	for _, v := range d.State {
		if d.region.Evident(d.Ring.Var(v)) == check.Zero {
			values[v] = d.Int(0)
		}
	}
	return values
}

// deviations is x - x* for some compartments.
func (s *Search) deviations(members []int, f check.Face) (y []poly.Frac) {
	at := s.At(f)
	for _, i := range members {
		y = append(y, s.x(i).Sub(at[s.State[i]]))
	}
	return y
}

// repeat calls step on each item until it has succeeded on all, or on none of those left, which it returns.
func repeat[T any](items []T, step func(T) bool) []T {
	items = slices.Clone(items)
	for before := -1; before != len(items); {
		before = len(items)
		items = slices.DeleteFunc(items, step)
	}
	return items
}

// blocks splits compartments into the irreducible blocks of the Jacobian at f, and gives each one's matrix.
func (s *Search) blocks(f check.Face, part []int) (blocks []check.Limit) {
	jacobian := s.Jacobian(f, part)
	for _, block := range check.Blocks(jacobian) {
		members := lists.Pick(part, block)
		blocks = append(blocks, check.Limit{Kind: check.Decay, Y: s.deviations(members, f), A: lists.Principal(jacobian, block), Members: members})
	}
	return blocks
}

// recover leads from a set without infection to the DFE.
func (d *descent) recover(mayRepel bool) bool {
	blocks := d.blocks(0, d.Uninfected())
	step := func(block check.Limit) bool {
		if lists.All(block.Y, func(y poly.Frac) bool { return d.Shows(d.region, y, check.Zero) }) || d.take(block) {
			return true
		}
		_, ok := d.settle(block.Members, mayRepel)
		return ok && len(block.Members) == 1
	}
	if blocks = repeat(blocks, step); len(blocks) > 0 {
		for _, members := range d.Populations {
			d.settle(slices.DeleteFunc(slices.Clone(members), func(i int) bool { return slices.Contains(d.Infected, i) && i != members[0] }), mayRepel)
		}
	}
	return len(repeat(blocks, func(block check.Limit) bool {
		if stages, _ := d.stages(d.population(block.Members[0])); step(block) || d.settleStages(stages, mayRepel) && step(block) {
			return true
		}
		return d.settleStages(slices.Collect(slices.Chunk(block.Members, 1)), mayRepel)
	})) == 0
}

// healthy finds the steps from the states without infection to the DFE.
func (s *Search) healthy(mayRepel bool) ([]check.Limit, bool) {
	d := descent{Search: s, region: s.Healthy()}
	ok := s.Seek(check.Threshold) && s.within(usualWork, func() bool { return d.recover(mayRepel) })
	return d.steps, ok
}
