package steady

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/sparse"
)

// Settle looks for an equilibrium of a large model without its Jacobian. Each
// round freezes every flow's rate per head and solves the linear model that
// this leaves, whose matrix holds only the flows. That keeps levels positive and
// totals fixed, and converges about as fast as the powers of 1/R0 fall. If it has
// not arrived within its bound on the work, it gives the last state and false.
func Settle(ctx context.Context, m *dsl.Model, flows []dsl.Flow, start []float64) (last []float64, arrived bool) {
	const (
		maxRounds = 2000
		maxWork   = 1e9
		settled   = 1e-12
		horizon   = 100 // lifetimes of the slowest flow, in one round
	)
	formulas := lists.Map(flows, func(flow dsl.Flow) *dsl.Expr { return flow.Rate })
	program := kernel.Compile(formulas)
	machine, flux := program.Machine(m.Values()), make([]float64, len(flows))
	state, work := slices.Clone(start), 0.0
	for round := 0; round < maxRounds && work < maxWork && ctx.Err() == nil; round++ {
		machine.Eval(0, state, flux)
		matrix, supply := perHead(flows, flux, state)
		slowest := math.Inf(1)
		for c, row := range matrix {
			if i := slices.IndexFunc(row, func(entry sparse.Entry) bool { return entry.Column == c }); i >= 0 {
				slowest = min(slowest, row[i].Value)
			}
		}
		for c := range supply {
			supply[c] += state[c] * slowest / horizon
		}
		factors, err := sparse.Factor(matrix.Combine(1, slowest/horizon, sparse.Identity(len(state))), maxWork)
		if err != nil {
			return state, false
		}
		work += factors.Work + float64(5*program.Cost()+400*len(state))
		next := factors.Solve(supply)
		if slices.EqualFunc(state, next, func(a, b float64) bool { return math.Abs(a-b) <= settled*b }) {
			return next, true
		}
		state = next
	}
	return state, false
}

// perHead writes the model as supply - matrix*state.
func perHead(flows []dsl.Flow, flux, state []float64) (matrix sparse.Matrix, supply []float64) {
	matrix, supply = make(sparse.Matrix, len(state)), make([]float64, len(state))
	for k, flow := range flows {
		from, to, amount := flow.From, flow.To, flux[k]
		if amount < 0 {
			from, to, amount = to, from, -amount
		}
		switch {
		case from == dsl.Outside:
			supply[to] += amount
		case state[from] > 0:
			matrix[from] = append(matrix[from], sparse.Entry{Column: from, Value: amount / state[from]})
			if to != dsl.Outside {
				matrix[to] = append(matrix[to], sparse.Entry{Column: from, Value: -amount / state[from]})
			}
		}
	}
	for c, row := range matrix {
		matrix[c] = sparse.Tidy(row)
	}
	return matrix, supply
}
