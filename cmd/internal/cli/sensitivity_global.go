package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

const (
	defaultSamples = 4096
	maxSampled     = 200        // inputs
	maxHeld        = 50_000_000 // numbers, as all samples are in memory
)

// study is a global sensitivity analysis being computed.
type study struct {
	*app
	job         *batch.Job
	axes        []*design.Axis
	result      view.Indices
	bar         *progressBar
	done, total int64
}

func (s *sensitivityRun) global(ctx context.Context, m *dsl.Model) error {
	job, err := s.compileStudy(ctx, m)
	if err != nil {
		return err
	}
	s.warnOf(job.Warnings()...)
	t := &study{app: s.app, job: job, axes: job.Design.Axes, bar: newProgressBar(s.stderr, true)}
	t.result = view.Indices{Samples: int(s.rows.Samples), Seed: s.rows.Seed}
	for _, axis := range t.axes {
		t.result.Inputs, t.result.Distributions = append(t.result.Inputs, axis.Name), append(t.result.Distributions, axis.Text)
	}
	for _, result := range job.Results {
		t.result.Columns = append(t.result.Columns, view.ColumnIndices{Name: result.Name})
	}
	t.total = s.rows.Samples * int64(map[string]int{"prcc": 1, "sobol": len(t.axes) + 2, "both": len(t.axes) + 3}[s.method])
	if s.method != "sobol" {
		err = t.prcc(ctx)
	}
	if err == nil && s.method != "prcc" {
		err = t.sobol(ctx)
	}
	if t.bar.clear(); err != nil {
		return err
	}
	chart := view.GlobalSensitivityFigure(m, t.result, s.language)
	switch {
	case len(chart.Measures) == 0:
		return noAnswer(errors.New("no index could be computed"))
	case s.out.format == "json":
		err = s.out.json(view.GlobalSensitivityJSON(t.result))
	default:
		err = s.out.document(doc.Document{Model: m, Blocks: view.GlobalSensitivity(t.result)})
	}
	if err != nil {
		return err
	}
	return s.draw(m, chart)
}

func (s *sensitivityRun) compileStudy(ctx context.Context, m *dsl.Model) (*batch.Job, error) {
	if s.rows.Vary == nil {
		s.rows.Vary = spreadAround(m, s.spread)
	}
	if s.rows.columns == nil {
		s.rows.columns = []string{batch.NameOfR0(m)}
	}
	s.rows.Samples, s.rows.Sampler = cmp.Or(s.rows.Samples, defaultSamples), "lhs"
	request, err := s.rows.request(m)
	inputs := len(s.rows.Vary)
	switch {
	case err != nil:
		return nil, err
	case s.spread > 1:
		return nil, errors.New("--spread must be at most 1, as in 0.2 for 20%")
	case inputs == 0 || inputs > maxSampled:
		return nil, fmt.Errorf("choose from 1 to %d things to sample, as in --vary beta=0.1:0.5", maxSampled)
	case slices.ContainsFunc(request.Results, func(r batch.Result) bool { return r.Formula == nil }):
		return nil, errors.New("the column error is text, and has no indices")
	}
	if least, most := int64(inputs+8), int64(maxHeld/(inputs+2)/(len(request.Results)+2)); s.rows.Samples < least || s.rows.Samples > most {
		return nil, fmt.Errorf("with these inputs and columns, --samples must be from %d to %d", least, most)
	}
	for _, text := range s.rows.Vary {
		if axis, err := design.ParseAxis(m, text); err == nil && !axis.Sampled() {
			return nil, fmt.Errorf("--vary %s: indices need a range with no count, such as 0.1:0.5, or a distribution", text)
		}
	}
	if request.Design, err = s.layOut(ctx, m, s.rows.Spec); err != nil {
		return nil, err
	}
	return batch.Compile(ctx, request)
}

// spreadAround is a range for each parameter that is not zero, within what is admissible.
func spreadAround(m *dsl.Model, spread float64) (vary []string) {
	for j, value := range m.Values() {
		least, most := m.Parameters[j].Range.Bounds()
		if low, high := max(value-spread*math.Abs(value), least), min(value+spread*math.Abs(value), most); low < high {
			vary = append(vary, fmt.Sprintf("%s=%.12g:%.12g", m.Parameters[j].Name, low, high))
		}
	}
	return vary
}

// draw returns that many independent sets of samples, each by input.
func (t *study) draw(kind string, sets int) ([][][]float64, error) {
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

func (t *study) evaluate(ctx context.Context, inputs [][]float64) ([][]float64, error) {
	outputs, failure, err := t.job.Evaluate(ctx, inputs, func(rows int) {
		t.done += int64(rows)
		t.bar.update(t.done, t.total)
	})
	if t.bar.clear(); failure != nil && t.done <= int64(t.result.Samples) {
		t.warn("a sample failed: " + failure.Error())
	}
	return outputs, err
}

func isEmpty(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (t *study) prcc(ctx context.Context) error {
	sets, err := t.draw("lhs", 1)
	if err != nil {
		return err
	}
	outputs, err := t.evaluate(ctx, sets[0])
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
			t.warnOf(prose.New("sensitivity.dropped", prose.Text(column.Name), prose.Count(len(output)-column.Used), prose.Count(len(output))))
		}
		if column.PRCC, err = sensitivity.PRCC(inputs, slices.DeleteFunc(output, isEmpty)); err != nil {
			t.warn(column.Name + ": " + err.Error())
		}
	}
	return nil
}

func (t *study) sobol(ctx context.Context) error {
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
		outputs, err := t.evaluate(ctx, inputs)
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
			t.warnOf(prose.New("sensitivity.gaps", prose.Text(column.Name), prose.Count(gaps), prose.Count(len(all))))
		} else if column.First, column.Total, err = sensitivity.Sobol(ctx, runs[0], runs[1], runs[2:]); err != nil && ctx.Err() == nil {
			t.warn(column.Name + ": " + err.Error())
		}
	}
	return ctx.Err()
}
