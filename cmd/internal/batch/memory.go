package batch

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/epi-lang/epi/numeric/sweep"
)

// Evaluate computes the results for given values of the fields, on all threads, and holds them in memory.
// The trouble is the first failure of a row, or else the first warning. Calls of progress do not overlap.
func (j *Job) Evaluate(ctx context.Context, fields [][]float64, progress func(rows int)) (outputs [][]float64, trouble, err error) {
	const blockRows = 512
	rows := len(fields[0])
	outputs = make([][]float64, j.computed)
	for c := range outputs {
		outputs[c] = make([]float64, rows)
	}
	blocks := (rows + blockRows - 1) / blockRows
	failures, warnings := make([]error, blocks), make([]error, blocks)
	faults, threads := make([]error, j.Threads), min(j.Threads, blocks)
	var group sync.WaitGroup
	var reporting sync.Mutex
	for thread := range threads {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					faults[thread] = fmt.Errorf("internal error: %v", cause)
				}
			}()
			evaluate, block := j.newEvaluator(), sweep.Block{}
			for b := thread; b < blocks; b += threads {
				from := b * blockRows
				j.bind(&block, fields, from, min(blockRows, rows-from))
				if faults[thread] = evaluate(ctx, &block); faults[thread] != nil {
					return
				}
				for c := range outputs {
					copy(outputs[c][from:], block.Outputs[c])
				}
				failures[b], warnings[b] = cmp.Or(block.Failures...), cmp.Or(block.Warnings...)
				reporting.Lock()
				progress(block.Rows)
				reporting.Unlock()
			}
		})
	}
	group.Wait()
	if failure := cmp.Or(failures...); failure != nil {
		trouble = fmt.Errorf("a sample failed: %w", failure)
	} else if warning := cmp.Or(warnings...); warning != nil {
		trouble = fmt.Errorf("a sample carries a warning: %w", warning)
	}
	return outputs, trouble, cmp.Or(faults...)
}

// bind gives each target the values of its field.
func (j *Job) bind(block *sweep.Block, fields [][]float64, from, rows int) {
	block.Rows, block.Inputs = rows, block.Inputs[:0]
	for f, field := range j.Design.Fields {
		for range field.Targets {
			block.Inputs = append(block.Inputs, fields[f][from:from+rows])
		}
	}
}
