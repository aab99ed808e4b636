// Package control finds the optimal plan of a model with control and minimize
// statements, and compares strategies by their cost-effectiveness.
// Package pontryagin derives the conditions that such a plan meets.
package control

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/control/internal/shoot"
)

// The kinds of reason for which there is no plan. Such errors are prose.Notes; errors.Is tells their kind.
var (
	ErrInfeasible   = errors.New("no plan was found that meets the limits")
	ErrUnbounded    = errors.New("no plan is best")
	ErrNotConverged = errors.New("the search did not converge")
)

// Options describe a search.
type Options struct {
	Until float64 // the end of the plan; by default the model's horizon
	// Use lists the controls to plan, by their place in the model's; nil for all.
	// The others are 0, unless they are held at a value.
	Use []int
}

// Plan is a local optimum: the best that any of the starts led to.
type Plan struct {
	Cost        float64 // the value of the objective
	CostWithout float64 // with every control at 0; NaN if the model has no solution then
	// Times ascend from 0 to the end. One is repeated where something jumps.
	Times []float64
	// Each of these has a series for each control or compartment, with a value at each time.
	// The controls are linear between the times.
	Controls, States, Adjoints [][]float64
	Without                    [][]float64 // the states with every control at 0, or nil
	Arcs                       [][]Arc     // of each control; nil for one that is not planned
	Limits                     []LimitUse

	// Gap is the share of the cost that, to first order, a change of the controls could still
	// save. Distance is the farthest that a control lies from the best point of the Hamiltonian, as
	// a share of its size, leaving out those in which that is linear. Both are 0 at an optimum,
	// and NaN for a plan that runs along a kink, where the adjoint equations do not hold.
	Gap, Distance    float64
	Starts, Agreeing int
	Rivals           []float64 // the costs of other local optima, to about four digits
	Iterations       int
	Warnings         []prose.Note

	totals []float64 // of the rates that the caller asked for
}

// Arc is a stretch of time over which one thing decides a control.
type Arc struct {
	// Kind is "lower" or "upper" at a bound, "boundary" where the control keeps to a limit, and
	// otherwise "singular" if the Hamiltonian is linear in the control, and "interior" if not.
	Kind     string
	From, To float64
	Switch   bool // the control jumps at From
}

// LimitUse says how a plan stands to one of the model's limits.
type LimitUse struct {
	Value, Bound float64 // for a limit at all times, where they come nearest
	Time         float64
	Binding      bool
	// Multiplier is how much the objective gains for each unit by which the limit is eased.
	Multiplier float64
	excess     float64 // as a share of the bound
}

// What a plan may miss by, and still be reported.
const (
	mostGap      = 3e-3
	mostExcess   = 1e-3
	slightExcess = 2e-4 // of a limit; more gets a warning
	mostMismatch = 1e-5 // between two integrations of its cost
	mostRounding = 1e-2 // the same, where one of them has rounded kinks
)

// Solve finds the optimal plan.
func Solve(ctx context.Context, m *dsl.Model, options Options) (*Plan, error) {
	p, err := pose(ctx, m, options, nil)
	if err != nil {
		return nil, err
	}
	return p.solve(ctx)
}

