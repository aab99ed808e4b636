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
func Indices(s *Study, job *batch.Job, how Sampling, progress func(done, total int64)) (answer Answer, err error) {
	s.warn(job.Warnings()...)
	t := &sampling{Study: s, job: job, axes: job.Design.Axes, progress: progress, result: view.Indices{Samples: how.Samples, Seed: how.Seed}}
	for _, axis := range t.axes {
		t.result.Inputs, t.result.Distributions = append(t.result.Inputs, axis.Name), append(t.result.Distributions, axis.Text)
	}
	for _, result := range job.Results {
		t.result.Columns = append(t.result.Columns, view.ColumnIndices{Name: result.Name})
	}
	if how.Sobol {
		t.total = int64(how.Samples * (len(t.axes) + 2))
	}
	if how.PRCC {
		t.total += int64(how.Samples)
		err = t.prcc()
	}
	if err == nil && how.Sobol {
		err = t.sobol()
	}
	chart := view.GlobalSensitivityFigure(s.Model, t.result, s.Language)
	if err == nil && len(chart.Measures) == 0 {
		err = NoAnswer("no index could be computed")
	}
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.GlobalSensitivityJSON(t.result) },
		Blocks:   func() []doc.Block { return view.GlobalSensitivity(t.result) },
		Figure:   func() (figure.Figure, error) { return chart, nil },
	}, err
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

func (t *sampling) evaluate(inputs [][]float64) ([][]float64, error) {
	outputs, failure, err := t.job.Evaluate(t.ctx, inputs, func(rows int) {
		t.done += int64(rows)
		t.progress(t.done, t.total)
	})
	if failure != nil && t.done <= int64(t.result.Samples) {
		t.warn(doc.Words("a sample failed: " + failure.Error()))
	}
	return outputs, err
}

func isEmpty(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (t *sampling) prcc() error {
	sets, err := t.draw("lhs", 1)
	if err != nil {
		return err
	}
	outputs, err := t.evaluate(sets[0])
	if err != nil {
		return err
	}
	for c, output := range outputs {
		column, inputs := &t.result.Columns[c], make([][]float64, len(t.axes))
		for i, y := range output {
			for j := 0; j < len(inputs) && !isEmpty(y); j++ {
				inputs[j] = append(inputs[j], sets[0][j][i])
			}
		}
		if column.Used = len(inputs[0]); column.Used < len(output) {
			t.warn(prose.New("sensitivity.dropped", prose.Text(column.Name), prose.Count(len(output)-column.Used), prose.Count(len(output))))
		}
		if column.PRCC, err = sensitivity.PRCC(inputs, slices.DeleteFunc(output, isEmpty)); err != nil {
			t.warn(doc.Words(column.Name + ": " + err.Error()))
		}
	}
	return nil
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
		outputs, err := t.evaluate(inputs)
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
