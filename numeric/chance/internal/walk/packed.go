package walk

import (
	"math"
	"math/bits"
)

// mostPacked is the number of reactions up to which counts are packed: a power of two.
const mostPacked = 32

// packing lays the watched counts of a small model side by side in one word, so that an event
// is one addition in a register. One word holds each count's distance from the low end of its
// range, and another that from the high end, above a guard bit that falls when the count leaves.
type packing struct {
	width  uint // of a field; 0 if the counts do not fit
	guards uint64
	moves  []move
	reach  float64 // of the widest range
}

type move struct {
	word     uint64
	infected int64
}

func (p *Plan) pack() {
	const narrowest, widest = 9, 20
	p.reach = math.Inf(1)
	width := uint(min(64/max(len(p.watched), 1), widest)) //nolint:gosec // it is positive
	if width < narrowest || len(p.channels) > mostPacked {
		return
	}
	packed, offset := packing{width: width, reach: float64(int64(1) << (width - 3))}, map[int32]uint{}
	for i, at := range p.watched {
		offset[at] = uint(i) * width //nolint:gosec // it is an index
		packed.guards |= 1 << (offset[at] + width - 1)
	}
	for _, c := range p.channels {
		m := move{infected: int64(c.infected)}
		for _, s := range append([]shift{c.first, c.second}, c.more...) {
			if math.Abs(s.by) > packed.reach {
				return
			}
			m.word += uint64(int64(s.by)) << offset[s.slot] //nolint:gosec // a loss wraps round, and so subtracts
		}
		packed.moves = append(packed.moves, m)
	}
	p.packing = packed
}

// window reads a count out of the word.
type window struct {
	offset     uint
	mask, base int64
}

func (w *window) in(word uint64) float64 {
	return float64(int64(word>>(w.offset&63))&w.mask + w.base) //nolint:gosec // only the field's bits are kept
}

// product is a rate on packed counts.
type product struct {
	a, b, below *window
	factor      float64
	plain       bool // it has no other factor, and is not negative
}

func (r *Runner) prepareProducts() {
	if r.width == 0 {
		return
	}
	if r.windows == nil {
		b, n := &r.board, len(r.channels)
		r.windows, r.sure, r.fired, b.guards = make([]window, r.slots), b.sure[:n], b.fired[:n], r.guards
		copy(b.moves[:], r.moves)
		r.windows[r.one()].base = 1
	}
	for k := range r.channels {
		c := &r.channels[k]
		r.board.products[k] = product{&r.windows[c.a], &r.windows[c.b], &r.windows[c.below], r.slot[c.factor].x, c.formula < 0 && r.slot[c.factor].x >= 0}
	}
}

// packCounts loads the words, for a burst.
func (r *Runner) packCounts() {
	r.above, r.under = r.guards, r.guards
	offset, guard := uint(0), int64(1)<<((r.width-1)&63)
	for _, at := range r.watched {
		s := &r.slot[at]
		r.windows[at] = window{offset, 2*guard - 1, int64(s.low) - guard}
		r.above += uint64(int64(s.x-s.low)) << (offset & 63)  //nolint:gosec // the count is in its range
		r.under += uint64(int64(s.high-s.x)) << (offset & 63) //nolint:gosec // the count is in its range
		offset += r.width
	}
}

// board is what sprint reads, in arrays of a fixed size, so that one pointer reaches it all
// and the counts can stay in registers.
type board struct {
	cells        []cell
	both, guards uint64
	floor        float64
	moves        [mostPacked]move
	sure         [mostPacked]int32
	fired        [mostPacked]int64
	products     [mostPacked]product
}

// sprint is race on packed counts.
func (r *Runner) sprint(floor float64) (k int, doubtful int32) {
	b := &r.board
	b.cells, b.both, b.floor = r.cells, r.above+r.under, floor
	counter, clock, infected, peak, above := uint64(r.stream), r.clock, int64(r.infected), int64(r.Peak), r.above
	for {
		counter += stride
		at, rest := bits.Mul64(scramble(counter), uint64(len(b.cells)))
		if clock *= unit(rest); clock < b.floor {
			k, doubtful = -1, -1
			break
		}
		chosen := b.cells[at]
		j := chosen.channel & (mostPacked - 1)
		if chosen.rank >= b.sure[j] {
			// A product of counts is settled on the spot. What else is in doubt is left to burst.
			m := &b.products[j]
			if !m.plain {
				k, doubtful = int(j), chosen.rank
				break
			}
			counter += stride
			if (float64(chosen.rank)+unit(scramble(counter)))*r.quantum*m.below.in(above) > m.a.in(above)*m.b.in(above)*m.factor {
				continue
			}
		}
		b.fired[j]++
		above += b.moves[j].word
		infected += b.moves[j].infected
		peak = max(peak, infected)
		if above&(b.both-above)&b.guards != b.guards {
			k, doubtful = int(j), -1
			break
		}
	}
	r.drawn += int64((counter - uint64(r.stream)) * inverseStride) //nolint:gosec // it counts the draws
	r.stream, r.clock, r.infected, r.Peak, r.above, r.under = stream(counter), clock, float64(infected), float64(peak), above, b.both-above
	for _, at := range r.watched {
		r.slot[at].x = r.windows[at].in(above)
	}
	return k, doubtful
}
