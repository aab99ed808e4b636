package parser_test

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

const controlled = `compartments S, I
param beta = 1, most = 0.8
control u in [0.1, most]
S => I : (1 - u)*beta*S*I
`

func TestAControlIsAParameterAtZero(t *testing.T) {
	m, diagnostics := parser.Parse("m.epi", []byte(controlled+`index age = young, old
control v[age] in [0, 1], w in [0, inf)
minimize I + u^2
minimize v[a]^2, w
minimize final 2*I
limit integral(u*S) = 5, I < 3, final(S) >= 1, v[a] <= w
horizon 20
claim: dλ1/dt = (lambda_1 - lambda_I)*I
claim: u = min(1, lambda2)
claim: lambda2(T) = 2
claim: switching(w) = 1`))
	if diagnostics != nil {
		t.Fatal(diagnostics)
	}
	p := m.Control
	if got := p.Running.String(); got != "I + u^2 + v[young]^2 + v[old]^2 + w" || p.Final.String() != "2*I" || !p.Horizon.IsInt(20) {
		t.Errorf("the objective is %s and %s until %s", got, p.Final, p.Horizon)
	}
	if u := p.Controls[0]; len(p.Controls) != 4 || m.Values()[u.Target.Index] != 0 || u.High.Name != "most" || p.Controls[3].High != nil {
		t.Errorf("the controls are %v", p.Controls)
	}
	for i, kind := range []dsl.LimitKind{dsl.LimitTotal, dsl.LimitAlways, dsl.LimitFinal, dsl.LimitAlways, dsl.LimitAlways} {
		if p.Limits[i].Kind != kind {
			t.Errorf("limit %d is %v", i, p.Limits[i])
		}
	}
	for _, claim := range m.Claims {
		if claim.Kind != dsl.ClaimOptimality {
			t.Errorf("%s is of kind %d", claim.Text, claim.Kind)
		}
	}
	set, err := parser.Assignments(m, "u=0.3")
	if err != nil || !m.With(set...).Control.Controls[0].Held || p.Controls[0].Held {
		t.Errorf("a value does not hold the control in the copy alone: %v", err)
	}
}

func TestWordsOfControlAreNotReserved(t *testing.T) {
	source := "compartments S, limit\nparam control = 1, horizon = 2, final = 1\nlimit -> S : control*limit/\n  horizon\nminimize final*S"
	if m, diagnostics := parser.Parse("m.epi", []byte(source)); m == nil || m.Control.Final != nil {
		t.Error(diagnostics)
	}
}

func TestMistakesInAControlProblem(t *testing.T) {
	for lines, want := range map[string]string{
		"control v":               "has no range",
		"control v in [1, 0]":     "lower bound to a higher",
		"control v in [0, 1 - u]": "cannot use a control",
		"control v in [0, S]":     "cannot use S",
		"minimize I\nmaximize S":  "says minimize",
		"minimize final u":        "final term cannot use one",
		"minimize R0":             "R0 is computed",
		"minimize I < 3":          "this is a condition",
		"minimize peak(I)":        "cannot be the objective",
		"limit I":                 "one comparison",
		"limit I = 3":             "is an inequality",
		"limit integral(u) <= S":  "is a constant",
		"horizon 0":               "above zero",
		"scenario s: u = -1":      "outside its range",
		"minimize I\nclaim: u = lambda1 when beta > 1": "is an identity",
	} {
		if m, diagnostics := parser.Parse("m.epi", []byte(controlled+lines)); m != nil || !strings.Contains(diagnostics.Error(), want) {
			t.Errorf("%s: got %v, want %q", lines, diagnostics, want)
		}
	}
}
