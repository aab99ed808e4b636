package ensemble

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// A lane is given up once it has taken more steps than the first
// number, plus the second for the share of the run that it has covered.
const (
	freeSteps = 3000
	spanSteps = 40_000
)

// stepper is one step of a method, with its error control, as a
// routine for lanes. Each lane has its own time and step size, and stands
// still once it is at its stop.
type stepper struct {
	*Ensemble
	implicit bool // it is the stiff method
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
	emergence  kernel.Value   // see ode.Emergence; over the relative tolerance
	units      []kernel.Value // see System.Units
	fresh      kernel.Value
	credit     kernel.Value   // see spend
	stride     kernel.Value   // the explicit step that stability allowed
	lost       kernel.Value   // the lane needs the careful solver
	waiting    kernel.Value   // it is lost, blocked, out of credit, or at its stop
	blocked    kernel.Value   // a switch on the state may flip in its next step
	low, high  []kernel.Value // the band of each of System.Subjects
	top, when  []kernel.Value
}

func newStepper(e *Ensemble, implicit bool) *stepper {
	g, n := kernel.NewGraph(), e.Size()
	s := &stepper{
		Ensemble: e, implicit: implicit, credit: g.Variable(), stride: g.Variable(), units: g.Variables(len(e.By)), g: g, y: g.Variables(n), rate: g.Variables(n),
		t: g.Variable(), stop: g.Variable(), h: g.Variable(), previous: g.Variable(), steps: g.Variable(),
		emergence: g.Variable(), fresh: g.Variable(), lost: g.Variable(), waiting: g.Variable(),
		blocked: g.Variable(), low: g.Variables(len(e.Subjects())), high: g.Variables(len(e.Subjects())),
		top: g.Variables(len(e.options.Peaks)), when: g.Variables(len(e.options.Peaks)),
	}
	s.bindParameters()
	s.buildStep()
	s.assembly = g.Assemble(&s.resume, &s.step)
	return s
}

func (s *stepper) bindParameters() {
	values, changing := s.options.Parameters, slices.Concat(s.options.Varied, s.Assigned())
	for i := range s.Parameters() {
		if i < min(len(values), s.Constants()) && !slices.Contains(changing, i) {
			s.parameters = append(s.parameters, s.g.Const(values[i]))
		} else {
			s.parameters, s.live = append(s.parameters, s.g.Parameter()), append(s.live, i)
		}
	}
}

func (e *Ensemble) span() float64 { return e.options.Until - e.options.From }

func (s *stepper) scope(t kernel.Value, y []kernel.Value) *kernel.Scope {
	return &kernel.Scope{Graph: s.g, Parameters: s.parameters, State: y, Time: t, Inline: true}
}

func (s *stepper) evaluate(formulas []*dsl.Expr, t kernel.Value, y []kernel.Value) []kernel.Value {
	return s.scope(t, y).Collected(formulas)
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
	g := s.g
	left := g.Sub(s.stop, s.t)
	short := g.Less(s.h, left)
	h := g.Min(s.h, left)
	attempt := s.cheapest
	if s.implicit {
		attempt = s.rosenbrock
	}
	tried := attempt(h)
	logError, lowest := s.judge(tried.y, tried.estimate)
	coarseness, inside := s.survey(tried)
	if coarseness != kernel.Zero {
		logError = g.Max(logError, g.Scale(2*float64(tried.order), g.RoughLog2(coarseness)))
	}
	curves := tried.along(s.options.Peaks)
	misfit := s.misfit(h, curves, tried)
	if misfit != kernel.Zero { // no step fits a share that is leaving 0/0
		logError = g.Select(g.Less(g.Const(ode.FinestStep*s.span()), h), g.Max(logError, g.Scale(2, g.RoughLog2(misfit))), logError)
	}
	accurate, blocked := g.LessEqual(logError, kernel.Zero), kernel.Zero
	if inside != kernel.One { // the smooth rates may be undefined past a switch
		blocked = g.Mul(g.Less(kernel.Zero, left), g.Select(accurate, g.Not(inside), g.Less(g.Const(undefinedLogError), logError)))
	}
	accepted := g.Mul(accurate, inside)
	s.trackPeaks(accepted, misfit, h, curves, tried)
	for i, y := range tried.y {
		s.step.Set(s.y[i], g.Select(accepted, y, s.y[i]))
	}
	if tried.rate != nil {
		for i, rate := range s.evaluate(s.Smooth, s.t, s.y) {
			s.resume.Set(s.rate[i], g.Select(s.fresh, rate, s.rate[i]))
			s.step.Set(s.rate[i], g.Select(accepted, tried.rate[i], s.rate[i]))
		}
	}
	s.resume.Set(s.fresh, kernel.Zero)
	t := g.Select(accepted, g.Select(short, g.Add(s.t, h), s.stop), s.t)
	s.step.Set(s.t, t)
	informative := g.Mul(g.Select(short, kernel.One, g.Not(accurate)), g.Not(blocked))
	s.control(tried.order, h, logError, informative, accepted)

	steps, pace := g.Add(s.steps, informative), spanSteps/s.span()
	allowed := g.Add(g.Scale(pace, t), g.Const(freeSteps-pace*s.options.From))
	if s.options.MaxSteps < freeSteps+spanSteps {
		allowed = g.Min(allowed, g.Const(float64(s.options.MaxSteps)))
	}
	lost := g.Add(g.Add(s.lost, g.Less(allowed, steps)), g.Select(accepted, lowest, kernel.Zero))
	lost = g.Add(lost, g.Mul(g.Less(kernel.One, coarseness), g.Less(h, g.Const(ode.FinestStep*s.span()))))
	s.step.Set(s.steps, steps)
	s.step.Set(s.blocked, blocked)
	s.step.Set(s.lost, lost)
	s.step.Set(s.waiting, g.Add(g.Add(g.Add(lost, blocked), g.LessEqual(s.stop, t)), s.spend(accepted, h, left, tried)))
}

