package shoot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Audit holds a result's curves against Pontryagin's principle.
type Audit struct {
	Before, After map[float64][]float64 // the adjoints of the states, on each side of each time
	// Gap is the integral of how far the Hamiltonian lies above its least value, as a share of the
	// cost: to first order, what a change of one control at a time could still save.
	Gap float64
	// Distance is the farthest that a control lies from the best point of the Hamiltonian, as
	// a share of its size. Controls in which the Hamiltonian is linear, or that keep to a limit, do not count.
	Distance    float64
	Multipliers []float64 // of each limit; for one at all times, the integral
	Binding     []bool
	Cost        float64
}

// Audit follows the curves forward and the adjoints back, through the given times among others,
// which hold every knot. It is nil if the equations cannot be followed.
func (r *Result) Audit(times []float64) *Audit {
	s := r.best
	times = slices.Clone(times)
	byEnd, byMiddle := map[float64]*cell{}, map[float64]*cell{}
	for _, at := range s.mesh {
		byEnd[at.to], byMiddle[at.middle()] = at, at
		times = append(times, at.to, at.middle())
	}
	slices.Sort(times)
	pieces := r.follow(slices.Compact(times), byEnd)
	if pieces == nil {
		return nil
	}
	a := &Audit{Before: map[float64][]float64{}, After: map[float64][]float64{}, Multipliers: make([]float64, len(s.limits)), Binding: make([]bool, len(s.limits))}
	value, end := newExpansion(s.width, 0), s.end(&pieces[len(pieces)-1].now)
	a.Cost = s.evaluate(s.objective, s.until, end)
	s.include(value, s.objective, s.until, end, 1, 0)
	impose := func(place Place, at *cell, point []float64, part float64) {
		for i, limit := range s.limits {
			if at != nil && s.Limits[i].Place == place {
				if index, t, weight := s.site(i, at, &at.now); index >= 0 {
					a.Multipliers[i] += part * weight * s.multiplier(i, at)
					a.Binding[i] = a.Binding[i] || at.now.excess[i] > reached
					s.include(value, limit, t, point, part*weight*s.multiplier(i, at), 0)
				}
			}
		}
	}
	impose(AtEnd, byEnd[s.until], end, 1)
	sizes := make([]float64, s.controls)
	for j := range sizes {
		sizes[j] = s.size(j)
	}
	for _, piece := range slices.Backward(pieces) {
		w := &piece.now
		a.After[piece.to] = slices.Clone(value.entries[:s.states])
		for i, jump := range slices.Backward(piece.jumps) {
			s.pullBack(s.jump(jump, piece.to), s.point(w, w.steps+i), value)
		}
		point := s.point(w, w.steps)
		impose(AtNodes, byEnd[piece.to], point, 1)
		if at := byMiddle[piece.to]; at != nil {
			impose(AtMiddles, at, point, 0.5)
			a.weigh(s, at, point, value.entries[:s.states], sizes)
			impose(AtMiddles, at, point, 0.5)
		}
		a.Before[piece.to] = slices.Clone(value.entries[:s.states])
		for i := w.steps - 1; i >= 0; i-- {
			s.pullBack(s.part(piece, w, s.machine(s.rates), i), s.point(w, i), value)
		}
	}
	a.After[0] = value.entries[:s.states]
	a.Gap /= max(math.Abs(a.Cost), s.unit)
	return a
}

// multiplier is that of a limit in a cell, in the problem's own units and per share of the horizon.
func (s *search) multiplier(limit int, at *cell) float64 {
	excess := at.now.excess[limit]
	return at.tensions[limit] * s.unit / s.sizes[limit] / math.Sqrt(1+excess*excess)
}

func (r *Result) follow(times []float64, byEnd map[float64]*cell) (pieces []*cell) {
	s := r.best
	state, budget := s.Initial, 4*mostSteps
	for i, t := range times[1:] {
		piece := &cell{from: times[i], to: t, now: course{steps: 1, points: slices.Clone(state[:s.states])}}
		for _, curve := range r.Controls {
			first, last := curve.After(piece.from), curve.Before(t)
			piece.now.setting, piece.drift = append(piece.now.setting, (first+last)/2), append(piece.drift, (last-first)/(t-piece.from))
		}
		if at := byEnd[t]; at != nil {
			piece.jumps = at.jumps
		}
		if !s.cross(piece, &piece.now, fineTolerance, 1, budget) {
			return nil
		}
		pieces, state, budget = append(pieces, piece), s.end(&piece.now), budget-piece.now.steps
	}
	return pieces
}

// weigh looks over each control's range for a lower Hamiltonian, in the middle of a cell.
func (a *Audit) weigh(s *search, at *cell, point, adjoints, sizes []float64) {
	const samples = 8
	trial, rates := slices.Clone(point), s.stages[0]
	for j := range s.controls {
		hamiltonian := func(u float64) float64 {
			trial[s.states+j] = u
			s.machine(s.rates).value.Eval(at.middle(), trial, rates)
			sum := floats.Dot(adjoints, rates)
			for i, limit := range s.limits {
				if s.Limits[i].Place == AtMiddles {
					sum += s.multiplier(i, at) / s.until * s.evaluate(limit, at.middle(), trial)
				}
			}
			return sum
		}
		u := point[s.states+j]
		low, high := s.Low[j], s.High[j]
		if !s.isBounded(j) {
			low, high = max(low, u-sizes[j]), min(high, u+sizes[j])
		}
		own := hamiltonian(u)
		best, least := u, own
		consider := func(v float64) {
			if h := hamiltonian(v); h < least {
				best, least = v, h
			}
		}
		for i := range samples + 1 {
			consider(low + (high-low)*float64(i)/samples)
		}
		reach := min(sizes[j], high-low) / 200
		centre := min(max(best, low+reach), high-reach)
		left, right := hamiltonian(centre-reach), hamiltonian(centre+reach)
		if bend := left + right - 2*hamiltonian(centre); bend > 0 {
			consider(min(max(centre-reach*(right-left)/(2*bend), low), high))
		}
		trial[s.states+j] = u
		if a.Gap += (own - least) * (at.to - at.from); !s.isLinear(j) && !s.isAtLimit(j, at, at) {
			a.Distance = max(a.Distance, math.Abs(best-u)/sizes[j])
		}
	}
}
