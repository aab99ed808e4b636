package sweep

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/symbolic"
)

// settling is in the logarithms of the compartments.
var settling = newton.Method{Steps: 40, Tolerance: 1e-10, Stride: 2}

const settledError = 1e-12

// search looks for endemic states where algebra gives no polynomial. It applies
// Newton's method to log(gains/losses) = 0 in the logarithms of the compartments:
// that is nearly linear, and the disease-free state does not solve it.
type search struct {
	*point
	start, step kernel.Routine
	empty       []int
	shares      []kernel.Value // of the population, at which the compartments that are empty without disease start
	done        kernel.Value
	index       kernel.Value // the sign of det(-J), which is 1 at a stable state
	resists     resistance
	inner       bool // other faces lie on its boundary
}

// refills reports whether one of some empty compartments gains and cannot lose
// while the rest are not empty, so that no equilibrium leaves them all empty.
func (p *steadyPlan) refills(empty []int) bool {
	state := slices.Repeat([]float64{1}, len(p.model.Compartments))
	for _, i := range empty {
		state[i] = 0
	}
	eval, sides := dsl.Point{Parameters: symbolic.Typical(p.model), State: state}.Evaluator(), sides{}
	return slices.ContainsFunc(empty, func(i int) bool {
		parts := sides.of(p.model.Compartments[i].Rate)
		return eval(parts[0]) > 0 && !(eval(parts[1]) > 0)
	})
}

// newSearch is for the endemic states that have the given compartments empty.
func (p *steadyPlan) newSearch(empty []int) *search {
	s := &search{empty: empty, done: p.Variable(), index: p.Variable()}
	state, population := make([]kernel.Value, len(p.model.Compartments)), kernel.Zero
	for _, x := range p.diseaseFree.state {
		population = p.Add(population, x)
	}
	// The infected go last, since their own block is singular at an endemic state.
	unknowns := slices.Concat(slices.DeleteFunc(lists.UpTo(len(state)), p.isInfected), p.model.Infected)
	unknowns = slices.DeleteFunc(unknowns, func(i int) bool { return slices.Contains(empty, i) })
	for _, i := range unknowns {
		state[i] = p.Variable()
		p.SetRounding(state[i], p.Scale(settledError/kernel.Roundoff, state[i]))
		s.shares = append(s.shares, p.Variable())
		s.start.Set(state[i], p.Select(p.diseaseFree.state[i], p.diseaseFree.state[i], p.Mul(s.shares[len(s.shares)-1], population)))
	}
	residual, jacobian := p.balance(state, unknowns)
	step, arrived := settling.InLanes(p.Graph, residual, jacobian)
	index := kernel.One
	for k, i := range unknowns {
		s.step.Set(state[i], p.Select(s.done, state[i], p.Mul(state[i], p.Exp(p.Neg(step[k])))))
		index = p.Select(p.Less(jacobian[k][k], kernel.Zero), p.Neg(index), index)
	}
	s.step.Set(s.index, p.Select(s.done, s.index, index))
	s.step.Set(s.done, p.or(s.done, arrived))
	p.routines = append(p.routines, &s.start, &s.step)
	s.point = p.newPoint(state, atEndemic)
	return s
}

// balance is log(losses/gains) of the unknowns, and its Jacobian in their logarithms.
func (p *steadyPlan) balance(state []kernel.Value, unknowns []int) (residual []kernel.Value, jacobian [][]kernel.Value) {
	rates, sides := p.model.Rates(), sides{}
	for _, total := range p.system.Conserved() {
		rates[total.Eliminated] = dsl.Sub(total.Value, total.Sum)
	}
	var gains, losses []*dsl.Expr
	for _, i := range unknowns {
		parts := sides.of(rates[i])
		gains, losses = append(gains, parts[0]), append(losses, parts[1])
	}
	scope := p.scope(state)
	m, byLoss := p.jacobian(gains, state, unknowns), p.jacobian(losses, state, unknowns)
	for k := range m {
		gain, loss := scope.Value(gains[k]), scope.Value(losses[k])
		perGain, perLoss := p.Quo(kernel.One, gain), p.Quo(kernel.One, loss)
		residual = append(residual, p.Log(p.Mul(loss, perGain)))
		for j, i := range unknowns {
			m[k][j] = p.Mul(state[i], p.Sub(p.Mul(byLoss[k][j], perLoss), p.Mul(m[k][j], perGain)))
		}
	}
	return residual, m
}
