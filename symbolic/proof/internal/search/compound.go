package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"gonum.org/v1/gonum/mat"
)

// areas is the search for coordinates and weights under which areas shrink. It screens them in floating point: the
// ratios of the weights at equilibria, where no weight changes, and then their common factor at all states.
type areas struct {
	*Search
	check.Compound
	inside      *check.Region
	points      [][]float64 // the equilibria come first
	equilibria  int
	bases       []poly.Frac // positive linear forms, of which the weights are products
	sizes       [][]float64 // of the bases, by point
	growths     [][]float64 // their rates per head
	coordinates []coordinate
	attempts    int
}

// coordinate has, by point, its gradient and that of its rate.
type coordinate struct {
	formula      poly.Frac
	slope, speed [][]float64
}

type matrix3 = [3][3]float64

// The norms: by the largest entry, with two entries pooled, and by the sum.
var norms = [][3]int{{0, 1, 2}, {0, 1, 1}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}

// compound tries the criterion of Li and Muldowney, if three compartments drive the rest.
func (s *Search) compound() bool {
	f, ok := s.onlyFace()
	return ok && f == s.Whole() && s.Rational() && s.Seek(check.Regular, check.Dissipative) && s.within(2*largeWork, func() bool {
		systems := s.driving(f, 3)
		if len(systems) == 0 || !s.Seek(check.AtMostOne, check.Persistent) {
			return false
		}
		a := &areas{Search: s, Compound: check.Compound{Driver: s.driver(systems[0])}}
		a.inside = a.Inside(s.Checker, f)
		for _, point := range s.points(s.Equilibria(f), 150) {
			for i, v := range s.State {
				point[v] = point[s.Starred[i]]
			}
			a.points = append(a.points, point)
		}
		a.equilibria, a.points, a.bases = len(a.points), append(a.points, s.points(a.inside, 400)...), a.forms(systems[0])
		if a.equilibria == 0 || a.equilibria == len(a.points) {
			return false
		}
		sums := slices.DeleteFunc(slices.Clone(a.bases), func(b poly.Frac) bool {
			return !slices.ContainsFunc(a.Field(s.Problem), func(rate poly.Frac) bool { _, divides := rate.Den().Divide(b.Num()); return divides })
		})
		return slices.ContainsFunc(append([]poly.Frac{s.Int(1)}, sums...), func(clock poly.Frac) bool { return a.byClock(clock, sums) })
	})
}

// points draws points of a region on log scales, in floating point.
func (s *Search) points(r *check.Region, wanted int) (points [][]float64) {
	chart, random := s.Prover.Charts(r)[0], rand.New(rand.NewPCG(12, 13))
	for k := 0; k < 4*wanted && len(points) < wanted; k++ {
		s.Ring.Spend(int64(6*chart.Size() + 4*s.Ring.Vars()))
		point := make([]float64, s.Ring.Vars())
		for v := range point {
			point[v] = math.Exp(random.NormFloat64() * float64(1+k%3))
		}
		if chart.Back(point) {
			points = append(points, point)
		}
	}
	return points
}

// forms lists the compartments, the populations and the denominators that are sums in the members, and the sums of two.
func (a *areas) forms(system reduced) (forms []poly.Frac) {
	candidates := slices.Concat(lists.Pick(a.Vector(), a.Members), a.Vector())
	for _, members := range a.Populations {
		candidates = append(candidates, a.Sum(members))
	}
	for _, d := range a.Denominators() {
		candidates = append(candidates, d.Frac())
	}
	for k, i := range a.Members {
		candidates = append(candidates, a.Sum([]int{i, a.Members[(k+1)%len(a.Members)]}))
	}
	for _, f := range candidates {
		f, _ = f.Subs(system.values) // a polynomial
		if a.Moves(f) && a.compartments(f)&^check.FaceOf(a.Members...) == 0 && !slices.ContainsFunc(forms, f.Equal) {
			forms = append(forms, f)
		}
	}
	return forms
}

func (a *areas) at(formulas []poly.Frac) [][]float64 {
	values := make([][]float64, len(a.points))
	for _, f := range formulas {
		a.Ring.Spend(int64(2 * f.Len() * len(a.points)))
		for k, point := range a.points {
			values[k] = append(values[k], f.Float(point))
		}
	}
	return values
}

// byClock tries as coordinates any three bases, and then their shares of a sum as well.
func (a *areas) byClock(clock poly.Frac, sums []poly.Frac) bool {
	a.Clock, a.coordinates = clock, nil
	formulas := slices.Clone(a.bases)
	var growths []poly.Frac
	for _, b := range a.bases {
		if growths = append(growths, a.Speed(a.Problem, b).Div(b)); len(sums) == 1 && !b.Equal(sums[0]) && a.compartments(b)&^a.compartments(sums[0]) == 0 {
			formulas = append(formulas, b.Div(sums[0]))
		}
	}
	a.sizes, a.growths = a.at(a.bases), a.at(growths)
	for k, f := range formulas {
		a.coordinates = append(a.coordinates, coordinate{f, a.at(a.Gradient(a.Problem, f)), a.at(a.Gradient(a.Problem, a.Speed(a.Problem, f)))})
		for j := range k {
			for i := range j {
				if compounds := a.compounds([3]int{i, j, k}); compounds != nil && a.weigh(compounds) {
					return true
				}
			}
		}
	}
	return false
}

// compounds adopts three coordinates, and has the second compound at each point, with moduli off the diagonal.
func (a *areas) compounds(chosen [3]int) (list []matrix3) {
	var frame [][]poly.Frac
	for row, k := range chosen {
		a.Coordinates[row] = a.coordinates[k].formula
		frame = append(frame, a.Gradient(a.Problem, a.Coordinates[row]))
	}
	if poly.Det(frame).IsZero() {
		return nil
	}
	slope, speed, turned := mat.NewDense(3, 3, nil), mat.NewDense(3, 3, nil), mat.NewDense(3, 3, nil)
	for at := range a.points {
		a.Ring.Spend(100)
		for row, k := range chosen {
			slope.SetCol(row, a.coordinates[k].slope[at])
			speed.SetCol(row, a.coordinates[k].speed[at])
		}
		_ = turned.Solve(slope, speed) // a poor condition only misleads the search
		var b matrix3
		for i := range b {
			for j := range b {
				b[i][j] = math.Abs(turned.At(2-i, 2-j))
			}
			b[i][i] = turned.Trace() - turned.At(2-i, 2-i)
		}
		if list = append(list, b); at < a.equilibria && !isStable(b) {
			return nil
		}
	}
	return list
}

// isStable tests a Metzler matrix by its leading minors. No weights can serve unless it is stable at each equilibrium.
func isStable(b matrix3) bool {
	return b[0][0] < 0 && b[0][0]*b[1][1] > b[0][1]*b[1][0] && mat.Det(mat.NewDense(3, 3, slices.Concat(b[0][:], b[1][:], b[2][:]))) < 0
}
