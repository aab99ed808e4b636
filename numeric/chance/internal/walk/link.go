package walk

import (
	"maps"
	"slices"
)

func (p *Plan) isCount(slot int32) bool { return slot < p.one() || p.sums[int(slot)] != nil }

// link finds who reads each slot, and what each reaction does to the slots.
func (p *Plan) link() {
	p.readers, p.ways = make([]readers, p.slots), make([]way, p.slots)
	isWatched := make([]bool, p.slots)
	for k, f := range p.formulas {
		for _, slot := range f.inputs {
			p.readers[slot].formulas, isWatched[slot] = append(p.readers[slot].formulas, int32(k)), p.isCount(slot)
		}
		if f.timed {
			p.timed.formulas = append(p.timed.formulas, int32(k))
		}
	}
	for k := range p.channels {
		c := &p.channels[k]
		if c.inputs = []int32{c.a, c.b, c.below}; c.formula >= 0 {
			if c.inputs = append(c.inputs, p.formulas[c.formula].inputs...); p.formulas[c.formula].timed {
				p.timed.channels = append(p.timed.channels, int32(k))
			}
		}
		slices.Sort(c.inputs)
		c.inputs = slices.DeleteFunc(slices.Compact(c.inputs), func(slot int32) bool { return !p.isCount(slot) })
		for _, slot := range c.inputs {
			p.readers[slot].channels, isWatched[slot] = append(p.readers[slot].channels, int32(k)), true
		}
		for _, change := range p.Reactions[k].Changes {
			isWatched[change.Compartment] = isWatched[change.Compartment] || change.By < 0
		}
	}
	isInfected, sumsOf := make([]bool, p.slots), make([][]int, p.slots)
	for _, i := range p.Infected {
		isInfected[i], isWatched[i] = true, true
	}
	for slot := range p.slots {
		if isWatched[slot] {
			p.watched = append(p.watched, int32(slot))
		}
		for _, member := range p.sums[slot] {
			sumsOf[member] = append(sumsOf[member], slot)
		}
	}
	for k := range p.channels {
		c, net := &p.channels[k], map[int]int{}
		for _, change := range p.Reactions[k].Changes {
			if net[change.Compartment] += change.By; isInfected[change.Compartment] {
				c.infected += float64(change.By)
			}
			for _, slot := range sumsOf[change.Compartment] {
				net[slot] += change.By
			}
		}
		var shifts []shift
		for _, slot := range slices.Sorted(maps.Keys(net)) {
			if net[slot] > 0 {
				p.ways[slot].up = 1
			} else if net[slot] < 0 {
				p.ways[slot].down = 1
			}
			if s := (shift{int32(slot), float64(net[slot])}); !isWatched[slot] {
				c.unwatched = append(c.unwatched, s)
			} else if s.by != 0 {
				shifts = append(shifts, s)
			}
		}
		for len(shifts) < 2 {
			shifts = append(shifts, shift{slot: p.one()})
		}
		c.first, c.second, c.more = shifts[0], shifts[1], shifts[2:]
	}
}
