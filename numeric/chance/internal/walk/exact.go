package walk

import (
	"math"
	"math/bits"
)

// thin follows the chain exactly, by rejection (Lewis and Shedler 1979; Thanh, Priami and
// Zunino 2014). Each count has a range, and each rate bounds that hold while counts and time
// stay in theirs. Candidates arrive at the upper bounds, and one is an event with probability
// rate/bound. Most need no rate worked out at all, and none needs another reaction's.
// It returns early once it has done the work allowed.
func (r *Runner) thin(to float64, allowed int64) error {
	for before := r.work; r.t < to && r.work-before < allowed; {
		if err := r.prepare(); err != nil {
			return err
		}
		stop := min(to, r.horizon)
		if len(r.cells) == 0 {
			r.t, r.work = stop, r.work+1
		} else if err := r.burst(stop); err != nil {
			return err
		}
		if r.hasConditions {
			return r.spend(1)
		}
	}
	return nil
}

// burst draws candidates until the time, or until the bounds must be renewed.
func (r *Runner) burst(stop float64) error {
	// The clock is a product of uniform numbers, whose logarithm is a sum of waiting times.
	const longest = 601 // the expected candidates, short of underflow
	start, pace := r.t, r.quantum*float64(len(r.cells))
	floor := 0x1p-866
	if span := pace * (stop - start); span < longest {
		floor = math.Exp(-span)
	} else {
		stop = start - math.Log(floor)/pace
	}
	if r.clock, r.drawn = 1, 0; r.width > 0 {
		r.packCounts()
	}
	for rejected := 0; ; {
		var k int
		var doubtful int32
		if r.width > 0 {
			k, doubtful = r.sprint(floor)
		} else {
			k, doubtful = r.race(floor)
		}
		if k < 0 {
			r.t = stop
			return r.spend(r.drawn + 1)
		}
		c, happened := &r.channels[k], true
		if doubtful >= 0 {
			if c.formula >= 0 && r.formulas[c.formula].timed {
				r.t = min(start-math.Log(r.clock)/pace, stop)
			}
			rate := r.rate(c, r.t)
			if !(rate >= -1e-9*r.quantum) {
				r.t = min(start-math.Log(r.clock)/pace, stop)
				return r.badRate(k, rate)
			}
			if happened = (float64(doubtful)+r.stream.uniform())*r.quantum <= rate; happened && r.fire(k) {
				continue
			}
			if rejected++; !happened && (rejected < 64 || 2*int64(rejected) < r.drawn) {
				continue
			}
		}
		r.t = min(start-math.Log(r.clock)/pace, stop)
		if err := r.spend(r.drawn); err != nil {
			return err
		}
		if !happened {
			r.narrow(c.inputs)
			r.forget(c)
			return r.bound(int32(k))
		}
		return r.follow(k)
	}
}

// race carries out the candidates that are events for sure. It ends with k = -1 when the clock
// has run out; else k is a reaction that took a count out of its range, or whose cell is doubtful.
func (r *Runner) race(floor float64) (k int, doubtful int32) {
	cells, channels, slots, sure, fired := r.cells, r.channels, r.slot, r.sure, r.fired
	counter, clock, infected, peak := uint64(r.stream), r.clock, r.infected, r.Peak
	drawn := r.drawn
	for doubtful = -1; ; {
		counter += stride
		// What the choice of a cell leaves of the random bits is uniform too.
		at, rest := bits.Mul64(scramble(counter), uint64(len(cells)))
		if clock *= unit(rest); clock < floor {
			k = -1
			break
		}
		drawn++
		chosen := cells[at]
		if k = int(chosen.channel); chosen.rank >= sure[k] {
			doubtful = chosen.rank
			break
		}
		c := &channels[k]
		fired[k]++
		if infected += c.infected; infected > peak {
			peak = infected
		}
		a, b := &slots[c.first.slot], &slots[c.second.slot]
		x := a.x + c.first.by
		a.x = x
		y := b.x + c.second.by
		b.x = y
		inside := true
		for _, s := range c.more {
			other := &slots[s.slot]
			other.x += s.by
			inside = inside && other.holds()
		}
		if x < a.low || x > a.high || y < b.low || y > b.high || !inside {
			break
		}
	}
	r.stream, r.clock, r.infected, r.Peak, r.drawn = stream(counter), clock, infected, peak, drawn
	return k, doubtful
}

func (s *slot) holds() bool { return s.x >= s.low && s.x <= s.high }

// fire carries out one event, and reports whether the counts are still in their ranges.
func (r *Runner) fire(k int) bool {
	c := &r.channels[k]
	if r.fired[k]++; r.width > 0 {
		r.above, r.under = r.above+r.moves[k].word, r.under-r.moves[k].word
	}
	if r.infected += c.infected; r.infected > r.Peak {
		r.Peak = r.infected
	}
	a, b := &r.slot[c.first.slot], &r.slot[c.second.slot]
	a.x += c.first.by
	b.x += c.second.by
	inside := a.holds() && b.holds()
	for _, s := range c.more {
		r.slot[s.slot].x += s.by
		inside = inside && r.slot[s.slot].holds()
	}
	return inside
}

// follow gives new ranges to the counts that an event took out of theirs, and new bounds to their readers.
func (r *Runner) follow(k int) error {
	c := &r.channels[k]
	r.noteExtinction()
	r.moved = r.moved[:0]
	for i := -2; i < len(c.more); i++ {
		at := c.first.slot
		if i == -1 {
			at = c.second.slot
		} else if i >= 0 {
			at = c.more[i].slot
		}
		if s := &r.slot[at]; s.x < 0 && at < r.one() {
			return r.overdrawn(k, int(at))
		} else if !s.holds() {
			r.centre(at)
			r.moved = append(r.moved, at)
			for _, f := range r.readers[at].formulas {
				r.enclosed[f] = false
			}
		}
	}
	for _, at := range r.moved {
		for _, reader := range r.readers[at].channels {
			if err := r.bound(reader); err != nil {
				return err
			}
		}
	}
	return nil
}
