package ode

import "math"

const (
	// lap is the number of steps over which a method's pace is measured.
	lap = 50
	// nearLimit is the share of its stability limit above which the explicit
	// method may be held back by it.
	nearLimit = 0.1515
	// A lap ends after so many such steps, if so many times the steps remain that the stiff method is tried for.
	plainlyLimited, plainlyStiff = 10, 50
)

// race chooses between the explicit and the stiff method by trying them.
type race struct {
	steps    int
	covered  float64 // the time that those steps took
	limited  int     // how many of them were near the stability limit
	explicit float64 // the mean step of the last explicit lap
	rest     int     // the laps to wait before the next trial
	patience int
}

func (s *Solver) useStiff(stiff bool) {
	if s.method = s.explicit; !stiff {
		return
	}
	if s.stiff == nil {
		s.stiff = newRosenbrock(s)
	}
	s.method = s.stiff
}

func (s *Solver) isStiff() bool { return s.method != stepper(s.explicit) }

// StepCost is the work of an explicit step, in instructions.
func (s *System) StepCost() int { return 6*s.smooth().Cost() + 30*s.Size() }

// StiffFrom is the number of explicit steps, held back by stability, from which a single
// run tries the stiff method. A large Jacobian takes long to derive.
func (s *System) StiffFrom() float64 { return float64(2000 + s.Size()) }

func (s *Solver) compareMethods(h float64) {
	r, stiff := &s.race, s.isStiff()
	r.steps++
	r.covered += h
	if !stiff && s.explicit.stiffness() > nearLimit*s.explicit.Stability {
		r.limited++
	}
	remaining := (s.until - s.step.End) / r.covered * float64(r.steps)
	if plain := r.limited >= plainlyLimited && remaining > plainlyStiff*s.system.StiffFrom() && r.rest == 0; r.steps < lap && !plain {
		return
	}
	switch {
	case stiff:
		if r.covered/lap/float64(s.stiff.cost()) < r.explicit/float64(s.system.StepCost()) {
			r.patience = 2*r.patience + 1
			r.rest = r.patience
			s.useStiff(false)
		}
	case r.rest > 0:
		r.rest--
	case r.limited > r.steps/2 && remaining > s.system.StiffFrom():
		r.explicit = r.covered / float64(r.steps)
		s.useStiff(true)
	}
	r.steps, r.covered, r.limited = 0, 0, 0
}

// stiffness estimates the step times the fastest rate, from the last two
// stages, which are at the same time (Hairer and Wanner, 1996, section IV.2).
func (e *explicit) stiffness() float64 {
	s, last := e.solver, len(e.Nodes)
	var rise, run float64
	for i, tolerance := range s.accuracy.tolerance {
		if x := math.Abs(e.stages[last][i] - e.stages[last-1][i]); x > rise*tolerance {
			rise = x / tolerance
		}
		if x := math.Abs(s.step.To[i] - e.inner[i]); x > run*tolerance {
			run = x / tolerance
		}
	}
	return e.h * rise / run
}

func (*rosenbrock) interpolates() bool { return false }
