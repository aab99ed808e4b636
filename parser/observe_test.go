package parser_test

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser"
)

const observedModel = `index age = young, old
compartments S[age], I[age]
param beta = 0.4, rho = 0.5, observe = 2
let force = beta*sum(b in age, I[b])
S[a] -> I[a] : force*S[a]*observe
`

func TestObservations(t *testing.T) {
	m, err := parser.Parse("m.epi", []byte(observedModel+`observe all = sum(a in age, cases[a])
observe I, force = force
observe cases[a] = rho*accrued(force*S[a])`))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, o := range m.Observations {
		got = append(got, o.Name+" = "+o.Expr.Args[0].String())
	}
	want := "all = cases[young] + cases[old]; I[young] = I[young]; I[old] = I[old]; force = beta*(I[young] + I[old]); " +
		"cases[young] = rho*accrued(force*S[young]); cases[old] = rho*accrued(force*S[old])"
	if strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
	if len(m.Observed("cases")) != 2 || !m.Observed("all")[0].Accrues() || m.Observed("force")[0].Accrues() {
		t.Error("the observations are not found by name")
	}
}

func TestMistakesInObservations(t *testing.T) {
	for line, want := range map[string]string{
		"let c = accrued(force)":              "belongs in an observation",
		"observe c = accrued(accrued(force))": "accrued already",
		"observe c":                           "has no formula",
		"observe beta = force":                "already declared",
		"observe c = R0":                      "cannot use it",
		"observe c = c":                       "through itself",
		"observe force, force":                "already observed",
	} {
		if _, err := parser.Parse("m.epi", []byte(observedModel+line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}
