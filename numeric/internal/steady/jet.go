package steady

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// Entry is a non-zero of a sparse matrix of derivatives.
type Entry struct {
	Row, Column int
	Value       float64
}

// Jet evaluates formulas with their first derivatives. It is not safe for concurrent use.
type Jet struct {
	Residuals            []float64
	ByState, ByParameter []Entry

	machine *kernel.Machine
	out     []float64
}

// NewJet compiles the formulas and their derivatives.
func NewJet(formulas []*dsl.Expr) *Jet { return newJet(formulas, func(int) bool { return true }) }

func newJet(formulas []*dsl.Expr, varies func(parameter int) bool) *Jet {
	all := slices.Clone(formulas)
	entries := func(by dsl.Op) []Entry {
		var list []Entry
		for i, row := range symbolic.Gradients(formulas, by) {
			for _, partial := range row {
				if by == dsl.OpCompartment || varies(partial.Index) {
					list, all = append(list, Entry{Row: i, Column: partial.Index}), append(all, partial.Value)
				}
			}
		}
		return list
	}
	j := &Jet{ByState: entries(dsl.OpCompartment), ByParameter: entries(dsl.OpParameter)}
	j.machine, j.out = kernel.Compile(all).Machine(nil), make([]float64, len(all))
	j.Residuals = j.out[:len(formulas)]
	return j
}

// Eval fills in the values and derivatives at a point.
func (j *Jet) Eval(parameters, state []float64) {
	j.machine.SetParameters(parameters)
	j.machine.Eval(0, state, j.out)
	rest := j.out[len(j.Residuals):]
	for i := range j.ByState {
		j.ByState[i].Value = rest[i]
	}
	for i := range j.ByParameter {
		j.ByParameter[i].Value = rest[len(j.ByState)+i]
	}
}

// Along differentiates formulas in a direction, which gives a formula for each compartment that moves and else nil.
// The direction may name compartments beyond the model's, and the formulas must not hold t.
func Along(formulas []*dsl.Expr, direction func(compartment int) *dsl.Expr, orders int) (derivatives []*dsl.Expr) {
	onLine := dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr {
		if direction(e.Index) == nil {
			return e
		}
		return dsl.Add(e, dsl.Mul(direction(e.Index), &dsl.Expr{Op: dsl.OpTime}))
	})
	formulas = lists.Map(formulas, onLine)
	for range orders {
		for i, partials := range symbolic.Gradients(formulas, dsl.OpTime) {
			if formulas[i] = dsl.Int(0); len(partials) > 0 {
				formulas[i] = partials[0].Value
			}
		}
		derivatives = append(derivatives, formulas...)
	}
	return derivatives
}

// WithValue is m with a parameter set to the shortest decimal that stands for a finite value.
func WithValue(m *dsl.Model, parameter int, value float64) *dsl.Model {
	return m.With(dsl.Assignment{Target: m.Parameter(parameter), Value: dsl.Number(dsl.Decimal(value))})
}
