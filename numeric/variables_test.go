package numeric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// asText writes a model as bare equations, with no marks and no infected line.
func asText(m *dsl.Model, names, lets []string, rates []*dsl.Expr, initial []float64) string {
	unmarked := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpNew {
			return e.Args[0]
		}
		return e
	})
	text := "compartments " + strings.Join(names, ", ") + "\n" + strings.Join(lets, "")
	for _, p := range m.Parameters {
		text += fmt.Sprintf("param %s = %v\n", p.Name, p.Value)
	}
	for _, let := range m.Lets {
		if !slices.Contains(names, let.Name) {
			text += fmt.Sprintf("let %s = %v\n", let.Name, unmarked(let.Expr.Args[0]))
		}
	}
	for i, name := range names {
		text += fmt.Sprintf("%s' = %v\ninit %s = %v\n", name, unmarked(rates[i]), name, initial[i])
	}
	return text
}

// withTotals is m as people often have it: each population's total in place of its first susceptibles.
// Groups lists what each of the new compartments adds up.
func withTotals(t *testing.T, m *dsl.Model) (plain, text string, groups [][]int) {
	system := symbolic.Derive(t.Context(), m)
	var names, lets []string
	for i, c := range m.Compartments {
		names, groups = append(names, c.Name), append(groups, []int{i})
	}
	rates, initial := system.Equations(), m.InitialState()
	plain = asText(m, names, nil, rates, initial)
	for _, group := range system.Network().Populations {
		at := slices.IndexFunc(system.Network().Flows, func(f dsl.Flow) bool {
			return slices.Contains(group, f.From) && !slices.Contains(system.Infected(), f.From) && slices.Contains(system.Infected(), f.To)
		})
		if at < 0 {
			continue
		}
		s, total, sum := system.Network().Flows[at].From, fmt.Sprint("Total", group[0]), dsl.Int(0)
		rest := ""
		for _, c := range group {
			if sum = dsl.Add(sum, m.Compartment(c)); c != s {
				rest, rates[s], initial[s] = rest+" - "+names[c], dsl.Add(rates[s], rates[c]), initial[s]+initial[c]
			}
		}
		for _, let := range m.Lets {
			if system.Simplify(dsl.Sub(let.Expr.WrittenOut(), sum)).IsInt(0) {
				total = let.Name
			}
		}
		lets, names[s], groups[s] = append(lets, fmt.Sprintf("let %s = %s%s\n", names[s], total, rest)), total, group
	}
	for range 2 { // the first round writes out the susceptibles, and the second cancels them
		draft := loadModel(t, asText(m, names, lets, rates, initial), "")
		for i, group := range groups {
			if len(group) > 1 {
				rates[i] = symbolic.Derive(t.Context(), draft).Simplify(draft.Compartments[i].Rate.WrittenOut()).WrittenOut()
			}
		}
	}
	return plain, asText(m, names, lets, rates, initial), groups
}

// EPI_MODELS is a pattern for more files to try.
func TestTotalsAsStatesChangeNothing(t *testing.T) {
	sources := map[string]string{}
	for _, name := range models.Names() {
		source, _ := models.Source(name)
		sources[name] = string(source)
	}
	files, _ := filepath.Glob(os.Getenv("EPI_MODELS"))
	for _, file := range files {
		source, _ := os.ReadFile(file)
		sources[file] = string(source)
	}
	for name, source := range sources {
		plain, text, groups := withTotals(t, loadModel(t, source, ""))
		want, err := numeric.Solve(t.Context(), loadModel(t, plain, ""))
		if err != nil || want.R0 == nil {
			t.Fatalf("%s: %v, %+v", name, err, want)
		}
		got, err := numeric.Solve(t.Context(), loadModel(t, text, ""))
		if err != nil || got.R0 == nil || !within(got.R0.Value, want.R0.Value, 1e-10) || !slices.Equal(got.Infected, want.Infected) {
			t.Errorf("%s: got %+v (%v), want %+v\n%s", name, got, err, want.R0, text)
			continue
		}
		if got.Complete != want.Complete || len(got.Equilibria) != len(want.Equilibria) {
			t.Errorf("%s: %d equilibria (complete: %v), not %d\n%s", name, len(got.Equilibria), got.Complete, len(want.Equilibria), text)
			continue
		}
		for k, e := range want.Equilibria {
			for i, group := range groups {
				sum := 0.0
				for _, c := range group {
					sum += e.State[c]
				}
				if own := got.Equilibria[k]; own.Kind != e.Kind || own.Stability != e.Stability || math.Abs(own.State[i]-sum) > 1e-8*sum {
					t.Errorf("%s: got %+v, want %+v", name, own, e)
					break
				}
			}
		}
	}
}

