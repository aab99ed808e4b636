package shoot

import "math"

// forecast is what a pass backward expects of its policies.
type forecast struct {
	gain  float64 // the fall of the merit, to first order
	worst float64 // the most that any one cell gains, in units of its barrier
}

// plan works out each cell's policy for Newton's step. It fails if the damped Hessian is not positive definite.
func (s *search) plan() (expected forecast, ok bool) {
	value := s.value
	s.carryBack(value, func(at *cell) bool {
		weight := s.share(at)
		for j, u := range at.now.setting {
			below, above := u-s.Low[j], s.High[j]-u
			slope, scale := 1/above-1/below, s.span(j)
			if !s.isBounded(j) {
				if scale += math.Abs(u); slope != 0 {
					slope -= math.Copysign(1, slope)
				}
			}
			*value.gradient(s.states + j) += weight * s.barrier * slope
			value.row(s.states + j)[s.states+j] += weight * (at.lower[j]/below + at.upper[j]/above + s.damping/(scale*scale))
		}
		var gain float64
		gain, ok = s.eliminate(value, at.policy)
		expected = forecast{expected.gain + gain, max(expected.worst, gain/(weight*s.barrier))}
		return ok
	})
	return expected, ok && !math.IsNaN(expected.gain)
}

// carryBack takes the derivatives of the merit from the end to the start. At the start of each
// cell, visit deals with the controls' rows, and says whether to go on.
func (s *search) carryBack(value expansion, visit func(*cell) bool) {
	clear(value.entries)
	s.include(value, s.objective, s.until, s.end(&s.mesh[len(s.mesh)-1].now), 1/s.unit, 0)
	rates := s.machine(s.rates)
	for k := len(s.mesh) - 1; k >= 0; k-- {
		at := s.mesh[k]
		w := &at.now
		s.work += w.steps
		for i := w.steps + len(at.jumps); i > 0; i-- {
			for l, limit := range s.limits {
				if index, t, weight := s.site(l, at, w); index == i {
					cost, size := s.penalty(l, w.excess[l], at.tensions[l]), s.sizes[l]
					s.include(value, limit, t, s.point(w, i), weight*cost.slope/size, weight*cost.curvature/(size*size))
				}
			}
			if i > w.steps {
				s.pullBack(s.jump(at.jumps[i-1-w.steps], at.to), s.point(w, i-1), value)
			} else {
				s.pullBack(s.part(at, w, rates, i-1), s.point(w, i-1), value)
			}
		}
		if !visit(at) {
			return
		}
		clear(value.entries[s.states*(value.order+1):])
	}
}

// eliminate minimizes the quadratic over the controls, by Gauss-Jordan steps on their rows,
// which leave the policy there and the derivatives by the states in the others.
func (s *search) eliminate(value expansion, policy []float64) (gain float64, ok bool) {
	for i := range s.width {
		for j := range i {
			mean := (value.row(i)[j] + value.row(j)[i]) / 2
			value.row(i)[j], value.row(j)[i] = mean, mean
		}
	}
	for j := s.states; j < s.width; j++ {
		pivotRow := value.row(j)
		pivot := pivotRow[j]
		if !(pivot > 0) {
			return 0, false
		}
		gain += pivotRow[s.width] * pivotRow[s.width] / pivot
		for k := range pivotRow {
			pivotRow[k] /= pivot
		}
		for i := range s.width {
			if row := value.row(i); i != j && row[j] != 0 {
				addScaled(row, -row[j], pivotRow)
			}
		}
	}
	for j := range s.controls {
		row, into := value.row(s.states+j), policy[j*(s.states+1):]
		for i := range s.states {
			into[i] = -row[i]
		}
		into[s.states] = -row[s.width]
	}
	return gain, true
}
