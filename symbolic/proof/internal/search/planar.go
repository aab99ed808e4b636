package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// planar tries Dulac's criterion on each way of writing the system that leaves two compartments at its core.
func (s *Search) planar() bool {
	f, ok := s.onlyFace()
	return ok && s.Seek(check.Regular, check.Dissipative) && s.within(largeWork, func() bool {
		for _, system := range s.driving(f, 2) {
			if !s.Seek(check.AtMostOne, check.Persistent) {
				return false
			}
			a := check.Planar{Driver: s.driver(system), Stable: !s.Smooth() && f == s.Whole() && s.Seek(check.NoneBelow)}
			for _, a.Multiplier = range s.multipliers(system, a.Members) {
				if s.attempt(smallWork, a) {
					return true
				}
			}
		}
		return false
	})
}

// multipliers lists the usual Dulac functions: one over a compartment, over both, or over a nonlinear term.
func (s *Search) multipliers(system reduced, pair []int) []poly.Frac {
	x, y := s.x(pair[0]), s.x(pair[1])
	list := []poly.Frac{y.Inv(), x.Inv(), x.Mul(y).Inv()}
	for _, t := range slices.Concat(lists.Pick(system.terms, pair)...) {
		if t.linear() {
			continue
		}
		for _, shape := range []poly.Frac{t.shape, t.shape.Div(x), t.shape.Div(y), poly.NewFrac(x.Num(), t.shape.Den()), poly.NewFrac(y.Num(), t.shape.Den())} {
			if !slices.ContainsFunc(list, shape.Inv().Equal) {
				list = append(list, shape.Inv())
			}
		}
	}
	return list
}
