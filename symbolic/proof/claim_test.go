package proof

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Random claims about a model with a backward bifurcation are held against its equilibria, at random parameters.
func TestNoProvedClaimFailsAtAnEquilibrium(t *testing.T) {
	const model = "compartments S, I\ninfected I\nparam A, mu, beta, r\nS' = A - beta*S*I - mu*S\nI' = beta*S*I - mu*I - r*I/(1 + I)\n"
	sides := []string{"S", "I", "A/mu", "mu/beta", "(mu + r)/beta", "beta*S", "r", "A/mu - S", "beta*(1 + I)^2", "r*mu/A", "mu*(1 + I)^2*(1 + beta*S/(beta*I + mu)*beta/mu)"}
	random, reached := rand.New(rand.NewPCG(1, 2)), map[reflect.Type]int{}
	comparison := func() string { return sides[random.IntN(len(sides))] + " < " + sides[random.IntN(len(sides))] }
	claims := []string{"unstable when beta^2*S*(1 + I)^2 < r*(beta*I + mu)", "unstable when beta^2*S*(1 + I)^2 < 2*r*(beta*I + mu)", "I^2 < A/mu when I^4 + I < A^2/mu^2"}
	for range 150 {
		claims = append(claims, comparison()+" when "+comparison())
	}
	prover := New(t.Context(), parse(t, model), 1)
	points := equilibria(prover, random)
	for _, text := range claims {
		m := parse(t, fmt.Sprint(model, "claim at endemic: ", text))
		if claim := m.Claims[0]; prover.Claim(claim).Proved {
			if at := slices.IndexFunc(points, func(p dsl.Point) bool { return claim.When.Eval(p) == 1 && !holdsAt(m, claim, p) }); at >= 0 {
				t.Errorf("%s is proved, yet fails at %v", text, points[at])
			}
		}
	}
	for _, lemma := range prover.root.theory(true).checker.Known.Lemmas {
		reached[reflect.TypeOf(lemma.Argument)]++
	}
	for _, method := range []string{"unstable", "holds", "contraposition"} {
		if t.Log(method, reached[check.Methods[method]]); reached[check.Methods[method]] == 0 {
			t.Errorf("no claim is proved by %s", method)
		}
	}
}

func equilibria(prover *Prover, random *rand.Rand) (points []dsl.Point) {
	chart := prover.Charts()[0]
	for range 2000 {
		u := make([]float64, chart.Dimension)
		for k := range u {
			u[k] = 2 * random.NormFloat64()
		}
		if parameters, state, ok := chart.At(u); ok {
			points = append(points, dsl.Point{Parameters: parameters, State: state})
		}
	}
	return points
}

func holdsAt(m *dsl.Model, claim dsl.Claim, p dsl.Point) bool {
	if claim.Kind == dsl.ClaimComparison {
		return claim.Comparison.Eval(p) == 1
	}
	jacobian := mat.NewDense(len(p.State), len(p.State), nil)
	for i, row := range symbolic.Gradients(m.Rates(), dsl.OpCompartment) {
		for _, partial := range row {
			jacobian.Set(i, partial.Index, partial.Value.Eval(p))
		}
	}
	return mat.Det(jacobian) < 0 || jacobian.Trace() > 0 // unstable, in a plane
}
