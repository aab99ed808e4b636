package phase

import (
	"math"
	"slices"
	"testing"

	"github.com/epi-lang/epi/parser"
)

func TestTheRestIsConservedOrAtRest(t *testing.T) {
	m, mistakes := parser.Parse("m.epi", []byte(`compartments S, E, I, R
S -> E : 0.001*S*I
E -> I : 0.5*E
I -> R : 0.2*I
R -> S : 0.05*R
init S = 990, I = 10`))
	if m == nil {
		t.Fatal(mistakes)
	}
	p := NewPlane(t.Context(), m, m.Compartment(0), m.Compartment(2))
	// By hand: E = 0.001*500*100/0.5 = 100, and the total leaves R = 300.
	if got := p.Rates(500, 100); math.Abs(got[0]+35) > 1e-9 || math.Abs(got[1]-30) > 1e-9 || !slices.Equal(p.Resting(), []int{1}) {
		t.Errorf("got the rates %v, with %v at rest", got, p.Resting())
	}
	if got := p.Rates(900, 500); !math.IsNaN(got[0]) {
		t.Errorf("got %v where R is negative", got)
	}
	if got := p.Lift(500, 100); !slices.Equal(got, []float64{500, 0, 100, 400}) {
		t.Errorf("got %v", got)
	}
}
