package newton

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func scalar(f, slope func(float64) float64) Equations {
	return func(z []float64) ([]float64, *mat.Dense) {
		return []float64{f(z[0])}, mat.NewDense(1, 1, []float64{slope(z[0])})
	}
}

func TestSolvesEquationsOfVeryDifferentScales(t *testing.T) {
	z := []float64{1, 1}
	solved := Method{Steps: 12, Tolerance: 1e-12}.Solve(func(z []float64) ([]float64, *mat.Dense) {
		return []float64{1e20 * (z[0]*z[0] + z[1]*z[1] - 4), 1e-20 * (z[0] - z[1])}, mat.NewDense(2, 2, []float64{2e20 * z[0], 2e20 * z[1], 1e-20, -1e-20})
	}, z)
	if !solved || math.Abs(z[0]-math.Sqrt2) > 1e-15 || math.Abs(z[1]-math.Sqrt2) > 1e-15 {
		t.Errorf("got %v, %v", z, solved)
	}
}

func TestOnlyAStrideReachesFromFarAway(t *testing.T) {
	arctangent := scalar(math.Atan, func(x float64) float64 { return 1 / (1 + x*x) })
	if (Method{Steps: 60, Tolerance: 1e-12}).Solve(arctangent, []float64{20}) {
		t.Error("a method meant to start near did not give up")
	}
	if z := []float64{20}; !(Method{Steps: 60, Tolerance: 1e-12, Stride: 1}).Solve(arctangent, z) || math.Abs(z[0]) > 1e-12 {
		t.Errorf("got %v", z)
	}
}

func TestNoSolutionIsNeverAnArrival(t *testing.T) {
	for name, equations := range map[string]Equations{
		"no root":   scalar(func(x float64) float64 { return x*x + 1 }, func(x float64) float64 { return 2 * x }),
		"singular":  scalar(math.Exp, func(float64) float64 { return 0 }),
		"undefined": scalar(func(float64) float64 { return math.NaN() }, math.Exp),
		"refused":   func([]float64) ([]float64, *mat.Dense) { return nil, nil },
	} {
		if (Method{Steps: 60, Tolerance: 1e-12, Noise: 1e-6, Stride: 2}).Solve(equations, []float64{0.3}) {
			t.Errorf("%s: solved", name)
		}
	}
}

func TestRoot(t *testing.T) {
	f := func(x float64) float64 { return math.Pow(x, 15) - 2 }
	if x, ok := Root(f, 0, 9, f(0), f(9), 1e-14); !ok || math.Abs(x-math.Pow(2, 1./15)) > 1e-13 {
		t.Errorf("got %v, %v", x, ok)
	}
	if _, ok := Root(func(float64) float64 { return math.NaN() }, 0, 1, -1, 1, 1e-14); ok {
		t.Error("a root was found where there are no values")
	}
}
