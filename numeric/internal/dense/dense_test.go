package dense

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestScaleIsNotSingularity(t *testing.T) {
	s := NewSolver(mat.NewDense(2, 2, []float64{1e-30, 2e-10, 3, 4e20}))
	if got := s.Solve([]float64{3e-30, 7}); !floats.EqualApprox([]float64{got[0], 1e20 * got[1]}, []float64{1, 1}, 1e-13) {
		t.Errorf("got %v", got)
	}
	if got := s.SolveTransposed([]float64{4, 6e20}); !floats.EqualApprox(got, []float64{1e30, 1}, 1e-13) {
		t.Errorf("transposed: got %v", got)
	}
	for _, entries := range [][]float64{{1, 2, 2, 4}, {0, 1, 0, 2}, {1, math.NaN(), 0, 1}} {
		if NewSolver(mat.NewDense(2, 2, entries)) != nil {
			t.Errorf("%v was factored", entries)
		}
	}
}

func TestSpectrum(t *testing.T) {
	if got := Spectrum(mat.NewDense(3, 3, []float64{-1, 2, 0, -2, -1, 0, 0, 0, 3})); !cmplxs.EqualApprox(got, []complex128{3, -1 + 2i, -1 - 2i}, 1e-14) {
		t.Errorf("got %v", got)
	}
	if got := Spectrum(mat.NewDense(1, 1, []float64{math.Inf(1)})); got != nil {
		t.Errorf("got %v", got)
	}
}
