package topic

import (
	"errors"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/control"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

var controlTopic = Topic{
	Name: "control", Title: "control.title", Section: controlSection, Route: "control", Button: "Solve",
	Applies: func(m *dsl.Model) bool { return m.Control.Posed() },
}

// mostCompared is the number of controls up to which a report compares all their subsets.
const mostCompared = 4

// PlanRequest says which optimal plan is wanted, and what its figure shows.
type PlanRequest struct {
	control.Options
	DeriveOnly bool
	Shown      []*dsl.Expr               // nil for the controls and the compartments
	Keep       func(*control.Plan) error // is given the plan; may be nil
}

// Control derives the optimality system and, where the plan has an end, solves it.
func Control(s *Study, request PlanRequest) (Answer, error) {
	m := s.Model
	system, err := pontryagin.Derive(s.ctx, m)
	if err != nil {
		return Answer{}, err
	}
	if err := checkShown(m, request.Shown); err != nil {
		return Answer{}, err
	}
	var plan *control.Plan
	if !request.DeriveOnly {
		if plan, err = control.Solve(s.ctx, m, request.Options); err != nil {
			return Answer{}, err
		}
		if s.warn(plan.Warnings...); request.Keep != nil {
			err = request.Keep(plan)
		}
	}
	return Answer{
		JSON: func() any { return view.ControlJSON(m, system, plan) },
		Blocks: func() []doc.Block {
			blocks := derivation(m, system, doc.Section)
			if plan != nil {
				blocks = append(blocks, view.Section(prose.New("control.section.plan"), view.Plan(m, plan)...)...)
			}
			return blocks
		},
		Figure: func() (figure.Figure, error) {
			shown := request.Shown
			if shown == nil {
				controls := planned(m, plan)
				shown = slices.Concat(controls, s.plannedStates(figure.MostQuantities-len(controls)))
			}
			return view.PlanFigure(m, plan, shown, s.Language), nil
		},
	}, err
}

// checkShown refuses a parameter that events change, since a plan records only states and controls.
func checkShown(m *dsl.Model, shown []*dsl.Expr) (err error) {
	dsl.Walk(func(e *dsl.Expr) {
		for _, event := range m.Events {
			if slices.ContainsFunc(event.Assignments, func(a dsl.Assignment) bool { return e.Op == dsl.OpParameter && a.Target.Name == e.Name }) {
				err = dsl.OptionErrorf("{show} cannot draw a formula of %s, which an event changes", e.Name)
			}
		}
	}, shown...)
	return err
}

func derivation(m *dsl.Model, system *pontryagin.System, heading func(prose.Note) doc.Heading) []doc.Block {
	return slices.Concat(
		view.ControlProblem(m),
		[]doc.Block{heading(prose.New("control.section.existence"))}, view.ControlExistence(m, system),
		[]doc.Block{heading(prose.New("control.section.system"))}, view.OptimalitySystem(m, system),
	)
}

func planned(m *dsl.Model, plan *control.Plan) (controls []*dsl.Expr) {
	for k, arcs := range plan.Arcs {
		if arcs != nil && len(controls) < figure.MostQuantities {
			controls = append(controls, m.Control.Controls[k].Target)
		}
	}
	return controls
}

// plannedStates are at most so many compartments, with strata added up. If there are more, the infected come first.
func (s *Study) plannedStates(most int) (states []*dsl.Expr) {
	m := s.Model
	order := lists.UpTo(len(m.Compartments))
	if len(order) > most {
		order = slices.Concat(symbolic.Derive(s.ctx, m).Infected(), order)
	}
	for _, i := range order {
		family, labels := dsl.SplitElement(m.Compartments[i].Name)
		if len(states) >= most || slices.ContainsFunc(states, func(e *dsl.Expr) bool { return e.Name == family }) {
			continue
		}
		if states = append(states, m.Compartment(i)); labels != nil {
			states[len(states)-1] = m.Total(family)
		}
	}
	return states
}

// Strategies compares sets of controls. The answer is negative if the search failed for one, or none has a plan.
func Strategies(s *Study, options control.CompareOptions) (Answer, error) {
	c, err := s.compare(options)
	if err != nil {
		return Answer{}, err
	}
	return Answer{
		JSON:   func() any { return view.StrategiesJSON(s.Model, c) },
		Blocks: func() []doc.Block { return view.Strategies(s.Model, c) },
		Figure: func() (figure.Figure, error) { return view.StrategiesFigure(s.Model, c, s.Language), nil },
		Negative: !slices.ContainsFunc(c.Strategies, func(each control.Strategy) bool { return each.Plan != nil }) ||
			slices.ContainsFunc(c.Strategies, func(each control.Strategy) bool {
				return each.Plan == nil && !errors.Is(each.Failure, control.ErrInfeasible)
			}),
	}, nil
}

func (s *Study) compare(options control.CompareOptions) (*control.Comparison, error) {
	if s.Progress != nil {
		options.Progress = func(done, all int) { s.Progress(fmt.Sprintf("solved %d of %d strategies", done, all)) }
	}
	c, err := control.Compare(s.ctx, s.Model, options)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(c.Strategies, func(each control.Strategy) bool { return each.Plan != nil && each.Plan.Warnings != nil }); i >= 0 {
		s.warn(c.Strategies[i].Plan.Warnings...)
	}
	return c, nil
}

func controlSection(s *Study) []doc.Block {
	m := s.Model
	system, err := pontryagin.Derive(s.ctx, m)
	if err != nil {
		return s.unanswered(err)
	}
	blocks := append(derivation(m, system, doc.Subsection), doc.Subsection(prose.New("control.section.plan")))
	if symbolic.MissingValues(m) != nil {
		return append(blocks, doc.Say(prose.New("report.unsimulated")))
	}
	var options control.Options
	if m.Control.Horizon == nil {
		if options.Until = s.Until; s.Until == 0 {
			if options.Until, err = portray.Horizon(s.ctx, m); err != nil {
				return append(blocks, s.unanswered(err)...)
			}
			s.warn(prose.New("control.noHorizon", prose.Math(doc.Number(options.Until))))
			blocks = append(blocks, doc.Say(prose.New("control.noHorizon", prose.Math(doc.Number(options.Until)))))
		}
	}
	plan, err := control.Solve(s.ctx, m, options)
	if err != nil {
		return append(blocks, s.unanswered(err)...)
	}
	s.warn(plan.Warnings...)
	return slices.Concat(
		blocks, view.Plan(m, plan), []doc.Block{doc.Say(plan.Warnings...), doc.Say(prose.New("control.figures", doc.Ref("controls"), doc.Ref("controlled")))},
		s.figure("controls", prose.New("control.caption.controls"), view.PlanFigure(m, plan, planned(m, plan), s.Language)),
		s.figure("controlled", prose.New("control.caption.states"), view.PlanFigure(m, plan, s.plannedStates(12), s.Language)),
		s.strategiesSection(options.Until),
	)
}

func (s *Study) strategiesSection(until float64) []doc.Block {
	families := map[string]bool{}
	for _, c := range s.Model.Control.Controls {
		if family, _ := dsl.SplitElement(c.Target.Name); !c.Held {
			families[family] = true
		}
	}
	if len(families) < 2 {
		return nil
	}
	blocks := []doc.Block{doc.Subsection(prose.New("control.section.strategies"))}
	if len(families) > mostCompared {
		return append(blocks, doc.Say(prose.New("control.manyStrategies", prose.Count(len(families)))))
	}
	c, err := s.compare(control.CompareOptions{Until: until})
	if err != nil {
		return append(blocks, s.unanswered(err)...)
	}
	if blocks = append(blocks, view.Strategies(s.Model, c)...); len(c.Frontier) == 0 {
		return blocks
	}
	blocks = append(blocks, doc.Say(prose.New("control.plane", doc.Ref("strategies"))))
	return append(blocks, s.figure("strategies", prose.New("control.caption.strategies"), view.StrategiesFigure(s.Model, c, s.Language))...)
}
