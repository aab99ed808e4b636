package poly

import (
	"math/bits"
	"slices"
)

// Det is the determinant of a square matrix that is not empty.
func Det(a [][]Frac) Frac {
	rows, dens := clearRows(a)
	return divideByAll(determinant(rows), dens)
}

// clearRows multiplies each row by its least common denominator.
func clearRows(a [][]Frac) (rows [][]Poly, dens []Poly) {
	for _, row := range a {
		nums, den := CommonDenominator(row)
		rows, dens = append(rows, nums), append(dens, den)
	}
	return rows, dens
}

// CommonDenominator writes one or more fractions over their least common denominator.
func CommonDenominator(values []Frac) (nums []Poly, den Poly) {
	den = values[0].den
	for _, x := range values[1:] {
		missing, _ := cancel(x.den, den)
		den = den.Mul(missing)
	}
	for _, x := range values {
		nums = append(nums, x.num.Mul(den.exact(x.den)))
	}
	return nums, den
}

func divideByAll(num Poly, dens []Poly) Frac {
	product := num.r.Int(1)
	for _, den := range dens {
		num, den = cancel(num, den)
		product = product.Mul(den)
	}
	return Frac{num, product}
}

// prefersMinors chooses between expansion by minors, which has no swell but exponentially many subproblems, and
// elimination, whose intermediate products are huge when there are many variables.
func prefersMinors(a [][]Poly) bool {
	vars := map[int]bool{}
	for _, row := range a {
		for _, x := range row {
			for _, v := range x.Vars() {
				vars[v] = true
			}
		}
	}
	return len(a) <= 5 || len(a) <= 64 && len(vars) > 3
}

func determinant(a [][]Poly) Poly {
	if !prefersMinors(a) {
		det, _ := bareiss(a)
		return det
	}
	minors := leadingMinors(banded(a))
	return minors[len(a)-1]
}

// banded permutes rows and columns alike, so that each row brings in as few new columns as it can.
func banded(a [][]Poly) [][]Poly {
	var sequence []int
	var seen uint64
	for range a {
		best, bestSeen := -1, uint64(0)
		for i, row := range a {
			if next := seen | support(row); !slices.Contains(sequence, i) && (best < 0 || bits.OnesCount64(next) < bits.OnesCount64(bestSeen)) {
				best, bestSeen = i, next
			}
		}
		sequence, seen = append(sequence, best), bestSeen
	}
	out := make([][]Poly, len(a))
	for i, row := range sequence {
		for _, column := range sequence {
			out[i] = append(out[i], a[row][column])
		}
	}
	return out
}

func support(row []Poly) (columns uint64) {
	for j, x := range row {
		if !x.IsZero() {
			columns |= 1 << j
		}
	}
	return columns
}

// leadingMinors expands each leading principal minor along its last row, sharing the minors of the first rows.
func leadingMinors(a [][]Poly) []Poly {
	r := a[0][0].r
	reach := make([]uint64, len(a)+1) // the columns with an entry in the first k rows
	for k, row := range a {
		reach[k+1] = reach[k] | support(row)
	}
	known := map[uint64]Poly{0: r.Int(1)}
	var minor func(columns uint64) Poly
	minor = func(columns uint64) Poly {
		if value, ok := known[columns]; ok {
			return value
		}
		k := bits.OnesCount64(columns)
		r.spend(30 + len(a))
		var terms []Poly
		for j, x := range a[k-1] {
			if rest := columns &^ (1 << j); rest != columns && !x.IsZero() && rest&^reach[k-1] == 0 {
				if bits.OnesCount64(rest>>j)%2 == 1 {
					x = x.Neg()
				}
				terms = append(terms, x.Mul(minor(rest)))
			}
		}
		known[columns] = r.Sum(terms)
		return known[columns]
	}
	out := make([]Poly, len(a))
	for k := range out {
		out[k] = minor(1<<(k+1) - 1)
	}
	return out
}

