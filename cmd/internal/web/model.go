package web

import (
	"context"
	"encoding/base64"
	"errors"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/report"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

type modelAnswer struct {
	panelsAnswer
	Problems   []problem         `json:"problems"`
	Parameters []slider          `json:"parameters"`
	Offers     []offer           `json:"offers"`
	Scenarios  []string          `json:"scenarios"`
	Omitted    int               `json:"omitted"`  // parameters that have no slider
	Settings   map[string]string `json:"settings"` // what the chosen scenario sets
}

type problem struct {
	Span     dsl.Span `json:"span"`
	Severity string   `json:"severity"`
	Message  string   `json:"message"`
	Fix      *dsl.Fix `json:"fix"`
}

type slider struct {
	Name        string      `json:"name"`
	Description string      `json:"description"`
	Symbol      string      `json:"symbol"` // as HTML
	Value       view.Number `json:"value"`
	Low         *float64    `json:"low"`
	High        *float64    `json:"high"`
}

// model gives what can be read off the text at once: its mistakes, sliders and diagram.
func (s *server) model(_ context.Context, q question) (modelAnswer, error) {
	m, diagnostics := s.subject.parse(q.Text)
	answer := modelAnswer{Problems: []problem{}, Scenarios: []string{}, Settings: map[string]string{}}
	for _, d := range diagnostics {
		answer.Problems = append(answer.Problems, problem{d.Span, d.Severity.String(), describe(d), d.Fix})
	}
	if m == nil {
		return answer, nil
	}
	for _, scenario := range m.Scenarios {
		answer.Scenarios = append(answer.Scenarios, scenario.Name)
		for _, change := range scenario.Assignments {
			if scenario.Name == q.Scenario {
				answer.Settings[change.Target.Name] = change.Value.String()
			}
		}
	}
	m, err := q.applyTo(m)
	answer.Parameters, answer.panelsAnswer = sliders(m, q.Pinned), html(m, diagramPanel(m))
	answer.Offers, answer.Omitted = offers(m), len(m.Parameters)-len(answer.Parameters)
	return answer, err
}

// sliders leaves out the elements of families where they would be too many, unless they or their families are pinned.
func sliders(m *dsl.Model, pinned []string) []slider {
	const most = 100
	bound := func(exact *big.Rat) *float64 {
		if exact == nil {
			return nil
		}
		return new(dsl.Number(exact).Eval(dsl.Point{}))
	}
	all, names, values := []slider{}, typeset.For(m), m.Values()
	for i, p := range m.Parameters {
		family, labels := dsl.SplitElement(p.Name)
		room := len(all) < most && (labels == nil || len(m.Parameters) <= most || slices.Contains(pinned, family))
		if room || slices.Contains(pinned, p.Name) {
			symbol := "<math>" + names.Inline(m.Parameter(i), typeset.MathML) + "</math>"
			all = append(all, slider{p.Name, p.Description, symbol, view.Number(values[i]), bound(p.Range.Low), bound(p.Range.High)})
		}
	}
	return all
}

type download struct {
	Ending  string `json:"ending"`
	Content string `json:"content"`
	Base64  bool   `json:"base64"` // the content is not text
}

func (s *server) report(ctx context.Context, q question) (download, error) {
	ending, known := map[doc.Format]string{doc.HTML: ".html", doc.LaTeX: ".tex", doc.Markdown: ".md", doc.Word: ".docx"}[q.Format]
	if !known || q.Language != prose.English && q.Language != prose.Indonesian {
		return download{}, errors.New("there is no such format or language")
	}
	written, _ := s.subject.parse(q.Text)
	if written == nil {
		return download{}, errMistakes
	}
	m, err := q.applyTo(written)
	if err != nil {
		return download{}, err
	}
	options := topic.Options{Format: q.Format, Language: q.Language}
	if options.Until, err = q.until(); err != nil {
		return download{}, err
	}
	if q.Data != nil {
		if options.Fit, err = q.Data.fit(ctx, m); err != nil {
			return download{}, err
		}
		m, written = options.Fit.Model, written.With(options.Fit.Changes...)
		for _, change := range options.Fit.Changes {
			delete(q.Typed, change.Target.Name) // it was a first guess
		}
	}
	for _, scenario := range written.Scenarios {
		q.Scenario = scenario.Name
		if other, err := q.applyTo(written); err != nil {
			return download{}, err
		} else if scenario.Name != m.Scenario {
			options.Scenarios = append(options.Scenarios, other)
		}
	}
	var out strings.Builder
	err = report.Write(ctx, &out, m, options)
	if q.Format == doc.Word {
		return download{ending, base64.StdEncoding.EncodeToString([]byte(out.String())), true}, err
	}
	return download{ending, out.String(), false}, err
}
