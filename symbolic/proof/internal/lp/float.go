package lp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// tolerance is the size below which an entry of a scaled tableau counts as zero.
const tolerance = 1e-9

// Approximate is Feasible in floating point, for a search that can afford to be wrong. The rows should be scaled to
// entries of about 1. It overwrites a.
func Approximate(a [][]float64, b []float64, spend func(entries int)) ([]float64, bool) {
	return Cheapest(a, b, nil, spend)
}

// Cheapest is Approximate, and then lowers the total of some costs, none negative, as far as it readily can.
func Cheapest(a [][]float64, b, costs []float64, spend func(entries int)) ([]float64, bool) {
	if len(a) == 0 {
		return nil, true
	}
	n := len(a[0])
	// The rows after those of a say what each column would gain: in feasibility, and in cost.
	t := tableau{rows: slices.Clip(a), basis: make([]int, len(a)), spend: spend}
	excess, saving := make([]float64, n+1), make([]float64, n+1)
	for i := range a {
		t.rows[i], t.basis[i] = append(a[i], b[i]), n+i
		floats.Scale(math.Copysign(1, b[i]), t.rows[i])
		floats.Add(excess, t.rows[i])
	}
	floats.ScaleTo(saving[:len(costs)], -1, costs)
	t.rows = append(t.rows, excess, saving)
	if t.improve(excess, func() bool { return excess[n] <= 100*tolerance }); excess[n] > 100*tolerance {
		return nil, false
	}
	if costs != nil {
		t.dropArtificial(n)
		t.improve(saving, func() bool { return false })
	}
	x := make([]float64, n)
	for i, j := range t.basis {
		if j < n {
			x[j] = t.rows[i][n]
		}
	}
	return x, true
}

type tableau struct {
	rows  [][]float64
	basis []int
	spend func(entries int)
}

// improve pivots while some column has a gain.
func (t tableau) improve(gains []float64, enough func() bool) {
	n := len(gains) - 1
	for pivots := 0; !enough() && pivots <= 20*(len(t.basis)+n); pivots++ {
		// The steepest column is quickest; the first is what ends a cycle.
		column := floats.MaxIdx(gains[:n])
		if pivots > 2*len(t.basis) {
			column = slices.IndexFunc(gains[:n], func(c float64) bool { return c > tolerance })
		}
		if column < 0 || gains[column] <= tolerance {
			return
		}
		row := steadiest(t.rows[:len(t.basis)], column)
		if row < 0 {
			return
		}
		t.pivot(row, column)
	}
}

// dropArtificial takes out of the basis the artificial variables, which are zero by now and must stay so.
func (t tableau) dropArtificial(n int) {
	for i, j := range t.basis {
		if column := slices.IndexFunc(t.rows[i][:n], func(x float64) bool { return math.Abs(x) > 1000*tolerance }); j >= n && column >= 0 {
			t.pivot(i, column)
		}
	}
}

func (t tableau) pivot(row, column int) {
	changed := 1
	for _, other := range t.rows {
		if other[column] != 0 {
			changed++
		}
	}
	t.spend(changed * len(t.rows[row]))
	eliminate(t.rows, row, column)
	t.basis[row] = column
}

// steadiest is the ratio test, with ties going to the largest pivot.
func steadiest(a [][]float64, column int) int {
	best, least := -1, 0.0
	for i, row := range a {
		if row[column] <= tolerance {
			continue
		}
		ratio := max(row[len(row)-1], 0) / row[column]
		if best < 0 || ratio < least-tolerance || ratio < least+tolerance && row[column] > a[best][column] {
			best, least = i, ratio
		}
	}
	return best
}

func eliminate(rows [][]float64, row, column int) {
	scale := rows[row][column]
	for j := range rows[row] {
		rows[row][j] /= scale
	}
	for i, other := range rows {
		if factor := other[column]; i != row && factor != 0 {
			for j, x := range rows[row] {
				// What cancels is made exactly zero. The conversion keeps fused arithmetic from changing the result.
				term := float64(factor * x)
				if other[j] -= term; math.Abs(other[j]) < 1e-11*math.Abs(term) {
					other[j] = 0
				}
			}
		}
	}
}
