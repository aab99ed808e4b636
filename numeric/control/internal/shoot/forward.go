package shoot

import (
	"math"
)

const (
	// mostSteps bounds the Runge-Kutta steps over the horizon. They are explicit, so it bounds stiffness.
	mostSteps = 40_000
	// slack is how far a trial's error may pass the tolerance before its steps change, which makes the merit jump.
	slack = 100
	// keep is the share of its distance from a bound that a control or a multiplier keeps in one step.
	keep = 0.005
)

// cross fills a course from its first state and its setting, with more steps if it needs them. It fails past a budget of steps.
func (s *stepper) cross(at *cell, w *course, tolerance, slack float64, budget int) bool {
	rates := s.machine(s.rates)
	for {
		if s.hasMixedLimit() {
			w.steps += w.steps % 2
		}
		if w.steps > budget {
			return false
		}
		w.points = append(w.points[:s.states], w.setting...)
		addScaled(w.points[s.states:], (at.from-at.to)/2, at.drift)
		worst := 0.0
		for i := 0; i < w.steps && worst <= slack*tolerance; i++ {
			p := s.part(at, w, rates, i)
			w.points = append(w.points, s.take(p, s.end(w))...)
			worst = s.misfit(p)
		}
		if worst <= slack*tolerance {
			break
		}
		factor := 2.0
		if !math.IsNaN(worst) {
			factor = min(1.1*math.Pow(worst/tolerance, 0.2), 4)
		}
		w.steps = int(math.Ceil(float64(w.steps) * factor))
	}
	for _, jump := range at.jumps {
		w.points = append(w.points, s.take(s.jump(jump, at.to), s.end(w))...)
	}
	return true
}

// part is one of the steps of a course.
func (s *stepper) part(at *cell, w *course, rates *machine, i int) step {
	h := (at.to - at.from) / float64(w.steps)
	return step{rates, pair, at.from + float64(i)*h, h, at.drift}
}

// site is the point of a course at which a limit is imposed, with its time and its weight. The index is -1 if there is none.
func (s *search) site(limit int, at *cell, w *course) (index int, t, weight float64) {
	switch s.Limits[limit].Place {
	case AtNodes:
		return w.steps, at.to - (at.to-at.from)*1e-9, s.share(at)
	case AtMiddles:
		return w.steps / 2, at.middle(), s.share(at)
	}
	if at.to == s.until {
		return w.steps + len(at.jumps), at.to, 1
	}
	return -1, 0, 0
}

// outcome is what a pass forward finds.
type outcome struct {
	cost  float64
	merit float64 // the cost in units, with the barrier and the penalties; infinite if the pass failed
}

// try follows the policies, with their steps cut to a fraction, and leaves the result in the trial courses.
// With the fraction 0 it repeats the controls, and chooses the Runge-Kutta steps afresh.
func (s *search) try(fraction float64) outcome {
	state, budget, merit := s.Initial, mostSteps, 0.0
	for _, at := range s.mesh {
		w, allowed := &at.trial, float64(slack)
		w.steps, w.points, w.setting = at.now.steps, append(w.points[:0], state[:s.states]...), append(w.setting[:0], at.now.setting...)
		if fraction == 0 {
			w.steps, allowed = (2*w.steps+1)/3, 1
		} else {
			s.steer(at, fraction)
		}
		if !s.cross(at, w, s.tolerance, allowed, budget) {
			return outcome{math.NaN(), math.Inf(1)}
		}
		state, budget = s.end(w), budget-w.steps
		for j, u := range w.setting {
			merit += s.barrier * s.share(at) * s.wall(j, u)
		}
		w.excess = w.excess[:0]
		for i, limit := range s.limits {
			excess := math.Inf(-1)
			if index, t, weight := s.site(i, at, w); index >= 0 {
				excess = s.evaluate(limit, t, s.point(w, index)) / s.sizes[i]
				merit += weight * s.penalty(i, excess, at.tensions[i]).value
			}
			w.excess = append(w.excess, excess)
		}
	}
	cost := s.evaluate(s.objective, s.until, state)
	if merit += cost / s.unit; math.IsNaN(merit) {
		merit = math.Inf(1)
	}
	return outcome{cost, merit}
}

// steer moves the controls of a trial by the cell's policy, and keeps them off their bounds.
func (s *search) steer(at *cell, fraction float64) {
	setting := at.trial.setting
	for j, u := range setting {
		policy := at.policy[j*(s.states+1):]
		change := fraction * policy[s.states]
		for i := range s.states {
			change += policy[i] * (at.trial.points[i] - at.now.points[i])
		}
		reach := 10 * (s.span(j) + math.Abs(u))
		moved := u + min(max(change, -reach, (1-keep)*(s.Low[j]-u)), reach, (1-keep)*(s.High[j]-u))
		if moved > s.Low[j] && moved < s.High[j] {
			setting[j] = moved
		}
	}
}

// wall is the barrier of a control. With one bound, a slope keeps it from pushing the control away for ever.
func (c *compiled) wall(j int, u float64) (height float64) {
	for _, room := range [2]float64{u - c.Low[j], c.High[j] - u} {
		if room /= c.span(j); !math.IsInf(room, 0) {
			if height -= math.Log(room); !c.isBounded(j) {
				height += room
			}
		}
	}
	return height
}

// toll is the penalty of a limit, with its derivatives by the excess.
type toll struct {
	value, slope, curvature float64
	tension                 float64 // the new estimate of the multiplier
}

// penalty is the augmented Lagrangian of a limit, minimized over a slack variable that has the
// barrier. It takes the excess through asinh, since an epidemic passes a limit by orders of magnitude.
func (s *search) penalty(limit int, excess, tension float64) toll {
	pull := tension + s.stiffness*math.Asinh(excess)
	y, curvature, value := pull, s.stiffness, 0.0
	if !s.Limits[limit].Equal {
		root := math.Sqrt(pull*pull + 4*s.stiffness*s.barrier)
		if y = (pull + root) / 2; pull < 0 {
			y = 2 * s.stiffness * s.barrier / (root - pull)
		}
		curvature, value = s.stiffness*y/root, s.barrier*math.Log(y/s.barrier)
	}
	squeeze := 1 / math.Sqrt(1+excess*excess)
	return toll{value + (y-tension)*(y+tension)/(2*s.stiffness), y * squeeze, (curvature - y*excess*squeeze) * squeeze * squeeze, y}
}

// accept makes the trial the current plan, and moves the multipliers of the bounds with it.
func (s *search) accept(found outcome) {
	s.outcome = found
	for _, at := range s.mesh {
		for j, u := range at.trial.setting {
			old := at.now.setting[j]
			at.lower[j] = s.dual(at.lower[j], old-s.Low[j], u-s.Low[j])
			at.upper[j] = s.dual(at.upper[j], s.High[j]-old, s.High[j]-u)
		}
		at.now, at.trial = at.trial, at.now
	}
}

// dual is Newton's step toward multiplier*room = barrier.
func (s *search) dual(multiplier, before, room float64) float64 {
	const spread = 1e6
	switch {
	case math.IsInf(room, 0):
		return 0
	case multiplier == 0:
		return s.barrier / room
	case room == before:
		return multiplier
	}
	next := max((s.barrier-multiplier*(room-before))/before, keep*multiplier)
	return min(max(next, s.barrier/room/spread), s.barrier/room*spread)
}
