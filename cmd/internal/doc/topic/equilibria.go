package topic

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

var (
	equilibriaTopic = Topic{
		Name: "equilibria", Title: "view.section.equilibria", Route: "formulas", Panels: formulaPanels,
		Section: analysed(func(s *Study, a *numeric.Analysis) []doc.Block { _, rest := s.partedEquilibria(a); return rest }),
	}
	// diseaseFreeTopic is the part of the equilibria that R0 needs, while the others need R0.
	diseaseFreeTopic = Topic{
		Name: "equilibria", Title: "view.kind.disease-free",
		Section: analysed(func(s *Study, a *numeric.Analysis) []doc.Block { first, _ := s.partedEquilibria(a); return first }),
	}
	jacobianTopic = Topic{
		Name: "jacobian", Title: "view.section.jacobian",
		Section: analysed(func(s *Study, a *numeric.Analysis) []doc.Block {
			return s.working(a).Jacobian(view.Jacobian(a, view.Brief))
		}),
	}
	stabilityTopic = Topic{
		Name: "stability", Title: "view.section.stability",
		Section: analysed(func(s *Study, a *numeric.Analysis) []doc.Block {
			detail := view.Full
			if s.Shows("jacobian") {
				detail = s.detail()
			}
			return s.working(a).Stability(view.Stability(a, detail))
		}),
	}
)

// Equilibria gives them as formulas and numbers.
func Equilibria(s *Study) (Answer, error) {
	s.Sections = []string{equilibriaTopic.Name}
	return s.aboutEquilibria(equilibriaTopic)
}

// partedEquilibria sets the one disease-free form apart, if R0 is to come between it and the rest.
func (s *Study) partedEquilibria(a *numeric.Analysis) (first, rest []doc.Block) {
	blocks := s.working(a).Equilibria(view.Equilibria(a))
	var headings []int
	for i, block := range blocks {
		if _, ok := block.(doc.Heading); ok {
			headings = append(headings, i)
		}
	}
	isFree := func(form numeric.Form) bool { return form.Kind == symbolic.DiseaseFree }
	if !s.Shows("r0") || a.NextGeneration == nil || len(headings) < 2 || !isFree(a.Forms[0]) || slices.ContainsFunc(a.Forms[1:], isFree) {
		return nil, blocks
	}
	return blocks[headings[0]+1 : headings[1]], slices.Concat(blocks[:headings[0]], blocks[headings[1]:])
}

// Stability tests each equilibrium.
func Stability(s *Study) (Answer, error) { return s.aboutEquilibria(stabilityTopic) }

func (s *Study) aboutEquilibria(t Topic) (Answer, error) {
	if s.Model.IsPeriodic() {
		return s.aboutPeriodicSolutions()
	}
	a, err := s.analysis()
	if err == nil && len(a.Equilibria) == 0 && len(a.Forms) == 0 && !a.Complete {
		err = NoAnswer("no equilibrium could be given")
		if a.FrozenAt != nil && s.Model.FrozenAt == nil {
			err = NoAnswer("the rates change with time, so there are no equilibria; --at-time T gives those of the rates frozen at T")
		}
	}
	return Answer{
		Blocks: func() []doc.Block { return slices.Concat(view.EquilibriumVerdicts(a), t.Section(s)) },
		JSON: func() any {
			return struct {
				view.ModelJSON
				view.EquilibriaJSON
			}{view.ModelData(a.Model), view.EquilibriaData(a)}
		},
	}, err
}

// Jacobian is taken at the equilibria of a kind, or in general if that is empty.
func Jacobian(s *Study, kind symbolic.Kind) (Answer, error) {
	a, err := s.analysis()
	if err != nil {
		return Answer{}, err
	} else if a.Jacobian == nil {
		return Answer{}, NoAnswer(fmt.Sprintf("the Jacobian of %d compartments is too large to write out", len(a.Model.Compartments)))
	}
	blocks := s.working(a).Jacobian(view.Jacobian(a, view.Full))
	if kind != "" {
		blocks = view.JacobianAt(a, kind)
	} else if s.Format == doc.LaTeX && !s.Steps {
		blocks = []doc.Block{view.JacobianMatrix(a)}
	}
	if len(blocks) == 0 {
		return Answer{}, NoAnswer(fmt.Sprintf("no %s equilibrium was found", kind))
	}
	return Answer{Blocks: func() []doc.Block { return blocks }, JSON: func() any {
		return struct {
			view.ModelJSON
			view.SystemJSON
			At []view.JacobianAtJSON `json:"at"`
		}{view.ModelData(a.Model), view.SystemData(a), view.JacobianAtData(a, kind)}
	}}, nil
}

func formulaPanels(s *Study) (Panels, error) {
	a, err := s.analysis()
	if err != nil {
		return nil, err
	}
	a = inGeneral(a)
	forms := s.working(a).Equilibria(view.Equilibria(a))
	if forms == nil {
		forms = []doc.Block{doc.Say(prose.New("view.forms.none"))}
	}
	return Panels{"forms": forms, "equations": slices.Concat(view.Equations(a), jacobianTopic.Section(s))}, nil
}
