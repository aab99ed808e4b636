package parser_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

const sir = `compartments S, I, R
param beta = 0.3
param gamma = 0.1
let N = S + I + R
S -> I : beta*S*I/N
I -> R : gamma*I
init S = 999, I = 1
`

func parse(t testing.TB, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatalf("%s\n%v", source, diagnostics)
	}
	return m
}

func equations(m *dsl.Model) string {
	var lines []string
	for _, c := range m.Compartments {
		lines = append(lines, c.Name+"' = "+c.Rate.String())
	}
	return strings.Join(lines, "; ")
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func TestEveryKindOfStatement(t *testing.T) {
	m := parse(t, `model "SEIR \"x\" \input{y} # z"
compartments S "susceptible", E, I as "I_h", R
infected I, E
param beta = 0.5 "contact rate"
param p = 0.6 in (0, 1]
param mu = 1/(70*365)
param sigma = 0.2, gamma = 0.1, free
assume beta > gamma
let N = S + E + I + R
  -> S : (1 - p)*mu*N
S => E : beta*S*I/N
E -> I : sigma*E
I ->   : (gamma + mu)*I
dR/dt = p*mu*N + gamma*I - free*R
init S = 990, I = 10
dfe S = 400, R = N - S
scenario lockdown: beta = 0.2, I = 50
at t = 20, 40: beta = beta/2
every 15: S = 0.8*S, R = R + 0.2*S
when I > 100 and t != 3: beta = 0
claim: R0 = beta/gamma  # a comment
claim at endemic: globally stable when 1 < R0 < 3
claim with lockdown at dfe: hurwitz(2) ~ 0.80`)
	expect(t, "title", m.Title, `SEIR "x" \input{y} # z`)
	expect(t, "equations", equations(m), "S' = (1 - p)*mu*N - beta*S*I/N; E' = beta*S*I/N - sigma*E; I' = sigma*E - (gamma + mu)*I; R' = p*mu*N + gamma*I - free*R")
	expect(t, "declarations", m.Compartments[0].Description+m.Compartments[2].Symbol+m.Parameters[0].Description, "susceptibleI_hcontact rate")
	expect(t, "infected", fmt.Sprint(m.Infected), "[1 2]")
	expect(t, "range", m.Parameters[1].Range.String(), "(0, 1]")
	expect(t, "no value", m.Parameters[5].Value, nil)
	expect(t, "mark", m.Flows[1].New && !m.Flows[2].New, true)
	expect(t, "shared rate", m.Compartments[1].Rate.Args[0], m.Flows[1].Rate)
	expect(t, "dfe", m.DiseaseFree[1].Value.Eval(dsl.Point{}), 600)
	expect(t, "events", fmt.Sprint(m.Events[0].At, m.Events[1].At, m.Events[2].Every, m.Events[3].When), "20 40 15 I > 100 and t != 3")
	expect(t, "claim text", m.Claims[0].Text, "claim: R0 = beta/gamma")
	expect(t, "result", m.Claims[0].Comparison.Args[0].Op, dsl.OpResult)
	expect(t, "stability", fmt.Sprint(m.Claims[1].Kind == dsl.ClaimGloballyStable, m.Claims[1].When), "true 1 < R0 and R0 < 3")
	expect(t, "digits", m.Claims[2].Scenario+" "+m.Claims[2].At+" "+m.Claims[2].Comparison.String(), "lockdown dfe hurwitz(2) ~ 0.80")
	lockdown, _ := m.InScenario("lockdown")
	expect(t, "scenario", fmt.Sprint(lockdown.Values()[0], lockdown.InitialState()), "0.2 [990 0 50 0]")
}

func TestArithmetic(t *testing.T) {
	for text, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2**3": 8, "2^-1": 0.5, "2^-1*4": 2, "8/-2*2": -8, "8/2/2": 2, "1 - 2 - 3": -4, "- -3": 3, "+3": 3,
		"010": 10, ".5": 0.5, "5.": 5, "1E-3": 0.001, "1e−3": 0.001, "5.e1": 50, "0e999999999": 0, "6×10^−3": 0.006, "10⁻³": 0.001, "3² + 2¹⁰": 1033,
		"2 · 3 − 1": 5, "6÷4": 1.5, "√(9)": 3, "２＋３": 5, "1\u00a0+\u200b 2": 3, "min(3,2, 5)": 2, "π/pi": 1,
		"if(1 < 2 and not 2 < 1, 1, 2)": 1, "if(1 > 2 or 2 ≥ 2, 1, 2)": 1, "if(1 < 3 < 2, 1, 2)": 2, "if(1 == 1, 1, 2)": 1, "4*(1 ≠ 2)": 4,
	} {
		e, err := parser.Formula(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := e.Eval(dsl.Point{}); math.Abs(got-want) > 1e-15*math.Abs(want) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestTypedNames(t *testing.T) {
	for typed, want := range map[string]string{
		"β₁": "beta1", "µ": "mu", "μ_h": "mu_h", "ϵ": "epsilon", "ε": "epsilon", "ϕ": "phi", "Λ": "Lambda", "𝛽": "beta", "𝑆": "S",
		"Sₕ": "S_h", "βᵥ": "beta_v", "Ι": "I", "Ω": "Omega", "de\u0301ce\u0300s": "décès", "be\u00adta": "beta",
	} {
		e, err := parser.Formula(typed)
		if err != nil || e.Name != want {
			t.Errorf("%s reads as %v (%v), want %s", typed, e, err, want)
		}
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	text := "# Modèle…\nmodel “SIR”\n" + strings.ReplaceAll(sir, "gamma", "µ") + "R → S : 2×R"
	want := equations(parse(t, text))
	for name, e := range map[string]encoding.Encoding{
		"UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 with no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			source, err := e.NewEncoder().String(strings.NewReplacer("\n", end, "→", "->").Replace(text))
			if err != nil {
				t.Fatal(err)
			}
			m := parse(t, source)
			expect(t, name, equations(m)+m.Title+fmt.Sprint(m.Flows[0].Span.Line), want+"SIR7")
		}
	}
}

func TestNoNameIsReserved(t *testing.T) {
	const template = `compartments X, Y
infected Y
param P = 0.5 in (0, 1) "p"
X => Y : P*X*Y
Y -> X : (Y +
  Y)*P -
  0*X
init X = 9,
  Y = 1
assume P < 2 and P > 0 or not P > 3
scenario Q: P = 0.2, X = 3
at t = 2: X = X/2, P = P/2
when Y > P: Y = 0
claim with Q at dfe: X = 3 when P > 0`
	const asEquations = "compartments X, Y\nparam P = 1\ndX/dt = -P*X\nY' = P*X - Y"
	for _, word := range strings.Fields(`model index compartments infected param let assume init dfe endemic scenario at every when claim
		with in as and or not if new sum exp min d dt e E I pi R0 inf stable globally hurwitz lambda flow first ngm`) {
		for _, role := range []string{"X", "Y", "P", "Q"} {
			for _, source := range []string{template, asEquations} {
				want := strings.ReplaceAll(equations(parse(t, source)), role, word)
				expect(t, word+" as "+role, equations(parse(t, strings.ReplaceAll(source, role, word))), want)
			}
		}
	}
}

func TestContinuation(t *testing.T) {
	m := parse(t, "compartments S,\n  I\nparam a = 1,  # first\n\n  # between\n  b =\n 2\nS -> I :\n  a*(S\n  + 0*I\n)*\n b\nassume a > 0 and\n  b > 0")
	expect(t, "equations", equations(m), "S' = -a*(S + 0*I)*b; I' = a*(S + 0*I)*b")
	expect(t, "assumption", m.Assumptions[0].String(), "a > 0 and b > 0")
}

func TestDerivedValues(t *testing.T) {
	m := parse(t, `compartments S, I
let days = 7
param beta = R0*gamma in (0, 5), R0 = 3, gamma = 1/days, N = 100
init S = N - I, I = N/days
S -> I : beta*S*I/N
claim: ngm.R0 = R0`)
	expect(t, "parameters", fmt.Sprint(len(m.Parameters), m.Parameters[1].Value, m.Lookup("beta").Op == dsl.OpNamed), "3 1/7 true")
	expect(t, "initial value", m.Compartments[0].Initial.String(), "N - N/7")
	expect(t, "range as assumption", fmt.Sprint(m.Assumptions), "[beta > 0 beta < 5]")
	expect(t, "two R0s", [2]dsl.Op{m.Claims[0].Comparison.Args[0].Op, m.Claims[0].Comparison.Args[1].Op}, [2]dsl.Op{dsl.OpResult, dsl.OpParameter})
	if _, err := parser.Assignments(m, "beta=1"); err == nil || !strings.Contains(err.Error(), "beta = R0*gamma; set those instead") {
		t.Errorf("setting a derived parameter: %v", err)
	}
}

func TestAssignments(t *testing.T) {
	m := parse(t, sir)
	changes, err := parser.Assignments(m, "β=2*gamma,S=N/2, gamma = 0")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "changed", fmt.Sprint(m.With(changes...).Values(), m.With(changes...).InitialState()), "[0.2 0] [500 1 0]")
	for text, want := range map[string]string{
		"beta=0,5": "0.5", "bta=1": "did you mean beta", "beta=-1": "negative", "S=-1": "negative", "N=3": "cannot be set", "beta": "no value",
		"": "empty", "beta=1,beta=2": "already", "beta=t": "time", "beta=R0": "computed", "beta=1 gamma=2": "comma",
	} {
		if _, err := parser.Assignments(m, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestExpression(t *testing.T) {
	e, err := parser.Expression(parse(t, sir), "R0 < 1 and endemic.count > 0 and peak.I/N > β and not dfe.stable")
	if err != nil {
		t.Fatal(err)
	}
	var results []string
	dsl.Walk(func(node *dsl.Expr) {
		if node.Op == dsl.OpResult {
			results = append(results, node.Name)
		}
	}, e)
	if !slices.Equal(results, []string{"R0", "endemic.count", "peak.I", "dfe.stable"}) {
		t.Error(results)
	}
}

func TestReadFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.epi")
	if _, err := parser.ReadFile(path); !errors.Is(err, os.ErrNotExist) {
		t.Error(err)
	}
	if err := os.WriteFile(path, []byte(sir+"S -> X : 1"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := parser.ReadFile(path)
	if mistakes, ok := errors.AsType[dsl.Diagnostics](err); !ok || mistakes[0].Span.Line != 8 {
		t.Error(err)
	}
}

func Example() {
	m, _ := parser.Parse("sis.epi", []byte(`
compartments S, I
param β = 0.3, γ = 0.1
S => I : β*S*I
I -> S : γ*I`))
	for _, c := range m.Compartments {
		fmt.Printf("d%s/dt = %s\n", c.Name, c.Rate)
	}
	// Output:
	// dS/dt = gamma*I - beta*S*I
	// dI/dt = beta*S*I - gamma*I
}

func ExampleParse_mistakes() {
	_, mistakes := parser.Parse("sir.epi", []byte(`compartments S, I, R
param beta = 0.3, gamma = 0.1
S -> I : beta*S*(I
I -> R : gama*I`))
	fmt.Println(mistakes)
	// Output:
	// sir.epi:3:17: error E104: this bracket is never closed
	//     S -> I : beta*S*(I
	//                     ^
	//   write: S -> I : beta*S*(I)
	//
	// sir.epi:4:10: error E201: gama is not declared; did you mean gamma?
	//     I -> R : gama*I
	//              ^^^^
	//   write: I -> R : gamma*I
}
