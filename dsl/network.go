package dsl

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
)

// Network is a model as a list of events, whether it was written as flows or as equations.
type Network struct {
	Flows []Flow // the model's Transfers
	// Reactions are the flows, with those that are one event joined: a running
	// count goes with what it counts, and a virion's loss with the infection that
	// uses it up. Their rates times their changes add up to each compartment's Rate.
	Reactions []Reaction
	// Populations are the groups of compartments that exchange individuals, in order.
	Populations [][]int
	// Tallies are the compartments that only keep count, of cases or of deaths, and need not come to rest.
	Tallies []int
}

// Reaction is one kind of event.
type Reaction struct {
	Rate    *Expr
	Changes []Change // no compartment twice
	New     bool     // marked as a new infection
	Span    Span
}

// Change is what one event adds to a compartment.
type Change struct{ Compartment, By int }

// Network reads the model's reactions. That takes some work, so keep the result:
// symbolic.System.Network does.
func (m *Model) Network() *Network {
	flows := m.Transfers()
	groups := populations(len(m.Compartments), flows)
	return &Network{Flows: flows, Reactions: m.reactions(flows), Populations: groups, Tallies: m.tallies(flows, groups)}
}

func (f Flow) isTransfer() bool { return f.From != Outside && f.To != Outside }

func (f Flow) changes() []Change {
	return slices.DeleteFunc([]Change{{f.From, -1}, {f.To, 1}}, func(c Change) bool { return c.Compartment == Outside })
}

// used marks the compartments that occur in the formulas.
func (m *Model) used(formulas ...*Expr) []bool {
	return lists.Mask(len(m.Compartments), Indices(OpCompartment, formulas...))
}

func (m *Model) reactions(flows []Flow) []Reaction {
	table, feeds := traitTable{}, m.used(m.Rates()...)
	reactions := make([]Reaction, len(flows))
	alike := map[fingerprint][]int{} // a flow, or all that enter or leave a compartment, by their rate
	groups := make([][]int, 2*len(m.Compartments))
	for k, flow := range flows {
		reactions[k] = Reaction{flow.Rate, flow.changes(), flow.New, flow.Span}
		if flow.From == Outside && !feeds[flow.To] {
			continue
		}
		if groups = append(groups, []int{k}); flow.isTransfer() {
			groups[2*flow.From], groups[2*flow.To+1] = append(groups[2*flow.From], k), append(groups[2*flow.To+1], k)
		}
	}
	for _, group := range slices.Backward(groups) {
		var sum fingerprint
		for _, k := range group {
			sum = sum.plus(table.of(flows[k].Rate).print)
		}
		if alike[sum] == nil || len(group) == 1 && flows[group[0]].isTransfer() {
			alike[sum] = group
		}
	}
	for k, flow := range flows {
		if flow.isTransfer() {
			continue
		}
		change, hosts := flow.changes()[0], alike[table.of(flow.Rate).print]
		counts := flow.From == Outside && !feeds[flow.To]
		isUsedUp := k >= len(m.Flows) && flow.To == Outside && len(hosts) == 1 && flows[hosts[0]].isTransfer()
		if !counts && !isUsedUp || hosts == nil || slices.ContainsFunc(hosts, func(h int) bool {
			return slices.ContainsFunc(reactions[h].Changes, func(c Change) bool { return c.Compartment == change.Compartment })
		}) {
			continue
		}
		for _, h := range hosts {
			reactions[h].Changes = append(reactions[h].Changes, change)
		}
		reactions[k].Rate = nil
	}
	return slices.DeleteFunc(reactions, func(r Reaction) bool { return r.Rate == nil })
}

func populations(n int, flows []Flow) (groups [][]int) {
	neighbours, seen := make([][]int, n), make([]bool, n)
	for _, f := range flows {
		if f.isTransfer() {
			neighbours[f.From], neighbours[f.To] = append(neighbours[f.From], f.To), append(neighbours[f.To], f.From)
		}
	}
	for first := range n {
		var group []int
		for pending := []int{first}; len(pending) > 0; pending = pending[1:] {
			if c := pending[0]; !seen[c] {
				seen[c], group, pending = true, append(group, c), append(pending, neighbours[c]...)
			}
		}
		if group != nil {
			slices.Sort(group)
			groups = append(groups, group)
		}
	}
	return groups
}
