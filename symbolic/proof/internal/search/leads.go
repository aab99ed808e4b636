package search

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/sign"
)

// Leads finds points of a chart, as the logarithms of vars, at which an endemic equilibrium may be unstable or may
// have R0 < 1. It starts from the negative terms of the polynomials that should be positive, so it reaches regions
// too thin to be hit by chance.
func (s *Search) Leads(f check.Face, chart *sign.Chart, vars []int) (leads [][]float64) {
	follow := func(goal poly.Frac) {
		if positive, negative := goal.Den().Signs(); positive > 0 && negative == 0 {
			leads = append(leads, s.newTug(goal.Num(), vars).upsets()...)
		}
	}
	s.within(2*smallWork, func() bool {
		if s.Seek(check.Threshold) && s.Known.Generation.Power > 0 {
			if excess, ok := chart.Of(s.Excess()); ok {
				follow(excess)
			}
		}
		return true
	})
	s.within(usualWork/2, func() bool {
		jacobian := s.Jacobian(f, s.Kept())
		for _, row := range jacobian {
			for j := range row {
				row[j], _ = chart.Of(row[j]) // zero if undefined, which only misleads the search
			}
		}
		for _, monic := range s.Factors(jacobian) {
			follow(monic[len(monic)-1])
			if n := len(monic) - 1; n >= 2 {
				follow(poly.FirstHurwitz(monic, n-1)[n-2])
			}
		}
		return true
	})
	return leads
}

// tug is a polynomial as its positive terms against its negative ones, in logarithmic coordinates.
type tug struct {
	ring               *poly.Ring
	dimension          int
	positive, negative []logTerm
}

type logTerm struct {
	size   float64
	powers []poly.Power // Var indexes the coordinates
}

func (s *Search) newTug(p poly.Poly, vars []int) tug {
	t := tug{ring: s.Ring, dimension: len(vars)}
	if _, negative := p.Signs(); negative == 0 || slices.ContainsFunc(p.Vars(), func(v int) bool { return !slices.Contains(vars, v) }) {
		return t
	}
	for _, term := range p.Terms() {
		size, _ := term.Coef.Float64()
		for k, x := range term.Powers {
			term.Powers[k].Var = slices.Index(vars, x.Var)
		}
		if size > 0 {
			t.positive = append(t.positive, logTerm{math.Log(size), term.Powers})
		} else {
			t.negative = append(t.negative, logTerm{math.Log(-size), term.Powers})
		}
	}
	return t
}

// logSum returns the logarithm of a sum of terms at u, and adds weight times its gradient to slope.
func (t tug) logSum(terms []logTerm, u, slope []float64, weight float64) float64 {
	t.ring.Spend(int64(4 * len(terms)))
	sizes, total := make([]float64, len(terms)), 0.0
	for k, term := range terms {
		sizes[k] = term.size
		for _, x := range term.powers {
			sizes[k] += float64(x.Exp) * u[x.Var]
		}
	}
	top := slices.Max(sizes)
	for k := range sizes {
		sizes[k] = math.Exp(sizes[k] - top)
		total += sizes[k]
	}
	for k, term := range terms {
		for _, x := range term.powers {
			slope[x.Var] += weight * float64(x.Exp) * sizes[k] / total
		}
	}
	return top + math.Log(total)
}

// upsets climbs from some negative terms: first that term against all positive ones, which is a concave problem,
// and then all against all. It returns the points at which the negative terms win.
func (t tug) upsets() (points [][]float64) {
	const starts, wanted, steps, lead = 12, 3, 120, 0.5
	if len(t.positive) == 0 && len(t.negative) > 0 {
		return [][]float64{make([]float64, t.dimension)}
	}
	n := min(starts, len(t.negative))
	for k := 0; k < n && len(points) < wanted; k++ {
		u, gap := make([]float64, t.dimension), 0.0
		for _, side := range [][]logTerm{t.negative[k*len(t.negative)/n:][:1], t.negative} {
			for range steps {
				slope, length := make([]float64, t.dimension), 0.1
				if gap = t.logSum(side, u, slope, 1) - t.logSum(t.positive, u, slope, -1); gap > lead {
					break
				}
				for _, x := range slope {
					length = math.Hypot(length, x)
				}
				for j, x := range slope {
					u[j] += 0.3 * x / length
				}
			}
		}
		if gap > 0 {
			points = append(points, u)
		}
	}
	return points
}
