package orbit

import (
	"cmp"
	"math"
	"slices"
)

// Chart gives coordinates to the states at which only some compartments are present.
type Chart struct {
	Size    int // of a whole state
	Present []int
	// Units has, for each present compartment, the amount that its coordinate counts in, or Logarithm.
	// A logarithm crosses a deep trough in a few steps, but cannot reach zero.
	Units []float64
}

// Logarithm is the unit of a compartment whose coordinate is its logarithm.
const Logarithm = 0

// Encode gives the coordinates of a state.
func (c Chart) Encode(state []float64) []float64 {
	z := make([]float64, len(c.Present))
	for k, i := range c.Present {
		if z[k] = state[i] / c.Units[k]; c.Units[k] == Logarithm {
			z[k] = math.Log(state[i])
		}
	}
	return z
}

// State has the coordinates that z starts with.
func (c Chart) State(z []float64) []float64 { return c.decode(c.held(z)) }

// Speeds are the derivatives of the present compartments by their coordinates, at z.
func (c Chart) Speeds(z []float64) []float64 {
	speeds := slices.Clone(c.Units)
	for k, unit := range speeds {
		if unit == Logarithm {
			speeds[k] = math.Exp(z[k])
		}
	}
	return speeds
}

// held is what the integrator holds: amounts in the model's own units, and logarithms.
func (c Chart) held(z []float64) []float64 {
	y := make([]float64, len(c.Present))
	for k := range y {
		y[k] = z[k] * c.unit(k)
	}
	return y
}

func (c Chart) unit(k int) float64 { return cmp.Or(c.Units[k], 1) }

func (c Chart) decode(y []float64) []float64 {
	state := make([]float64, c.Size)
	for k, i := range c.Present {
		if state[i] = y[k]; c.Units[k] == Logarithm {
			state[i] = math.Exp(y[k])
		}
	}
	return state
}
