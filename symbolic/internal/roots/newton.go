package roots

import (
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

const (
	newtonBits = 256
	// boxBits is the relative width of the box in which a root is shown to lie.
	boxBits = 100
)

// Rest is an equilibrium that the interval Newton method has shown to exist.
type Rest struct {
	State    []float64
	jacobian [][]Interval
	kept     []int // its rows
}

// Law is a weighted sum of compartments that the rates conserve, and its value.
type Law struct {
	Weights []*big.Rat
	Gap     *dsl.Expr // the sum less its value
}

// Enclose shows that the rates vanish very near a guess, with the same compartments empty, or returns nil. The rates
// may hold exp, log, powers and corners, if they are smooth there.
func Enclose(rates []*dsl.Expr, laws []Law, parameters []*big.Rat, guess []float64) *Rest {
	const refinements = 5
	equations, support := slices.Clone(rates), []int{}
	box := make([]Interval, len(guess))
	for i, x := range guess {
		if !(x >= 0) || math.IsInf(x, 0) {
			return nil
		}
		if box[i] = Around(new(big.Rat).SetFloat64(x), newtonBits); x > 0 {
			support = append(support, i)
		}
	}
	replaced := replacements(laws, support)
	if slices.Contains(replaced, -1) {
		return nil
	}
	for k, i := range replaced {
		equations[i] = laws[k].Gap
	}
	s := square{equations, parameters, support}
	for range refinements {
		next := s.newton(box, box)
		if next == nil {
			return nil
		}
		for _, i := range support {
			box[i] = Interval{next[i].low, next[i].low}
		}
	}
	wide := slices.Clone(box)
	for _, i := range support {
		wide[i] = box[i].widened(box[i].magnitude() - boxBits)
	}
	next := s.newton(box, wide)
	if next == nil || slices.ContainsFunc(support, func(i int) bool {
		return wide[i].low.Sign() <= 0 || next[i].low.Cmp(wide[i].low) <= 0 || next[i].high.Cmp(wide[i].high) >= 0
	}) {
		return nil
	}
	return linearized(rates, laws, replaced, &encloser{parameters: parameters, box: wide, done: map[*dsl.Expr]jet{}})
}

// replacements picks for each law a compartment that is in no other, or -1. Its rate vanishes if all others do.
func replacements(laws []Law, support []int) (replaced []int) {
	for k, law := range laws {
		replaced = append(replaced, -1)
		for _, i := range support {
			holders := slices.DeleteFunc(slices.Clone(laws), func(l Law) bool { return l.Weights[i].Sign() == 0 })
			if law.Weights[i].Sign() != 0 && len(holders) == 1 && replaced[k] < 0 {
				replaced[k] = i
			}
		}
	}
	return replaced
}

// linearized takes the Jacobian with the laws held fixed. It is nil unless the empty compartments stay so.
func linearized(rates []*dsl.Expr, laws []Law, replaced []int, over *encloser) *Rest {
	rest := &Rest{State: lists.Map(over.box, Interval.Float)}
	for i := range rates {
		if rate := over.of(rates[i]); over.box[i].IsZero() && !rate.value.IsZero() || over.spoilt {
			return nil
		} else if !slices.Contains(replaced, i) {
			rest.kept = append(rest.kept, i)
		}
	}
	for _, i := range rest.kept {
		var row []Interval
		for _, j := range rest.kept {
			entry := over.of(rates[i]).gradient[j]
			for k, e := range replaced {
				entry = entry.sub(over.of(rates[i]).gradient[e].Mul(Around(new(big.Rat).Quo(laws[k].Weights[j], laws[k].Weights[e]), newtonBits)))
			}
			row = append(row, entry)
		}
		rest.jacobian = append(rest.jacobian, row)
	}
	return rest
}

// Growth is the sign of the largest real part of an eigenvalue, in the block of some compartments or, for nil, in
// all. It is 0 if that sign is in doubt.
func (r *Rest) Growth(block []int) int {
	var matrix [][]Interval
	for row, i := range r.kept {
		if block != nil && !slices.Contains(block, i) {
			continue
		}
		matrix = append(matrix, nil)
		for column, j := range r.kept {
			if block == nil || slices.Contains(block, j) {
				matrix[len(matrix)-1] = append(matrix[len(matrix)-1], r.jacobian[row][column])
			}
		}
	}
	coefficients := leadingPolynomials(matrix, newtonBits)[len(matrix)]
	return growth(signs(coefficients), signs(hurwitzMinors(coefficients, newtonBits)))
}

// square has as many equations as unknowns.
type square struct {
	equations  []*dsl.Expr
	parameters []*big.Rat
	unknowns   []int
}

// newton is point - J(box)^-1 f(point), which holds every root in the box. If it lies inside the box, there is one.
func (s square) newton(point, box []Interval) []Interval {
	at := encloser{parameters: s.parameters, box: point, done: map[*dsl.Expr]jet{}}
	over := encloser{parameters: s.parameters, box: box, done: map[*dsl.Expr]jet{}}
	if slices.Equal(point, box) {
		over.done = at.done
	}
	var rows [][]Interval
	for _, i := range s.unknowns {
		row := lists.Pick(over.of(s.equations[i]).gradient, s.unknowns)
		rows = append(rows, append(row, at.of(s.equations[i]).value))
	}
	if at.spoilt || over.spoilt || !diagonalize(rows) {
		return nil
	}
	next := slices.Clone(point)
	for k, i := range s.unknowns {
		next[i] = point[i].sub(rows[k][len(rows)])
	}
	return next
}

// diagonalize leaves the solution of a system in its last column, by Gauss and Jordan. It fails if the matrix may be singular.
func diagonalize(rows [][]Interval) bool {
	for k := range rows {
		for i := k + 1; i < len(rows); i++ {
			if math.Abs(rows[i][k].Float()) > math.Abs(rows[k][k].Float()) {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		inverse, ok := whole(1, newtonBits).Div(rows[k][k])
		if !ok {
			return false
		}
		for j := k + 1; j <= len(rows); j++ {
			rows[k][j] = rows[k][j].Mul(inverse)
			for i, row := range rows {
				if i != k {
					row[j] = row[j].sub(row[k].Mul(rows[k][j]))
				}
			}
		}
	}
	return true
}
