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

// slopes are the derivatives of formulas along a curve. They read a state of that size, and
// after it the derivative of each of its entries, and then that of the time.
func slopes(formulas []*dsl.Expr, size int) []*dsl.Expr {
	result := make([]*dsl.Expr, len(formulas))
	byTime := symbolic.Gradients(formulas, dsl.OpTime)
	for i, row := range symbolic.Gradients(formulas, dsl.OpCompartment) {
		var terms []*dsl.Expr
		for _, partial := range row {
			terms = append(terms, dsl.Mul(partial.Value, ode.State(size+partial.Index)))
		}
		for _, partial := range byTime[i] {
			terms = append(terms, dsl.Mul(partial.Value, ode.State(2*size)))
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
	state, rise := r.curve[:len(step.From)], r.curve[len(step.From):]
	rise[len(state)] = step.End - step.Start
	for i := range r.peaks {
		r.heights.SetParameters(step.Parameters)
		slope := func(x float64) float64 {
			step.Interpolate(x, state)
			step.Slope(x, rise)
			r.heights.Eval(step.Time(x), r.curve, r.measured)
			return r.measured[len(r.peaks)+i]
		}
		visit := func(x float64) {
			step.Interpolate(x, state)
			r.measure(step.Time(x), state)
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

// misfit is how many times further than it may the curve of a peak's formula is from the formula,
// which can bend where the state does not.
func (s *stepper) misfit(h kernel.Value, curves [][]kernel.Value, tried trial) kernel.Value {
	const leeway, noise = 20, 1000 * kernel.Roundoff
	g, o, worst := s.g, s.options, kernel.Zero
	for i, value := range s.evaluate(o.Peaks, g.Add(s.t, g.Scale(tried.probe, h)), tried.probed) {
		if slices.Contains(tried.probed, value) {
			continue
		}
		allowed := g.Add(g.Scale(leeway*o.RelTol, g.Max(s.top[i], g.Abs(value))), g.Scale(noise, s.rounding(value, tried.probed)))
		miss := g.Quo(g.Abs(g.Sub(g.Polynomial(curves[i], g.Const(tried.probe)), value)), g.Add(allowed, g.Const(o.AbsTol+ode.Smallest)))
		worst = g.Max(miss, worst) // which passes over a NaN
	}
	return worst
}

// rounding bounds the rounding of a formula of a state that is taken as given.
func (s *stepper) rounding(value kernel.Value, state []kernel.Value) kernel.Value {
	for _, y := range state {
		s.g.SetRounding(y, s.g.Abs(y))
	}
	return s.g.Rounding(value)
}

// trackPeaks raises each peak to the highest point of its curve.
func (s *stepper) trackPeaks(accepted, misfit, h kernel.Value, curves [][]kernel.Value, tried trial) {
	g, peaks := s.g, s.options.Peaks
	from, to := s.evaluate(peaks, s.t, s.y), s.evaluate(peaks, tried.end, tried.y)
	for i, curve := range curves {
		x, crest := s.crest(curve, to[i])
		inside := g.Mul(g.Less(kernel.Zero, x), g.Less(x, kernel.One))
		top, when := s.top[i], s.when[i]
		for _, candidate := range [][3]kernel.Value{
			{from[i], s.t, kernel.One}, {crest, g.Add(s.t, g.Mul(x, h)), g.Mul(g.Mul(inside, accepted), g.LessEqual(misfit, kernel.One))}, {to[i], tried.end, accepted},
		} {
			higher := g.Mul(g.Less(top, candidate[0]), candidate[2])
			top, when = g.Select(higher, candidate[0], top), g.Select(higher, candidate[1], when)
		}
		s.step.Set(s.top[i], top)
		s.step.Set(s.when[i], when)
	}
}

// crest climbs a polynomial on [0, 1], whose last value is given, by Newton's method from the highest of five points.
func (s *stepper) crest(curve []kernel.Value, last kernel.Value) (x, value kernel.Value) {
	g := s.g
	derivative := func(p []kernel.Value) (slope []kernel.Value) {
		for k, c := range p[:len(p)-1] {
			slope = append(slope, g.Scale(float64(len(p)-1-k), c))
		}
		return slope
	}
	x, value = kernel.One, last
	for _, at := range []float64{0.75, 0.5, 0.25, 0} {
		here := g.Polynomial(curve, g.Const(at))
		x, value = g.Select(g.Less(value, here), g.Const(at), x), g.Max(value, here)
	}
	slope := derivative(curve)
	bend := derivative(slope)
	for range 3 {
		x = g.Min(g.Max(g.Sub(x, g.Quo(g.Polynomial(slope, x), g.Polynomial(bend, x))), kernel.Zero), kernel.One)
	}
	return x, g.Polynomial(curve, x)
}
