package web

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
)

// question is the state of the page.
type question struct {
	Text       string             `json:"text"`
	Scenario   string             `json:"scenario"` // ignored once the text no longer has it
	Typed      map[string]string  `json:"typed"`    // what the boxes of the moved sliders hold
	Values     map[string]float64 `json:"values"`   // the same, as numbers
	Pinned     []string           `json:"pinned"`   // parameters that must have sliders
	TypedUntil string             `json:"typed_until"`
	Until      float64            `json:"until"`
	Width      float64            `json:"width"` // of figures, in centimetres
	Data       *dropped           `json:"data"`
	Drawn      topic.Drawn        `json:"drawn"`
	Steps      bool               `json:"steps"`
	Sections   []string           `json:"sections"` // of the report; null for all
	Format     doc.Format         `json:"format"`
	Language   prose.Language     `json:"language"`
}

var errMistakes = errors.New("the text has mistakes; mend them first")

func (s *server) modelOf(q question) (*dsl.Model, error) {
	m, _ := s.subject.parse(q.Text)
	if m == nil {
		return nil, errMistakes
	}
	return q.applyTo(m)
}

func (q question) inScenario(m *dsl.Model) *dsl.Model {
	if chosen, ok := m.InScenario(q.Scenario); ok {
		return chosen
	}
	return m
}

// boxes are the texts of the moved values, of those parameters that m still has.
func (q question) boxes(m *dsl.Model) map[string]string {
	texts := map[string]string{}
	for name, value := range q.Values {
		texts[name] = doc.Rounded(value, -1).String()
	}
	maps.Copy(texts, q.Typed)
	maps.DeleteFunc(texts, func(name, _ string) bool { return m.Lookup(name) == nil || m.Lookup(name).Op != dsl.OpParameter })
	return texts
}

// applyTo gives m the scenario and then the moved values, as --scenario and --set do.
func (q question) applyTo(m *dsl.Model) (*dsl.Model, error) {
	m = q.inScenario(m)
	boxes := q.boxes(m)
	for _, name := range slices.Sorted(maps.Keys(boxes)) {
		change, err := readBox(m, name, boxes[name])
		if err != nil {
			return nil, fmt.Errorf("the box of %s: %w", name, err)
		}
		m = m.With(change)
	}
	return m, nil
}

// others are the scenarios but the chosen one, each with the moved values.
func (q question) others(written *dsl.Model) (others []*dsl.Model, err error) {
	chosen := q.Scenario
	for _, scenario := range written.Scenarios {
		q.Scenario = scenario.Name
		if other, err := q.applyTo(written); err != nil {
			return nil, err
		} else if scenario.Name != chosen {
			others = append(others, other)
		}
	}
	return others, nil
}

func readBox(m *dsl.Model, name, text string) (dsl.Assignment, error) {
	if strings.TrimSpace(text) == "" {
		return dsl.Assignment{}, errors.New("it needs a value")
	}
	changes, err := parser.Assignments(m, name+" = "+text)
	if err != nil {
		return dsl.Assignment{}, briefly(err)
	} else if len(changes) != 1 {
		return dsl.Assignment{}, errors.New("it takes one value")
	}
	return changes[0], nil
}

// briefly is a mistake without the excerpt, which would show more than the box holds.
func briefly(err error) error {
	if mistakes, ok := errors.AsType[dsl.Diagnostics](err); ok && len(mistakes) > 0 {
		return errors.New(describe(mistakes[0]))
	}
	return err
}

func describe(d dsl.Diagnostic) string {
	return strings.Join(append([]string{d.Message}, d.Notes...), "; ") + " (" + d.Code + ")"
}

// until is 0 where the model is to run until it settles.
func (q question) until() (float64, error) {
	if strings.TrimSpace(q.TypedUntil) == "" {
		return q.Until, nil
	}
	formula, err := parser.Expression(&dsl.Model{}, q.TypedUntil)
	if err != nil {
		return 0, fmt.Errorf("the box of Until: %w", briefly(err))
	}
	if until := formula.Eval(dsl.Point{}); until >= 1e-100 && until <= 1e100 && !formula.Contains(dsl.OpTime) {
		return until, nil
	}
	return 0, errors.New("the box of Until needs a time above 0")
}

// reading is what a box was taken to mean, or why it is refused.
type reading struct {
	Value   view.Number `json:"value"`
	Formula string      `json:"formula"`
	Problem string      `json:"problem"`
}

type readingsAnswer struct {
	Readings map[string]reading `json:"readings"` // null if the text has mistakes
}

func (s *server) readings(_ context.Context, q question) (answer readingsAnswer, _ error) {
	m, _ := s.subject.parse(q.Text)
	if m == nil {
		return answer, nil
	}
	m, answer.Readings = q.inScenario(m), map[string]reading{}
	for name, text := range q.boxes(m) {
		if change, err := readBox(m, name, text); err != nil {
			answer.Readings[name] = reading{Problem: err.Error()}
		} else {
			answer.Readings[name] = reading{Value: view.Number(m.With(change).Values()[change.Target.Index]), Formula: change.Value.String()}
		}
	}
	return answer, nil
}
