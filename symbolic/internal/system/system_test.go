package system_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

const names = "param L, b, c, g, k, m\n"

// read gives the system, and the values of the model's lets, which hold the answers worked by hand.
func read(t *testing.T, source string) (*system.System, func(name string) poly.Frac) {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(names+source))
	if m == nil {
		t.Fatal(diagnostics)
	}
	decomposed := terms.Decompose(m)
	split, _ := terms.Infer(m, func() []terms.Term { return decomposed }, m.Network)
	s, err := system.New(algebra.NewSpace(t.Context(), m), decomposed, split, func(m *dsl.Model) []*dsl.Expr {
		return terms.HandedBack(m, m.Transfers(), split.Infected)
	})
	if err != nil {
		t.Fatal(err)
	}
	return s, func(name string) poly.Frac {
		value, _ := s.Space.Frac(m.Lookup(name))
		return value
	}
}

const seir = `compartments S, E, I
S' = L - b*S*I - m*S
E' = b*S*I - (k + m)*E
I' = k*E - g*I
let gain = b*S*k/((k + m)*g)
let Sstar = (k + m)*g/(b*k)
let Istar = (L/Sstar - m)/b
`

func TestTheNextGenerationMatrixOfSEIR(t *testing.T) {
	s, value := read(t, seir)
	f, v, err := s.Transmission(s.Reader(s.Split.Infected))
	if err != nil {
		t.Fatal(err)
	}
	inverse, err := s.Inverse(v)
	if err != nil {
		t.Fatal(err)
	}
	if k := system.Product(f, inverse); !k[0][0].Equal(value("gain")) || !k[1][0].IsZero() || !k[1][1].IsZero() {
		t.Error(k)
	}
	if shown, err := s.Hypotheses(f, v, inverse, s.Space.SignOf); !shown || err != nil {
		t.Error(shown, err)
	}
}

func TestEachHypothesisIsChecked(t *testing.T) {
	for equations, want := range map[string]string{
		"E' = new(b*S*E - c*S*I) - k*E\nI' = k*E - g*I": "negative entry",
		"E' = new(b*S*I) - k*E - c*I\nI' = k*E - g*I":   "drains",
		"E' = new(b*S*I) - k*E\nI' = k*E + g*I":         "grows even",
		"E' = new(b*S*I) - k*E\nI' = k*E":               "singular",
	} {
		s, _ := read(t, "compartments S, E, I\ninfected E, I\nS' = L - m*S\n"+equations)
		f, v, _ := s.Transmission(s.Reader(s.Split.Infected))
		inverse, err := s.Inverse(v)
		if err == nil {
			_, err = s.Hypotheses(f, v, inverse, s.Space.SignOf)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, not %q", equations, err, want)
		}
	}
}

func TestTheEndemicStateOfSEIR(t *testing.T) {
	s, value := read(t, seir)
	face, rational := s.Solve(nil, nil)
	if !rational || len(face.Branches) != 1 {
		t.Fatal(face)
	}
	if levels := face.Branches[0].Values; !levels[0].Equal(value("Sstar")) || !levels[2].Equal(value("Istar")) {
		t.Error(levels)
	}
}

func TestFacesOfTwoStrains(t *testing.T) {
	s, _ := read(t, "compartments S, I, J\nS' = L - b*S*I - c*S*J - m*S\nI' = b*S*I - g*I\nJ' = c*S*J - k*J")
	if got := fmt.Sprint(s.Faces(nil, true), s.Faces(nil, false)); got != "[[] [2] [1]] [[1 2]]" {
		t.Error(got)
	}
}

func TestConservedTotals(t *testing.T) {
	s, value := read(t, "compartments S, I, R, W\nS -> I : b*S*I\nI -> R : g*I\nW' = L - m*W\nlet N = S + I + R\ninit S = 9, I = 1")
	if len(s.Totals) != 1 || !s.Totals[0].Sum.Equal(value("N")) || s.Totals[0].Name.Eval(dsl.Point{}) != 10 || s.Totals[0].Eliminated != 2 {
		t.Fatal(s.Totals)
	}
	if totals, family, err := s.DiseaseFreeTotals(); err != nil || !family || len(totals) != 2 || !totals[0].Initial.Equal(s.Space.Int(10)) {
		t.Error(totals, family, err)
	}
}

func TestImportedCasesLeaveNoDiseaseFreeState(t *testing.T) {
	s, _ := read(t, "compartments S, I\nS' = L - b*S*I - m*S\nI' = c + b*S*I - g*I")
	if _, _, err := s.DiseaseFreeTotals(); err == nil || !strings.Contains(err.Error(), "I gains c") {
		t.Error(err)
	}
}
