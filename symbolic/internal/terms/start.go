package terms

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// HandedBack is the initial state with no disease: the initially infected are
// returned to the uninfected compartments that they come from, in proportion
// to those compartments' own initial values.
func HandedBack(m *dsl.Model, flows []dsl.Flow, infected []int) []*dsl.Expr {
	isInfected := lists.Mask(len(m.Compartments), infected)
	feeders := make([][]int, len(m.Compartments))
	for _, flow := range flows {
		if flow.From != dsl.Outside && flow.To != dsl.Outside {
			feeders[flow.To] = append(feeders[flow.To], flow.From)
		}
	}
	state := lists.Map(m.Compartments, func(c dsl.Compartment) *dsl.Expr { return c.Initial })
	for _, c := range infected {
		amount := state[c]
		state[c] = zero
		if amount.IsInt(0) {
			continue
		}
		origins := originsOf(c, feeders, isInfected)
		peopled := slices.DeleteFunc(slices.Clone(origins), func(o int) bool { return m.Compartments[o].Initial.IsInt(0) })
		if len(peopled) == 0 && len(origins) > 0 {
			peopled = origins[:1]
		}
		total := zero
		for _, o := range peopled {
			total = dsl.Add(total, m.Compartments[o].Initial)
		}
		for _, o := range peopled {
			share := amount
			if len(peopled) > 1 {
				share = dsl.Div(dsl.Mul(amount, m.Compartments[o].Initial), total)
			}
			state[o] = dsl.Add(state[o], share)
		}
	}
	return state
}

// originsOf goes upstream to the nearest uninfected compartments.
func originsOf(c int, feeders [][]int, isInfected []bool) []int {
	seen := map[int]bool{c: true}
	for level := []int{c}; len(level) > 0; {
		var next, origins []int
		for _, to := range level {
			for _, from := range feeders[to] {
				if seen[from] {
					continue
				}
				seen[from] = true
				if isInfected[from] {
					next = append(next, from)
				} else {
					origins = append(origins, from)
				}
			}
		}
		if origins != nil {
			slices.Sort(origins)
			return origins
		}
		level = next
	}
	return nil
}

// Outflows is, for each compartment, the rate per head at which it is left
// whatever the state: the sum of the k in its terms -k*X.
func Outflows(n int, all []Term) []*dsl.Expr {
	rates := slices.Repeat([]*dsl.Expr{zero}, n)
	for _, t := range all {
		if t.IsOutflow() {
			rates[t.Compartment] = dsl.Sub(rates[t.Compartment], t.Coefficient)
		}
	}
	return rates
}
