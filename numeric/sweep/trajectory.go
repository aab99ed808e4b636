package sweep

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

// maxLaneCost is the work of a step past which a model's lanes fit no cache.
const maxLaneCost = 250_000

// trajectories is the stage that simulates.
type trajectories struct {
	*Evaluator
	options ode.Options
	system  *ode.System
	initial *kernel.Program
	final   *kernel.Program // the subject of each quantity
	peaks   []*dsl.Expr     // the distinct subjects of peaks
	peakOf  []int           // by quantity
	slopes  []*dsl.Expr     // of the peaks' subjects, in time
	heights *kernel.Program // those subjects, and then their slopes
	rough   bool            // one of them can jump
	stepper *stepper        // nil if lanes cannot do this model
}

// summit is the highest value so far, and when it was first reached.
type summit struct{ value, time float64 }

func (e *Evaluator) planTrajectories(ctx context.Context, options Options, set lanes.Set) error {
	settings, err := ode.Options{Until: options.Until, RelTol: options.RelTol, AbsTol: options.AbsTol}.Forward()
	if err != nil {
		return err
	}
	m := e.model
	if e.wants(alongTrajectory, infections) {
		if m, err = withInfectionCounter(ctx, m); err != nil {
			return err
		}
	}
	if err := e.requireValues(ode.Of(m).Formulas()...); err != nil {
		return err
	}
	t := &trajectories{Evaluator: e, options: settings, system: ode.Compile(m)}
	var initial []*dsl.Expr
	for _, c := range m.Compartments {
		initial = append(initial, c.Initial)
	}
	t.initial = kernel.Compile(initial)
	t.compileSubjects(m)
	if loose := ode.CompileLoosely(m); loose.Scheduled() && !t.rough && t.system.StepCost() <= maxLaneCost {
		t.stepper = newStepper(t, loose)
	}
	e.stages = append(e.stages, func() func(context.Context, *batch) error { return t.start(set) })
	return nil
}

// withInfectionCounter is m with a last compartment that adds up the new infections.
func withInfectionCounter(ctx context.Context, m *dsl.Model) (*dsl.Model, error) {
	split, err := symbolic.Derive(ctx, m).Split()
	if err != nil {
		return nil, err
	}
	m = m.With()
	m.Compartments = append(m.Compartments, dsl.Compartment{
		Declaration: dsl.Declaration{Name: "cumulative.infections"},
		Rate:        dsl.Add(split.NewInfections...), HasEquation: true, Initial: dsl.Int(0),
	})
	return m, nil
}

func (t *trajectories) compileSubjects(m *dsl.Model) {
	subjects := make([]*dsl.Expr, len(t.quantities))
	t.peakOf = make([]int, len(t.quantities))
	for i, q := range t.quantities {
		switch subjects[i] = q.subject; {
		case q.measure == infections:
			subjects[i] = m.Compartment(len(m.Compartments) - 1)
		case q.source != alongTrajectory:
			subjects[i] = dsl.Int(0)
		case q.measure != level:
			t.peakOf[i] = slices.IndexFunc(t.peaks, func(e *dsl.Expr) bool { return e.Name == q.subject.Name })
			if t.peakOf[i] < 0 {
				t.peakOf[i], t.peaks = len(t.peaks), append(t.peaks, q.subject)
			}
		}
	}
	t.final = kernel.Compile(subjects)
	t.slopes = slopes(t.peaks, m.Rates())
	t.heights = kernel.Compile(slices.Concat(t.peaks, t.slopes))
	t.rough = !ode.Smooth(t.peaks)
}

// slopes are the derivatives of formulas along a trajectory with those rates.
func slopes(formulas, rates []*dsl.Expr) []*dsl.Expr {
	result := make([]*dsl.Expr, len(formulas))
	byTime := symbolic.Gradients(formulas, dsl.OpTime)
	for i, row := range symbolic.Gradients(formulas, dsl.OpCompartment) {
		var terms []*dsl.Expr
		for _, partial := range row {
			terms = append(terms, dsl.Mul(partial.Value, rates[partial.Index]))
		}
		for _, partial := range byTime[i] {
			terms = append(terms, partial.Value)
		}
		result[i] = dsl.Add(terms...)
	}
	return result
}

// follower is one worker's share of the stage.
type follower struct {
	*trajectories
	solver                  *ode.Solver
	initial, final, heights *kernel.Machine
	parameters, state       []float64
	values, measured        []float64
	summits                 []summit
}

func (t *trajectories) start(set lanes.Set) func(context.Context, *batch) error {
	f := &follower{
		trajectories: t, solver: t.system.Solver(t.options),
		initial: t.initial.Machine(nil), final: t.final.Machine(nil), heights: t.heights.Machine(nil),
		parameters: t.model.Values(), state: make([]float64, len(t.system.Rates)),
		values: make([]float64, len(t.quantities)), measured: make([]float64, 2*len(t.peaks)), summits: make([]summit, len(t.peaks)),
	}
	if t.stepper != nil {
		return newFleet(f, set).run
	}
	return func(ctx context.Context, b *batch) error {
		for row := 0; row < b.Rows && ctx.Err() == nil; row++ {
			if b.admitted[row] {
				f.followCarefully(ctx, b, row)
			}
		}
		return ctx.Err()
	}
}

// load sets the parameters and the state to a row's at time 0.
func (f *follower) load(b *batch, row int) {
	f.setRow(f.parameters, b, row)
	f.initial.SetParameters(f.parameters)
	f.initial.Eval(0, nil, f.state)
}

// record sets a row's quantities from its final parameters and state, and the summits.
func (f *follower) record(b *batch, row int, parameters, state []float64) {
	o := f.options
	f.final.SetParameters(parameters)
	f.final.Eval(o.Until, state, f.values)
	if len(f.peaks) > 0 {
		f.heights.SetParameters(parameters)
		f.measure(o.Until, state)
	}
	for i, q := range f.quantities {
		switch {
		case q.source != alongTrajectory:
		case q.measure == peak:
			b.quantities[i][row] = f.summits[f.peakOf[i]].value
		case q.measure == peakTime:
			// What rises to a plateau peaks at the end, wherever rounding put its highest ripple.
			top := f.summits[f.peakOf[i]]
			if top.time > 0 && top.value-f.measured[f.peakOf[i]] <= 10*(o.RelTol*math.Abs(top.value)+o.AbsTol) {
				top.time = o.Until
			}
			b.quantities[i][row] = top.time
		default:
			b.quantities[i][row] = f.values[i]
		}
	}
}

// measure evaluates the peaks' subjects and slopes, and raises the summits.
func (f *follower) measure(t float64, state []float64) {
	f.heights.Eval(t, state, f.measured)
	for i, top := range f.summits {
		if f.measured[i] > top.value {
			f.summits[i] = summit{f.measured[i], t}
		}
	}
}
