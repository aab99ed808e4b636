package poly

import (
	"math/bits"
	"slices"
)

// layout says how a monomial is packed: in `words` machine words, of one byte an exponent or two if wide. Variable 0
// is the most significant, so comparing words compares monomials. The top bit of each field stays clear, to catch
// overflow in sums and borrows in differences.
type layout struct {
	words int
	wide  bool
}

const (
	maxNarrow = 1<<7 - 1
	maxWide   = 1<<15 - 1
)

func layoutFor(lastVar, maxExp int) layout {
	if maxExp > maxWide {
		panic(exhausted{})
	}
	l := layout{wide: maxExp > maxNarrow}
	l.words = lastVar/l.perWord() + 1
	return l
}

func (l layout) perWord() int {
	if l.wide {
		return 4
	}
	return 8
}

func (l layout) capacity() int { return l.words * l.perWord() }

func (l layout) guard() uint64 {
	if l.wide {
		return 0x8000800080008000
	}
	return 0x8080808080808080
}

func (l layout) field(v int) (word int, shift uint, mask uint64) {
	if l.wide {
		return v >> 2, uint(48 - 16*(v&3)), 0xffff
	}
	return v >> 3, uint(56 - 8*(v&7)), 0xff
}

func (l layout) get(m []uint64, v int) int {
	word, shift, mask := l.field(v)
	if word >= len(m) {
		return 0
	}
	return int(m[word] >> shift & mask)
}

func (l layout) set(m []uint64, v, exp int) {
	word, shift, mask := l.field(v)
	if word < len(m) {
		m[word] = m[word]&^(mask<<shift) | uint64(exp)<<shift
	}
}

// unpack appends the powers of m, by rising variable.
func (l layout) unpack(powers []Power, m []uint64) []Power {
	log, mask := 3, uint64(0xff)
	if l.wide {
		log, mask = 4, 0xffff
	}
	for i, word := range m {
		for word != 0 {
			k := bits.LeadingZeros64(word) >> log
			shift := uint(64 - (k+1)<<log)
			powers = append(powers, Power{i<<(6-log) + k, int(word >> shift & mask)})
			word &^= mask << shift
		}
	}
	return powers
}

func (l layout) widened() layout {
	if l.wide {
		return l
	}
	return layout{2 * l.words, true}
}

func (l layout) join(k layout) layout {
	if l.wide || k.wide {
		l, k = l.widened(), k.widened()
	}
	return layout{max(l.words, k.words), l.wide}
}

// quotient stores a/b in dst and reports whether b divides a.
func (l layout) quotient(dst, a, b []uint64) bool {
	guard := l.guard()
	for k := range dst {
		d := (a[k] | guard) - b[k]
		if d&guard != guard {
			return false
		}
		dst[k] = d &^ guard
	}
	return true
}

func compare(a, b []uint64) int {
	for k, x := range a {
		if y := b[k]; x != y {
			if x > y {
				return 1
			}
			return -1
		}
	}
	return 0
}

func (p *Poly) monomial(i int) []uint64 { return p.exps[i*p.words : (i+1)*p.words] }

// union ors all monomials: a field is non-zero where the variable occurs, and bounds its degree. The result
// must not be modified.
func (p *Poly) union() []uint64 {
	if len(p.coefs) == 1 {
		return p.exps
	}
	all := make([]uint64, p.words)
	for i := range p.coefs {
		for k, word := range p.monomial(i) {
			all[k] |= word
		}
	}
	return all
}

// in repacks p in a layout that has room for it.
func (p Poly) in(l layout) Poly {
	if p.layout == l {
		return p
	}
	exps := make([]uint64, len(p.coefs)*l.words)
	var powers []Power
	for i := range p.coefs {
		m := exps[i*l.words : (i+1)*l.words]
		if l.wide == p.wide {
			copy(m, p.monomial(i))
			continue
		}
		powers = p.unpack(powers[:0], p.monomial(i))
		for _, x := range powers {
			l.set(m, x.Var, x.Exp)
		}
	}
	p.layout, p.exps = l, exps
	return p
}

func align(p, q Poly) (Poly, Poly) {
	l := p.join(q.layout)
	return p.in(l), q.in(l)
}

// blank starts a polynomial like p, with room for n terms.
func (p *Poly) blank(n int) Poly {
	return Poly{r: p.r, layout: p.layout, den: p.den, exps: make([]uint64, 0, n*p.words), coefs: make([]integer, 0, n)}
}

func (p *Poly) push(m []uint64, c integer) {
	p.exps = append(p.exps, m...)
	p.coefs = append(p.coefs, c)
}

// ranked is a term's place, with the first word of its monomial.
type ranked struct {
	first uint64
	index int
}

// sorted orders the terms of a polynomial under construction, adding like terms and dropping zeros.
func (p Poly) sorted() Poly {
	order := slices.Grow(p.r.spare.order[:0], len(p.coefs))[:len(p.coefs)]
	p.r.spare.order = order
	for i := range order {
		order[i] = ranked{index: i}
		if p.words > 0 {
			order[i].first = p.exps[i*p.words]
		}
	}
	p.r.spend(len(order) * (2 + bits.Len(uint(len(order)))))
	slices.SortFunc(order, func(a, b ranked) int {
		switch {
		case a.first > b.first:
			return -1
		case a.first < b.first:
			return 1
		}
		return compare(p.monomial(b.index), p.monomial(a.index))
	})
	out := p.blank(len(order))
	for i := 0; i < len(order); {
		m, c := p.monomial(order[i].index), p.coefs[order[i].index]
		for i++; i < len(order) && compare(m, p.monomial(order[i].index)) == 0; i++ {
			c = c.add(p.coefs[order[i].index])
		}
		if !c.isZero() {
			out.push(m, c)
		}
	}
	return out.reduced()
}

// reduced cancels what the coefficients share with the denominator.
func (p Poly) reduced() Poly {
	g := p.commonDivisor(p.den)
	if g != one {
		p.coefs, p.den = divideAll(p.coefs, g), p.den.quo(g)
	}
	return p
}

// commonDivisor is the greatest common divisor of g and all coefficients.
func (p *Poly) commonDivisor(g integer) integer {
	for _, c := range p.coefs {
		if g == one {
			break
		}
		p.r.spend(3 * productCost(g.bitLen(), c.bitLen()))
		g = g.gcd(c)
	}
	return g
}

func divideAll(coefs []integer, g integer) []integer {
	out := make([]integer, len(coefs))
	for i, c := range coefs {
		out[i] = c.quo(g)
	}
	return out
}