// bareiss is fraction-free elimination. It also returns the leading principal minors, up to the first that is zero.
func bareiss(matrix [][]Poly) (det Poly, leading []Poly) {
	a := make([][]Poly, len(matrix))
	for i, row := range matrix {
		a[i] = slices.Clone(row)
	}
	previous, swaps := a[0][0].r.Int(1), 0
	for k := range a {
		if swaps == 0 {
			leading = append(leading, a[k][k])
		}
		pivot := slices.IndexFunc(a[k:], func(row []Poly) bool { return !row[k].IsZero() })
		if pivot < 0 {
			return a[k][k], leading
		}
		if pivot > 0 {
			a[k], a[k+pivot] = a[k+pivot], a[k]
			swaps++
		}
		for _, row := range a[k+1:] {
			previous.r.spend(5 * len(a))
			for j := k + 1; j < len(a); j++ {
				row[j] = row[j].Mul(a[k][k]).Sub(row[k].Mul(a[k][j])).exact(previous)
			}
		}
		previous = a[k][k]
	}
	if swaps%2 == 1 {
		previous = previous.Neg()
	}
	return previous, leading
}

// CharPoly lists 1, a1, ..., an, where det(xI - a) = x^n + a1 x^(n-1) + ... + an. The matrix must not be empty.
func CharPoly(a [][]Frac) []Frac {
	r, n := a[0][0].Ring(), len(a)
	rows, dens := clearRows(a)
	out := make([]Frac, n+1)
	if !prefersMinors(rows) {
		entries, den := CommonDenominator(slices.Concat(a...))
		for k, c := range berkowitz(slices.Collect(slices.Chunk(entries, n))) {
			out[k] = divideByAll(c, slices.Repeat([]Poly{den}, k))
		}
		return out
	}
	x := r.vars // borrowed: it is gone from the result
	for i, row := range rows {
		for j := range row {
			row[j] = row[j].Neg()
		}
		row[i] = row[i].Add(dens[i].Mul(r.Var(x)))
	}
	for e, c := range determinant(rows).Coeffs(x) {
		out[n-e] = divideByAll(c, dens)
	}
	return out
}

// berkowitz finds the characteristic polynomial without division, growing the matrix a row and a column at a time.
func berkowitz(a [][]Poly) []Poly {
	r := a[0][0].r
	dot := func(row, column []Poly) Poly {
		r.spend(5 + len(column))
		var terms []Poly
		for j, x := range column {
			if !x.IsZero() && !row[j].IsZero() {
				terms = append(terms, x.Mul(row[j]))
			}
		}
		return r.Sum(terms)
	}
	coefs := []Poly{r.Int(1)}
	for k := range a {
		column := make([]Poly, k)
		for i := range column {
			column[i] = a[i][k]
		}
		toeplitz := []Poly{r.Int(1), a[k][k].Neg()}
		for range k {
			toeplitz = append(toeplitz, dot(a[k], column).Neg())
			next := make([]Poly, k)
			for i := range next {
				next[i] = dot(a[i], column)
			}
			column = next
		}
		slices.Reverse(toeplitz)
		next := make([]Poly, k+2)
		for i := range next {
			next[i] = dot(toeplitz[k+1-i:], coefs[:min(i, k)+1])
		}
		coefs = next
	}
	return coefs
}

// Hurwitz lists the Hurwitz determinants D1, ..., Dn of the polynomial with coefficients a0, a1, ..., an.
func Hurwitz(coefficients []Frac) []Frac {
	n := len(coefficients) - 1
	if n < 2 {
		return slices.Clone(coefficients[1:])
	}
	minors := FirstHurwitz(coefficients, n-1)
	return append(minors, minors[n-2].Mul(coefficients[n]))
}

// FirstHurwitz lists D1, ..., Dk only. Dn is an * D(n-1), and much the largest.
func FirstHurwitz(coefficients []Frac, k int) []Frac {
	if k == 0 {
		return nil
	}
	nums, den := CommonDenominator(coefficients)
	matrix := make([][]Poly, k) // transposed, since the last rows, along which it is expanded, then have the most zeros
	for i := range matrix {
		matrix[i] = slices.Repeat([]Poly{den.r.Int(0)}, k)
		for j := range k {
			if at := 2*i - j + 1; at >= 0 && at < len(nums) {
				matrix[i][j] = nums[at]
			}
		}
	}
	var minors []Poly
	if prefersMinors(matrix) {
		minors = leadingMinors(matrix)
	} else {
		for _, minors = bareiss(matrix); len(minors) < k; {
			var corner [][]Poly
			for _, row := range matrix[:len(minors)+1] {
				corner = append(corner, row[:len(minors)+1])
			}
			minors = append(minors, determinant(corner))
		}
	}
	out := make([]Frac, k)
	for i, minor := range minors {
		out[i] = divideByAll(minor, slices.Repeat([]Poly{den}, i+1))
	}
	return out
}
