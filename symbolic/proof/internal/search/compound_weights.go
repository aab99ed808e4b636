package search

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// monomials lists the products of powers of n bases, by rising degree.
func monomials(n, most int) []powers {
	list := []powers{make(powers, n)}
	for k := 0; k < len(list) && degree(list[k]) < most; k++ {
		for j := range 2 * n {
			m := slices.Clone(list[k])
			if m[j/2] += 1 - j%2*2; !slices.ContainsFunc(m[j/2+1:], func(e int) bool { return e != 0 }) && degree(m) > degree(list[k]) {
				list = append(list, m)
			}
		}
	}
	return list
}

// weigh tries a base, or 1, for each weight, and then a common factor.
func (a *areas) weigh(compounds []matrix3) bool {
	const mostAttempts = 6
	n, factors := len(a.bases), monomials(len(a.bases), 3)
	for _, a.Groups = range norms {
		sums := check.Sums(a.Groups)
		for k := 0; k < n*n*n && a.attempts < mostAttempts*int(a.Effort); k++ {
			weights := [3]int{k / n / n, k / n % n, k % n}
			measures := a.measures(compounds, sums, weights)
			if measures == nil {
				continue
			}
			if at := slices.IndexFunc(factors, func(m powers) bool { return a.outgrows(m, measures) }); at >= 0 && a.argue(weights, factors[at]) {
				return true
			}
		}
	}
	return false
}

// measures has the Lozinskii measure at each point, and is nil unless it is negative at the equilibria.
func (a *areas) measures(compounds []matrix3, sums [][]check.Cell, weights [3]int) (list []float64) {
	const noise = 1e-10
	for at, b := range compounds {
		a.Ring.Spend(8)
		largest := math.Inf(-1)
		for _, cells := range sums {
			sum, size := 0.0, 0.0
			for _, cell := range cells {
				i, j := weights[cell[0]], weights[cell[1]]
				entry := b[cell[0]][cell[1]] * a.sizes[at][j] / a.sizes[at][i]
				if sum, size = sum+entry, size+math.Abs(entry); cell[0] == cell[1] {
					sum -= a.growths[at][i]
				}
			}
			largest = max(largest, sum+noise*size)
		}
		if list = append(list, largest); at < a.equilibria && largest >= 0 {
			return nil
		}
	}
	return list
}

// outgrows reports whether the rate per head of a product of bases exceeds the measure at every point.
func (a *areas) outgrows(m powers, measures []float64) bool {
	for at := a.equilibria; at < len(measures); at++ {
		a.Ring.Spend(1)
		growth := 0.0
		for j, e := range m {
			growth += float64(float64(e) * a.growths[at][j])
		}
		if growth <= measures[at] {
			return false
		}
	}
	return true
}

func (a *areas) argue(weights [3]int, common powers) bool {
	a.attempts++
	return a.within(usualWork/2, func() bool {
		for k, base := range weights {
			a.Weights[k] = a.bases[base]
			for j, e := range common {
				a.Weights[k] = a.Weights[k].Mul(a.bases[j].Pow(e))
			}
		}
		for i, row := range a.Areas(a.Problem) {
			for j, entry := range row {
				a.Signs[i][j] = check.Any
				for _, is := range []check.Sign{check.NonPositive, check.NonNegative} {
					if i != j && a.Shows(a.inside, entry, is) {
						a.Signs[i][j] = is
					}
				}
			}
		}
		return a.Argue(a.Compound)
	})
}
