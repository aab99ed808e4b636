package sensitivity

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"gonum.org/v1/gonum/mat"
)

// sums are derivatives being added up, with the size of their terms, to tell a zero from rounding.
type sums struct{ values, sizes []float64 }

func newSums(n int) sums { return sums{make([]float64, n), make([]float64, n)} }

func (s sums) add(i int, term float64) {
	s.values[i] += term
	s.sizes[i] += math.Abs(term)
}

// elasticities scales the derivatives of a quantity with that value.
func (s sums) elasticities(parameters []float64, value float64) []float64 {
	result := make([]float64, len(s.values))
	for i, derivative := range s.values {
		e := derivative * parameters[i] / value
		if rounding := math.Abs(derivative) <= 1e-13*s.sizes[i] || math.Abs(e) < 1e-13; !rounding && parameters[i] != 0 {
			result[i] = e
		}
	}
	return result
}

// field has derivatives by every parameter. It takes the totals from a state written in parameters, if one is given.
func (a *analysis) field(reference []*dsl.Expr) *steady.Field {
	var starts []dsl.Assignment
	totals := slices.Clone(a.totals)
	for i := 0; i < len(totals) && reference != nil; i++ {
		totals[i].Value = nil
	}
	for i, level := range reference {
		starts = append(starts, dsl.Assignment{Target: a.Model.Compartment(i), Value: level})
	}
	return steady.NewField(a.Model.With(starts...), totals...).Compile(lists.UpTo(len(a.values))...)
}

// response is how an equilibrium, at which its system was last evaluated, follows the parameters.
type response struct {
	system *steady.Field
	face   *steady.Face
	solver *dense.Solver
}

// newResponse is nil where the equilibrium is singular.
func newResponse(system *steady.Field, face *steady.Face) *response {
	n := len(face.Unknowns)
	if n == 0 {
		return nil
	}
	jacobian := mat.NewDense(n, n, nil)
	face.Fill(jacobian)
	solver := dense.NewSolver(jacobian)
	if solver == nil {
		return nil
	}
	return &response{system, face, solver}
}

// add accounts for the change, through the state, of a quantity that has that gradient in the state.
func (r *response) add(derivatives sums, gradient []float64) {
	adjoint := r.solver.SolveTransposed(lists.Pick(gradient, r.face.Unknowns))
	for _, e := range r.system.ByParameter {
		if k := r.face.Row(e.Row); k >= 0 && adjoint[k] != 0 {
			derivatives.add(e.Column, -adjoint[k]*e.Value)
		}
	}
}
