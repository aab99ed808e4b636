package poly

import (
	"math/big"
	"slices"
)

// Poly is a polynomial over the rationals: integer coefficients over one positive denominator, in lowest terms,
// with the terms in falling lexicographic order.
type Poly struct {
	r *Ring
	layout
	exps  []uint64
	coefs []integer
	den   integer
}

// Power is a variable raised to an exponent that is not negative.
type Power struct{ Var, Exp int }

// Term is a coefficient times a product of powers.
type Term struct {
	Coef   *big.Rat
	Powers []Power
}

// Var is the polynomial v.
func (r *Ring) Var(v int) Poly { return r.monomial([]Power{{v, 1}}) }

// Int is the constant n.
func (r *Ring) Int(n int64) Poly { return r.constant(fromInt(n), one) }

// Const is the constant c.
func (r *Ring) Const(c *big.Rat) Poly { return r.constant(copyBig(c.Num()), copyBig(c.Denom())) }

func (r *Ring) constant(num, den integer) Poly {
	if num.isZero() {
		return Poly{r: r, den: one}
	}
	return Poly{r: r, coefs: []integer{num}, den: den}
}

// Term is coef times the powers, which may come in any order and repeat a variable.
func (r *Ring) Term(coef *big.Rat, powers []Power) Poly { return r.monomial(powers).Scale(coef) }

func (r *Ring) monomial(powers []Power) Poly {
	last, top := 0, 0
	for _, x := range powers {
		if x.Exp < 0 {
			panic("poly: negative exponent")
		}
		total := 0
		for _, y := range powers {
			if y.Var == x.Var {
				total += min(y.Exp, maxWide+1)
			}
		}
		last, top = max(last, x.Var), max(top, total)
	}
	l := layoutFor(last, top)
	m := make([]uint64, l.words)
	for _, x := range powers {
		l.set(m, x.Var, l.get(m, x.Var)+x.Exp)
	}
	return Poly{r: r, layout: l, exps: m, coefs: []integer{one}, den: one}
}

// Ring is the ring that p belongs to.
func (p Poly) Ring() *Ring { return p.r }

// IsZero reports whether p has no terms.
func (p Poly) IsZero() bool { return len(p.coefs) == 0 }

// Len is the number of terms.
func (p Poly) Len() int { return len(p.coefs) }

// Equal reports whether p and q are the same polynomial.
func (p Poly) Equal(q Poly) bool {
	if !p.den.equal(q.den) || !slices.EqualFunc(p.coefs, q.coefs, integer.equal) {
		return false
	}
	p, q = align(p, q)
	return slices.Equal(p.exps, q.exps)
}

// IsConstant reports whether p has no variable.
func (p Poly) IsConstant() bool {
	return len(p.coefs) <= 1 && !slices.ContainsFunc(p.exps, func(word uint64) bool { return word != 0 })
}

func (p Poly) isOne() bool {
	return p.Len() == 1 && p.coefs[0] == one && p.den == one && p.IsConstant()
}

// Constant returns the value of p if it has no variable.
func (p Poly) Constant() (*big.Rat, bool) {
	switch {
	case p.IsZero():
		return new(big.Rat), true
	case p.IsConstant():
		return p.coefs[0].over(p.den), true
	}
	return nil, false
}

// Terms lists the terms in falling lexicographic order, each with its powers by rising variable.
func (p Poly) Terms() []Term {
	terms := make([]Term, p.Len())
	for i, c := range p.coefs {
		p.r.spend(20)
		terms[i] = Term{c.over(p.den), p.unpack(nil, p.monomial(i))}
	}
	return terms
}

// Uses lists the variables that occur, in rising order, each with the number of terms that hold it as Exp.
func (p Poly) Uses() []Power {
	all := p.union()
	uses := p.unpack(nil, all)
	for k, x := range uses {
		uses[k].Exp = 0
		for i := range p.coefs {
			uses[k].Exp += min(p.get(p.monomial(i), x.Var), 1)
		}
	}
	if !p.IsZero() {
		p.r.spend(5 + p.Len()*len(uses)/2)
	}
	return uses
}

