package numeric_test

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

func expectRulings(t *testing.T, source string) {
	t.Helper()
	judgements, err := numeric.Check(t.Context(), loadModel(t, source, ""), numeric.CheckOptions{})
	if err != nil || len(judgements) != strings.Count(source, "\nclaim") {
		t.Fatalf("%d judgements, %v", len(judgements), err)
	}
	for _, j := range judgements {
		if line := strings.Split(source, "\n")[j.Claim.Span.Line-1]; !strings.HasSuffix(line, "# "+string(j.Ruling)) {
			t.Errorf("got %s for %s", j.Ruling, line)
		}
	}
}

// With a direct route beside a vector, R0 is (Rs + sqrt(Rs^2 + 4*Rv))/2.
func TestThresholdsAreComparedWhereR0IsARadical(t *testing.T) {
	expectRulings(t, `compartments S, I, X, Y
param L = 1, mu = 0.01, bv = 0.001, bs = 0.0005, g = 0.15, A = 50, m = 0.1, b = 0.001
S' = L - bv*S*Y - bs*S*I - mu*S
I' = new(bv*S*Y + bs*S*I) - (g + mu)*I
X' = A - b*X*I - m*X
Y' = new(b*X*I) - m*Y
let Rs = bs*L/(mu*(g + mu))
let Rv = bv*b*L*A/(mu*m^2*(g + mu))
claim: R0 = Rs + Rv # same-threshold
claim: R0 = sqrt(Rs + Rv) # same-threshold
claim: R0 = exp(Rs + Rv - 1) # same-threshold
claim: R0 = Rv/(1 - Rs) when Rs < 1 # same-threshold
claim: R0 = Rv/(1 - Rs) # fails
claim: R0 = Rs + sqrt(Rv) # fails
claim: R0 > 1 when Rs >= 1 # holds
claim: 1 >= R0 when Rs + Rv <= 1 # holds
claim: R0 < 1 when Rs < 1 and Rv < 1 # fails
claim at dfe: globally stable when Rs + Rv < 1 # holds
`)
}

func TestHostsAndVectorsWithBirthsInProportionSettleGlobally(t *testing.T) {
	expectRulings(t, `compartments S, I, R, X, Y
param mu = 0.001, m = 0.1, a = 0.2, b = 0.2, g = 0.15
let N = S + I + R
S' = mu*N - a*S*Y/N - mu*S
I' = a*S*Y/N - (g + mu)*I
R' = g*I - mu*R
X' = m*(X + Y) - b*X*I/N - m*X
Y' = b*X*I/N - m*Y
init S = 990, I = 10, X = 5000
claim at endemic: globally stable when R0 > 1 # holds
`)
}

func TestVectorsThatCrowdEachOtherSettleGlobally(t *testing.T) {
	expectRulings(t, `compartments S, I, X, Y
param L = 1, mu = 0.01, a = 0.003, b = 0.003, g = 0.15, r = 0.5, m = 0.1, c = 0.001
assume r > m
S' = L - a*Y*S - mu*S
I' = a*Y*S - (g + mu)*I
X' = r*(X + Y) - b*X*I - (m + c*(X + Y))*X
Y' = b*X*I - (m + c*(X + Y))*Y
init S = 100, X = 300, I = 1
claim at endemic: globally stable when R0 > 1 # holds
`)
}

// With deaths, the susceptible share can exceed its disease-free level, but not 1.
func TestTheThresholdWithoutVaccinationSuffices(t *testing.T) {
	expectRulings(t, `compartments S, V, E, I
param L = 1, mu = 0.01, beta = 0.1, phi = 0.02, sigma = 0.2, d = 0.3
S' = L - beta*S*I/(S + V + E + I) - (phi + mu)*S
V' = phi*S - mu*V
E' = beta*S*I/(S + V + E + I) - (sigma + mu)*E
I' = sigma*E - (d + mu)*I
claim at dfe: globally stable when beta*sigma < (sigma + mu)*(d + mu) # holds
`)
}

// The carriers' children are carriers, which V must outweigh for R0 to exist.
func TestTheThresholdIsProvedWhereR0Exists(t *testing.T) {
	proofs, err := numeric.Prove(t.Context(), loadModel(t, `compartments S, I, C
infected I, C
param mu = 0.012, m = 0.007, beta = 1, g = 4, h = 0.025, nu = 0.1 in (0, 1), q = 0.8 in (0, 1)
S' = mu*(1 - nu*C) - beta*(I + C)*S - m*S
I' = new(beta*(I + C)*S) - (m + g)*I
C' = mu*nu*C + q*g*I - (m + h)*C
`, ""), numeric.ProveOptions{Theorems: []proof.ID{proof.EndemicThreshold}})
	if err != nil || proofs.Theorems[0].Verdict != numeric.Proved || len(proofs.Theorems[0].Assumed) != 1 {
		t.Fatal(proofs, err)
	}
	for mu, exists := range map[float64]float64{0.31: 1, 0.33: 0} { // mu*nu < m + h
		if got := proofs.Theorems[0].Assumed[0].Eval(dsl.Point{Parameters: []float64{mu, 0.007, 1, 4, 0.025, 0.1, 0.8}}); got != exists {
			t.Errorf("at mu = %v, %v is %v", mu, proofs.Theorems[0].Assumed[0], got)
		}
	}
}

// The disease-free level of T is the root of a quadratic.
func TestLogisticCellsWithASupplyRecoverGlobally(t *testing.T) {
	expectRulings(t, `compartments T, I, V
param s = 0.1, d = 0.02, r = 3, K = 1500, k = 0.0027, delta = 0.3, n = 10, c = 2.4
T' = s - d*T + r*T*(1 - T/K) - k*T*V
I' = k*T*V - delta*I
V' = n*delta*I - c*V
init T = 1000, V = 1
claim at dfe: globally stable when R0 < 1 # holds
`)
}
