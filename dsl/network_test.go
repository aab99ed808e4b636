package dsl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestReactions(t *testing.T) {
	for name, c := range map[string]struct{ source, want string }{
		"a count of infections":     {"S' = -beta*S*I\nI' = beta*S*I\nE' = beta*I*S", "beta*S*I: S-1 I+1 E+1"},
		"a count of a written flow": {"S -> I : beta*S*I\n-> E : beta*S*I", "beta*S*I: S-1 I+1 E+1"},
		"a count of two flows": {"S -> I : p*mu*S\nS -> E : (1 - p)*mu*S\n-> R : mu*S",
			"p*mu*S: S-1 I+1 R+1; (1 - p)*mu*S: S-1 E+1 R+1"},
		"a virion used up":        {"S' = -beta*S*E\nI' = beta*S*E\nE' = q*I - beta*S*E\ninit S = 9, E = 1", "q*I: E+1; beta*S*E: S-1 I+1 E-1"},
		"equal births stay apart": {"S' = mu - q*S\nI' = mu - q*I", "mu: S+1; mu: I+1; q*S: S-1; q*I: I-1"},
	} {
		m := parse(t, strings.Replace(transferNames, "let N", "# let N", 1)+c.source)
		var got []string
		for _, r := range m.Network().Reactions {
			text := r.Rate.String() + ":"
			for _, change := range r.Changes {
				text += fmt.Sprintf(" %s%+d", m.Compartments[change.Compartment].Name, change.By)
			}
			got = append(got, text)
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, strings.Join(got, "; "), c.want)
		}
	}
}

func TestReactionsAddUpToTheEquations(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		shared := randomRate(r, 1)
		source := strings.Replace(transferNames, " + R\n", "\n", 1) + fmt.Sprintf("S' = %s - %s\nE' = %s - %s\nI' = %s - %s\nR' = %s",
			randomRate(r, 2), shared, shared, randomRate(r, 1), randomRate(r, 1), shared, shared)
		m, net := parse(t, source), make([]float64, 4)
		at := dsl.Point{Parameters: []float64{0.3, 0.7, 1.1, 1.3, 1.7, 1.9, 0.23}, State: []float64{0.9, 1.2, 0.4, 2.3}}
		for _, reaction := range m.Network().Reactions {
			for _, change := range reaction.Changes {
				net[change.Compartment] += float64(change.By) * reaction.Rate.Eval(at)
			}
		}
		for i, c := range m.Compartments {
			if want := c.Rate.Eval(at); math.Abs(net[i]-want) > 1e-9*(1+math.Abs(want)) {
				t.Fatalf("%s\n%s: reactions give %g, the equation %g", source, c.Name, net[i], want)
			}
		}
	}
}

func TestPopulations(t *testing.T) {
	m := parse(t, transferNames+"R -> S : mu*R\nI -> : gamma*I\n-> E : q*I")
	if got := fmt.Sprint(m.Network().Populations); got != "[[0 3] [1] [2]]" {
		t.Error(got)
	}
}
