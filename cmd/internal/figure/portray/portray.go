// Package portray simulates a model to make the data of its figures.
package portray

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Options say what is shown. The zero value shows the compartments until they settle.
type Options struct {
	Language     prose.Language
	Until        float64
	Step         float64        // over which observations accrue; by default 1
	Show         []*dsl.Expr    // formulas in compartments; one may be made by Total
	Others       []*dsl.Model   // the same model with other numbers: scenarios to compare, or further starting points
	Names        []canvas.Label // of the model and the others; by default their scenarios
	Log          bool
	Layout       figure.Layout
	NoEquilibria bool
	Warn         func(prose.Note) // may be nil
}

const (
	// curveRows is enough to draw a sharp peak early in a long run.
	curveRows = 4000
	// mostShown is the most compartments shown unasked.
	mostShown = 12
)

// Paths is a figure of trajectories, with what was chosen for it.
type Paths struct {
	figure.Lines
	Shown []*dsl.Expr
	Until float64
}

// Trajectories shows a model through time, with its stable equilibria marked.
func Trajectories(ctx context.Context, m *dsl.Model, options Options) (Paths, error) {
	if options.Until == 0 && options.Others != nil { // the run that is slowest to settle must not squeeze the outbreaks of the others
		alone, peak := Options{Show: options.Show, Step: options.Step, NoEquilibria: true}, 0.0
		for _, each := range append([]*dsl.Model{m}, options.Others...) {
			own, err := trajectories(ctx, each, alone)
			if err != nil {
				return own, err
			}
			options.Until, peak = max(options.Until, own.Until), max(peak, lastPeak(own.Runs[0]))
		}
		if peak > 0 && peak < options.Until/20 {
			options.Until = RoundUp(5 * peak)
		}
	}
	return trajectories(ctx, m, options)
}

func trajectories(ctx context.Context, m *dsl.Model, options Options) (Paths, error) {
	all := append([]*dsl.Model{m}, options.Others...)
	if err := options.settle(ctx, all); err != nil {
		return Paths{}, err
	}
	var shared canvas.Label
	if lists.All(options.Show, func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment }) {
		shared = canvas.Sentence(nil, prose.New("figure.size"), options.Language)
	}
	if options.Show == nil {
		var err error
		if options.Show, err = options.usualQuantities(ctx, m); err != nil {
			return Paths{}, err
		}
		options.addObservations(m)
	}
	populations := populationsOf(m, options.Show)
	lines := figure.Lines{X: figure.Axis{Label: TimeLabel(m, options.Language)}, Shared: shared, Log: options.Log, Layout: options.Layout}
	for i, label := range options.labels(m) {
		words, _ := describe(m, options.Show[i].Name)
		lines.Quantities = append(lines.Quantities, figure.Quantity{Name: label, Threshold: isRt(options.Show[i]), Meaning: canvas.Words(words), Population: populations[i]})
	}
	if family := familyOf(options.Show); family != "" && len(all) == 1 { // the axis says what its groups are
		lines.Shared = AxisLabel(m, family)
		for q := range lines.Quantities {
			lines.Quantities[q].Meaning = canvas.Label{}
		}
	}
	for k, each := range all {
		run, err := options.follow(ctx, each, curveRows)
		if err == nil {
			err = options.accrue(ctx, each, run)
		}
		if err != nil {
			return Paths{}, err
		}
		if run.Name = canvas.Words(each.Scenario); options.Names != nil {
			run.Name = options.Names[k]
		} else if each.Scenario == "" {
			run.Name = canvas.Sentence(nil, prose.New("figure.baseline"), options.Language)
		}
		for _, e := range options.equilibria(ctx, each) {
			if e.Stability == numeric.Stable {
				run.Equilibria = append(run.Equilibria, options.valuesAt(each, e.State))
			}
		}
		lines.Runs = append(lines.Runs, run)
	}
	if slices.ContainsFunc(lines.Runs, IsUnsettled) {
		lines.Remark = canvas.Sentence(nil, prose.New("figure.unsettled", prose.Math(dsl.Node(dsl.OpTime))), options.Language)
	}
	return Paths{lines, options.Show, options.Until}, ctx.Err()
}

