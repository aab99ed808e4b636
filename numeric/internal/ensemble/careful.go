package ensemble

import (
	"context"
	"math"

	"github.com/epi-lang/epi/numeric/internal/ode"
)

// followCarefully runs one member as a simulation does.
func (r *Runner) followCarefully(ctx context.Context, member int) {
	initial, wanted := r.job.Load(member, r.parameters)
	if !wanted {
		return
	}
	for i := range r.peaks {
		r.peaks[i] = Peak{Value: math.Inf(-1)}
	}
	var parameters []float64
	err := r.solver.Sample(ctx, r.parameters, initial, ode.Listed(r.job.Times), func(k int, p *ode.Point) error {
		r.job.Show(member, k, p)
		return nil
	}, func(step *ode.Step) {
		if r.climb(step); step.Start == r.options.Until {
			parameters = step.Parameters
			copy(r.point.State, step.To)
		}
	})
	r.finish(member, parameters, Result{Err: err, Warnings: r.solver.Warnings, Negative: r.solver.Negative, Careful: true})
}
