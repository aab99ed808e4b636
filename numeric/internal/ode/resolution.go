package ode

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// Error control sees only the rates at a step's stages, so a pulse can hide
// between them. Sums and products of slow things are slow: a narrow feature
// needs a function whose argument sweeps through the place where it does
// something. So each such argument is enclosed over the step, and may move only so far.
const (
	// An angle may move this far.
	waveStride = 2
	// The argument of exp, tanh and their like may move this far, and half its
	// distance from 0. So may the logarithm of a high power, down to the least.
	bendStride = 3
	highPower  = 4
	leastLog   = -40
	// FinestStep is the share of the time below which steps are not held back, since an
	// argument may do what no step resolves: a divisor may start at 0.
	FinestStep = 0x1p-40
	// After so many steps that were held back, the enclosures are too wide to be of use.
	maxHeldBack = 200_000
	coarsest    = 1e-5
	// poleShare is the change in one finest step, as a share of the state, that a pole makes.
	poleShare = 1e-4
)

// features are the arguments to watch, each with its rule and, if it is the base
// of a power, the exponent.
type features struct {
	arguments, exponents []*dsl.Expr
	rules                []rule
}

type rule uint8

const (
	wave rule = iota
	bend
	divisor // it may change by a factor of 2, if the exponent is negative
	power
)

func findFeatures(b *board, curves []*dsl.Expr) (f features) {
	plain := map[*dsl.Expr]bool{}
	add := func(r rule, argument, exponent *dsl.Expr) {
		if (r != divisor || !b.system.isPlain(argument, plain)) && b.varies(argument) {
			f.rules, f.arguments, f.exponents = append(f.rules, r), append(f.arguments, b.detach(argument)), append(f.exponents, b.detach(exponent))
		}
	}
	inverse := dsl.Int(-1)
	for _, e := range curves {
		switch {
		case e.Op == dsl.OpDiv:
			add(divisor, e.Args[1], inverse)
		case e.Op == dsl.OpPow && b.varies(e.Args[1]):
			add(bend, dsl.Mul(e.Args[1], dsl.Call("log", e.Args[0])), inverse)
		case e.Op == dsl.OpPow:
			if p := e.Args[1].Eval(dsl.Point{}); !(p >= 0 && p <= highPower) {
				add(divisor, e.Args[0], e.Args[1])
				add(power, e.Args[0], e.Args[1])
			}
		case e.Name == "tan":
			add(divisor, dsl.Call("cos", e.Args[0]), inverse)
		case e.Calls(dsl.Periodic):
			add(wave, e.Args[0], inverse)
		case e.Calls(dsl.SmoothAtZero):
			add(bend, e.Args[0], inverse)
		}
	}
	return f
}

// isPlain reports whether e is made of amounts without a difference or the time. As
// a divisor it then changes no faster than they do, which error control sees to.
func (s *System) isPlain(e *dsl.Expr, plain map[*dsl.Expr]bool) bool {
	switch e.Op {
	case dsl.OpNumber:
		return e.Value.Sign() >= 0
	case dsl.OpPi:
		return true
	case dsl.OpParameter:
		if s.Model == nil || e.Index >= len(s.Model.Parameters) {
			return true
		}
		r := s.Model.Parameters[e.Index].Range
		return !r.Declared || r.Low != nil && r.Low.Sign() >= 0
	case dsl.OpCompartment:
		return s.Kind(e.Index) == Amount
	case dsl.OpCall:
		return e.Calls(dsl.AlwaysPositive) // which is watched for itself
	case dsl.OpPow:
		return s.isPlain(e.Args[0], plain)
	case dsl.OpNamed, dsl.OpNew, dsl.OpAdd, dsl.OpMul, dsl.OpDiv:
		if _, known := plain[e]; !known {
			plain[e] = lists.All(e.Args, func(arg *dsl.Expr) bool { return s.isPlain(arg, plain) })
		}
		return plain[e]
	}
	return false
}

// Gentle reports whether formulas have no features, and so change no faster than the state.
func (s *System) Gentle(formulas []*dsl.Expr) bool {
	return findFeatures(&board{system: s, reads: map[*dsl.Expr]uint8{}}, takeCensus(formulas...).curves).rules == nil
}

// Gentle is that of the compiled problem.
func (p Problem) Gentle(formulas ...*dsl.Expr) bool {
	return (&System{Problem: p, parameters: math.MaxInt}).Gentle(formulas)
}

