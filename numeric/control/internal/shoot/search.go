package shoot

import (
	"context"
	"math"
)

const (
	coarseTolerance, fineTolerance = 1e-6, 1e-8 // of a Runge-Kutta step
	mostIterations                 = 80         // at one height of the barrier
	mostWork                       = 1_500_000  // steps backward, in one search
	mostStiffness                  = 1e11
	// escape is the multiple of its first size past which a control or a cost counts as unbounded.
	escape = 1e9
)

// search is one descent, from one first guess.
type search struct {
	*stepper
	outcome
	ctx   context.Context
	mesh  []*cell
	value expansion

	unit, firstUnit  float64   // of the cost
	sizes            []float64 // of each limit
	kinkSizes        []float64
	tolerance        float64
	barrier          float64
	stiffness        float64 // of the penalties
	damping          float64
	remaining        float64 // the gain that the last pass backward expected
	iterations, work int
	jumpTimes        []float64 // those that trace has placed
	status           Status
}

// guess gives a control's place in its range, from 0 to 1, at a share of the horizon.
type guess func(t float64) float64

func (c *compiled) newSearch(ctx context.Context, mesh []*cell, first guess) *search {
	s := &search{
		stepper: newStepper(c), ctx: ctx, mesh: mesh, value: newExpansion(c.width, c.width),
		unit: 1, sizes: make([]float64, len(c.limits)), tolerance: coarseTolerance, barrier: 1e-2, stiffness: 10,
	}
	for i := range s.sizes {
		s.sizes[i] = 1
	}
	s.divide(make([]int, len(mesh)))
	for _, at := range s.mesh {
		place, setting := first(at.middle()/c.until), at.now.setting
		clear(at.drift)
		clear(at.lower)
		clear(at.upper)
		for j := range setting {
			switch low, high := c.Low[j], c.High[j]; {
			case c.isBounded(j):
				setting[j] = low + place*(high-low)
			case !math.IsInf(low, 0):
				setting[j] = low + place
			case !math.IsInf(high, 0):
				setting[j] = high - place
			default:
				setting[j] = place - 0.5
			}
		}
	}
	return s
}

// repeat works the current plan out again, after a change of the mesh or of the merit.
func (s *search) repeat() bool {
	found := s.try(0)
	if math.IsInf(found.merit, 0) {
		s.status = NoCourse
		return false
	}
	s.accept(found)
	return true
}

// measure sets the unit of the cost to what the controls can change of it, and the size of each limit.
func (s *search) measure() {
	sides, machine := make([]float64, 2*len(s.limits)), s.sides.Machine(s.Parameters)
	for i := range s.limits {
		formula, bound := 0.0, 0.0
		for _, at := range s.mesh {
			machine.Eval(at.to, s.end(&at.now), sides)
			formula, bound = max(formula, math.Abs(sides[2*i])), max(bound, math.Abs(sides[2*i+1]))
		}
		s.sizes[i] = firstPositive(bound, formula, 1)
	}
	s.measureKinks()
	bare := *s.compiled
	bare.limits = nil
	unlimited := *s
	unlimited.stepper = newStepper(&bare)
	value, reach := newExpansion(s.width, 0), 0.0
	unlimited.carryBack(value, func(*cell) bool {
		for j := range s.controls {
			if reach += math.Abs(*value.gradient(s.states + j)) * s.span(j); !s.isBounded(j) {
				reach = max(reach, math.Abs(s.cost))
			}
		}
		return true
	})
	s.unit = firstPositive(max(reach, 1e-6*math.Abs(s.cost)), 1)
	s.firstUnit = s.unit
}

func firstPositive(values ...float64) float64 {
	for _, x := range values {
		if x > 0 && !math.IsInf(x, 0) {
			return x
		}
	}
	return 0
}

// rescale lowers the unit to the cost, once that turns out to be far smaller.
func (s *search) rescale() {
	unit := max(math.Abs(s.cost), 1e-6*s.firstUnit)
	if unit > s.unit/3 {
		return
	}
	for _, at := range s.mesh {
		for _, multipliers := range [][]float64{at.lower, at.upper, at.tensions} {
			for i := range multipliers {
				multipliers[i] *= s.unit / unit
			}
		}
	}
	s.barrier, s.unit = min(s.barrier*s.unit/unit, 1e-2), unit
}

// lowerTo takes the barrier down to a height, tenfold at a time, and solves at each.
func (s *search) lowerTo(height float64) {
	for s.status == Solved && s.barrier > height*1.01 {
		s.barrier, s.stiffness = max(s.barrier/10, height), min(3*s.stiffness, max(s.stiffness, 1e7))
		s.settle()
		s.rescale()
	}
}

// settle solves at the present barrier, and stiffens the penalties until the limits are met well enough for it.
func (s *search) settle() {
	s.round()
	s.tilt()
	for before := math.Inf(1); s.repeat(); s.stiffness *= 10 {
		s.descend()
		excess := s.tighten()
		if s.status != Solved || excess <= max(math.Sqrt(s.barrier), 1e-7) {
			return
		}
		if s.stiffness > mostStiffness || s.stiffness > 1e6 && excess > 0.9*before {
			if excess > 1e-5 {
				s.status = Infeasible
			}
			return
		}
		before = excess
	}
}

// tighten updates the multipliers of the limits, and gives the greatest excess.
func (s *search) tighten() (worst float64) {
	for _, at := range s.mesh {
		for i, excess := range at.now.excess {
			if math.IsInf(excess, -1) {
				continue
			}
			at.tensions[i] = s.penalty(i, excess, at.tensions[i]).tension
			if worst = max(worst, excess); s.Limits[i].Equal {
				worst = max(worst, -excess)
			}
		}
	}
	return worst
}

// descend takes damped Newton steps until no cell has much to gain.
func (s *search) descend() {
	s.damping = min(s.damping, 1)
	for range mostIterations {
		if s.ctx.Err() != nil || s.work > mostWork {
			s.status = Stalled
			return
		}
		expected, ok := s.plan()
		for ; !ok; expected, ok = s.plan() {
			if s.damping = max(8*s.damping, s.barrier); s.damping > 1e20 {
				s.status = Stalled
				return
			}
		}
		s.iterations++
		s.remaining = expected.gain
		centred := expected.worst*max(1, s.damping/s.barrier) < 0.5
		fraction := s.advance(expected.gain)
		switch {
		case fraction == 1:
			if s.damping /= 4; s.damping < s.barrier/100 {
				s.damping = 0
			}
		case fraction < 0.1:
			s.damping = max(10*s.damping, s.barrier)
		}
		if s.hasPassed(escape*1e3) || s.cost < -escape*s.firstUnit && s.hasPassed(0) {
			s.status = Unbounded
			return
		}
		if centred || fraction == 0 && (expected.gain < 1e-10 || s.damping > 1e8) {
			return
		}
	}
}

// advance takes the longest of some fractions of the step that lowers the merit, and gives it, or 0.
func (s *search) advance(gain float64) float64 {
	rounding := 1e-13 * (1 + math.Abs(s.merit))
	for fraction := 1.0; fraction > 1e-3; fraction /= 2 {
		if found := s.try(fraction); found.merit <= s.merit-1e-4*fraction*gain+rounding {
			s.accept(found)
			return fraction
		}
	}
	return 0
}

// hasPassed reports whether a control with an infinite range is larger than a size somewhere.
func (s *search) hasPassed(size float64) bool {
	for j := range s.controls {
		if least, most := s.extent(j); !s.isBounded(j) && max(-least, most) > size {
			return true
		}
	}
	return false
}
