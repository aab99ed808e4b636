package newton

import "github.com/epi-lang/epi/numeric/internal/kernel"

// InLanes is one step of Solve as formulas, for a method with a Stride: what to take from
// each unknown, and whether that is the last step. It leaves the Jacobian factored.
func (m Method) InLanes(g *kernel.Graph, residual []kernel.Value, jacobian [][]kernel.Value) (step []kernel.Value, arrived kernel.Value) {
	g.Factor(jacobian)
	g.Substitute(jacobian, residual)
	arrived = kernel.One
	for _, change := range residual {
		step = append(step, g.Max(g.Min(change, g.Const(m.Stride)), g.Const(-m.Stride)))
		arrived = g.Mul(arrived, g.Less(g.Abs(change), g.Const(m.Tolerance)))
	}
	return step, arrived
}
