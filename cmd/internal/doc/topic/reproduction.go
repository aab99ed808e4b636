package topic

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

var reproductionTopic = Topic{
	Name: "r0", Title: "view.section.r0", Route: "r0", Panels: reproductionPanels,
	Section: analysed(func(s *Study, a *numeric.Analysis) []doc.Block {
		return s.working(a).Reproduction(view.Reproduction(a, s.detail()))
	}),
}

// Reproduction is R0 with its derivation.
func Reproduction(s *Study) (Answer, error) {
	a, err := s.analyzeBy(numeric.AnalyzeR0)
	if err == nil && a.R0 == nil && !lacksOnlyValues(a) {
		err = NoAnswer("")
	}
	return Answer{
		Blocks: func() []doc.Block {
			return slices.Concat(view.ThresholdVerdict(a), s.working(a).Reproduction(view.Reproduction(a, view.Full)), view.DiseaseFreeSolution(a))
		},
		JSON: func() any {
			return struct {
				view.ModelJSON
				view.ReproductionJSON
			}{view.ModelData(a.Model), view.ReproductionData(a)}
		},
	}, err
}

func lacksOnlyValues(a *numeric.Analysis) bool {
	derived := a.NextGeneration != nil && (a.NextGeneration.R0 != nil || a.NextGeneration.Polynomial != nil)
	derived = derived || a.PeriodicFormula != nil
	return derived && slices.ContainsFunc(a.Model.Parameters, func(p dsl.Parameter) bool { return p.Value == nil })
}

func reproductionPanels(s *Study) (Panels, error) {
	a, err := s.analyzeBy(numeric.AnalyzeR0)
	if err != nil {
		return nil, err
	}
	a = inGeneral(a)
	formula := view.ReproductionFormula(a, view.Full)
	if formula == nil {
		formula = []doc.Block{doc.Say(prose.New("view.r0.unwritten"))}
	}
	return Panels{"r0": append(formula, doc.Say(view.SplitUsed(a)...)), "derivation": s.working(a).Reproduction(view.Reproduction(a, view.Full))}, nil
}