// settle fills in the options that were left open.
func (o *Options) settle(ctx context.Context, all []*dsl.Model) error {
	o.Language = cmp.Or(o.Language, prose.English)
	if o.Warn == nil {
		o.Warn = func(prose.Note) {}
	}
	if o.Until != 0 {
		return nil
	}
	for _, m := range all {
		horizon, err := Horizon(ctx, m)
		if err != nil {
			return err
		}
		o.Until = max(o.Until, horizon)
	}
	return nil
}

// usualQuantities are the compartments; if they are too many, their totals over groups; and failing that, the largest.
func (o Options) usualQuantities(ctx context.Context, m *dsl.Model) ([]*dsl.Expr, error) {
	totalled := map[string]bool{}
	for i, c := range m.Compartments {
		if family, labels := dsl.SplitElement(c.Name); labels == nil || len(m.Compartments) <= mostShown {
			o.Show = append(o.Show, m.Compartment(i))
		} else if !totalled[family] {
			o.Show, totalled[family] = append(o.Show, m.Total(family)), true
		}
	}
	if len(o.Show) <= mostShown {
		return o.Show, nil
	}
	run, err := o.follow(ctx, m, probeRows)
	if err != nil {
		return nil, err
	}
	peaks := map[*dsl.Expr]float64{}
	for i, quantity := range o.Show {
		peaks[quantity] = slices.Max(run.Y[i])
	}
	largest := slices.SortedStableFunc(slices.Values(o.Show), func(a, b *dsl.Expr) int { return cmp.Compare(peaks[b], peaks[a]) })[:mostShown]
	o.Warn(prose.New("figure.some-compartments", prose.Count(mostShown), prose.Count(len(o.Show))))
	return slices.DeleteFunc(o.Show, func(e *dsl.Expr) bool { return !slices.Contains(largest, e) }), nil
}

func (o Options) labels(m *dsl.Model) []canvas.Label {
	typesetter := typeset.For(m)
	labels := make([]canvas.Label, len(o.Show))
	for i, quantity := range o.Show {
		labels[i] = canvas.Formula(typesetter, quantity)
		if isRt(quantity) {
			labels[i] = canvas.Name(typesetter, "R_t")
		} else if quantity.Accrues() && o.window() != 1 {
			labels[i] = canvas.Sentence(typesetter, prose.New("figure.per", prose.Math(quantity), prose.Text(fmt.Sprint(o.window()))), o.Language)
		} else if quantity.Op == dsl.OpNamed && m.Lookup(quantity.Name) == nil && m.Total(quantity.Name) != nil {
			labels[i] = canvas.Sentence(typesetter, prose.New("figure.total", prose.Math(quantity)), o.Language)
		}
	}
	return labels
}

// follow records the shown quantities. A solution that ends early is drawn as far as it goes.
func (o Options) follow(ctx context.Context, m *dsl.Model, rows int) (figure.Run, error) {
	run := figure.Run{Y: make([][]float64, len(o.Show))}
	settings := numeric.SimulationOptions{Until: o.Until, Step: o.Until / float64(rows), RelTol: 1e-7, Also: o.Show}
	result, err := numeric.Simulate(ctx, m, settings, func(t float64, row []float64) error {
		run.X = append(run.X, t)
		for i, value := range row[len(m.Compartments):] {
			run.Y[i] = append(run.Y[i], value)
		}
		return nil
	})
	for _, warning := range result.Warnings {
		o.Warn(warning)
	}
	if reason, stopped := errors.AsType[prose.Note](err); stopped && len(run.X) > 1 {
		o.Warn(reason)
	} else if err != nil && m.Scenario != "" {
		return run, fmt.Errorf("in the scenario %s: %w", m.Scenario, err)
	} else if err != nil {
		return run, err
	}
	return run, nil
}

// valuesAt is the shown quantities at a steady state.
func (o Options) valuesAt(m *dsl.Model, state []float64) []float64 {
	evaluate := dsl.Point{Parameters: m.Values(), State: state, Time: math.NaN()}.Evaluator()
	values := make([]float64, len(o.Show))
	for i, quantity := range o.Show {
		if values[i] = evaluate(quantity); quantity.Accrues() {
			values[i] = math.NaN()
		}
	}
	return values
}
