package numeric

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

func analyzeFile(t *testing.T, path string) *Analysis {
	t.Helper()
	m, err := parser.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	a, err := Analyze(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// scattered is the model with each value up to 30 times larger or smaller, or
// nil if that goes against what its formulas presume.
func scattered(m *dsl.Model, random *rand.Rand) *dsl.Model {
	ranged, _ := withShares(m)
	var changes []dsl.Assignment
	for i, value := range m.Values() {
		value *= math.Pow(30, 2*random.Float64()-1)
		if !ranged.Parameters[i].Range.Admits(value) {
			value = random.Float64()
		}
		if !ranged.Parameters[i].Range.Admits(value) {
			return nil
		}
		changes = append(changes, dsl.Assignment{Target: m.Parameter(i), Value: constant(float64(float32(value)))})
	}
	if moved := ranged.With(changes...); moved.Unmet() == nil {
		return moved
	}
	return nil
}

// The conditions of a form must hold just where its coordinates are positive,
// and the forms that exist must be as many as root isolation finds.
func TestFormsExistJustWhereTheySay(t *testing.T) {
	paths, _ := filepath.Glob("testdata/forms/*.epi")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			a, random := analyzeFile(t, path), rand.New(rand.NewPCG(5, 5))
			countable := a.FormsComplete && !slices.ContainsFunc(a.Forms, func(f Form) bool { return f.State == nil })
			for draw := range 400 {
				m := scattered(a.Model, random)
				if m == nil {
					continue
				}
				eval, existing := dsl.Point{Parameters: m.Values()}.Evaluator(), 0
				for _, form := range a.Forms {
					if form.State == nil {
						continue
					}
					is := !slices.ContainsFunc(form.State, func(level *dsl.Expr) bool { return !level.IsInt(0) && !(eval(level) > 0) })
					if said := !slices.ContainsFunc(form.Conditions, func(c *dsl.Expr) bool { return eval(c) == 0 }); said != is {
						t.Fatalf("at %v, %v is %v but the state %v is positive: %v", m.Values(), form.Conditions, said, form.State, is)
					} else if is {
						existing++
					}
				}
				if countable && draw%40 == 0 {
					if numbers, err := Solve(t.Context(), m); err != nil || len(numbers.Equilibria) != existing {
						t.Fatalf("at %v, %d forms exist, but there are %+v (%v)", m.Values(), existing, numbers, err)
					}
				}
			}
		})
	}
}

func TestFormsReadAsInAPaper(t *testing.T) {
	for name, wanted := range map[string][]string{
		"hepatitis-b":     {"[[] [R0 > 1 k4 > mu*omega*nu]]", "R0 = beta*sigma*(k4 + eps*g1*q - mu*omega*nu)*S0/(k2*k3*(k4 - mu*omega*nu))"},
		"dengue-aquatic":  {"[[phi*etaA > mum*k2] [R0 > 1] []]", "Am* = Am0"},
		"resistance":      {"[[] [R2 > 1] [R1 > 1 R1 > R2]]"},
		"antibody":        {"R0 > 1 + beta*h/(d*g)"},
		"zika":            {"[[] [R0 > 1]]", "G = K11 + K13*K31"},
		"immune-source":   {"[[] [R0 > 1]]"},
		"west-nile":       {"R0 < 1 A1 < 0 A1^2 > 4*A2*A0 p < 1", "A0 = (1 - p)*"},
		"monkeypox":       {"[[] [R1 > 1] [R2 > 1]]"},
		"logistic-cells":  {"[[] [R0 > 1]]"},
		"logistic-people": {"A2 = r^2*(beta - al)"},
		"three-routes":    {"[[] [R0 > 1]]", "presume c < 1, e < 1, p + q < 1,"},
		"seair-waning":    {"[[] [R0 > 1]]", "E* = lambda**S*/k1", " + p*sigma*k3*k4*(gA + k5) + k2*k3*k4*k5)"},
	} {
		a := analyzeFile(t, "testdata/forms/"+name+".epi")
		formulas, conditions := []*dsl.Expr{a.NextGeneration.R0}, [][]*dsl.Expr{}
		for _, form := range a.Forms {
			formulas, conditions = append(formulas, form.State...), append(conditions, form.Conditions)
		}
		text := fmt.Sprintln(conditions, a.Warnings)
		for _, definition := range dsl.Definitions(formulas...) {
			text += fmt.Sprintln(definition.Name, "=", definition.Args[0])
		}
		for _, want := range wanted {
			if !strings.Contains(text, want) || !a.FormsComplete {
				t.Errorf("%s (complete: %v) lacks %s in\n%s", name, a.FormsComplete, want, text)
			}
		}
	}
}

func TestNothingIsPresumedAgainstTheFile(t *testing.T) {
	for declared, want := range map[string]string{
		"p = 0.5, q = 0.2":                  "[p + q < 1]",
		"p, q":                              "[p + q < 1]",
		"p = 0.9, q = 0.2":                  "[]",
		"p = 0.5, q = 0.2\nassume p+q <= 1": "[p < 1 q < 1]",
	} {
		m, mistakes := parser.Parse("test.epi", []byte("compartments S, I\nS' = 1 - S*I - S\nI' = (1 - p - q)*S*I - I\nparam "+declared))
		if m == nil {
			t.Fatal(mistakes)
		}
		if _, presumed := withShares(m); fmt.Sprint(presumed) != want {
			t.Errorf("%s: presumed %v, want %s", declared, presumed, want)
		}
	}
}
