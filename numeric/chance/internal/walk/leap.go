package walk

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

const (
	// stepCost is the number of events that one step counts as.
	stepCost = 20
	// A reaction that could exhaust a compartment in this many events happens one at a time.
	critical = 10
)

// leaps is the state of the approximate methods.
type leaps struct {
	rates, midRates          []float64 // by reaction
	scarce                   []bool
	drift, spread, loss, mid []float64 // by compartment
	noisy                    *kernel.Machine
	here, there              []float64 // its values
}

func newLeaps(p *Plan) leaps {
	floats := func(n int) []float64 { return make([]float64, n) }
	n, m := int(p.one()), len(p.channels)
	l := leaps{rates: floats(m), midRates: floats(m), scarce: make([]bool, m), drift: floats(n), spread: floats(n), loss: floats(n), mid: floats(n)}
	if p.field != nil {
		l.noisy, l.here, l.there = p.field.program.Machine(nil), floats(p.field.size), floats(p.field.size)
	}
	return l
}

// survey works out the rates, and a step in which none changes by much more than the accuracy
// (after Cao, Gillespie and Petzold 2006). No compartment turns over more than that either.
func (r *Runner) survey(to float64) (step, total float64, err error) {
	r.readState()
	clear(r.drift)
	clear(r.spread)
	clear(r.loss)
	for k := range r.channels {
		rate := r.rate(&r.channels[k], r.t)
		// Between whole numbers, a rate such as x*(x - 1) may dip below zero.
		if r.Method == Diffusion && rate < 0 && r.isScarce(k) {
			rate = 0
		}
		if !(rate >= -1e-9) || !isFinite(rate) {
			return 0, 0, r.badRate(k, rate)
		}
		rate = max(rate, 0)
		r.rates[k], r.scarce[k], total = rate, r.Method == Leaping && r.isScarce(k), total+rate
		for _, change := range r.Reactions[k].Changes {
			i, by := change.Compartment, float64(change.By)
			if x := r.state[i]; rate > 0 && x+by < 0 && (r.Method == Leaping || x == 0) {
				return 0, 0, r.overdrawn(k, i)
			}
			if !r.scarce[k] {
				r.drift[i], r.spread[i], r.loss[i] = r.drift[i]+by*rate, r.spread[i]+by*by*rate, r.loss[i]+max(-by, 0)*rate
			}
		}
	}
	step = r.longestStep(to)
	for i, x := range r.state {
		if x > largestCount {
			return 0, 0, prose.New("chance.tooMany", number(r.t), prose.Math(r.Model.Compartment(i))).Because(ErrExploded)
		}
		if r.loss[i] > 0 || r.readers[i].channels != nil || r.sumSlots != nil {
			room := max(r.Accuracy*x, 1)
			step = min(step, room/math.Abs(r.drift[i]), room*room/r.spread[i], r.Accuracy*max(x, 1)/r.loss[i])
		}
	}
	return r.followTime(step), total, nil
}

func (r *Runner) longestStep(to float64) float64 {
	if r.Dt > 0 {
		return min(to-r.t, r.Dt)
	}
	return to - r.t
}

func (r *Runner) isScarce(k int) bool {
	for _, change := range r.Reactions[k].Changes {
		if r.state[change.Compartment] < -critical*float64(change.By) {
			return true
		}
	}
	return false
}

// followTime shortens a step until what depends on t changes little within it, or matters little.
func (r *Runner) followTime(step float64) float64 {
	if r.timed.formulas == nil {
		return step
	}
	r.narrow(r.watched)
	clear(r.enclosed)
	for r.horizon = r.t + step; ; step /= 2 {
		steady := true
		for _, k := range r.timed.channels {
			limits := r.limit(&r.channels[k])
			change := limits.High - limits.Low
			steady = steady && (change <= r.Accuracy/2*limits.High || change*step <= r.Accuracy)
		}
		for _, k := range r.conditions {
			if k >= 0 {
				truth := r.enclose(int32(k))
				steady = steady && truth.Low == truth.High
			}
		}
		if steady || !r.shorten() {
			return step
		}
	}
}

// midway finds the rates halfway through a step, which makes the error of the mean second order.
func (r *Runner) midway(step float64) {
	for i, x := range r.state {
		r.mid[i] = max(x+r.drift[i]*step/2, 0)
	}
	r.load(r.mid)
	for k := range r.channels {
		if r.midRates[k] = max(r.rate(&r.channels[k], r.t+step/2), 0); !isFinite(r.midRates[k]) {
			r.midRates[k] = r.rates[k]
		}
	}
}

func (r *Runner) arrive(step, to float64) error {
	if r.t += step; to-r.t <= 1e-14*to {
		r.t = to
	}
	r.writeState()
	return r.spend(stepCost)
}

// leap takes one step of tau-leaping, or some exact ones where a step would hold few events.
func (r *Runner) leap(to float64) error {
	const fewest, stretch = 10, 200
	step, total, err := r.survey(to)
	if err != nil {
		return err
	}
	for ; step*total >= fewest; step /= 2 {
		pace := 0.0
		for k, rate := range r.rates {
			if r.scarce[k] {
				pace += rate
			}
		}
		length, single := step, -1
		if wait := r.random.ExpFloat64() / pace; wait < step {
			length, pace = wait, pace*r.stream.uniform()
			for k, rate := range r.rates {
				if r.scarce[k] && rate > 0 && pace > 0 {
					single, pace = k, pace-rate
				}
			}
		}
		if r.midway(length); r.tryLeap(length, single) {
			return r.arrive(length, to)
		}
	}
	r.writeState()
	return r.thin(to, int64(stretch+4*len(r.channels)))
}

// tryLeap draws the events of a step, and keeps them unless a compartment would be negative.
// It uses up midRates.
func (r *Runner) tryLeap(step float64, single int) bool {
	copy(r.mid, r.state)
	for k, reaction := range r.Reactions {
		n := 0.0
		if k == single {
			n = 1
		} else if mean := r.midRates[k] * step; !r.scarce[k] && mean > 0 {
			n = distuv.Poisson{Lambda: mean, Src: &r.stream}.Rand()
		}
		for _, change := range reaction.Changes {
			r.mid[change.Compartment] += n * float64(change.By)
		}
		r.midRates[k] = n
	}
	for _, x := range r.mid {
		if x < 0 {
			return false
		}
	}
	copy(r.state, r.mid)
	for k, n := range r.midRates {
		r.count(k, n)
		r.Events += int64(n)
	}
	return true
}

// diffuse takes one step of the chemical Langevin equation. No reaction moves more than there is.
func (r *Runner) diffuse(to float64) error {
	step, _, err := r.survey(to)
	if err != nil {
		return err
	}
	r.midway(step)
	for k, reaction := range r.Reactions {
		mean := r.midRates[k] * step
		if mean == 0 {
			continue
		}
		n := mean + math.Sqrt(mean)*r.random.NormFloat64()
		for _, change := range reaction.Changes {
			if by, x := float64(change.By), r.state[change.Compartment]; x+n*by < 0 {
				n = -x / by
			}
		}
		for _, change := range reaction.Changes {
			r.state[change.Compartment] = max(r.state[change.Compartment]+n*float64(change.By), 0)
		}
		r.count(k, n)
	}
	return r.arrive(step, to)
}
