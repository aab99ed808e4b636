package ensemble

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

// justBefore is the share of a step that stands for the instant before its end.
const justBefore = 1 - 1e-9

// Peak is the greatest value of a formula, and when it was first reached.
type Peak struct{ Value, Time float64 }

// slopes are the derivatives of formulas along a trajectory with those rates.
func slopes(formulas, rates []*dsl.Expr) []*dsl.Expr {
	result := make([]*dsl.Expr, len(formulas))
	byTime := symbolic.Gradients(formulas, dsl.OpTime)
	for i, row := range symbolic.Gradients(formulas, dsl.OpCompartment) {
		var terms []*dsl.Expr
		for _, partial := range row {
			terms = append(terms, dsl.Mul(partial.Value, rates[partial.Index]))
		}
		for _, partial := range byTime[i] {
			terms = append(terms, partial.Value)
		}
		result[i] = dsl.Add(terms...)
	}
	return result
}

// measure evaluates the peaks' subjects and slopes, and raises the peaks.
func (r *Runner) measure(t float64, state []float64) {
	r.heights.Eval(t, state, r.measured)
	for i, top := range r.peaks {
		if r.measured[i] > top.Value {
			r.peaks[i] = Peak{r.measured[i], t}
		}
	}
}

// climb raises the peaks to the highest points of a step.
func (r *Runner) climb(step *ode.Step) {
	for i := range r.peaks {
		r.heights.SetParameters(step.Parameters)
		slope := func(x float64) float64 {
			step.Interpolate(x, r.state)
			r.heights.Eval(step.Time(x), r.state, r.measured)
			return r.measured[len(r.peaks)+i]
		}
		visit := func(x float64) {
			step.Interpolate(x, r.state)
			r.measure(step.Time(x), r.state)
		}
		visit(0)
		if low, high := 0.0, justBefore; slope(low) > 0 && slope(high) < 0 {
			for range 40 {
				if middle := (low + high) / 2; slope(middle) > 0 {
					low = middle
				} else {
					high = middle
				}
			}
			visit(low)
		}
		if r.rough {
			visit(justBefore)
		}
		visit(1)
	}
}

// trackPeaks raises each peak to the highest point of the step's interpolant.
func (s *stepper) trackPeaks(accepted, h kernel.Value, tried trial) {
	g, peaks := s.g, s.options.Peaks
	// The slopes are written in rates that follow the compartments in the state.
	rates, middle := make([]*dsl.Expr, len(s.y)), make([]kernel.Value, len(s.y))
	for i := range rates {
		rates[i] = &dsl.Expr{Op: dsl.OpCompartment, Index: len(rates) + i}
		cubic := s.halfway(s.y[i], tried.y[i], g.Mul(h, tried.slopes[0][i]), g.Mul(h, tried.slopes[1][i]))
		middle[i] = g.Add(cubic, g.Scale(1./16, tried.quartic[i]))
	}
	formulas := slopes(peaks, rates)
	first, last := s.evaluate(formulas, s.t, slices.Concat(s.y, tried.slopes[0])), s.evaluate(formulas, tried.end, slices.Concat(tried.y, tried.slopes[1]))
	from, between, to := s.evaluate(peaks, s.t, s.y), s.evaluate(peaks, g.Add(s.t, g.Scale(0.5, h)), middle), s.evaluate(peaks, tried.end, tried.y)
	for i := range peaks {
		start, end := g.Mul(h, first[i]), g.Mul(h, last[i])
		quartic := g.Scale(16, g.Sub(between[i], s.halfway(from[i], to[i], start, end)))
		x, crest := s.crest(from[i], to[i], start, end, quartic)
		inside := g.Mul(g.Less(kernel.Zero, start), g.Less(end, kernel.Zero))
		top, when := s.top[i], s.when[i]
		for _, candidate := range [][3]kernel.Value{
			{from[i], s.t, kernel.One}, {crest, g.Add(s.t, g.Mul(x, h)), g.Mul(inside, accepted)}, {to[i], tried.end, accepted},
		} {
			higher := g.Mul(g.Less(top, candidate[0]), candidate[2])
			top, when = g.Select(higher, candidate[0], top), g.Select(higher, candidate[1], when)
		}
		s.step.Set(s.top[i], top)
		s.step.Set(s.when[i], when)
	}
}

// halfway is the middle value of a cubic on [0, 1], given its values and slopes at the ends.
func (s *stepper) halfway(from, to, start, end kernel.Value) kernel.Value {
	g := s.g
	return g.Add(g.Scale(0.5, g.Add(from, to)), g.Scale(1./8, g.Sub(start, end)))
}

// crest finds by Newton's method where a quartic on [0, 1] turns from rising to
// falling, given its values and slopes at the ends and its leading coefficient.
func (s *stepper) crest(from, to, start, end, quartic kernel.Value) (x, value kernel.Value) {
	g := s.g
	change := g.Sub(to, from)
	cube := g.Sub(g.Add(start, end), g.Scale(2, g.Add(change, quartic)))
	square := g.Sub(g.Sub(g.Sub(change, start), cube), quartic)
	slope := []kernel.Value{g.Scale(4, quartic), g.Scale(3, cube), g.Scale(2, square), start}
	bend := []kernel.Value{g.Scale(12, quartic), g.Scale(6, cube), slope[2]}
	x = g.Quo(start, g.Sub(start, end))
	for range 3 {
		x = g.Min(g.Max(g.Sub(x, g.Quo(g.Polynomial(slope, x), g.Polynomial(bend, x))), kernel.Zero), kernel.One)
	}
	return x, g.Polynomial([]kernel.Value{quartic, cube, square, start, from}, x)
}
