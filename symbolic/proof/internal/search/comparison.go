package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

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

// floorBlock bounds from below compartments that clear the infection, as immune cells do.
func (d *descent) floorBlock(block check.Limit) bool {
	clears := slices.ContainsFunc(slices.Concat(lists.Pick(d.terms, d.Infected)...), func(t term) bool {
		return d.compartments(t.shape.Num().Frac())&check.FaceOf(block.Members...) != 0 && d.positive(t.coef.Neg())
	})
	block.Kind, block.Y = check.Compare, lists.Map(block.Y, poly.Frac.Neg)
	return clears && d.take(block)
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
		if members := lists.Pick(uninfected, block); needed&check.FaceOf(members...) != 0 {
			blocks = append(blocks, check.Limit{Y: d.deviations(members, 0), A: lists.Principal(jacobian, block), Members: members})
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
		return trial.take(check.Limit{Kind: check.Fade, Members: lists.Pick(d.Infected, block)})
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
		if members&^capped != 0 && !d.capBlock(block) && !d.floorBlock(block) {
			return false
		}
		capped |= members
		return true
	})
	return capped != 0 && d.fade()
}
