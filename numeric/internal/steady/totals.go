package steady

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// Total is a conserved sum, which takes the place of one compartment's equation.
type Total struct {
	Weights    []float64
	Value      float64
	Eliminated int
}

// Totals lists the conserved totals. For a model too large for algebra, they are the sums over
// groups joined by flows whose rates cancel at a seeded state and seeded parameters.
func Totals(m *dsl.Model, derived *symbolic.System) []symbolic.Conservation {
	if derived.NoFormulas() == nil {
		return derived.Conserved()
	}
	n, random := len(m.Compartments), rand.New(rand.NewPCG(1, 2))
	neighbours := make([][]int, n)
	for _, flow := range m.Transfers() {
		if flow.From != dsl.Outside && flow.To != dsl.Outside {
			neighbours[flow.From] = append(neighbours[flow.From], flow.To)
			neighbours[flow.To] = append(neighbours[flow.To], flow.From)
		}
	}
	parameters, state, rates := make([]float64, len(m.Parameters)), make([]float64, n), make([]float64, n)
	for _, values := range [][]float64{parameters, state} {
		for i := range values {
			values[i] = 0.1 + 0.8*random.Float64()
		}
	}
	kernel.Compile(m.Rates()).Machine(parameters).Eval(0, state, rates)
	var totals []symbolic.Conservation
	for _, group := range symbolic.Blocks(neighbours) {
		var sum, size float64
		weights := slices.Repeat([]*big.Rat{new(big.Rat)}, n)
		for _, i := range group {
			sum, size, weights[i] = sum+rates[i], size+math.Abs(rates[i]), big.NewRat(1, 1)
		}
		if math.Abs(sum) <= 1e-13*size {
			totals = append(totals, symbolic.Conservation{Weights: weights})
		}
	}
	return totals
}
