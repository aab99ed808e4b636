package sweep

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// How many times its error bound a number must be, for its sign to be trusted,
// and for it to be reported.
const (
	signMargin  = 1e3
	valueMargin = 1e8
)

// prover builds tests whose answers allow for rounding. Conditions are 1 or 0,
// and no test holds of a NaN.
type prover struct{ *kernel.Graph }

func (p prover) exceeds(size, v kernel.Value, margin float64) kernel.Value {
	return p.Less(p.Scale(margin*kernel.Roundoff, p.Rounding(v)), size)
}

func (p prover) positive(v kernel.Value) kernel.Value { return p.exceeds(v, v, signMargin) }
func (p prover) negative(v kernel.Value) kernel.Value { return p.exceeds(p.Neg(v), v, signMargin) }
func (p prover) nonzero(v kernel.Value) kernel.Value  { return p.exceeds(p.Abs(v), v, signMargin) }

// accurate holds where v is positive, and known to eight digits.
func (p prover) accurate(v kernel.Value) kernel.Value { return p.exceeds(v, v, valueMargin) }

func (p prover) and(a, b kernel.Value) kernel.Value { return p.Mul(a, b) }
func (p prover) or(a, b kernel.Value) kernel.Value  { return p.Max(a, b) }

// output makes a routine leave a value in a new variable.
func (p prover) output(r *kernel.Routine, value kernel.Value) kernel.Value {
	variable := p.Variable()
	r.Set(variable, value)
	return variable
}

// measured is like output, but carries the value's error bound along with it.
func (p prover) measured(r *kernel.Routine, value kernel.Value) kernel.Value {
	variable := p.output(r, value)
	p.SetRounding(variable, p.output(r, p.Rounding(value)))
	return variable
}

// matrix is square. The entries that are always zero are kernel.Zero.
type matrix [][]kernel.Value

func (m matrix) part(members []int) matrix {
	part := make(matrix, len(members))
	for k, i := range members {
		for _, j := range members {
			part[k] = append(part[k], m[i][j])
		}
	}
	return part
}

// blocks are the irreducible diagonal blocks, which share out the eigenvalues.
func (m matrix) blocks() (blocks []matrix) {
	reaches := make([][]bool, len(m))
	for i, row := range m {
		for j, entry := range row {
			reaches[i] = append(reaches[i], i == j || entry != kernel.Zero)
		}
	}
	for k := range m {
		for _, from := range reaches {
			for j := 0; from[k] && j < len(m); j++ {
				from[j] = from[j] || reaches[k][j]
			}
		}
	}
	for i := range m {
		members := slices.DeleteFunc(lists.UpTo(len(m)), func(j int) bool { return !reaches[i][j] || !reaches[j][i] })
		if members[0] == i {
			blocks = append(blocks, m.part(members))
		}
	}
	return blocks
}

// outputs is output for each entry that is not zero.
func (p prover) outputs(r *kernel.Routine, m matrix) matrix {
	kept := m.part(lists.UpTo(len(m)))
	for _, row := range kept {
		for j, entry := range row {
			if entry != kernel.Zero {
				row[j] = p.output(r, entry)
			}
		}
	}
	return kept
}
