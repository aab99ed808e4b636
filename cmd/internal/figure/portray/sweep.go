package portray

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

const (
	maxPlotted   = 4_000_000
	maxScattered = 50_000
	maxCurves    = 8 // a shorter axis gives a curve for each value, and not a heat map
)

// gridAxes are the axes of a design that is a plain grid in one or two inputs, the longer first if one is short. Else it is nil.
func gridAxes(d *design.Design) []*design.Axis {
	axes := slices.DeleteFunc(slices.Clone(d.Axes), func(a *design.Axis) bool { return a.Count == 1 })
	if len(d.Fields) > len(d.Axes) || slices.ContainsFunc(axes, (*design.Axis).Sampled) || len(axes) > 2 {
		return nil
	}
	if len(axes) == 2 && axes[0].Count <= maxCurves && axes[0].Count < axes[1].Count {
		slices.Reverse(axes)
	}
	return axes
}

// CheckSweep says, before the work is done, why a sweep could not be drawn.
func CheckSweep(job *batch.Job) error {
	d := job.Design
	switch grid := len(gridAxes(d)) > 0; {
	case grid && d.Rows > maxPlotted || !grid && d.Rows > maxScattered:
		return fmt.Errorf("--plot draws a grid in one or two inputs of at most %d rows, or else at most %d points", maxPlotted, maxScattered)
	case !slices.ContainsFunc(job.Results, func(r batch.Result) bool { return r.Formula != nil }):
		return errors.New("--plot needs a column of numbers")
	}
	return nil
}

// sweepChart holds a finished sweep by column.
type sweepChart struct {
	*batch.Job
	names    *typeset.Typesetter
	language prose.Language
	values   [][]float64
	shown    []int // the columns to draw
}

// Sweep draws the rows that a job wrote, so it serves a resumed or merged sweep too. If the
// columns are the default ones it draws only some. It is nil if there are no values to draw.
func Sweep(ctx context.Context, job *batch.Job, rows io.ReaderAt, size int64, defaults bool, language prose.Language) (figure.Figure, error) {
	c := &sweepChart{Job: job, names: typeset.For(job.Model), language: language, values: make([][]float64, len(job.Columns))}
	err := batch.ReadBack(rows, size, job.Columns, func(row []batch.Cell) error {
		for i, cell := range row {
			c.values[i] = append(c.values[i], cell.Number)
		}
		return ctx.Err()
	})
	if c.choose(defaults); err != nil || len(c.shown) == 0 {
		return nil, err
	}
	switch axes := gridAxes(job.Design); {
	case len(axes) == 2 && axes[1].Count > maxCurves:
		return c.heatMap(ctx, axes[0], axes[1]), nil
	case len(axes) > 0:
		return c.curves(axes), nil
	}
	return c.scatter(), nil
}

// choose draws the results that have values. Of the default columns, it leaves out counts and verdicts.
func (c *sweepChart) choose(defaults bool) {
	for i := len(c.Design.Fields); i < len(c.Columns) && len(c.shown) < figure.MostQuantities; i++ {
		column := c.Columns[i]
		if column.Kind == batch.Text || defaults && (column.Kind == batch.Boolean || column.Name == "endemic.count") {
			continue
		}
		if slices.ContainsFunc(c.values[i], func(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }) {
			c.shown = append(c.shown, i)
		}
	}
}

// label writes endemic.I as a paper does, with a star, and peak.I in words.
func (c *sweepChart) label(column int) canvas.Label {
	fields := len(c.Design.Fields)
	if column < fields {
		if c.Design.Fields[column].Targets[0].Op == dsl.OpCompartment {
			return canvas.Join(canvas.Name(c.names, c.Columns[column].Name), canvas.Words("(0)"))
		}
		return canvas.Name(c.names, c.Columns[column].Name)
	}
	result := c.Results[column-fields]
	prefix, name, _ := strings.Cut(result.Formula.Name, ".")
	subject := c.Model.Lookup(name)
	if subject == nil {
		subject = c.Model.Total(name)
	}
	switch {
	case c.isR0(column):
		return canvas.Name(c.names, "R0")
	case result.Formula.Op != dsl.OpResult || subject == nil:
		return canvas.Words(result.Name)
	case prefix == "endemic":
		return canvas.Name(c.names, name+"*")
	}
	return canvas.Sentence(c.names, prose.New("figure."+prefix, prose.Math(subject)), c.language)
}

func (c *sweepChart) isR0(column int) bool {
	formula := c.Results[column-len(c.Design.Fields)].Formula
	return formula.Op == dsl.OpResult && strings.TrimPrefix(formula.Name, "ngm.") == "R0"
}

func (c *sweepChart) columnOf(axis *design.Axis) int { return slices.Index(c.Design.Axes, axis) }

func (c *sweepChart) lines(x int) figure.Lines {
	drawn := figure.Lines{X: figure.Axis{Label: c.label(x)}, Layout: figure.Panels}
	if at := x - len(c.Design.Fields) + len(c.Design.Axes); at >= 0 {
		drawn.X.Log = c.Design.Axes[at].Log
	}
	for _, i := range c.shown {
		drawn.Quantities = append(drawn.Quantities, figure.Quantity{Name: c.label(i), Threshold: c.isR0(i)})
	}
	return drawn
}

