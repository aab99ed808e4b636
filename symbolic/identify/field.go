package identify

import (
	"math/big"
	"math/bits"
	"slices"
)

// prime is 2^61 - 1. A rank at a random point is too low with a chance of about degree/prime.
const prime = 1<<61 - 1

// residue is a number modulo the prime.
type residue uint64

func (a residue) plus(b residue) residue {
	if a += b; a >= prime {
		a -= prime
	}
	return a
}

func (a residue) negated() residue { return (prime - a).plus(0) }

func (a residue) minus(b residue) residue { return a.plus(b.negated()) }

func (a residue) times(b residue) residue {
	high, low := bits.Mul64(uint64(a), uint64(b))
	return residue(high<<3 | low>>61).plus(residue(low & prime))
}

func (a residue) power(n uint64) residue {
	result := residue(1)
	for ; n > 0; n, a = n>>1, a.times(a) {
		if n&1 == 1 {
			result = result.times(a)
		}
	}
	return result
}

// inverse is 0 for 0.
func (a residue) inverse() residue { return a.power(prime - 2) }

// root is a square root, if there is one.
func (a residue) root() (residue, bool) {
	r := a.power((prime + 1) / 4)
	return r, r.times(r) == a
}

func residueOf(x *big.Rat) residue {
	reduce := func(n *big.Int) residue { return residue(new(big.Int).Mod(n, big.NewInt(prime)).Uint64()) }
	if x.IsInt() {
		return reduce(x.Num())
	}
	return reduce(x.Num()).times(reduce(x.Denom()).inverse())
}

// fraction is the fraction in small numbers that a stands for, or nil.
func (a residue) fraction() *big.Rat {
	const small = 1 << 20
	r0, r1, t0, t1 := int64(prime), int64(a), int64(0), int64(1)
	for r1 > small {
		q := r0 / r1
		r0, r1, t0, t1 = r1, r0-q*r1, t1, t0-q*t1
	}
	if max(t1, -t1) > small {
		return nil
	}
	return big.NewRat(r1, t1)
}

// vector is a row of residues.
type vector []residue

// add adds a multiple of w. A nil w is zero.
func (v vector) add(factor residue, w vector) {
	if factor != 0 {
		for i, x := range w {
			v[i] = v[i].plus(factor.times(x))
		}
	}
}

func (v vector) dot(w vector) (sum residue) {
	for i, x := range w {
		sum = sum.plus(v[i].times(x))
	}
	return sum
}

// space is a span of rows, in reduced echelon form.
type space struct {
	rows   []vector
	pivots []int
}

// rest is what is left of v outside the space, and where that first is not zero, or -1.
func (s *space) rest(v vector) (vector, int) {
	v = slices.Clone(v)
	for i, row := range s.rows {
		v.add(v[s.pivots[i]].negated(), row)
	}
	return v, slices.IndexFunc(v, func(x residue) bool { return x != 0 })
}

func (s *space) holds(v vector) bool {
	_, pivot := s.rest(v)
	return pivot < 0
}

// include reports whether v has made the space larger.
func (s *space) include(v vector) bool {
	v, pivot := s.rest(v)
	if pivot < 0 {
		return false
	}
	scaled := make(vector, len(v))
	scaled.add(v[pivot].inverse(), v)
	for _, row := range s.rows {
		row.add(row[pivot].negated(), scaled)
	}
	s.rows, s.pivots = append(s.rows, scaled), append(s.pivots, pivot)
	return true
}

// kernel is a basis of the vectors of that width to which every row is orthogonal.
func (s *space) kernel(width int) (basis []vector) {
	for free := range width {
		if !slices.Contains(s.pivots, free) {
			v := make(vector, width)
			v[free] = 1
			for i, row := range s.rows {
				v[s.pivots[i]] = row[free].negated()
			}
			basis = append(basis, v)
		}
	}
	return basis
}

func unit(width, i int) vector {
	v := make(vector, width)
	v[i] = 1
	return v
}
