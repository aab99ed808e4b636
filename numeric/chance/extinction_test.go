package chance_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/chance"
)

const (
	hosts = "compartments S, I, R; param N = 1000000, gamma = 0.1, beta = 0.3; I -> R : gamma*I; dfe S = N, R = 0; init S = N, I = 2; "
	sir   = hosts + "S => I : beta*S*I/N"
)

func TestExtinctionFormulas(t *testing.T) {
	// With two infectious stages, a line's survival x solves 1 - x = 1/((1 + 2x)(1 + x)).
	staged := 1 - (math.Sqrt(17)-1)/4
	for name, c := range map[string]struct {
		source string
		want   float64
	}{
		"Whittle":     {sir, 1.0 / 9},
		"subcritical": {strings.Replace(sir, "0.3", "0.05", 1), 1},
		"critical":    {strings.Replace(sir, "0.3", "0.1", 1), 1},
		"Bartlett": {"compartments H, V; infected H, V; param a = 2, b = 3, g = 1, m = 4; => H : b*V*(1 - H/100); => V : a*H*(1 - V/100); H -> : g*H; V -> : m*V; init H = 1, V = 1",
			(1.0 * (3 + 4) / (3 * (2 + 1))) * (4.0 * (2 + 1) / (2 * (3 + 4)))},
		"two stages":  {"compartments S, I, J; param a = 2, b = 1, g = 1, h = 1; -> S : 1; S -> : S; S => I : (a*I + b*J)*S; I -> J : g*I; J -> : h*J; init S = 1, I = 1", staged},
		"two strains": {"compartments S, I, J; param a = 2, b = 4; -> S : 1; S -> : S; S => I : a*S*I; S => J : b*S*J; I -> : I; J -> : J; init S = 1, I = 1, J = 2", 1.0 / 32},
		"a count":     {sir + "; compartments C; -> C : beta*S*I/N", 1.0 / 9},
	} {
		m := read(t, c.source)
		e, err := chance.Extinguish(t.Context(), m)
		if err != nil || e.Formula == nil {
			t.Errorf("%s: no formula: %v", name, err)
			continue
		}
		if formula := e.Formula.Eval(dsl.Point{Parameters: m.Values()}); math.Abs(e.Probability-c.want) > 1e-10 || math.Abs(formula-c.want) > 1e-10 {
			t.Errorf("%s: got %g, and %g from %s; want %g", name, e.Probability, formula, e.Formula.WrittenOut(), c.want)
		}
	}
}

// kendall is the probability that one line of a birth-death process ends, from the integral of beta.
func kendall(gamma float64, births func(t float64) float64) float64 {
	const h = 1e-3
	sum := 0.0
	for t := h / 2; t < 400; t += h {
		sum += h * gamma * math.Exp(gamma*t-births(t))
	}
	return sum / (1 + sum)
}

func TestExtinctionWhenRatesChange(t *testing.T) {
	const w = 2 * math.Pi / 20
	seasonal := kendall(0.1, func(t float64) float64 { return 0.3 * (t - math.Sin(w*t)/w) })
	stepped := kendall(0.1, func(t float64) float64 { return 0.3*min(t, 5) + 0.2*max(t-5, 0) })
	for source, want := range map[string]float64{
		hosts + "S => I : beta*(1 - cos(2*pi*t/20))*S*I/N":            seasonal,
		hosts + "S => I : beta*(1 - cos(2*pi*t/20))*S*I/N; period 20": seasonal,
		hosts + "S => I : if(t < 5, beta, 0.2)*S*I/N":                 stepped,
		sir + "; at t = 5: beta = 0.2":                                stepped,
		sir + "; at t = 5: S = 2*S/3, R = S/3":                        stepped,
	} {
		if got, err := chance.Probability(t.Context(), read(t, source)); err != nil || math.Abs(got-want*want) > 1e-7 {
			t.Errorf("%s: got %g, %v; want %g", source, got, err, want*want)
		}
	}
}

