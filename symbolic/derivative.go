package symbolic

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/graph"
)

// Partial is one entry of a sparse row of derivatives: the Index of a
// compartment or parameter, and the derivative by it as Value.
type Partial = calculus.Partial

// Gradients differentiates each formula by every leaf of one kind
// (dsl.OpCompartment, dsl.OpParameter or dsl.OpTime) that occurs in it. Rows are
// in order of index. Nothing is simplified, so it serves models of any size.
// A jump, as in if or floor, has derivative zero.
func Gradients(formulas []*dsl.Expr, by dsl.Op) [][]Partial { return calculus.Gradients(formulas, by) }

// Derivative is the one entry of Gradients for a formula and a compartment or parameter, or 0 if there is none.
func Derivative(formula, by *dsl.Expr) *dsl.Expr { return calculus.Derivative(formula, by) }

// Entry is the derivative at an index of a row of Gradients, or 0.
func Entry(row []Partial, index int) *dsl.Expr { return calculus.Entry(row, index) }

// Blocks finds the irreducible diagonal blocks of a square matrix, given the
// columns of each row's non-zero entries. In the order returned, the matrix is
// block lower triangular.
func Blocks(columns [][]int) [][]int { return graph.Components(columns) }
