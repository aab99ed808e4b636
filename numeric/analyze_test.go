package numeric_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// loadModel reads a built-in model, one in testdata, or the text of one.
func loadModel(t *testing.T, model, set string) *dsl.Model {
	t.Helper()
	m, err := models.Load(model)
	if strings.Contains(model, "\n") {
		var mistakes dsl.Diagnostics
		m, mistakes = parser.Parse("test.epi", []byte(model))
		err = mistakes.Err()
	} else if err != nil {
		m, err = parser.ReadFile("testdata/" + model + ".epi")
	}
	if err != nil {
		t.Fatal(err)
	}
	if scenario, ok := m.InScenario(set); ok {
		return scenario
	} else if set == "" {
		return m
	}
	changes, err := parser.Assignments(m, set)
	if err != nil {
		t.Fatal(err)
	}
	return m.With(changes...)
}

func analysisOf(t *testing.T, model, set string) *numeric.Analysis {
	t.Helper()
	a, err := numeric.Analyze(t.Context(), loadModel(t, model, set))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func within(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func verdicts(a *numeric.Analysis) string {
	var words []string
	for _, e := range a.Equilibria {
		words = append(words, string(e.Kind)+" "+string(e.Stability))
	}
	return strings.Join(words, ", ")
}

func warned(a *numeric.Analysis, key string) bool {
	for _, warning := range a.Warnings {
		if warning.Key == key {
			return true
		}
	}
	return false
}

// Gunawan (2013) prints R0 and the endemic state; the determinants are SymPy's.
func TestSVEITGivesTheThesisFigures(t *testing.T) {
	a := analysisOf(t, "sveit", "")
	if !within(a.R0.Value, 3.28988805108136, 1e-14) || !a.Complete || verdicts(a) != "disease-free unstable, endemic stable" {
		t.Fatalf("R0 %v, complete %v, %s", a.R0.Value, a.Complete, verdicts(a))
	}
	endemic := a.Equilibria[1]
	for c, want := range []float64{6.59657886442657, 11.4909765646295, 2.34565731979162, 1.20282032280605, 1.9183737205838} {
		if !within(endemic.State[c], want, 1e-13) {
			t.Errorf("coordinate %d is %v, want %v", c, endemic.State[c], want)
		}
	}
	for k, want := range []float64{2.473669, 3.86483, 0.875428} {
		if !within(endemic.Hurwitz[k], want, 1e-5) {
			t.Errorf("D%d is %v, want %v", k+1, endemic.Hurwitz[k], want)
		}
	}
	if !endemic.Certified || endemic.Form == nil {
		t.Error("the endemic state is not certified, or has no form")
	}
}

func TestR0AndVerdicts(t *testing.T) {
	for _, c := range []struct {
		model, set string
		r0         float64
		verdicts   string
		complete   bool
	}{
		{"sveit", "table32", 0.34788395628941293, "disease-free stable", true},
		{"sveit", "sigma=0", 2.552567794439683, "disease-free unstable, endemic stable", true},
		{"seir-vaccination", "", 2.8968666967406165, "disease-free unstable, endemic stable", true},
		{"seir-vaccination", "table2", 3.1697867373091773e-07, "disease-free stable", true},
		{"seiv-logistic", "", 0.167989417989418, "disease-free stable, extinction unstable", true},
		{"seiv-logistic", "cycles", 186.06828193832598, "disease-free unstable, endemic unstable, extinction unstable", true},
		{"svir-immigration", "", 32.0 / 9, "disease-free unstable, endemic stable", true},
		{"seir-infectious-stages", "", 2.246376811594203, "disease-free unstable, endemic stable", true},
		{"host-vector", "", 1.8513757361859673, "disease-free unstable, endemic stable", true},
		{"sis-imperfect-vaccine", "", 0.9611687812379854, "disease-free stable, endemic stable, endemic unstable", true},
		{"two-strain", "", 5, "disease-free unstable, endemic unstable, endemic stable, endemic unstable", true},
		{"sir", "", 3, "disease-free unstable", false},
		{"sir", "beta=0.05", 0.5, "disease-free non-hyperbolic", false},
		{"seir", "mu=0", 5, "disease-free unstable", false},
		{"sir-vital", "beta=0.00012", 1, "disease-free non-hyperbolic", true},
		{"sir-vital", "beta=0.000120000000000000000001", 1, "disease-free unstable, endemic stable", true},
		{"ross-macdonald", "", math.Sqrt(45), "disease-free unstable, endemic stable", true},
		{"immune-response", "", 200.0 / 51, "disease-free unstable, endemic unstable, endemic stable", true},
		{"awareness", "", 80.0 / 63, "disease-free unstable, endemic stable", true},
		{"waterborne", "", 0.8 / 0.26, "disease-free unstable, endemic stable", true},
		{"saturated-treatment", "", 1.6 / 2.42, "disease-free stable, endemic stable, endemic unstable", true},
		{"allee", "", 2 / 0.7, "disease-free unstable, disease-free unstable, endemic unstable, extinction stable", true},
		{"coinfection", "", 0.5 / 0.19, "disease-free unstable, endemic stable, endemic unstable, endemic unstable", true},
		{"power-incidence", "", 0, "disease-free stable, endemic stable, endemic unstable", false},
		{"capped-treatment", "", 2.0 / 3, "disease-free stable, endemic stable, endemic unstable", false},
		{"ricker-births", "", 2 * math.Log(5) / 0.7, "disease-free unstable, endemic stable, extinction unstable", false},
	} {
		a := analysisOf(t, c.model, c.set)
		if a.R0 == nil || !within(a.R0.Value, c.r0, 1e-11) || verdicts(a) != c.verdicts || a.Complete != c.complete {
			t.Errorf("%s %s: R0 %+v, %s, complete %v", c.model, c.set, a.R0, verdicts(a), a.Complete)
		}
	}
}

func TestEveryEquilibriumIsAtRest(t *testing.T) {
	for _, name := range append(models.Names(), "two-patches", "two-hosts", "relapse", "logistic-standard", "media-effect") {
		a := analysisOf(t, name, "")
		if a.NextGeneration == nil || len(a.Equilibria) == 0 {
			t.Errorf("%s has no formulas or no equilibria", name)
		}
		for _, e := range a.Equilibria {
			for _, compartment := range a.Model.Compartments {
				if rate := compartment.Rate.Eval(dsl.Point{Parameters: a.Model.Values(), State: e.State}); math.Abs(rate) > 1e-10*slices.Max(e.State) {
					t.Errorf("%s: d%s/dt is %v at %v", name, compartment.Name, rate, e.State)
				}
			}
		}
	}
}

// Near 1, each of these rates cannot be told from a simpler one by its value.
func TestTermsThatLookAlikeStayApart(t *testing.T) {
	for _, removal := range []string{"1.5*min(I, 20)", "1.5*I/(1 + 1e-13*I)"} {
		a := analysisOf(t, "compartments S, I\nS' = 1e14 - 3e-15*S*I - 0.1*S\nI' = 3e-15*S*I - 0.3*I - "+removal+"\n", "")
		e := a.Equilibria[1]
		if rate := a.Model.Compartments[1].Rate.Eval(dsl.Point{State: e.State}); math.Abs(rate) > 1e-10*e.State[1] {
			t.Errorf("%s: dI/dt is %v at %v", removal, rate, e.State)
		}
	}
}

func TestAConservedTotalIsRemoved(t *testing.T) {
	for _, e := range analysisOf(t, "sirs", "").Equilibria {
		if len(e.Eigenvalues) != 2 || !within(e.State[0]+e.State[1]+e.State[2], 1000, 1e-14) {
			t.Errorf("%+v", e)
		}
	}
}

func TestAFormIsGivenWhereTheQuadraticTurnsLinear(t *testing.T) {
	a := analysisOf(t, "sveit", "sigma=0")
	if e := a.Equilibria[1]; e.Form == nil || !within(e.Form.State[3].Eval(dsl.Point{Parameters: a.Model.Values()}), e.State[3], 1e-12) {
		t.Errorf("%+v", e)
	}
}

func TestWhatHasNoAnswerIsExplained(t *testing.T) {
	const sir = "compartments S, I\nparam b = 0.3, g = 0.1\ninit S = 1\n"
	for key, model := range map[string]string{
		"dfe.leak":            "imported-cases",
		"dfe.none":            "growing",
		"core.tallies":        "death-tally",
		"equilibria.singular": "logistic-standard",
		"equilibria.searched": "media-effect",
		"r0.singular":         sir + "S => I : b*S*I\n",
		"r0.growsAlone":       sir + "S => I : b*S*I\n-> I : g*I\n",
		"split.none":          sir + "S' = -b*S\nI' = -g*I\n",
		"frozen.r0":           sir + "S => I : b*(2 + sin(t))*S*I\nI -> S : g*I\n",
		"events.ignored":      sir + "S => I : b*S*I\nI -> S : g*I\nat t = 1: b = 0.2\n",
		"values.missing":      "compartments S, I\nparam b, g\nS => I : b*S*I\nI -> S : g*I\ninit S = 1\n",
	} {
		if a := analysisOf(t, model, ""); !warned(a, key) {
			t.Errorf("no %s among %v", key, a.Warnings)
		}
	}
}

func TestAWrongDiseaseFreeLineNamesItsPlace(t *testing.T) {
	source, _ := models.Source("sir-vital")
	_, err := numeric.Analyze(t.Context(), loadModel(t, "dfe S = 900\n"+string(source), ""))
	var mistakes dsl.Diagnostics
	if !errors.As(err, &mistakes) || !strings.Contains(err.Error(), "test.epi:1:") || !strings.Contains(err.Error(), "dS/dt is 2") {
		t.Errorf("got %v", err)
	}
}

func TestACancelledAnalysisGivesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if a, err := numeric.Analyze(ctx, loadModel(t, "sveit", "")); a != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", a, err)
	}
}

