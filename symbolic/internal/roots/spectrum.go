package roots

import (
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Spectrum is what the Routh-Hurwitz test says of a matrix.
type Spectrum struct {
	Characteristic []float64 // 1, a1, ..., an
	Hurwitz        []float64 // D1, ..., Dn
	Growth         int       // the sign of the largest real part of an eigenvalue
	Certain        bool
}

// Spectrum tests a matrix at the point: in interval arithmetic, and exactly
// where a determinant seems to be zero. It is false if an entry is undefined.
func (p *Point) Spectrum(matrix [][]poly.Frac) (Spectrum, bool) {
	var coefficients, minors []Interval
	for _, bits := range Precisions {
		box, ok := p.Box(bits)
		if !ok {
			continue
		}
		enclosed, ok := encloseMatrix(box, matrix)
		if !ok {
			continue
		}
		coefficients = leadingPolynomials(enclosed, bits)[len(matrix)]
		minors = hurwitzMinors(coefficients, bits)
		if lists.All(slices.Concat(coefficients, minors), func(x Interval) bool { return x.Sharp() }) {
			break
		}
	}
	if coefficients == nil {
		return Spectrum{}, false
	}
	s := Spectrum{Characteristic: lists.Map(coefficients, Interval.Float), Hurwitz: lists.Map(minors, Interval.Float), Certain: true}
	if s.Growth = growth(signs(coefficients), signs(minors)); s.Growth == 0 {
		p.settle(&s, matrix, coefficients)
	}
	return s, true
}

func encloseMatrix(box Box, matrix [][]poly.Frac) ([][]Interval, bool) {
	enclosed := make([][]Interval, len(matrix))
	for i, row := range matrix {
		for _, entry := range row {
			x, defined := box.Enclose(entry)
			if !defined {
				return nil, false
			}
			enclosed[i] = append(enclosed[i], x)
		}
	}
	return enclosed, true
}

// growth is 0 where the signs alone do not decide. A polynomial with no root to
// the right is a limit of stable ones, so one negative sign proves instability.
func growth(coefficients, minors []int) int {
	switch {
	case slices.Contains(coefficients, -1) || slices.Contains(minors, -1):
		return 1
	case !slices.Contains(minors, 0):
		return -1
	}
	return 0
}

// settle decides a matrix whose test has zeros and nothing negative. With the
// zero eigenvalues divided out, a stable rest, or one whose only flaw is a zero
// in its last minor but one (a Hopf point), leaves no eigenvalue to the right.
func (p *Point) settle(s *Spectrum, matrix [][]poly.Frac, enclosed []Interval) {
	const exactWork = 20_000_000
	s.Certain = false
	matrix[0][0].Num().Ring().Try(exactWork, func() {
		restricted := make([][]poly.Frac, len(matrix))
		for i, row := range matrix {
			for _, entry := range row {
				f, _ := p.Restrict(entry) // it was enclosed, so it is defined
				restricted[i] = append(restricted[i], f)
			}
		}
		certain := true
		exactSigns := func(values []poly.Frac) []int {
			result := make([]int, len(values))
			for i, value := range values {
				var sure bool
				result[i], sure = p.Sign(value)
				certain = certain && sure
			}
			return result
		}
		coefficients := poly.CharPoly(restricted)
		coefficientSigns := exactSigns(coefficients)
		degree := len(matrix)
		for coefficientSigns[degree] == 0 {
			degree--
		}
		var minorSigns []int
		if degree > 0 {
			minorSigns = exactSigns(poly.Hurwitz(coefficients[:degree+1]))
		}
		rest := growth(coefficientSigns[:degree+1], minorSigns)
		s.Growth = rest
		if degree < len(matrix) {
			s.Growth = max(rest, 0)
		}
		s.Certain = certain && (rest != 0 || slices.Index(minorSigns, 0) == degree-2)
	})
	if !s.Certain && s.Growth == 0 && !stableAfterShift(enclosed) {
		s.Growth = 1
	}
}

// stableAfterShift reports whether every root lies left of a tiny positive number.
func stableAfterShift(coefficients []Interval) bool {
	const bits, shiftBits = 2048, 80
	size := 0.0
	shiftedCoefficients := make([]Interval, len(coefficients))
	for i, c := range coefficients {
		if i > 0 {
			size = max(size, math.Pow(math.Abs(c.Float()), 1/float64(i)))
		}
		middle, _ := c.low.Rat(nil)
		if sign, _ := c.Sign(); sign == 0 {
			middle = new(big.Rat)
		}
		shiftedCoefficients[i] = Around(middle, bits)
	}
	_, exponent := math.Frexp(size)
	shift := Around(dyadic(big.NewInt(1), exponent-shiftBits), bits)
	for last := len(coefficients) - 1; last > 0; last-- {
		for i := 1; i <= last; i++ {
			shiftedCoefficients[i] = shiftedCoefficients[i].Add(shiftedCoefficients[i-1].Mul(shift))
		}
	}
	return growth(signs(shiftedCoefficients), signs(hurwitzMinors(shiftedCoefficients, bits))) <= 0
}

// leadingPolynomials gives the characteristic polynomial of every leading
// submatrix, from the empty one up, with no division (Berkowitz, 1984).
func leadingPolynomials(a [][]Interval, bits uint) [][]Interval {
	zero, one := Around(new(big.Rat), bits), Around(big.NewRat(1, 1), bits)
	dot := func(x, y []Interval) Interval {
		sum := zero
		for i := range y {
			sum = sum.Add(x[i].Mul(y[i]))
		}
		return sum
	}
	all := [][]Interval{{one}}
	for k := range a {
		column := make([]Interval, k)
		for i := range column {
			column[i] = a[i][k]
		}
		series := []Interval{one, a[k][k].Neg()}
		for range k {
			series = append(series, dot(a[k], column).Neg())
			next := make([]Interval, k)
			for i := range next {
				next[i] = dot(a[i], column)
			}
			column = next
		}
		coefficients := slices.Repeat([]Interval{zero}, k+2)
		for i, c := range all[k] {
			for j := i; j < len(coefficients); j++ {
				coefficients[j] = coefficients[j].Add(c.Mul(series[j-i]))
			}
		}
		all = append(all, coefficients)
	}
	return all
}

func hurwitzMinors(coefficients []Interval, bits uint) []Interval {
	n := len(coefficients) - 1
	matrix := make([][]Interval, n)
	for i := range matrix {
		matrix[i] = slices.Repeat([]Interval{Around(new(big.Rat), bits)}, n)
		for j := range n {
			if k := 2*j - i + 1; k >= 0 && k <= n {
				matrix[i][j] = coefficients[k]
			}
		}
	}
	minors := make([]Interval, n)
	if n == 0 {
		return minors
	}
	if routhMinors(matrix, minors) {
		return minors
	}
	for k, polynomial := range leadingPolynomials(matrix, bits)[1:] {
		if minors[k] = polynomial[k+1]; k%2 == 0 {
			minors[k] = minors[k].Neg()
		}
	}
	return minors
}

// routhMinors is the quick way, by Gaussian elimination. It fails at a pivot
// that may be zero.
func routhMinors(matrix [][]Interval, minors []Interval) bool {
	rows := lists.Map(matrix, slices.Clone)
	for k, pivotRow := range rows {
		if minors[k] = pivotRow[k]; k > 0 {
			minors[k] = minors[k].Mul(minors[k-1])
		}
		for _, row := range rows[k+1:] {
			if row[k].IsZero() {
				continue
			}
			factor, ok := row[k].Neg().Div(pivotRow[k])
			if !ok {
				return false
			}
			for j := k + 1; j < len(row); j++ {
				row[j] = row[j].Add(factor.Mul(pivotRow[j]))
			}
		}
	}
	return true
}

func signs(values []Interval) []int {
	result := make([]int, len(values))
	for i, x := range values {
		result[i], _ = x.Sign()
	}
	return result
}
