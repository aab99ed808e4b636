package sweep

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// A lane is given up as stiff once it has taken more steps than the first
// number, plus the second for the share of the run that it has covered.
const (
	freeSteps  = 3000
	stiffSteps = 40_000
)

// stepper is one step of the Dormand-Prince pair, with its error control, as a
// routine for lanes. Each lane has its own time and step size, and stands
// still once it is at its stop.
type stepper struct {
	*trajectories
	system   *ode.System
	assembly *kernel.Assembly
	resume   kernel.Routine // takes the rates anew in the lanes that are fresh
	step     kernel.Routine

	g          *kernel.Graph
	parameters []kernel.Value
	live       []int // the parameters that differ between lanes, or change
	y, rate    []kernel.Value
	t, stop, h kernel.Value
	previous   kernel.Value // the logarithm of the last squared error
	steps      kernel.Value
	emergence  kernel.Value // see ode.Emergence; over the relative tolerance
	fresh      kernel.Value
	lost       kernel.Value // the lane needs the careful solver
	waiting    kernel.Value // it is lost, or at its stop
	top, when  []kernel.Value
}

func newStepper(t *trajectories, system *ode.System) *stepper {
	g, n := kernel.NewGraph(), len(system.Smooth)
	s := &stepper{
		trajectories: t, system: system, g: g, y: g.Variables(n), rate: g.Variables(n),
		t: g.Variable(), stop: g.Variable(), h: g.Variable(), previous: g.Variable(), steps: g.Variable(),
		emergence: g.Variable(), fresh: g.Variable(), lost: g.Variable(), waiting: g.Variable(),
		top: g.Variables(len(t.peaks)), when: g.Variables(len(t.peaks)),
	}
	s.bindParameters()
	for i, rate := range s.evaluate(system.Smooth, s.t, s.y) {
		s.resume.Set(s.rate[i], g.Select(s.fresh, rate, s.rate[i]))
	}
	s.resume.Set(s.fresh, kernel.Zero)
	s.buildStep()
	s.assembly = g.Assemble(&s.resume, &s.step)
	return s
}

func (s *stepper) bindParameters() {
	values, changes := s.model.Values(), map[int]bool{}
	for _, event := range s.model.Events {
		for _, assignment := range event.Assignments {
			if assignment.Target.Op == dsl.OpParameter {
				changes[assignment.Target.Index] = true
			}
		}
	}
	for i := range s.system.Parameters() {
		if i < len(values) && !changes[i] && s.inputOf(i) < 0 {
			s.parameters = append(s.parameters, s.g.Const(values[i]))
		} else {
			s.parameters, s.live = append(s.parameters, s.g.Parameter()), append(s.live, i)
		}
	}
}

func (s *stepper) evaluate(formulas []*dsl.Expr, t kernel.Value, y []kernel.Value) []kernel.Value {
	scope := kernel.Scope{Graph: s.g, Parameters: s.parameters, State: y, Time: t, Inline: true}
	return scope.Collected(formulas)
}

// weighted is the sum of the weights times component i of the stages.
func (s *stepper) weighted(weights []float64, stages [][]kernel.Value, i int) kernel.Value {
	sum := kernel.Zero
	for j, weight := range weights {
		sum = s.g.Add(sum, s.g.Scale(weight, stages[j][i]))
	}
	return sum
}

func (s *stepper) buildStep() {
	g, method := s.g, ode.Methods[0].Explicit
	left := g.Sub(s.stop, s.t)
	short := g.Less(s.h, left)
	h := g.Min(s.h, left)
	times, states, stages := []kernel.Value{s.t}, [][]kernel.Value{s.y}, [][]kernel.Value{s.rate}
	for j, weights := range method.Weights {
		t, y := g.Add(s.t, g.Scale(method.Nodes[j], h)), make([]kernel.Value, len(s.y))
		for i := range y {
			y[i] = g.Add(s.y[i], g.Mul(h, s.weighted(weights, stages, i)))
		}
		times, states, stages = append(times, t), append(states, y), append(stages, s.evaluate(s.system.Smooth, t, y))
	}
	y, rate := states[len(states)-1], stages[len(stages)-1]
	logError, lowest := s.judge(h, y, stages)
	accepted := g.LessEqual(logError, kernel.Zero)
	s.trackPeaks(accepted, h, times, states, stages)
	for i := range y {
		s.step.Set(s.y[i], g.Select(accepted, y[i], s.y[i]))
		s.step.Set(s.rate[i], g.Select(accepted, rate[i], s.rate[i]))
	}
	t := g.Select(accepted, g.Select(short, g.Add(s.t, h), s.stop), s.t)
	s.step.Set(s.t, t)
	s.control(h, logError, g.Select(short, kernel.One, g.Not(accepted)), accepted)

	steps := g.Add(s.steps, g.Less(kernel.Zero, left))
	stiff := g.Less(g.Add(g.Scale(stiffSteps/s.options.Until, t), g.Const(freeSteps)), steps)
	lost := g.Add(g.Add(s.lost, stiff), g.Select(accepted, lowest, kernel.Zero))
	s.step.Set(s.steps, steps)
	s.step.Set(s.lost, lost)
	s.step.Set(s.waiting, g.Add(lost, g.LessEqual(s.stop, t)))
}

