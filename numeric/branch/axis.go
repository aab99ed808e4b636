package branch

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/curve"
)

// nearZero stands in for 0 at the end of a range, as a share of a typical value:
// a rate of exactly 0 usually makes the equilibria degenerate.
const nearZero = 1e-9

// axis gives the parameter a coordinate u, logarithmic so that 1e-9 to 1e-3 is resolved all along.
type axis struct {
	curve.Interval         // in u
	from, to       float64 // the same, as values
	linear         float64 // for a range with negative values, the size below which u is about linear
}

func newAxis(from, to, typical float64) axis {
	a := axis{from: from, to: to}
	switch {
	case from < 0:
		a.linear = (to - from) / 100
	case from == 0 && typical > 0:
		a.from = nearZero * min(to, typical)
	case from == 0:
		a.from = nearZero * to
	}
	a.Low, a.High = a.coordinate(a.from), a.coordinate(a.to)
	return a
}

func (a axis) coordinate(value float64) float64 {
	if a.linear > 0 {
		return math.Asinh(value / a.linear)
	}
	return math.Log(value)
}

func (a axis) value(u float64) float64 {
	switch slack := 1e-15 * (1 + math.Abs(u)); {
	case math.Abs(u-a.Low) < slack:
		return a.from
	case math.Abs(u-a.High) < slack:
		return a.to
	case a.linear > 0:
		return a.linear * math.Sinh(u)
	}
	return math.Exp(u)
}

// rate is the derivative of the value by u.
func (a axis) rate(u float64) float64 {
	if a.linear > 0 {
		return a.linear * math.Cosh(u)
	}
	return math.Exp(u)
}

// stride is the step in u that takes at least that many steps across the range, on either scale.
func (a axis) stride(u, steps float64) float64 {
	return min((a.to-a.from)/a.rate(u), a.High-a.Low) / steps
}

// same reports whether two values agree to a relative tolerance.
func (a axis) same(x, y, tolerance float64) bool {
	return math.Abs(a.coordinate(x)-a.coordinate(y)) <= tolerance
}

// spread picks count values, half on each scale, off the round numbers at which models are degenerate.
func (a axis) spread(count int) []float64 {
	var values []float64
	for i, half := 0, (count+1)/2; i < half; i++ {
		values = append(values,
			a.short(a.value(a.Low+(a.High-a.Low)*(float64(i)+0.137)/float64(half))),
			a.short(a.from+(a.to-a.from)*(float64(i)+0.863)/float64(half)))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// short rounds a value to few digits, which exact algebra handles faster.
func (a axis) short(value float64) float64 {
	digits := 5 + max(0, int(-math.Log10(a.High-a.Low)))
	return min(max(dsl.Round(value, digits), a.from), a.to)
}
