package sweep

import (
	"context"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// kind is a result that columns can name. A new one is a row in kinds, and a
// file with its track if a simulation gives it, or else with its planner.
type kind struct {
	name    string // "final.X" has a subject, and can also be written final(formula)
	planner *planner
	boolean bool
	// track adds to a simulation what the result needs, and says how it is read.
	track func(ctx context.Context, t *trajectories, subject *dsl.Expr) (reading, error)
	// For R0 and the equilibria:
	source  source
	measure measure
}

// planner prepares the quantities at some places, which are all that name it,
// and adds to the evaluator a stage that sets them in batch.quantities.
type planner struct {
	plan  func(ctx context.Context, e *Evaluator, places []int) error
	timed bool // it needs Options.Until
}

var kinds = []kind{
	{name: "R0", planner: steadily, source: atThreshold, measure: reproduction},
	{name: "averaged.R0", planner: steadily, source: atThreshold, measure: averaged},
	{name: "dfe.X", planner: steadily, source: atDiseaseFree, measure: level},
	{name: "dfe.stable", planner: steadily, source: atDiseaseFree, measure: stability, boolean: true},
	{name: "dfe.eigenvalue", planner: steadily, source: atDiseaseFree, measure: eigenvalue},
	{name: "endemic.count", planner: steadily, source: atEndemic, measure: count},
	{name: "endemic.X", planner: steadily, source: atEndemic, measure: level},
	{name: "endemic.stable", planner: steadily, source: atEndemic, measure: stability, boolean: true},
	{name: "endemic.eigenvalue", planner: steadily, source: atEndemic, measure: eigenvalue},
	{name: "final.X", planner: simulating, track: trackFinal},
	{name: "peak.X", planner: simulating, track: trackPeak},
	{name: "peaktime.X", planner: simulating, track: trackPeakTime},
	{name: "integral.X", planner: simulating, track: trackIntegral},
	{name: "cumulative.infections", planner: simulating, track: trackInfections},
	{name: "extinction.probability", planner: branching},
	{name: "random.outbreak", planner: randomly},
	{name: "random.outbreak_se", planner: randomly},
	{name: "random.died_out", planner: randomly},
	{name: "random.died_out_se", planner: randomly},
	{name: "random.infections", planner: randomly},
	{name: "random.infections_se", planner: randomly},
	{name: "random.peak", planner: randomly},
	{name: "random.peak_se", planner: randomly},
	{name: "mean.X", planner: randomly},
	{name: "mean_se.X", planner: randomly},
	{name: "sd.X", planner: randomly},
}

// kindNamed is the zero kind for an unknown name.
func kindNamed(name string) kind {
	if name == "ngm.R0" {
		name = "R0"
	}
	prefix, _, dotted := strings.Cut(name, ".")
	for _, pattern := range []string{name, prefix + ".X"} {
		if i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == pattern }); i >= 0 && (dotted || pattern == name) {
			return kinds[i]
		}
	}
	return kind{}
}

func knownKinds() string {
	names := lists.Map(kinds, func(k kind) string { return k.name })
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// plan runs the planners that the quantities need, the last in kinds first.
func (e *Evaluator) plan(ctx context.Context) error {
	places := map[*planner][]int{}
	for i, q := range e.quantities {
		places[q.planner] = append(places[q.planner], i)
	}
	for _, k := range slices.Backward(kinds) {
		if own := places[k.planner]; own != nil {
			if err := k.planner.plan(ctx, e, own); err != nil {
				return err
			}
			delete(places, k.planner)
		}
	}
	return nil
}
