package ode

// Crossing is a trajectory that is followed elsewhere, at a step in which a
// switch on the state may flip.
type Crossing struct {
	Control    *Control
	State      []float64
	Time, Step float64
	Stop       float64 // the step goes no further
	Units      []float64
	Flipped    bool
}

// Cross takes that step, to the flip if there is one, shows it to observe, and
// brings the crossing up to date. It is false if the trajectory needs more than
// that: a warning, an error, or an end to chatter. The solver must be used for nothing else.
func (s *Solver) Cross(c *Crossing, observe func(*Step)) bool {
	if s.system == nil {
		s.orient()
		s.adopt(s.base)
	}
	s.control, s.step.Start, s.h = c.Control, c.Time, c.Step
	copy(s.step.From, c.State)
	copy(s.accuracy.units, c.Units)
	s.reset()
	if s.resume() != nil {
		return false
	}
	flipped, err := s.advance(c.Stop)
	if err != nil {
		return false
	}
	observe(&s.step)
	if s.moveOn(); flipped && s.pass(true) != nil {
		return false
	}
	c.Time, c.Flipped = s.step.Start, flipped
	copy(c.State, s.step.From)
	return len(s.Warnings) == 0 && len(c.Control.ripe) == 0
}
