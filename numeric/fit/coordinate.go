package fit

import (
	"cmp"
	"math"
)

// reach is how far a search may go from the first guess: a factor of about 10^12.
const reach = 28

// coordinate maps the whole line onto a parameter's range, so that a search
// cannot leave it, and a step of 1 is a large one whatever the units.
type coordinate struct {
	low, high   float64 // of the range
	scale       float64 // where the range has no end
	guess       float64
	least, most float64 // of the coordinate
}

// newCoordinate moves a guess that is missing or on an edge inside the range.
func newCoordinate(low, high, guess float64) coordinate {
	c := coordinate{low: low, high: high, scale: 1}
	if !math.IsNaN(guess) {
		c.scale = cmp.Or(math.Abs(guess), 1)
	}
	switch c.guess = c.of(guess); {
	case math.IsNaN(c.guess):
		c.guess = 0
	case math.IsInf(c.guess, 0):
		c.guess = math.Copysign(3, c.guess)
	}
	c.least, c.most = c.guess-reach, c.guess+reach
	if c.closed() {
		c.least, c.most = min(c.guess, 0)-reach, reach
	}
	return c
}

func (c coordinate) hasLow() bool  { return !math.IsInf(c.low, 0) }
func (c coordinate) hasHigh() bool { return !math.IsInf(c.high, 0) }
func (c coordinate) closed() bool  { return c.hasLow() && c.hasHigh() }

func (c coordinate) of(x float64) float64 {
	switch {
	case c.closed():
		return math.Log((x - c.low) / (c.high - x))
	case c.hasLow():
		return math.Log(x - c.low)
	case c.hasHigh():
		return -math.Log(c.high - x)
	}
	return math.Asinh(x / c.scale)
}

func (c coordinate) value(u float64) float64 {
	switch {
	case c.closed():
		return c.low + (c.high-c.low)/(1+math.Exp(-u))
	case c.hasLow():
		return c.low + math.Exp(u)
	case c.hasHigh():
		return c.high - math.Exp(-u)
	}
	return c.scale * math.Sinh(u)
}

// slope is the derivative of value.
func (c coordinate) slope(u float64) float64 {
	switch {
	case c.closed():
		return (c.high - c.low) / (2 + 2*math.Cosh(u))
	case c.hasLow():
		return math.Exp(u)
	case c.hasHigh():
		return math.Exp(-u)
	}
	return c.scale * math.Cosh(u)
}

func (c coordinate) clamp(u float64) float64 { return min(max(u, c.least), c.most) }
