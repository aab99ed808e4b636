package numeric

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

var randomModels = flag.Int("random-models", 10, "how many random models TestNothingProvedCanBeRefuted tries")

// randomEpidemic mixes the mechanisms that make the standard theorems true with those that break them.
func randomEpidemic(random *rand.Rand) string {
	var lines []string
	count, outside := 0, 0
	parameter := func(within string) string {
		count++
		lines = append(lines, fmt.Sprintf("param p%d %s", count, within))
		return fmt.Sprint("p", count)
	}
	rate := func() string { return parameter("") }
	flow := func(odds int, format string, rates ...func() string) bool {
		chosen := random.IntN(odds) == 0
		if chosen {
			for _, next := range rates {
				format = strings.Replace(format, "#", next(), 1)
			}
			lines = append(lines, format)
		}
		return chosen
	}
	share := func() string { return parameter([]string{"in (0, 1)", "in [0, 1]"}[random.IntN(2)]) }
	names, first := []string{"S", "I", "R"}, "I"
	if flow(2, "E -> I : #*E", rate) {
		names, first = append(names, "E"), "E"
		flow(6, "E -> I : #*E*I", rate)
	}
	force := []string{"I", "I", "I/N", "I/(1 + I)", "I/(1 + S)", "I*(1 + I)", "I/(1 + I^2)", "I*exp(-I)", "min(I, 1)"}[random.IntN(9)]
	switch random.IntN(8) {
	case 0: // a vector, which may be logistic or have larvae
		names, outside = append(names, "X", "Y"), 2
		flow(1, "X => Y : #*X*"+strings.Replace(force, "S", "X", 1)+"\nX -> : m*X\nY -> : m*Y\nparam m", rate)
		force = "Y"
		switch random.IntN(3) {
		case 0:
			flow(1, "-> X : #", rate)
		case 1:
			flow(1, "-> X : #*(X + Y)\nX -> : X*(X + Y)\nY -> : Y*(X + Y)\ninit X = 1", rate)
		default:
			names, outside = append(names, "L"), 3
			flow(1, "-> L : #*(X + Y)*(1 - L)\nL -> X : #*L\ninit X = 1", rate, rate)
		}
	case 1: // a second strain, which may take over the first's hosts
		names = append(names, "J")
		flow(1, "S => J : #*S*J\nJ -> R : #*J", rate, rate)
		flow(2, "I -> J : #*I*J", rate)
	case 2: // an immune response
		names, outside = append(names, "Z"), 1
		flow(1, "I -> : #*I*Z\n-> Z : #*I*Z\nZ -> : #*Z\ninfected "+strings.Join(slices.Compact([]string{first, "I"}), ", "), rate, rate, rate)
	}
	others := names[len(names)-outside:]
	names = slices.Clone(names[:len(names)-outside])
	flow(1, "S => "+first+" : beta*S*"+force)
	flow(1, "I -> R : #*I", rate)
	if flow(4, "S -> V : #*S", rate) {
		names = append(names, "V")
		flow(2, "V -> S : #*V", rate)
		flow(2, "V => "+first+" : #*beta*V*"+force, share)
	}
	flow(3, "R -> S : #*R", rate)
	flow(5, "I -> S : #*I", rate)
	flow(8, "S -> R : #*S", rate)
	flow(8, "R => "+first+" : #*beta*R*"+force, rate)
	flow(10, "I -> R : #*I/(1 + I)", rate)
	flow(12, "I -> R : #*min(I, 1)", rate)
	switch random.IntN(6) {
	case 0:
		flow(1, "-> S : mu*N\ninit S = 99, I = 1")
	case 1:
		flow(1, "-> S : (mu + #)*S*(1 - S)", rate)
	default:
		flow(1, "-> S : #", rate)
		flow(2, "I -> : #*I", rate)
	}
	for _, name := range names {
		flow(1, name+" -> : mu*"+name)
	}
	if strings.Contains(strings.Join(lines, ""), "N") {
		lines = append(lines, "let N = "+strings.Join(names, " + "))
	}
	return "compartments " + strings.Join(append(names, others...), ", ") + "\nparam mu, beta\n" + strings.Join(lines, "\n") + "\n"
}

// The refuter, which shares no argument with the prover, is set on every theorem that was proved. Refuted theorems
// are among them too, to show that it can tell.
func TestNothingProvedCanBeRefuted(t *testing.T) {
	proved, refuted := 0, 0
	for seed := range *randomModels {
		source := randomEpidemic(rand.New(rand.NewPCG(uint64(seed), 3)))
		m, diagnostics := parser.Parse("random.epi", []byte(source))
		if diagnostics.HasErrors() {
			t.Fatalf("%v\n%s", diagnostics, source)
		}
		prover := proof.New(t.Context(), m, 1)
		var theorems []Theorem
		for _, id := range proof.IDs() {
			theorems = append(theorems, Theorem{ID: id, Verdict: Open})
		}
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
				t.Errorf("seed %d: %s is proved, yet fails at %v\n%s", seed, theorem.ID, theorem.Counterexample, source)
			case result.Proved:
				proved++
				if theorem.ID == proof.DFEGlobal || theorem.ID == proof.EndemicGlobal || theorem.ID == proof.Persistence {
					followSolutions(t, m, theorem.ID, result.Assumed, source)
				}
			case theorem.Verdict == Refuted && theorem.ID != proof.Cooperative:
				refuted++
			case slices.ContainsFunc(result.Obstacle, func(n prose.Note) bool { return n.Key == "open.rejected" }):
				t.Errorf("seed %d: the checker rejects the search's proof of %s\n%s", seed, theorem.ID, source)
			}
		}
	}
	if t.Log(proved, "proved and", refuted, "refuted"); proved < 3**randomModels || refuted == 0 {
		t.Error("the random models do not test both outcomes")
	}
}

// followSolutions tests a global theorem by simulation, which would notice a limit cycle around a stable equilibrium.
func followSolutions(t *testing.T, m *dsl.Model, id proof.ID, assumed []*dsl.Expr, source string) {
	random := rand.New(rand.NewPCG(4, 5))
	for range 8 {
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
		at := m.With(changes...)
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
