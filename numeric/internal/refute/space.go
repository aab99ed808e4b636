// Package refute looks for parameter values at which a statement fails. It samples on log scales, climbs towards
// failure, and rounds what it finds; the caller's exact test has the last word. It is seeded, so it repeats.
package refute

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// Space is the admissible parameters of a model, in coordinates that run over all real numbers.
type Space struct {
	model  *dsl.Model
	home   []float64 // the model's values, with short ones in place of those that are missing, long or on an edge
	ranges [][2]float64
	random *rand.Rand
}

// homeDigits is the most digits of a model's own value that a counterexample keeps.
const homeDigits = 6

// NewSpace returns the space of m's parameters.
func NewSpace(m *dsl.Model) *Space {
	s := &Space{model: m, home: m.Values(), random: rand.New(rand.NewPCG(8, 9))}
	for i := range s.home {
		s.ranges = append(s.ranges, floatRange(m.Parameters[i].Range))
	}
	for i, x := range s.home {
		if s.home[i] = dsl.Round(x, homeDigits); math.IsNaN(s.coordinate(i, s.home[i])) {
			s.home[i] = dsl.Round(s.value(i, 0), homeDigits)
		}
	}
	return s
}

// Home is an admissible point as close to the model's values as can be, unless its assumptions rule that out.
func (s *Space) Home() []float64 { return slices.Clone(s.home) }

func floatRange(r dsl.Range) [2]float64 {
	ends := [2]float64{math.Inf(-1), math.Inf(1)}
	for k, end := range []*big.Rat{r.Low, r.High} {
		if end != nil {
			ends[k], _ = end.Float64()
		}
	}
	return ends
}

func (s *Space) ends(i int) (low, high float64) { return s.ranges[i][0], s.ranges[i][1] }

// value maps the real line onto the range of parameter i.
func (s *Space) value(i int, u float64) float64 {
	switch low, high := s.ends(i); {
	case math.IsInf(low, 0) && math.IsInf(high, 0):
		return math.Sinh(u)
	case math.IsInf(high, 0):
		return low + math.Exp(u)
	case math.IsInf(low, 0):
		return high - math.Exp(-u)
	default:
		return low + (high-low)/(1+math.Exp(-u))
	}
}

// speed is the derivative of value at u, where it is x.
func (s *Space) speed(i int, u, x float64) float64 {
	switch low, high := s.ends(i); {
	case math.IsInf(low, 0) && math.IsInf(high, 0):
		return math.Cosh(u)
	case math.IsInf(low, 0) || math.IsInf(high, 0):
		return min(x-low, high-x)
	default:
		return (x - low) * (high - x) / (high - low)
	}
}

// coordinate is the inverse of value, and NaN on the edge of the range or beyond.
func (s *Space) coordinate(i int, x float64) float64 {
	switch low, high := s.ends(i); {
	case !(low < x && x < high):
		return math.NaN()
	case math.IsInf(low, 0) && math.IsInf(high, 0):
		return math.Asinh(x)
	case math.IsInf(high, 0):
		return math.Log(x - low)
	case math.IsInf(low, 0):
		return -math.Log(high - x)
	default:
		return math.Log((x - low) / (high - x))
	}
}

// moved is x, shifted by du in the coordinate of parameter i.
func (s *Space) moved(i int, x, du float64) float64 {
	if u := s.coordinate(i, x); !math.IsNaN(u) {
		return s.value(i, u+du)
	}
	return x
}

// plausible is Admits in floating point.
func (s *Space) plausible(values []float64) bool {
	for i, x := range values {
		r := s.model.Parameters[i].Range
		if low, high := s.ends(i); !(low < x && x < high || x == low && r.LowClosed || x == high && r.HighClosed) || math.IsInf(x, 0) {
			return false
		}
	}
	eval := dsl.Point{Parameters: values}.Evaluator()
	return !slices.ContainsFunc(s.model.Assumptions, func(e *dsl.Expr) bool { return eval(e) != 1 })
}

// Admits reports whether the values, read as the decimals that they print as, lie in their ranges and meet the
// model's assumptions.
func (s *Space) Admits(values []float64) bool {
	if !s.plausible(values) {
		return false
	}
	exact := make([]*big.Rat, len(values))
	for i, x := range values {
		exact[i] = dsl.Decimal(x)
		r := s.model.Parameters[i].Range
		if r.Low != nil && exact[i].Cmp(r.Low) < 0 || r.High != nil && exact[i].Cmp(r.High) > 0 {
			return false
		}
	}
	return !slices.ContainsFunc(s.model.Assumptions, func(e *dsl.Expr) bool {
		truth := e.Exact(exact, nil)
		return truth != nil && truth.Sign() == 0
	})
}

// Sample draws admissible values of few digits, near the model's own or orders of magnitude away, and now and then
// on a closed end of a range. It returns nil if the assumptions are too hard to meet by chance.
func (s *Space) Sample() []float64 {
	const tries, edgeOdds = 2000, 12
	for try := range tries {
		values, spread, centred := s.Home(), []float64{0.5, 1.5, 3}[s.random.IntN(3)], s.random.IntN(3) > 0
		for i := range values {
			if !centred {
				values[i] = s.value(i, 0)
			}
			values[i] = s.short(i, s.moved(i, values[i], spread*s.random.NormFloat64()), 1+try/20%3)
			low, high := s.ends(i)
			switch r, toss := s.model.Parameters[i].Range, s.random.IntN(edgeOdds); {
			case toss == 0 && r.LowClosed:
				values[i] = low
			case toss == 1 && r.HighClosed:
				values[i] = high
			}
		}
		if s.Admits(values) {
			return values
		}
	}
	return nil
}

// short rounds x to some digits, or to as many more as keep it inside the range of parameter i.
func (s *Space) short(i int, x float64, digits int) float64 {
	for ; digits < maxDigits; digits++ {
		if y := dsl.Round(x, digits); !math.IsNaN(s.coordinate(i, y)) {
			return y
		}
	}
	return x
}

// Model is the model with these values.
func (s *Space) Model(values []float64) *dsl.Model {
	changes := make([]dsl.Assignment, len(values))
	for i, x := range values {
		changes[i] = dsl.Assignment{Target: s.model.Parameter(i), Value: dsl.Number(dsl.Decimal(x))}
	}
	return s.model.With(changes...)
}

// Homeward gives as many parameters as it can the model's own values, while fails still holds.
func (s *Space) Homeward(values []float64, fails func(*dsl.Model) bool) []float64 {
	for i, home := range s.home {
		next := slices.Clone(values)
		if next[i] = home; values[i] != home && s.Admits(next) && fails(s.Model(next)) {
			values = next
		}
	}
	return values
}

const maxDigits = 15
