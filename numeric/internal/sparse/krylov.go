package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	maxIterations   = 30
	usualIterations = 3
	// negligible is the share of the step's tolerance that a linear solution may miss by.
	negligible = 1e-3
)

// krylov is the generalized conjugate residual method (Eisenstat, Elman and
// Schultz, 1983), preconditioned on the left and in units of each
// compartment's tolerance.
type krylov struct {
	tolerance          []float64
	directions, images [][]float64
	residual           []float64
}

func newKrylov(tolerance []float64) *krylov {
	k := &krylov{tolerance: tolerance, residual: make([]float64, len(tolerance))}
	for range maxIterations {
		k.directions, k.images = append(k.directions, slices.Clone(k.residual)), append(k.images, slices.Clone(k.residual))
	}
	return k
}

// solve replaces b by the solution, and reports whether the iteration converged.
func (k *krylov) solve(b []float64, multiply func(product, x []float64), precondition func([]float64)) bool {
	precondition(b)
	floats.DivTo(k.residual, b, k.tolerance)
	clear(b)
	for i := range maxIterations {
		size := floats.Norm(k.residual, math.Inf(1))
		if !(size > negligible) || math.IsInf(size, 0) {
			return size <= negligible
		}
		direction, image := k.directions[i], k.images[i]
		floats.MulTo(direction, k.residual, k.tolerance)
		multiply(image, direction)
		precondition(image)
		floats.Div(image, k.tolerance)
		for j := range i {
			overlap := floats.Dot(image, k.images[j])
			floats.AddScaled(image, -overlap, k.images[j])
			floats.AddScaled(direction, -overlap, k.directions[j])
		}
		length := floats.Norm(image, 2)
		floats.Scale(1/length, image)
		floats.Scale(1/length, direction)
		along := floats.Dot(k.residual, image)
		floats.AddScaled(b, along, direction)
		floats.AddScaled(k.residual, -along, image)
	}
	return false
}
