package roots

import (
	"math"
	"math/big"
	"testing"

	"github.com/epi-lang/epi/parser"
)

func TestExpAndLogHoldKnownDigits(t *testing.T) {
	holds := func(x Interval, digits string) bool {
		value, _ := new(big.Rat).SetString(digits)
		return x.sub(Around(value, newtonBits)).magnitude() < -125
	}
	e, _ := whole(1, newtonBits).exp()
	log2, _ := whole(2, newtonBits).log()
	if !holds(e, "2.7182818284590452353602874713526624977572") || !holds(log2, "0.6931471805599453094172321214581765680755") {
		t.Errorf("e is %v and log 2 is %v", e.low, log2.low)
	}
	for _, x := range []int64{-300, -1, 7, 250} {
		y, _ := whole(x, newtonBits).exp()
		back, ok := y.log()
		if _, settled := back.sub(whole(x, newtonBits)).Sign(); !ok || settled {
			t.Errorf("log(exp(%d)) is [%v, %v]", x, back.low, back.high)
		}
	}
}

func TestOnlyTrueEquilibriaAreEnclosed(t *testing.T) {
	const omega = 0.5671432904097838 // x = exp(-x)
	for _, c := range []struct {
		x, y   string
		guess  []float64
		want   float64 // NaN for none
		growth int
	}{
		{"exp(-x) - x", "-y", []float64{0.567, 0}, omega, -1},
		{"x + log(x)", "-y", []float64{0.567, 0}, omega, 1},
		{"min(x, 1) - x^2/4", "x*y - y^2", []float64{2.001, 2}, 2, -1},
		{"if(x < 1, 1, sqrt(x)) - 2", "y*(tanh(x) - 1)", []float64{4.001, 0}, 4, 1},
		{"1 - x", "y*(2*x - 1)", []float64{1, 0}, 1, 1},
		{"(x - 1)^2 + 1e-20", "-y", []float64{1.00000001, 0}, math.NaN(), 0},
		{"1 - x", "1e-30*x - y", []float64{1, 0}, math.NaN(), 0},
		{"min(x, 1) - x^2", "-y", []float64{1, 0}, math.NaN(), 0},
		{"-1e-9 - x", "-y", []float64{1e-9, 0}, math.NaN(), 0},
		{"1 - x", "sqrt(y) - y", []float64{1, 0}, math.NaN(), 0},
	} {
		m, diagnostics := parser.Parse("test.epi", []byte("compartments x, y\nx' = "+c.x+"\ny' = "+c.y))
		if diagnostics.HasErrors() {
			t.Fatal(diagnostics)
		}
		switch rest := Enclose(m.Rates(), nil, nil, c.guess); {
		case (rest == nil) != math.IsNaN(c.want):
			t.Errorf("%s, %s: %v", c.x, c.y, rest)
		case rest != nil && (math.Abs(rest.State[0]-c.want) > 1e-15 || rest.Growth(nil) != c.growth):
			t.Errorf("%s, %s: it is at %v, with growth %d", c.x, c.y, rest.State, rest.Growth(nil))
		}
	}
}
