package ensemble

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

const (
	// maxStiffSize bounds the state of the stiff method, whose factors are written out.
	maxStiffSize = 60
	// nearLimit is the share of its stability limit above which a step is taken to be held back by it.
	nearLimit = 0.5
)

// trial is a step that a method has taken, before it is judged.
type trial struct {
	order     int // of the estimate
	end       kernel.Value
	y         []kernel.Value // at the end
	rate      []kernel.Value // likewise, if the method's next step needs it
	estimate  []kernel.Value // of the error
	limited   kernel.Value   // stability holds the step back
	curvature []kernel.Value // bounds the second derivative by the fraction of the step
	// along gives formulas as polynomials in that fraction, with the highest power first.
	along func(formulas []*dsl.Expr) [][]kernel.Value
	// Those can be checked against the state at a fraction that they were not made from.
	probe  float64
	probed []kernel.Value
}

func (s *stepper) explicit(h kernel.Value) trial {
	g, method := s.g, ode.Methods[0].Explicit
	states, stages := [][]kernel.Value{s.y}, [][]kernel.Value{s.rate}
	for j, weights := range method.Weights {
		y := make([]kernel.Value, len(s.y))
		for i := range y {
			y[i] = g.Add(s.y[i], g.Mul(h, s.weighted(weights, stages, i)))
		}
		states, stages = append(states, y), append(stages, s.evaluate(s.Smooth, g.Add(s.t, g.Scale(method.Nodes[j], h)), y))
	}
	last := len(stages) - 1
	tried := trial{order: method.Order, end: g.Add(s.t, h), y: states[last], rate: stages[last]}
	var bends [3][]kernel.Value
	rise, run := kernel.Zero, kernel.Zero // between the last two stages, which are at one time
	for i := range s.y {
		tried.estimate = append(tried.estimate, g.Mul(h, s.weighted(method.Error, stages, i)))
		change := g.Sub(tried.y[i], s.y[i])
		first := g.Sub(g.Mul(h, s.rate[i]), change)
		bends[0], bends[1] = append(bends[0], first), append(bends[1], g.Sub(g.Sub(change, g.Mul(h, tried.rate[i])), first))
		bends[2] = append(bends[2], g.Mul(h, s.weighted(method.Dense, stages, i)))
		if i < len(s.Rates) {
			faster, further := g.Sub(stages[last][i], stages[last-1][i]), g.Sub(states[last][i], states[last-1][i])
			rise, run = g.Add(rise, g.Mul(faster, faster)), g.Add(run, g.Mul(further, further))
		}
	}
	limit := nearLimit * method.Stability
	tried.limited = g.Less(g.Scale(limit*limit, run), g.Mul(g.Mul(h, h), rise))
	return s.interpolated(tried, h, bends)
}

// rosenbrock is a step of ode.Rodas. Its equations are multiplied by gamma*h, so that a step may have length 0.
func (s *stepper) rosenbrock(h kernel.Value) trial {
	g, method, n := s.g, ode.Rodas, len(s.y)
	short := g.Scale(method.Gamma, h)
	scope := s.scope(s.t, s.y)
	matrix, byTime := make([][]kernel.Value, n), make([]kernel.Value, n)
	for i, row := range symbolic.Gradients(s.Smooth, dsl.OpCompartment) {
		matrix[i] = make([]kernel.Value, n)
		matrix[i][i] = kernel.One
		for _, partial := range row {
			matrix[i][partial.Index] = g.Sub(matrix[i][partial.Index], g.Mul(short, scope.Value(partial.Value)))
		}
	}
	for i, row := range symbolic.Gradients(s.Smooth, dsl.OpTime) {
		for _, partial := range row {
			byTime[i] = g.Mul(h, scope.Value(partial.Value))
		}
	}
	g.Factor(matrix)
	solve := g.Solver(matrix)
	var stages [][]kernel.Value
	y := slices.Clone(s.y)
	move := func(j int) {
		for i := range y {
			if j < len(method.State) {
				y[i] = g.Add(s.y[i], s.weighted(method.State[j], stages, i))
			} else {
				y[i] = g.Add(y[i], stages[j-1][i])
			}
		}
	}
	for j, node := range method.Nodes {
		k, slope := make([]kernel.Value, n), floats.ScaleTo(make([]float64, j), method.Gamma, method.Slope[j])
		move(j)
		f := s.evaluate(s.Smooth, g.Add(s.t, g.Scale(node, h)), y)
		for i := range k {
			k[i] = g.Add(g.Mul(short, g.Add(f[i], g.Scale(method.Drift[j], byTime[i]))), s.weighted(slope, stages, i))
		}
		solve(k)
		stages = append(stages, k)
	}
	move(len(stages))
	var bends [3][]kernel.Value
	for k, weights := range method.Dense {
		for i := range y {
			bends[k] = append(bends[k], s.weighted(weights, stages, i))
		}
	}
	estimate := slices.Clone(stages[len(stages)-1])
	if len(s.options.Peaks)+len(s.Subjects()) > 0 {
		for i, x := range s.defect(h, y, bends, solve) {
			estimate[i] = g.Add(g.Abs(estimate[i]), g.Abs(x))
		}
	}
	return s.interpolated(trial{order: method.Order, end: g.Add(s.t, h), y: y, estimate: estimate}, h, bends)
}

