package ensemble

import (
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
func (s *stepper) trackPeaks(accepted, h kernel.Value, times []kernel.Value, states, stages [][]kernel.Value) {
	g, last := s.g, len(stages)-1
	// The slopes are written in rates that follow the compartments in the state.
	rates := make([]*dsl.Expr, len(s.y))
	for i := range rates {
		rates[i] = &dsl.Expr{Op: dsl.OpCompartment, Index: len(rates) + i}
	}
	formulas, rises := slopes(s.options.Peaks, rates), make([][]kernel.Value, len(stages))
	for j := range stages {
		rises[j] = s.evaluate(formulas, times[j], append(states[j][:len(rates):len(rates)], stages[j]...))
	}
	from, to := s.evaluate(s.options.Peaks, s.t, s.y), s.evaluate(s.options.Peaks, times[last], states[last])
	for i := range s.options.Peaks {
		start, end := g.Mul(h, rises[0][i]), g.Mul(h, rises[last][i])
		quartic := g.Mul(h, s.weighted(s.method.Dense, rises, i))
		x, crest := s.crest(from[i], to[i], start, end, quartic)
		inside := g.Mul(g.Less(kernel.Zero, start), g.Less(end, kernel.Zero))
		top, when := s.top[i], s.when[i]
		for _, candidate := range [][3]kernel.Value{
			{from[i], s.t, kernel.One}, {crest, g.Add(s.t, g.Mul(x, h)), g.Mul(inside, accepted)}, {to[i], times[last], accepted},
		} {
			higher := g.Mul(g.Less(top, candidate[0]), candidate[2])
			top, when = g.Select(higher, candidate[0], top), g.Select(higher, candidate[1], when)
		}
		s.step.Set(s.top[i], top)
		s.step.Set(s.when[i], when)
	}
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
