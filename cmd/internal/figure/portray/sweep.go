package portray

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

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

// label names a column for an axis.
func (c *sweepChart) label(column int) canvas.Label {
	fields := len(c.Design.Fields)
	switch {
	case column >= fields:
		return ResultLabel(c.Model, c.Results[column-fields], c.language)
	case c.Design.Fields[column].Targets[0].Op == dsl.OpCompartment:
		return c.symbol(column)
	}
	return AxisLabel(c.Model, c.Columns[column].Name)
}

func (c *sweepChart) symbol(field int) canvas.Label {
	return FieldLabel(c.Model, c.Design.Fields[field])
}

func (c *sweepChart) isR0(column int) bool { return c.Results[column-len(c.Design.Fields)].IsR0() }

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
			name := Setting(c.symbol(c.columnOf(axes[1])), value)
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