// defect is the error inside a step of ode.Rodas, which the careful solver checks too.
func (s *stepper) defect(h kernel.Value, y []kernel.Value, bends [3][]kernel.Value, solve func([]kernel.Value)) []kernel.Value {
	g, method := s.g, ode.Rodas
	change, inside := make([]kernel.Value, len(y)), make([]kernel.Value, len(y))
	for i, from := range s.y {
		change[i] = g.Sub(y[i], from)
		inside[i] = g.Add(from, s.weighted(method.Value, append([][]kernel.Value{change}, bends[:]...), i))
	}
	defect := s.evaluate(s.Smooth, g.Add(s.t, g.Scale(method.Check, h)), inside)
	for i, rate := range defect {
		defect[i] = g.Scale(method.Gamma, g.Sub(g.Mul(h, rate), g.Add(change[i], s.weighted(method.Pace, bends[:], i))))
	}
	solve(defect)
	return defect
}

// interpolated completes a trial whose inside is the quartic of ode.Step.
func (s *stepper) interpolated(tried trial, h kernel.Value, bends [3][]kernel.Value) trial {
	g, n := s.g, len(s.y)
	middle, leaving, arriving := make([]kernel.Value, n), make([]kernel.Value, n+1), make([]kernel.Value, n+1)
	for i, from := range s.y {
		change, first, second, third := g.Sub(tried.y[i], from), bends[0][i], bends[1][i], bends[2][i]
		tried.curvature = append(tried.curvature, g.Scale(2, g.Add(g.Add(g.Abs(first), g.Abs(third)), g.Scale(2, g.Abs(second)))))
		tried.probed = append(tried.probed, g.Add(from, s.weighted(ode.Rodas.Value, [][]kernel.Value{{change}, {first}, {second}, {third}}, 0)))
		middle[i] = g.Polynomial([]kernel.Value{third, second, first, change, from}, g.Const(0.5))
		leaving[i], arriving[i] = g.Add(change, first), g.Sub(g.Sub(change, first), second)
	}
	tried.probe = ode.Rodas.Check
	// Each formula gets the quartic with its own values and slopes at the ends, and its value in the middle.
	tried.along = func(formulas []*dsl.Expr) (curves [][]kernel.Value) {
		leaving[n], arriving[n] = h, h
		rises := slopes(formulas, n)
		start, end := s.evaluate(rises, s.t, slices.Concat(s.y, leaving)), s.evaluate(rises, tried.end, slices.Concat(tried.y, arriving))
		between, to := s.evaluate(formulas, g.Add(s.t, g.Scale(0.5, h)), middle), s.evaluate(formulas, tried.end, tried.y)
		for i, from := range s.evaluate(formulas, s.t, s.y) {
			change := g.Sub(to[i], from)
			quartic := g.Sub(g.Sub(g.Scale(16, g.Sub(between[i], from)), g.Scale(8, change)), g.Scale(2, g.Sub(start[i], end[i])))
			cube := g.Sub(g.Add(start[i], end[i]), g.Scale(2, g.Add(change, quartic)))
			curves = append(curves, []kernel.Value{quartic, cube, g.Sub(g.Sub(g.Sub(change, start[i]), cube), quartic), start[i], from})
		}
		return curves
	}
	return tried
}
