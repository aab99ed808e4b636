// Package orbit finds solutions that come back to their start, by multiple shooting with variational equations,
// and says how nearby solutions, and compartments that are absent, behave along them.
package orbit

import (
	"context"
	"errors"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// Budget is the work that some flows may still do, in integration steps times equations.
type Budget struct{ Left int }

// Flow moves the points of a chart through time. It is not safe for concurrent use.
type Flow struct {
	Chart
	Tolerance float64 // relative; it may be changed until the first run
	MaxSteps  int     // of one run, likewise
	Budget    *Budget // nil for no limit
	Failure   error   // why the last run that failed did so

	model             *dsl.Model
	varied            []int
	onChart           func(*dsl.Expr) *dsl.Expr
	plain, all, along func() *run
}

// run is a compiled problem with its solver.
type run struct {
	*ode.System
	solver    *ode.Solver
	tolerance float64
}

// ErrBudget is the failure of a flow that has done all the work that it may.
var ErrBudget = errors.New("the budget of integration steps is spent")

// NewFlow prepares a model, with derivatives by the varied parameters. The absent compartments must stay absent.
func NewFlow(m *dsl.Model, chart Chart, varied ...int) *Flow {
	f := &Flow{Chart: chart, Tolerance: 1e-9, MaxSteps: 50_000, model: m, varied: varied}
	f.onChart = dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		k := slices.Index(chart.Present, e.Index)
		switch {
		case e.Op != dsl.OpCompartment:
			return Folded(e)
		case k < 0:
			return dsl.Int(0)
		case chart.Units[k] == Logarithm:
			return dsl.Call("exp", ode.State(k))
		}
		return ode.State(k)
	})
	var by []*dsl.Expr
	for k := range chart.Present {
		by = append(by, ode.State(k))
	}
	for _, j := range varied {
		by = append(by, m.Parameter(j))
	}
	lazily := func(by []*dsl.Expr) func() *run {
		return sync.OnceValue(func() *run {
			p := f.problem()
			p.By = by
			return f.compile(p)
		})
	}
	f.plain, f.all, f.along = lazily(nil), lazily(by), lazily(by[:min(len(by), 1)])
	return f
}

// Rough is the same flow for long simulations, which need less accuracy. It has no budget.
func (f *Flow) Rough(tolerance float64) *Flow {
	rough := NewFlow(f.model, f.Chart)
	rough.Tolerance = tolerance
	return rough
}

// Folded rebuilds an arithmetic node without the zeros and ones among its arguments.
func Folded(e *dsl.Expr) *dsl.Expr {
	if !slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return arg.IsInt(0) || arg.IsInt(1) }) {
		return e
	}
	if e.Op == dsl.OpNamed || e.Op == dsl.OpNew {
		return e.Args[0]
	}
	return e.Folded()
}

func (f *Flow) problem() (p ode.Problem) {
	for k, i := range f.Present {
		rate, kind := f.onChart(f.model.Compartments[i].Rate), ode.Signed // Newton's method may overshoot zero
		if f.Units[k] == Logarithm {
			rate, kind = dsl.Div(rate, f.onChart(f.model.Compartment(i))), ode.Logarithm
		}
		p.Rates, p.Kinds = append(p.Rates, rate), append(p.Kinds, kind)
	}
	for _, event := range f.model.Events {
		charted := dsl.Event{At: event.At, Every: event.Every, When: f.onChart(event.When)}
		for _, a := range event.Assignments {
			if a.Value = f.onChart(a.Value); a.Target.Op == dsl.OpCompartment {
				k := slices.Index(f.Present, a.Target.Index)
				if k < 0 {
					continue
				}
				if a.Target = ode.State(k); f.Units[k] == Logarithm {
					a.Value = dsl.Call("log", a.Value)
				}
			}
			charted.Assignments = append(charted.Assignments, a)
		}
		p.Events = append(p.Events, charted)
	}
	return p
}

func (f *Flow) compile(p ode.Problem) *run {
	p.Loose = true
	return f.newRun(p.Compile(), f.Tolerance)
}

func (f *Flow) newRun(system *ode.System, tolerance float64) *run {
	options, _ := ode.Options{Until: 1, RelTol: tolerance, MaxSteps: f.MaxSteps}.Checked() // they are valid
	return &run{system, system.Solver(options), tolerance}
}

// Span is a stretch of time.
type Span struct{ From, To float64 }

// integrate gives the integrator's whole state at the end, or nil.
func (f *Flow) integrate(ctx context.Context, r *run, parameters, y []float64, span Span, observe func(*ode.Step)) (end []float64) {
	if f.Budget != nil && f.Budget.Left < 0 {
		f.Failure = ErrBudget
		return nil
	}
	r.solver.Between(span.From, span.To)
	err := r.solver.Run(ctx, parameters, y, func(step *ode.Step) error {
		if step.Start == span.To {
			end = slices.Clone(step.To)
		}
		if observe != nil {
			observe(step)
		}
		return nil
	})
	if f.Budget != nil {
		f.Budget.Left -= r.Size() * (r.solver.Steps + r.solver.Rejected + r.solver.StiffSteps)
	}
	if err != nil {
		f.Failure = err
		return nil
	}
	return end
}

func (f *Flow) coordinates(y []float64) []float64 {
	if y == nil {
		return nil
	}
	z := make([]float64, len(f.Present))
	for k := range z {
		z[k] = y[k] / f.unit(k)
	}
	return z
}

// Run is where z goes, or nil. Unless it is nil, look sees the state at a few times in each step, and before and after each event.
func (f *Flow) Run(ctx context.Context, parameters, z []float64, span Span, look func(t float64, state []float64)) []float64 {
	const looks = 8
	var observe func(*ode.Step)
	if y := make([]float64, len(f.Present)); look != nil {
		observe = func(step *ode.Step) {
			for k := 0; k <= looks && step.Start < step.End; k++ {
				step.Interpolate(float64(k)/looks, y)
				look(step.Time(float64(k)/looks), f.decode(y))
			}
		}
	}
	return f.coordinates(f.integrate(ctx, f.plain(), parameters, f.held(z), span, observe))
}

// Map is Run with the derivatives of the end by z, and then by the varied parameters.
func (f *Flow) Map(ctx context.Context, parameters, z []float64, span Span) ([]float64, *mat.Dense) {
	r, m := f.all(), len(f.Present)
	y := f.integrate(ctx, r, parameters, f.held(z), span, nil)
	if y == nil {
		return nil, nil
	}
	jacobian := mat.NewDense(m, m+len(f.varied), nil)
	for j := range r.By {
		scale := 1.0
		if j < m {
			scale = f.unit(j)
		}
		for k, derivative := range r.Derivatives(y, j) {
			jacobian.Set(k, j, derivative*scale/f.unit(k))
		}
	}
	return f.coordinates(y), jacobian
}

// Carry is Run for a point together with a small change of it.
func (f *Flow) Carry(ctx context.Context, parameters, z, change []float64, span Span) (end, changed []float64) {
	r := f.along()
	y := make([]float64, r.Size())
	copy(y, f.held(z))
	copy(r.Derivatives(y, 0), f.held(change))
	if y = f.integrate(ctx, r, parameters, y, span, nil); y == nil {
		return nil, nil
	}
	return f.coordinates(y), f.coordinates(r.Derivatives(y, 0))
}