func TestTheAuthorsVariables(t *testing.T) {
	const values = "param b = 0.6, c = 0.3, g = 0.2, k = 0.1, m = 0.02, p = 0.25 in (0, 1), N = 100, K = 50\n"
	for name, c := range map[string]struct {
		model    string
		r0       float64
		verdicts string
	}{
		"shares":                               {"compartments x, y\nx' = b*y*(1 - x) - g*x\ny' = c*x*(1 - y) - k*y", 3, "disease-free unstable, endemic stable"},
		"one equation":                         {"compartments I\nI' = b*I*(1 - I/N) - g*I", 3, "disease-free unstable, endemic stable"},
		"as flows":                             {"compartments I, R\n-> I : b*(N - I - R)*I/N\nI -> R : g*I\nR -> : m*R", 3, "disease-free unstable, endemic stable"},
		"a vaccine":                            {"compartments I, V\nI' = b*(N - I - (1 - p)*V)*I/N - g*I\nV' = k*(N - I - V) - p*b*V*I/N - k*V", 1.875, "disease-free unstable, endemic stable"},
		"only the vectors":                     {"compartments S, I, y\nS' = m - b*S*y - m*S\nI' = b*S*y - g*I\ny' = c*I*(1 - y) - k*y", 3, "disease-free unstable, endemic stable"},
		"a closed population":                  {"compartments I, R\nI' = b*(1 - I - R)*I - g*I\nR' = g*I\ninit I = 0.1, R = 0.5", 1.5, "disease-free unstable"},
		"shares of a total":                    {"compartments T, I\nT' = 1 - m*T - k*I\nI' = b*I*(1 - I/T) - g*I", 3, "disease-free unstable, endemic stable"},
		"the infected alone, with a reservoir": {"compartments I, W\nparam S0 = 2\nI' = b*S0*W - g*I\nW' = k*I - c*W", 2, "disease-free unstable"},
		"susceptibles held fixed":              {"compartments S, I\nS' = 0\nI' = b*S*I - g*I\ninit S = 2", 6, "disease-free unstable"},
		"logistic hosts are no strain":         {"compartments S, I\nS' = k*S*(1 - S - I) - b*S*I\nI' = b*S*I - g*I", 3, "disease-free unstable, endemic stable, extinction unstable"},
		"logistic bacteria are no hosts":       {"compartments S, I, B\nS' = m - b*S*B - m*S\nI' = b*S*B - g*I\nB' = k*B*(1 - B/K) + k*I - g*B", 3, "disease-free unstable, endemic stable"},
		"two strains, one of which displaces the other": {"compartments x, y\nx' = b*x*(1 - x - y) - k*x*y - g*x\ny' = c*y*(1 - x - y) + k*x*y - 2*g*y", 3, "disease-free unstable, endemic stable"},
		"a season switched off":                         {"compartments S, I\nparam a = 0 in [0, 1)\nS -> I : b*(1 + a*cos(t))*S*I\nI -> S : g*I\ninit S = 1", 3, "disease-free unstable, endemic stable"},
	} {
		a := analysisOf(t, values+c.model+"\n", "")
		if a.R0 == nil || !within(a.R0.Value, c.r0, 1e-12) || a.NextGeneration == nil || verdicts(a) != c.verdicts {
			t.Errorf("%s: %+v, %s, %v", name, a.R0, verdicts(a), a.Warnings)
		}
	}
}

