package numeric_test

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/opinion"
)

func TestTheSecondEvaluatorKnowsEveryFunction(t *testing.T) {
	const x = 0.3
	for _, name := range dsl.FunctionNames() {
		program, err := opinion.Compile(dsl.Call(name, dsl.Node(dsl.OpTime)))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got, err := program.Eval(func(*dsl.Expr) float64 { return x })
		if want := dsl.Function(name)(x); err != nil || !(math.Abs(got-want) < 1e-15) {
			t.Errorf("%s(%g) = %g, %v, want %g", name, x, got, err, want)
		}
	}
}

// Interval arithmetic takes a function for monotone unless it has a rule for it.
func TestIntervalsEncloseEveryFunction(t *testing.T) {
	const rounding = 1e-12
	for _, name := range dsl.FunctionNames() {
		machine, bounds := kernel.Compile([]*dsl.Expr{dsl.Call(name, dsl.Node(dsl.OpTime))}).Machine(nil), make([]kernel.Interval, 1)
		for low := -4.05; low < 4; low += 0.25 {
			for _, width := range []float64{0.3, 1.7, 7} {
				machine.Enclose(kernel.Interval{Low: low, High: low + width}, nil, bounds)
				for k := 1.0; k < 16; k++ {
					x := low + width*k/16
					if y := dsl.Function(name)(x); y < bounds[0].Low-rounding || y > bounds[0].High+rounding {
						t.Fatalf("%s(%g) = %g, outside %v for [%g, %g]", name, x, y, bounds[0], low, low+width)
					}
				}
			}
		}
	}
}
