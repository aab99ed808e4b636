package numeric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/steady"
)

// randomModel writes an unmarked model with up to two kinds of susceptible and
// three infected stages, joined at random.
func randomModel(random *rand.Rand) string {
	var text strings.Builder
	count := 0
	rate := func(size float64) string {
		count++
		fmt.Fprintf(&text, "param r%d = %.3g\n", count, size*math.Pow(10, 2*random.Float64()-1))
		return "r" + strconv.Itoa(count)
	}
	flow := func(from, to string, size float64) {
		name := rate(size)
		fmt.Fprintf(&text, "%s -> %s : %s*%s\n", from, to, name, from)
	}
	susceptible, stages := []string{"S", "V"}[:1+random.IntN(2)], []string{"E", "I", "J"}[:1+random.IntN(3)]
	all := slices.Concat(susceptible, stages, []string{"R"})
	fmt.Fprintf(&text, "compartments %s\nlet N = %s\ninit S = 9, E = 1\n", strings.Join(all, ", "), strings.Join(all, " + "))
	last := stages[len(stages)-1]
	force := rate(1) + "*" + last
	if random.IntN(2) == 0 {
		force = "(" + force + " + " + rate(0.3) + "*E)"
	}
	force += []string{"/10", "/N", "/(1 + " + last + ")"}[random.IntN(3)]
	fmt.Fprintf(&text, "S -> E : S*%s\n", force)
	if len(susceptible) > 1 {
		flow("S", "V", 0.1)
		flow("V", "S", 0.1)
		name := rate(0.2)
		fmt.Fprintf(&text, "V -> E : %s*V*%s\n", name, force)
	}
	for i, stage := range stages {
		flow(stage, append(slices.Clone(stages), "R")[i+1], 0.3)
		if i > 0 && random.IntN(3) == 0 {
			flow(stage, []string{"E", "S"}[random.IntN(2)], 0.1)
		}
	}
	closed := random.IntN(3) == 0
	if closed || random.IntN(2) == 0 {
		flow("R", "S", 0.05)
	}
	if !closed {
		text.WriteString("param mu = 0.02\n-> S : 10*mu\n")
		for _, c := range all {
			fmt.Fprintf(&text, "%s -> : mu*%s\n", c, c)
		}
		if random.IntN(2) == 0 {
			flow(last, "", 0.05)
		}
	}
	return text.String()
}

// growthRate is the largest real part for a block of the Jacobian, by finite differences.
func growthRate(m *dsl.Model, state []float64, block []int) float64 {
	jacobian := mat.NewDense(len(block), len(block), nil)
	fd.Jacobian(jacobian, func(rates, shift []float64) {
		moved := slices.Clone(state)
		for i, c := range block {
			moved[c] += shift[i]
		}
		for i, c := range block {
			rates[i] = m.Compartments[c].Rate.Eval(dsl.Point{Parameters: m.Values(), State: moved})
		}
	}, make([]float64, len(block)), &fd.JacobianSettings{Formula: fd.Central})
	var eigen mat.Eigen
	eigen.Factorize(jacobian, mat.EigenNone)
	growth := math.Inf(-1)
	for _, value := range eigen.Values(nil) {
		growth = max(growth, real(value))
	}
	return growth
}

// Analyze itself holds every formula against the numbers. EPI_SEEDS runs more models.
func TestRandomModels(t *testing.T) {
	seeds, err := strconv.Atoi(os.Getenv("EPI_SEEDS"))
	if err != nil {
		seeds = 15
	}
	for seed := range uint64(seeds) {
		source := randomModel(rand.New(rand.NewPCG(seed, 0)))
		m := loadModel(t, source, "")
		a, err := numeric.Analyze(t.Context(), m)
		if err != nil || a.R0 == nil || a.NextGeneration == nil || a.NextGeneration.R0 == nil || !a.Complete {
			t.Fatalf("seed %d: %v\n%s", seed, err, source)
		}
		if growth := growthRate(m, a.R0.State, a.R0.Infected); (growth < 0) != (a.R0.Value < 1) || (a.R0.Side < 0) != (growth < 0) {
			t.Errorf("seed %d: R0 is %v but F - V grows at %v", seed, a.R0.Value, growth)
		}
		for _, e := range a.Equilibria {
			if (real(e.Eigenvalues[0]) < 0) != (e.Stability == numeric.Stable) || e.Form == nil {
				t.Errorf("seed %d: %+v\n%s", seed, e, source)
			}
		}
		if a.Conserved != nil {
			continue
		}
		for _, state := range steady.NewField(m).Compile().Search(t.Context(), nil, a.R0.State, 12) {
			if !slices.ContainsFunc(a.Equilibria, func(e numeric.Equilibrium) bool { return steady.Same(e.State, state) }) {
				t.Errorf("seed %d: a search found %v beyond the complete list", seed, state)
			}
		}
	}
}
