package portray

import (
	"context"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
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
