package control

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// posed is a model's control problem at its numbers. Its integrals are states, after the compartments.
type posed struct {
	model     *dsl.Model
	until     float64
	sense     float64 // -1 if the objective is maximized, and else 1
	values    []float64
	free      []int // the controls that are planned
	low, high []float64

	rates     []*dsl.Expr
	needed    int // how many of the rates the search needs
	objective *dsl.Expr
	limits    []*dsl.Expr // the formula of each
	totals    []*dsl.Expr
	system    *ode.System // in which each control is a line in time; see follow
}

// pose checks a problem. The integrals of the rates in also are worked out with each plan.
func pose(ctx context.Context, m *dsl.Model, options Options, also []*dsl.Expr) (*posed, error) {
	problem := m.Control
	switch {
	case len(problem.Controls) == 0:
		return nil, prose.New("control.noControl")
	case !problem.Posed():
		return nil, prose.New("control.noObjective")
	}
	p := &posed{model: m, until: options.Until, sense: 1, values: m.Values()}
	if problem.Maximize {
		p.sense = -1
	}
	formulas := []*dsl.Expr{cmp.Or(problem.Final, dsl.Int(0))}
	if problem.Running != nil {
		formulas[0] = dsl.Add(dsl.Accrued(problem.Running), formulas[0])
	}
	for _, limit := range problem.Limits {
		if formulas = append(formulas, limit.Formula); limit.Kind == dsl.LimitTotal {
			formulas[len(formulas)-1] = dsl.Accrued(limit.Formula)
		}
	}
	_, needed := dsl.Integrals(len(m.Compartments), formulas...)
	for _, rate := range also {
		formulas = append(formulas, dsl.Accrued(rate))
	}
	formulas, rates := dsl.Integrals(len(m.Compartments), formulas...)
	p.rates, p.needed = append(m.Rates(), rates...), len(m.Compartments)+len(needed)
	p.objective, p.limits, p.totals = formulas[0], formulas[1:1+len(problem.Limits)], formulas[1+len(problem.Limits):]
	if err := cmp.Or(p.checkValues(), p.checkForm(), p.choose(options.Use)); err != nil {
		return nil, err
	}
	if p.until == 0 && problem.Horizon != nil {
		p.until = problem.Horizon.Eval(dsl.Point{Parameters: p.values})
	}
	if !(p.until > 0 && p.until < 1e100) {
		return nil, dsl.OptionErrorf("a plan needs its end, a positive time: give {until}, or add a line such as: horizon 100")
	}
	p.compile()
	return p, ctx.Err()
}

func (p *posed) place(span dsl.Span) prose.Part {
	return prose.Text(p.model.Place(span))
}

// dynamic are the formulas that are evaluated along a plan.
func (p *posed) dynamic() []*dsl.Expr {
	formulas := slices.Concat(p.rates, p.limits, []*dsl.Expr{p.objective})
	for _, limit := range p.model.Control.Limits {
		formulas = append(formulas, limit.Bound)
	}
	return formulas
}

func (p *posed) checkValues() error {
	formulas := slices.Concat(p.dynamic(), ode.Of(p.model).Formulas())
	for _, control := range p.model.Control.Controls {
		formulas = append(formulas, control.Low, control.High)
	}
	return dsl.RequireValues("an optimal plan", p.values, formulas...)
}

// checkForm refuses what makes the cost a function of the controls whose derivative the adjoints do not give.
func (p *posed) checkForm() error {
	m := p.model
	for i, c := range m.Compartments {
		if m.Control.Uses(c.Initial) {
			return prose.New("control.initial", p.place(c.Span), prose.Math(m.Compartment(i)))
		}
	}
	formulas, varies := p.dynamic(), map[int]bool{}
	for _, control := range m.Control.Controls {
		varies[control.Target.Index] = true
	}
	for _, event := range m.Events {
		if event.When != nil {
			return prose.New("control.when", p.place(event.Span))
		}
		for _, a := range event.Assignments {
			if slices.ContainsFunc([]*dsl.Expr{a.Target, a.Value, event.At, event.Every}, m.Control.Uses) {
				return prose.New("control.event", p.place(event.Span))
			}
			if formulas = append(formulas, a.Value); a.Target.Op == dsl.OpParameter && a.Value.Contains(dsl.OpCompartment) {
				varies[a.Target.Index] = true
			}
		}
	}
	steered := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment || e.Op == dsl.OpParameter && varies[e.Index] })
	if found := dsl.Find(func(e *dsl.Expr) bool { return isSwitch(e) && steered(e) }, formulas...); found != nil {
		return prose.New("control.switch", p.place(found[0].Span), prose.Math(found[0]))
	}
	return nil
}

// choose finds the controls to plan, and gives the others their constants.
func (p *posed) choose(use []int) error {
	controls := p.model.Control.Controls
	if slices.ContainsFunc(use, func(k int) bool { return k < 0 || k >= len(controls) }) {
		return dsl.OptionErrorf("{use} lists a control that the model does not have")
	}
	eval := dsl.Point{Parameters: p.model.Values()}.Evaluator()
	for k, control := range controls {
		low, high := math.Inf(-1), math.Inf(1)
		if control.Low != nil {
			low = eval(control.Low)
		}
		if control.High != nil {
			high = eval(control.High)
		}
		switch {
		case control.Held:
		case use != nil && !slices.Contains(use, k):
			p.values[control.Target.Index] = 0
		case low == high:
			p.values[control.Target.Index] = low
		case low < high:
			p.free, p.low, p.high = append(p.free, k), append(p.low, low), append(p.high, high)
		default:
			return prose.New("control.emptyRange", prose.Math(control.Target), number(low, 6), number(high, 6)).Because(ErrInfeasible)
		}
	}
	if p.free == nil {
		return prose.New("control.allHeld")
	}
	return nil
}

func isSwitch(e *dsl.Expr) bool {
	return e.Op.IsComparison() || e.Calls(dsl.Stepwise)
}
