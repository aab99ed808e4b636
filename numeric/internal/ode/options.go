package ode

import (
	"cmp"
	"math"

	"github.com/epi-lang/epi/dsl"
)

// Defaults and limits.
const (
	defaultRelTol   = 1e-8
	defaultMaxSteps = 2_000_000
	// Smallest is the least value that is followed with full relative accuracy.
	Smallest = 1e-300
	// Rounding defeats a tighter tolerance, and the error estimate a looser one.
	minRelTol, maxRelTol = 1e-14, 0.1
	minUntil, maxUntil   = 1e-100, 1e100
)

// Options describe a run. A solver needs them Checked.
type Options struct {
	// A run goes backward if Until is before From. Events at From are taken as
	// done, so that runs can be joined, unless From is 0.
	From, Until    float64
	RelTol, AbsTol float64
	Method         string  // the name of one of Methods; empty for the first
	Dt             float64 // the step of a method with a fixed one, and else the longest step, or 0
	MaxSteps       int
}

// Forward is Checked for a simulation, which runs forward from time 0.
func (o Options) Forward() (Options, error) {
	o.From, o.Until = 0, max(o.Until, 0)
	return o.Checked()
}

// Checked is o with its defaults filled in, or what is wrong with it.
func (o Options) Checked() (Options, error) {
	o.RelTol, o.MaxSteps = cmp.Or(o.RelTol, defaultRelTol), cmp.Or(o.MaxSteps, defaultMaxSteps)
	method, err := methodNamed(o.Method)
	span := math.Abs(o.Until - o.From)
	switch {
	case err != nil:
		return o, err
	case !(span >= minUntil && span <= maxUntil):
		return o, dsl.OptionErrorf("{until} must be a positive time, from %g to %g", minUntil, maxUntil)
	case !(o.RelTol >= minRelTol && o.RelTol <= maxRelTol):
		return o, dsl.OptionErrorf("{rtol} must lie between %g and %g", minRelTol, maxRelTol)
	case o.AbsTol < 0 || !finite(o.AbsTol):
		return o, dsl.OptionErrorf("{atol} must be a number, 0 or more")
	case o.MaxSteps < 0:
		return o, dsl.OptionErrorf("{max-steps} must be positive")
	case o.Dt < 0 || !finite(o.Dt):
		return o, dsl.OptionErrorf("{dt} must be a positive number")
	case o.Dt == 0 && method.fixed():
		return o, dsl.OptionErrorf("a method with a fixed step needs its length, as in {dt} 0.1")
	case o.Dt > 0 && span/o.Dt > float64(o.MaxSteps):
		return o, dsl.OptionErrorf("{dt} %g until %g takes more than the limit of %d steps: raise {max-steps}", o.Dt, o.Until, o.MaxSteps)
	}
	return o, nil
}
