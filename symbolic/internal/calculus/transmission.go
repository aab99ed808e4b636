package calculus

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// Transmission gives F and V: the derivatives of new infections and of
// transitions by the infected compartments, whose positions index the columns.
func Transmission(infected []int, infections, transitions []*dsl.Expr) (f, v [][]Partial) {
	rows := Columns(Gradients(slices.Concat(infections, transitions), dsl.OpCompartment), infected)
	return rows[:len(infected)], rows[len(infected):]
}

// Columns keeps the given columns, which ascend, and indexes them by position.
func Columns(rows [][]Partial, columns []int) [][]Partial {
	kept := make([][]Partial, len(rows))
	for i, row := range rows {
		for _, partial := range row {
			if j, found := slices.BinarySearch(columns, partial.Index); found {
				kept[i] = append(kept[i], Partial{j, partial.Value})
			}
		}
	}
	return kept
}
