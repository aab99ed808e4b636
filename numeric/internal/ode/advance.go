package ode

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

const (
	// maxStall bounds the steps in a row that are too short to change the time.
	maxStall = 100_000
	// The pace is checked after every so many steps, or a twentieth of the limit.
	// A run is hopeless if at that pace it needs this many times the limit.
	paceSteps = 100_000
	hopeless  = 100
)

// hold makes a step in which nothing changes.
func (s *Solver) hold(end float64) {
	s.step.End, s.step.finish = end, nil
	copy(s.step.To, s.step.From)
	copy(s.endRate, s.rate)
	for _, bend := range s.step.bend {
		clear(bend)
	}
}

// advance makes one good step, to the stop at most, and reports whether it
// ends where a switch on the state flips.
func (s *Solver) advance(stop float64) (crossed bool, err error) {
	if stop-s.step.Start <= s.span*0x1p-90 {
		s.hold(stop)
		return false, nil
	}
	for aimed := false; ; s.Rejected++ {
		if err := s.withinLimit(); err != nil {
			return false, err
		}
		h, carry := s.aim(stop)
		if !(h > Smallest) || s.stalled > maxStall || s.resolution.pole || math.Abs(s.step.From[s.accuracy.worst]) > 1/Smallest {
			return false, s.breakdown()
		}
		s.method.attempt(h)
		if s.fixed() && firstUndefined(s.endRate) >= 0 {
			return false, prose.New("simulate.fixed-diverges", number(s.time(s.step.Start)))
		}
		if s.fixed() {
			s.warnIfCoarse()
		} else if !s.accurate(h) {
			if s.step.End == s.step.Start && firstUndefined(s.endRate) >= 0 && math.Abs(s.step.From[s.accuracy.worst]) > explosive {
				return false, s.breakdown()
			}
			continue
		}
		x := s.control.crossed.firstInStep(&s.step)
		if crossed = x <= 1; crossed && !s.method.interpolates() && !aimed && x > 0.01 && s.step.Time(x) > s.step.Start {
			stop, aimed = s.step.Time(x), true // a real step is more accurate than this method's interpolant
			continue
		}
		if x < 1 {
			s.step.cut(x)
			carry = 0
		}
		if !s.checkSigns(crossed, h) {
			s.h = h / 2
			continue
		}
		s.carry = carry
		s.accept(h)
		return crossed, nil
	}
}

// aim sets the end of the next step, and returns its length and the new carry.
func (s *Solver) aim(stop float64) (h, carry float64) {
	t, o := s.step.Start, s.options
	h = min(s.h, s.span)
	switch {
	case s.fixed():
		h, stop = math.Inf(1), min(stop, nextMultiple(t, o.Dt))
	case o.Dt > 0:
		h = min(h, o.Dt)
	}
	if s.sampling {
		h = min(h, s.span/samples)
	}
	if left := stop - t - s.carry; h*1.01 >= left {
		s.step.End = stop
		return left, 0
	}
	s.step.End = t + (s.carry + h)
	return h, s.carry + h - (s.step.End - t)
}

func nextMultiple(t, step float64) float64 {
	k := int(t / step)
	for Multiple(k, step) <= t {
		k++
	}
	return Multiple(k, step)
}

func (s *Solver) accept(h float64) {
	s.Steps++
	if s.stalled++; s.step.End > s.step.Start {
		s.stalled = 0
	}
	if s.isStiff() {
		s.StiffSteps++
	}
	s.accuracy.follow(s.step.To)
	if s.chosen.Explicit != nil && s.explicit.Stability > 0 && (s.chosen.Stiff || s.system != s.base) { // ramps are stiff
		s.compareMethods(h)
	}
}

func (s *Solver) withinLimit() error {
	const advice = "raise {max-steps}, or loosen {rtol} or {atol}"
	o, t, tried := s.options, s.step.Start, s.Steps+s.Rejected
	if tried >= o.MaxSteps {
		return dsl.OptionErrorf("the limit of %d steps was reached at t = %.6g: %s", o.MaxSteps, s.time(t), advice)
	}
	if stretch := max(paceSteps, o.MaxSteps/20); tried > 0 && tried%stretch == 0 {
		needed := (s.until - t) / (t - s.milestone) * float64(stretch)
		if s.milestone = t; needed > hopeless*float64(o.MaxSteps) && s.stalled == 0 {
			return dsl.OptionErrorf("at its pace near t = %.6g, the simulation needs %.0e steps, and the limit is %d: %s", s.time(t), needed, o.MaxSteps, advice)
		}
	}
	return nil
}
