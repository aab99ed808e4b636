package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func (s *Search) persistence() bool {
	if !s.Seek(check.Threshold, check.Dissipative, check.Regular) {
		return false
	}
	cycles := s.Cycles()
	if len(cycles) != 1 {
		return s.Seek(check.DFECritical) && s.attempt(smallWork, check.StrainPersistence{})
	}
	return s.within(usualWork, func() bool {
		d := descent{Search: s, region: s.States().With(s.Empty(cycles[0])...)}
		if d.drain(); !d.recover(true) {
			return false
		}
		a := check.Persistence{Healthy: d.steps}
		for _, hosts := range a.Hosts() {
			deserted := descent{Search: s, region: s.States().With(s.Empty(hosts)...)}
			deserted.drain()
			a.Deserted = append(a.Deserted, deserted.steps)
		}
		return s.Argue(a)
	})
}

// drain empties the infected compartments that nothing infects, by the linear terms of their rates.
func (d *descent) drain() {
	known := d.known()
	members := slices.DeleteFunc(slices.Clone(d.Infected), func(i int) bool { _, empty := known[d.State[i]]; return empty })
	a := d.square(len(members))
	for row, i := range members {
		for column, j := range members {
			a[row][column] = d.coefficient(d.terms[i], d.x(j))
		}
	}
	repeat(check.Blocks(a), func(block []int) bool {
		return d.take(check.Limit{Kind: check.Compare, Y: lists.Pick(d.Vector(), lists.Pick(members, block)), A: lists.Principal(a, block)})
	})
}

func (s *Search) lone() bool {
	f, ok := s.onlyFace()
	return ok && s.Seek(check.Persistent, check.Stable(f)) && s.attempt(smallWork, check.Lone{})
}
