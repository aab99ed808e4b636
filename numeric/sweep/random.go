package sweep

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/chance"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

var (
	randomly  = &planner{plan: planRandomRuns, timed: true}
	branching = &planner{plan: planBranching}
)

// estimates read the random runs of a row. The spread is that of the quantity's subject.
var estimates = map[string]func(*chance.Summary, chance.Spread) chance.Estimate{
	"random.outbreak":   func(s *chance.Summary, _ chance.Spread) chance.Estimate { return s.Outbreak },
	"random.died_out":   func(s *chance.Summary, _ chance.Spread) chance.Estimate { return s.DiedOut },
	"random.infections": func(s *chance.Summary, _ chance.Spread) chance.Estimate { return s.Infections.Mean },
	"random.peak":       func(s *chance.Summary, _ chance.Spread) chance.Estimate { return s.Peak.Mean },
	"mean.X":            func(_ *chance.Summary, final chance.Spread) chance.Estimate { return final.Mean },
	"sd.X":              func(_ *chance.Summary, final chance.Spread) chance.Estimate { return final.SD },
}

// eachRow adds a stage that works on one row at a time.
func (e *Evaluator) eachRow(measure func(ctx context.Context, parameters []float64, b *batch, row int) error) {
	e.stages = append(e.stages, func() func(context.Context, *batch) error {
		parameters := e.model.Values()
		return func(ctx context.Context, b *batch) error {
			for row := 0; row < b.Rows && ctx.Err() == nil; row++ {
				if e.setRow(parameters, b, row); !b.admitted[row] {
					continue
				}
				if err := measure(ctx, parameters, b, row); err != nil {
					b.fail(row, err)
				}
			}
			return ctx.Err()
		}
	})
}

// planRandomRuns gives every row the same random numbers, so that a row depends on its inputs alone.
func planRandomRuns(ctx context.Context, e *Evaluator, places []int) error {
	var subjects []*dsl.Expr
	for _, i := range places {
		if subject := e.quantities[i].subject; subject != nil {
			subjects = append(subjects, subject)
		}
	}
	if err := e.requireValues(ode.Of(e.model).Formulas()...); err != nil {
		return err
	}
	process, err := chance.Compile(ctx, e.model, chance.Method(e.options.RunMethod), subjects...)
	if err != nil {
		return err
	}
	if len(process.Columns) < len(e.model.Compartments)+len(subjects) {
		return process.Warnings[len(process.Warnings)-1]
	}
	if len(subjects) < len(places) && (process.Infected == nil || process.Method == chance.Noise) {
		return errors.New("the random.* columns need a Markov chain with infected compartments; mean.X and sd.X do not")
	}
	e.warnings = append(e.warnings, process.Warnings...)
	o := e.options
	options := chance.Options{Until: o.Until, Step: o.Until, Runs: o.Runs, Seed: o.RunSeed, Outbreak: o.Outbreak, Threads: 1}
	e.eachRow(func(ctx context.Context, parameters []float64, b *batch, row int) error {
		summary, err := process.Summarize(ctx, parameters, options)
		if err != nil {
			return err
		}
		for _, i := range places {
			q := e.quantities[i]
			name := strings.Replace(q.kind.name, "_se", "", 1)
			estimate := estimates[name](summary, summary.Final()[len(e.model.Compartments)+slices.Index(subjects, q.subject)])
			if b.quantities[i][row] = estimate.Value; name != q.kind.name {
				b.quantities[i][row] = estimate.Error
			}
		}
		if summary.Stopped > 0 {
			return summary.Warnings[0]
		} else if summary.Warnings != nil {
			b.warn(row, summary.Warnings[0])
		}
		return nil
	})
	return nil
}

func planBranching(ctx context.Context, e *Evaluator, places []int) error {
	if err := e.requireValues(ode.Of(e.model).Formulas()...); err != nil {
		return err
	}
	if _, err := chance.Transitions(ctx, e.model); err != nil {
		return err
	}
	e.eachRow(func(ctx context.Context, parameters []float64, b *batch, row int) (err error) {
		m := e.model.With()
		for i := range m.Parameters {
			if value := new(big.Rat).SetFloat64(parameters[i]); e.inputOf(i) >= 0 && value != nil {
				m.Parameters[i].Value = dsl.Number(value)
			}
		}
		b.quantities[places[0]][row], err = chance.Probability(ctx, m)
		return err
	})
	return nil
}
