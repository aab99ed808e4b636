package poly

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"
)

// run is a range of terms that agree in their first few exponents.
type run struct {
	prefix   uint64
	from, to int
}

// runs cuts p where the masked first word of its monomials changes.
func (p *Poly) runs(mask uint64) (runs []run) {
	for i := range p.coefs {
		if prefix := p.exps[i*p.words] & mask; i == 0 || prefix != runs[len(runs)-1].prefix {
			runs = append(runs, run{prefix, i, i})
		}
		runs[len(runs)-1].to++
	}
	return runs
}

// tile is the product of two runs.
type tile struct{ left, right run }

func (t tile) prefix() uint64 { return t.left.prefix + t.right.prefix }

// tiles cuts a large product into pieces, ordered by the leading exponents of their terms. Pieces with different
// prefixes share no monomial, so each prefix is summed and sorted alone, within the processor's cache.
func tiles(p, q *Poly) []tile {
	const pairsPerTile = 512
	left, right := p.runs(0), q.runs(0)
	for v := 1; v <= p.perWord() && p.Len()*q.Len() > pairsPerTile*len(left)*len(right); v++ {
		mask := ^uint64(0) << (64 - v*64/p.perWord())
		if a, b := p.runs(mask), q.runs(mask); p.Len()*q.Len() > pairsPerTile/16*len(a)*len(b) {
			left, right = a, b
		}
	}
	var out []tile
	for _, a := range left {
		for _, b := range right {
			out = append(out, tile{a, b})
		}
	}
	slices.SortFunc(out, func(a, b tile) int { return cmp.Compare(b.prefix(), a.prefix()) })
	return out
}

// accumulator sums products of terms by monomial: in machine words when a bound shows that they fit.
type accumulator struct {
	table *monomialTable
	fits  bool
	small []int64
	large []*big.Int
	coefs []integer
}

// keptSlots is the size of the largest table that is kept for the next product, which has to clear it.
const keptSlots = 256

// product multiplies aligned polynomials whose exponents cannot overflow.
func product(p, q *Poly) Poly {
	hp, hq := p.height(), q.height()
	sum := p.r.spare.sum
	if p.r.spare.sum = nil; sum == nil { // one that a spent budget leaves half full is not put back
		sum = &accumulator{table: newMonomialTable(p.words, keptSlots/2-1)}
	}
	sum.table.words = p.words
	sum.fits = hp+hq+bits.Len(uint(q.Len())) <= smallBits
	cost := 1 + p.words/3
	if !sum.fits {
		cost += productCost(hp+smallBits, hq)
	}
	p.r.Spend(40 + int64(p.Len())*int64(q.Len())*int64(cost))
	out, pieces := p.blank(0), tiles(p, q)
	var exps [][]uint64
	var coefs [][]integer
	out.den = one
	for i, t := range pieces {
		sum.add(p, q, t)
		if i+1 == len(pieces) || pieces[i+1].prefix() != t.prefix() {
			part := sum.drain(out)
			exps, coefs = append(exps, part.exps), append(coefs, part.coefs)
		}
	}
	if len(sum.table.slots) <= keptSlots {
		p.r.spare.sum = sum
	}
	if out.exps, out.coefs, out.den = exps[0], coefs[0], p.den.mul(q.den); len(exps) > 1 {
		out.exps, out.coefs = slices.Concat(exps...), slices.Concat(coefs...)
	}
	return out.reduced()
}

func (s *accumulator) add(p, q *Poly, t tile) {
	var left, right, term big.Int
	m := make([]uint64, p.words)
	for i := t.left.from; i < t.left.to; i++ {
		before, a, ma := s.table.count, p.coefs[i], p.monomial(i)
		for j := t.right.from; j < t.right.to; j++ {
			for k, word := range q.monomial(j) {
				m[k] = ma[k] + word
			}
			at := s.table.index(m)
			if s.fits {
				if at == len(s.small) {
					s.small = append(s.small, 0)
				}
				s.small[at] += a.small * q.coefs[j].small
				continue
			}
			if at == len(s.large) {
				s.large = append(s.large, new(big.Int))
			}
			s.large[at].Add(s.large[at], term.Mul(a.view(&left), q.coefs[j].view(&right)))
		}
		p.r.spend((s.table.count - before) * (4 + p.words))
	}
}

// drain empties the accumulator into a polynomial with the ring and layout of out.
func (s *accumulator) drain(out Poly) Poly {
	s.coefs = s.coefs[:0]
	for _, c := range s.small {
		s.coefs = append(s.coefs, integer{small: c})
	}
	for _, c := range s.large {
		s.coefs = append(s.coefs, fromBig(c))
	}
	out.exps, out.coefs = s.table.keys, s.coefs
	out = out.sorted()
	s.small, s.large, s.table.keys, s.table.count = s.small[:0], s.large[:0], s.table.keys[:0], 0
	clear(s.table.slots)
	return out
}

// view is big without an allocation.
func (a integer) view(scratch *big.Int) *big.Int {
	if a.large != nil {
		return a.large
	}
	return scratch.SetInt64(a.small)
}

// monomialTable numbers monomials in order of arrival, by open addressing.
type monomialTable struct {
	words, count int
	keys         []uint64
	slots        []int32 // an index plus one
	shift        uint
}

func newMonomialTable(words, expected int) *monomialTable {
	size := bits.Len(uint(2 * expected))
	return &monomialTable{words: words, keys: make([]uint64, 0, expected*words), slots: make([]int32, 1<<size), shift: uint(64 - size)}
}

func (t *monomialTable) home(m []uint64) int {
	var h uint64
	for _, word := range m {
		hi, lo := bits.Mul64(h^word, 0x9e3779b97f4a7c15)
		h = hi ^ lo
	}
	return int(h * 0xd6e8feb86659fd93 >> t.shift)
}

func (t *monomialTable) index(m []uint64) int {
	slot := t.home(m)
	for ; t.slots[slot] != 0; slot = (slot + 1) & (len(t.slots) - 1) {
		if at := int(t.slots[slot] - 1); compare(m, t.keys[at*t.words:]) == 0 {
			return at
		}
	}
	t.keys = append(t.keys, m...)
	t.count++
	t.slots[slot] = int32(t.count)
	if 2*t.count > len(t.slots) {
		t.grow()
	}
	return t.count - 1
}

func (t *monomialTable) grow() {
	t.slots, t.shift = make([]int32, 4*len(t.slots)), t.shift-2
	for at := range t.count {
		slot := t.home(t.keys[at*t.words : (at+1)*t.words])
		for t.slots[slot] != 0 {
			slot = (slot + 1) & (len(t.slots) - 1)
		}
		t.slots[slot] = int32(at + 1)
	}
}
