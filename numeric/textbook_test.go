package numeric_test

import (
	"slices"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

func TestAPredatorIsNotInfected(t *testing.T) {
	// Without disease the prey settle at d/(e*a) = 25, and the predators at 37.5.
	a := analysisOf(t, "infected-prey", "")
	if !slices.Equal(a.Split.Infected, []int{1}) || !within(a.R0.Value, 0.02*25/(0.3+0.05*37.5), 1e-12) {
		t.Errorf("infected %v, R0 %v", a.Split.Infected, a.R0.Value)
	}
}

func TestR0HasAFormulaWhereTheSusceptiblesAreEliminated(t *testing.T) {
	a := analysisOf(t, "reduced-sirs", "")
	if r0 := a.NextGeneration.R0.WrittenOut(); r0.String() != "beta/g" || len(a.Warnings) > 0 {
		t.Errorf("R0 = %v, with warnings %v", r0, a.Warnings)
	}
}

// The birds settle whatever people do, so their levels need no radical.
func TestAReservoirIsSolvedBeforeItsVictims(t *testing.T) {
	a := analysisOf(t, "spillover", "")
	k := slices.IndexFunc(a.Equilibria, func(e numeric.Equilibrium) bool { return e.Kind == symbolic.Endemic })
	if birds := a.Equilibria[k].Form.State[1].WrittenOut(); birds.Contains(dsl.OpCall) {
		t.Errorf("Ib = %v", birds)
	}
	analysisOf(t, "spillover", "Lb=179000,mb=44.3,bb=2.74e-5,db=0.972,L=0.0732,mu=0.00271,bh=1.58,b=5.88e-7,g=0.456")
}

// Singular finds four equilibria in all. Clearing a divisor adds a quadratic that solves nothing.
func TestNoFormComesFromAClearedDivisor(t *testing.T) {
	const model = `compartments S, A, B, C
param mu = 0.742, b1 = 0.0341, b2 = 4.35, g = 0.0162
S' = mu - b1*S*(A + C) - b2*S*(B + C) + g*A + g*B - mu*S
A' = b1*S*(A + C) - b2*A*(B + C) - g*A + g*C - mu*A
B' = b2*S*(B + C) - b1*B*(A + C) - g*B + g*C - mu*B
C' = b2*A*(B + C) + b1*B*(A + C) - 2*g*C - mu*C
init S = 0.98, A = 0.01, B = 0.01
`
	if a := analysisOf(t, model, ""); len(a.Forms) != 4 {
		t.Errorf("%d forms", len(a.Forms))
	}
}

// In each, an entry of the Jacobian is exactly zero, and the rest of its row is no larger than rounding.
func TestRoundingInTheNumbersIsNoDisagreement(t *testing.T) {
	const slow = "compartments S, I\nparam mu = 1e-8, beta, g = 0.11\nS' = mu*1e8 - beta*S*I - mu*S\nI' = beta*S*I - (g + mu)*I\n"
	for _, beta := range []string{"3.3e-9", "7.1e-9", "1.9e-9", "1.3e-9", "1.1000002e-9"} {
		if got := verdicts(analysisOf(t, slow, "beta="+beta)); got != "disease-free unstable, endemic stable" {
			t.Errorf("beta = %s: %s", beta, got)
		}
	}
	const fold = "compartments S, I\nparam b = 0.16, v = 4, g = 0.25\nS => I : b*S*I*(1 + v*I)\nI -> S : g*I\ninit S = 0.5, I = 0.5\n"
	if got := verdicts(analysisOf(t, fold, "")); got != "disease-free stable, endemic non-hyperbolic" {
		t.Errorf("at the fold: %s", got)
	}
}

func TestASearchFindsNoEndemicStateWhereR0IsOne(t *testing.T) {
	for _, incidence := range []string{"0.002*exp(-0.1*I)*S*I", "0.02*sqrt(S)*I"} {
		model := "compartments S, I, R\nS' = 2 - " + incidence + " - 0.02*S\nI' = " + incidence + " - 0.2*I\nR' = 0.18*I - 0.02*R\n"
		if got := verdicts(analysisOf(t, model, "")); got != "disease-free non-hyperbolic" {
			t.Errorf("%s: %s", incidence, got)
		}
	}
}

func TestNoTermIsTakenFromItsOwnBracket(t *testing.T) {
	for equations, want := range map[string]string{
		"S' = -m*S*I/(a + S)\nI' = m*S*I/(a + S)": "m*a*I/(a + S)^2",
		"S' = -m*S*I/(S + I)\nI' = m*S*I/(S + I)": "m*I^2/(S + I)^2",
		"S' = -S*(a/(S + a))\nI' = S*(a/(S + a))": "a^2/(S + a)^2",
	} {
		a := analysisOf(t, "compartments S, I\nparam m, a\n"+equations+"\n", "")
		if got := a.Jacobian[1][0].String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
