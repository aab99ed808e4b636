package steady

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

// In bistable, the endemic states solve beta(1 + 3I)(1 - I) = 1.
const (
	bistable = "compartments S, I\nparam beta = 0.8\nS => I : beta*(1 + 3*I)*S*I\nI -> S : I\ninit S = 0.3, I = 0.7"
	births   = "compartments S, I\nparam beta = 4\n-> S : 1\nS => I : beta*S*I\nS -> : S\nI -> : 2*I\ninit S = 1, I = 0.1"
)

func prepare(t *testing.T, source string) (*dsl.Model, *Field) {
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics)
	}
	return m, NewField(m, Totals(m, symbolic.Derive(t.Context(), m))...).Compile(0)
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-10) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestSearchFindsEveryStateOfAFace(t *testing.T) {
	_, f := prepare(t, bistable)
	expect(t, "endemic", slices.Concat(f.Search(t.Context(), nil, []float64{1, 1}, 40)...), 0.5, 0.5, 5./6, 1./6)
	expect(t, "disease-free", slices.Concat(f.Search(t.Context(), []int{1}, []float64{1, 1}, 5)...), 1, 0)
	expect(t, "a face that would fill", slices.Concat(f.Search(t.Context(), []int{0}, []float64{1, 1}, 5)...))
}

func TestEveryWayLeadsToTheEndemicState(t *testing.T) {
	m, f := prepare(t, births)
	expect(t, "Follow", f.Follow(t.Context(), m.InitialState(), []int{0, 1}, 1e9), 0.5, 0.25)
	settled, _ := Settle(t.Context(), m, m.Transfers(), m.InitialState())
	expect(t, "Settle", settled, 0.5, 0.25)
	expect(t, "Nearby", f.Nearby([]float64{200}, []float64{0.5, 0.25}), 0.01, 0.495)
	expect(t, "Nearby below the threshold", f.Nearby([]float64{1}, []float64{0.5, 0.25}))
	if f.Restless([]float64{0.5, 0.25}, 1e-12) >= 0 || f.Restless([]float64{0.5, 0.2501}, 1e-12) != 0 {
		t.Error("Restless is wrong")
	}
}

func TestBothWaysOfDifferentiatingAgree(t *testing.T) {
	m, f := prepare(t, births)
	state := []float64{0.3, 0.7}
	f.Eval(m.Values(), state)
	expect(t, "compiled", f.Whole(state).Linearization().RawMatrix().Data, -3.8, -1.2, 2.8, -0.8)
	expect(t, "walked", slices.Concat(f.Jacobian(state).Rows()...), -3.8, -1.2, 2.8, -0.8)
}

func TestATotalRemovesAnEigenvalue(t *testing.T) {
	m, f := prepare(t, bistable)
	f.Eval(m.Values(), []float64{0.5, 0.5})
	face := f.Whole([]float64{0.5, 0.5})
	expect(t, "the linearization", face.Linearization().RawMatrix().Data, -0.4)
	expect(t, "a change", []float64{floats.Sum(face.Expand([]float64{1}))}, 0)
}

func TestRatesPerHeadHaveTheirOwnJacobian(t *testing.T) {
	for _, source := range []string{bistable, births} {
		_, f := prepare(t, source)
		face, z := f.Whole([]float64{1, 2}), []float64{-0.4, 0.2, 0.3}
		at := func(z []float64) ([]float64, *mat.Dense) {
			f.Eval([]float64{math.Exp(z[2])}, face.State(z))
			return face.PerHead(z, []int{0}, []float64{math.Exp(z[2])})
		}
		here, jacobian := at(z)
		for j := range z {
			moved := slices.Clone(z)
			moved[j] += 1e-7
			there, _ := at(moved)
			for i := range here {
				if got, want := jacobian.At(i, j), (there[i]-here[i])/1e-7; math.Abs(got-want) > 1e-5 {
					t.Errorf("entry %d, %d is %v, want %v", i, j, got, want)
				}
			}
		}
	}
}
