package shoot

import (
	"math"
	"slices"
)

const (
	// bendTolerance is how far a control may lie off the line between its neighbours, as a share of its size.
	bendTolerance = 4e-4
	mostParts     = 4
	// No cell narrower than these shares of the horizon is cut: for a bend, and for a jump.
	finest, finestAtJump = 1. / baseCells / 200, 2e-7
)

// refine cuts the cells in which a control bends or jumps, or a state touches its limit.
func (s *search) refine() {
	parts := make([]int, len(s.mesh))
	for j := range s.controls {
		want := func(k, count int) {
			if s.share(s.mesh[k]) > finest || !s.isBounded(j) {
				parts[k] = max(parts[k], count)
			}
		}
		tolerance := bendTolerance * s.size(j)
		if s.isLinear(j) && !s.hasMixedLimit() {
			tolerance *= 5 // on a singular arc, the cost hardly decides it
		}
		for k := 1; k+1 < len(s.mesh); k++ {
			before, at, after := s.mesh[k-1], s.mesh[k], s.mesh[k+1]
			if before.atBreak || at.atBreak {
				continue
			}
			a, b := before.now.setting[j], after.now.setting[j]
			line := a + (b-a)*(at.middle()-before.middle())/(after.middle()-before.middle())
			count := min(int(math.Ceil(math.Sqrt(math.Abs(at.now.setting[j]-line)/tolerance))), mostParts)
			// A cell beside a break has one neighbour, and follows it.
			if want(k, count); k == 1 || s.mesh[k-2].atBreak {
				want(k-1, count)
			}
			if after.atBreak {
				want(k+1, count)
			}
		}
	}
	for i, limit := range s.Limits {
		total := 0.0
		for _, at := range s.mesh {
			total += at.tensions[i] * s.share(at)
		}
		for k, at := range s.mesh[:len(s.mesh)-1] {
			if limit.Place == AtNodes && at.tensions[i]*s.share(at) > max(total/20, 1e3*s.barrier) && s.share(at) > 8*finest {
				parts[k], parts[k+1] = mostParts, mostParts
			}
		}
	}
	s.divide(parts)
	s.grade()
}

// closeIn cuts the cells across which a control jumps, and reports whether there were any.
// A jump is located no better than the width of its cell.
func (s *search) closeIn() (found bool) {
	parts := make([]int, len(s.mesh))
	for j := range s.controls {
		size := s.size(j)
		for k, at := range s.mesh[1:] {
			before := s.mesh[k]
			if !s.isLinear(j) || before.atBreak || math.Abs(at.now.setting[j]-before.now.setting[j]) < size/8 {
				continue
			}
			for side, each := range [2]*cell{before, at} {
				if s.share(each) > finestAtJump {
					parts[k+side], found = 2*mostParts, true
				}
			}
		}
	}
	if found {
		s.divide(parts)
		s.grade()
	}
	return found
}

// grade halves each cell on a singular or boundary arc that is far wider than a neighbour,
// whose control would have to make up for it.
func (s *search) grade() {
	const ratio = 2.5
	for {
		parts := make([]int, len(s.mesh))
		for k, at := range s.mesh {
			before, after := s.mesh[max(k-1, 0)], s.mesh[min(k+1, len(s.mesh)-1)]
			if slices.ContainsFunc(at.drift, func(slope float64) bool { return slope != 0 }) &&
				(!before.atBreak && s.share(at) > ratio*s.share(before) || !at.atBreak && s.share(at) > ratio*s.share(after)) {
				parts[k] = 2
			}
		}
		if slices.Max(parts) == 0 {
			return
		}
		s.divide(parts)
	}
}

// tilt gives each control in which the Hamiltonian is linear the lesser of its slopes toward its
// neighbours. Such a control is decided by holding the state to a curve, and a staircase would stray from it.
func (s *search) tilt() {
	for j := range s.controls {
		if !s.isLinear(j) {
			continue
		}
		margin := s.size(j) / 200
		for k, at := range s.mesh {
			u, slopes := at.now.setting[j], []float64(nil)
			toward := func(other *cell) {
				slopes = append(slopes, (other.now.setting[j]-u)/(other.middle()-at.middle()))
			}
			if k > 0 && !s.mesh[k-1].atBreak {
				toward(s.mesh[k-1])
			}
			if !at.atBreak {
				toward(s.mesh[k+1])
			}
			at.drift[j] = 0
			if room := min(u-s.Low[j], s.High[j]-u); len(slopes) == 2 && slopes[0]*slopes[1] > 0 && room > margin {
				at.drift[j] = math.Copysign(min(math.Abs(slopes[0]), math.Abs(slopes[1]), room/(at.to-at.from)), slopes[0])
			}
		}
	}
}
