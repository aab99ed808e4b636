package dsl_test

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestSlopesAgreeWithDifferences(t *testing.T) {
	for _, name := range dsl.FunctionNames() {
		for _, x := range []float64{0.2, 0.7} {
			const h = 1e-6
			f, call := dsl.Function(name), dsl.Call(name, &dsl.Expr{Op: dsl.OpTime})
			if got, want := dsl.Slope(call).Eval(dsl.Point{Time: x}), (f(x+h)-f(x-h))/(2*h); !(math.Abs(got-want) < 1e-7) {
				t.Errorf("%s'(%g) = %g, want %g", name, x, got, want)
			}
		}
	}
}
