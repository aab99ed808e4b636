package portray

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure"
)

// IsSettled reports whether a run ends at one of the equilibria marked on it, as near as its figure could show.
func IsSettled(run figure.Run) bool {
	const near = 0.03 // of a curve's height
	return slices.ContainsFunc(run.Equilibria, func(levels []float64) bool {
		for q, values := range run.Y {
			tail := values[len(values)*9/10:]
			if max(slices.Max(tail)-levels[q], levels[q]-slices.Min(tail)) > near*max(slices.Max(values), math.Abs(levels[q])) {
				return false
			}
		}
		return true
	})
}

// IsUnsettled reports whether a run has equilibria marked on it, and ends away from them all.
func IsUnsettled(run figure.Run) bool { return len(run.Equilibria) > 0 && !IsSettled(run) }
