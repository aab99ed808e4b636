// Package steady looks for equilibria in floating point, where exact algebra
// cannot reach. What it finds is an equilibrium; what it misses, it cannot know.
package steady

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// Field is a model's right side, with its conserved totals. It is not safe for concurrent use.
//
// Values, Rates and Jacobian walk the formulas at the model's own numbers, which suits a few looks at a model of
// any size. After Compile, Eval serves many looks at any parameters.
type Field struct {
	*Jet // of Formulas
	Size int

	rates, totals  []*dsl.Expr
	weights        [][]float64 // of each total
	parameters     []float64
	differentiator sparse.Differentiator
}

// NewField prepares a model. The initial state sets a total that has no Value.
func NewField(m *dsl.Model, laws ...symbolic.Conservation) *Field {
	f := &Field{Size: len(m.Compartments), rates: m.Rates(), parameters: m.Values()}
	for _, law := range laws {
		weights := make([]float64, f.Size)
		var terms, starts []*dsl.Expr
		for i, w := range law.Weights {
			if w != nil && w.Sign() != 0 {
				weights[i], _ = w.Float64()
				terms, starts = append(terms, dsl.Mul(dsl.Number(w), m.Compartment(i))), append(starts, dsl.Mul(dsl.Number(w), m.Compartments[i].Initial))
			}
		}
		f.weights, f.totals = append(f.weights, weights), append(f.totals, dsl.Sub(dsl.Add(terms...), cmp.Or(law.Value, dsl.Add(starts...))))
	}
	return f
}

// Formulas are the rates, and then each conserved sum less its total.
func (f *Field) Formulas() []*dsl.Expr { return slices.Concat(f.rates, f.totals) }

// Compile makes the Jet, with derivatives by the state and by the given parameters, and returns f.
func (f *Field) Compile(varied ...int) *Field {
	varies := lists.Mask(len(f.parameters), varied)
	f.Jet = newJet(f.Formulas(), func(j int) bool { return varies[j] })
	return f
}

// Values evaluates formulas at a state.
func (f *Field) Values(formulas []*dsl.Expr, state []float64) []float64 {
	return lists.Map(formulas, dsl.Point{Parameters: f.parameters, State: state}.Evaluator())
}

// Rates are the time derivatives at a state.
func (f *Field) Rates(state []float64) []float64 { return f.Values(f.rates, state) }

// Gradients differentiates formulas at a state.
func (f *Field) Gradients(formulas []*dsl.Expr, state []float64) sparse.Matrix {
	return f.differentiator.Jacobian(formulas, dsl.Point{Parameters: f.parameters, State: state})
}

// Jacobian differentiates the rates at a state.
func (f *Field) Jacobian(state []float64) sparse.Matrix { return f.Gradients(f.rates, state) }

// JacobianAt differentiates the rates at any point and time.
func (f *Field) JacobianAt(at dsl.Point) sparse.Matrix { return f.differentiator.Jacobian(f.rates, at) }

// Restless is a compartment whose rate is not zero to within a relative
// tolerance of the fluxes through it, or -1 at an equilibrium.
func (f *Field) Restless(state []float64, tolerance float64) int {
	return restless(f.Rates(state), f.Jacobian(state), state, tolerance)
}

func restless(rates []float64, jacobian sparse.Matrix, state []float64, tolerance float64) int {
	for i, rate := range rates {
		flux := 0.0
		for _, entry := range jacobian[i] {
			if state[entry.Column] != 0 {
				flux += math.Abs(entry.Value * state[entry.Column])
			}
		}
		if !(math.Abs(rate) <= tolerance*flux) {
			return i
		}
	}
	return -1
}

// Follow goes from a state to the equilibrium that it leads to, changing only
// the moving compartments. It takes implicit Euler steps that grow until they
// are Newton steps, which keeps every conserved total. It gives nil if it has
// not arrived within its bounds on steps and on multiplications.
func (f *Field) Follow(ctx context.Context, start []float64, moving []int, maxWork float64) []float64 {
	const (
		maxSteps   = 400
		settled    = 1e-14
		negligible = 1e-40
	)
	state, step := slices.Clone(start), 0.0
	for steps := 0; steps < maxSteps && ctx.Err() == nil; {
		rates, jacobian := f.Rates(state), f.Jacobian(state)
		if restless(rates, jacobian, state, settled) < 0 {
			return state
		}
		part := jacobian.Principal(moving)
		if !part.IsFinite() {
			return nil
		}
		if step == 0 {
			step = 1 / fastestRate(part)
		}
		pull := lists.Pick(rates, moving)
		for accepted := false; !accepted && steps < maxSteps; steps++ {
			factors, err := sparse.Factor(sparse.Identity(len(moving)).Combine(1/step, -1, part), maxWork)
			if err == sparse.ErrTooDense { //nolint:errorlint // it is never wrapped
				return nil
			}
			if err == nil {
				maxWork -= factors.Work + 20*float64(entries(part))
				accepted = advance(state, moving, factors.Solve(pull), negligible*slices.Max(state))
			}
			if step /= 3; accepted {
				step *= 9
			}
		}
	}
	return nil
}

func entries(m sparse.Matrix) (count int) {
	for _, row := range m {
		count += len(row)
	}
	return count
}

func fastestRate(m sparse.Matrix) float64 {
	fastest := 0.0
	for i, row := range m {
		for _, entry := range row {
			if entry.Column == i {
				fastest = max(fastest, math.Abs(entry.Value))
			}
		}
	}
	if fastest == 0 {
		return 1
	}
	return fastest
}

// advance takes a step unless it would turn a compartment negative.
func advance(state []float64, moving []int, change []float64, negligible float64) bool {
	const rounding = 1e-12
	for i, c := range moving {
		if !(state[c]+change[i] >= -rounding*state[c]-negligible) || math.IsInf(change[i], 0) {
			return false
		}
	}
	for i, c := range moving {
		if state[c] += change[i]; state[c] < negligible {
			state[c] = 0
		}
	}
	return true
}
