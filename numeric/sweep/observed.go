package sweep

import (
	"context"
	"errors"
	"fmt"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/ensemble"
	"github.com/epi-lang/epi/numeric/internal/observe"
	"github.com/epi-lang/epi/symbolic"
)

// observed is the subject of a quantity that names an observation, the total of a family of them, incidence or Rt.
func (e *Evaluator) observed(q quantity, name string) (*dsl.Expr, error) {
	subject, final := numeric.BuiltInColumn(name), q.kind.name == "final.X"
	if formulas := e.model.Observed(name); formulas != nil {
		subject = dsl.Add(formulas...)
	}
	switch {
	case subject == nil:
		return nil, fmt.Errorf("the model has no compartment, let or observation named %s", name)
	case subject.Accrues() && !final:
		return nil, fmt.Errorf("%s accrues from time 0 in a sweep, so ask for final.%[1]s, or for the peak of the rate that it accrues", name)
	case subject.Op == dsl.OpResult && name == "Rt" && !final:
		return nil, errors.New("a sweep has Rt only at its end, as final.Rt")
	case subject.Op == dsl.OpResult && q.planner != simulating:
		return nil, errors.New("a sweep has the incidence only along a simulation, as in peak.incidence")
	}
	return subject, nil
}

// track is the quantity's own, with a built-in subject worked out.
func (t *trajectories) track(ctx context.Context, q quantity) (reading, error) {
	if q.subject == nil || q.subject.Op != dsl.OpResult {
		return q.track(ctx, t, q.subject)
	}
	split, err := symbolic.Derive(ctx, t.model).Split()
	if err != nil {
		return nil, err
	}
	if q.subject.Name != "Rt" {
		return q.track(ctx, t, dsl.Add(split.NewInfections...))
	}
	return func(r *ensemble.Result) float64 {
		return observe.Rt(ctx, split, dsl.Point{Parameters: r.End.Parameters, State: r.End.State, Time: r.End.Time})
	}, nil
}