func TestTheoremsInTheAuthorsVariables(t *testing.T) {
	for _, model := range []string{
		"compartments x, y\nparam b, c, g, k\nx' = b*y*(1 - x) - g*x\ny' = c*x*(1 - y) - k*y\n",
		"compartments N, I\nparam L, b, g, m\nN' = L - m*N\nI' = b*(N - I)*I - (g + m)*I\n",
		"compartments S, I, D\nparam L, b, d, m\nS' = L - b*S*I - m*S\nI' = b*S*I - (d + m)*I\nD' = d*I\n",
	} {
		proofs, err := numeric.Prove(t.Context(), loadModel(t, model, ""), numeric.ProveOptions{Theorems: []proof.ID{
			proof.DFELocal, proof.DFEGlobal, proof.EndemicThreshold, proof.EndemicLocal, proof.EndemicGlobal,
		}})
		if err != nil {
			t.Fatal(err)
		}
		for _, theorem := range proofs.Theorems {
			if theorem.Verdict != numeric.Proved {
				t.Errorf("%s%s is %s", model, theorem.ID, theorem.Verdict)
			}
		}
	}
}

// withTally adds a count of some of a model's flows, or of a compartment's level, at a random place.
func withTally(t *testing.T, m *dsl.Model, random *rand.Rand) (plain, text string, place int) {
	var names []string
	for _, c := range m.Compartments {
		names = append(names, c.Name)
	}
	rates, initial, flows := symbolic.Derive(t.Context(), m).Equations(), m.InitialState(), m.Flows
	plain = asText(m, names, nil, rates, initial)
	counted := flows[random.IntN(len(flows))]
	rate := counted.Rate
	for _, flow := range flows {
		if flow.From == counted.From && flow.Rate != counted.Rate && random.IntN(2) == 0 {
			rate = dsl.Add(rate, flow.Rate)
		}
	}
	place = random.IntN(len(names) + 1)
	return plain, asText(m, slices.Insert(names, place, "C"), nil, slices.Insert(rates, place, rate), slices.Insert(initial, place, float64(random.IntN(3)))), place
}

func TestATallyChangesNothing(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		source := randomModel(random)
		if seed%3 == 0 { // a closed population in which the infected start in every stage, and immunity lasts
			source = "compartments S, E, I, A, R\nparam b = 0.3, k = 0.2, g = 0.1, p = 0.6\nS -> E : b*S*(I + A)/1000\nE -> I : p*k*E\nE -> A : (1 - p)*k*E\n" +
				"I -> R : g*I\nA -> R : g*A\ninit S = 700, E = 50, I = 200, A = 50\n"
		}
		plain, text, place := withTally(t, loadModel(t, source, ""), random)
		want, _ := numeric.Solve(t.Context(), loadModel(t, plain, ""))
		got, err := numeric.Analyze(t.Context(), loadModel(t, text, ""))
		if err != nil || got.R0 == nil || !within(got.R0.Value, want.R0.Value, 1e-12) || len(got.Equilibria) != len(want.Equilibria) {
			t.Fatalf("seed %d: %v, %+v, not %+v\n%s", seed, err, got, want, text)
		}
		for k, e := range want.Equilibria {
			own := got.Equilibria[k]
			others := slices.Delete(slices.Clone(own.State), place, place+1)
			if own.Kind != e.Kind || own.Stability != e.Stability || !slices.EqualFunc(others, e.State, func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*b }) {
				t.Errorf("seed %d: %+v, not %+v\n%s", seed, own, e, text)
			}
		}
	}
}

