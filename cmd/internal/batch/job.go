// Package batch runs a sweep: it evaluates a design's rows on all cores, writes
// them in order, and keeps what is needed to resume a run or to merge its shards.
//
// Rows travel as CSV throughout. Numbers are written so that they read back
// exactly, and Parquet is converted from and to that text.
package batch

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/numeric/sweep"
)

// Kind is the type of a column.
type Kind string

// The kinds of column.
const (
	Number  Kind = "number"
	Boolean Kind = "boolean"
	Text    Kind = "text"
)

// Column is a column of the output.
type Column struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
}

// Result is a column to compute.
type Result struct {
	Name    string
	Formula *dsl.Expr // nil for the reason that a row failed
	against contrast
}

// Request is a sweep to be run.
type Request struct {
	Model     *dsl.Model
	Design    *design.Design
	Results   []Result
	Scenarios []*dsl.Model // if not nil, the rows take these in turn in place of the model
	Baseline  *dsl.Model   // if not nil, results come with their change from it
	Solve     *Solve       // may be nil
	Where     *dsl.Expr    // nil to keep every row
	Options   sweep.Options
	Threads   int // 0 for one a core
}

// Job is a compiled sweep.
type Job struct {
	Request
	Columns []Column // the design's fields, then the results

	evaluator   *sweep.Evaluator
	scenarios   []*sweep.Evaluator // with Scenarios or a Baseline
	baseline    *sweep.Evaluator
	filter      *sweep.Filter
	computed    int // the evaluator's columns that are results; the rest are the filter's
	solver      *sensitivity.Aim
	targetInput int // the input that is the R0 to solve for, or -1
}

// Compile derives what the sweep needs.
func Compile(ctx context.Context, request Request) (job *Job, err error) {
	job = &Job{Request: request}
	if job.Threads == 0 {
		job.Threads = runtime.GOMAXPROCS(0)
	}
	var targets []*dsl.Expr
	for _, field := range job.Design.Fields {
		targets = append(targets, field.Targets...)
	}
	if targets, err = job.aim(ctx, targets); err != nil {
		return nil, err
	}
	if job.Baseline != nil {
		if err := job.addContrasts(ctx, targets); err != nil {
			return nil, err
		}
	}
	formulas := job.formulas()
	if job.computed = len(formulas); job.Where != nil {
		if job.filter, err = sweep.NewFilter(job.Where); err != nil {
			return nil, fmt.Errorf("--where: %w", err)
		}
		formulas = append(formulas, job.filter.Columns()...)
	}
	if job.Scenarios != nil {
		job.Model = job.Scenarios[0] // the file's own values may be incomplete, and have no row
	}
	if job.evaluator, err = sweep.Compile(ctx, job.Model, targets, formulas, job.Options); err != nil {
		return nil, err
	}
	if job.Baseline != nil && job.Scenarios == nil {
		job.scenarios = []*sweep.Evaluator{job.evaluator}
	}
	for _, scenario := range job.Scenarios {
		evaluator, err := sweep.Compile(ctx, scenario, targets, formulas, job.Options)
		if err != nil {
			return nil, fmt.Errorf("scenario %s: %w", cmp.Or(scenario.Scenario, "base"), err)
		}
		job.scenarios = append(job.scenarios, evaluator)
	}
	job.nameColumns()
	return job, nil
}

// Warnings are what a user should know before the sweep starts.
func (j *Job) Warnings() []prose.Note { return j.evaluator.Warnings() }

func (j *Job) nameColumns() {
	for _, field := range j.Design.Fields {
		kind := Number
		if field.Targets == nil {
			kind = Text
		}
		j.Columns = append(j.Columns, Column{field.Name, kind})
	}
	computed := 0
	for _, result := range j.Results {
		kind := Text
		if result.Formula != nil {
			if kind = Number; j.evaluator.Boolean(computed) {
				kind = Boolean
			}
			computed++
		}
		j.Columns = append(j.Columns, Column{result.Name, kind})
	}
	// Of two columns with one name, a label gives way to a result, and else the later one.
	taken := map[string]bool{}
	for _, labels := range []bool{false, true} {
		for i, column := range j.Columns {
			if labels != (i < len(j.Design.Fields) && column.Kind == Text) {
				continue
			}
			for n := 2; taken[j.Columns[i].Name]; n++ {
				j.Columns[i].Name = column.Name + "_" + strconv.Itoa(n)
			}
			taken[j.Columns[i].Name] = true
		}
	}
}

// Tally counts the rows of a run so far.
type Tally struct {
	Done    int64    `json:"done"`
	Written int64    `json:"written"`
	Failed  int64    `json:"failed"`
	Warned  int64    `json:"warned,omitempty"` // rows that did not fail, but carry a warning
	Reasons []string `json:"reasons"`          // of the first rows that failed or carry one
}

const maxReasons = 10

func (t *Tally) add(next Tally) {
	t.Done, t.Written, t.Failed = t.Done+next.Done, t.Written+next.Written, t.Failed+next.Failed
	t.Warned += next.Warned
	t.Reasons = append(slices.Clip(t.Reasons), next.Reasons[:max(0, min(len(next.Reasons), maxReasons-len(t.Reasons)))]...)
}
