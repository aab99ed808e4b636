package refute

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/proof"
)

// Search looks for a counterexample to one statement.
type Search struct {
	Space *Space
	// Charts cover the equilibria that the statement is about, and Field follows them. Without Field the
	// statement is about parameters alone, and Score sees no state.
	Charts []proof.Chart
	Field  *Field
	// Score is positive where the statement seems to fail, and greater the nearer it is to failing; NaN is no news.
	Score func(Point) float64
	// Fails reports whether the statement is certainly false at a model's values.
	Fails  func(*dsl.Model) bool
	Effort int // multiplies the number of points that are tried; 0 is 1

	// Agreed counts the random points at which Score was negative.
	Agreed int
	// State is near the equilibrium that seems to fail, while Fails is asked and after Run has succeeded.
	State []float64

	repairs int // left for the point that is being rounded
}

// The points that are tried in each chart, at effort 1.
const (
	draws      = 1500
	climbs     = 8
	climbSteps = 400
	roundings  = 4
	maxRepairs = 600
	// comfortable is a score beyond which climbing stops, as it only leads to extreme values.
	comfortable = 0.05
	// farthest bounds a coordinate, which is a natural logarithm.
	farthest = 16
)

type candidate struct {
	at    []float64 // in a chart
	point Point
	score float64
}

// Run returns short decimal values for all parameters, at which Fails holds.
func (s *Search) Run(ctx context.Context) ([]float64, bool) {
	charts := s.Charts
	if s.Field == nil {
		charts = []proof.Chart{s.parameterChart()}
	}
	for _, chart := range charts {
		tried := 0
		for _, start := range s.starts(ctx, chart) {
			if ctx.Err() != nil || tried == roundings*max(s.Effort, 1) {
				break
			}
			if top := s.climb(chart, start); top.score > 0 {
				tried++
				if values := s.rounded(top.point); s.Space.Admits(values) && s.Fails(s.Space.Model(values)) {
					return values, true
				}
			}
		}
	}
	return nil, false
}

func (s *Search) parameterChart() proof.Chart {
	return proof.Chart{Dimension: len(s.Space.home), At: func(u []float64) (parameters, state []float64, ok bool) {
		parameters = s.Space.Home()
		for i := range parameters {
			parameters[i] = s.Space.moved(i, parameters[i], u[i])
		}
		return parameters, nil, true
	}}
}

func (s *Search) judge(p Point) float64 {
	if s.Space.plausible(p.Parameters) {
		if score := s.Score(p); !math.IsNaN(score) {
			return min(score, comfortable)
		}
	}
	return math.Inf(-1)
}

func (s *Search) visit(chart proof.Chart, u []float64) candidate {
	parameters, state, ok := chart.At(u)
	c := candidate{u, Point{parameters, state}, math.Inf(-1)}
	if ok && !slices.ContainsFunc(u, func(x float64) bool { return math.Abs(x) > farthest }) {
		c.score = s.judge(c.point)
	}
	return c
}

// starts draws points on ever wider scales, and picks the best of each scale, after the chart's own leads.
func (s *Search) starts(ctx context.Context, chart proof.Chart) (best []candidate) {
	const fruitless = 60 // draws, after which a chart that has given nothing is left
	effort, spreads := max(s.Effort, 1), []float64{0.7, 1.5, 3, 5}
	for _, lead := range chart.Leads {
		if c := s.visit(chart, lead); !math.IsInf(c.score, -1) {
			best = append(best, c)
		}
	}
	for _, spread := range spreads {
		var drawn []candidate
		for k := 0; k < effort*draws/len(spreads) && (k < effort*fruitless || drawn != nil) && ctx.Err() == nil; k++ {
			u := make([]float64, chart.Dimension)
			for j := range u {
				u[j] = spread * s.Space.random.NormFloat64()
			}
			if c := s.visit(chart, u); !math.IsInf(c.score, -1) {
				if drawn = append(drawn, c); c.score < 0 {
					s.Agreed++
				}
			}
		}
		slices.SortStableFunc(drawn, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
		best = append(best, drawn[:min(len(drawn), effort*climbs/len(spreads))]...)
	}
	slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(max(b.score, 0), max(a.score, 0)) })
	return best
}

