package sweep

import (
	"cmp"
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/ensemble"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

var simulating = &planner{plan: planTrajectories, timed: true}

// trajectories is the stage that simulates.
type trajectories struct {
	*Evaluator
	problem  ode.Problem
	peaks    []*dsl.Expr
	ensemble *ensemble.Ensemble
	places   []int
	readings []reading // one for each place
}

// reading is a quantity of a simulation that reached its end.
type reading func(*ensemble.Result) float64

func planTrajectories(ctx context.Context, e *Evaluator, places []int) error {
	settings, err := ode.Options{Until: e.options.Until, RelTol: e.options.RelTol, AbsTol: e.options.AbsTol}.Forward()
	if err != nil {
		return err
	}
	t := &trajectories{Evaluator: e, problem: ode.Of(e.model), places: places}
	for _, place := range places {
		read, err := t.track(ctx, e.quantities[place])
		if err != nil {
			return err
		}
		t.readings = append(t.readings, read)
	}
	t.resolvePeaks()
	if err := e.requireValues(slices.Concat(t.problem.Formulas(), t.peaks)...); err != nil {
		return err
	}
	options := ensemble.Options{Options: settings, Parameters: e.model.Values(), Peaks: t.peaks, Instructions: e.set.Name}
	for _, in := range e.inputs {
		options.Varied = append(options.Varied, in.parameter)
	}
	t.ensemble, err = ensemble.Compile(t.problem, options)
	e.stages = append(e.stages, t.start)
	return err
}

func (t *trajectories) start() func(context.Context, *batch) error {
	runner := t.ensemble.Runner()
	return func(ctx context.Context, b *batch) error {
		return runner.Run(ctx, ensemble.Job{
			Members: b.Rows,
			Load: func(row int, parameters []float64) ([]float64, bool) {
				t.setRow(parameters, b, row)
				return nil, b.admitted[row]
			},
			Done: func(row int, r *ensemble.Result) { t.record(b, row, r) },
		})
	}
}

func (t *trajectories) record(b *batch, row int, r *ensemble.Result) {
	if r.Careful {
		b.Careful++
	}
	if b.fail(row, cmp.Or(r.Negative, r.Err)); len(r.Warnings) > 0 {
		b.warn(row, r.Warnings[0])
	}
	for i := 0; i < len(t.places) && r.Err == nil; i++ {
		b.quantities[t.places[i]][row] = t.readings[i](r)
	}
}

// accumulate gives a formula with calls of accrued the states that they need, counting from time 0.
func (t *trajectories) accumulate(formula *dsl.Expr) *dsl.Expr {
	rewritten, rates := dsl.Integrals(len(t.problem.Rates), formula)
	t.integrate(rates)
	return rewritten[0]
}

func (t *trajectories) integrate(rates []*dsl.Expr) {
	p := &t.problem
	for _, rate := range rates {
		p.Kinds = append(p.Kinds, make([]ode.Kind, len(p.Rates)-len(p.Kinds))...)
		p.Rates, p.Kinds = append(p.Rates, rate), append(p.Kinds, ode.Signed)
	}
}

// resolvePeaks also integrates each formula that may have a pulse or a window of its own, which no step may then pass over.
func (t *trajectories) resolvePeaks() {
	t.integrate(lists.Filter(t.peaks, func(e *dsl.Expr) bool { return !ode.Smooth([]*dsl.Expr{e}) || !t.problem.Gentle(e) }))
}

func trackFinal(_ context.Context, t *trajectories, subject *dsl.Expr) (reading, error) {
	i, subject := len(t.problem.Outputs), t.accumulate(subject)
	t.problem.Outputs = append(t.problem.Outputs, subject)
	return func(r *ensemble.Result) float64 { return r.End.Outputs[i] }, nil
}

func trackIntegral(ctx context.Context, t *trajectories, subject *dsl.Expr) (reading, error) {
	return trackFinal(ctx, t, dsl.Accrued(subject))
}

func trackInfections(ctx context.Context, t *trajectories, _ *dsl.Expr) (reading, error) {
	split, err := symbolic.Derive(ctx, t.model).Split()
	if err != nil {
		return nil, err
	}
	return trackFinal(ctx, t, dsl.Accrued(dsl.Add(split.NewInfections...)))
}

// peakOf is the place of a formula among the peaks.
func (t *trajectories) peakOf(subject *dsl.Expr) int {
	i := slices.IndexFunc(t.peaks, func(e *dsl.Expr) bool { return e.String() == subject.String() })
	if i < 0 {
		i, t.peaks = len(t.peaks), append(t.peaks, t.accumulate(subject))
	}
	return i
}

func trackPeak(_ context.Context, t *trajectories, subject *dsl.Expr) (reading, error) {
	i := t.peakOf(subject)
	return func(r *ensemble.Result) float64 { return r.Peaks[i].Value }, nil
}

func trackPeakTime(_ context.Context, t *trajectories, subject *dsl.Expr) (reading, error) {
	i := t.peakOf(subject)
	return func(r *ensemble.Result) float64 { return r.Peaks[i].Time }, nil
}