func TestAContinuumIsNamedWithoutValues(t *testing.T) {
	a := analysisOf(t, "compartments X, Y, Z\nparam b, a\nX' = -b*X*Y\nY' = b*X*Y - a*Y*(Y + Z)\nZ' = a*Y*(Y + Z)\n", "")
	if len(a.Forms) != 1 || !a.Forms[0].Family {
		t.Errorf("%+v", a.Forms)
	}
}

// The remainder is multiplied out, so the first strain looks like a logistic host.
func TestAStrainThatIsNotRecognisedIsNoDiseaseFreeState(t *testing.T) {
	a := analysisOf(t, "compartments N, I1, I2\nparam b = 3, c = 9, g = 1\nN' = 1 - N\n"+
		"I1' = b*I1 - b*I1*(I1 + I2)/N - c*I1*I2/N - g*I1\nI2' = c*I1*I2/N - g*I2\n", "")
	if a.R0 != nil || !warned(a, "split.noInfections") {
		t.Errorf("%+v, %v", a.R0, a.Warnings)
	}
	for _, e := range a.Equilibria {
		if e.Kind == symbolic.DiseaseFree && e.State[1] > 0 {
			t.Errorf("%v is called disease-free", e.State)
		}
	}
}

func TestAnotherReadingIsPointedOut(t *testing.T) {
	const values = "param b = 3, c = 4, g = 1, N = 1, K = 9\n"
	for model, want := range map[string]string{
		"compartments X\nX' = b*X*(1 - X/K) - g*X":                                        "split.mayBeGrowth",
		"compartments X\ninfected X\nX' = b*X*(1 - X/K) - g*X":                            "",
		"compartments I\nI' = b*I*(1 - I/K) - g*I":                                        "",
		"compartments I, X\nI' = b*(N - I - X)*I - g*I\nX' = c*N*X - c*X^2 - c*I*X - g*X": "split.mayBeStrain",
		"compartments A, B\nA' = b*A - b*A^2 - b*A*B - c*A*B - g*A\nB' = c*A*B - g*B":     "split.mayBeStrain",
		"compartments A, B\ninfected B\nA' = b*A - b*A^2 - c*A*B\nB' = c*A*B - g*B":       "",
		"compartments S, I\nS' = b*S - b*S^2 - c*S*I\nI' = c*S*I - g*I":                   "",
		"compartments I, V\nI' = b*(N - I - V)*I - g*I\nV' = c*(N - I - V) - g*V":         "",
	} {
		a := analysisOf(t, values+model+"\n", "")
		for _, key := range []string{"split.mayBeGrowth", "split.mayBeStrain"} {
			if warned(a, key) != (key == want) {
				t.Errorf("%s\nhas the warnings %v", model, a.Warnings)
			}
		}
	}
}

func TestClaimsInTheAuthorsVariables(t *testing.T) {
	const model = "compartments I, R, N\nparam L = 10, b = 0.002, g = 0.5, m = 0.01, a = 0.1\n" +
		"I' = b*(N - I - R)*I - (g + m + a)*I\nR' = g*I - m*R\nN' = L - m*N - a*I\n"
	for claim, want := range map[string]numeric.Ruling{
		"at dfe: globally stable when R0 < 1":               numeric.Holds,
		"at endemic: globally stable when R0 > 1 and N > I": numeric.Holds,
		"at dfe: globally stable when R0 < 2":               numeric.Fails,
		"at endemic: N = (g + m + a)/b":                     numeric.Fails, // true of the susceptibles, which take N's place
		"at endemic: N - I - R = (g + m + a)/b":             numeric.Holds,
	} {
		judgements, err := numeric.Check(t.Context(), loadModel(t, model+"claim "+claim+"\n", ""), numeric.CheckOptions{})
		if err != nil || judgements[0].Ruling != want {
			t.Errorf("%s: %+v, %v", claim, judgements, err)
		}
	}
}
