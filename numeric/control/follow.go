package control

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/control/internal/shoot"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

const (
	evenTimes = 200 // a plan is reported at least this often
	accuracy  = 1e-10
)

// course is a plan as the simulator follows it, which shares no steps with the search.
type course struct {
	cost             float64
	controls, states [][]float64
	limits           []LimitUse
	totals           []float64
	warnings         []prose.Note
}

// compile gives each control a slope, and all of them the time at which their parameters hold:
// these follow the model's parameters. The outputs are the objective, each limit's two sides, and the totals.
func (p *posed) compile() {
	m := p.model
	extra := func(i int) *dsl.Expr {
		return &dsl.Expr{Op: dsl.OpParameter, Name: "slope", Index: len(m.Parameters) + i}
	}
	elapsed := dsl.Sub(&dsl.Expr{Op: dsl.OpTime}, extra(len(m.Control.Controls)))
	lines := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if k := m.Control.Position(e); k >= 0 {
			return dsl.Add(e, dsl.Mul(extra(k), elapsed))
		}
		return e
	})
	problem := ode.Of(m)
	problem.Rates, problem.Kinds = nil, make([]ode.Kind, len(p.rates))
	for i, rate := range p.rates {
		if problem.Rates = append(problem.Rates, lines(rate)); i >= len(m.Compartments) {
			problem.Kinds[i] = ode.Signed
		}
	}
	problem.Outputs = []*dsl.Expr{p.objective}
	for i, limit := range m.Control.Limits {
		problem.Outputs = append(problem.Outputs, lines(p.limits[i]), lines(limit.Bound))
	}
	problem.Outputs = append(problem.Outputs, p.totals...)
	p.system = problem.Compile()
}

// constants are the controls, each at its parameter's value.
func (p *posed) constants(values []float64) (curves []shoot.Curve) {
	for _, control := range p.model.Control.Controls {
		curves = append(curves, shoot.Curve{Times: []float64{0}, Values: []float64{values[control.Target.Index]}})
	}
	return curves
}

// grid has every knot and break, twice where something jumps, and some even times.
func (p *posed) grid(curves []shoot.Curve, breaks []shoot.Break) (times []float64) {
	knots := []float64{0}
	for _, curve := range curves {
		knots = append(knots, curve.Times...)
	}
	jumps := map[float64]bool{}
	for _, b := range breaks {
		knots, jumps[b.Time] = append(knots, b.Time), b.Jumps != nil
	}
	slices.Sort(knots)
	for _, t := range evenly(p.until) {
		if i, _ := slices.BinarySearch(knots, t); min(knots[i]-t, t-knots[i-1]) > 1e-9*p.until {
			knots = slices.Insert(knots, i, t)
		}
	}
	for _, t := range slices.Compact(knots) {
		if jumps[t] || slices.ContainsFunc(curves, func(c shoot.Curve) bool { return c.Before(t) != c.After(t) }) {
			times = append(times, t)
		}
		times = append(times, t)
	}
	return times
}

func evenly(until float64) (times []float64) {
	for i := 1; i < evenTimes; i++ {
		times = append(times, until*float64(i)/evenTimes)
	}
	return times
}

func (p *posed) follow(ctx context.Context, curves []shoot.Curve, times []float64) (*course, error) {
	m := p.model
	options, err := ode.Options{Until: p.until, RelTol: accuracy}.Checked()
	if err != nil {
		return nil, err
	}
	c := &course{controls: make([][]float64, len(curves)), states: make([][]float64, len(m.Compartments))}
	c.limits = slices.Repeat([]LimitUse{{excess: math.Inf(-1)}}, len(p.limits))
	record := func(state []float64, value func(shoot.Curve) float64) {
		for k, curve := range curves {
			c.controls[k] = append(c.controls[k], value(curve))
		}
		for i := range c.states {
			c.states[i] = append(c.states[i], state[i])
		}
	}
	solver, point, sizes := p.system.Solver(options), p.system.Point(), make([]float64, len(p.limits))
	parameters := append(slices.Clone(p.values), make([]float64, len(curves)+1)...)
	var state, arrival []float64
	for i := 1; i < len(times); i++ {
		from, to := times[i-1], times[i]
		if from == to {
			continue
		}
		for k, curve := range curves {
			parameters[m.Control.Controls[k].Target.Index] = curve.After(from)
			parameters[len(p.values)+k] = (curve.Before(to) - curve.After(from)) / (to - from)
		}
		parameters[len(parameters)-1] = from
		solver.Between(from, to)
		err := solver.Run(ctx, parameters, slices.Clone(state), func(step *ode.Step) error {
			if len(c.states[0]) == 0 {
				record(step.From, func(c shoot.Curve) float64 { return c.After(0) })
			}
			if state = append(state[:0], step.To...); step.Start < step.End {
				arrival = append(arrival[:0], step.To...)
			}
			if len(p.limits) > 0 || to == p.until {
				copy(point.State, step.From)
				point.Observe(step.Start, step.Parameters)
				c.watch(m.Control.Limits, point, step.Start == p.until, sizes)
			}
			copy(parameters, step.Parameters)
			return nil
		})
		if err != nil {
			return nil, err
		}
		if c.warnings == nil {
			c.warnings = solver.Warnings
		}
		if i+1 < len(times) && times[i+1] == to {
			record(arrival, func(c shoot.Curve) float64 { return c.Before(to) })
		}
		record(state, func(c shoot.Curve) float64 { return c.After(to) })
	}
	for i := range c.limits {
		if use := &c.limits[i]; use.Bound != 0 {
			use.excess /= math.Abs(use.Bound)
		} else if sizes[i] > 0 {
			use.excess /= sizes[i]
		}
	}
	c.cost, c.totals = point.Outputs[0], point.Outputs[1+2*len(p.limits):]
	return c, nil
}

// watch keeps the point at which each limit is most exceeded, and the greatest size of its formula.
func (c *course) watch(limits []dsl.Limit, point *ode.Point, atEnd bool, sizes []float64) {
	for i, limit := range limits {
		value, bound := point.Outputs[1+2*i], point.Outputs[2+2*i]
		excess := value - bound
		if limit.Relation == dsl.OpGreaterEqual || limit.Relation == dsl.OpEqual && excess < 0 {
			excess = -excess
		}
		if sizes[i] = max(sizes[i], math.Abs(value)); (atEnd || limit.Kind == dsl.LimitAlways) && !(excess <= c.limits[i].excess) {
			c.limits[i] = LimitUse{Value: value, Bound: bound, Time: point.Time, excess: excess}
		}
	}
}
