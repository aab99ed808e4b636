package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

// Axis names a direction of a figure. Its range follows from the data.
type Axis struct {
	Label canvas.Label
	Log   bool // values that are not positive are then left out
}

// Beyond these, differences and ratios of values overflow.
const (
	hugeValue = 1e300
	tinyValue = 1e-300
)

// scale is an axis with its range.
type scale struct {
	Axis
	low, high float64
	used      bool           // some value has been included
	names     []canvas.Label // of the places 0, 1, ..., on an axis of categories
}

func (s *scale) shows(v float64) bool { return math.Abs(v) <= hugeValue && (!s.Log || v >= tinyValue) }

// include widens the range to hold the values.
func (s *scale) include(values ...float64) {
	for _, v := range values {
		switch {
		case !s.shows(v):
		case !s.used:
			s.low, s.high, s.used = v, v, true
		default:
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
	}
}

// includeZero starts the axis at zero unless that would flatten the data.
func (s *scale) includeZero() {
	if s.used && s.low < s.high/2 {
		s.include(0)
	}
	// A level that stays at 0 lies along the bottom, not midway between -1 and 1.
	if s.used && s.low == 0 && s.high == 0 {
		s.include(1)
	}
}

// settle fixes the range, with a share of it spare at each end.
func (s *scale) settle(spare float64) {
	if !s.used {
		s.low, s.high = 1, 1
	}
	low, high := s.warp(s.low), s.warp(s.high)
	pad := spare * (high - low)
	// What varies by less than this is constant but for rounding.
	if size := max(math.Abs(s.low), math.Abs(s.high)); s.high-s.low <= 1e-7*size+tinyValue {
		pad = 0.1 * size
		if s.Log || size <= 10*tinyValue {
			pad = 1
		}
	}
	if pad > 0 {
		s.low, s.high = s.unwarp(low-pad), min(s.unwarp(high+pad), hugeValue)
	}
	if s.Log {
		s.low = max(s.low, tinyValue)
	}
}

func (s *scale) warp(v float64) float64 {
	if s.Log {
		return math.Log10(v)
	}
	return v
}

func (s *scale) unwarp(w float64) float64 {
	if s.Log {
		return math.Pow(10, w)
	}
	return w
}

// share is how far along the axis a value lies, from 0 to 1 within the range.
func (s *scale) share(v float64) float64 {
	const farOutside = 1e6 // keeps clipping finite
	low := s.warp(s.low)
	return min(max((s.warp(v)-low)/(s.warp(s.high)-low), -farOutside), farOutside)
}

// tick is a mark on an axis; a minor one has no label.
type tick struct {
	value float64
	label canvas.Label
}

// ticks are about count round values, and the axis's label with any power of ten that they share.
func (s *scale) ticks(count int) ([]tick, canvas.Label) {
	roomy := count >= 3
	count = min(max(count, 3), 7)
	if s.names != nil {
		ticks := make([]tick, len(s.names))
		for i, name := range s.names {
			ticks[i] = tick{float64(i), name}
		}
		return ticks, s.Label
	}
	if s.Log && s.high >= 5*s.low {
		return s.logTicks(count), s.Label
	}
	step := roundStep((s.high - s.low) / float64(count))
	label, exponent := s.Label, 0
	if magnitude := decade(max(math.Abs(s.low), math.Abs(s.high))); magnitude >= 5 || magnitude < -3 {
		exponent = magnitude
		if label = canvas.Join(canvas.Times(), canvas.PowerOfTen(exponent)); !s.Label.IsEmpty() {
			label = canvas.Join(s.Label, canvas.Words(" ("), label, canvas.Words(")"))
		}
	}
	ticks := s.multiples(step, exponent)
	// Two marks are too few to read a value from, but long labels need the room.
	if roomy && len(ticks) < 3 {
		const longest = 4
		finer := s.multiples(roundStep(step/2), exponent)
		if !slices.ContainsFunc(finer, func(t tick) bool { return len(t.label.String()) > longest }) {
			ticks = finer
		}
	}
	return ticks, label
}

// multiples are the ticks a step apart, labelled in units of a power of ten.
func (s *scale) multiples(step float64, exponent int) (ticks []tick) {
	for k := math.Ceil(s.low/step - 1e-9); k*step <= s.high+1e-9*step; k++ {
		value := min(max(k*step, s.low), s.high)
		ticks = append(ticks, tick{value, decimal(k*step/math.Pow10(exponent), exponent-decade(step))})
	}
	return ticks
}

func (s *scale) logTicks(count int) []tick {
	first, last := decade(s.low), decade(s.high)
	stride := int(max(1, roundStep(float64(last-first)/float64(count+1))))
	few := math.Log10(s.high/s.low) < 0.4*float64(count)+0.6
	var ticks []tick
	for exponent := first; exponent <= last; exponent++ {
		for digit := 1; digit <= 9 && exponent%stride == 0 && (digit == 1 || last-first <= 8); digit++ {
			t := tick{value: float64(digit) * math.Pow10(exponent)}
			switch named := digit == 1 || few && (digit == 2 || digit == 5); {
			case named && first >= -3 && last <= 3:
				t.label = decimal(t.value, -exponent)
			case digit == 1:
				t.label = canvas.PowerOfTen(exponent)
			case named:
				t.label = canvas.Join(decimal(float64(digit), 0), canvas.Times(), canvas.PowerOfTen(exponent))
			}
			if t.value >= s.low*(1-1e-9) && t.value <= s.high*(1+1e-9) {
				t.value = min(max(t.value, s.low), s.high)
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}

// decade is the exponent of v in scientific notation.
func decade(v float64) int { return int(math.Floor(math.Log10(v) + 1e-9)) }

// roundStep is 1, 2 or 5 times a power of ten, near to step.
func roundStep(step float64) float64 {
	if step <= 0 {
		return 0
	}
	unit := math.Pow10(decade(step))
	switch digits := step / unit; {
	case digits < 1.3:
		return unit
	case digits < 2.9:
		return 2 * unit
	case digits < 6.5:
		return 5 * unit
	}
	return 10 * unit
}

func decimal(v float64, places int) canvas.Label {
	digits := strconv.FormatFloat(v, 'f', max(places, 0), 64)
	if strings.Trim(digits, "-0.") == "" {
		digits = "0"
	}
	return canvas.Digits(digits)
}

// Normalize implements plot.Normalizer.
func (s *scale) Normalize(_, _, v float64) float64 { return s.share(v) }

func (s *scale) configure(axis *plot.Axis, writer *labelWriter, count int) {
	ticks, label := s.ticks(count)
	marks := make(plot.ConstantTicks, len(ticks))
	for i, t := range ticks {
		marks[i] = plot.Tick{Value: t.value, Label: writer.key(t.label)}
	}
	axis.Min, axis.Max, axis.Scale, axis.Padding = s.low, s.high, s, 0
	axis.Label.Text, axis.Label.Padding = writer.key(label), 3
	axis.Label.TextStyle.Handler, axis.Label.TextStyle.Font.Size = writer, labelSize
	axis.Tick.Label.Handler, axis.Tick.Label.Font.Size = writer, tickSize
	axis.Tick.Marker, axis.Tick.Length = marks, tickLength
	// The panel draws its own frame, half a line inside gonum's axis.
	axis.Width = 0
}
