package sparse

import (
	"math"
	"slices"
)

// A complete factorization may take this many operations for each entry of the
// matrix, beyond a fixed allowance. Past that, an incomplete one preconditions
// an iteration.
const (
	workPerEntry = 30
	freeWork     = 1 << 20
)

// Pattern is where the factors of shift*I - J are not zero. There is no
// pivoting: it would mix compartments whose sizes differ by hundreds of orders
// of magnitude, and is not needed where the diagonal dominates, as it does for
// flows between compartments and for a short enough implicit step.
type Pattern struct {
	original     [][]int32 // the columns of J, by row
	order, rank  []int32   // of elimination, and each row's position in it
	lower, upper triangle
	work         int
	incomplete   bool
}

// triangle is the entries on one side of the diagonal, with the rows in the order of elimination.
type triangle struct {
	columns []int32
	start   []int // of each row, and then the end
}

func (t *triangle) row(position int32) []int32 {
	return t.columns[t.start[position]:t.start[position+1]]
}

// NewPattern prepares for many matrices whose rows have entries in these columns.
func NewPattern(columns [][]int32) *Pattern {
	n := len(columns)
	p := &Pattern{original: columns, order: make([]int32, n)}
	// Markowitz's count, taken once: what few depend on, or depends on few, goes first.
	readers, entries := make([]int, n), 0
	for i, row := range columns {
		p.order[i] = int32(i)
		entries += len(row)
		for _, j := range row {
			readers[j]++
		}
	}
	fill := func(i int32) int { return (len(columns[i]) - 1) * (readers[i] - 1) }
	slices.SortStableFunc(p.order, func(a, b int32) int { return fill(a) - fill(b) })
	if !p.eliminate(freeWork + workPerEntry*entries) {
		p.incomplete = true
		p.eliminate(math.MaxInt)
	}
	return p
}

// eliminate finds the factors' entries, and gives up past a budget of work.
func (p *Pattern) eliminate(budget int) bool {
	n := len(p.order)
	p.lower, p.upper, p.work = triangle{start: make([]int, n+1)}, triangle{start: make([]int, n+1)}, 0
	rank, seen := make([]int32, n), make([]int32, n)
	for position, i := range p.order {
		rank[i], seen[i] = int32(position), -1
	}
	for position, i := range p.order {
		add := func(columns []int32) {
			for _, j := range columns {
				switch {
				case seen[j] == i || j == i:
				case rank[j] < rank[i]:
					p.lower.columns = append(p.lower.columns, j)
				default:
					p.upper.columns = append(p.upper.columns, j)
				}
				seen[j] = i
			}
		}
		add(p.original[i])
		for next := p.lower.start[position]; next < len(p.lower.columns) && !p.incomplete; next++ {
			pivot := p.upper.row(rank[p.lower.columns[next]])
			add(pivot)
			if p.work += len(pivot); p.work > budget {
				return false
			}
		}
		p.lower.start[position+1], p.upper.start[position+1] = len(p.lower.columns), len(p.upper.columns)
		slices.SortFunc(p.lower.row(int32(position)), func(a, b int32) int { return int(rank[a] - rank[b]) })
	}
	p.rank = rank
	return true
}

// LU solves (shift*I - J) x = b. Both triangles are divided by the pivots, so
// that a chain of substitutions never waits for a division.
type LU struct {
	*Pattern
	shift               float64
	jacobian            []float64
	offset              []int     // of each row of the Jacobian
	left, pivots, right []float64 // in the order of elimination
	row                 []float64
	krylov              *krylov
}

// NewLU keeps the tolerance of each unknown, which an incomplete factorization reads at each solution.
func NewLU(p *Pattern, tolerance []float64) *LU {
	n := len(p.order)
	l := &LU{
		Pattern: p, offset: make([]int, n+1), row: make([]float64, n),
		left: make([]float64, len(p.lower.columns)), pivots: make([]float64, n), right: make([]float64, len(p.upper.columns)),
	}
	for i, columns := range p.original {
		l.offset[i+1] = l.offset[i] + len(columns)
	}
	if p.incomplete {
		l.krylov = newKrylov(tolerance)
	}
	return l
}

// Iterates reports whether the factors are incomplete, so that solutions read the tolerances.
func (p *Pattern) Iterates() bool { return p.incomplete }

// Cost is the work of one factorization and some solutions.
func (l *LU) Cost(solutions int) int {
	if l.incomplete {
		solutions *= 2 * usualIterations
	}
	return l.work + (solutions+1)*(len(l.left)+len(l.pivots)+len(l.right))
}

// Factor is Gaussian elimination by rows, given the entries of J in the order of its pattern.
// The incomplete form updates the diagonal and the entries of J alone.
func (l *LU) Factor(shift float64, jacobian []float64) {
	l.shift, l.jacobian = shift, jacobian
	row, lower, upper := l.row, l.lower, l.upper
	for position, i := range l.order {
		before, after := lower.row(int32(position)), upper.row(int32(position))
		for _, j := range before {
			row[j] = 0
		}
		for _, j := range after {
			row[j] = 0
		}
		row[i] = shift
		entries := jacobian[l.offset[i]:]
		for k, j := range l.original[i] {
			row[j] -= entries[k]
		}
		left, right := l.left[lower.start[position]:], l.right[upper.start[position]:]
		for k, j := range before {
			x, earlier := row[j], l.rank[j]
			left[k] = x / l.pivots[earlier]
			pivotRow := l.right[upper.start[earlier]:]
			for m, column := range upper.row(earlier) {
				row[column] -= float64(x * pivotRow[m])
			}
		}
		l.pivots[position] = row[i]
		for k, j := range after {
			right[k] = row[j] / row[i]
		}
	}
}

// Solve replaces b by x, and reports whether it could.
func (l *LU) Solve(b []float64) bool {
	if l.incomplete {
		return l.krylov.solve(b, l.multiply, l.substitute)
	}
	l.substitute(b)
	return true
}

func (l *LU) substitute(b []float64) {
	k, columns, values, ends := 0, l.lower.columns, l.left, l.lower.start[1:]
	for position, i := range l.order {
		x := b[i]
		for ; k < ends[position]; k++ {
			x -= float64(values[k] * b[columns[k]])
		}
		b[i] = x
	}
	k, columns, values, ends = len(l.right)-1, l.upper.columns, l.right, l.upper.start
	for position, i := range slices.Backward(l.order) {
		x := b[i] / l.pivots[position]
		for ; k >= ends[position]; k-- {
			x -= float64(values[k] * b[columns[k]])
		}
		b[i] = x
	}
}

func (l *LU) multiply(product, x []float64) {
	for i, columns := range l.original {
		product[i] = float64(l.shift*x[i]) - sparseDot(l.jacobian[l.offset[i]:], columns, x)
	}
}

func sparseDot(values []float64, columns []int32, x []float64) (sum float64) {
	for k, j := range columns {
		sum += float64(values[k] * x[j])
	}
	return sum
}
