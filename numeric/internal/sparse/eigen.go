package sparse

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// IsFinite reports whether every entry is a number.
func (m Matrix) IsFinite() bool {
	_, _, found := m.Find(func(_ int, entry Entry) bool { return math.IsNaN(entry.Value) || math.IsInf(entry.Value, 0) })
	return !found
}

// Eigenvalues are those of a finite matrix, rightmost first. Taking them block by
// block keeps a repeated rate from being smeared. It is nil if QR fails.
func (m Matrix) Eigenvalues() []complex128 {
	values := []complex128{}
	for _, members := range m.Blocks() {
		own := dense.Spectrum(m.Principal(members).Dense())
		if own == nil {
			return nil
		}
		values = append(values, own...)
	}
	dense.SortRightmost(values)
	return values
}

// Perron is the dominant eigenvalue of a non-negative matrix, with its
// eigenvector, which sums to 1.
type Perron struct {
	Value    float64
	Vector   []float64
	Residual float64 // relative; 0 for a dense solution
}

// DensePerron solves a small matrix directly.
func DensePerron(m Matrix) Perron {
	_, vector := rightmost(m.Dense())
	values := m.Eigenvalues()
	if len(values) == 0 {
		return Perron{Value: math.NaN()}
	}
	return Perron{Value: math.Max(real(values[0]), 0), Vector: shares(vector)}
}

func rightmost(a *mat.Dense) (complex128, []float64) {
	n, _ := a.Dims()
	vector := make([]float64, n)
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenRight) {
		return cmplx.NaN(), vector
	}
	values := eigen.Values(nil)
	best := slices.Index(values, slices.MaxFunc(values, func(a, b complex128) int { return cmp.Compare(real(a), real(b)) }))
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for i := range vector {
		vector[i] = real(vectors.At(i, best))
	}
	return values[best], vector
}

func shares(vector []float64) []float64 {
	result := lists.Map(vector, math.Abs)
	if total := floats.Sum(result); total > 0 {
		floats.Scale(1/total, result)
	}
	return result
}

// IteratedPerron needs only products with the matrix. It restarts Arnoldi's
// method from the rightmost Ritz vector (Saad, Numerical Methods for Large
// Eigenvalue Problems, 6.2), and returns the best that it has reached.
func IteratedPerron(ctx context.Context, n int, times func([]float64) []float64) Perron {
	const (
		basisSize = 60
		restarts  = 80
		tolerance = 1e-12
	)
	result := Perron{Vector: slices.Repeat([]float64{1}, n), Residual: math.Inf(1)}
	for round := 0; round < restarts && result.Residual > tolerance && ctx.Err() == nil; round++ {
		basis, hessenberg := arnoldi(result.Vector, min(basisSize, n), times)
		value, weights := rightmost(hessenberg)
		vector := make([]float64, n)
		for k, weight := range weights {
			floats.AddScaled(vector, weight, basis[k])
		}
		image := times(vector)
		floats.AddScaled(image, -real(value), vector)
		result = Perron{Value: real(value), Vector: vector}
		if miss := floats.Norm(image, 2); miss != 0 {
			result.Residual = miss / (math.Abs(result.Value) * floats.Norm(vector, 2))
		}
	}
	result.Vector = shares(result.Vector)
	return result
}

func arnoldi(start []float64, size int, times func([]float64) []float64) ([][]float64, *mat.Dense) {
	const exhausted = 1e-14
	hessenberg := mat.NewDense(size, size, nil)
	basis := [][]float64{floats.ScaleTo(make([]float64, len(start)), 1/floats.Norm(start, 2), start)}
	for {
		k := len(basis) - 1
		next := times(basis[k])
		before := floats.Norm(next, 2)
		for range 2 { // once more, for orthogonality to rounding
			for i, earlier := range basis {
				overlap := floats.Dot(earlier, next)
				hessenberg.Set(i, k, hessenberg.At(i, k)+overlap)
				floats.AddScaled(next, -overlap, earlier)
			}
		}
		length := floats.Norm(next, 2)
		if k+1 == size || length <= exhausted*before {
			return basis, mat.DenseCopyOf(hessenberg.Slice(0, k+1, 0, k+1))
		}
		hessenberg.Set(k+1, k, length)
		floats.Scale(1/length, next)
		basis = append(basis, next)
	}
}
