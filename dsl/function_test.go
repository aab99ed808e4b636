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

// A function has a trait exactly if its values show it, so that a new one cannot leave any out.
func TestTraitsAgreeWithValues(t *testing.T) {
	for trait, holds := range map[dsl.Trait]func(f func(float64) float64, x float64) bool{
		dsl.AlwaysPositive: func(f func(float64) float64, x float64) bool { return f(x) > 0 },
		dsl.NeverNegative:  func(f func(float64) float64, x float64) bool { return !(f(x) < 0) },
		dsl.KeepsSign:      func(f func(float64) float64, x float64) bool { return f(x)*x > 0 || x == 0 && f(x) == 0 },
		dsl.Periodic:       func(f func(float64) float64, x float64) bool { return math.Abs(f(x+2*math.Pi)-f(x)) < 1e-9 },
		dsl.SmoothAtZero:   func(f func(float64) float64, _ float64) bool { return math.Abs(f(1e-6)+f(-1e-6)-2*f(0)) < 1e-9 },
		dsl.Stepwise:       func(f func(float64) float64, x float64) bool { return f(x) == math.Floor(x) || f(x) == math.Ceil(x) },
	} {
		for _, name := range dsl.FunctionNames() {
			everywhere := true
			for k := -40.0; k <= 40; k++ {
				everywhere = everywhere && holds(dsl.Function(name), k/8)
			}
			unclaimed := name == "acos" && trait == dsl.NeverNegative // true, but no rule relies on it
			if listed := dsl.Call(name, dsl.Int(1)).Calls(trait); listed != (everywhere && !unclaimed) {
				t.Errorf("%s: trait %05b is listed: %t, but holds: %t", name, trait, listed, everywhere)
			}
		}
	}
	if dsl.Symbol("exp").Calls(dsl.AlwaysPositive) || dsl.Call("min", dsl.Int(1), dsl.Int(2)).Calls(dsl.AlwaysPositive) {
		t.Error("only a call of a function of one argument has traits")
	}
}
