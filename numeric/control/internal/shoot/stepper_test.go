package shoot

import (
	"math"
	"slices"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

func TestDerivativesOfAStepMatchDifferences(t *testing.T) {
	x, y, u := ode.State(0), ode.State(1), ode.State(2)
	s := newStepper(compile(Problem{
		Rates: []*dsl.Expr{dsl.Mul(x, y, dsl.Call("exp", u)), dsl.Sub(dsl.Call("sin", dsl.Add(x, &dsl.Expr{Op: dsl.OpTime})), dsl.Mul(u, y))},
		Low:   []float64{0}, High: []float64{1}, Cost: dsl.Mul(x, y, y), Breaks: []Break{{Time: 1}},
	}))
	p := step{s.machine(s.rates), pair, 0.2, 0.3, []float64{0.5}}
	expand := func(from []float64) (float64, expansion) {
		value, end := newExpansion(3, 3), slices.Clone(s.take(p, from))
		s.include(value, s.objective, 0, end, 1, 0)
		s.pullBack(p, from, value)
		return s.evaluate(s.objective, 0, end), value
	}
	const h = 1e-5
	from := []float64{0.7, 1.3, 0.4}
	_, at := expand(from)
	for i := range from {
		up, down := slices.Clone(from), slices.Clone(from)
		up[i], down[i] = up[i]+h, down[i]-h
		high, above := expand(up)
		low, below := expand(down)
		if got, want := *at.gradient(i), (high-low)/(2*h); math.Abs(got-want) > 1e-7 {
			t.Errorf("slope %d is %g, and should be %g", i, got, want)
		}
		for j := range from {
			if got, want := at.row(i)[j], (*above.gradient(j)-*below.gradient(j))/(2*h); math.Abs(got-want) > 1e-7 {
				t.Errorf("curvature %d, %d is %g, and should be %g", i, j, got, want)
			}
		}
	}
}
