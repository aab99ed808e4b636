package sweep

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
)

func withValue(m *dsl.Model, name string, x float64) *dsl.Model {
	return m.With(dsl.Assignment{Target: m.Lookup(name), Value: dsl.Number(new(big.Rat).SetFloat64(x))})
}

func TestTrajectoriesAgreeWithSimulate(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for name, source := range map[string]string{
		"plain":          sirSource,
		"event":          sirSource + "at t = 2/gamma: beta = beta/4",
		"pulses":         sirSource + "every 15: S = 0.8*S, R = R + 0.2*S",
		"seasons":        sirSource + "R -> S : 0.01*(1 + cos(2*pi*t/30))*exp(-I/100)*R^0.9",
		"school terms":   sirSource + "S -> I : if(t - 7*floor(t/7) < 5, 1e-4, 0)*S*I; when t > 50: gamma = 2*gamma",
		"capacity":       sirSource + "I -> R : 0.1*min(I, 20)",
		"state event":    sirSource + "when I > 50: beta = beta/2",
		"stiff":          sirSource + "compartments Q; I -> Q : 1e5*I; Q -> I : 1e6*Q",
		"chain":          sirSource + "compartments A, B, C, D, E, F, G; R -> A : R; A -> B : A; B -> C : B; C -> D : C; D -> E : D; E -> F : E; F -> G : F",
		"negative value": sirSource + "compartments x; x' = -1",
	} {
		m, beta, seed := modelOf(t, source), spread(random, 6, 0.05, 2), spread(random, 6, 0.01, 10)
		block := evaluated(t, evaluatorOf(t, m, "beta; I", "final.I; final.N; peak.I; peaktime.I", Options{Until: 100}).Worker(), beta, seed)
		for row := range beta {
			want := make([]float64, 4)
			_, err := numeric.Simulate(context.Background(), withValue(withValue(m, "beta", beta[row]), "I", seed[row]),
				numeric.SimulationOptions{Until: 100, Step: 0.002, RelTol: 1e-10}, func(t float64, y []float64) error {
					if want[0], want[1] = y[1], y[0]+y[1]+y[2]; y[1] > want[2] {
						want[2], want[3] = y[1], t
					}
					return nil
				})
			for i, tolerance := range []float64{1e-5, 1e-6, 1e-3, 1e-3} {
				if got := block.Outputs[i][row]; err != nil || !agree(got, want[i], tolerance) {
					t.Errorf("%s, beta = %g: column %d is %.10g, want %.10g (%v)", name, beta[row], i, got, want[i], err)
				}
			}
		}
	}
}

// The peak of the SIR epidemic has a closed form, and all who left S were infected.
func TestPeakAndCumulativeInfections(t *testing.T) {
	beta := spread(rand.New(rand.NewPCG(3, 3)), 20, 0.15, 2)
	for _, source := range []string{sirSource, sirSource + "when I < 0: I = 0"} { // in lanes, and not
		const columns = "peak.I; cumulative.infections + final.S; peaktime.R; peaktime.S; peaktime.incidence < peaktime.I"
		block := evaluated(t, evaluatorOf(t, modelOf(t, source), "beta", columns, Options{Until: 900}).Worker(), beta)
		for row, b := range beta {
			threshold := 1000 * 0.1 / b
			for i, want := range []float64{1000 - threshold*(1+math.Log(999/threshold)), 999, 900, 0, 1} {
				if got := block.Outputs[i][row]; !agree(got, want, 1e-7) {
					t.Errorf("beta = %g: column %d is %.10g, want %.10g", b, i, got, want)
				}
			}
		}
	}
}

func TestRowsCarryTheWarningsOfTheirSimulations(t *testing.T) {
	m := modelOf(t, "compartments X; param r = 1; X' = if(t < 800, -r, r)*X; init X = 1")
	block := evaluated(t, evaluatorOf(t, m, "r", "final.X", Options{Until: 1600}).Worker(), []float64{1, 0.1})
	if block.Warnings[0] == nil || block.Failures[0] != nil || block.Warnings[1] != nil || !agree(block.Outputs[0][1], 1, 1e-6) {
		t.Errorf("got %v, with the warnings %v", block.Outputs, block.Warnings)
	}
}

func TestPeakOfAFormulaWithItsOwnPulse(t *testing.T) {
	m := modelOf(t, "compartments X; param a = 0.001, c = 437; X' = -a*X; init X = 1")
	for column, want := range map[string]float64{
		"peak(X*exp(-100*(t - c)^2))":             math.Exp(-0.437),
		"peak(if(t > 437 and t < 437.01, X, 0))":  math.Exp(-0.437),
		"peak(exp(-1e8*(X - 0.6)^2))":             1,
		"peak(if(X > 0.6 and X < 0.60001, 1, 0))": 1,
		"peak(X*sin(t)^200)":                      math.Exp(-0.001 * math.Pi / 2),
	} {
		block := evaluated(t, evaluatorOf(t, m, "a", column, Options{Until: 1000}).Worker(), []float64{0.001})
		if got := block.Outputs[0][0]; !agree(got, want, 1e-6) {
			t.Errorf("%s is %.10g, want %.10g", column, got, want)
		}
	}
}
