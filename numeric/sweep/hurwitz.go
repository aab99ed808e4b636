package sweep

import (
	"math/bits"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// maxMinors bounds the work on one characteristic polynomial. Past it,
// eigenvalues are cheaper.
const maxMinors = 600

// characteristic is det(xI - m), the highest power first, or nil if that takes
// too long. Expanding by minors costs more than elimination, but no term arises
// only to cancel, so rates of very different sizes lose nothing.
func (p prover) characteristic(m matrix) []kernel.Value {
	if len(m) > 64 {
		return nil
	}
	// The sparsest rows are expanded first, which leaves the fewest minors.
	order := lists.UpTo(len(m))
	zeros := func(i int) int {
		return len(slices.DeleteFunc(slices.Clone(m[i]), func(v kernel.Value) bool { return v != kernel.Zero }))
	}
	slices.SortStableFunc(order, func(a, b int) int { return zeros(b) - zeros(a) })
	m = m.part(order)

	// A minor is the rows so far in some columns. Its lowest power comes first.
	minors, columns, count := map[uint64][]kernel.Value{0: {kernel.One}}, []uint64{0}, 0
	for i, row := range m {
		var next []uint64
		for _, used := range columns {
			for j, entry := range row {
				if used&(1<<j) != 0 || entry == kernel.Zero && i != j {
					continue
				}
				wider := used | 1<<j
				if minors[wider] == nil {
					minors[wider], next = make([]kernel.Value, i+2), append(next, wider)
				}
				p.expand(minors[wider], minors[used], entry, i == j, bits.OnesCount64(used>>j)%2 == 1)
			}
		}
		if columns, count = next, count+len(next); count > maxMinors {
			return nil
		}
	}
	coefficients := minors[columns[0]]
	slices.Reverse(coefficients)
	return coefficients
}

// expand adds to a sum a minor times an entry of xI - m.
func (p prover) expand(sum, minor []kernel.Value, entry kernel.Value, diagonal, negated bool) {
	plus, minus := p.Add, p.Sub
	if negated {
		plus, minus = minus, plus
	}
	for k, c := range minor {
		if sum[k] = minus(sum[k], p.Mul(entry, c)); diagonal {
			sum[k+1] = plus(sum[k+1], c)
		}
	}
}

// routh says where all roots surely lie to the left, and where they surely do
// not, by the first column of Routh's array.
func (p prover) routh(coefficients []kernel.Value) (stable, not kernel.Value) {
	if slices.Contains(coefficients, kernel.Zero) {
		return kernel.Zero, kernel.One
	}
	var rows [2][]kernel.Value
	stable, not = kernel.One, kernel.Zero
	for i, c := range coefficients {
		rows[i%2], not = append(rows[i%2], c), p.or(not, p.negative(c))
	}
	for upper, lower := rows[0], rows[1]; len(lower) > 0; {
		not = p.or(not, p.and(stable, p.negative(lower[0])))
		stable = p.and(stable, p.positive(lower[0]))
		ratio, next := p.Quo(upper[0], lower[0]), slices.Clone(upper[1:])
		for i, entry := range lower[1:] {
			next[i] = p.Sub(next[i], p.Mul(ratio, entry))
		}
		upper, lower = lower, next
	}
	return stable, not
}
