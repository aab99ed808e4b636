package portray

import (
	"context"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// equilibria is empty for a model that has none to mark, such as one with t in its rates.
func (o Options) equilibria(ctx context.Context, m *dsl.Model) []numeric.Equilibrium {
	// Events move the equilibria, or keep a solution from them.
	if o.NoEquilibria || len(m.Events) > 0 {
		return nil
	}
	numbers, err := numeric.Solve(ctx, m)
	if err != nil {
		return nil
	}
	var isolated []numeric.Equilibrium
	for _, e := range numbers.Equilibria {
		if !e.Family && e.Stability != numeric.Undetermined {
			isolated = append(isolated, e)
		}
	}
	return isolated
}

func conservedWeights(ctx context.Context, m *dsl.Model) [][]float64 {
	var rows [][]float64
	for _, total := range symbolic.Derive(ctx, m).Conserved() {
		weights := make([]float64, len(total.Weights))
		for i, weight := range total.Weights {
			weights[i], _ = weight.Float64()
		}
		rows = append(rows, weights)
	}
	return rows
}
