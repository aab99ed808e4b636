// Package newton solves equations in floating point: systems by Newton's method, and one equation within a bracket.
package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/dense"
)

// Equations gives the residuals at z and their Jacobian, or a nil Jacobian where there are none. Both are the
// caller's to overwrite. The Jacobian is square; with fewer equations than unknowns its last rows are zero.
type Equations func(z []float64) (residual []float64, jacobian *mat.Dense)

// Method is Newton's method for unknowns of about unit size, as logarithms are.
type Method struct {
	Steps     int
	Tolerance float64 // a step this short is the last
	Noise     float64 // and so is one this short that no longer shrinks
	// Stride is the most that an unknown moves at once, which lets the method start far away. With 0 it is
	// meant to start near, and gives up on a long or growing step, rather than find some other solution.
	Stride float64
}

// Solve moves z to a solution, and reports whether it arrived.
func (m Method) Solve(equations Equations, z []float64) bool {
	const far = 3
	last := math.Inf(1)
	for range m.Steps {
		residual, jacobian := equations(z)
		solver := dense.NewSolver(jacobian)
		if solver == nil {
			return false
		}
		step := solver.Solve(residual)
		size := floats.Norm(step, math.Inf(1))
		if !dense.Finite(step) || m.Stride == 0 && (size >= far || size > 2*last && size > m.Noise) {
			return false
		}
		for i, change := range step {
			if m.Stride > 0 {
				change = max(min(change, m.Stride), -m.Stride)
			}
			z[i] -= change
		}
		if size < m.Tolerance || size > last/2 && size < m.Noise {
			return true
		}
		last = size
	}
	return false
}

// Root finds where f changes sign between a and b, at which it is fa and fb, by
// the Illinois rule with bisection as a safeguard. It gives up, with false, where f is NaN.
func Root(f func(float64) float64, a, b, fa, fb, tolerance float64) (float64, bool) {
	const maxSteps = 200
	for step := 1; step <= maxSteps && fb != 0 && math.Abs(b-a) > tolerance; step++ {
		x := b - fb*(b-a)/(fb-fa)
		if step > 12 && step%2 == 0 || !(min(a, b) < x && x < max(a, b)) {
			x = (a + b) / 2
		}
		fx := f(x)
		switch {
		case math.IsNaN(fx):
			return b, false
		case (fx > 0) == (fb > 0):
			fa /= 2
		default:
			a, fa = b, fb
		}
		b, fb = x, fx
	}
	return b, true
}
