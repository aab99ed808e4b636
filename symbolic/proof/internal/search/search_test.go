package search_test

import (
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/prooftest"
	"github.com/epi-lang/epi/symbolic/proof/internal/search"
)

// sirWith has one population, and further terms in each rate.
func sirWith(t *testing.T, s, i, r string) (prooftest.Model, *search.Search) {
	m := prooftest.State(t, "compartments S, I, R\ninfected I\nparam A, mu, beta, gamma, k\n"+
		"S' = A - beta*S*I - mu*S"+s+"\nI' = beta*S*I - (gamma + mu)*I"+i+"\nR' = gamma*I - mu*R"+r, "A/mu, 0, 0", "beta*A/mu")
	hints := search.Hints{Populations: [][]int{{0, 1, 2}}, Unknown: m.Space.FreeVar(dsl.Symbol("#z"))}
	for _, rate := range m.Model.Rates() {
		summands, _ := m.Read(rate.Summands()...)
		hints.Summands = append(hints.Summands, summands)
	}
	return m, search.New(m.Problem, hints, m.Prover, 1)
}

func TestWhatIsTrueIsFoundAndAFreshCheckerAgrees(t *testing.T) {
	type verdicts = map[string]bool
	for _, c := range []struct {
		name, s, i, r string
		want          verdicts
	}{
		{"plain", "", "", "", verdicts{"bounded": true, "dfe-global": true, "endemic-threshold": true, "endemic-global": true, "cooperative": false}},
		{"waning", " + k*R", "", " - k*R", verdicts{"dfe-global": true, "endemic-local": true, "endemic-global": true}},
		{"reinfection, which is backward", "", " + k*R*I", " - k*R*I", verdicts{"dfe-local": true, "dfe-global": false, "endemic-threshold": false, "endemic-local": false}},
		{"growth without bound", "", "", " + k*R", verdicts{"non-negative": true, "bounded": false, "dfe-local": false}},
		{"a drain", " - k*I", "", "", verdicts{"non-negative": false, "dfe-local": true}},
	} {
		m, s := sirWith(t, c.s, c.i, c.r)
		for theorem, want := range c.want {
			found, fresh := s.Theorem(theorem), check.New(m.Problem)
			for _, ground := range s.Known.Grounds(s.Known.Needs(theorem)...) {
				if err := fresh.Accept(ground.Lemma); err != nil {
					t.Errorf("%s: %T is rejected: %v", c.name, ground.Argument, err)
				}
			}
			if checked := fresh.Known.Grounds(fresh.Known.Needs(theorem)...) != nil; found != want || checked != want {
				t.Errorf("%s: %s is found %v and checked %v", c.name, theorem, found, checked)
			}
		}
	}
}

func TestAFailedSearchSaysWhichSignItLacked(t *testing.T) {
	m, s := sirWith(t, " - k*I", "", "")
	if s.Seek(check.Invariant) || s.Unmet.Topic != check.Inflow || !s.Unmet.Goal.Equal(m.Frac("A - k*I")) {
		t.Errorf("it lacked %v", s.Unmet)
	}
}

func TestASearchOutOfBudgetKeepsNothing(t *testing.T) {
	_, s := sirWith(t, "", "", "")
	if s.Ring.Try(100, func() { s.Seek(check.Threshold) }) || s.Known.Generation != nil || len(s.Known.Lemmas) > 0 || !s.Seek(check.Threshold) {
		t.Error("the search was spoilt by its interruption")
	}
}