func (p *posed) solve(ctx context.Context) (*Plan, error) {
	problem, err := p.forSearch(ctx)
	if err != nil {
		return nil, err
	}
	found := shoot.Solve(ctx, problem)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if found.Status == shoot.Unbounded {
		return nil, p.unbounded(found)
	}
	curves := p.constants(p.values)
	for j, curve := range found.Controls {
		curves[p.free[j]] = curve
	}
	times := p.grid(curves, problem.Breaks)
	with, err := p.follow(ctx, curves, times)
	switch {
	case err != nil:
		return nil, err
	case found.Status == shoot.NoCourse:
		return nil, prose.New("control.stiff").Because(ErrNotConverged)
	}
	if err := p.judgeLimits(found.Status, with.limits); err != nil {
		return nil, err
	}
	audit := found.Audit(slices.Compact(slices.Clone(times)))
	if audit == nil {
		return nil, prose.New("control.stiff").Because(ErrNotConverged)
	}
	mismatch := math.Abs(p.sense*audit.Cost-with.cost) / max(math.Abs(with.cost), found.Unit)
	switch solved := found.Status == shoot.Solved; {
	case solved && audit.Gap <= mostGap && mismatch <= mostMismatch:
	case solved && found.Rounded && mismatch > mostMismatch && mismatch < mostRounding:
		if with.warnings = append(with.warnings, prose.New("control.rounded", number(mismatch, 1))); audit.Gap > mostGap {
			audit.Gap, audit.Distance = math.NaN(), math.NaN()
		}
	case found.Runaway:
		return nil, p.unbounded(found)
	default:
		return nil, prose.New("control.stalled", prose.Count(found.Iterations), number(with.cost, 6), number(max(audit.Gap, mismatch), 2)).Because(ErrNotConverged)
	}
	plan := p.report(found, audit, with, times)
	plan.CostWithout = math.NaN()
	if without, err := p.follow(ctx, p.constants(make([]float64, len(p.values))), times); err == nil {
		plan.CostWithout, plan.Without = without.cost, without.states
	} else if reason, ok := errors.AsType[prose.Note](err); ok {
		plan.Warnings = append(plan.Warnings, prose.New("control.noWithout"), reason)
	}
	return plan, ctx.Err()
}

func (p *posed) report(found *shoot.Result, audit *shoot.Audit, with *course, times []float64) *Plan {
	plan := &Plan{
		Cost: with.cost, Times: times, Controls: with.controls, States: with.states, Limits: with.limits, totals: with.totals,
		Gap: audit.Gap, Distance: audit.Distance, Starts: found.Starts, Agreeing: found.Agreeing, Iterations: found.Iterations,
		Arcs: make([][]Arc, len(with.controls)), Adjoints: make([][]float64, len(with.states)), Warnings: with.warnings,
	}
	for j, arcs := range found.Arcs {
		for _, arc := range arcs {
			plan.Arcs[p.free[j]] = append(plan.Arcs[p.free[j]], Arc{string(arc.Kind), arc.From, arc.To, arc.Switch})
		}
	}
	for k, t := range times {
		adjoints := audit.After[t]
		if k+1 < len(times) && times[k+1] == t {
			adjoints = audit.Before[t]
		}
		for i := range plan.Adjoints {
			plan.Adjoints[i] = append(plan.Adjoints[i], p.sense*adjoints[i]+0)
		}
	}
	for _, cost := range found.Rivals {
		plan.Rivals = append(plan.Rivals, p.sense*cost)
	}
	for i := range plan.Limits {
		use := &plan.Limits[i]
		if audit.Binding[i] {
			use.Binding, use.Multiplier = true, audit.Multipliers[i]
		}
		if use.excess > slightExcess {
			plan.Warnings = append(plan.Warnings, prose.New("control.overshoot", p.place(p.model.Control.Limits[i].Span), number(use.Value, 6), number(use.Bound, 6)))
		}
	}
	return plan
}

func (p *posed) unbounded(found *shoot.Result) error {
	widest := func(j int) float64 {
		if control := p.model.Control.Controls[p.free[j]]; control.Low != nil && control.High != nil {
			return -1
		}
		return max(slices.Max(found.Controls[j].Values), -slices.Min(found.Controls[j].Values))
	}
	culprit := 0
	for j := range p.free {
		if widest(j) > widest(culprit) {
			culprit = j
		}
	}
	return prose.New("control.unbounded", prose.Math(p.model.Control.Controls[p.free[culprit]].Target)).Because(ErrUnbounded)
}

// judgeLimits names the limit that is missed by most, if any is.
func (p *posed) judgeLimits(status shoot.Status, uses []LimitUse) error {
	if len(uses) == 0 {
		return nil
	}
	worst := slices.MaxFunc(uses, func(a, b LimitUse) int { return cmp.Compare(a.excess, b.excess) })
	key, kind := "control.infeasible", ErrInfeasible
	if status != shoot.Infeasible {
		if worst.excess <= mostExcess {
			return nil
		}
		key, kind = "control.missed", ErrNotConverged
	}
	limit := p.model.Control.Limits[max(slices.Index(uses, worst), 0)]
	return prose.New(key, p.place(limit.Span), number(worst.Value, 6), number(worst.Bound, 6)).Because(kind)
}

func number(x float64, digits int) prose.Part {
	return prose.Text(strconv.FormatFloat(x, 'g', digits, 64))
}
