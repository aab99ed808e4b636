package dsl_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestDecimal(t *testing.T) {
	for x, want := range map[float64]*big.Rat{0.1: big.NewRat(1, 10), -2.5e-7: big.NewRat(-1, 4e6), 0: new(big.Rat)} {
		if got := dsl.Decimal(x); got.Cmp(want) != 0 {
			t.Errorf("%g is %v, want %v", x, got, want)
		}
	}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if got := dsl.Decimal(x); got != nil {
			t.Errorf("%g is %v", x, got)
		}
	}
}

func TestRound(t *testing.T) {
	for x, want := range map[float64]float64{0.30000000000000004: 0.3, -98765: -98800, 9.996e-20: 1e-19, math.Inf(1): math.Inf(1)} {
		if got := dsl.Round(x, 3); got != want {
			t.Errorf("%g is rounded to %g, want %g", x, got, want)
		}
	}
}
