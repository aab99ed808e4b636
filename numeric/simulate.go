package numeric

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/observe"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// Method is a way of integrating.
type Method string

// The methods of integration.
const (
	Automatic Method = "auto"     // Explicit or Stiff, whichever is cheaper at the time
	Explicit  Method = "explicit" // the Dormand-Prince pair of orders 5 and 4
	Stiff     Method = "stiff"    // a Rosenbrock pair of orders 5 and 4, with the exact Jacobian
	RK4       Method = "rk4"      // the classical Runge-Kutta method, with a fixed step
	RK5       Method = "rk5"      // Butcher's method of order 5, with a fixed step
)

// maxSimulationRows bounds the rows of a simulation.
const maxSimulationRows = 100_000_000

// SimulationOptions describe a simulation. Only Until is needed.
type SimulationOptions struct {
	Until    float64 // it runs from time 0 to this time
	Step     float64 // between rows; by default the power of ten that gives 100 to 1000 rows
	RelTol   float64 // the error of a step, relative to each compartment; by default 1e-8
	AbsTol   float64 // an error that is always allowed; by default none
	Method   Method  // by default Automatic
	Dt       float64 // the step of RK4 and RK5; for other methods, the longest step
	MaxSteps int     // by default 2,000,000
	// Also are formulas, such as an incidence, whose values follow the state in each row.
	// One may be an observation's, or a BuiltInColumn.
	Also []*dsl.Expr
}

// Simulation says how a simulation went.
type Simulation struct {
	Steps      int // that were accepted
	StiffSteps int // how many of them the stiff method took
	Rejected   int
	Warnings   []prose.Note
}

// Simulate follows m from its initial state, and calls emit at time 0, at each
// multiple of the step, and at the end. At the time of an event, emit sees the
// state after it. The state is valid only during the call.
//
// The Simulation is never nil. The error is a prose.Note if the solution
// cannot be continued, as when it blows up; the rows before that stand.
func Simulate(ctx context.Context, m *dsl.Model, options SimulationOptions, emit func(t float64, state []float64) error) (*Simulation, error) {
	settings, step, err := options.settings()
	if err != nil {
		return &Simulation{}, err
	}
	also, err := newColumns(ctx, m, options.Also)
	if err != nil {
		return &Simulation{}, err
	}
	problem, parameters, state := observe.Problem(m, also.formulas), m.Values(), m.InitialState()
	if err := requireSimulationNumbers(problem, parameters, state); err != nil {
		return &Simulation{}, err
	}
	system := problem.Compile()
	solver, meter, row := system.Solver(settings), observe.NewMeter(system, 1), []float64(nil)
	err = solver.Sample(ctx, parameters, nil, rowTimes(step, options.Until), func(k int, p *ode.Point) error {
		row = append(append(row[:0], p.State[:len(state)]...), meter.Read(0, k, p, true)...)
		also.complete(ctx, p, row[len(state):])
		return cmp.Or(emit(p.Time, row), ctx.Err())
	}, nil)
	return &Simulation{solver.Steps, solver.StiffSteps, solver.Rejected, solver.Warnings}, err
}

// rowTimes are the multiples of a step, and the end.
func rowTimes(step, until float64) ode.Times {
	nearEnd := until * (1 - 1e-14)
	return func(k int) float64 {
		if t := ode.Multiple(k, step); t <= nearEnd {
			return t
		}
		if ode.Multiple(k-1, step) <= nearEnd {
			return until
		}
		return math.NaN()
	}
}

func (o SimulationOptions) settings() (settings ode.Options, step float64, err error) {
	settings, err = ode.Options{
		Until: o.Until, RelTol: o.RelTol, AbsTol: o.AbsTol, Method: string(o.Method), Dt: o.Dt, MaxSteps: o.MaxSteps,
	}.Forward()
	if err != nil {
		return settings, 0, err
	}
	step = cmp.Or(o.Step, math.Pow10(int(math.Floor(math.Log10(o.Until)+1e-9))-2))
	switch {
	case !(step > 0) || math.IsInf(o.Step, 1):
		err = dsl.OptionErrorf("{step} must be a positive number")
	case o.Until/step > maxSimulationRows:
		err = dsl.OptionErrorf("{step} %g until %g gives more than the limit of %d rows", o.Step, o.Until, maxSimulationRows)
	}
	return settings, step, err
}

func requireSimulationNumbers(problem ode.Problem, parameters, state []float64) error {
	if err := dsl.RequireValues("a simulation", parameters, problem.Formulas()...); err != nil {
		return err
	}
	for i, y := range state {
		if math.IsNaN(y) || math.IsInf(y, 0) {
			return fmt.Errorf("the initial value of %s is not a finite number", problem.Model.Compartments[i].Name)
		}
	}
	return nil
}
