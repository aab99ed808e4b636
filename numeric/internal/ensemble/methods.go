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
	order   int
	end     kernel.Value
	y, rate []kernel.Value // at the end
	// The interpolant has these slopes at the start and the end, and this last term: see ode.Step.
	slopes   [2][]kernel.Value
	quartic  []kernel.Value
	estimate []kernel.Value // of the error, over the length of the step
	limited  kernel.Value   // stability holds the step back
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
	tried := trial{order: method.Order, end: g.Add(s.t, h), y: states[last], rate: stages[last], slopes: [2][]kernel.Value{s.rate, stages[last]}}
	rise, run := kernel.Zero, kernel.Zero // between the last two stages, which are at one time
	for i := range s.y {
		tried.estimate = append(tried.estimate, s.weighted(method.Error, stages, i))
		tried.quartic = append(tried.quartic, g.Mul(h, s.weighted(method.Dense, stages, i)))
		if i < len(s.Rates) {
			faster, further := g.Sub(stages[last][i], stages[last-1][i]), g.Sub(states[last][i], states[last-1][i])
			rise, run = g.Add(rise, g.Mul(faster, faster)), g.Add(run, g.Mul(further, further))
		}
	}
	if limit := nearLimit * method.Stability; len(s.y) <= maxStiffSize {
		tried.limited = g.Less(g.Scale(limit*limit, run), g.Mul(g.Mul(h, h), rise))
	}
	return tried
}

// rosenbrock is a step of ode.Rodas. Its equations are multiplied by gamma*h, so that a step may have length 0.
func (s *stepper) rosenbrock(h kernel.Value) trial {
	g, method, n := s.g, ode.Rodas, len(s.y)
	short := g.Scale(method.Gamma, h)
	scope := kernel.Scope{Graph: g, Parameters: s.parameters, State: s.y, Time: s.t, Inline: true}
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
		f, k, slope := s.rate, make([]kernel.Value, n), floats.ScaleTo(make([]float64, j), method.Gamma, method.Slope[j])
		if j > 0 {
			move(j)
			f = s.evaluate(s.Smooth, g.Add(s.t, g.Scale(node, h)), y)
		}
		for i := range k {
			k[i] = g.Add(g.Mul(short, g.Add(f[i], g.Scale(method.Drift[j], byTime[i]))), s.weighted(slope, stages, i))
		}
		solve(k)
		stages = append(stages, k)
	}
	move(len(stages))
	end, perTime := g.Add(s.t, h), g.Select(h, g.Quo(kernel.One, h), kernel.Zero)
	tried := trial{order: method.Order, end: end, y: y, rate: s.evaluate(s.Smooth, end, y)}
	for i := range y {
		change, first, second := g.Sub(y[i], s.y[i]), s.weighted(method.Dense[0], stages, i), s.weighted(method.Dense[1], stages, i)
		tried.slopes[0] = append(tried.slopes[0], g.Mul(perTime, g.Add(change, first)))
		tried.slopes[1] = append(tried.slopes[1], g.Mul(perTime, g.Sub(g.Sub(change, first), second)))
		tried.quartic = append(tried.quartic, s.weighted(method.Dense[2], stages, i))
		tried.estimate = append(tried.estimate, g.Mul(perTime, stages[len(stages)-1][i]))
	}
	return tried
}