// Features are the formulas that Coarseness needs enclosed. They read what Smooth does.
func (s *System) Features() []*dsl.Expr {
	return slices.Concat(s.features.arguments, s.features.exponents)
}

// Coarseness is how many times too long a step is for the rates' features.
func (s *System) Coarseness(g *kernel.Graph, bounds []kernel.Bounds) kernel.Value {
	worst := kernel.Zero
	for i, r := range s.features.rules {
		u, exponent := bounds[i], bounds[len(s.features.rules)+i].Low
		size, width, allowed := g.Size(u), g.Sub(u.High, u.Low), g.Const(waveStride)
		switch r {
		case bend:
			allowed = g.Add(g.Const(bendStride), g.Scale(0.5, size.Low))
		case divisor:
			width, allowed = g.Select(g.Less(exponent, kernel.Zero), width, kernel.Zero), size.Low
		case power:
			logarithm := func(x kernel.Value) kernel.Value {
				return g.Max(g.Mul(g.Scale(math.Ln2, g.Abs(exponent)), g.RoughLog2(x)), g.Const(leastLog))
			}
			top := logarithm(size.High)
			width = g.Select(g.Less(g.Const(highPower), g.Abs(exponent)), g.Sub(top, logarithm(size.Low)), kernel.Zero)
			allowed = g.Add(g.Const(bendStride), g.Scale(0.5, g.Max(g.Neg(top), kernel.Zero)))
		}
		ratio := g.Div(width, allowed)
		worst = g.Max(worst, g.Select(g.Equal(ratio, ratio), ratio, kernel.Zero)) // as in a branch that is not taken
	}
	return g.Min(worst, g.Const(1/MaxShrink))
}

func (s *System) compileCoarseness() *kernel.Program {
	return kernel.Enclosure(s.Features(), func(g *kernel.Graph, bounds []kernel.Bounds) []kernel.Value {
		return []kernel.Value{s.Coarseness(g, bounds)}
	})
}

// resolution holds a solver's steps back to what the features allow.
type resolution struct {
	machine  *kernel.Machine // nil without features
	ranges   []kernel.Interval
	box      []float64
	out      [1]float64
	heldBack int
	arrived  float64 // the time of the last discontinuity
	pole     bool
}

// coarseness is above 1 where some argument moves further in the step than its rule allows.
func (r *resolution) coarseness(step *Step) float64 {
	step.enclose(0, 1, r.ranges)
	r.box = kernel.Box(r.box[:0], kernel.Interval{Low: step.Start, High: step.End}, r.ranges)
	r.machine.Eval(0, r.box, r.out[:])
	return r.out[0]
}

// warnIfCoarse says, once, that a fixed step is longer than the features allow.
func (s *Solver) warnIfCoarse() {
	if r := &s.resolution; r.machine != nil && r.heldBack == 0 && r.coarseness(&s.step) > 1 {
		r.heldBack++
		s.Warnings = append(s.Warnings, prose.New("simulate.fixed-coarse", number(s.time(s.step.Start))))
	}
}

// coarseError is the step's coarseness, as an error that shrinks with it as the estimate does.
func (s *Solver) coarseError(h, estimate float64) float64 {
	r, step := &s.resolution, &s.step
	if r.machine == nil || !(estimate <= 1) {
		return 0
	}
	e, finest := math.Pow(r.coarseness(step), s.method.order()), FinestStep*max(s.span, math.Abs(step.Start))
	if r.heldBack > maxHeldBack {
		finest = coarsest * s.span
	}
	if e > estimate && e > 0.1 && h < coarsest*s.span {
		if r.heldBack++; r.heldBack == maxHeldBack {
			s.Warnings = append(s.Warnings, prose.New("simulate.unresolved", number(s.time(step.Start)), number(coarsest*s.span)))
		}
	}
	if h > finest {
		return e
	}
	if e > 1 && r.heldBack < maxHeldBack && step.Start-r.arrived > finest/poleShare/poleShare {
		r.pole = s.meetsPole(h)
	}
	return 0
}

// meetsPole reports whether a state is moving so fast that it grows without bound within the finest step.
func (s *Solver) meetsPole(h float64) bool {
	for i, y := range s.step.From[:len(s.system.Rates)] {
		if h*math.Abs(s.rate[i]) > poleShare*math.Abs(y)+s.accuracy.tolerance[i] {
			s.accuracy.worst = i
			return true
		}
	}
	return false
}
