package ensemble

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// A step of Taylor's method is some five times as long as one of the explicit pair, and for
// the rates of most models not twice the work. Each product or function of the state costs
// it the square of its order, though, and only smooth formulas have a series.
const (
	ordersPerDigit = 1.5
	leastOrder     = 6
	// It is used if its step is at most so many times the work.
	worthExpanding = 3
	maxExpanded    = 20_000 // in System.StepCost
	// nearTaylorLimit is as nearLimit. It is higher, since a pole nearby looks much like a fast rate.
	nearTaylorLimit = 0.8
)

// cheapest is a step of Taylor's method where that suits the problem, and else of the pair.
func (s *stepper) cheapest(h kernel.Value) trial {
	pair := s.explicit(h)
	// The careful solver, whose steps are the pair's, finds the switches on the state.
	if len(s.Subjects()) > 0 || !s.Gentle(s.options.Peaks) || s.StepCost() > maxExpanded {
		return pair
	}
	tried, ok := s.taylor(h)
	if ok && s.g.Cost(tried.y) <= worthExpanding*s.g.Cost(pair.estimate) {
		return tried
	}
	return pair
}

// taylor sums the series of the solution, in powers of the fraction of the step. Its last term, which
// is also the estimate, is what the others miss the rate at the end by. So unlike a term of the
// series itself, it shows where the series has left the solution, as past a zero of sqrt(I).
func (s *stepper) taylor(h kernel.Value) (tried trial, ok bool) {
	g, order := s.g, max(leastOrder, int(math.Round(-ordersPerDigit*math.Log10(s.options.RelTol))))
	series := s.scope(s.t, s.y).Series()
	series.Extend(s.t, h)
	rates := series.Of(s.Smooth)
	for k := 1; k < order && !series.Broken; k++ {
		share := g.Scale(1/float64(k), h)
		for i, y := range s.y {
			series.Extend(y, g.Mul(share, series.Coefficient(rates[i], k-1)))
		}
	}
	tried = trial{order: order, end: g.Add(s.t, h)}
	near, slopes := make([]kernel.Value, len(s.y)), make([]kernel.Value, len(s.y))
	for i, y := range s.y {
		curvature := kernel.Zero
		for k := order - 1; k > 0; k-- {
			term := series.Coefficient(y, k)
			near[i], slopes[i] = g.Add(near[i], term), g.Add(slopes[i], g.Scale(float64(k)/float64(order), term))
			curvature = g.Add(curvature, g.Scale(float64(k*(k-1)), g.Abs(term)))
		}
		near[i], tried.curvature = g.Add(near[i], y), append(tried.curvature, curvature)
	}
	rise, run, share := kernel.Zero, kernel.Zero, g.Scale(1/float64(order), h)
	for i, rate := range s.evaluate(s.Smooth, tried.end, near) {
		last, before := g.Sub(g.Mul(share, rate), slopes[i]), series.Coefficient(s.y[i], order-1)
		tried.y, tried.estimate = append(tried.y, g.Add(near[i], last)), append(tried.estimate, last)
		if i < len(s.Rates) {
			rise, run = g.Add(rise, g.Mul(last, last)), g.Add(run, g.Mul(before, before))
		}
	}
	// The stability limit is close to this, and the last two terms of a decay are as its rate times h is to the order.
	limit := nearTaylorLimit * (float64(order)/math.E + 1.4) / float64(order)
	tried.limited = g.Less(g.Scale(limit*limit, run), rise)
	tried.probe, tried.probed = 1, near
	tried.along = func(formulas []*dsl.Expr) (curves [][]kernel.Value) {
		for _, v := range series.Of(formulas) {
			curve := make([]kernel.Value, order)
			for k := range curve {
				curve[order-1-k] = series.Coefficient(v, k)
			}
			curves = append(curves, curve)
		}
		return curves
	}
	return tried, !series.Broken
}
