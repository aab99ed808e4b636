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
	original   [][]int32 // the columns of J, by row
	order      []int32   // of elimination
	lower      [][]int32 // by row: the columns eliminated before it, in order
	upper      [][]int32 // and those after it
	start      []int     // of each row's values: lower, diagonal, upper
	work       int
	incomplete bool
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
	p.lower, p.upper, p.start, p.work = make([][]int32, n), make([][]int32, n), make([]int, n+1), 0
	rank, seen := make([]int32, n), make([]int32, n)
	for position, i := range p.order {
		rank[i], seen[i] = int32(position), -1
	}
	for _, i := range p.order {
		add := func(columns []int32) {
			for _, j := range columns {
				switch {
				case seen[j] == i || j == i:
				case rank[j] < rank[i]:
					p.lower[i] = append(p.lower[i], j)
				default:
					p.upper[i] = append(p.upper[i], j)
				}
				seen[j] = i
			}
		}
		add(p.original[i])
		for next := 0; next < len(p.lower[i]) && !p.incomplete; next++ {
			pivot := p.upper[p.lower[i][next]]
			add(pivot)
			if p.work += len(pivot); p.work > budget {
				return false
			}
		}
		slices.SortFunc(p.lower[i], func(a, b int32) int { return int(rank[a] - rank[b]) })
	}
	for i := range n {
		p.start[i+1] = p.start[i] + len(p.lower[i]) + 1 + len(p.upper[i])
	}
	return true
}

// LU solves (shift*I - J) x = b.
type LU struct {
	*Pattern
	shift    float64
	jacobian []float64
	offset   []int // of each row of the Jacobian
	factors  []float64
	row      []float64
	krylov   *krylov
}

// NewLU keeps the tolerance of each unknown, which an incomplete factorization reads at each solution.
func NewLU(p *Pattern, tolerance []float64) *LU {
	n := len(p.order)
	l := &LU{Pattern: p, offset: make([]int, n+1), factors: make([]float64, p.start[n]), row: make([]float64, n)}
	for i, columns := range p.original {
		l.offset[i+1] = l.offset[i] + len(columns)
	}
	if p.incomplete {
		l.krylov = newKrylov(tolerance)
	}
	return l
}

// Cost is the work of one factorization and some solutions.
func (l *LU) Cost(solutions int) int {
	if l.incomplete {
		solutions *= 2 * usualIterations
	}
	return l.work + (solutions+1)*len(l.factors)
}

// Factor is Gaussian elimination by rows, given the entries of J in the order of its pattern.
// The incomplete form updates the diagonal and the entries of J alone.
func (l *LU) Factor(shift float64, jacobian []float64) {
	l.shift, l.jacobian = shift, jacobian
	row := l.row
	for _, i := range l.order {
		lower, upper := l.lower[i], l.upper[i]
		for _, j := range lower {
			row[j] = 0
		}
		for _, j := range upper {
			row[j] = 0
		}
		row[i] = shift
		for k, j := range l.original[i] {
			row[j] -= jacobian[l.offset[i]+k]
		}
		values := l.factors[l.start[i]:l.start[i+1]]
		for k, j := range lower {
			pivot := l.factors[l.start[j]+len(l.lower[j]):]
			values[k] = row[j] / pivot[0]
			for m, column := range l.upper[j] {
				row[column] -= float64(values[k] * pivot[1+m])
			}
		}
		values[len(lower)] = row[i]
		for k, j := range upper {
			values[len(lower)+1+k] = row[j]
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
	for _, i := range l.order {
		b[i] -= sparseDot(l.factors[l.start[i]:], l.lower[i], b)
	}
	for _, i := range slices.Backward(l.order) {
		pivot := l.factors[l.start[i]+len(l.lower[i]):]
		b[i] = (b[i] - sparseDot(pivot[1:], l.upper[i], b)) / pivot[0]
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
