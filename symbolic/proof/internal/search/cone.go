package search

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/lp"
)

// sample is an exact point of a region.
type sample map[int]*big.Rat

func (at sample) of(f poly.Frac) *big.Rat {
	if f.IsZero() {
		return new(big.Rat)
	}
	if value, ok := f.Eval(at); ok {
		if number, ok := value.Constant(); ok {
			return number
		}
	}
	return new(big.Rat) // only the search is misled
}

// samples finds a few equilibria with support f, and their parameters, by giving a chart's variables small values.
func (s *Search) samples(f check.Face) (found []sample) {
	const wanted, tries = 3, 40
	random := rand.New(rand.NewPCG(6, 7))
	chart := s.Prover.Charts(s.Equilibria(f))[0]
	for k := 0; k < tries && len(found) < wanted; k++ {
		at := sample{}
		for v := range s.Ring.Vars() {
			at[v] = big.NewRat(5+random.Int64N(30), 17)
		}
		if chart.Region.Empty() || slices.ContainsFunc(chart.Region.Facts(), func(f check.Fact) bool {
			return check.CaseSigns[at.of(f.P.Frac()).Sign()+1]&f.Is == 0
		}) {
			continue
		}
		for _, change := range slices.Backward(chart.Changes) {
			for v, value := range change.Values { // each uses no other's variable
				at[v] = at.of(value)
			}
		}
		found = append(found, at)
	}
	return found
}

// cone is the set of vectors y of given signs with rows*y <= 0 and zero*y = 0. Its entries are formulas.
type cone struct {
	rows, zero [][]poly.Frac
	signs      []check.Sign
}

func (at sample) matrix(rows [][]poly.Frac) (out [][]*big.Rat) {
	for _, row := range rows {
		numbers := lists.Map(row, at.of)
		out = append(out, numbers)
	}
	return out
}

// numericCone is a cone at one sample, with each unknown in units that suit it.
type numericCone struct {
	rows, zero [][]float64
	signs      []check.Sign
	units      []float64
}

func (at sample) cone(c cone) numericCone {
	out := numericCone{signs: c.signs, units: make([]float64, len(c.signs))}
	rows := at.matrix(c.rows)
	for _, row := range rows {
		for u, x := range row {
			value, _ := x.Float64()
			out.units[u] = max(out.units[u], math.Abs(value), 1e-300)
		}
	}
	out.rows, out.zero = out.scaled(rows), out.scaled(at.matrix(c.zero))
	return out
}

// scaled makes the largest entry of each row 1.
func (c numericCone) scaled(rows [][]*big.Rat) (out [][]float64) {
	for _, row := range rows {
		values, largest := make([]float64, len(row)), 1e-300
		for u, x := range row {
			value, _ := x.Float64()
			values[u] = value / c.units[u]
			largest = max(largest, math.Abs(values[u]))
		}
		for u := range values {
			values[u] /= largest
		}
		out = append(out, values)
	}
	return out
}

// slacks finds a point of the cone at which the rows in some are not all tight, and reports which rows are slack.
func (c numericCone) slacks(ring *poly.Ring, some []bool) (slack []bool, ok bool) {
	const noise = 1e-7
	// A positive unknown is 1 plus a column, and a free one the difference of two. Then come the slacks, and one more.
	n := len(c.signs)
	width := 2*n + len(c.rows) + 1
	var a [][]float64
	var b []float64
	for k, row := range slices.Concat(c.rows, c.zero) {
		line, constant := make([]float64, width, width+1), 0.0
		for u, x := range row {
			if line[u] = x; c.signs[u] == check.Any {
				line[n+u] = -x
			} else if c.signs[u] == check.Positive {
				constant -= x
			}
		}
		if k < len(c.rows) {
			line[2*n+k] = 1
		}
		a, b = append(a, line), append(b, constant)
	}
	if some != nil {
		line := make([]float64, width, width+1)
		for k := range c.rows {
			if some[k] {
				line[2*n+k] = 1
			}
		}
		line[width-1] = -1
		a, b = append(a, line), append(b, 1)
	}
	x, ok := lp.Approximate(a, b, func(entries int) { ring.Spend(int64(10 + entries/8)) })
	for k := 0; ok && k < len(c.rows); k++ {
		slack = append(slack, x[2*n+k] > noise*max(1, slices.Max(x[:2*n])))
	}
	return slack, ok
}

