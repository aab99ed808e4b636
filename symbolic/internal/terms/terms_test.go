package terms_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

func parse(t *testing.T, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatalf("%s\n%v", source, diagnostics)
	}
	return m
}

func infer(m *dsl.Model) (terms.Split, error) {
	return terms.Infer(m, func() []terms.Term { return terms.Decompose(m) }, m.Network)
}

func TestTermsAddUpToTheRates(t *testing.T) {
	for _, name := range models.Names() {
		source, _ := models.Source(name)
		m := parse(t, string(source))
		at := dsl.Point{Parameters: terms.Scattered(m, 1)}
		for i := range m.Compartments {
			at.State = append(at.State, 1+math.Sqrt(float64(i)))
		}
		sums, sizes := make([]float64, len(at.State)), make([]float64, len(at.State))
		for _, term := range terms.Decompose(m) {
			if term.Coefficient.Contains(dsl.OpCompartment) {
				t.Errorf("%s: the coefficient %v holds a compartment", name, term.Coefficient)
			}
			value := term.Coefficient.Eval(at) * term.State.Eval(at)
			sums[term.Compartment] += value
			sizes[term.Compartment] += math.Abs(value)
		}
		for i, c := range m.Compartments {
			if want := c.Rate.Eval(at); math.Abs(sums[i]-want) > 1e-12*sizes[i] {
				t.Errorf("%s: the terms of %s give %v, not %v", name, c.Name, sums[i], want)
			}
		}
	}
}

const names = "param b, c, g, k, p in (0, 1)\n"

func TestInferredSplits(t *testing.T) {
	for name, c := range map[string]struct{ source, want string }{
		"a latent stage":                {"compartments S, E, I\nS' = -b*S*I\nE' = b*S*I - k*E\nI' = k*E - g*I", "E: b*S*I; I: 0"},
		"a saturating force":            {"compartments S, I\nS' = -b*S*(1 - exp(-I))\nI' = b*S*(1 - exp(-I)) - g*I", "I: b*S*(1 - exp(-I))"},
		"a reservoir":                   {"compartments S, I, W\nS' = -b*S*W\nI' = b*S*W - g*I\nW' = k*I - c*W", "I: b*S*W; W: 0"},
		"immune cells are not infected": {"compartments T, I, Z\nT' = k - b*T*I\nI' = b*T*I - g*I - p*I*Z\nZ' = c*I*Z - k*Z", "I: b*T*I"},
		"a dead-end host":               {"compartments S, I, H, J\nS' = -b*S*I\nI' = b*S*I - g*I\nH' = -c*H*I\nJ' = c*H*I - k*J", "I: b*S*I; J: c*H*I"},
		"marks win":                     {"compartments S, I\nS' = -b*S*I\nI' = new(b*S*I + p*I) - g*I", "I: b*S*I + p*I"},
		"rates in time":                 {"compartments S, I\nS' = -b*(2 + cos(t))*S*I\nI' = b*(2 + cos(t))*S*I - g*I", "I: b*(2 + cos(t))*S*I"},
	} {
		m := parse(t, names+c.source)
		split, err := infer(m)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var got []string
		for k, i := range split.Infected {
			got = append(got, fmt.Sprintf("%s: %v", m.Compartments[i].Name, split.New[k]))
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: got %v, want %s", name, got, c.want)
		}
	}
}

func TestASplitThatCannotBeMadeShowsTheLineToAdd(t *testing.T) {
	for source, want := range map[string]string{
		"compartments x, I\nx' = b - c*x\nI' = k*x - g*I":          `"infected I"`,
		"compartments S, I\ninfected I\nS' = -b*S\nI' = b*S - g*I": "S => I",
	} {
		if _, err := infer(parse(t, names+source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v", source, err)
		}
	}
}

func TestTheInfectedAreHandedBackInProportion(t *testing.T) {
	m := parse(t, names+"compartments S, V, E, I, R\nS -> E : b*S*I\nV -> E : c*V*I\nE -> I : k*E\nI -> R : g*I\ninit S = 30, V = 10, E = 4, I = 8, R = 5")
	var got []float64
	for _, level := range terms.HandedBack(m, m.Transfers(), []int{2, 3}) {
		got = append(got, level.Eval(dsl.Point{}))
	}
	if !slices.Equal(got, []float64{39, 13, 0, 0, 5}) {
		t.Error(got)
	}
}

func TestDrawnParametersAreAdmissible(t *testing.T) {
	m := parse(t, "compartments x\nparam a = 2, b, p = 0 in [0, 1], q in (3, 4)\nassume b > 2*a\nx' = a*b*p*q - x")
	if terms.Reference(m)[0] != 2 {
		t.Error("a value inside its range was not kept")
	}
	for seed := range uint64(20) {
		for _, v := range [][]float64{terms.Reference(m), terms.Scattered(m, seed)} {
			if !(v[0] > 0 && v[1] > 2*v[0] && v[2] > 0 && v[2] < 1 && v[3] > 3 && v[3] < 4) {
				t.Errorf("seed %d: %v", seed, v)
			}
		}
	}
}
