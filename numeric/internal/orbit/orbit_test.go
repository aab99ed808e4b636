package orbit

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

// x is logistic, y decays, and w grows at the rate x while it is rare.
func flow(t *testing.T) (*dsl.Model, *Flow) {
	m, diagnostics := parser.Parse("m.epi", []byte("compartments x, w, y\nparam r = 2\nx' = r*x*(1 - x) - x*w\nw' = 900*x*w\ny' = -y\nevery 1: w = w/2, y = 3*y"))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics)
	}
	return m, NewFlow(m, Chart{Size: 3, Present: []int{0, 2}, Units: []float64{Logarithm, 10}}, 0)
}

func TestAMapAndItsDerivatives(t *testing.T) {
	m, f := flow(t)
	z := f.Encode([]float64{0.5, 0, 4})
	end, derivatives := f.Map(t.Context(), m.Values(), z, Span{To: 1})
	x := 1 / (1 + math.Exp(-2))
	if got := f.State(end); !floats.EqualApprox(got, []float64{x, 0, 12 / math.E}, 1e-8) {
		t.Errorf("the end is %v", got)
	}
	if got := derivatives.RawMatrix().Data; !floats.EqualApprox(got, []float64{2 * (1 - x), 0, 1 - x, 0, 3 / math.E, 0}, 1e-8) {
		t.Errorf("the derivatives are %v", got)
	}
	if _, got := f.Carry(t.Context(), m.Values(), z, []float64{1, 2}, Span{To: 1}); !floats.EqualApprox(got, []float64{2 * (1 - x), 6 / math.E}, 1e-8) {
		t.Errorf("the change is %v", got)
	}
}

func TestGrowthBeyondTheLargestNumber(t *testing.T) {
	m, f := flow(t)
	got := f.Invasion([]int{1}, m.Rates()[1:2]).Growth(t.Context(), m.Values(), f.Encode([]float64{1, 0, 0}), Span{To: 2})
	if want := 1800 - 2*math.Ln2; math.Abs(got-want) > 1e-8 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestASpentBudgetStopsAFlow(t *testing.T) {
	m, f := flow(t)
	f.Budget = &Budget{Left: 1}
	run := func() []float64 { return f.Run(t.Context(), m.Values(), []float64{-1, 1}, Span{To: 1}, nil) }
	if first, second := run(), run(); first == nil || second != nil || !errors.Is(f.Failure, ErrBudget) {
		t.Errorf("got %v, then %v and %v", first, second, f.Failure)
	}
}
