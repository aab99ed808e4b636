package web

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/fit"
)

// dropped is a file of observations that the page holds, and what is to be fitted to it.
type dropped struct {
	Name     string          `json:"name"`
	Content  []byte          `json:"content"`
	Dates    table.DateOrder `json:"dates"`
	Estimate []string        `json:"estimate"`
	Noise    fit.Noise       `json:"noise"`
}

// read finds in the file what it can of the observations. A model without any observes its compartments.
func (d *dropped) read(m *dsl.Model) (*dsl.Model, *table.Series, error) {
	if d == nil {
		return nil, nil, errors.New("there are no data; drop a file on the page")
	}
	if m = m.With(); m.Observations == nil {
		for i, c := range m.Compartments {
			m.Observations = append(m.Observations, dsl.Observation{Declaration: c.Declaration, Expr: dsl.Named(c.Name, m.Compartment(i))})
		}
	}
	options := table.SeriesOptions{Partial: true, Order: d.Dates, Unit: table.TimeUnit(m.TimeUnit)}
	for _, o := range m.Observations {
		options.Names = append(options.Names, o.Name)
	}
	data, err := table.ReadSeries(d.Name, bytes.NewReader(d.Content), options)
	if problem, ok := errors.AsType[dsl.OptionError](err); ok {
		// The page has its own ways to do what the flags do.
		if cause, _, ambiguous := strings.Cut(problem.Problem, "; say which with {dates}"); ambiguous {
			err = errors.New(cause + "; choose the order of the dates")
		} else if cause, _, missing := strings.Cut(problem.Problem, "; name its column with {column}"); missing {
			err = errors.New(cause + `. Name a column t or date, and say what another one measures in a line such as "observe cases = accrued(sigma*E)".`)
		}
	}
	return m, data, err
}

func (d *dropped) fit(ctx context.Context, m *dsl.Model) (*fit.Result, error) {
	m, data, err := d.read(m)
	if err != nil {
		return nil, err
	}
	options := fit.Options{Noise: d.Noise, Seed: 1}
	if options.Estimate, err = design.Targets(m, d.Estimate...); err != nil {
		return nil, err
	} else if options.Estimate == nil {
		return nil, errors.New("tick what is to be estimated")
	}
	return fit.Fit(ctx, m, data, options)
}

type dataAnswer struct {
	panelsAnswer
	Estimable []string `json:"estimable"`
	Scenario  string   `json:"scenario"` // the line that keeps a fit
}

// overData draws the model at its present values over the data.
func (s *server) overData(ctx context.Context, q question) (answer dataAnswer, err error) {
	const mostOffered = 60
	m, err := s.modelOf(q)
	if errors.Is(err, errMistakes) {
		return answer, nil
	} else if err != nil {
		return answer, err
	}
	m, data, err := q.Data.read(m)
	if err != nil {
		return answer, err
	}
	for _, p := range m.Parameters {
		answer.Estimable = append(answer.Estimable, p.Name)
	}
	for _, c := range m.Compartments {
		if c.Initial.Op != dsl.OpParameter {
			answer.Estimable = append(answer.Estimable, c.Name+"(0)")
		}
	}
	answer.Estimable = answer.Estimable[:min(len(answer.Estimable), mostOffered)]
	options, err := q.options()
	answer.panelsAnswer = html(m, topic.Panels{"overlay": topic.OverData(topic.NewStudy(ctx, m, options), data)})
	return answer, err
}

// fit estimates from the present values, and offers the result as a scenario with a name that is free.
func (s *server) fit(ctx context.Context, q question) (answer dataAnswer, err error) {
	written, _ := s.subject.parse(q.Text)
	if written == nil {
		return answer, errMistakes
	}
	m, err := q.applyTo(written)
	options, badOptions := q.options()
	if err = cmp.Or(err, badOptions); err != nil {
		return answer, err
	}
	r, err := q.Data.fit(ctx, m)
	if err != nil {
		return answer, err
	}
	name := "fitted"
	for n := 2; slices.ContainsFunc(written.Scenarios, func(s dsl.Scenario) bool { return s.Name == name }); n++ {
		name = fmt.Sprint("fitted", n)
	}
	if r.Converged {
		answer.Scenario = view.ScenarioLine(name, written, r)
	}
	study := topic.NewStudy(ctx, r.Model, options)
	answer.panelsAnswer = html(r.Model, topic.Panels{"fitted": topic.FitPanel(study, r)})
	return answer, study.Err()
}
