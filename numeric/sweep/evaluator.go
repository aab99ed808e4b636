// Package sweep evaluates a model over many parameter sets.
//
// Compile derives what it can once. Each Worker then evaluates blocks of rows,
// many rows at a time, and hands the rows that are stiff or too close to call
// to the careful routines of package numeric. A row's results depend on that
// row alone, not on its block, its worker or the processor's instruction set.
package sweep

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/lanes"
)

// BlockRows is a size of block that keeps the lanes of a worker busy.
const BlockRows = 4096

// Options say how trajectories are followed, and on which instructions.
type Options struct {
	Until        float64 // the end of each simulation; 0 if no column needs one
	RelTol       float64 // as in numeric.SimulationOptions
	AbsTol       float64
	Instructions string // "avx512", "avx2", "neon" or "go"; empty for the best there is
	// These are for the columns of random runs, as in chance.Options.
	Runs      int
	RunSeed   uint64
	RunMethod string
	Outbreak  float64
}

// Evaluator computes columns from inputs. It is safe for concurrent use.
type Evaluator struct {
	model      *dsl.Model // with a parameter for each varied initial value
	options    Options
	set        lanes.Set
	inputs     []input
	quantities []quantity
	subjects   map[string]*dsl.Expr // of the results that are written as calls
	columns    []column
	stages     []stage
	warnings   []prose.Note
}

// A stage computes some of the quantities. Each worker starts one of its own.
type stage func() func(context.Context, *batch) error

// Compile prepares the columns, which are expressions in m's parameters and in
// results such as R0, endemic.I and final.S. Each input is the node of a
// parameter, or of a compartment whose initial value is varied.
func Compile(ctx context.Context, m *dsl.Model, inputs, columns []*dsl.Expr, options Options) (*Evaluator, error) {
	set, err := lanes.Choose(options.Instructions)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{options: options, set: set, subjects: map[string]*dsl.Expr{}}
	if err := e.bindInputs(m, inputs); err != nil {
		return nil, err
	}
	for _, formula := range columns {
		if err := e.addColumn(formula); err != nil {
			return nil, fmt.Errorf("column %s: %w", formula, err)
		}
	}
	return e, e.plan(ctx)
}

// Boolean reports whether a column is true or false, rather than a number.
func (e *Evaluator) Boolean(column int) bool { return e.columns[column].boolean }

// Warnings say what holds for the whole sweep, such as that it will be slow.
func (e *Evaluator) Warnings() []prose.Note { return e.warnings }

// Block is some rows of a sweep, stored by column. It can be used again.
type Block struct {
	Rows   int
	Inputs [][]float64 // one slice an input, of at least Rows values
	// Outputs and Failures are set by Evaluate. True is 1, false is 0, and NaN
	// is empty. A row that has a failure keeps the columns that did not fail.
	Outputs  [][]float64
	Failures []error
	// Warnings are set too: what a single run or analysis of the row would warn of, or nil.
	Warnings []error
	// Careful counts the times that a row was handed to the slow, careful routines.
	Careful int
}

// Worker evaluates blocks. Each goroutine needs its own.
type Worker struct {
	evaluator *Evaluator
	stages    []func(context.Context, *batch) error
	columns   []func(*batch, []float64)
	batch     batch
}

// batch is a block as the stages see it.
type batch struct {
	*Block
	quantities [][]float64 // NaN until a stage sets them
	admitted   []bool      // the row's inputs are in their ranges
}

// fail records the first reason why a row has no answer.
func (b *batch) fail(row int, reason error) {
	if b.Failures[row] == nil {
		b.Failures[row] = reason
	}
}

// caveat is a reason to read a row with care, which does not fail it.
type caveat struct{ prose.Note }

func (b *batch) warn(row int, warning error) {
	if b.Warnings[row] == nil {
		b.Warnings[row] = warning
	}
}

// Worker is a new worker.
func (e *Evaluator) Worker() *Worker {
	w := &Worker{evaluator: e}
	for _, start := range e.stages {
		w.stages = append(w.stages, start())
	}
	for _, c := range e.columns {
		w.columns = append(w.columns, e.startColumn(c))
	}
	return w
}

// Evaluate sets the block's outputs and failures. Its error is the context's.
func (w *Worker) Evaluate(ctx context.Context, block *Block) error {
	e, b := w.evaluator, &w.batch
	b.Block = block
	b.quantities = emptyColumns(b.quantities, len(e.quantities), b.Rows)
	b.Outputs = emptyColumns(b.Outputs, len(e.columns), b.Rows)
	b.Failures, b.Careful = filled(b.Failures, b.Rows, nil), 0
	b.Warnings = filled(b.Warnings, b.Rows, nil)
	e.admit(b)
	for _, run := range w.stages {
		if err := run(ctx, b); err != nil {
			return err
		}
	}
	for i, evaluate := range w.columns {
		evaluate(b, b.Outputs[i])
	}
	return ctx.Err()
}

func emptyColumns(columns [][]float64, count, rows int) [][]float64 {
	columns = slices.Grow(columns[:0], count)[:count]
	for i := range columns {
		columns[i] = filled(columns[i], rows, math.NaN())
	}
	return columns
}

// filled is n copies of a value, in the old slice if it has room.
func filled[T any](old []T, n int, value T) []T {
	values := slices.Grow(old[:0], n)[:n]
	for i := range values {
		values[i] = value
	}
	return values
}
