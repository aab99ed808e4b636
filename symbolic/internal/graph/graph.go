// Package graph holds the two graph searches that the analysis needs, on plain
// adjacency lists. Unlike gonum's, their order is deterministic.
package graph

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
)

// Components lists the strongly connected components (Tarjan, 1972), each
// sorted, and each after those that it can reach.
func Components(successors [][]int) [][]int {
	const finished = -1
	order, low := make([]int, len(successors)), make([]int, len(successors))
	var stack []int
	var components [][]int
	visited := 0
	var visit func(v int)
	visit = func(v int) {
		visited++
		order[v], low[v] = visited, visited
		base := len(stack)
		stack = append(stack, v)
		for _, w := range successors[v] {
			if order[w] == 0 {
				visit(w)
			}
			if order[w] != finished {
				low[v] = min(low[v], low[w])
			}
		}
		if low[v] == order[v] {
			component := slices.Sorted(slices.Values(stack[base:]))
			for _, w := range component {
				order[w] = finished
			}
			stack, components = stack[:base], append(components, component)
		}
	}
	for v := range successors {
		if order[v] == 0 {
			visit(v)
		}
	}
	return components
}

// Reachable marks the starting nodes and all that they lead to.
func Reachable(successors [][]int, start []int) []bool {
	reached := make([]bool, len(successors))
	pending := slices.Clone(start)
	for len(pending) > 0 {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !reached[v] {
			reached[v] = true
			pending = append(pending, successors[v]...)
		}
	}
	return reached
}

// Marked lists the indices that are true.
func Marked(marks []bool) []int {
	return lists.Where(len(marks), func(i int) bool { return marks[i] })
}
