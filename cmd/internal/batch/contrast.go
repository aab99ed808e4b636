package batch

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/sweep"
)

// contrast says how a column stands to the same result of the baseline.
type contrast uint8

const (
	itself contrast = iota
	change
	percent
)

// addContrasts follows each result that is a number with its change from the baseline, and that as a percentage.
func (j *Job) addContrasts(ctx context.Context, targets []*dsl.Expr) error {
	var results []Result
	for _, result := range j.Results {
		if results = append(results, result); result.Formula != nil && !sweep.IsCondition(result.Formula) {
			results = append(results, Result{result.Name + ".change", result.Formula, change}, Result{result.Name + ".percent", result.Formula, percent})
		}
	}
	// Scenarios are compared at the same varied values. A single one is compared with the baseline as it stands.
	if j.Results = results; j.Scenarios == nil {
		targets = nil
	}
	var err error
	if j.baseline, err = sweep.Compile(ctx, j.Baseline, targets, j.formulas(), j.Options); err != nil {
		return fmt.Errorf("--baseline: %w", err)
	}
	return nil
}

// formulas are those of the results that have one.
func (j *Job) formulas() (formulas []*dsl.Expr) {
	for _, result := range j.Results {
		if result.Formula != nil {
			formulas = append(formulas, result.Formula)
		}
	}
	return formulas
}

// comparer evaluates rows that take the scenarios in turn, and sets them against the baseline.
type comparer struct {
	job       *Job
	scenarios []*sweep.Worker
	baseline  *sweep.Worker
	part      sweep.Block
}

func (j *Job) newComparer() *comparer {
	c := &comparer{job: j}
	for _, evaluator := range j.scenarios {
		c.scenarios = append(c.scenarios, evaluator.Worker())
	}
	if j.baseline != nil {
		c.baseline = j.baseline.Worker()
	}
	return c
}

// gather evaluates some rows of a block, and leaves the results in part.
func (c *comparer) gather(ctx context.Context, worker *sweep.Worker, inputs [][]float64, rows []int) error {
	c.part.Rows, c.part.Inputs = len(rows), make([][]float64, len(inputs))
	for i, input := range inputs {
		for _, row := range rows {
			c.part.Inputs[i] = append(c.part.Inputs[i], input[row])
		}
	}
	return worker.Evaluate(ctx, &c.part)
}

// evaluate fills a block whose first row has that number in the sweep.
func (c *comparer) evaluate(ctx context.Context, block *sweep.Block, first int64) error {
	turns := len(c.scenarios)
	rows := make([][]int, turns)
	for row := range block.Rows {
		turn := (first + int64(row)) % int64(turns)
		rows[turn] = append(rows[turn], row)
	}
	block.Outputs, block.Failures, block.Warnings = nil, make([]error, block.Rows), make([]error, block.Rows)
	for turn, worker := range c.scenarios {
		if rows[turn] == nil {
			continue
		}
		if err := c.gather(ctx, worker, block.Inputs, rows[turn]); err != nil {
			return err
		}
		for len(block.Outputs) < len(c.part.Outputs) {
			block.Outputs = append(block.Outputs, make([]float64, block.Rows))
		}
		for k, row := range rows[turn] {
			block.Failures[row], block.Warnings[row] = c.part.Failures[k], c.part.Warnings[k]
			for column, values := range c.part.Outputs {
				block.Outputs[column][row] = values[k]
			}
		}
	}
	if c.baseline == nil {
		return nil
	}
	// A run of the baseline serves the rows from its leader up to the next.
	leaders, inputs := []int{0}, [][]float64(nil)
	if c.job.Scenarios != nil {
		leaders, inputs = slices.Compact(append(leaders, rows[0]...)), block.Inputs
	}
	if err := c.gather(ctx, c.baseline, inputs, leaders); err != nil {
		return err
	}
	c.subtract(block, leaders)
	return nil
}

func (c *comparer) subtract(block *sweep.Block, leaders []int) {
	results := slices.DeleteFunc(slices.Clone(c.job.Results), func(r Result) bool { return r.Formula == nil })
	run := 0
	for row := range block.Rows {
		if run+1 < len(leaders) && leaders[run+1] == row {
			run++
		}
		if failure := c.part.Failures[run]; failure != nil && block.Failures[row] == nil {
			block.Failures[row] = fmt.Errorf("in the baseline, %w", failure)
		}
		for column, result := range results {
			switch value, base := &block.Outputs[column][row], c.part.Outputs[column][run]; {
			case result.against == change:
				*value -= base
			case result.against == percent && base == 0:
				*value = math.NaN()
			case result.against == percent:
				*value = 100 * (*value - base) / math.Abs(base)
			}
		}
	}
}
