package portray

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

func isRt(e *dsl.Expr) bool { return e.Op == dsl.OpResult && e.Name == "Rt" }

// addObservations shows those that are not just a compartment, if there is room for all.
func (o *Options) addObservations(m *dsl.Model) {
	all := slices.Clone(o.Show)
	for _, observation := range m.Observations {
		if observation.Expr.Args[0].Op != dsl.OpCompartment {
			all = append(all, observation.Expr)
		}
	}
	if len(all) <= mostShown {
		o.Show = all
	}
}

// window is the time over which observations accrue: 1, unless a run is too short or too long for that.
func (o Options) window() float64 {
	switch {
	case o.Step > 0:
		return o.Step
	case o.Until < 5 || o.Until > 1e5:
		return math.Pow10(int(math.Floor(math.Log10(o.Until))) - 2)
	}
	return 1
}

// accrue redraws the quantities that accrue from rows a window apart, which the curves' own are not.
func (o Options) accrue(ctx context.Context, m *dsl.Model, run figure.Run) error {
	if !slices.ContainsFunc(o.Show, (*dsl.Expr).Accrues) {
		return nil
	}
	rows := max(2, int(math.Ceil(o.Until/o.window()-1e-9)))
	o.Until, o.Warn = float64(rows)*o.window(), func(prose.Note) {}
	coarse, err := o.follow(ctx, m, rows)
	for i, quantity := range o.Show {
		if err != nil || !quantity.Accrues() {
			continue
		}
		var line interp.PiecewiseLinear
		drawn := len(coarse.X) > 2 && line.Fit(coarse.X[1:], coarse.Y[i][1:]) == nil
		for k, t := range run.X {
			if run.Y[i][k] = math.NaN(); drawn && t >= coarse.X[1] {
				run.Y[i][k] = line.Predict(t)
			}
		}
	}
	return err
}
