package web

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/diagram"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

// contents are the blocks of some of the page's panels, by the ids of their elements.
type contents map[string][]doc.Block

type panelsAnswer struct {
	Panels map[string]string `json:"panels"` // HTML; null if the text has mistakes
}

func (c contents) html(m *dsl.Model) panelsAnswer {
	answer := panelsAnswer{map[string]string{}}
	for id, blocks := range c {
		var out strings.Builder
		_ = doc.Document{Model: m, Blocks: blocks}.Render(&out, doc.Options{Format: doc.HTML, Copyable: true, Abridged: true}) // a Builder cannot fail
		answer.Panels[id] = out.String()
	}
	return answer
}

// panels answers a question about a model with what build makes of it.
func (s *server) panels(build func(context.Context, *dsl.Model, question) (contents, error)) action[question, panelsAnswer] {
	return func(ctx context.Context, q question) (panelsAnswer, error) {
		m, err := s.modelOf(q)
		if errors.Is(err, errMistakes) {
			return panelsAnswer{}, nil
		} else if err != nil {
			return panelsAnswer{}, err
		}
		built, err := build(ctx, m, q)
		return built.html(m), err
	}
}

func diagramPanel(m *dsl.Model) contents {
	svg, err := diagram.Render(m, diagram.Options{})
	if err != nil {
		return contents{"diagram": {doc.Say(view.Reason(err))}}
	}
	return contents{"diagram": {doc.Figure{SVG: svg}}}
}

// inGeneral drops an analysis's numbers, for the panels that do not follow the sliders.
func inGeneral(a *numeric.Analysis) *numeric.Analysis {
	a.Numbers = numeric.Numbers{}
	return a
}

func reproductionPanels(ctx context.Context, m *dsl.Model, _ question) (contents, error) {
	a, err := numeric.AnalyzeR0(ctx, m)
	if err != nil {
		return nil, err
	}
	formula := view.ReproductionFormula(inGeneral(a))
	if formula == nil {
		formula = []doc.Block{doc.Say(prose.New("view.r0.unwritten"))}
	}
	return contents{"r0": append(formula, doc.Say(view.SplitUsed(a)...)), "derivation": view.Reproduction(a, view.Full)}, nil
}

func formulaPanels(ctx context.Context, m *dsl.Model, _ question) (contents, error) {
	a, err := numeric.Analyze(ctx, m)
	if err != nil {
		return nil, err
	}
	forms := view.Equilibria(inGeneral(a))
	if forms == nil {
		forms = []doc.Block{doc.Say(prose.New("view.forms.none"))}
	}
	return contents{"forms": forms, "equations": slices.Concat(view.Equations(a), view.Jacobian(a, view.Brief))}, nil
}

func numberPanels(ctx context.Context, m *dsl.Model, _ question) (contents, error) {
	numbers, err := numeric.Solve(ctx, m)
	if err != nil {
		return nil, err
	}
	a := &numeric.Analysis{Model: m, Numbers: *numbers}
	panels := contents{"threshold": view.ThresholdVerdict(a), "equilibria": view.EquilibriumVerdicts(a)}
	if a.NoR0 != nil {
		panels["threshold"] = []doc.Block{doc.Say(view.Reason(a.NoR0))}
	}
	if len(a.Equilibria) > 0 {
		panels["equilibria"] = view.EquilibriumTable(a)
	}
	for _, assumption := range m.Unmet() {
		a.Warnings = append(a.Warnings, prose.New("view.assumptions.unmet", prose.Math(assumption)))
	}
	panels["equilibria"] = append(panels["equilibria"], doc.Say(a.Warnings...))
	return panels, nil
}

func trajectoryPanel(ctx context.Context, m *dsl.Model, q question) (contents, error) {
	var remarks []prose.Note
	lines, err := portray.Trajectories(ctx, m, portray.Options{Until: q.Until, Warn: func(note prose.Note) { remarks = append(remarks, note) }})
	if err != nil {
		return nil, err
	}
	svg, err := figure.Render(lines, figure.Options{Title: "The compartments through time", Width: min(max(cmp.Or(q.Width, 14), 9), 16)})
	return contents{"trajectory": {doc.Figure{SVG: svg}, doc.Say(remarks...)}}, err
}

func proofPanel(ctx context.Context, m *dsl.Model, _ question) (contents, error) {
	proofs, err := numeric.Prove(ctx, m, numeric.ProveOptions{})
	if err != nil {
		return nil, err
	}
	theorems := view.NewTheorems(proofs, prose.English)
	return contents{"proofs": slices.Concat(
		[]doc.Block{theorems.Scope(), theorems.Verdicts()}, theorems.State(proof.IDs()...), theorems.Direction(),
	)}, nil
}
