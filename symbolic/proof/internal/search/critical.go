package search

import (
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// critical tries to carry the comparison over to R0 = 1.
func (s *Search) critical() bool {
	return s.Seek(check.DFEAttracts) && s.within(usualWork, func() bool {
		d := descent{Search: s, region: s.States()}
		below, ok := s.Known.By(check.DFEAttracts).Argument.(check.Comparison)
		for _, step := range below.Steps {
			if step.Kind == check.Fade && !d.wane(step.Members) || step.Kind != check.Fade && !d.take(step) {
				return false
			}
		}
		return ok && s.Argue(check.CriticalComparison{Steps: d.steps})
	})
}

// wane shows block by block that some infected compartments empty, naming as few strict bounds as will do.
func (d *descent) wane(members []int) bool {
	var bounds []poly.Frac
	for _, step := range d.steps {
		if step.Kind == check.Compare {
			bounds = append(bounds, step.Y...)
		}
	}
	empties := func(block []int) bool {
		step := check.Limit{Kind: check.Wane, Members: lists.Pick(members, block)}
		if d.take(step) {
			return true
		}
		infected := d.Occupied(d.region, check.FaceOf(step.Members...))
		for _, y := range bounds {
			if d.Shows(infected.With(check.That(y, check.Zero)), d.Along(y, d.Rates), check.Negative) {
				if step.Y = append(step.Y, y); d.take(step) {
					return true
				}
			}
		}
		return false
	}
	return len(repeat(check.Blocks(lists.Principal(d.Known.Generation.Linear, d.Rows(members))), empties)) == 0
}
