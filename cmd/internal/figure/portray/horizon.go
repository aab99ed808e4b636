package portray

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

const (
	probeRows = 240
	// mostWork bounds the solver's steps in all the probes, times the compartments.
	mostWork   = 1_000_000
	mostProbes = 18 // six powers of ten
	// A compartment has settled if it moves by less than this share of its range in the last third of a run.
	settledShare = 0.02
	// It may move by this share, if a longer run would squeeze an outbreak into a line.
	driftingShare = 0.1
	enoughPeaks   = 6
)

// Horizon is a round time by which a model has settled, or has shown its cycles.
func Horizon(ctx context.Context, m *dsl.Model) (float64, error) {
	gradients := symbolic.Gradients(m.Rates(), dsl.OpCompartment)
	evaluate := dsl.Point{Parameters: m.Values(), State: m.InitialState()}.Evaluator()
	// A compartment that feeds nothing, such as a count of deaths, may grow for ever.
	feeds, fastest := make([]bool, len(gradients)), 0.0
	for i, row := range gradients {
		for _, entry := range row {
			feeds[entry.Index] = true
			if entry.Index == i && math.Abs(evaluate(entry.Value)) > fastest {
				fastest = math.Abs(evaluate(entry.Value))
			}
		}
	}
	first := 1.0
	if fastest > 1e-12 && fastest < 1e12 {
		first = 1 / fastest
	}
	first = RoundUp(max(first, 1.25*lastAppointment(m, evaluate)))
	until, fallback, steps := first, first, min(1+mostWork/len(feeds), 100_000)
	for probe := range mostProbes {
		series, taken, err := probeRun(ctx, m, until, steps, feeds)
		if err != nil && taken > 0 && ctx.Err() == nil { // it blew up, or ran out of steps
			return fallback, nil
		} else if err != nil || showsAll(series) {
			return until, err
		}
		if probe <= mostProbes/2 {
			fallback = until
		}
		if until, steps = RoundUp(1.5*until), steps-taken; steps <= taken {
			break
		}
	}
	return fallback, nil
}

// lastAppointment is the latest time that the model names, in an event or in a comparison with t.
func lastAppointment(m *dsl.Model, evaluate func(*dsl.Expr) float64) (last float64) {
	note := func(time float64) {
		if time > last && time < 1e9 {
			last = time
		}
	}
	formulas := m.Rates()
	for _, e := range m.Events {
		if formulas = append(formulas, e.When); e.At != nil {
			note(evaluate(e.At))
		} else if e.Every != nil {
			note(3 * evaluate(e.Every))
		}
	}
	dsl.Walk(func(e *dsl.Expr) {
		if side := slices.IndexFunc(e.Args, func(arg *dsl.Expr) bool { return arg.Op == dsl.OpTime }); side >= 0 && e.Op.IsComparison() {
			note(evaluate(e.Args[1-side]))
		}
	}, formulas...)
	return last
}

// RoundUp gives 1, 2 or 5 times a power of ten.
func RoundUp(v float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(v))))
	for _, digit := range []float64{1, 2, 5} {
		if digit*unit >= v {
			return digit * unit
		}
	}
	return 10 * unit
}

// probeRun is a rough record of the watched compartments, with the steps that it took.
func probeRun(ctx context.Context, m *dsl.Model, until float64, steps int, watched []bool) ([][]float64, int, error) {
	series := make([][]float64, len(watched))
	settings := numeric.SimulationOptions{Until: until, Step: until / probeRows, RelTol: 1e-5, MaxSteps: steps}
	result, err := numeric.Simulate(ctx, m, settings, func(_ float64, state []float64) error {
		for i, value := range state {
			if watched[i] {
				series[i] = append(series[i], value)
			}
		}
		return nil
	})
	return series, result.Steps, err
}

// showsAll reports whether a record is long enough to show all that there is to see.
func showsAll(series [][]float64) bool {
	settled, share := true, settledShare
	if slices.ContainsFunc(series, hasSpike) {
		share = driftingShare
	}
	for _, values := range series {
		if !moves(values) {
			continue
		}
		span, tail := slices.Max(values)-slices.Min(values), values[2*len(values)/3:]
		if peaks(values, settledShare*span) >= enoughPeaks {
			return true
		}
		settled = settled && slices.Max(tail)-slices.Min(tail) <= share*span
	}
	return settled && slices.ContainsFunc(series, moves)
}

// hasSpike reports whether the values rise far above both their ends, for only a sliver of the record.
func hasSpike(values []float64) bool {
	const sliver = 0.03
	if !moves(values) {
		return false
	}
	top, ends := slices.Max(values), max(values[0], values[len(values)-1])
	high := 0.0
	for _, v := range values {
		if v > (top+ends)/2 {
			high++
		}
	}
	return top-ends > (top-slices.Min(values))/2 && high < sliver*float64(len(values))
}

// moves reports whether the values change by more than the solver's error.
func moves(values []float64) bool {
	return len(values) > 0 && slices.Max(values)-slices.Min(values) > 1e-4*math.Abs(values[0])
}

// peaks counts the rises by more than height that are followed by such a fall.
func peaks(values []float64, height float64) (count int) {
	rising, extreme := false, values[0]
	for _, v := range values {
		switch {
		case rising == (v > extreme):
			extreme = v
		case math.Abs(v-extreme) > height:
			if rising {
				count++
			}
			rising, extreme = !rising, v
		}
	}
	return count
}
