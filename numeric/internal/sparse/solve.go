package sparse

import (
	"errors"
	"math"
	"slices"
)

// The reasons that a matrix has no factors.
var (
	ErrSingular = errors.New("the matrix is singular")
	ErrTooDense = errors.New("the matrix is too dense to factor")
)

// Factors solves linear systems with one matrix.
type Factors struct {
	matrix Matrix
	blocks []block
	Work   float64 // the multiplications that factoring took
}

type block struct {
	members []int
	*LU
}

// Factor takes LU factors block by block, within a bound on the work. It does
// not pivot, which is stable for the M-matrices that flows between compartments
// give; for other matrices, check the result.
func Factor(m Matrix, maxWork float64) (*Factors, error) {
	const cancellation = 1e-13
	f := &Factors{matrix: m}
	for _, members := range m.Blocks() {
		if len(members) > 2 {
			members = narrowBand(m, members)
		}
		p, diagonal := &Pattern{original: make([][]int32, len(members))}, make([]float64, len(members))
		var negated []float64
		for i, row := range m.Principal(members) {
			p.order = append(p.order, int32(i))
			for _, entry := range row {
				if p.original[i], negated = append(p.original[i], int32(entry.Column)), append(negated, -entry.Value); entry.Column == i {
					diagonal[i] = entry.Value
				}
			}
		}
		if !p.eliminate(int(min(maxWork-f.Work, math.MaxInt/2))) {
			return nil, ErrTooDense
		}
		lu := NewLU(p, nil)
		lu.Factor(0, negated)
		for i, before := range diagonal {
			if !(math.Abs(lu.pivots[i]) > cancellation*math.Abs(before)) {
				return nil, ErrSingular
			}
		}
		f.blocks, f.Work = append(f.blocks, block{members, lu}), f.Work+float64(p.work)
	}
	return f, nil
}

// narrowBand orders a block by reverse Cuthill-McKee, with hubs last.
func narrowBand(m Matrix, members []int) []int {
	neighbours := make([][]int, len(members))
	for i, row := range m.Principal(members) {
		for _, entry := range row {
			neighbours[i] = append(neighbours[i], entry.Column)
			neighbours[entry.Column] = append(neighbours[entry.Column], i)
		}
	}
	byDegree := func(a, b int) int { return len(neighbours[a]) - len(neighbours[b]) }
	start := 0
	var order []int
	for range 2 { // the second pass starts from the far end of the first
		seen := make([]bool, len(members))
		order, seen[start] = []int{start}, true
		for next := 0; next < len(order); next++ {
			from := len(order)
			for _, j := range neighbours[order[next]] {
				if !seen[j] {
					order, seen[j] = append(order, j), true
				}
			}
			slices.SortStableFunc(order[from:], byDegree)
		}
		start = order[len(order)-1]
	}
	slices.Reverse(order)
	for i, position := range order {
		order[i] = members[position]
	}
	return order
}

// Solve gives the x with A x = b.
func (f *Factors) Solve(b []float64) []float64 {
	x := make([]float64, len(b))
	var y []float64
	for _, block := range f.blocks {
		y = y[:0]
		for _, member := range block.members {
			value := b[member]
			for _, entry := range f.matrix[member] {
				value -= entry.Value * x[entry.Column] // still zero inside this block
			}
			y = append(y, value)
		}
		block.Solve(y)
		for i, member := range block.members {
			x[member] = y[i]
		}
	}
	return x
}
