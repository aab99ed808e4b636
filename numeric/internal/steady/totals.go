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
	parameters, state, rates := make([]float64, len(m.Parameters)), make([]float64, n), make([]float64, n)
	for _, values := range [][]float64{parameters, state} {
		for i := range values {
			values[i] = 0.1 + 0.8*random.Float64()
		}
	}
	kernel.Compile(m.Rates()).Machine(parameters).Eval(0, state, rates)
	return ClosedPopulations(derived, rates)
}

// ClosedPopulations lists those whose rates, taken at a state that is not special, cancel.
func ClosedPopulations(derived *symbolic.System, rates []float64) (totals []symbolic.Conservation) {
	const rounding = 1e-12
	for _, group := range derived.Network().Populations {
		var sum, size float64
		for _, i := range group {
			sum, size = sum+rates[i], size+math.Abs(rates[i])
		}
		if math.Abs(sum) <= rounding*size {
			weights := slices.Repeat([]*big.Rat{new(big.Rat)}, len(rates))
			for _, i := range group {
				weights[i] = big.NewRat(1, 1)
			}
			totals = append(totals, symbolic.Conservation{Weights: weights})
		}
	}
	return totals
}

// DiseaseFreeStart is the state that the model's dfe line gives, or else one that leads to the disease-free state.
func DiseaseFreeStart(m *dsl.Model, derived *symbolic.System) []*dsl.Expr {
	if len(m.DiseaseFree) == 0 {
		return derived.DiseaseFreeStart()
	}
	state := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(m.Compartments))
	for _, line := range m.DiseaseFree {
		state[line.Target.Index] = line.Value
	}
	return state
}