// judge gives log2 of the mean square of the errors over their tolerances, and
// whether a compartment is too low for lanes: negative, or about to underflow.
func (s *stepper) judge(h kernel.Value, y []kernel.Value, stages [][]kernel.Value) (logError, tooLow kernel.Value) {
	g, o := s.g, s.options
	squares, lowest := kernel.Zero, kernel.One
	for i := range y {
		size, low := g.Add(g.Max(s.y[i], y[i]), g.Const(o.AbsTol/o.RelTol)), y[i]
		if o.AbsTol == 0 {
			size = g.Select(s.y[i], size, g.Add(g.Abs(y[i]), s.emergence))
			low = g.Select(y[i], y[i], kernel.One)
		}
		share := g.Quo(s.weighted(ode.Methods[0].Explicit.Error, stages, i), size)
		squares, lowest = g.Add(squares, g.Mul(share, share)), g.Min(low, lowest)
	}
	floor := -o.AbsTol
	if floor == 0 {
		floor = ode.Smallest
	}
	scale := g.Scale(1/(o.RelTol*math.Sqrt(float64(len(y)))), h)
	return g.RoughLog2(g.Mul(g.Mul(squares, scale), scale)), g.Less(lowest, g.Const(floor))
}

// control chooses the next step size, unless a stop cut a good step short.
func (s *stepper) control(h, logError, informative, accepted kernel.Value) {
	g := s.g
	const power = 0.2 - 0.75*ode.Memory
	growth := g.Add(g.Add(g.Const(math.Log2(ode.Safety)), g.Scale(ode.Memory/2, s.previous)), g.Scale(-power/2, logError))
	growth = g.Min(g.Max(growth, g.Const(math.Log2(ode.MaxShrink))), g.Const(math.Log2(ode.MaxGrowth)))
	next := g.Min(g.Mul(h, g.RoughExp2(growth)), g.Const(s.system.LongestStep(s.options.Until)))
	s.step.Set(s.h, g.Select(informative, next, s.h))
	s.step.Set(s.previous, g.Select(g.Mul(informative, accepted), g.Max(logError, g.Const(calmLogError)), s.previous))
}

// calmLogError is the least error that the controller remembers.
const calmLogError = -26

// trackPeaks raises each summit to the highest point of the step's interpolant.
func (s *stepper) trackPeaks(accepted, h kernel.Value, times []kernel.Value, states, stages [][]kernel.Value) {
	g, last := s.g, len(stages)-1
	// The slopes are written in rates that follow the compartments in the state.
	rates := make([]*dsl.Expr, len(s.y))
	for i := range rates {
		rates[i] = &dsl.Expr{Op: dsl.OpCompartment, Index: len(rates) + i}
	}
	formulas, rises := slopes(s.peaks, rates), make([][]kernel.Value, len(stages))
	for j := range stages {
		rises[j] = s.evaluate(formulas, times[j], append(states[j][:len(rates):len(rates)], stages[j]...))
	}
	from, to := s.evaluate(s.peaks, s.t, s.y), s.evaluate(s.peaks, times[last], states[last])
	for i := range s.peaks {
		start, end := g.Mul(h, rises[0][i]), g.Mul(h, rises[last][i])
		quartic := g.Mul(h, s.weighted(ode.Methods[0].Explicit.Dense, rises, i))
		x, crest := s.crest(from[i], to[i], start, end, quartic)
		inside := g.Mul(g.Less(kernel.Zero, start), g.Less(end, kernel.Zero))
		top, when := s.top[i], s.when[i]
		for _, candidate := range [][3]kernel.Value{
			{from[i], s.t, kernel.One}, {crest, g.Add(s.t, g.Mul(x, h)), g.Mul(inside, accepted)}, {to[i], times[last], accepted},
		} {
			higher := g.Mul(g.Less(top, candidate[0]), candidate[2])
			top, when = g.Select(higher, candidate[0], top), g.Select(higher, candidate[1], when)
		}
		s.step.Set(s.top[i], top)
		s.step.Set(s.when[i], when)
	}
}

// crest finds by Newton's method where a quartic on [0, 1] turns from rising to
// falling, given its values and slopes at the ends and its leading coefficient.
func (s *stepper) crest(from, to, start, end, quartic kernel.Value) (x, value kernel.Value) {
	g := s.g
	change := g.Sub(to, from)
	cube := g.Sub(g.Add(start, end), g.Scale(2, g.Add(change, quartic)))
	square := g.Sub(g.Sub(g.Sub(change, start), cube), quartic)
	slope := []kernel.Value{g.Scale(4, quartic), g.Scale(3, cube), g.Scale(2, square), start}
	bend := []kernel.Value{g.Scale(12, quartic), g.Scale(6, cube), slope[2]}
	x = g.Quo(start, g.Sub(start, end))
	for range 3 {
		x = g.Min(g.Max(g.Sub(x, g.Quo(g.Polynomial(slope, x), g.Polynomial(bend, x))), kernel.Zero), kernel.One)
	}
	return x, g.Polynomial([]kernel.Value{quartic, cube, square, start, from}, x)
}
