package numeric

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

var randomModels = flag.Int("random-models", 10, "how many random models TestNothingProvedCanBeRefuted tries")

func parsed(t *testing.T, source string) *dsl.Model {
	m, diagnostics := parser.Parse("random.epi", []byte(source))
	if diagnostics.HasErrors() {
		t.Fatalf("%v\n%s", diagnostics, source)
	}
	return m
}

// tally counts the proofs that were put to the test, by what they use, and the refutations.
type tally struct {
	sync.Mutex
	counts map[string]int
}

func (c *tally) add(names ...string) {
	c.Lock()
	defer c.Unlock()
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		c.counts[name]++
	}
}

// The refuter, which shares no argument with the prover, is set on every theorem that was proved. Refuted theorems
// are among them too, to show that it can tell. Each method and each kind of step must be in some proof.
func TestNothingProvedCanBeRefuted(t *testing.T) {
	reached := &tally{counts: map[string]int{}}
	try := func(t *testing.T, name, source string, ids ...proof.ID) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			challenge(t, source, ids, reached)
		})
	}
	t.Run("models", func(t *testing.T) {
		for seed := range *randomModels {
			try(t, fmt.Sprint(seed), randomEpidemic(rand.New(rand.NewPCG(uint64(seed), 3))), proof.IDs()...)
		}
		for seed := range len(families) + *randomModels {
			family, random := families[seed%len(families)], rand.New(rand.NewPCG(uint64(seed), 4))
			if seed < len(families) {
				random = nil
			}
			try(t, fmt.Sprint(family.model, seed), varied(t, family.model, random), family.id)
		}
	})
	t.Log(reached.counts)
	for _, name := range append(methodsForTheorems(t), "refuted", "lags", "logged", "squares", "drains", "unique") {
		if reached.counts[name] == 0 {
			t.Errorf("no model reaches %s", name)
		}
	}
}

