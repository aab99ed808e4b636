package working

import (
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

const sir = `compartments S, I, R
param Lambda = 10, mu = 0.01, beta = 0.0005, gamma = 0.09
dS/dt = Lambda - beta*S*I - mu*S
dI/dt = beta*S*I - (gamma + mu)*I
dR/dt = gamma*I - mu*R
init S = 990, I = 10
`

// worked is all the working of an analysis, as text with its spacing evened out.
func worked(t *testing.T, a *numeric.Analysis) string {
	t.Helper()
	local, err := sensitivity.Analyze(t.Context(), a.Model, sensitivity.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := Of(t.Context(), a)
	var out strings.Builder
	if err := (doc.Document{Model: a.Model, Blocks: slices.Concat(
		s.Equilibria(view.Equilibria(a)), s.Reproduction(view.Reproduction(a, view.Full)), s.Jacobian(view.Jacobian(a, view.Full)),
		s.Stability(view.Stability(a, view.Full)), s.Elasticities(view.Sensitivity(local), local), s.RungeKutta(),
	)}).Render(&out, doc.Options{Columns: 200}); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestTheWorkingOfAnSIRIsThatOfATextbook(t *testing.T) {
	text := worked(t, tooltest.Analysis(t, sir))
	for _, want := range []string{
		"Λ − μS₀ = 0", "The equation of S gives S₀ = Λ/μ", "∂f₁/∂I = −βS", "∂ℱ_I/∂I = βS", "∂R₀/∂β = R₀/β = 10000",
		"R₀ = 10·0.0005/(0.01·(0.09 + 0.01)) = 5", "det(λ𝐈 − J) = (λ + μ)D", "changes sign once", "does not change sign",
		// By hand, with h = 1: 10 - 4.95 - 9.9, and 4.95 - 1.
		"With h = 1,", "S −4.85", "I 3.95",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func TestAStepThatIsNoIdentityIsLeftOut(t *testing.T) {
	twice := func(e *dsl.Expr) *dsl.Expr { return dsl.Mul(dsl.Int(2), e) }
	for step, spoil := range map[string]func(*numeric.Analysis){
		"∂f₁/∂S":     func(a *numeric.Analysis) { a.Jacobian[1][0] = twice(a.Jacobian[1][0]) },
		"∂ℱ_I/∂I":    func(a *numeric.Analysis) { a.NextGeneration.F[0][0] = twice(a.NextGeneration.F[0][0]) },
		"adj(V)":     func(a *numeric.Analysis) { a.NextGeneration.VInverse[0][0] = twice(a.NextGeneration.VInverse[0][0]) },
		"gives S₀ =": func(a *numeric.Analysis) { a.Forms[0].State[0] = dsl.Named("S0", twice(a.Forms[0].State[0].Args[0])) },
		"sign once":  func(a *numeric.Analysis) { a.Equilibria[0].Characteristic[3] *= -1 },
	} {
		a := tooltest.Analysis(t, sir)
		if !strings.Contains(worked(t, a), step) {
			t.Errorf("%s is not shown for the right result", step)
		}
		if spoil(a); strings.Contains(worked(t, a), step) {
			t.Errorf("%s is shown for a wrong result", step)
		}
	}
}

func TestThePapersModelsAreWorkedThroughout(t *testing.T) {
	for _, name := range []string{"sveit", "seir-vaccination", "seir-infectious-stages", "host-vector", "sirs"} {
		source, _ := models.Source(name)
		text := worked(t, tooltest.Analysis(t, string(source)))
		for _, want := range []string{"Setting the right sides", "At an equilibrium the right sides", "∂f₁/", "∂ℱ", "det(λ𝐈 − J)", "Routh array", "∂R₀/", "values put in", "first iterates"} {
			if !strings.Contains(text, want) {
				t.Errorf("%s: no %q", name, want)
			}
		}
	}
}

func TestTwoRootsOfOnePolynomialAreDerivedOnce(t *testing.T) {
	text := worked(t, tooltest.Analysis(t, `compartments S, V, I
param Lambda = 1, mu = 0.01, beta = 0.01, phi = 0.2, theta = 0.01, gamma = 0.3, sigma = 0.1 in (0, 1)
dS/dt = Lambda - beta*S*I - (mu + phi)*S + gamma*I + theta*V
dV/dt = phi*S - sigma*beta*V*I - (mu + theta)*V
dI/dt = beta*(S + sigma*V)*I - (mu + gamma)*I
init S = 99, I = 1`))
	if !strings.Contains(text, "Another endemic") || strings.Count(text, "At an equilibrium the right sides") != 1 {
		t.Errorf("got:\n%s", text)
	}
}
