package portray

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/phase"
	"github.com/epi-lang/epi/symbolic/typeset"
)

const (
	orbitRows  = 20_000
	mostOrbits = 9
	// gridSide is the number of points along each side of the grid on which nullclines are found.
	gridSide = 72
)

// Portrait shows solutions in the plane of the two quantities in options.Show.
// If those are compartments it adds nullclines, and further starting points
// unless options.Others gives them.
func Portrait(ctx context.Context, m *dsl.Model, options Options) (figure.Portrait, error) {
	if len(options.Show) != 2 || options.Show[0].String() == options.Show[1].String() {
		return figure.Portrait{}, errors.New("a phase portrait needs two different quantities, as in S,I")
	}
	if err := options.settle(ctx, []*dsl.Model{m}); err != nil {
		return figure.Portrait{}, err
	}
	labels := options.labels(m)
	for i, quantity := range options.Show {
		if quantity.Op == dsl.OpCompartment {
			labels[i] = AxisLabel(m, quantity.Name)
		}
	}
	portrait := figure.Portrait{X: figure.Axis{Label: labels[0]}, Y: figure.Axis{Label: labels[1], Log: options.Log}}
	for _, start := range append([]*dsl.Model{m}, options.Others...) {
		run, err := options.orbit(ctx, start)
		if err != nil {
			return portrait, err
		}
		portrait.Orbits = append(portrait.Orbits, figure.Curve{X: run.Y[0], Y: run.Y[1]})
	}
	for _, e := range options.equilibria(ctx, m) {
		at := options.valuesAt(m, e.State)
		portrait.Equilibria = append(portrait.Equilibria, figure.Equilibrium{X: at[0], Y: at[1], Stability: string(e.Stability)})
	}
	if p := phase.NewPlane(ctx, m, options.Show[0], options.Show[1]); p != nil {
		if options.Others == nil {
			options.addOrbits(ctx, &portrait, m, p)
		}
		options.addNullclines(&portrait, m, p)
	} else {
		options.Warn(prose.New("figure.no-nullclines"))
	}
	return portrait, ctx.Err()
}

// orbit follows m, and then its start again in finer steps, since an outbreak may cross the picture in a few rows of a long run.
func (o Options) orbit(ctx context.Context, m *dsl.Model) (figure.Run, error) {
	const passes, finer = 3, 32
	run, err := o.follow(ctx, m, orbitRows)
	if err != nil {
		return run, err
	}
	o.Warn = func(prose.Note) {} // all has been said
	for range passes {
		last := lastLeap(run, orbitRows/8)
		if last == 0 {
			break
		}
		o.Until = run.X[last]
		start, err := o.follow(ctx, m, min(finer*last, orbitRows))
		if err != nil {
			return run, err
		}
		run.X = append(start.X, run.X[last+1:]...)
		for i, values := range run.Y {
			run.Y[i] = append(start.Y[i], values[last+1:]...)
		}
	}
	return run, nil
}

// lastLeap is the last of the first rows that is so far from the one before as to show as a corner, or 0.
func lastLeap(run figure.Run, rows int) (last int) {
	const longest = 0.02 // of a quantity's range
	for _, values := range run.Y {
		span := slices.Max(values) - slices.Min(values)
		for i := last + 1; i < min(rows, len(values)); i++ {
			if math.Abs(values[i]-values[i-1]) > longest*span {
				last = i
			}
		}
	}
	return last
}

// addOrbits starts around the edge of the picture, and then within it, wherever that leaves no compartment negative.
func (o Options) addOrbits(ctx context.Context, portrait *figure.Portrait, m *dsl.Model, p *phase.Plane) {
	xLow, xHigh, yLow, yHigh := portrait.Window()
	o.Warn = func(prose.Note) {} // the user did not choose these starts
	o.Until *= 4                 // and they may be slower to settle
	for _, share := range [][2]float64{
		{0.95, 0.9}, {0.08, 0.9}, {0.5, 0.9}, {0.08, 0.08}, {0.95, 0.45}, {0.08, 0.45}, {0.5, 0.08}, {0.9, 0.08},
		{0.7, 0.25}, {0.3, 0.65}, {0.5, 0.45}, {0.7, 0.08}, {0.3, 0.25}, {0.3, 0.08},
	} {
		state := p.Lift(between(xLow, xHigh, share[0], false), between(yLow, yHigh, share[1], o.Log))
		if len(portrait.Orbits) == mostOrbits || slices.ContainsFunc(state, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 0) }) {
			continue
		}
		var changes []dsl.Assignment
		for i, value := range state {
			changes = append(changes, dsl.Assignment{Target: m.Compartment(i), Value: dsl.Number(new(big.Rat).SetFloat64(value))})
		}
		run, err := o.orbit(ctx, m.With(changes...))
		// An orbit that strays far would shrink all the others.
		if err == nil && slices.Max(run.Y[0]) <= 2*xHigh && slices.Max(run.Y[1]) <= 4*yHigh {
			portrait.Orbits = append(portrait.Orbits, figure.Curve{X: run.Y[0], Y: run.Y[1]})
		}
	}
}

func between(low, high, share float64, log bool) float64 {
	if log {
		return low * math.Pow(high/low, share)
	}
	return low + share*(high-low)
}

func (o Options) addNullclines(portrait *figure.Portrait, m *dsl.Model, p *phase.Plane) {
	xLow, xHigh, yLow, yHigh := portrait.Window()
	// The grid starts just inside the quadrant: on an axis, a rate is often 0 throughout.
	inside := func(low, high float64, orbits func(figure.Curve) []float64) float64 {
		if low > 0 || slices.Min(orbits(portrait.Orbits[0])) < 0 {
			return low
		}
		return 1e-9 * high
	}
	xLow = inside(xLow, xHigh, func(c figure.Curve) []float64 { return c.X })
	yLow = inside(yLow, yHigh, func(c figure.Curve) []float64 { return c.Y })
	var grid figure.Grid
	for i := range gridSide {
		share := float64(i) / (gridSide - 1)
		// Closer together near the axes, where curves turn sharply.
		grid.X, grid.Y = append(grid.X, between(xLow, xHigh, share*share, false)), append(grid.Y, between(yLow, yHigh, either(o.Log, share, share*share), o.Log))
	}
	rates := [2]figure.Grid{grid, grid}
	for _, x := range grid.X {
		for _, y := range grid.Y {
			for k, rate := range p.Rates(x, y) {
				rates[k].Values = append(rates[k].Values, rate)
			}
		}
	}
	typesetter := typeset.For(m)
	for k, rate := range rates {
		name := canvas.Formula(typesetter, dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpRate, o.Show[k]), dsl.Int(0)))
		portrait.Nullclines = append(portrait.Nullclines, figure.Nullcline{Name: name, Curves: rate.Contour(0)})
	}
	if lists.All(rates[0].Values, func(v float64) bool { return math.IsNaN(v) }) {
		o.Warn(prose.New("figure.no-nullclines"))
	} else if len(p.Resting()) > 0 {
		resting := lists.Map(p.Resting(), m.Compartment)
		portrait.Remark = canvas.Sentence(typesetter, prose.New("figure.at-rest", prose.Math(resting...)), o.Language)
	}
}

func either(first bool, a, b float64) float64 {
	if first {
		return a
	}
	return b
}