// tight reports which rows vanish on the whole cone.
func (c numericCone) tight(ring *poly.Ring) (tight []bool) {
	slack, ok := c.slacks(ring, nil)
	tight = slices.Repeat([]bool{true}, len(c.rows))
	for progress := ok; progress; {
		progress = false
		for k := range slack {
			progress, tight[k] = progress || tight[k] && slack[k], tight[k] && !slack[k]
		}
		slack, _ = c.slacks(ring, tight)
	}
	return tight
}

// solveCone finds a point of a cone as formulas, with its first entry 1. The samples show which rows must be tight;
// where those leave freedom, it takes the simplest further equations that every sample allows.
func (s *Search) solveCone(c cone, samples []sample) (y []poly.Frac, tight []bool, ok bool) {
	cones := make([]numericCone, len(samples))
	for k, at := range samples {
		cones[k] = at.cone(c)
		if _, ok := cones[k].slacks(s.Ring, nil); !ok {
			return nil, nil, false
		}
	}
	tight = cones[0].tight(s.Ring)
	var echelon lp.Echelon
	var system [][]poly.Frac
	adopt := func(row []poly.Frac) {
		if s.Ring.Spend(int64(20 * len(row) * len(system))); echelon.Add(samples[0].matrix([][]poly.Frac{row})[0]) {
			system = append(system, row)
		}
	}
	var forced, optional [][]poly.Frac
	for k, row := range c.rows {
		if tight[k] {
			forced = append(forced, row)
		} else {
			optional = append(optional, row)
		}
	}
	for _, row := range append(shortestFirst(forced), c.zero...) {
		adopt(row)
	}
	for _, row := range append(s.guesses(c.signs), shortestFirst(optional)...) {
		if len(system) >= len(c.signs)-1 {
			break
		}
		next := slices.Clone(cones)
		for k, at := range samples {
			next[k].zero = append(slices.Clip(next[k].zero), next[k].scaled(at.matrix([][]poly.Frac{row}))...)
		}
		if !slices.ContainsFunc(next, func(c numericCone) bool { _, ok := c.slacks(s.Ring, nil); return !ok }) {
			cones = next
			adopt(row)
		}
	}
	if len(system) != len(c.signs)-1 {
		return nil, nil, false
	}
	tight = cones[0].tight(s.Ring)
	y, ok = s.kernel(system, 0)
	return y, tight, ok
}

// guesses are the equations that make a result short: a multiplier is zero, or two weights are equal.
func (s *Search) guesses(signs []check.Sign) (rows [][]poly.Frac) {
	for u, is := range slices.Backward(signs) {
		row := s.zeros(len(signs))
		if row[u] = s.Int(1); is == check.Positive && u > 0 {
			row[u-1] = s.Int(-1)
		}
		rows = append(rows, row)
	}
	return rows
}

func shortestFirst(rows [][]poly.Frac) [][]poly.Frac {
	size := func(row []poly.Frac) (n int) {
		for _, f := range row {
			if !f.IsZero() {
				n += 4 + f.Num().Len()
			}
		}
		return n
	}
	slices.SortStableFunc(rows, func(a, b []poly.Frac) int { return cmp.Compare(size(a), size(b)) })
	return rows
}

// kernel solves n - 1 equations in n unknowns, with one unknown set to 1.
func (s *Search) kernel(rows [][]poly.Frac, fixed int) ([]poly.Frac, bool) {
	var a, b [][]poly.Frac
	for _, row := range rows {
		a, b = append(a, slices.Delete(slices.Clone(row), fixed, fixed+1)), append(b, []poly.Frac{row[fixed].Neg()})
	}
	x, ok := poly.Solve(a, b)
	if !ok {
		return nil, false
	}
	return slices.Insert(slices.Concat(x...), fixed, s.Int(1)), true
}
