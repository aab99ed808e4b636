package portray

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Map computes R0, the one result of a job over a grid in two parameters, and draws it.
func Map(ctx context.Context, job *batch.Job, language prose.Language) (figure.HeatMap, error) {
	c := &sweepChart{Job: job, names: typeset.For(job.Model), language: language}
	drawn, fields := c.emptyMap(job.Design.Axes[0], job.Design.Axes[1], len(job.Design.Fields))
	outputs, _, err := job.Evaluate(ctx, fields, func(int) {})
	if err == nil {
		drawn.Grid.Values, drawn.R0 = outputs[0], outputs[0]
	}
	return drawn, err
}

// emptyMap has the axes and the baseline. The fields are the inputs at each point of its grid.
func (c *sweepChart) emptyMap(x, y *design.Axis, column int) (drawn figure.HeatMap, fields [][]float64) {
	drawn = figure.HeatMap{
		X: figure.Axis{Label: c.label(c.columnOf(x)), Log: x.Log}, Y: figure.Axis{Label: c.label(c.columnOf(y)), Log: y.Log},
		Value: figure.Axis{Label: c.label(column)}, Grid: figure.Grid{X: ticksOf(x), Y: ticksOf(y)},
	}
	rows := len(drawn.Grid.Y)
	for _, axis := range c.Design.Axes {
		fields = append(fields, slices.Repeat([]float64{axis.At(0)}, len(drawn.Grid.X)*rows))
	}
	for i := range fields[0] {
		fields[c.columnOf(x)][i], fields[c.columnOf(y)][i] = drawn.Grid.X[i/rows], drawn.Grid.Y[i%rows]
	}
	if len(x.Targets) == 1 && len(y.Targets) == 1 {
		eval := dsl.Point{Parameters: c.Model.Values(), State: c.Model.InitialState()}.Evaluator()
		if known := func(e *dsl.Expr) bool { return e.Op == dsl.OpParameter || e.Op == dsl.OpCompartment }; known(x.Targets[0]) && known(y.Targets[0]) {
			drawn.Baseline = &figure.Points{X: []float64{eval(x.Targets[0])}, Y: []float64{eval(y.Targets[0])}}
		}
	}
	return drawn, fields
}

// heatMap colours the first column that is not R0, since R0 has its contour. That contour parts the
// two usual regimes, so only the others are hatched.
func (c *sweepChart) heatMap(ctx context.Context, x, y *design.Axis) figure.HeatMap {
	column := c.shown[max(slices.IndexFunc(c.shown, func(i int) bool { return !c.isR0(i) && c.Columns[i].Kind == batch.Number }), 0)]
	drawn, fields := c.emptyMap(x, y, column)
	drawn.Grid.Values = c.onGrid(column, x, y)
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
	drawn.R0 = overlay("ngm.R0")
	endemic := overlay("endemic.stable")
	region := func(key string, holds func(i int) bool) {
		inside := make([]bool, len(endemic))
		for i := range inside {
			inside[i] = holds(i)
		}
		if slices.Contains(inside, true) {
			drawn.Regions = append(drawn.Regions, figure.Region{Name: canvas.Sentence(c.names, prose.New(key), c.language), Inside: inside})
		}
	}
	region("figure.two-stable", func(i int) bool { return endemic[i] == 1 && drawn.R0 != nil && drawn.R0[i] < 1 })
	region("figure.endemic-unstable", func(i int) bool { return endemic[i] == 0 })
	return drawn
}
