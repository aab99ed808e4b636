package sensitivity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

// analyzeFrozen is about the rates frozen at one time. Unless the model names that time, it is about R0 alone.
func analyzeFrozen(ctx context.Context, m *dsl.Model, options Options) (*Local, error) {
	local, err := Analyze(ctx, periodic.Frozen(m), options)
	if err != nil {
		return nil, err
	}
	if m.FrozenAt == nil {
		numbers, err := numeric.Solve(ctx, m)
		if err != nil || numbers.R0 == nil && local.Formula == nil {
			return nil, cmp.Or(err, numbers.NoR0)
		}
		// What was said of the equilibria goes with them.
		all, _ := numeric.Solve(ctx, periodic.Frozen(m)) // it has succeeded once, unless ctx has ended
		local.Endemic, local.Warnings = nil, slices.DeleteFunc(local.Warnings, func(note prose.Note) bool {
			return all != nil && slices.ContainsFunc(all.Warnings, note.SaysSame) && !slices.ContainsFunc(numbers.Warnings, note.SaysSame)
		})
	}
	local.FrozenAt = periodic.FrozenTime(m)
	local.Warnings = prose.Added(periodic.Notes(m), local.Warnings...)
	return local, ctx.Err()
}

// periodicDecades are searched on each side of a parameter's value: rates far beyond that are slow to integrate.
const periodicDecades = 3

// analyzePeriodic differences the periodic R0.
func analyzePeriodic(ctx context.Context, m *dsl.Model, options Options) (*Local, error) {
	a := &analysis{Local: Local{Model: m}, ctx: ctx, derived: symbolic.Derive(ctx, m), values: m.Values()}
	if i := slices.IndexFunc(a.values, math.IsNaN); i >= 0 {
		return nil, dsl.ValueError{Task: "the periodic R0", Parameters: []string{m.Parameters[i].Name}}
	}
	fine, err := periodic.New(m, a.derived, 1e-12)
	if err != nil {
		return nil, err
	}
	t, err := fine.Threshold(ctx, a.values)
	if err != nil {
		return nil, err
	}
	if a.R0, a.Warnings = t.R0, append(fine.Notes, prose.New("periodic.sensitivity")); a.R0 == 0 {
		a.Warnings = append(a.Warnings, prose.New("sensitivity.zero"))
		return &a.Local, nil
	}
	var stuck []*dsl.Expr
	searched := options.Critical
	for j, value := range a.values {
		e := a.differenced(j, a.periodicR0(fine, j))
		switch a.Elasticities = append(a.Elasticities, e); {
		case math.IsNaN(e):
			stuck = append(stuck, m.Parameter(j))
		case options.Critical == nil && (e != 0 || value == 0):
			searched = append(searched, j)
		}
	}
	if stuck != nil {
		a.Warnings = append(a.Warnings, prose.New("periodic.stuck", prose.Math(stuck...)))
	}
	if options.Critical == nil && len(searched)*len(m.Compartments) > maxSearched {
		a.Warnings, searched = append(a.Warnings, prose.New("sensitivity.no-critical")), nil
	}
	quick, _ := periodic.New(m, a.derived, 1e-9) // it has succeeded once
	for _, j := range searched {
		r0 := a.periodicR0(quick, j)
		excess := func(value float64) float64 { return r0(value) - 1 }
		low, high := m.Parameters[j].Range.Bounds()
		grid := searchGrid(a.values[j], low, high, periodicDecades, 2)
		levels := lists.Map(grid, excess)
		a.Critical = append(a.Critical, Critical{Parameter: j, Crossings: crossings(grid, levels, excess, func(value float64) bool {
			return math.Abs(excess(value)) < 1e-7
		})})
	}
	return &a.Local, ctx.Err()
}

// periodicR0 is R0 as one parameter moves, and NaN where there is none.
func (a *analysis) periodicR0(system *periodic.System, parameter int) func(float64) float64 {
	values := slices.Clone(a.values)
	return func(value float64) float64 {
		values[parameter] = value
		t, err := system.Threshold(a.ctx, values)
		if err != nil {
			return math.NaN()
		}
		return t.R0
	}
}

// differenced is an elasticity by a difference of second order, one-sided at the end of a range, to six decimals.
func (a *analysis) differenced(parameter int, r0 func(float64) float64) float64 {
	const step = 1e-4
	low, high := a.Model.Parameters[parameter].Range.Bounds()
	at := func(h float64) float64 {
		if value := a.values[parameter] * (1 + h); low <= value && value <= high {
			return r0(value) / a.R0
		}
		return math.NaN()
	}
	up, down := at(step), at(-step)
	e := (up - down) / (2 * step)
	if math.IsNaN(up) {
		e = (3 - 4*down + at(-2*step)) / (2 * step)
	} else if math.IsNaN(down) {
		e = (4*up - 3 - at(2*step)) / (2 * step)
	}
	return math.Round(e*1e6)/1e6 + 0
}
