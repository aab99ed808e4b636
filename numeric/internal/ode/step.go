package ode

import (
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// Step is a smooth piece of a trajectory.
type Step struct {
	Start, End float64
	From, To   []float64
	Parameters []float64 // as events have left them

	// Over the fraction x of the step, the state is
	// From + x*(To - From + (1-x)*(bend[0] + x*(bend[1] + (1-x)*bend[2]))).
	bend   [3][]float64
	finish func() // works out bend, if that is still to do
}

// Time is the time at a fraction of the step.
func (s *Step) Time(x float64) float64 {
	if x == 1 {
		return s.End
	}
	return s.Start + x*(s.End-s.Start)
}

func (s *Step) prepare() {
	if s.finish != nil {
		s.finish()
		s.finish = nil
	}
}

// Interpolate puts in y the state at a fraction of the step. A compartment
// that is negative at neither end is not negative between them, unless by more
// than the interpolation's own uncertainty.
func (s *Step) Interpolate(x float64, y []float64) {
	s.prepare()
	for i := range y {
		y[i] = s.component(i, x)
	}
}

// Slope puts in rise the derivative of the interpolant by the fraction. Where some
// rate is very fast it is far nearer the truth than the rates at the interpolated state.
func (s *Step) Slope(x float64, rise []float64) {
	s.prepare()
	for i := range s.From {
		rise[i] = s.To[i] - s.From[i] + (1-2*x)*(s.bend[0][i]+2*x*(1-x)*s.bend[2][i]) + x*(2-3*x)*s.bend[1][i]
	}
}

func (s *Step) component(i int, x float64) float64 {
	if x == 1 {
		return s.To[i]
	}
	y := s.From[i] + x*(s.To[i]-s.From[i]+(1-x)*(s.bend[0][i]+x*(s.bend[1][i]+(1-x)*s.bend[2][i])))
	if y < 0 && s.From[i] >= 0 && s.To[i] >= 0 && -y <= math.Abs(s.bend[1][i])+math.Abs(s.bend[2][i]) {
		return 0
	}
	return y
}

// enclose bounds the state between two fractions, by its chord and its curvature.
func (s *Step) enclose(a, b float64, box []kernel.Interval) {
	s.prepare()
	for i := range box {
		curvature := 2*math.Abs(s.bend[0][i]) + 4*math.Abs(s.bend[1][i]) + 2*math.Abs(s.bend[2][i])
		box[i] = kernel.Hull(s.component(i, a), s.component(i, b))
		if curvature > math.Abs(s.To[i]-s.From[i]) { // else it is monotonic
			box[i].Low -= curvature * (b - a) * (b - a) / 8
			box[i].High += curvature * (b - a) * (b - a) / 8
		}
	}
}

// cut ends the step at a fraction of its length, on the same curve.
func (s *Step) cut(x float64) {
	s.prepare()
	for i := range s.To {
		end := s.component(i, x)
		// In powers of the fraction, the curve's top coefficients scale simply.
		b0, b1, b2 := s.bend[0][i], s.bend[1][i], s.bend[2][i]
		square, cube, quartic := (b1+b2-b0)*x*x, (-b1-2*b2)*x*x*x, b2*x*x*x*x
		s.bend[2][i] = quartic
		s.bend[1][i] = -cube - 2*quartic
		s.bend[0][i] = -square - cube - quartic
		s.To[i] = end
	}
	s.End = s.Time(x)
}
