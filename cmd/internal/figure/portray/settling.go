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

// lastPeak is the latest time at which a curve is highest, of those that rise well above both their ends. It is 0 if none does.
func lastPeak(run figure.Run) (last float64) {
	for _, values := range run.Y {
		if at := slices.Index(values, slices.Max(values)); at > 0 && values[at] > 1.2*max(values[0], values[len(values)-1]) {
			last = max(last, run.X[at])
		}
	}
	return last
}
