package sensitivity

import (
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxDense is the most compartments whose matrices are factored.
const maxDense = 3000

// products is Fz followed by Vz, as the derivatives of the rates along z. Differentiating
// these is far cheaper than differentiating every entry of a dense F.
func products(split *symbolic.Split, z []float64) *steady.Jet {
	return steady.NewJet(steady.Along(slices.Concat(split.NewInfections, split.Transitions), func(c int) *dsl.Expr {
		if k, infected := slices.BinarySearch(split.Infected, c); infected {
			return dsl.Number(new(big.Rat).SetFloat64(z[k]))
		}
		return nil
	}, 1))
}

// nullVectors finds w and z with w(F - R0 V) = 0 = (F - R0 V)z by inverse iteration.
// They are nil unless R0 is a simple root, when any start gives the same.
func nullVectors(split *symbolic.Split, at dsl.Point, r0 float64) (left, right []float64) {
	const shift, steps = 1e-10, 6
	gains, losses := sparse.Transmission(split, at)
	n, v := len(gains), losses.Dense()
	solver := dense.NewSolver(gains.Combine(-1, r0*(1+shift), losses).Dense())
	if solver == nil {
		return nil, nil
	}
	iterate := func(solve func([]float64) []float64, v mat.Matrix, tilt float64) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = 1 + tilt*float64(i)
		}
		x = solve(x)
		var product mat.VecDense
		for range steps {
			product.MulVec(v, mat.NewVecDense(n, x))
			x = solve(product.RawVector().Data)
			floats.Scale(1/floats.Norm(x, 1), x)
		}
		return x
	}
	left, right = iterate(solver.SolveTransposed, v.T(), 0), iterate(solver.Solve, v, 0)
	var carried mat.VecDense
	carried.MulVec(v, mat.NewVecDense(n, right))
	overlap := floats.Dot(left, carried.RawVector().Data)
	// At a tie in which one route feeds the other, the vectors agree but all but miss each other.
	other := iterate(solver.Solve, v, 1)
	if !(floats.Distance(right, other, 1) < 1e-7) || !(math.Abs(overlap) > 1e-9*floats.Norm(carried.RawVector().Data, 1)*slices.Max(left)/float64(n)) {
		return nil, nil
	}
	floats.Scale(1/overlap, left)
	return left, right
}

// perturb differentiates R0 as an eigenvalue: dR0 = w(dF - R0 dV)z where wVz = 1,
// and F and V change both directly and through the disease-free state.
func (a *analysis) perturb(r0 *numeric.Reproduction) ([]float64, error) {
	n := len(a.Model.Compartments)
	switch {
	case r0.Value == 0:
		return nil, prose.New("sensitivity.zero")
	case n > maxDense:
		return nil, prose.New("sensitivity.too-large", prose.Count(n), prose.Count(maxDense))
	}
	split, err := a.derived.Split()
	if err != nil {
		return nil, err
	}
	left, right := nullVectors(split, dsl.Point{Parameters: a.values, State: r0.State}, r0.Value)
	if left == nil {
		return nil, prose.New("sensitivity.tie")
	}
	p := products(split, right)
	p.Eval(a.values, r0.State)
	gather := func(entries []steady.Entry, length int) sums {
		total := newSums(length)
		for _, e := range entries {
			if e.Row >= len(left) {
				e.Value *= -r0.Value // first, since V is as small as R0 is large
			}
			total.add(e.Column, left[e.Row%len(left)]*e.Value)
		}
		return total
	}
	derivatives, byState := gather(p.ByParameter, len(a.values)), gather(p.ByState, n).values
	for _, i := range split.Infected {
		byState[i] = 0
	}
	if err := a.throughState(derivatives, byState, r0); err != nil {
		return nil, err
	}
	return derivatives.elasticities(a.values, r0.Value), nil
}

// throughState adds the change that comes from the disease-free state's own response.
func (a *analysis) throughState(derivatives sums, gradient []float64, r0 *numeric.Reproduction) error {
	if floats.Norm(gradient, 1) == 0 {
		return nil
	}
	reference := steady.DiseaseFreeStart(a.Model, a.derived)
	system := a.field(reference)
	system.Eval(a.values, r0.State)
	uninfected := lists.Except(len(gradient), r0.Infected)
	if response := newResponse(system, system.Face(uninfected, r0.State)); response != nil {
		response.add(derivatives, gradient)
		return nil
	}
	// In a continuum, the state is the one that the start leads to: it is differenced, for the parameters that can move it.
	moves := make([]bool, len(a.values))
	for _, e := range system.ByParameter {
		moves[e.Column] = moves[e.Column] || e.Value != 0
	}
	start := steady.NewJet(reference)
	start.Eval(a.values, nil)
	if floats.Distance(start.Residuals, r0.State, 1) <= 1e-12*floats.Norm(r0.State, 1) && !a.ratesMove(system) {
		for _, e := range start.ByParameter {
			derivatives.add(e.Column, gradient[e.Row]*e.Value)
		}
		return nil
	}
	for _, e := range append(start.ByParameter, a.flowParameters(system, r0)...) {
		moves[e.Column] = true
	}
	for j, value := range a.values {
		if moves[j] && value != 0 {
			change, err := a.differenceState(j, gradient)
			if err != nil {
				return err
			}
			derivatives.add(j, change)
		}
	}
	return nil
}

// ratesMove reports whether any parameter changes a rate, as the system was last evaluated.
func (a *analysis) ratesMove(system *steady.Field) bool {
	return slices.ContainsFunc(system.ByParameter, func(e steady.Entry) bool { return e.Row < system.Size && e.Value != 0 })
}

// flowParameters are those that act on the way to the disease-free state, if not at it.
func (a *analysis) flowParameters(system *steady.Field, r0 *numeric.Reproduction) []steady.Entry {
	state := slices.Repeat([]float64{slices.Max(r0.State)}, system.Size)
	for _, i := range r0.Infected {
		state[i] = 0
	}
	system.Eval(a.values, state)
	return slices.DeleteFunc(slices.Clone(system.ByParameter), func(e steady.Entry) bool { return e.Value == 0 })
}

// differenceState is the derivative of gradient . state by a central difference.
func (a *analysis) differenceState(parameter int, gradient []float64) (derivative float64, err error) {
	step := 1e-5 * a.values[parameter]
	for _, h := range []float64{step, -step} {
		moved, err := numeric.R0(a.ctx, steady.WithValue(a.Model, parameter, a.values[parameter]+h))
		if err != nil {
			return 0, err
		}
		derivative += floats.Dot(gradient, moved.State) / (2 * h)
	}
	return derivative, nil
}
