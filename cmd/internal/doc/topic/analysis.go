package topic

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

var (
	summaryTopic = Topic{Name: "summary", Title: "report.summary", Section: analysed(summary), Route: "numbers", Panels: numberPanels}
	modelTopic   = Topic{Name: "model", Title: "view.section.model", Section: analysed(system)}
)

func (s *Study) analyzeBy(analyze func(context.Context, *dsl.Model) (*numeric.Analysis, error)) (*numeric.Analysis, error) {
	a, err := analyze(s.ctx, s.Model)
	if err == nil {
		s.warn(a.Warnings...)
	}
	return a, err
}

// analysed is a section that shows part of the local analysis.
func analysed(section func(*Study, *numeric.Analysis) []doc.Block) func(*Study) []doc.Block {
	return func(s *Study) []doc.Block {
		a, err := s.analysis()
		if err != nil {
			s.err = err
			return nil
		}
		return section(s, a)
	}
}

// inGeneral drops an analysis's numbers, for the panels that do not follow the sliders.
func inGeneral(a *numeric.Analysis) *numeric.Analysis {
	general := *a
	general.Numbers = numeric.Numbers{FrozenAt: a.FrozenAt}
	return &general
}

// Analysis is the whole local analysis, in brief.
func Analysis(s *Study) (Answer, error) {
	a, err := s.analysis()
	return Answer{Blocks: func() []doc.Block { return view.Analysis(a) }, JSON: func() any {
		return struct {
			view.ModelJSON
			view.SystemJSON
			view.ReproductionJSON
			view.EquilibriaJSON
		}{view.ModelData(a.Model), view.SystemData(a), view.ReproductionData(a), view.EquilibriaData(a)}
	}}, err
}

func summary(s *Study, a *numeric.Analysis) []doc.Block {
	blocks := append(view.Verdict(a), doc.Say(a.Warnings...))
	if a.R0 != nil {
		blocks = slices.Insert(blocks, 0, doc.Block(doc.Say(prose.New("report.meaning"))))
	}
	if !s.Shows("theorems") {
		return blocks
	}
	if theorems, err := s.theorems(); err == nil {
		blocks = append(blocks, doc.Say(prose.New("report.verdicts")), theorems.Verdicts())
	}
	return blocks
}

func system(s *Study, a *numeric.Analysis) []doc.Block {
	return slices.Concat(view.Equations(a), []doc.Block{doc.Say(prose.New("report.diagram", doc.Ref("diagram")))}, s.flowDiagram(a), view.Parameters(s.Model, view.Full), view.Events(s.Model))
}

func numberPanels(s *Study) (Panels, error) {
	numbers, err := numeric.Solve(s.ctx, s.Model)
	if err != nil {
		return nil, err
	}
	a := &numeric.Analysis{Model: s.Model, Numbers: *numbers}
	panels := Panels{"threshold": view.ThresholdVerdict(a), "equilibria": view.EquilibriumVerdicts(a)}
	if a.NoR0 != nil {
		panels["threshold"] = []doc.Block{doc.Say(view.Reason(a.NoR0))}
	}
	if len(a.Equilibria) > 0 {
		panels["equilibria"] = view.EquilibriumTable(a)
	}
	for _, assumption := range s.Model.Unmet() {
		a.Warnings = append(a.Warnings, prose.New("view.assumptions.unmet", prose.Math(assumption)))
	}
	panels["equilibria"] = append(panels["equilibria"], doc.Say(a.Warnings...))
	return panels, nil
}
