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
		Section: analysed(func(_ *Study, a *numeric.Analysis) []doc.Block { return view.Equilibria(a) }),
	}
	jacobianTopic = Topic{
		Name: "jacobian", Title: "view.section.jacobian",
		Section: analysed(func(_ *Study, a *numeric.Analysis) []doc.Block { return view.Jacobian(a, view.Brief) }),
	}
	stabilityTopic = Topic{
		Name: "stability", Title: "view.section.stability",
		Section: analysed(func(_ *Study, a *numeric.Analysis) []doc.Block { return view.Stability(a, view.Full) }),
	}
)

// Equilibria gives them as formulas and numbers.
func Equilibria(s *Study) (Answer, error) { return s.aboutEquilibria(equilibriaTopic) }

// Stability tests each equilibrium.
func Stability(s *Study) (Answer, error) { return s.aboutEquilibria(stabilityTopic) }

func (s *Study) aboutEquilibria(t Topic) (Answer, error) {
	if isPeriodic(s.Model) {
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
	blocks := view.Jacobian(a, view.Full)
	if kind != "" {
		blocks = view.JacobianAt(a, kind)
	} else if s.Format == doc.LaTeX {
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
	forms := view.Equilibria(a)
	if forms == nil {
		forms = []doc.Block{doc.Say(prose.New("view.forms.none"))}
	}
	return Panels{"forms": forms, "equations": slices.Concat(view.Equations(a), view.Jacobian(a, view.Brief))}, nil
}
