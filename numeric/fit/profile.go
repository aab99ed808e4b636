package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/dense"
)

const (
	z95 = 1.959963984540054 // the normal quantile of 95% intervals
	// Threshold is the rise of the deviance at the ends of an interval.
	Threshold = z95 * z95
	// farEnough is how far a profile is followed before it counts as unbounded: a factor of about a million.
	farEnough = 14
)

// covariance is that of the coordinates, by the curvature. A flat direction gets a large but finite variance.
func covariance(l local) *mat.SymDense {
	const flattest = 0.02
	n := len(l.gradient)
	var axes mat.Dense
	result := mat.NewSymDense(n, nil)
	for i, curvature := range eigen(mat.NewSymDense(n, slices.Clone(l.hessian)), &axes) {
		result.SymRankOne(result, 2/max(curvature, flattest), axes.ColView(i))
	}
	return result
}

// station is a point of a profile.
type station struct {
	place float64 // the quantity, on the scale on which it is walked
	root  float64 // of the rise in the cost, which is nearly linear in the place
	*descent
}

// walk follows one side of one profile, each refit starting where the last two point.
type walk struct {
	*engine
	ctx      context.Context
	best     *descent
	felt     func(u []float64) // moves a start off the plateaus at the optimum
	held     int               // the coordinate, or -1 for the logarithm of R0
	side     float64
	r0       *reproduction
	stations []station
	end      float64  // the place at which the rise is Threshold; infinite if there is none, and NaN if not found
	better   *descent // a point that beats the supposed optimum
}

// follow walks out from a point below the threshold.
func (w *walk) follow(from station) {
	const rootStep, mostStations, mostFailures, closeEnough = 0.7, 60, 6, 0.004
	here, direction, spread, limit := w.begin(from)
	w.stations, w.end = append(w.stations, here), math.NaN()
	step, failures := min(rootStep*spread, 1), 0
	for range mostStations {
		if w.side*(limit-here.place) < negligible || w.hasLevelled() {
			w.end = math.Inf(int(w.side))
			return
		}
		next, ok := w.visit(here, direction, here.place+w.side*min(step, w.side*(limit-here.place)))
		gone := w.side * (next.place - here.place)
		if !ok {
			failures++
		}
		switch {
		case w.better != nil || w.ctx.Err() != nil || failures > mostFailures:
			return
		case ok && w.held < 0 && gone < step/100 && next.root < z95: // the ranges allow R0 to go no further
			w.end = math.Inf(int(w.side))
			return
		case !ok || gone <= 0 || next.root > here.root+3*rootStep && step > spread/1000:
			step /= 3
			continue
		}
		w.stations = append(w.stations, next)
		floats.ScaleTo(direction, w.side/gone, floats.SubTo(direction, next.u, here.u))
		if next.root >= z95 {
			w.close(here, next, closeEnough)
			return
		}
		step = min(gone*min(rootStep/max(next.root-here.root, 1e-3), 2), 2)
		here = next
	}
}

// hasLevelled holds once the profile has all but stopped changing over a factor of 100, well
// past the first guess. Further out, rounding would put a wall where the data put none.
func (w *walk) hasLevelled() bool {
	const hundredfold, level = 4.6, 0.02
	last := w.stations[len(w.stations)-1]
	if w.held >= 0 && w.side*(last.place-w.coordinates[w.held].guess) < hundredfold {
		return false
	}
	for _, s := range slices.Backward(w.stations) {
		if math.Abs(s.root*s.root-last.root*last.root) > level {
			return false
		} else if w.side*(last.place-s.place) >= hundredfold {
			return true
		}
	}
	return false
}

// quantity is the place of a point, with its gradient.
func (w *walk) quantity(u []float64) (float64, []float64) {
	if w.held < 0 {
		return w.r0.logarithm(u)
	}
	return u[w.held], dense.Unit(len(u), w.held)
}

