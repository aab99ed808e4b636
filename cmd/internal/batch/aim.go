package batch

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/numeric/sweep"
)

// Solve asks that in each row some parameters be set so that R0 is a target.
type Solve struct {
	Unknown []int
	Target  float64
	Varied  *dsl.Expr // if not nil, the input that is the target instead
}

// aim prepares the solving, and adds the unknowns to the inputs and the results.
func (j *Job) aim(ctx context.Context, inputs []*dsl.Expr) (all []*dsl.Expr, err error) {
	if j.Solve == nil {
		return inputs, nil
	}
	at := func(wanted *dsl.Expr) int {
		return slices.IndexFunc(inputs, func(e *dsl.Expr) bool { return wanted != nil && e.Op == wanted.Op && e.Index == wanted.Index })
	}
	if j.targetInput = at(j.Solve.Varied); j.Solve.Varied != nil && j.targetInput < 0 {
		return nil, fmt.Errorf("--solve needs a target: write it as in --solve beta:R0=2.5, or vary it as in --vary %s=1:3:50", j.Solve.Varied)
	}
	all, j.Results = slices.Clip(inputs), slices.Clone(j.Results)
	for _, i := range j.Solve.Unknown {
		unknown := j.Model.Parameter(i)
		if all = append(all, unknown); at(unknown) >= 0 {
			return nil, fmt.Errorf("%s is varied, so --solve cannot set it", unknown)
		}
		if !slices.ContainsFunc(j.Results, func(r Result) bool { return r.Name == unknown.Name }) {
			end := len(j.Results)
			if end > 0 && j.Results[end-1].Formula == nil {
				end--
			}
			j.Results = slices.Insert(j.Results, end, Result{Name: unknown.Name, Formula: unknown})
		}
	}
	j.solver, err = sensitivity.NewAim(ctx, j.Model, j.Solve.Unknown, inputs)
	return all, err
}

// newEvaluator is what one goroutine evaluates its blocks with.
func (j *Job) newEvaluator() func(context.Context, *sweep.Block) error {
	evaluate := j.evaluator.Worker().Evaluate
	if j.solver == nil {
		return evaluate
	}
	solve := j.solver.Worker()
	return func(ctx context.Context, block *sweep.Block) error {
		failures, warnings := solve(ctx, block, func(row int) float64 {
			if j.targetInput < 0 {
				return j.Solve.Target
			}
			return block.Inputs[j.targetInput][row]
		})
		err := evaluate(ctx, block)
		for row, failure := range failures {
			if err == nil && warnings[row] != nil {
				block.Warnings[row] = warnings[row]
			}
			if failure != nil {
				block.Failures[row] = failure
				for _, column := range block.Outputs {
					column[row] = math.NaN()
				}
			}
		}
		return err
	}
}