// HasConstantTerm reports whether a term has no variable.
func (p Poly) HasConstantTerm() bool {
	return !p.IsZero() && p.unpack(nil, p.monomial(p.Len()-1)) == nil
}

// Signs counts the positive and the negative coefficients.
func (p Poly) Signs() (positive, negative int) {
	for _, c := range p.coefs {
		if c.sign() > 0 {
			positive++
		}
	}
	return positive, p.Len() - positive
}

// Vars lists the variables that occur, in rising order.
func (p Poly) Vars() []int {
	if p.IsConstant() {
		return nil
	}
	p.r.spare.powers = p.unpack(p.r.spare.powers[:0], p.union())
	vars := make([]int, len(p.r.spare.powers))
	for k, x := range p.r.spare.powers {
		vars[k] = x.Var
	}
	return vars
}

// Has reports whether v occurs.
func (p Poly) Has(v int) bool {
	for i := range p.coefs {
		if p.get(p.monomial(i), v) > 0 {
			return true
		}
	}
	return false
}

// Degree is the highest exponent of v; it is 0 for the zero polynomial.
func (p Poly) Degree(v int) int {
	degree := 0
	for i := range p.coefs {
		degree = max(degree, p.get(p.monomial(i), v))
	}
	return degree
}

// each visits every term. The powers are overwritten between calls.
func (p *Poly) each(visit func(i int, powers []Power)) {
	if p.IsZero() {
		return
	}
	powers := p.r.spare.powers
	p.r.spare.powers = nil // visit may want some too
	for i := range p.coefs {
		powers = p.unpack(powers[:0], p.monomial(i))
		visit(i, powers)
	}
	p.r.spare.powers = powers
}

// degrees lists the degree in each of the first n variables, which must cover those of p.
func (p Poly) degrees(n int) []int {
	degrees := make([]int, n)
	p.r.spend(5 + 4*p.Len())
	p.each(func(_ int, powers []Power) {
		for _, x := range powers {
			degrees[x.Var] = max(degrees[x.Var], x.Exp)
		}
	})
	return degrees
}

// TotalDegree is the highest sum of exponents in a term; it is 0 for the zero polynomial.
func (p Poly) TotalDegree() int {
	degree := 0
	p.each(func(_ int, powers []Power) {
		sum := 0
		for _, x := range powers {
			sum += x.Exp
		}
		degree = max(degree, sum)
	})
	return degree
}

// Coeffs lists the Degree(v)+1 coefficients of p as a polynomial in v, lowest power first.
func (p Poly) Coeffs(v int) []Poly {
	out := make([]Poly, p.Degree(v)+1)
	p.r.spend(5*len(out) + p.Len()*(3+p.words))
	for k := range out {
		out[k] = p.blank(0)
	}
	for i, c := range p.coefs {
		part := &out[p.get(p.monomial(i), v)]
		part.push(p.monomial(i), c)
		p.set(part.monomial(part.Len()-1), v, 0)
	}
	for k := range out {
		out[k] = out[k].reduced()
	}
	return out
}

// Diff is the derivative with respect to v.
func (p Poly) Diff(v int) Poly {
	p.r.spend(10 + 3*p.Len())
	out := p.blank(0)
	for i, c := range p.coefs {
		if e := p.get(p.monomial(i), v); e > 0 {
			out.push(p.monomial(i), c.mul(integer{small: int64(e)}))
			p.set(out.monomial(out.Len()-1), v, e-1)
		}
	}
	return out.reduced()
}

// Primitive writes p as unit * q, where q has coprime integer coefficients and a positive leading one.
// Both are zero if p is.
func (p Poly) Primitive() (unit *big.Rat, q Poly) {
	g, q := p.split()
	return g.over(p.den), q
}

// split returns the signed content of the integer coefficients, and the primitive part.
func (p Poly) split() (integer, Poly) {
	if p.IsZero() {
		return integer{}, p
	}
	g := p.commonDivisor(integer{})
	if p.coefs[0].sign() < 0 {
		g = g.neg()
	}
	if g != one {
		p.coefs = divideAll(p.coefs, g)
	}
	p.den = one
	return g, p
}

func (p Poly) primitive() Poly {
	_, q := p.split()
	return q
}
