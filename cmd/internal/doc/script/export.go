package script

import (
	"context"

	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// Export analyses a model and writes its script. If until is 0, the script runs until the model settles.
func Export(ctx context.Context, m *dsl.Model, target string, until float64, warn func(string)) ([]byte, error) {
	analysis, err := numeric.AnalyzeR0(ctx, m)
	if err != nil {
		return nil, err
	}
	analysis.Jacobian = symbolic.Derive(ctx, m).Jacobian()
	if analysis.NoR0 != nil && analysis.NextGeneration == nil {
		warn("the script has no R0: " + analysis.NoR0.Error())
	}
	if analysis.Periodic != nil {
		warn(`the script has no R0: "epi r0" computes the periodic one`)
		analysis.Numbers = numeric.Numbers{}
	} else if analysis.FrozenAt != nil && analysis.NextGeneration != nil {
		warn("the script's R0 is that of the rates frozen at t = " + analysis.FrozenAt.String())
	}
	options := Options{Until: until}
	if until == 0 {
		options.Until = 100 // for a model that has no numbers yet
		if horizon, err := portray.Horizon(ctx, m); err == nil {
			options.Until = horizon
		}
	}
	// Explicit methods crawl on a model for which most of our own steps are stiff ones.
	trial, err := numeric.Simulate(ctx, m, numeric.SimulationOptions{Until: options.Until}, func(float64, []float64) error { return nil })
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		warn("the script's simulation will not run to its end: " + err.Error())
	}
	options.Stiff = 2*trial.StiffSteps > trial.Steps
	return Write(target, analysis, options)
}
