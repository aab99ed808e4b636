package sensitivity_test

import (
	"errors"
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/parser"
)

func TestSolvingForR0(t *testing.T) {
	for _, c := range []struct {
		rate, declared string
		target, want   float64
		others         int
	}{
		{"x", "x = 0.3", 2.5, 7.5, 0},
		{"x", "x", 1.0 / 9, 1.0 / 3, 0},
		{"x", "x = 1", 1e9, 3e9, 0},
		{"x^2", "x = 1", 2, math.Sqrt(6), 0},
		{"6*(1 - x)", "x = 0.5 in [0, 1]", 2, 0, 0},
		{"x*(10 - x)", "x = 6 in (0, 10)", 7, 7, 1},
		{"3*exp(x)", "x = 1 in (-inf, inf)", 0.5, -math.Ln2, 0},
		{"9/(1 + 1e6*(x - 2.7)^2)", "x = 1", 1.5, 2.699, 1},
		{"(1 + 8*exp(-((x - 25)/0.1)^2))", "x = 10", 5.0 / 3, 25 - 0.1*math.Sqrt(math.Ln2), 1},
		{"x/(1 + x)", "x = 1", 2, math.NaN(), 0},
		{"if(x < 2, 1, 9)", "x = 1", 2, math.NaN(), 0},
	} {
		m, diagnostics := parser.Parse("m.epi", []byte("compartments S, I\nparam "+c.declared+"\nS => I : "+c.rate+"*S*I\nI -> S : 3*I\ninit S = 1"))
		if m == nil {
			t.Fatal(diagnostics)
		}
		changes, others, err := sensitivity.SolveR0(t.Context(), m, []int{0}, c.target)
		switch {
		case math.IsNaN(c.want):
			if !errors.Is(err, sensitivity.ErrOutOfReach) {
				t.Errorf("%s: %v, %v", c.rate, changes, err)
			}
		case err != nil:
			t.Errorf("%s: %v", c.rate, err)
		case math.Abs(changes[0].Value.Eval(dsl.Point{})-c.want) > 1e-11*math.Abs(c.want) || len(others) != c.others:
			t.Errorf("%s: x = %s and %v, want %g", c.rate, changes[0].Value, others, c.want)
		}
	}
}
