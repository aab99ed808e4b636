package web

import (
	"context"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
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
