package web

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure/diagram"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

type panelsAnswer struct {
	Panels map[string]string `json:"panels"` // HTML; null if the text has mistakes
}

func html(m *dsl.Model, panels topic.Panels) panelsAnswer {
	answer := panelsAnswer{map[string]string{}}
	for id, blocks := range panels {
		var out strings.Builder
		_ = doc.Document{Model: m, Blocks: blocks}.Render(&out, doc.Options{Format: doc.HTML, Copyable: true, Abridged: true}) // a Builder cannot fail
		answer.Panels[id] = out.String()
	}
	return answer
}

// panels answers a question about a model with a topic's panels.
func (s *server) panels(t topic.Topic) action[question, panelsAnswer] {
	return func(ctx context.Context, q question) (panelsAnswer, error) {
		study, err := s.study(ctx, q)
		if errors.Is(err, errMistakes) {
			return panelsAnswer{}, nil
		} else if err != nil {
			return panelsAnswer{}, err
		}
		panels, err := t.Fill(study)
		return html(study.Model, panels), err
	}
}

func (s *server) study(ctx context.Context, q question) (*topic.Study, error) {
	written, _ := s.subject.parse(q.Text)
	if written == nil {
		return nil, errMistakes
	}
	m, err := q.applyTo(written)
	if err != nil {
		return nil, err
	}
	options, err := q.options()
	if err == nil && q.Drawn.Compare {
		options.Scenarios, err = q.others(written)
	}
	return topic.NewStudy(ctx, m, options), err
}

// options are those of a study for the page.
func (q question) options() (options topic.Options, err error) {
	options = topic.Options{Format: doc.HTML, Language: prose.English, Drawn: q.Drawn, Steps: q.Steps, Width: min(max(cmp.Or(q.Width, 14), 9), 16)}
	options.Until, err = q.until()
	return options, err
}

// offer is a topic that the page works out on request.
type offer struct {
	Route   string `json:"route"`
	Title   string `json:"title"`
	Button  string `json:"button"`
	Applies bool   `json:"applies"`
}

func offers(m *dsl.Model) (all []offer) {
	for _, t := range topic.All {
		if t.Button != "" {
			all = append(all, offer{t.Route, prose.New(t.Title).Error(), t.Button, t.AppliesTo(m)})
		}
	}
	return all
}

func diagramPanel(m *dsl.Model) topic.Panels {
	svg, err := diagram.Render(m, diagram.Options{})
	if err != nil {
		return topic.Panels{"diagram": {doc.Say(view.Reason(err))}}
	}
	return topic.Panels{"diagram": {doc.Figure{SVG: svg}}}
}
