// Package lists has what the standard package slices lacks, above all for sets of compartments, which are lists of indices.
package lists

import "slices"

// Map converts each item. The result is never nil, so JSON has it as a list.
func Map[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Filter lists the items that pass a test. It is nil if none does.
func Filter[T any](items []T, test func(T) bool) (passed []T) {
	for _, item := range items {
		if test(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// All reports whether every item passes a test.
func All[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// Where lists the indices below n that pass a test. It is nil if none does.
func Where(n int, test func(int) bool) []int { return Filter(UpTo(n), test) }

// UpTo lists the indices below n.
func UpTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Except lists the indices below n that are not among some.
func Except(n int, some []int) []int {
	among := Mask(n, some)
	return Where(n, func(i int) bool { return !among[i] })
}

// Mask says of each index below n whether it is a member.
func Mask(n int, members []int) []bool {
	mask := make([]bool, n)
	for _, i := range members {
		mask[i] = true
	}
	return mask
}

// Pick lists the items at some indices.
func Pick[T any](items []T, indices []int) []T {
	return Map(indices, func(i int) T { return items[i] })
}

// Block is the part of a matrix in some rows and columns.
func Block[T any](matrix [][]T, rows, columns []int) [][]T {
	return Map(rows, func(i int) []T { return Pick(matrix[i], columns) })
}

// Principal is the Block with the same rows and columns.
func Principal[T any](matrix [][]T, kept []int) [][]T { return Block(matrix, kept, kept) }
