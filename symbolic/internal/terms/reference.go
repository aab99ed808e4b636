package terms

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// Reference is a typical admissible parameter set: the model's own values, with
// seeded ones wherever a value is missing or on the edge of its range.
func Reference(m *dsl.Model) []float64 { return admissible(m, m.Values(), 1, 0) }

// Scattered is a seeded admissible parameter set, of widely different sizes.
func Scattered(m *dsl.Model, seed uint64) []float64 {
	const decades = 5
	return admissible(m, slices.Repeat([]float64{math.NaN()}, len(m.Parameters)), decades, seed+1)
}

// Unspecial is a parameter set with no coincidences in it: for seed 0 one near
// the reference values, and otherwise a scattered one.
func Unspecial(m *dsl.Model, seed int) []float64 {
	if seed > 0 {
		return Scattered(m, uint64(seed))
	}
	random := rand.New(rand.NewPCG(7, 8))
	values := Reference(m)
	for i, value := range values {
		values[i] = dsl.Round(value*(1-random.Float64()/50), 6)
	}
	return values
}

// admissible keeps the own values that are inside their ranges, and draws the
// rest, ever more widely, until the assumptions hold.
func admissible(m *dsl.Model, own []float64, spread float64, seed uint64) []float64 {
	const attempts = 200
	random := rand.New(rand.NewPCG(1, seed))
	values := make([]float64, len(own))
	for attempt := range attempts {
		for i, p := range m.Parameters {
			low, high := p.Range.Bounds()
			if !p.Range.Declared {
				low = 0
			}
			values[i] = own[i]
			if !(own[i] > low && own[i] < high) {
				values[i] = inside(low, high, spread+float64(attempt)/10, random)
			}
		}
		if assumptionsHold(m, values) {
			break
		}
	}
	return values
}

// inside draws a short decimal, so that exact arithmetic on it stays cheap.
func inside(low, high, spread float64, random *rand.Rand) float64 {
	share := float64(100+random.IntN(800)) / 1000
	size := share * math.Pow(10, math.Round((random.Float64()-0.5)*(spread-1)))
	switch {
	case math.IsInf(low, -1) && math.IsInf(high, 1):
		return size
	case math.IsInf(high, 1):
		return low + size
	case math.IsInf(low, -1):
		return high - size
	}
	return low + share*(high-low)
}

func assumptionsHold(m *dsl.Model, values []float64) bool {
	for _, assumption := range m.Assumptions {
		if assumption.Eval(dsl.Point{Parameters: values}) == 0 {
			return false
		}
	}
	return true
}

// genericPoint is a point at which different formulas have different values.
// Its coordinates have few bits, so that sums are exact in any order.
func genericPoint(m *dsl.Model) dsl.Point {
	random := rand.New(rand.NewPCG(3, 4))
	state := make([]float64, len(m.Compartments))
	for i := range state {
		state[i] = 0.5 + float64(random.IntN(1<<30))/(1<<31)
	}
	return dsl.Point{Parameters: Reference(m), State: state, Time: 0.375}
}