// climb is a (1+1) evolution strategy that moves a few coordinates at a time, and keeps going in a good direction.
func (s *Search) climb(chart proof.Chart, c candidate) candidate {
	random, size := s.Space.random, 1.0
	var direction []float64
	for step := 0; step < climbSteps && c.score < comfortable && chart.Dimension > 0; step++ {
		if direction == nil {
			direction = make([]float64, chart.Dimension)
			for range 1 + random.IntN(min(chart.Dimension, 4)) {
				direction[random.IntN(chart.Dimension)] = size * random.NormFloat64()
			}
		}
		u := slices.Clone(c.at)
		for j := range u {
			u[j] += direction[j]
		}
		// A gain too small to matter would only drive a coordinate to an extreme.
		if next := s.visit(chart, u); next.score > c.score+0.002*math.Abs(c.score) {
			c, size = next, min(size*1.3, 2)
		} else {
			direction, size = nil, max(size*0.95, 0.1)
		}
	}
	return c
}

// move changes the parameters of p, and scores the result.
func (s *Search) move(p Point, parameters []float64) (Point, float64) {
	next, ok := Point{Parameters: parameters}, s.Space.plausible(parameters)
	if ok && s.Field != nil {
		next.State = s.Field.Nearby(parameters, p.State)
		ok = next.State != nil
	}
	if !ok {
		return p, math.Inf(-1)
	}
	return next, s.judge(next)
}

// rounded fixes the parameters one by one, each at the model's own value if it can and else at the fewest digits,
// and lets those not yet fixed make up for the change.
func (s *Search) rounded(p Point) []float64 {
	margin := s.judge(p) / 20
	if _, score := s.move(p, p.Parameters); score <= margin {
		s.State = p.State
		return s.roundedBlindly(p.Parameters)
	}
	s.repairs = maxRepairs
	for i := range p.Parameters {
		x := p.Parameters[i]
		choices := []float64{s.Space.home[i]}
		for digits := 1; digits < maxDigits; digits++ {
			choices = append(choices, s.Space.short(i, x, digits))
		}
		for k, choice := range slices.Compact(choices) {
			if next, ok := s.fixed(p, i, choice, margin, k > 0); ok {
				p = next
				break
			}
		}
	}
	s.State = p.State
	return p.Parameters
}

func (s *Search) fixed(p Point, i int, value, margin float64, mayRepair bool) (Point, bool) {
	const repairs = 40
	parameters := slices.Clone(p.Parameters)
	parameters[i] = value
	next, score := s.move(p, parameters)
	size := math.Abs(s.Space.coordinate(i, value) - s.Space.coordinate(i, p.Parameters[i]))
	for k := 0; mayRepair && k < min(repairs, s.repairs) && score <= margin && i+1 < len(parameters); k++ {
		s.repairs--
		trial, j := slices.Clone(parameters), i+1+s.Space.random.IntN(len(parameters)-i-1)
		trial[j] = s.Space.moved(j, trial[j], size*s.Space.random.NormFloat64())
		if moved, better := s.move(next, trial); better > score {
			next, score, parameters = moved, better, trial
		}
	}
	return next, score > margin
}

// roundedBlindly serves an equilibrium that is too ill-conditioned to follow, by asking the exact test.
func (s *Search) roundedBlindly(values []float64) []float64 {
	for _, digits := range []int{2, 4, 8} {
		short := slices.Clone(values)
		for i, x := range short {
			short[i] = s.Space.short(i, x, digits)
		}
		if s.Space.Admits(short) && s.Fails(s.Space.Model(short)) {
			return short
		}
	}
	return values
}
