package sensitivity

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

func analyze(t *testing.T, source string) *Local {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatal(diagnostics)
	}
	local, err := Analyze(t.Context(), m, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return local
}

// stratified is a closed SIRS whose R0 has no closed form, and whose totals are parameters.
func stratified(groups int) string {
	var matrix []string
	for a := range groups {
		var row []string
		for b := range groups {
			row = append(row, fmt.Sprint(1+(3*a+b*b)%5))
		}
		matrix = append(matrix, "["+strings.Join(row, ", ")+"]")
	}
	return fmt.Sprintf(`index age = 1..%d
compartments S[age], I[age], R[age]
param C[age, age] = [%s]
param beta = 0.001, gamma = 0.2, omega = 0.01, size = 100
S[a] => I[a] : beta*S[a]*sum(b in age, C[a, b]*I[b])
I[a] -> R[a] : gamma*I[a]
R[a] -> S[a] : omega*R[a]
init S[a] = size, I[a] = 1
`, groups, strings.Join(matrix, ", "))
}

func TestElasticitiesAgreeWithDifferences(t *testing.T) {
	sources := map[string]string{"three groups": stratified(3), "nine groups": stratified(9)}
	for _, name := range []string{"sveit", "sir", "sirs", "host-vector", "two-strain", "seiv-logistic", "sis-imperfect-vaccine", "cholera"} {
		source, _ := models.Source(name)
		sources[name] = string(source)
	}
	for name, source := range sources {
		t.Run(name, func(t *testing.T) {
			local := analyze(t, source)
			if local.Elasticities == nil {
				t.Fatal(local.Warnings)
			}
			for j := range local.Model.Parameters {
				if j < 3 || j >= len(local.Model.Parameters)-10 {
					compareWithDifferences(t, local, j)
				}
			}
		})
	}
}

func compareWithDifferences(t *testing.T, local *Local, j int) {
	const h = 1e-5
	m := local.Model
	var r0 [2]float64
	var endemic [2][]numeric.Equilibrium
	for side, factor := range []float64{1 - h, 1 + h} {
		numbers, err := numeric.Solve(t.Context(), steady.WithValue(m, j, m.Values()[j]*factor))
		if err != nil {
			t.Fatal(err)
		}
		r0[side] = numbers.R0.Value
		endemic[side] = slices.DeleteFunc(numbers.Equilibria, func(e numeric.Equilibrium) bool { return e.Kind != symbolic.Endemic })
	}
	check := func(what string, got, down, up float64) {
		if want := (up - down) / (h * (up + down)); !(math.Abs(got-want) <= 1e-5*(1+math.Abs(want))) {
			t.Errorf("the elasticity of %s in %s is %v, want %v", what, m.Parameters[j].Name, got, want)
		}
	}
	check("R0", local.Elasticities[j], r0[0], r0[1])
	if local.Formulas != nil && local.Formulas[j] != nil {
		check("R0's formula", local.Formulas[j].Eval(dsl.Point{Parameters: m.Values()}), r0[0], r0[1])
	}
	if len(local.Endemic) != len(endemic[0]) {
		t.Fatalf("%d endemic equilibria, want %d", len(local.Endemic), len(endemic[0]))
	}
	for k, e := range local.Endemic {
		if e.Elasticities == nil {
			t.Fatal(local.Warnings)
		}
		for i, row := range e.Elasticities {
			if row != nil {
				check(m.Compartments[i].Name, row[j], endemic[0][k].State[i], endemic[1][k].State[i])
			}
		}
	}
}

const vaccination = `compartments S, I, R
param beta = 0.6, gamma = 0.19, mu = 0.01
param p = 0.2 in (0, 1)
  -> S : (1 - p)*mu
  -> R : p*mu
S => I : beta*S*I
I -> R : gamma*I
S -> : mu*S
I -> : mu*I
R -> : mu*R
`

func TestCriticalVaccination(t *testing.T) {
	local := analyze(t, vaccination)
	if got := local.Formulas[3].String(); got != "-p/(1 - p)" {
		t.Errorf("the elasticity in p is %s", got)
	}
	c := local.Critical[3]
	if len(c.Crossings) != 1 || math.Abs(c.Crossings[0].Value-2./3) > 1e-14 || c.Crossings[0].Rising || c.Formula == nil {
		t.Fatalf("got %+v, want p = 1 - (gamma + mu)/beta", c)
	}
	if got := c.Formula.Eval(dsl.Point{Parameters: []float64{4, 0.7, 0.3, 0.9}}); math.Abs(got-0.75) > 1e-14 {
		t.Errorf("%s is %v at other numbers, want 0.75", c.Formula, got)
	}
}

func TestCriticalValueWithoutAFormula(t *testing.T) {
	m := analyze(t, stratified(9)).Model
	beta := m.Lookup("beta").Index
	local, err := Analyze(t.Context(), m, Options{Critical: []int{beta}})
	if err != nil {
		t.Fatal(err)
	}
	if got := local.Critical[0].Crossings; len(got) != 1 || math.Abs(got[0].Value*local.R0/0.001-1) > 1e-9 {
		t.Errorf("got %v, want beta/R0", got)
	}
}

func TestTiedRoutesHaveNoElasticities(t *testing.T) {
	for _, mutation := range []string{"", "A -> B : m*A\nB -> : m*B\nparam m = 0.5\n"} {
		local := analyze(t, `compartments S, A, B
param a = 2, b = 2, mu = 1
  -> S : mu
S => A : a*S*A
S => B : b*S*B
S -> : mu*S
A -> : mu*A
B -> : mu*B
`+mutation)
		if local.Elasticities != nil || !strings.Contains(fmt.Sprint(local.Warnings), "tie") {
			t.Errorf("got %v, %v", local.Elasticities, local.Warnings)
		}
	}
}

func TestFormulasNeedNoNumbers(t *testing.T) {
	local := analyze(t, strings.Replace(vaccination, "beta = 0.6", "beta", 1))
	if local.Elasticities != nil || !local.Formulas[0].IsInt(1) {
		t.Errorf("got %v, %v", local.Elasticities, local.Formulas)
	}
}

// R0 solves x^2 = K11*x + K12*K21; these follow from differentiating that.
func TestElasticitiesOfARadicalHaveNoRoot(t *testing.T) {
	local := analyze(t, `compartments S, I, U, V
param direct = 0.1, bite = 0.5, g = 0.2, m = 0.1
S' = 1 - S - S*(direct*I + bite*V)
I' = S*(direct*I + bite*V) - g*I
U' = 1 - U - bite*U*I
V' = bite*U*I - m*V`)
	want := "[K11/(2*R0 - K11) 2*K12*K21/(R0*(2*R0 - K11)) -R0/(2*R0 - K11) -K12*K21/(R0*(2*R0 - K11))]"
	if got := fmt.Sprint(local.Formulas); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestElasticitiesOfAnEnormousR0(t *testing.T) {
	m, _ := parser.Parse("m.epi", []byte("compartments S, I\nparam b = 0.3, g = 0.1\nS => I : b*S*I\nI -> S : g*I*1e-200\ninit S = 1, I = 0.01\n"))
	local, err := Analyze(t.Context(), m, Options{})
	if err != nil || len(local.Elasticities) != 2 || math.Abs(local.Elasticities[0]-1)+math.Abs(local.Elasticities[1]+1) > 1e-9 {
		t.Errorf("%+v, %v", local, err)
	}
}
