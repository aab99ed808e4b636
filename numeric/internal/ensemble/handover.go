package ensemble

import (
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// A member starts with the explicit method, and changes in mid-run to whichever is
// cheaper. Most runs settle, and then only stability keeps explicit steps short.
const (
	// It is looked at after so many steps that stability held back. That doubles
	// each time, up to the second number.
	leastPatience, mostPatience = 8, 256
	// The stiff method may waste so many steps on trial.
	trialSteps = 20
	// It is tried only if so many explicit steps remain, and the square of the state's
	// size, which stands for the work of compiling it.
	worthTrying = 40
)

// stiffCost is about how many explicit steps a stiff one costs.
func (e *Ensemble) stiffCost() float64 { return 2 + float64(e.Size())/10 }

// faint is the amount below which the absolute tolerance takes half of the digits. Short
// explicit steps still follow such an amount, as through the trough between two waves, but long
// ones do not. So a member that has one takes the stiff method only where a simulation would.
func (e *Ensemble) faint() float64 { return e.options.AbsTol / math.Sqrt(e.options.RelTol) }

// spend keeps a lane's credit, and gives whether that is used up. An explicit step
// spends 1 if stability holds it back far from a stop. A stiff step spends its
// cost, and earns the explicit steps that it saves.
func (s *stepper) spend(accepted, h, left kernel.Value, tried trial) kernel.Value {
	g, credit := s.g, s.credit
	switch {
	case s.implicit:
		earned := g.Sub(g.Select(accepted, g.Quo(h, s.stride), kernel.Zero), g.Const(s.stiffCost()))
		credit = g.Add(credit, g.Select(left, earned, kernel.Zero))
	case s.Size() <= maxStiffSize:
		credit = g.Sub(credit, g.Mul(g.Mul(accepted, tried.limited), g.Less(g.Scale(2*s.stiffCost(), h), left)))
	default:
		return kernel.Zero
	}
	if s.implicit && s.faint() > 0 {
		least := g.Const(s.faint())
		for i, y := range tried.y {
			if s.Kind(i) == ode.Amount {
				least = g.Min(g.Select(y, y, least), least)
			}
		}
		affordable := g.Less(g.Sub(g.Const(s.options.Until), s.t), g.Scale(s.StiffFrom(), s.stride))
		credit = g.Select(g.Mul(g.Mul(accepted, affordable), g.Less(least, g.Const(s.faint()))), g.Const(-1), credit)
	}
	s.step.Set(s.credit, credit)
	return g.Less(credit, kernel.Zero)
}

// review gives new credit to a lane whose state the runner's point holds, and
// reports whether it should change to the other method.
func (f *fleet) review(lane int) bool {
	p := f.passengers[lane]
	if !f.stepper.implicit {
		remaining, size := (f.options.Until-f.t[lane])/f.h[lane], float64(f.Size())
		if remaining > f.StiffFrom() || remaining > worthTrying+size*size && !f.hasFaint(f.point.State) {
			f.credit[lane], f.stride[lane] = trialSteps*f.stiffCost(), f.h[lane]
			return true
		}
	}
	p.patience = min(2*p.patience, mostPatience)
	f.credit[lane] = p.patience
	return f.stepper.implicit
}

func (e *Ensemble) hasFaint(state []float64) bool {
	for i, y := range state {
		if e.Kind(i) == ode.Amount && y != 0 && y < e.faint() {
			return true
		}
	}
	return false
}

// handOver moves a lane's member to the queue of the other fleet.
func (f *fleet) handOver(lane int) {
	p, other := f.passengers[lane], f.fleet
	if !f.stepper.implicit {
		if f.stiffFleet == nil {
			f.stiffFleet = newFleet(f.Runner, f.stiffStepper())
		}
		other = f.stiffFleet
	}
	p.luggage = p.luggage[:0]
	for _, vector := range f.carried {
		p.luggage = append(p.luggage, vector[lane])
	}
	other.queue = append(other.queue, p)
	f.vacate(lane)
}

// board gives a lane to the last member that was handed over.
func (f *fleet) board(lane int) {
	p := f.queue[len(f.queue)-1]
	f.queue = f.queue[:len(f.queue)-1]
	f.seat(lane, p)
	scatter(f.carried, lane, p.luggage)
	f.fresh[lane], f.changed = 1, true
}
