package ode

import (
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// The step size controller is Gustafsson's proportional-integral one, with the
// constants of Hairer and Wanner (1996), section IV.2.
const (
	Safety    = 0.87
	Memory    = 0.04 // the power of the previous error
	MaxGrowth = 6
	MaxShrink = 0.1
)

// accuracy judges steps. Errors are relative to each compartment's own size,
// with two exceptions: no method has a relative accuracy for a compartment
// that is just leaving zero, nor for one that is lost in the rounding of others.
type accuracy struct {
	emergence float64   // the absolute tolerance while a compartment leaves zero
	peak      []float64 // of a compartment that is leaving zero, and else -1
	tolerance []float64
	noise     []float64
	moved     []float64
	units     []float64 // see System.Units
	noisy     bool
	previous  float64 // the error of the last good step
	retrying  bool
	worst     int // the compartment with the largest error
}

func newAccuracy(s *System) accuracy {
	v := vectors(4, s.Size())
	return accuracy{peak: v[0], tolerance: v[1], noise: v[2], moved: v[3], units: make([]float64, len(s.By))}
}

// Emergence is the absolute tolerance of a compartment that is leaving zero.
func Emergence(initial []float64, relTol float64) float64 {
	least := 1.0
	for _, y := range initial {
		if y != 0 {
			least = min(least, math.Abs(y))
		}
	}
	return relTol * max(least*1e-12, Smallest)
}

func (a *accuracy) start(s *System, initial []float64, o Options) {
	a.emergence, a.noisy, a.previous, a.retrying = Emergence(initial[:len(s.Rates)], o.RelTol), false, 1e-4, false
	for i := range a.peak {
		a.peak[i] = -1
	}
	a.follow(initial)
}

// follow counts a compartment as leaving zero until it first falls by half.
func (a *accuracy) follow(y []float64) {
	for i, peak := range a.peak {
		switch size := math.Abs(y[i]); {
		case size == 0:
			a.peak[i] = 0
		case size < peak/2:
			a.peak[i] = -1
		case peak >= 0:
			a.peak[i] = max(peak, size)
		}
	}
}

// setTolerance is the error that each compartment may have between two states.
func (s *Solver) setTolerance(from, to []float64) {
	a, o := &s.accuracy, &s.options
	tolerance, states := a.tolerance, len(s.system.Rates)
	for i, peak := range a.peak {
		size, other := math.Abs(from[i]), math.Abs(to[i])
		if !(other <= size) { // as max does, but faster
			size = other
		}
		if size < Smallest {
			size = Smallest
		}
		allowed := o.AbsTol + o.RelTol*size
		if i >= states {
			if state, j, ok := s.system.Anchor(i); ok {
				allowed += tolerance[state] * a.units[j]
			}
		} else if s.system.Kind(i) == Logarithm {
			allowed = o.RelTol
		}
		if peak >= 0 || from[i] == 0 {
			allowed += a.emergence
		}
		tolerance[i] = allowed
	}
}

// error is the largest share of its tolerance that a compartment's estimate takes.
func (s *Solver) error() float64 {
	a, largest := &s.accuracy, 0.0
	for i, estimate := range s.estimate {
		if !finite(estimate) || !finite(s.step.To[i]) || !finite(s.endRate[i]) {
			a.worst = i
			return math.Inf(1)
		}
		if share := math.Abs(estimate) / a.tolerance[i]; share > largest {
			largest, a.worst = share, i
		}
	}
	return largest
}

// accurate judges the attempt, and chooses the next step size.
func (s *Solver) accurate(h float64) bool {
	a := &s.accuracy
	s.setTolerance(s.step.From, s.step.To)
	e := s.error()
	if finite(e) && (e > 1 || a.noisy) {
		s.measureNoise(s.step.Start, s.step.From, s.rate)
		s.method.spread(a.noise)
		for i, noise := range a.noise {
			if finite(noise) {
				a.tolerance[i] += math.Abs(noise)
			}
		}
		plain := e
		e = s.error()
		a.noisy = e < plain/2
	}
	if e = max(e, s.coarseError(h, e)); s.resolution.pole {
		return false
	}
	power := 1/s.method.order() - 0.75*Memory
	if e > 1 {
		s.h, a.retrying = h*max(MaxShrink, Safety*math.Pow(e, -power)), true
		return false
	}
	growth := min(MaxGrowth, Safety*math.Exp(Memory*math.Log(a.previous)-power*math.Log(e)))
	if a.retrying {
		growth = min(growth, 1)
	}
	// A step that a stop cut short says little about longer ones.
	if h >= s.h/2 || growth < 1 {
		s.h, a.previous = h*growth, max(e, 1e-4)
	}
	a.retrying = false
	return true
}

// measureNoise finds how far rounding can move the rates, by moving the state
// a few units in its last place.
func (s *Solver) measureNoise(t float64, y, rate []float64) {
	a := &s.accuracy
	const golden = 0.6180339887498949 // its multiples never repeat, so moves do not cancel
	for i := range y {
		_, fraction := math.Modf(float64(i+1) * golden)
		a.moved[i] = y[i] * (1 + 128*kernel.Roundoff*(2*fraction-1))
	}
	s.rates(t*(1+4*kernel.Roundoff), a.moved, a.noise)
	for i := range a.noise {
		a.noise[i] -= rate[i]
	}
}
