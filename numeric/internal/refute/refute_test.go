package refute

import (
	"math"
	"math/big"
	"strconv"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

func parse(t *testing.T, source string) *dsl.Model {
	m, diagnostics := parser.Parse("test.epi", []byte(source))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics)
	}
	return m
}

const ranged = `
compartments x
param a = 2, b, p in [0, 1], q in (-1, 0), r in (-inf, inf)
assume a > 3*b
x' = a + p + q + r - b*x
`

func TestSamplesAreAdmissible(t *testing.T) {
	space, edges := NewSpace(parse(t, ranged)), 0
	for range 500 {
		v := space.Sample()
		if !(v[0] > 3*v[1]*(1-1e-15) && v[1] > 0 && v[2] >= 0 && v[2] <= 1 && v[3] > -1 && v[3] < 0) {
			t.Fatalf("%v is not admissible", v)
		}
		if v[2] == 0 || v[2] == 1 {
			edges++
		}
	}
	if edges == 0 {
		t.Error("no sample lies on a closed end")
	}
	// In floating point 0.9 > 3*0.3.
	if space.Admits([]float64{0.9, 0.3, 0.5, -0.5, 0}) {
		t.Error("the edge of a strict assumption is admitted")
	}
}

func TestSearchFindsAThinFarRegionAndRoundsIt(t *testing.T) {
	margin := func(v []float64) float64 { return 0.003 - math.Abs(math.Log(v[0]/v[1]/4000)) - max(0, 0.99-v[2]) }
	search := Search{
		Space: NewSpace(parse(t, ranged)),
		Score: func(p Point) float64 { return margin(p.Parameters) },
		Fails: func(m *dsl.Model) bool { return margin(m.Values()) > 0 },
	}
	values, found := search.Run(t.Context())
	if !found {
		t.Fatal("nothing was found")
	}
	for _, x := range values {
		if digits := strconv.FormatFloat(math.Abs(x), 'e', -1, 64); len(digits) > len("1.234e+00") {
			t.Errorf("%s is not short", digits)
		}
	}
	search.Fails = func(*dsl.Model) bool { return false }
	if _, found := search.Run(t.Context()); found {
		t.Error("a score alone counts as a counterexample")
	}
}

func TestInstabilityHoldsTotalsFixed(t *testing.T) {
	m := parse(t, "compartments S, I\nparam beta\nS => I : beta*S*I\nI -> S : I\ninit S = 1")
	field := NewField(m, symbolic.Derive(t.Context(), m).Conserved())
	if endemic, free := field.Instability(Point{[]float64{4}, []float64{0.25, 0.75}}), field.Instability(Point{[]float64{4}, []float64{1, 0}}); endemic != -1 || free != 1 {
		t.Errorf("got %v and %v, want -1 and 1", endemic, free)
	}
}

func TestDecimalsAreExact(t *testing.T) {
	if got := dsl.Decimal(0.1); got.Cmp(big.NewRat(1, 10)) != 0 {
		t.Errorf("0.1 is %v", got)
	}
}
