// Package dense is the linear algebra of small models.
package dense

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxCondition is where a scaled matrix counts as singular.
const maxCondition = 1e14

// Solver solves linear systems whose rows and columns differ greatly in scale.
type Solver struct {
	factors       mat.LU
	rows, columns []float64
}

// NewSolver factors a square matrix, which it overwrites. It returns nil if the matrix is nil, singular or not finite.
func NewSolver(a *mat.Dense) *Solver {
	if a == nil {
		return nil
	}
	n, _ := a.Dims()
	s := &Solver{rows: make([]float64, n), columns: make([]float64, n)}
	for i := range n {
		row := a.RawRowView(i)
		if s.rows[i] = floats.Norm(row, 1); !(s.rows[i] > 1e-300) || math.IsInf(s.rows[i], 0) {
			return nil
		}
		floats.Scale(1/s.rows[i], row)
		for j, x := range row {
			s.columns[j] = max(s.columns[j], math.Abs(x))
		}
	}
	if floats.Min(s.columns) == 0 {
		return nil
	}
	for i := range n {
		floats.Div(a.RawRowView(i), s.columns)
	}
	if s.factors.Factorize(a); !(s.factors.Cond() < maxCondition) {
		return nil
	}
	return s
}

// Solve is the x for which A x = b.
func (s *Solver) Solve(b []float64) []float64 { return s.solve(b, false, s.rows, s.columns) }

// SolveTransposed is the x for which x A = b.
func (s *Solver) SolveTransposed(b []float64) []float64 { return s.solve(b, true, s.columns, s.rows) }

func (s *Solver) solve(b []float64, transposed bool, before, after []float64) []float64 {
	x := mat.NewVecDense(len(b), floats.DivTo(make([]float64, len(b)), b, before))
	_ = s.factors.SolveVecTo(x, transposed, x) // its only error is the condition, checked when factoring
	floats.Div(x.RawVector().Data, after)
	return x.RawVector().Data
}

// Spectrum lists eigenvalues, rightmost first. It is nil for a matrix that is nil or has none to give.
func Spectrum(a *mat.Dense) []complex128 {
	var eigen mat.Eigen
	if a == nil || !Finite([]float64{mat.Sum(a)}) || !eigen.Factorize(a, mat.EigenNone) {
		return nil
	}
	values := eigen.Values(nil)
	SortRightmost(values)
	return values
}

// SortRightmost orders by falling real part, then by falling imaginary part.
func SortRightmost(values []complex128) {
	slices.SortStableFunc(values, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
}

// Finite reports whether every entry is a number.
func Finite(v []float64) bool {
	return !slices.ContainsFunc(v, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) })
}

// Unit is the i-th unit vector.
func Unit(length, i int) []float64 {
	e := make([]float64, length)
	e[i] = 1
	return e
}

// Along is z + distance*direction.
func Along(z, direction []float64, distance float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(z)), z, distance, direction)
}

// Difference is a - b.
func Difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// Radius is the greatest size among some eigenvalues.
func Radius(values []complex128) (largest float64) {
	for _, z := range values {
		largest = max(largest, cmplx.Abs(z))
	}
	return largest
}
