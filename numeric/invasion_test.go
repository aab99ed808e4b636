package numeric_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

func withValue(m *dsl.Model, parameter int, value float64) *dsl.Model {
	exact, _ := new(big.Rat).SetString(fmt.Sprintf("%.10g", value))
	return m.With(dsl.Assignment{Target: m.Parameter(parameter), Value: dsl.Number(exact)})
}

func TestInvasionNumbersOfTheTextbooks(t *testing.T) {
	for model, want := range map[string]string{
		// Competitive exclusion: each strain's number over the resident's.
		"compartments S, I, J\nparam L, m, b, c, g, k\nS' = L - b*S*I - c*S*J - m*S\nI' = b*S*I - g*I\nJ' = c*S*J - k*J\n":    "[R1 R2 R2/R1 R1/R2]",
		"compartments x, y, z\nparam L, d, b, a, p, c, h\nx' = L - d*x - b*x*y\ny' = b*x*y - a*y - p*y*z\nz' = c*y*z - h*z\n": "[d*c*(R0 - 1)/(b*h)]",
	} {
		var got []string
		for _, form := range analysisOf(t, model, "").Forms {
			for _, invasion := range form.Invasions {
				if form.Kind == symbolic.Endemic {
					got = append(got, invasion.Number.Args[0].String())
				} else {
					got = append(got, invasion.Number.String())
				}
				if !form.Decisive {
					t.Errorf("%v does not decide\n%s", invasion.Number, model)
				}
			}
		}
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

// Each number is held against the growth rate of its group by finite differences, and
// each claim that the numbers decide against the exact verdict.
func TestInvasionNumbersAtRandomValues(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, name := range []string{"two-strain", "coinfection", "immune-response", "infected-prey", "forms/antibody", "forms/superinfection"} {
		base, seen := loadModel(t, name, ""), 0
		for range 2 {
			m := base
			for i, value := range base.Values() {
				if moved := value * math.Exp(random.NormFloat64()/2); base.Parameters[i].Range.Admits(moved) {
					m = withValue(m, i, math.Round(moved/value*20+1)*value/20)
				}
			}
			a, err := numeric.Analyze(t.Context(), m)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			for _, e := range a.Equilibria {
				for _, invasion := range e.Invasions {
					if seen++; (growthRate(m, e.State, invasion.Invaders) > 0) != (invasion.Value > 1) {
						t.Errorf("%s: %+v at %v", name, invasion, e.State)
					}
				}
				isInvaded := slices.ContainsFunc(e.Invasions, func(i numeric.Invasion) bool { return i.Value >= 1 })
				if e.Form != nil && e.Form.Decisive && isInvaded == (e.Stability == numeric.Stable) {
					t.Errorf("%s: %+v", name, e)
				}
			}
		}
		if seen == 0 {
			t.Errorf("%s has no invasion numbers", name)
		}
	}
}

func TestTheFoldIsWhereTwoEquilibriaAppear(t *testing.T) {
	const bites = "compartments Sh, Ih, Sv, Iv\nparam L = 1, m = 0.01, d = 0.5, b = 0.02, c = 0.3, A = 10, u = 0.1\nlet N = Sh + Ih\n" +
		"Sh' = L - b*Sh*Iv/N - m*Sh\nIh' = b*Sh*Iv/N - (m + d)*Ih\nSv' = A - c*Sv*Ih/N - u*Sv\nIv' = c*Sv*Ih/N - u*Iv\n"
	for _, name := range []string{"sis-imperfect-vaccine", "saturated-treatment", bites} {
		a := analysisOf(t, name, "")
		k := slices.IndexFunc(a.Forms, func(f numeric.Form) bool { return f.Fold != nil })
		if k < 0 {
			t.Errorf("%s has no fold", name)
			continue
		}
		fold, eval := a.Forms[k].Fold, dsl.Point{Parameters: a.Model.Values()}.Evaluator()
		for factor, want := range map[float64]int{1 - 1e-7: 1, 1 + 1e-7: 3} {
			found, err := numeric.Solve(t.Context(), withValue(a.Model, fold.Parameter, factor*eval(fold.Value)))
			if err != nil || eval(fold.Backward) != 1 || len(found.Equilibria) != want || !within(found.R0.Value, eval(fold.Critical), 1e-6) {
				t.Errorf("%s at %v times the fold: %+v, %v", name, factor, found, err)
			}
		}
	}
}

func TestTheConditionOfR0IsFound(t *testing.T) {
	const hosts = "param L, m, b, g, k, r, d, K\nS' = L - b*S*B - m*S\nI' = b*S*B - g*I\n"
	for model, want := range map[string]string{
		"compartments S, I, B\n" + hosts + "B' = k*I + r*B*(1 - B/K) - d*B\n":                          "[d > r]",
		"compartments S, I\nparam a, d, c, b, g\nS' = a*S - (d + c*S)*S - b*S*I\nI' = b*S*I - g*I\n":   "[a > d]",
		"compartments S, I\nparam L, m, b, g, a\nS' = L - b*S*I - m*S\nI' = b*S*I + a*I - (g + m)*I\n": "[m + g > a]",
	} {
		if got := fmt.Sprint(analysisOf(t, model, "").NextGeneration.Conditions); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// The second set has R0 just below 1, and two endemic states.
func TestMalariaWithBitingInBothTotalsIsSolvedCompletely(t *testing.T) {
	for set, want := range map[string]string{
		"": "disease-free unstable, disease-free unstable, endemic stable",
		"dh=3.454e-4,sv=0.6,psiv=0.4,m1v=0.1429,m2v=2.279e-4,bhv=0.02,bvh=0.8333,btvh=0.08333,sh=18,gh=3.704e-3,rho=0.0146,nuh=0.08333,nuv=0.1," +
			"Lh=0.03285,psih=7.666e-5,m1h=4.212e-5,m2h=1e-7": "disease-free stable, disease-free unstable, endemic stable, endemic unstable",
	} {
		if a := analysisOf(t, "malaria-two-totals", set); !a.Complete || verdicts(a) != want {
			t.Errorf("complete: %v; %s", a.Complete, verdicts(a))
		}
	}
}
