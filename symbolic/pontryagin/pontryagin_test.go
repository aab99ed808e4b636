package pontryagin_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

const sir = `compartments S, I, R
param beta = 0.3, gamma = 0.1, A = 1, B = 2
control u in [0, 0.9]
S => I : (1 - u)*beta*S*I
I -> R : gamma*I
`

func derive(t *testing.T, source string) (*dsl.Model, *pontryagin.System) {
	t.Helper()
	m, mistakes := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatal(mistakes)
	}
	system, err := pontryagin.Derive(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return m, system
}

func TestTheSystemIsWrittenAsInAPaper(t *testing.T) {
	_, s := derive(t, sir+"minimize A*I + B*u^2/2\nminimize final A*I^2")
	got := fmt.Sprint(s.Rates, s.Terminal, s.Laws[0].Formula)
	want := "[(lambda1 - lambda2)*(1 - u)*beta*I -A + (lambda1 - lambda2)*(1 - u)*beta*S + (lambda2 - lambda3)*gamma 0] [0 2*A*I 0] " +
		"min(0.9, max(0, (lambda2 - lambda1)*beta*S*I/B))"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestKindsOfLaw(t *testing.T) {
	for objective, want := range map[string]string{
		"minimize I + B*u":       "switching <nil>",
		"minimize I + u^3/3":     "explicit min(0.9, sqrt(max(0, (lambda2 - lambda1)*beta*S*I)))",
		"maximize S - B*u^2":     "explicit min(0.9, max(0, (lambda1 - lambda2)*beta*S*I/(2*B)))",
		"minimize I + S*u^2/2":   "explicit min(0.9, max(0, (lambda2 - lambda1)*beta*I))",
		"minimize I - u^2":       "implicit <nil>",
		"minimize I + exp(u)":    "implicit <nil>",
		"minimize abs(u - 1/2)":  "implicit <nil>",
		"minimize max(u, 1 - u)": "implicit <nil>",
	} {
		if _, s := derive(t, sir+objective); fmt.Sprint(s.Laws[0].Kind, " ", s.Laws[0].Formula) != want {
			t.Errorf("%s: got %s %v, want %s", objective, s.Laws[0].Kind, s.Laws[0].Formula, want)
		}
	}
}

func TestALawHasOneDivisorAndKeepsDecimals(t *testing.T) {
	_, s := derive(t, "compartments S, V, I\nparam b, B\ncontrol u in [0, 1]\nlet N = S + V + I\n"+
		"S => I : (1 - u)*b*S*I/N\nV => I : 0.3*(1 - u)*b*V*I/N\nminimize I + B*u^2/2")
	if got, want := s.Laws[0].Stationary.String(), "((lambda3 - lambda1)*b*S*I + 0.3*(lambda3 - lambda2)*b*V*I)/(B*N)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Every built-in model gets a control on a parameter, and its system is held against differences of the Hamiltonian.
func TestFormulasAreDerivativesOfTheHamiltonian(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, name := range models.Names() {
		source, _ := models.Source(name)
		plain, _ := models.Load(name)
		first := plain.Compartments[0].Name
		m, _ := derive(t, fmt.Sprintf("%s\ncontrol effort in [0, 1]\nminimize %s*effort^2\nlimit integral(effort*%[2]s) >= 1", source, first))
		control := m.Parameter(random.IntN(len(plain.Parameters)))
		m.Control.Controls = append(m.Control.Controls, dsl.Control{Target: control})
		s, err := pontryagin.Derive(t.Context(), m)
		if err != nil {
			t.Fatal(name, err)
		}
		at := dsl.Point{Parameters: symbolic.Typical(m), Symbols: map[string]float64{}}
		for range m.Compartments {
			at.State = append(at.State, 1+random.Float64())
		}
		for _, symbol := range slices.Concat(s.Adjoints, s.Multipliers) {
			at.Symbols[symbol.Name] = random.NormFloat64()
		}
		check := func(formula *dsl.Expr, sign float64, variable *float64) {
			got, own := formula.Eval(at), *variable
			h := 1e-4 * own
			*variable = own + h
			above := s.Hamiltonian.Eval(at)
			*variable = own - h
			want := sign * (above - s.Hamiltonian.Eval(at)) / (2 * h)
			if *variable = own; !(math.Abs(got-want) <= 1e-6*math.Abs(want)+1e-14*(1+math.Abs(above))/h) {
				t.Errorf("%s: %s is %g, and should be %g", name, formula, got, want)
			}
		}
		for i, rate := range s.Rates {
			check(rate, -1, &at.State[i])
		}
		for _, law := range s.Laws {
			check(law.Slope, 1, &at.Parameters[law.Target.Index])
		}
	}
}

func TestExistence(t *testing.T) {
	for lines, want := range map[string]string{
		"minimize I + u^2":                                         "[holds holds holds holds holds]",
		"minimize I + u^2\n-> S : S*I/(1 + S)":                     "[holds holds holds holds holds]",
		"minimize I + u^2\n-> S : S*I":                             "[not-shown holds holds holds not-shown]",
		"minimize I + u^2\nS -> R : u":                             "[not-shown holds holds holds not-shown]",
		"minimize I + u^2\nS -> R : u^2*S":                         "[holds holds fails holds holds]",
		"minimize I - u^2":                                         "[holds holds holds fails holds]",
		"control v in [0, inf)\nminimize v^2\n-> S : v*S":          "[not-shown holds holds holds not-shown]",
		"maximize S - u^2":                                         "[holds holds holds holds holds]",
		"control v in [0, 1]\nminimize u^2 + v^2 + 3*u*v":          "[holds holds holds not-shown holds]",
		"control v in [0, inf)\nminimize u^2 + v^2\nI -> R : v*I ": "[holds holds holds holds not-shown]",
	} {
		_, s := derive(t, sir+lines)
		var got []pontryagin.Status
		for _, c := range s.Existence {
			got = append(got, c.Status)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, want %s", lines, got, want)
		}
	}
}

func TestClaims(t *testing.T) {
	for claim, want := range map[string]pontryagin.Status{
		"dlambda1/dt = beta*I*(1 - u)*lambda1 - beta*I*(1 - u)*lambda2":                      pontryagin.Holds,
		"dlambda_I/dt = -A + (lambda1 - lambda2)*(1 - u)*beta*S + gamma*(lambda2 - lambda3)": pontryagin.Holds,
		"dlambda2/dt = A + (lambda1 - lambda2)*(1 - u)*beta*S + gamma*(lambda2 - lambda3)":   pontryagin.Fails,
		"dlambda1/dt = (lambda1 - lambda2)*beta*I":                                           pontryagin.Fails,
		"u = max(0, min((lambda2 - lambda1)*beta*S*I/B, 0.9))":                               pontryagin.Holds,
		"u = (lambda2 - lambda1)*beta*S*I/B":                                                 pontryagin.Holds,
		"u = max(0, min((lambda2 - lambda1)*beta*S*I/B, 1))":                                 pontryagin.Fails,
		"u = min(0, max((lambda2 - lambda1)*beta*S*I/B, 0.9))":                               pontryagin.Fails,
		"u = min(0.9, max(0, (lambda2 - lambda1)*beta*S*I/(2*B)))":                           pontryagin.Fails,
		"switching(u) = B*u + (lambda1 - lambda2)*beta*S*I":                                  pontryagin.Holds,
		"lambda2(T) = 0":                       pontryagin.Holds,
		"lambda2(T) = sin(A)^2 + cos(A)^2 - 1": pontryagin.NotShown,
		"lambda2(T) = 1e-9":                    pontryagin.Fails,
	} {
		m, s := derive(t, sir+"minimize A*I + B*u^2/2\nclaim: "+claim)
		if got, grounds, _ := s.Judge(m.Claims[0]); got != want {
			t.Errorf("%s: got %s for %v, want %s", claim, got, grounds, want)
		}
	}
}
