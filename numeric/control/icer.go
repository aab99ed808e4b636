package control

import (
	"cmp"
	"math"
	"slices"
)

// Outcome is what a strategy averts and costs, beyond doing nothing.
type Outcome struct{ Averted, Cost float64 }

// ACER is the average cost-effectiveness ratio, and NaN unless something is averted.
func (o Outcome) ACER() float64 {
	if !(o.Averted > 0) {
		return math.NaN()
	}
	return o.Cost / o.Averted
}

// Ranking is an incremental analysis. It names outcomes by their place, and doing nothing by -1.
type Ranking struct {
	First    []Rung    // all that avert something, by how much
	Removals []Removal // in the order in which they were made
	Frontier []Rung    // those that remain; their ratios rise
}

// Rung is an outcome, with its incremental cost-effectiveness ratio against the one before.
type Rung struct {
	Strategy int
	ICER     float64 // NaN if both avert the same
}

// Removal is one step of a ranking.
type Removal struct {
	Rung
	By Rung
	// Extended says that By costs more, but averts more at a lower ratio. Otherwise it averts no less and costs no more.
	Extended bool
}

// rank removes dominated outcomes one at a time from the least effective on,
// working the ratios out afresh after each. It leaves out those that are NaN.
func rank(outcomes []Outcome) (r Ranking) {
	// Two solves of what is the same plan, as when one more control goes unused, differ by this share.
	const same = 1e-6
	var order []int
	for i, o := range outcomes {
		if o.Averted > 0 {
			order = append(order, i)
		} else if o.Averted <= 0 {
			r.Removals = append(r.Removals, Removal{Rung: Rung{i, math.NaN()}, By: Rung{-1, math.NaN()}})
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(outcomes[a].Averted, outcomes[b].Averted) })
	alike := func(a, b float64) bool { return math.Abs(a-b) <= same*math.Abs(b) }
	ladder := func() (rungs []Rung) {
		var before Outcome
		for _, i := range order {
			ratio := Outcome{outcomes[i].Averted - before.Averted, outcomes[i].Cost - before.Cost}.ACER()
			if alike(outcomes[i].Averted, before.Averted) {
				ratio = math.NaN()
			}
			rungs, before = append(rungs, Rung{i, ratio}), outcomes[i]
		}
		return rungs
	}
	r.First, r.Frontier = ladder(), ladder()
	for k := 0; k+1 < len(order); k++ {
		this, next := r.Frontier[k], r.Frontier[k+1]
		cost, nextCost := outcomes[this.Strategy].Cost, outcomes[next.Strategy].Cost
		removal, gone := Removal{Rung: this, By: next}, k
		switch tied := math.IsNaN(next.ICER); {
		case tied && alike(cost, nextCost) && this.Strategy < next.Strategy, tied && !alike(cost, nextCost) && cost < nextCost:
			removal, gone = Removal{Rung: next, By: this}, k+1
		case tied || nextCost <= cost:
		case next.ICER < this.ICER:
			removal.Extended = true
		default:
			continue
		}
		r.Removals, order = append(r.Removals, removal), slices.Delete(order, gone, gone+1)
		r.Frontier, k = ladder(), -1
	}
	return r
}