// begin gives the first station, how the coordinates move with the quantity there, its standard error, and how far to go.
func (w *walk) begin(from station) (here station, direction []float64, spread, limit float64) {
	place, gradient := w.quantity(from.u)
	if limit = place + w.side*farEnough/2; w.held >= 0 {
		c := w.coordinates[w.held]
		limit = c.clamp(w.side * (max(w.side*place, w.side*c.guess) + farEnough))
	}
	n, at := len(from.u), from.at
	if from.tether != nil {
		at = w.best.at
	}
	direction = make([]float64, n)
	mat.NewVecDense(n, direction).MulVec(covariance(at), mat.NewVecDense(n, gradient))
	variance := max(floats.Dot(direction, gradient), 1e-24)
	floats.Scale(1/variance, direction)
	return station{place, from.root, from.descent}, direction, math.Sqrt(variance), limit
}

// beyond finds the furthest point that other walks have shown to be below the threshold, if it is past this one's end.
func (w *walk) beyond(walks []*walk) (furthest station, found bool) {
	reached := w.end
	for _, other := range walks {
		for _, s := range other.stations {
			if !finite(w.end) || s.root > 0.97*z95 || other.held == w.held {
				continue
			}
			if place, _ := w.quantity(s.u); w.side*(place-reached) > 0 {
				furthest, reached, found = s, place, true
			}
		}
	}
	return furthest, found
}

// visit refits with the quantity at a place.
func (w *walk) visit(from station, direction []float64, place float64) (s station, ok bool) {
	const tolerance, steps, stiffness = 2e-4, 60, 300
	distance := place - from.place
	start := slices.Clone(from.u)
	for j := range start {
		start[j] += min(max(distance*direction[j], -longestStep), longestStep)
	}
	w.felt(start)
	s = station{place: place, descent: w.descent(start, tolerance, steps)}
	if s.held = w.held; w.held >= 0 {
		s.u[w.held] = place
	} else {
		s.tether = &tether{w.r0.logarithm, place, stiffness / (distance * distance)}
	}
	w.descend(w.ctx, s.descent)
	if !s.converged && s.left > 0 && finite(s.at.cost) && s.at.cost > w.best.at.cost+Threshold && w.kinked() {
		w.crawl(w.ctx, s.descent)
	}
	cost := s.at.cost
	if w.held < 0 && finite(cost) {
		s.place, _ = w.r0.logarithm(s.u)
		cost -= s.tether.weight * (s.place - place) * (s.place - place)
	}
	if cost < w.best.at.cost-sameCost/5 {
		w.better = s.descent
	}
	s.root = math.Sqrt(max(cost-w.best.at.cost, 0))
	// A refit that has not converged is too high, which does no harm while it is below the threshold.
	return s, finite(cost) && (s.hope < sameCost || s.converged || s.root < z95)
}

// close finds the end between two stations, by false position.
func (w *walk) close(inside, outside station, closeEnough float64) {
	direction := make([]float64, len(inside.u))
	for try := range 12 {
		share := (z95 - inside.root) / (outside.root - inside.root)
		width := outside.place - inside.place
		if w.end = inside.place + share*width; min(z95-inside.root, outside.root-z95) < closeEnough {
			return
		}
		if try%3 == 2 {
			share = 0.5
		}
		floats.ScaleTo(direction, 1/width, floats.SubTo(direction, outside.u, inside.u))
		next, ok := w.visit(inside, direction, inside.place+share*width)
		if !ok || w.better != nil {
			if min(z95-inside.root, outside.root-z95) > 25*closeEnough {
				w.end = math.NaN()
			}
			return
		}
		if w.stations = append(w.stations, next); next.root < z95 {
			inside = next
		} else {
			outside = next
		}
	}
}

// interval fills in an estimate from its two walks. Value turns a place into the quantity.
func (e *Estimate) interval(down, up *walk, value func(float64) float64) {
	end := func(w *walk) float64 {
		if !finite(w.end) {
			return w.end
		}
		return value(w.end)
	}
	e.Low, e.High = end(down), end(up)
	for _, s := range slices.Concat(down.stations, up.stations[min(1, len(up.stations)):]) {
		e.Profile = append(e.Profile, ProfilePoint{value(s.place), s.root * s.root})
	}
	slices.SortFunc(e.Profile, func(a, b ProfilePoint) int { return cmp.Compare(a.Value, b.Value) })
}

// level holds if the cost stays at its least all the way along.
func (w *walk) level() bool {
	return math.IsInf(w.end, 0) && !slices.ContainsFunc(w.stations, func(s station) bool { return s.root*s.root > sameCost/5 })
}
