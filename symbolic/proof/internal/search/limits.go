package search

import (
	"slices"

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
		members := pick(part, block)
		blocks = append(blocks, check.Limit{Kind: check.Decay, Y: s.deviations(members, f), A: check.Principal(jacobian, block), Members: members})
	}
	return blocks
}

// recover leads from a set without infection to the DFE.
func (d *descent) recover(mayRepel bool) bool {
	blocks := d.blocks(0, d.Uninfected())
	step := func(block check.Limit) bool {
		if !slices.ContainsFunc(block.Y, func(y poly.Frac) bool { return !d.Shows(d.region, y, check.Zero) }) || d.take(block) {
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

// capPopulations bounds each population by its size at the DFE, exactly if it can.
func (d *descent) capPopulations() {
	for _, members := range d.Populations {
		if d.levels(members, true) != nil || d.Along(d.Sum(members), d.Rates).IsZero() || d.capSum(members) {
			continue
		}
		if living := d.returning(members); len(living) < len(members) {
			d.capSum(living)
		}
	}
}

func (d *descent) capSum(members []int) bool {
	sum := d.Sum(members)
	size, _ := sum.Subs(d.At(0)) // a polynomial
	return slices.ContainsFunc(members, func(i int) bool {
		slope, ok := d.Diff(d.NearDFE(d.Along(sum, d.Rates)), i).Subs(d.At(0))
		return ok && d.take(scalar(check.Compare, sum.Sub(size), slope))
	})
}

// returning is the part of a population that may come back to where it is without disease, as carcasses do not.
func (s *Search) returning(population []int) []int {
	var part check.Face
	repeat(population, func(i int) bool {
		back := s.DFE != nil && !s.DFE[i].IsZero() || s.holders(s.x(i))&part != 0
		if back {
			part |= check.FaceOf(i)
		}
		return back
	})
	return s.members(part)
}

// capBlock bounds uninfected compartments by their values at the DFE. Those who return to them, by recovery or
// waning, are at most the rest of the population, which steepens the comparison equation.
func (d *descent) capBlock(block check.Limit) bool {
	block.Kind = check.Compare
	if d.take(block) {
		return true
	}
	for row, i := range block.Members {
		for _, t := range d.terms[i] {
			if !t.linear() || d.compartments(t.shape)&^check.FaceOf(block.Members...) == 0 || !d.positive(t.coef) {
				continue
			}
			steeper := block
			steeper.A = slices.Clone(block.A)
			steeper.A[row] = nil
			for _, a := range block.A[row] {
				steeper.A[row] = append(steeper.A[row], a.Sub(t.coef))
			}
			if d.take(steeper) {
				return true
			}
		}
	}
	return false
}

// susceptible lists the blocks of uninfected compartments on which the infected rates depend, at any remove.
func (d *descent) susceptible() []check.Limit {
	var needed check.Face
	for _, i := range d.Infected {
		for _, t := range d.terms[i] {
			needed |= d.compartments(t.shape.Num().Frac())
		}
	}
	uninfected := slices.DeleteFunc(d.members(d.Whole()), func(i int) bool { return slices.Contains(d.Infected, i) })
	free := *d.Problem
	free.Totals = nil
	jacobian := free.Jacobian(0, uninfected)
	for range uninfected {
		for row, i := range uninfected {
			for column, j := range uninfected {
				if needed.Has(i) && !jacobian[row][column].IsZero() && !d.DFE[j].IsZero() {
					needed |= check.FaceOf(j)
				}
			}
		}
	}
	var blocks []check.Limit
	add := func(block []int) {
		if members := pick(uninfected, block); needed&check.FaceOf(members...) != 0 {
			blocks = append(blocks, check.Limit{Y: d.deviations(members, 0), A: check.Principal(jacobian, block), Members: members})
		}
	}
	all := check.Blocks(jacobian)
	for _, block := range all {
		add(block)
	}
	for _, block := range all {
		for k := 0; k < len(block) && len(block) > 1; k++ {
			add(block[k : k+1])
		}
	}
	return blocks
}

// fade shows that the infection dies out: all at once, or else block by block, as when one strain preys on another.
func (d *descent) fade() bool {
	if d.take(check.Limit{Kind: check.Fade, Members: d.Infected}) {
		return true
	}
	blocks, trial := check.Blocks(d.Known.Generation.Linear), *d
	step := func(block []int) bool {
		return trial.take(check.Limit{Kind: check.Fade, Members: pick(d.Infected, block)})
	}
	if len(blocks) == 1 || len(repeat(blocks, step)) > 0 {
		return false
	}
	*d = trial
	return true
}

// comparison tries to prove that the DFE attracts every positive solution if R0 < 1.
func (s *Search) comparison() bool {
	return s.Seek(check.Threshold, check.Regular) && s.within(largeWork, func() bool {
		var bounded descent
		for _, withTotals := range []bool{false, true} {
			d := descent{Search: s, region: s.States()}
			if withTotals {
				d.capPopulations()
			}
			if d.extinguish() && d.recover(true) {
				return s.Argue(check.Comparison{Steps: d.steps})
			}
			bounded = d
		}
		for _, d := range []descent{{Search: s, region: s.States()}, bounded} {
			if d.average() && d.recover(true) {
				return s.Argue(check.Comparison{Steps: d.steps})
			}
		}
		// This fails, and shows which inequality is missing.
		return s.Argue(check.Comparison{Steps: append(bounded.steps, check.Limit{Kind: check.Fade, Members: s.Infected})})
	})
}

func (d *descent) extinguish() bool {
	if d.fade() {
		return true
	}
	var capped check.Face
	repeat(d.susceptible(), func(block check.Limit) bool {
		members := check.FaceOf(block.Members...)
		if members&^capped != 0 && !d.capBlock(block) {
			return false
		}
		capped |= members
		return true
	})
	return capped != 0 && d.fade()
}