// judge gives log2 of the mean square of the errors over their tolerances, and
// whether a compartment is too low for lanes: negative, or about to underflow.
func (s *stepper) judge(y, estimate []kernel.Value) (logError, tooLow kernel.Value) {
	g, o := s.g, s.options
	squares, lowest, sizes := kernel.Zero, kernel.One, make([]kernel.Value, len(y))
	for i := range y {
		from, to := s.y[i], y[i]
		if s.Kind(i) != ode.Amount {
			from, to = g.Abs(from), g.Abs(to)
		} else if o.AbsTol == 0 {
			lowest = g.Min(g.Select(to, to, kernel.One), lowest)
		} else {
			lowest = g.Min(to, lowest)
		}
		if sizes[i] = g.Add(g.Max(from, to), g.Const(o.AbsTol/o.RelTol)); o.AbsTol == 0 {
			sizes[i] = g.Select(s.y[i], sizes[i], g.Add(g.Abs(to), s.emergence))
		}
		if s.Kind(i) == ode.Logarithm {
			sizes[i] = kernel.One
		} else if state, j, ok := s.Anchor(i); ok {
			sizes[i] = g.Add(sizes[i], g.Mul(sizes[state], s.units[j]))
		}
		share := g.Quo(estimate[i], sizes[i])
		squares = g.Add(squares, g.Mul(share, share))
	}
	floor := -o.AbsTol
	if floor == 0 {
		floor = ode.Smallest
	}
	return g.RoughLog2(g.Scale(1/(o.RelTol*o.RelTol*float64(len(y))), squares)), g.Less(lowest, g.Const(floor))
}

// control chooses the next step size, unless a stop cut a good step short.
func (s *stepper) control(order int, h, logError, informative, accepted kernel.Value) {
	g := s.g
	// The constants are those for order 5, and each order aims at the same error.
	gain := 5 / float64(order)
	power := gain * (1./5 - 0.75*ode.Memory)
	growth := g.Add(g.Add(g.Const(gain*math.Log2(ode.Safety)), g.Scale(gain*ode.Memory/2, s.previous)), g.Scale(-power/2, logError))
	growth = g.Min(g.Max(growth, g.Const(math.Log2(ode.MaxShrink))), g.Const(math.Log2(ode.MaxGrowth)))
	next := g.Min(g.Mul(h, g.RoughExp2(growth)), g.Const(s.span()))
	s.step.Set(s.h, g.Select(informative, next, s.h))
	s.step.Set(s.previous, g.Select(g.Mul(informative, accepted), g.Max(logError, g.Const(calmLogError)), s.previous))
}

const (
	calmLogError      = -26 // the least error that the controller remembers
	undefinedLogError = 1000
)
