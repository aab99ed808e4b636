package topic

import (
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/branch"
)

var periodicTopic = Topic{
	Name: "periodic", Title: "periodic.section", Applies: (*dsl.Model).IsPeriodic, Section: analysed(periodicSolutions), Route: "periodic", Button: "Find",
}

func periodicSolutions(s *Study, a *numeric.Analysis) []doc.Block {
	blocks := view.PeriodicSolutions(a)
	if blocks == nil {
		return nil
	}
	if drawn, varies := view.PeriodicFigure(a, s.Language); varies {
		blocks = append(blocks, s.figure("periodic", prose.New("periodic.caption"), drawn)...)
	}
	return blocks
}

// aboutPeriodicSolutions answers a question about equilibria, for a model that has these in their place.
func (s *Study) aboutPeriodicSolutions() (Answer, error) {
	a, err := s.analysis()
	if err == nil && a.Periodic == nil {
		err = NoAnswer("")
	}
	return Answer{Blocks: func() []doc.Block { return view.PeriodicSolutions(a) }, JSON: func() any {
		return struct {
			view.ModelJSON
			view.TimeJSON
		}{view.ModelData(a.Model), view.TimeData(a)}
	}}, err
}

// periodicBranches follows the periodic solutions over a range, with the orbit diagram.
func periodicBranches(s *Study, r branch.Range, axes view.BranchAxes) (Answer, error) {
	if axes.AgainstR0 {
		return Answer{}, dsl.OptionErrorf("a periodic model is drawn against the parameter, so {against} cannot be R0")
	}
	diagram, err := branch.FollowPeriodic(s.ctx, s.Model, r)
	if err != nil {
		return Answer{}, err
	}
	s.warn(diagram.Warnings...)
	axes.Language = s.Language
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.ForcedJSON(diagram) },
		Blocks:   func() []doc.Block { return view.Forced(diagram) },
		Figure:   func() (figure.Figure, error) { return view.ForcedFigure(diagram, axes), nil },
	}, nil
}

// orbitDiagram is the report's diagram of a periodic model.
func (s *Study) orbitDiagram(r branch.Range) []doc.Block {
	answer, err := periodicBranches(s, r, view.BranchAxes{})
	if err != nil {
		return s.unanswered(err)
	}
	drawn, _ := answer.Figure() // it cannot fail
	return append(answer.Blocks(), s.figure("bifurcation", prose.New("forced.caption", prose.Math(r.Varied)), drawn)...)
}