// scatter draws against the first input that varies.
func (c *sweepChart) scatter() figure.Lines {
	x := -1
	for j, field := range c.Design.Fields {
		if field.Targets != nil && (x < 0 || slices.Min(c.values[x]) == slices.Max(c.values[x])) {
			x = j
		}
	}
	drawn, run := c.lines(x), figure.Run{X: c.values[x]}
	for _, i := range c.shown {
		run.Y = append(run.Y, c.values[i])
	}
	drawn.Runs, drawn.Scattered = []figure.Run{run}, true
	return drawn
}

func ticksOf(axis *design.Axis) []float64 {
	values := make([]float64, axis.Count)
	for i := range values {
		values[i] = axis.At(int64(i))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// onGrid places a column by the values of its inputs, with NaN for the rows that --where left out.
func (c *sweepChart) onGrid(column int, axes ...*design.Axis) []float64 {
	places, size := make([]int, len(c.values[column])), 1
	for _, axis := range axes {
		ticks := ticksOf(axis)
		for row, x := range c.values[c.columnOf(axis)] {
			at, _ := slices.BinarySearch(ticks, x)
			places[row] = places[row]*len(ticks) + at
		}
		size *= len(ticks)
	}
	grid := slices.Repeat([]float64{math.NaN()}, size)
	for row, place := range places {
		grid[place] = c.values[column][row]
	}
	return grid
}

func (c *sweepChart) curves(axes []*design.Axis) figure.Lines {
	drawn, x := c.lines(c.columnOf(axes[0])), ticksOf(axes[0])
	drawn.Runs = []figure.Run{{X: x}}
	if len(axes) == 2 {
		drawn.Runs = nil
		for _, value := range ticksOf(axes[1]) {
			name := canvas.Join(c.label(c.columnOf(axes[1])), canvas.Words(" = "), canvas.Digits(fmt.Sprintf("%.6g", value)))
			drawn.Runs = append(drawn.Runs, figure.Run{Name: name, X: x})
		}
		axes = []*design.Axis{axes[1], axes[0]}
	}
	for _, i := range c.shown {
		grid := c.onGrid(i, axes...)
		for r := range drawn.Runs {
			drawn.Runs[r].Y = append(drawn.Runs[r].Y, grid[r*len(x):(r+1)*len(x)])
		}
	}
	return drawn
}

// heatMap colours the first column that is not R0, since R0 has its contour.
func (c *sweepChart) heatMap(ctx context.Context, x, y *design.Axis) figure.HeatMap {
	column := c.shown[max(slices.IndexFunc(c.shown, func(i int) bool { return !c.isR0(i) && c.Columns[i].Kind == batch.Number }), 0)]
	drawn := figure.HeatMap{
		X: figure.Axis{Label: c.label(c.columnOf(x)), Log: x.Log}, Y: figure.Axis{Label: c.label(c.columnOf(y)), Log: y.Log},
		Value: figure.Axis{Label: c.label(column)}, Grid: figure.Grid{X: ticksOf(x), Y: ticksOf(y), Values: c.onGrid(column, x, y)},
	}
	fields := make([][]float64, len(c.Design.Axes))
	for j, axis := range c.Design.Axes {
		fields[j] = slices.Repeat([]float64{axis.At(0)}, len(drawn.Grid.Values))
	}
	for i := range drawn.Grid.Values {
		fields[c.columnOf(x)][i], fields[c.columnOf(y)][i] = drawn.Grid.X[i/len(drawn.Grid.Y)], drawn.Grid.Y[i%len(drawn.Grid.Y)]
	}
	// A model that lacks one of these is drawn without it.
	overlay := func(name string) []float64 {
		if i := slices.IndexFunc(c.Results, func(r batch.Result) bool { return r.Name == name }); i >= 0 && c.Where == nil {
			return c.onGrid(len(c.Design.Fields)+i, x, y)
		}
		request := c.Request
		request.Results, request.Where = []batch.Result{{Formula: &dsl.Expr{Op: dsl.OpResult, Name: name}}}, nil
		job, err := batch.Compile(ctx, request)
		if err != nil {
			return nil
		}
		outputs, _, _ := job.Evaluate(ctx, fields, func(int) {})
		return outputs[0]
	}
	region := func(key string, verdicts []float64, wanted float64) {
		inside := make([]bool, len(verdicts))
		for i, verdict := range verdicts {
			inside[i] = verdict == wanted
		}
		if slices.Contains(inside, true) {
			drawn.Regions = append(drawn.Regions, figure.Region{Name: canvas.Sentence(c.names, prose.New(key), c.language), Inside: inside})
		}
	}
	drawn.R0 = overlay("ngm.R0")
	region("figure.dfe-stable", overlay("dfe.stable"), 1)
	endemic := overlay("endemic.stable")
	region("figure.endemic-stable", endemic, 1)
	region("figure.endemic-unstable", endemic, 0)
	return drawn
}
