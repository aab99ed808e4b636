package dsl

import "slices"

// tallies lists the compartments on which no rate depends, unless those of other
// tallies. One that only collects what leaves a closed population, as R does in the
// plain SIR model, is part of a conserved total and comes to rest with it: it is no tally.
func (m *Model) tallies(flows []Flow, populations [][]int) (tallies []int) {
	const longestChain = 8
	rates, idle := m.Rates(), make([]bool, len(m.Compartments))
	for round, more := 0, true; more && round < longestChain; round++ {
		more = false
		for c, used := range m.used(rates...) {
			if !used && !idle[c] && !slices.Contains(m.Infected, c) && !m.Compartments[c].Rate.IsInt(0) {
				idle[c], rates[c], more = true, nil, true
			}
		}
	}
	if !slices.Contains(idle, false) {
		return nil
	}
	supplied := make([]bool, len(idle))
	for _, flow := range flows {
		if flow.From == Outside {
			supplied[flow.To] = true
		} else if flow.To == Outside && idle[flow.From] {
			supplied[flow.From] = true
		}
	}
	for _, group := range populations {
		isOpen := slices.ContainsFunc(group, func(c int) bool { return supplied[c] && !idle[c] })
		for _, c := range group {
			if idle[c] && (isOpen || supplied[c]) {
				tallies = append(tallies, c)
			}
		}
	}
	slices.Sort(tallies)
	// What stays must not depend on what goes.
	rates = m.Rates()
	for _, c := range tallies {
		rates[c] = nil
	}
	if used := m.used(rates...); slices.ContainsFunc(tallies, func(c int) bool { return used[c] }) {
		return nil
	}
	return tallies
}

// Without is m less some compartments, on which no other rate may depend, and
// the places in m of those that it keeps.
func (m *Model) Without(compartments []int) (less *Model, kept []int) {
	place := make([]int, len(m.Compartments))
	for _, c := range compartments {
		place[c] = Outside
	}
	for c := range place {
		if place[c] != Outside {
			place[c], kept = len(kept), append(kept, c)
		}
	}
	less = m.Rewritten(Substitution(OpCompartment, func(e *Expr) *Expr {
		if place[e.Index] == Outside {
			return Symbol(e.Name)
		}
		return &Expr{Op: OpCompartment, Name: e.Name, Index: place[e.Index], Span: e.Span}
	}))
	for i, c := range kept {
		less.Compartments[i] = less.Compartments[c]
	}
	less.Compartments, less.Infected, less.Written = less.Compartments[:len(kept)], nil, nil
	for _, c := range m.Infected {
		less.Infected = append(less.Infected, place[c])
	}
	for i := range less.Flows {
		for _, end := range []*int{&less.Flows[i].From, &less.Flows[i].To} {
			if *end != Outside {
				*end = place[*end]
			}
		}
	}
	less.Flows = slices.DeleteFunc(less.Flows, func(f Flow) bool { return f.From == Outside && f.To == Outside })
	less.Lets = slices.DeleteFunc(less.Lets, func(let Let) bool { return let.Expr.Contains(OpSymbol) })
	return less, kept
}
