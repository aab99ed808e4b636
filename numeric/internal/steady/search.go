package steady

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Search runs Newton's method from seeded starts of many sizes, for equilibria
// at which exactly the given compartments are empty. The field must be compiled.
func (f *Field) Search(ctx context.Context, zero []int, size []float64, starts int) [][]float64 {
	const (
		decadesBelow = 7
		decadesAbove = 1
	)
	positive, random := lists.Except(f.Size, zero), rand.New(rand.NewPCG(5, 6))
	var found [][]float64
	for start := 0; start < starts && ctx.Err() == nil; start++ {
		state := make([]float64, len(f.rates))
		level := random.Float64()
		for _, c := range positive {
			// Half of the starts keep the compartments near one common level.
			depth := random.Float64()
			if start%2 == 0 {
				depth = level * (0.8 + 0.2*depth)
			}
			if start%4 == 0 && size[c] > 0 {
				depth = (decadesAbove + random.Float64()) / (decadesAbove + decadesBelow)
			}
			state[c] = slices.Max(size) * math.Pow(10, decadesAbove-depth*(decadesAbove+decadesBelow))
		}
		if start == 0 && slices.ContainsFunc(zero, func(c int) bool { return f.Rates(state)[c] != 0 }) {
			return nil // the empty compartments would fill
		}
		if state = f.Nearby(f.parameters, state); state != nil && f.isAtRest(state) && !slices.ContainsFunc(found, func(known []float64) bool { return Same(known, state) }) {
			found = append(found, state)
		}
	}
	slices.SortFunc(found, slices.Compare)
	return found
}

// Same reports whether two searches ended at one equilibrium.
func Same(a, b []float64) bool {
	const tolerance = 1e-6
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= tolerance*max(x, y) })
}

func (f *Field) isAtRest(state []float64) bool {
	const atRest = 1e-9
	for l, excess := range f.Values(f.totals, state) {
		if math.Abs(excess) > atRest*math.Abs(floats.Dot(f.weights[l], state)) {
			return false
		}
	}
	return f.Restless(state, atRest) < 0
}

// Nearby is the equilibrium with the same empty compartments that Newton's method finds from a state, or nil.
func (f *Field) Nearby(parameters, start []float64) []float64 {
	face, method := f.Face(Support(start), start), newton.Method{Steps: 60, Tolerance: 1e-11, Noise: 1e-9, Stride: 2}
	z := face.Logs(start)
	if len(z) > 0 && !method.Solve(func(z []float64) ([]float64, *mat.Dense) {
		f.Eval(parameters, face.State(z))
		return face.PerHead(z, nil, nil)
	}, z) {
		return nil
	}
	return face.State(z)
}
