package algebra

import (
	"testing"

	"github.com/epi-lang/epi/parser"
)

func TestSignUsesRangesAndAssumptions(t *testing.T) {
	m, mistakes := parser.Parse("test.epi", []byte(`compartments S
param p = 0.5 in (0, 1), z = 1 in (-inf, inf), n = -1 in (-inf, 0), big = 3 in (2, inf)
param r = 2, a = 1
assume r > a
let k = r + a
S' = p*z*n*big*k*S`))
	if m == nil {
		t.Fatal(mistakes)
	}
	for formula, want := range map[string]int{
		"1 - p": 1, "p - p^2": 1, "p - 1": -1, "2*p - 1": 0, "1 - a": 0,
		"z": 0, "z^2": 0, "n": -1, "n^2 - n": 1, "big - 2": 1, "big - 3": 0, "big - p": 1,
		"r - a": 1, "r - p*a": 1, "r - 2*a": 0, "k - 2*a": 1, "k - 3*a": 0, "(a - r)/(1 - p)": -1,
		"S*(1 - p) + a": 1, "S - a": 0, "exp(-z)": 1, "log(1 + a)": 1, "log(a)": 0,
	} {
		e, err := parser.Expression(m, formula)
		if err != nil {
			t.Fatal(err)
		}
		space := NewSpace(t.Context(), m)
		reader := space.NewReader()
		reader.Brackets = true
		if f, _ := reader.Frac(e); space.SignOf(f) != want {
			t.Errorf("the sign of %s is %d, want %d", formula, space.SignOf(f), want)
		}
	}
}

func TestADifferenceHasNoMinusInFront(t *testing.T) {
	m, _ := parser.Parse("test.epi", []byte("compartments x, y\nparam a = 1, b = 2\nx' = a*y\ny' = b*x"))
	for formula, want := range map[string]string{"-(x + y - 1)": "1 - x - y", "-(b - a)": "a - b", "-a - b": "-(a + b)"} {
		e, _ := parser.Expression(m, formula)
		space := NewSpace(t.Context(), m)
		if f, _ := space.Frac(e); space.NewWriter().Write(f).String() != want {
			t.Errorf("%s is written %s, want %s", formula, space.NewWriter().Write(f), want)
		}
	}
}