// Identical groups that mix evenly behave as one, whose answers are known.
func TestALargeModelAgreesWithItsLumpedForm(t *testing.T) {
	a := analysisOf(t, `index g = 1..70
compartments S[g], E[g], I[g], R[g]
param beta = 0.6, sigma = 0.2, gamma = 0.1, mu = 0.05, move = 0.3
let force = beta*sum(k in g, I[k])/7000
-> S[k] : 100*mu
S[k] => E[k] : force*S[k]
E[k] -> I[k] : sigma*E[k]
I[k] -> R[k] : gamma*I[k]
I[k] -> I[k + 1] : move*I[k]
I[k + 1] -> I[k] : move*I[k + 1]
S[k] -> : mu*S[k]
E[k] -> : mu*E[k]
I[k] -> : mu*I[k]
R[k] -> : mu*R[k]
init S[k] = 10, I[1] = 1
`, "")
	const r0 = 0.6 * 0.2 / (0.25 * 0.15)
	if !within(a.R0.Value, r0, 1e-10) || verdicts(a) != "disease-free unstable, endemic stable" || a.Complete || !warned(a, "size.exact") {
		t.Fatalf("R0 %v, %s, %v", a.R0.Value, verdicts(a), a.Warnings)
	}
	if s := a.Equilibria[1].State[0]; !within(s, 100/r0, 1e-9) || !within(a.R0.Dominant[0], 1.0/70, 1e-8) {
		t.Errorf("S* is %v, and the first group has a share %v", s, a.R0.Dominant[0])
	}
}
