package control

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/control/internal/shoot"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// mostBreaks bounds the events and switches within a plan.
const mostBreaks = 2000

// forSearch numbers the variables as the search wants them: the compartments, the
// parameters that events change, the integrals, and the controls.
func (p *posed) forSearch(ctx context.Context) (shoot.Problem, error) {
	m := p.model
	compartments, assigned := len(m.Compartments), ode.Of(m).Assigned()
	states := p.needed + len(assigned)
	variables := map[int]int{}
	for i, parameter := range assigned {
		variables[parameter] = compartments + i
	}
	for j, k := range p.free {
		variables[m.Control.Controls[k].Target.Index] = states + j
	}
	renumber := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if i, varies := variables[e.Index]; varies && e.Op == dsl.OpParameter {
			return ode.State(i)
		} else if e.Op == dsl.OpCompartment && e.Index >= compartments {
			return ode.State(e.Index + len(assigned))
		}
		return e
	})
	problem := shoot.Problem{
		Integrals: p.needed - compartments, Parameters: p.values, Low: p.low, High: p.high,
		Cost: dsl.Mul(dsl.Int(int64(p.sense)), renumber(p.objective)),
	}
	problem.Rates = slices.Insert(lists.Map(p.rates[:p.needed], renumber), compartments, slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(assigned))...)
	for i, limit := range m.Control.Limits {
		posed := shoot.Limit{Formula: renumber(p.limits[i]), Bound: renumber(limit.Bound), Equal: limit.Relation == dsl.OpEqual}
		if limit.Relation == dsl.OpGreaterEqual {
			posed.Formula, posed.Bound = dsl.Neg(posed.Formula), dsl.Neg(posed.Bound)
		}
		if limit.Kind == dsl.LimitAlways {
			posed.Place = shoot.AtNodes
			if dsl.Occurs(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment && e.Index >= states }, posed.Formula, posed.Bound) {
				posed.Place = shoot.AtMiddles
			}
		}
		problem.Limits = append(problem.Limits, posed)
	}
	jumps := make([]*shoot.Field, len(m.Events))
	for i, event := range m.Events {
		changes := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, states)
		for _, a := range event.Assignments {
			changes[renumber(a.Target).Index] = renumber(dsl.Sub(a.Value, a.Target))
		}
		jumps[i] = shoot.NewField(changes, states+len(p.free))
	}
	err := p.schedule(ctx, &problem, assigned, jumps)
	return problem, err
}

// schedule finds the state after any events at time 0, and the later times at which something jumps.
func (p *posed) schedule(ctx context.Context, problem *shoot.Problem, assigned []int, jumps []*shoot.Field) error {
	start, parameters, switches, err := p.switchTimes(ctx)
	if err != nil {
		return err
	}
	problem.Initial = slices.Concat(start, lists.Pick(parameters, assigned), make([]float64, problem.Integrals))
	for i, limit := range problem.Limits {
		at := dsl.Point{Parameters: p.values, State: problem.Initial}
		if value, bound := limit.Formula.Eval(at), limit.Bound.Eval(at); limit.Place == shoot.AtNodes && value-bound > 1e-9*math.Abs(bound) {
			return prose.New("control.infeasibleAtStart", p.place(p.model.Control.Limits[i].Span)).Because(ErrInfeasible)
		}
	}
	due := map[float64][]*shoot.Field{p.until: nil}
	eval := dsl.Point{Parameters: p.values}.Evaluator()
	for i, event := range p.model.Events {
		t := eval(cmp.Or(event.At, event.Every))
		for k := 2; t > 0 && t <= p.until && len(due) <= mostBreaks; k++ {
			if due[t] = append(due[t], jumps[i]); event.Every == nil {
				break
			}
			t = ode.Multiple(k, eval(event.Every))
		}
	}
	for t, jumps := range due {
		problem.Breaks = append(problem.Breaks, shoot.Break{Time: t, Jumps: jumps})
	}
	if len(problem.Breaks)+len(switches) > mostBreaks {
		return prose.New("control.manyBreaks", prose.Count(mostBreaks))
	}
	for _, t := range switches {
		// A switch on t > 20 flips one rounding after an event at 20.
		near := func(b shoot.Break) bool { return math.Abs(b.Time-t) < 1e-12*p.until }
		if !near(shoot.Break{}) && !slices.ContainsFunc(problem.Breaks, near) {
			problem.Breaks = append(problem.Breaks, shoot.Break{Time: t})
		}
	}
	slices.SortFunc(problem.Breaks, func(a, b shoot.Break) int { return cmp.Compare(a.Time, b.Time) })
	return nil
}

// switchTimes lets the simulator find where conditions on the time flip, by integrating them in
// place of the model. It also gives the state and the parameters from which that run starts.
func (p *posed) switchTimes(ctx context.Context) (state, parameters, times []float64, err error) {
	problem, compartments := ode.Of(p.model), len(p.model.Compartments)
	problem.Rates = slices.Repeat([]*dsl.Expr{dsl.Int(0)}, compartments)
	problem.Rates = append(problem.Rates, dsl.Find(isSwitch, p.dynamic()...)...)
	options, err := ode.Options{Until: p.until}.Checked()
	if err != nil {
		return nil, nil, nil, err
	}
	var before []float64
	err = problem.Compile().Solver(options).Run(ctx, p.values, nil, func(step *ode.Step) error {
		if state == nil {
			state, parameters = slices.Clone(step.From[:compartments]), slices.Clone(step.Parameters)
		}
		now := lists.Map(problem.Rates[compartments:], dsl.Point{Parameters: step.Parameters, Time: step.Time(0.5)}.Evaluator())
		if before != nil && !slices.Equal(now, before) {
			times = append(times, step.Start)
		}
		before = now
		return nil
	})
	return state, parameters, times, err
}
