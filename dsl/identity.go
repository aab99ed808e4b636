package dsl

import (
	"fmt"
	"strings"
)

// Identity spells out what decides a model's results: its equations, and its
// numbers. Comments, layout, descriptions, claims and scenarios that are not
// applied do not count. Stored sweeps hold digests of both texts, so those of a
// file that a release has read never change.
func (m *Model) Identity() (equations, numbers string) {
	var e, n strings.Builder
	assignments := func(list []Assignment) {
		for _, a := range list {
			fmt.Fprintln(&e, a.Target, a.Value)
		}
	}
	for i, value := range m.Values() {
		low, high := m.Parameters[i].Range.Bounds()
		fmt.Fprintln(&n, m.Parameters[i].Name, value, low, high)
	}
	for _, c := range m.Compartments {
		fmt.Fprintln(&e, c.Name, c.Rate, c.Rate.Contains(OpNew))
		fmt.Fprintln(&n, c.Initial)
	}
	for _, let := range m.Lets {
		fmt.Fprintln(&e, let.Name, let.Expr.Args[0])
	}
	for _, flow := range m.Flows {
		fmt.Fprintln(&e, flow.From, flow.To, flow.New)
	}
	for _, event := range m.Events {
		fmt.Fprintln(&e, event.At, event.Every, event.When)
		assignments(event.Assignments)
	}
	fmt.Fprintln(&e, m.Infected, m.Assumptions)
	assignments(m.DiseaseFree)

	// The formulas of every other field count too, and add nothing where there are none.
	rest := *m
	rest.Compartments, rest.Parameters, rest.Lets, rest.Flows, rest.Events = nil, nil, nil, nil, nil
	rest.Assumptions, rest.DiseaseFree, rest.Scenarios, rest.Claims = nil, nil, nil, nil
	rest.Rewritten(func(formula *Expr) *Expr {
		if fmt.Fprintln(&e, formula); formula.Op == OpNamed {
			fmt.Fprintln(&e, formula.Args[0])
		}
		return formula
	})
	return e.String(), n.String()
}