func TestRunsDieOutAsTheBranchingProcessSays(t *testing.T) {
	const source = "compartments T, I, V; infected I, V; -> T : 10000; T -> : 0.01*T; let entry = 1e-6*T*V, burst = 0.5*I; " +
		"T => I : entry; V -> : entry; V -> : 2*V; I -> : burst; -> V : 6*burst; reaction entry, burst; init T = 1000000, V = 2"
	want, err := chance.Probability(t.Context(), read(t, source))
	if err != nil {
		t.Fatal(err)
	}
	// A virion is cleared, or with probability 1/3 gives six more.
	if q := math.Sqrt(want); math.Abs(2.0/3+math.Pow(q, 6)/3-q) > 1e-12 || q > 0.9 {
		t.Errorf("one virion dies out with probability %g", q)
	}
	s := mustSummarize(t, hosts+"S => I : beta*S*I/N; when I > 40: beta = 0", "", chance.Options{Until: 500, Step: 500, Runs: 10000, Outbreak: 35})
	agrees(t, "the share of outbreaks", s.Outbreak, 8.0/9, 0)
}

func TestImportedCasesHaveNoExtinction(t *testing.T) {
	if _, err := chance.Extinguish(t.Context(), read(t, sir+"; -> I : 0.1")); err == nil {
		t.Error("no error")
	}
}

func TestNoiseThreshold(t *testing.T) {
	// Gray, Greenhalgh, Hu, Mao and Pan (2011): R0 - sigma^2 N^2/(2 (mu + gamma)).
	const sis = "compartments S, I; param beta = 0.5, mu = 20, gamma = 25, N = 100, sigma = 0.035; -> S : mu*N; S -> : mu*S; I -> : mu*I; I -> S : gamma*I; init S = 99, I = 1; "
	for source, want := range map[string]float64{
		sis + "S => I : beta*S*I; noise beta = sigma":         50.0/45 - 3.5*3.5/90,
		sis + "S => I : beta*S*I; noise S = 0.1*S, I = 2*I":   50.0/45 - 4.0/90,
		sis + "S => I : beta*S*I/(1 + S); noise S = S, I = I": math.NaN(),
		sis + "S => I : beta*S*I; noise I = sqrt(I)":          math.NaN(),
	} {
		m := read(t, source)
		got, err := chance.NoiseThreshold(t.Context(), m)
		if (err != nil) != math.IsNaN(want) {
			t.Errorf("%s: %v", source, err)
		} else if err == nil && (math.Abs(got.R0Value-want) > 1e-12 || math.Abs(got.R0.Eval(dsl.Point{Parameters: m.Values()})-want) > 1e-12) {
			t.Errorf("%s: got %g and %s, want %g", source, got.R0Value, got.R0, want)
		}
	}
}

func TestAChangeAfterTheEndIsNoted(t *testing.T) {
	for start, want := range map[string]bool{"20": false, "1e6": true} {
		e, err := chance.Extinguish(t.Context(), read(t, hosts+"S => I : beta*(0.8 - 0.2*tanh(t - "+start+"))*S*I/N"))
		if err != nil || slices.ContainsFunc(e.Notes, func(n prose.Note) bool { return n.Key == "chance.extinction.later" }) != want {
			t.Errorf("a change at %s: %v, %v", start, e, err)
		}
	}
}

func TestFormulasOfExtinctionHaveNoFractionInAFraction(t *testing.T) {
	e, err := chance.Extinguish(t.Context(), read(t, "compartments S, E, I, U, W; param A = 10, B = 900, m = 0.01, n = 0.1, b = 0.5, c = 0.1, s = 0.2, g = 0.2; "+
		"let N = S + E + I; -> S : A; S => E : (b*W + c*I)*S/N; E -> I : s*E; S -> : m*S; E -> : m*E; I -> : (g + m)*I; "+
		"-> U : B; U => W : b*I*U/N; U -> : n*U; W -> : n*W; init S = 1000, U = 9000, I = 1"))
	if err != nil || e.Formula == nil {
		t.Fatal(e, err)
	}
	for _, name := range dsl.Definitions(e.Formulas...) {
		if name.Args[0].IsStacked() {
			t.Errorf("%s = %s", name, name.Args[0])
		}
	}
}
