package identify

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// maxWork bounds the multiplications for one point, and with them the time and the memory.
const maxWork = 1_500_000_000

// experiment is the observation of a model in which every unknown is a parameter.
type experiment struct {
	model    *dsl.Model
	outputs  []*dsl.Expr
	unknown  []int // parameters; the columns of every vector
	values   []float64
	switched bool // there are events or conditions, all taken to be seen
	work     int
}

// point is what the observations tell at one random value of the unknowns.
type point struct {
	parameters []jet
	seed       uint64
	told       space    // the gradients of all that is observed
	hidden     []vector // the directions in which nothing observed changes
}

func (e *experiment) at(ctx context.Context, seed uint64) (*point, error) {
	// A known zero can make a formula such as log(I) undefined at the very start.
	for _, generic := range []bool{false, true} {
		p := &point{seed: seed, parameters: e.draw(seed)}
		defined, err := e.observe(ctx, p, generic)
		if err != nil {
			return nil, err
		}
		if defined {
			p.hidden = p.told.kernel(len(e.unknown))
			return p, nil
		}
	}
	return nil, prose.New("identify.undefined")
}

func (e *experiment) draw(seed uint64) []jet {
	random := rand.New(rand.NewPCG(seed, 1))
	parameters := make([]jet, len(e.model.Parameters))
	for i, parameter := range e.model.Parameters {
		parameters[i].value = residue(1 + random.Uint64N(prime-1))
		if column := slices.Index(e.unknown, i); column >= 0 {
			parameters[i].slope = unit(len(e.unknown), column)
		} else if parameter.Value != nil {
			if exact := parameter.Value.Exact(nil, nil); exact != nil {
				parameters[i].value = residueOf(exact)
			}
		}
	}
	return parameters
}

// expansion is on one side of every switch: all off for side 0, all on for side 1, and at random for the rest.
// A condition on parameters alone stays as it is at the model's values.
func (e *experiment) expansion(p *point, parameters, state []jet, time residue, side int) *expansion {
	x := newExpansion(len(e.unknown), p.seed, parameters, state, time)
	x.holds = func(condition *dsl.Expr) bool {
		if !changes(condition) {
			holds := condition.Eval(dsl.Point{Parameters: e.values})
			return holds != 0 && !math.IsNaN(holds)
		}
		return side == 1 || side > 1 && x.arbitrary(condition.String(), residue(side))%2 == 0
	}
	return x
}

// observe fills in what is told before the events and after each, on each side of the switches.
// An event acts on the state at the start, which stands for the state just before it.
func (e *experiment) observe(ctx context.Context, p *point, generic bool) (defined bool, err error) {
	const sidesASwitch, mostSides = 4, 40
	parameters, state, time := p.parameters, make([]jet, len(e.model.Compartments)), residue(0)
	start := e.expansion(p, parameters, nil, 0, 0)
	for i, c := range e.model.Compartments {
		if state[i] = start.jet(c.Initial); generic && state[i].value == 0 {
			state[i].value = start.arbitrary("start", residue(i))
		}
	}
	if generic {
		time = start.arbitrary("time", 0)
	}
	for next := 0; ; next++ {
		for side, sides := 0, 1; side < sides; side++ {
			x := e.expansion(p, parameters, state, time, side)
			if err := e.follow(ctx, x, &p.told); err != nil || x.undefined {
				return false, err
			}
			if n := len(x.switches); n > 0 {
				sides, e.switched = max(sides, min(2+sidesASwitch*(n-1), mostSides)), true
			}
		}
		if next == len(e.model.Events) {
			return !start.undefined, nil
		}
		e.switched = true
		parameters, state = fire(e.expansion(p, parameters, state, time, 0), e.model.Events[next], slices.Clone(state), &p.told)
	}
}

func fire(x *expansion, event dsl.Event, state []jet, told *space) (_, _ []jet) {
	for _, moment := range []*dsl.Expr{event.At, event.Every} {
		if moment != nil {
			tell(told, x.jet(moment).slope)
		}
	}
	x.watch(event.When)
	tellSwitches(x, told)
	parameters := slices.Clone(x.parameters)
	for _, a := range event.Assignments {
		if a.Target.Op == dsl.OpParameter {
			parameters[a.Target.Index] = x.jet(a.Value)
		} else {
			state[a.Target.Index] = x.jet(a.Value)
		}
	}
	return parameters, state
}

func tell(told *space, gradient vector) bool { return gradient != nil && told.include(gradient) }

// tellSwitches adds that the moment of a switch is seen: there the ratio of its sides is 1.
func tellSwitches(x *expansion, told *space) {
	for _, sides := range x.switches {
		a, b := x.value(sides[0], 0), x.value(sides[1], 0)
		if a == 0 || b == 0 {
			a, b = 1, 1
		}
		gradient := make(vector, x.width)
		gradient.add(b, x.slope(sides[0], 0))
		gradient.add(a.negated(), x.slope(sides[1], 0))
		tell(told, gradient)
	}
}

// follow adds the gradients of the outputs' Taylor coefficients, until they bring nothing new.
// From a generic state, one order that adds nothing is the last; a special one needs patience.
func (e *experiment) follow(ctx context.Context, x *expansion, told *space) error {
	for i, c := range e.model.Compartments {
		x.state[i].a = x.of(c.Rate)
	}
	var own space
	patience := 2*len(x.state) + 4
	if !slices.ContainsFunc(x.state, func(s *series) bool { return s.first.slope == nil }) {
		patience = 4
	}
	for k, idle := 0, 0; idle < patience && len(told.rows) < x.width && !x.undefined; k++ {
		idle++
		for _, output := range e.outputs {
			if gradient := x.slope(x.of(output), k); tell(&own, gradient) {
				tell(told, gradient)
				idle = 0
			}
			if x.work > maxWork {
				return prose.New("identify.tooLarge").Because(symbolic.ErrTooLarge)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	e.work += x.work
	tellSwitches(x, told)
	return nil
}

// gradient is that of a formula in parameters, or nil if it has no value at the point.
func (e *experiment) gradient(p *point, formula *dsl.Expr) vector {
	x := e.expansion(p, p.parameters, nil, 0, 0)
	x.exactRoots = true
	gradient := make(vector, x.width)
	if gradient.add(1, x.jet(formula).slope); x.undefined {
		return nil
	}
	return gradient
}
