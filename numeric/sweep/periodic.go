package sweep

import (
	"context"
	"errors"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

// planAnalysis chooses how R0 and the equilibria are found, by how the rates depend on time.
func planAnalysis(ctx context.Context, e *Evaluator, _ []int) error {
	if e.model.IsPeriodic() {
		return e.planPeriodic(ctx)
	}
	if e.wants(atThreshold, averaged) {
		return errors.New("averaged.R0 needs a period line in the model, and rates that are not frozen")
	}
	e.warnings = append(e.warnings, periodic.Notes(e.model)...)
	if !periodic.NeedsFreezing(e.model) {
		return planSteadyStates(ctx, e)
	}
	if e.model.FrozenAt == nil && (e.wants(atDiseaseFree) || e.wants(atEndemic)) {
		return prose.New("sweep.time")
	}
	frozen := *e
	frozen.model = periodic.FrozenOver(e.model, func(j int) bool { return e.inputOf(j) >= 0 })
	err := planSteadyStates(ctx, &frozen)
	e.stages, e.warnings = frozen.stages, frozen.warnings
	return err
}

// planPeriodic adds the stage that finds the periodic R0, and the disease-free solution at the start of a period.
func (e *Evaluator) planPeriodic(ctx context.Context) error {
	const tolerance = 1e-7 // of each step; R0 is good to about as much
	if e.wants(atEndemic) || e.wants(atDiseaseFree, eigenvalue) {
		return prose.New("periodic.columns")
	}
	if err := e.requireValues(append(ode.Of(e.model).Formulas(), e.model.Period)...); err != nil {
		return err
	}
	prepare := func() (*periodic.System, error) {
		return periodic.New(e.model, symbolic.Derive(context.WithoutCancel(ctx), e.model), tolerance)
	}
	first, err := prepare()
	if err != nil {
		return err
	}
	e.warnings = append(e.warnings, first.Notes...)
	e.stages = append(e.stages, func() func(context.Context, *batch) error {
		system, _ := prepare() // it has succeeded once
		parameters := e.model.Values()
		return func(ctx context.Context, b *batch) error {
			for row := 0; row < b.Rows && ctx.Err() == nil; row++ {
				if e.setRow(parameters, b, row); b.admitted[row] {
					e.measurePeriodic(ctx, system, parameters, b, row)
				}
			}
			return ctx.Err()
		}
	})
	return nil
}

func (e *Evaluator) measurePeriodic(ctx context.Context, system *periodic.System, parameters []float64, b *batch, row int) {
	t, err := system.Threshold(ctx, parameters)
	if wrong, ok := errors.AsType[dsl.Diagnostics](err); ok {
		err = errors.New(wrong[0].Message)
	}
	if err != nil {
		b.fail(row, err)
		return
	}
	for i, q := range e.quantities {
		switch value := &b.quantities[i][row]; {
		case q.measure == reproduction:
			*value = t.R0
		case q.measure == averaged:
			*value = t.Averaged
		case q.measure == stability:
			*value = float64(max(-t.Side(), 0))
		case q.source == atDiseaseFree:
			*value = q.subject.Eval(dsl.Point{Parameters: parameters, State: t.State})
		}
	}
}
