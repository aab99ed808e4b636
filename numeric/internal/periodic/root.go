package periodic

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/numeric/internal/orbit"
)

// roughTolerance is that of the runs which only lead the way to R0.
const roughTolerance = 1e-3

// solve finds the logarithm u of R at which the growth over a period is zero. The growth falls as u rises, and is convex.
func (s *System) solve(ctx context.Context, parameters, z []float64, guess float64) (float64, error) {
	parameters = append(slices.Clip(parameters), 0)
	growth := func(v *orbit.Invasion) func(float64) float64 {
		v.Forget()
		return func(u float64) float64 {
			parameters[len(parameters)-1] = math.Exp(-u)
			return max(v.Growth(ctx, parameters, z, turn), -math.MaxFloat32)
		}
	}
	start := 0.0
	if guess > 0 {
		start = math.Log(guess)
	}
	u, found := secants(growth(s.rough()), growth(s.invasion()), start, s.free.Tolerance)
	if !found {
		u = bracketed(growth(s.invasion()), start, s.free.Tolerance)
	}
	switch {
	case math.IsNaN(u):
		return 0, failure(ctx, s.free)
	case math.IsInf(u, 1):
		return 0, prose.New("periodic.grows-alone")
	}
	return math.Exp(u), nil
}

// secants closes in with the rough function, and corrects with the fine one, mostly once. It gives up if a step
// is long or the slope has the wrong sign.
func secants(rough, fine func(float64) float64, u, tolerance float64) (float64, bool) {
	const steps, near, roughError = 10, 3e-3, 1e-5
	f, value := rough, rough(u)
	step, isFine := math.Copysign(0.03, value), false
	for range steps {
		next := f(u + step)
		slope, doubt := (next-value)/step, math.Abs(step) // the slope's relative error
		u, value, step = u+step, next, -next/slope
		if !(slope < 0 && math.Abs(step) < 2) {
			break
		}
		if !isFine && math.Abs(step) < near {
			f, isFine, u, doubt = fine, true, u+step, doubt+roughError/doubt
			value = f(u)
			step = -value / slope
		}
		if isFine && math.Abs(step)*doubt < tolerance {
			return u + step, true
		}
	}
	return 0, false
}

// bracketed is slower and surer. The root is infinite if there is none, and NaN if the function fails.
func bracketed(f func(float64) float64, a, tolerance float64) float64 {
	const farthest = 60
	fa := f(a)
	for step := math.Copysign(0.25, fa); !math.IsNaN(fa); step *= 2 {
		if math.Abs(a) > farthest {
			return math.Copysign(math.Inf(1), a)
		}
		fb := f(a + step)
		if fa*fb <= 0 {
			if root, ok := newton.Root(f, a, a+step, fa, fb, tolerance); ok {
				return root
			}
			break
		}
		a, fa = a+step, fb
	}
	return math.NaN()
}
