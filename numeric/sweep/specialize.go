package sweep

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// decimal is the number that a user means by x: 1/10 for 0.1.
func decimal(x float64) *dsl.Expr { return dsl.Number(dsl.Decimal(x)) }

// withInputs is the model at a row's numbers.
func (e *Evaluator) withInputs(b *batch, row int) *dsl.Model {
	changes := make([]dsl.Assignment, len(e.inputs))
	for i, in := range e.inputs {
		changes[i] = dsl.Assignment{Target: e.model.Parameter(in.parameter), Value: decimal(b.Inputs[i][row])}
	}
	return e.model.With(changes...)
}

// specialize puts in the numbers of all parameters but the free ones, which
// become the model's only parameters, in that order. The algebra that remains is
// far smaller, and a fixed rate of zero drops out before it can break a formula.
// The function that it returns does the same to other formulas of m.
func specialize(m *dsl.Model, free []int) (*dsl.Model, func(*dsl.Expr) *dsl.Expr) {
	rewrite := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op != dsl.OpParameter {
			return e
		}
		if i := slices.Index(free, e.Index); i >= 0 {
			return &dsl.Expr{Op: dsl.OpParameter, Name: e.Name, Index: i}
		}
		value := m.Parameters[e.Index].Value
		if value == nil {
			return dsl.Symbol(e.Name) // in a let that nothing uses
		}
		if exact := value.Exact(nil, nil); exact != nil {
			return dsl.Number(exact)
		}
		return decimal(value.Eval(dsl.Point{}))
	})
	special := m.Rewritten(rewrite)
	special.Parameters, special.Assumptions, special.Events = nil, nil, nil
	for _, i := range free {
		special.Parameters = append(special.Parameters, m.Parameters[i])
	}
	return special, rewrite
}
