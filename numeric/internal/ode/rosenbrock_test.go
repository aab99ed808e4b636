package ode

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

// The solution is x = 1/(2 + sin t) and y = exp(sin t), by rates that are not linear, are coupled and read the time.
func TestStiffStepsHaveTheirOrders(t *testing.T) {
	x, y, wave := State(0), State(1), dsl.Call("cos", &dsl.Expr{Op: dsl.OpTime})
	system := Problem{Rates: []*dsl.Expr{dsl.Neg(dsl.Mul(wave, x, x)), dsl.Mul(wave, x, y, dsl.Add(dsl.Int(2), dsl.Call("log", y)))}}.Compile()
	exact := func(t float64) []float64 { return []float64{1 / (2 + math.Sin(t)), math.Exp(math.Sin(t))} }
	const from = 0.3
	errors := func(h float64) (end, inside, estimate float64) {
		s := system.Solver(Options{From: from, Until: 1, RelTol: 1e-8, Method: "stiff"})
		if err := s.begin(nil, exact(from)); err != nil {
			t.Fatal(err)
		}
		s.step.End = from + h
		s.method.attempt(h)
		s.step.prepare()
		return s.step.To[1] - exact(from + h)[1], s.step.component(1, 0.3) - exact(from + 0.3*h)[1], s.estimate[1]
	}
	end, inside, estimate := errors(0.04)
	halfEnd, halfInside, halfEstimate := errors(0.02)
	for what, order := range map[string]float64{
		"step": math.Log2(end/halfEnd) - 1, "interpolant": math.Log2(inside / halfInside), "estimate": math.Log2(estimate / halfEstimate),
	} {
		if !(math.Abs(order-float64(Rodas.Order)) < 0.4) {
			t.Errorf("the error of the %s has order %.2f", what, order)
		}
	}
}