// methodsForTheorems reads the methods and the kinds of step from the manual, which another test keeps complete.
func methodsForTheorems(t *testing.T) (names []string) {
	page, err := os.ReadFile(filepath.Join("..", "docs", "certificates.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "| Method |")
	for line := range strings.Lines(table) {
		cells := strings.Split(line, "|")
		if strings.HasPrefix(line, "| `Limit`") {
			names = append(names, regexp.MustCompile("`[a-z-]+`").FindAllString(cells[3], -1)...)
		} else if regexp.MustCompile("^\\| `[a-z]").MatchString(line) && !strings.Contains(line, "For claims") {
			names = append(names, cells[1])
		}
	}
	return lists.Map(names, func(name string) string { return strings.Trim(name, " `") })
}

var storedName = regexp.MustCompile(`"(?:method|kind)":"([a-z-]+)"|"(lags|logged|squares|drains|unique)"`)

func challenge(t *testing.T, source string, ids []proof.ID, reached *tally) {
	m := parsed(t, source)
	prover := proof.New(t.Context(), m, 1)
	theorems := lists.Map(ids, func(id proof.ID) Theorem { return Theorem{ID: id, Verdict: Open} })
	newRefuter(t.Context(), m, symbolic.Derive(t.Context(), m), prover, 1).refute(theorems, func(string) {})
	for _, theorem := range theorems {
		result := prover.Prove(theorem.ID)
		if !result.Proved && theorem.Verdict == Open {
			if narrower := prover.WhereR0Exists(theorem.ID); narrower.Proved {
				result = narrower
			}
		}
		switch {
		case result.Proved && theorem.Verdict == Refuted:
			t.Errorf("%s is proved, yet fails at %v\n%s", theorem.ID, theorem.Counterexample, source)
		case result.Proved:
			if theorem.ID == proof.DFEGlobal || theorem.ID == proof.EndemicGlobal || theorem.ID == proof.Persistence {
				followSolutions(t, m, theorem.ID, result.Assumed, source)
			}
			_, cases := proof.Store(m, []*proof.Evidence{result.Evidence})
			reached.add(append(lists.Map(storedName.FindAllStringSubmatch(string(cases), -1), func(name []string) string { return name[1] + name[2] }), "proved")...)
		case theorem.Verdict == Refuted && theorem.ID != proof.Cooperative:
			reached.add("refuted")
		case slices.ContainsFunc(result.Obstacle, func(n prose.Note) bool { return n.Key == "open.rejected" }):
			t.Errorf("the checker rejects the search's proof of %s\n%s", theorem.ID, source)
		}
	}
	if b, err := prover.Bifurcation(); err == nil && b.Forward && branchesForward(t, m, b, source) {
		reached.add("centre-manifold")
	}
}

// drawn is the model with random parameters and initial values.
func drawn(m *dsl.Model, random *rand.Rand) *dsl.Model {
	var changes []dsl.Assignment
	for i, p := range m.Parameters {
		value := math.Exp(random.NormFloat64())
		if p.Range.Declared {
			value = random.Float64()
		}
		changes = append(changes, dsl.Assignment{Target: m.Parameter(i), Value: shown(value, 2)})
	}
	for i := range m.Compartments {
		changes = append(changes, dsl.Assignment{Target: m.Compartment(i), Value: shown(math.Exp(2*random.NormFloat64()), 2)})
	}
	return m.With(changes...)
}

// branchesForward demands an endemic equilibrium beside the disease-free one just above the threshold. It reports
// whether it could look.
func branchesForward(t *testing.T, m *dsl.Model, b *proof.Bifurcation, source string) (looked bool) {
	random := rand.New(rand.NewPCG(6, 7))
	for range 3 {
		at := drawn(m, random)
		critical := b.Critical.Eval(dsl.Point{Parameters: at.Values()})
		if !m.Parameters[b.Parameter].Range.Admits(critical) || len(b.Assumed) > 0 {
			continue
		}
		at = at.With(dsl.Assignment{Target: m.Parameter(b.Parameter), Value: shown(critical*(1+1e-7), 12)})
		numbers, err := Solve(t.Context(), at)
		if err != nil || !numbers.Complete || numbers.R0 == nil || numbers.R0.Side <= 0 || numbers.R0.Value > 1+1e-5 {
			continue
		}
		if looked = true; !slices.ContainsFunc(numbers.Equilibria, func(e Equilibrium) bool {
			return e.Kind == symbolic.Endemic && floats.Distance(e.State, numbers.R0.State, 1) < 1e-3*(1+floats.Sum(e.State))
		}) {
			t.Errorf("the bifurcation is proved forward, yet at %v the equilibria are %v\n%s", at.Values(), numbers.Equilibria, source)
		}
	}
	return looked
}

// followSolutions tests a global theorem by simulation, which would notice a limit cycle around a stable equilibrium.
func followSolutions(t *testing.T, m *dsl.Model, id proof.ID, assumed []*dsl.Expr, source string) {
	random := rand.New(rand.NewPCG(4, 5))
	for range 8 {
		at := drawn(m, random)
		numbers, err := Solve(t.Context(), at)
		if err != nil || numbers.R0 == nil || (numbers.R0.Side < 0) != (id == proof.DFEGlobal) || numbers.R0.Side == 0 ||
			slices.ContainsFunc(assumed, func(e *dsl.Expr) bool { return e.Eval(dsl.Point{Parameters: at.Values()}) != 1 }) {
			continue
		}
		if id == proof.Persistence { // which leaves no state without infection stable
			if slices.ContainsFunc(numbers.Equilibria, func(e Equilibrium) bool { return e.Kind != symbolic.Endemic && e.Stability == Stable }) ||
				numbers.Complete && !slices.ContainsFunc(numbers.Equilibria, func(e Equilibrium) bool { return e.Kind == symbolic.Endemic }) {
				t.Errorf("persistence is proved, yet at %v the equilibria are %v\n%s", at.Values(), numbers.Equilibria, source)
			}
			continue
		}
		stable := slices.IndexFunc(numbers.Equilibria, func(e Equilibrium) bool {
			return e.Stability == Stable && (e.Kind == symbolic.Endemic) == (id == proof.EndemicGlobal)
		})
		if stable < 0 {
			if numbers.Complete {
				t.Errorf("%s is proved, yet at %v no such equilibrium is stable\n%s", id, at.Values(), source)
			}
			continue
		}
		limit := numbers.Equilibria[stable]
		until := -60 / real(limit.Eigenvalues[0])
		var last []float64
		_, err = Simulate(t.Context(), at, SimulationOptions{Until: until, Step: until}, func(_ float64, state []float64) error {
			last = slices.Clone(state)
			return nil
		})
		if err != nil || floats.Distance(last, limit.State, 1) > 1e-5*floats.Sum(limit.State) {
			t.Errorf("%s is proved, yet at %v the solution ends at %v, not %v (%v)\n%s", id, at.Values(), last, limit.State, err, source)
		}
	}
}
