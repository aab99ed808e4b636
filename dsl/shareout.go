package dsl

import (
	"math/big"
	"math/bits"
	"slices"
)

// related groups the terms that are linked by monomials in common.
func (r *reader) related(terms []*term) [][]*term {
	holders := map[fingerprint][]*term{}
	for _, t := range terms {
		for _, m := range r.expand(t.rate) {
			holders[m.key] = append(holders[m.key], t)
		}
	}
	var groups [][]*term
	seen := map[*term]bool{}
	for _, first := range terms {
		if seen[first] {
			continue
		}
		group := []*term{first}
		seen[first] = true
		for i := 0; i < len(group); i++ {
			for _, m := range r.expand(group[i].rate) {
				for _, t := range holders[m.key] {
					if !seen[t] {
						seen[t], group = true, append(group, t)
					}
				}
				delete(holders, m.key)
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// shareOutAmongSome leaves out as few as it must of the compartments that only count.
func (r *reader) shareOutAmongSome(group []*term) {
	const mostCounters = 4
	var counters []int
	for _, t := range group {
		if !t.loss && !r.isAwaited(t) && !slices.Contains(counters, t.compartment) {
			counters = append(counters, t.compartment)
		}
	}
	for size := 0; size <= min(len(counters), mostCounters); size++ {
		for omitted := uint(1)<<min(len(counters), mostCounters) - 1; ; omitted-- {
			if bits.OnesCount(omitted) == size && r.shareOut(slices.DeleteFunc(slices.Clone(group), func(t *term) bool {
				k := slices.Index(counters, t.compartment)
				return k >= 0 && omitted>>min(k, mostCounters-1)&1 == 1
			})) {
				return
			} else if omitted == 0 {
				break
			}
		}
	}
}

// shareOut explains a group as one compartment's loss that others share, or as
// one compartment's gain that others supply.
func (r *reader) shareOut(group []*term) bool {
	for _, hubLoses := range []bool{true, false} {
		hub := slices.IndexFunc(group, func(t *term) bool { return t.loss == hubLoses })
		if hub < 0 {
			return false
		}
		centre := group[hub]
		if slices.ContainsFunc(group, func(t *term) bool { return (t.loss == hubLoses) != (t.compartment == centre.compartment) }) ||
			!hubLoses && slices.ContainsFunc(group, func(t *term) bool { return !t.loss && t.marked != centre.marked }) ||
			!slices.ContainsFunc(group, func(t *term) bool { return t.loss != hubLoses }) {
			continue
		}
		rest, ok := r.remainder(group, hubLoses)
		if !ok {
			continue
		}
		for _, t := range group {
			if t.used = true; t.loss != hubLoses && hubLoses {
				r.add(centre.compartment, t.compartment, t.rate, t.marked)
			} else if t.loss != hubLoses {
				r.add(t.compartment, centre.compartment, t.rate, centre.marked)
			}
		}
		if !rest.IsInt(0) && hubLoses {
			r.add(centre.compartment, Outside, rest, false)
		} else if !rest.IsInt(0) {
			r.add(Outside, centre.compartment, rest, centre.marked)
		}
		return true
	}
	return false
}

// remainder is what the hub's terms have beyond the others, if that is plainly not negative.
func (r *reader) remainder(group []*term, hubLoses bool) (*Expr, bool) {
	var net []monomial
	places := map[fingerprint]int{}
	for _, t := range group {
		for _, m := range r.expand(t.rate) {
			if _, seen := places[m.key]; !seen {
				places[m.key], net = len(net), append(net, monomial{new(big.Rat), m.product, m.key})
			}
			if sum := net[places[m.key]].coefficient; t.loss == hubLoses {
				sum.Add(sum, m.coefficient)
			} else {
				sum.Sub(sum, m.coefficient)
			}
		}
	}
	rest := Int(0)
	for _, m := range net {
		if m.coefficient.Sign() < 0 {
			return nil, false
		}
		rest = Add(rest, Mul(Number(m.coefficient), m.product))
	}
	return rest, true
}
