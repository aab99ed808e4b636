package topic

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// Sampling says how global indices are estimated.
type Sampling struct {
	Samples     int
	Seed        uint64
	PRCC, Sobol bool
	Times       int  // at which the PRCC is taken too, evenly up to the end of the simulations
	Histogram   bool // the figure shows the spread of the results
}

// sampling is a global sensitivity analysis being computed.
type sampling struct {
	*Study
	job         *batch.Job
	axes        []*design.Axis
	result      view.Indices
	progress    func(done, total int64)
	done, total int64
}

// Indices gives the PRCC and Sobol indices of a job's results, over its sampled axes.
func Indices(s *Study, job *batch.Job, how Sampling, progress func(done, total int64)) (Answer, error) {
	s.warn(job.Warnings()...)
	result, err := s.indices(job, how, progress)
	chart := view.GlobalSensitivityFigure(s.Model, result, s.Language)
	if err == nil && len(chart.Measures) == 0 {
		err = NoAnswer("no index could be computed")
	}
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.GlobalSensitivityJSON(result) },
		Blocks:   func() []doc.Block { return view.GlobalSensitivity(s.Model, result) },
		Figure: func() (figure.Figure, error) {
			if how.Times > 0 {
				return view.OverTimeFigure(s.Model, result, s.Language), nil
			} else if how.Histogram {
				return view.SpreadFigure(s.Model, result, s.Language), nil
			}
			return chart, nil
		},
	}, err
}

func (s *Study) indices(job *batch.Job, how Sampling, progress func(done, total int64)) (result view.Indices, err error) {
	t := &sampling{Study: s, job: job, axes: job.Design.Axes, progress: progress}
	t.result = view.Indices{Inputs: t.axes, Samples: how.Samples, Seed: how.Seed}
	for _, result := range job.Results {
		t.result.Columns = append(t.result.Columns, view.ColumnIndices{Result: result})
	}
	if how.Sobol {
		t.total = int64(how.Samples * (len(t.axes) + 2))
	}
	if how.PRCC {
		t.total += int64(how.Samples * (1 + how.Times))
		err = t.prcc(how.Times)
	}
	if err == nil && how.Sobol {
		err = t.sobol()
	}
	return t.result, err
}

// draw returns that many independent sets of samples, each by input.
func (t *sampling) draw(kind string, sets int) ([][][]float64, error) {
	sampler, err := design.NewSampler(kind, int64(t.result.Samples), sets*len(t.axes), t.result.Seed)
	if err != nil {
		return nil, err
	}
	all := make([][][]float64, sets)
	for set := range all {
		for j, axis := range t.axes {
			values := make([]float64, t.result.Samples)
			for i := range values {
				values[i] = axis.Quantile(sampler(int64(i), j*sets+set))
			}
			all[set] = append(all[set], values)
		}
	}
	return all, nil
}

func (t *sampling) evaluate(job *batch.Job, inputs [][]float64) ([][]float64, error) {
	outputs, trouble, err := job.Evaluate(t.ctx, inputs, func(rows int) {
		t.done += int64(rows)
		t.progress(t.done, t.total)
	})
	if trouble != nil && t.done <= int64(t.result.Samples) {
		t.warn(doc.Words(trouble.Error()))
	}
	return outputs, err
}

func isEmpty(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// correlations leaves out the samples without a value, and gives the others' values too.
func correlations(samples [][]float64, output []float64) ([]sensitivity.Estimate, []float64, error) {
	inputs := make([][]float64, len(samples))
	for i, y := range output {
		for j := 0; j < len(inputs) && !isEmpty(y); j++ {
			inputs[j] = append(inputs[j], samples[j][i])
		}
	}
	values := slices.DeleteFunc(slices.Clone(output), isEmpty)
	estimates, err := sensitivity.PRCC(inputs, values)
	return estimates, values, err
}

func (t *sampling) prcc(times int) error {
	sets, err := t.draw("lhs", 1)
	if err != nil {
		return err
	}
	outputs, err := t.evaluate(t.job, sets[0])
	if err != nil {
		return err
	}
	for c, output := range outputs {
		column := &t.result.Columns[c]
		column.PRCC, column.Values, err = correlations(sets[0], output)
		if slices.Sort(column.Values); len(column.Values) < len(output) {
			t.warn(prose.New("sensitivity.dropped", prose.Text(column.Name), prose.Count(len(output)-len(column.Values)), prose.Count(len(output))))
		}
		if err != nil {
			t.warn(doc.Words(column.Name + ": " + err.Error()))
		}
	}
	for k := 1; k <= times; k++ {
		if err := t.prccAt(t.job.Options.Until*float64(k)/float64(times), sets[0]); err != nil {
			return err
		}
	}
	return nil
}

// prccAt ends the simulations of the same samples at another time.
func (t *sampling) prccAt(until float64, samples [][]float64) error {
	request := t.job.Request
	request.Options.Until, t.result.Times = until, append(t.result.Times, until)
	job, err := batch.Compile(t.ctx, request)
	if err != nil {
		return err
	}
	outputs, err := t.evaluate(job, samples)
	for c, output := range outputs {
		column := &t.result.Columns[c]
		if column.OverTime == nil {
			column.OverTime = make([][]float64, len(samples))
		}
		estimates, _, failed := correlations(samples, output)
		for j := range samples {
			if column.OverTime[j] = append(column.OverTime[j], math.NaN()); failed == nil {
				column.OverTime[j][len(t.result.Times)-1] = estimates[j].Value
			}
		}
	}
	return err
}

func (t *sampling) sobol() error {
	sets, err := t.draw("sobol", 2)
	if err != nil {
		return err
	}
	for j := range t.axes {
		mixed := slices.Clone(sets[0])
		mixed[j] = sets[1][j]
		sets = append(sets, mixed)
	}
	byColumn := make([][][]float64, len(t.result.Columns))
	for _, inputs := range sets {
		outputs, err := t.evaluate(t.job, inputs)
		if err != nil {
			return err
		}
		for c, output := range outputs {
			byColumn[c] = append(byColumn[c], output)
		}
	}
	for c, runs := range byColumn {
		column, all := &t.result.Columns[c], slices.Concat(runs...)
		if gaps := len(all) - len(slices.DeleteFunc(all, isEmpty)); gaps > 0 {
			t.warn(prose.New("sensitivity.gaps", prose.Text(column.Name), prose.Count(gaps), prose.Count(len(all))))
		} else if column.First, column.Total, err = sensitivity.Sobol(t.ctx, runs[0], runs[1], runs[2:]); err != nil && t.ctx.Err() == nil {
			t.warn(doc.Words(column.Name + ": " + err.Error()))
		}
	}
	return t.ctx.Err()
}
