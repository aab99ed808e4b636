package poly

import (
	"cmp"
	"math/big"
	"slices"
)

// Float evaluates p in floating point, with values indexed by variable.
func (p Poly) Float(values []float64) float64 {
	sum, _ := p.FloatAndSize(values)
	return sum
}

// FloatAndSize also adds up the absolute values of the terms, to which the rounding error is proportional.
func (p Poly) FloatAndSize(values []float64) (sum, size float64) {
	p.each(func(i int, powers []Power) {
		term := p.coefs[i].floatOver(p.den)
		for _, x := range powers {
			for range x.Exp {
				term *= values[x.Var]
			}
		}
		sum, size = sum+term, size+max(term, -term)
	})
	return sum, size
}

// Eval puts numbers for some variables.
func (p Poly) Eval(values map[int]*big.Rat) Poly {
	out, changed := p, false
	for _, v := range p.Vars() {
		value := values[v]
		if value == nil {
			continue
		}
		if !changed {
			out.exps, out.coefs, changed = slices.Clone(p.exps), slices.Clone(p.coefs), true
		}
		// weights[e] is num^e * den^(degree - e).
		degree, num, den := p.Degree(v), copyBig(value.Num()), copyBig(value.Denom())
		size := degree * max(num.bitLen(), den.bitLen())
		p.r.spend(10 + (p.Len()+degree)*2*productCost(size, out.height()))
		weights := slices.Repeat([]integer{one}, degree+1)
		for range degree {
			weights[0] = weights[0].mul(den)
		}
		for e := range degree {
			weights[e+1] = weights[e].quo(den).mul(num)
		}
		for i, c := range out.coefs {
			out.coefs[i] = c.mul(weights[out.get(out.monomial(i), v)])
			out.set(out.monomial(i), v, 0)
		}
		out.den = out.den.mul(weights[0])
	}
	if !changed {
		return p
	}
	return out.sorted()
}

// Subs puts fractions for some variables, all at once.
func (p Poly) Subs(values map[int]Frac) Frac {
	num, den := p.substituted(values)
	return over(num, den)
}

// substituted returns a numerator and the irreducible factors of a denominator. It works over the least common
// denominator of the terms, since the values often share theirs.
func (p Poly) substituted(values map[int]Frac) (Poly, []Factor) {
	vars := slices.DeleteFunc(p.Vars(), func(v int) bool { _, ok := values[v]; return !ok })
	if len(vars) == 0 {
		return p, nil
	}
	var bases []Poly // the numerators, then the factors of the denominators
	for _, v := range vars {
		bases = append(bases, values[v].num)
	}
	below := make([][]Power, len(vars))
	for i, v := range vars {
		for _, f := range values[v].den.factors() {
			at := slices.IndexFunc(bases[len(vars):], f.P.Equal)
			if at < 0 {
				at, bases = len(bases)-len(vars), append(bases, f.P)
			}
			below[i] = append(below[i], Power{len(vars) + at, f.Exp})
		}
	}
	p.r.spend(p.Len() * (10 + len(bases)))
	terms, top := make([]hornerTerm, p.Len()), make([]int, len(bases))
	rest := p
	rest.exps = slices.Clone(p.exps)
	table := make([]int, len(terms)*len(bases))
	for t := range terms {
		exps := table[t*len(bases):][:len(bases)]
		for i, v := range vars {
			exps[i] = p.get(p.monomial(t), v)
			rest.set(rest.monomial(t), v, 0)
			for _, x := range below[i] {
				exps[x.Var] -= exps[i] * x.Exp
				top[x.Var] = max(top[x.Var], -exps[x.Var])
			}
		}
		terms[t] = hornerTerm{t, exps}
	}
	var den []Factor
	for i := len(vars); i < len(bases); i++ {
		den = append(den, Factor{bases[i], top[i]})
		for _, t := range terms {
			t.exps[i] += top[i]
		}
	}
	// The longest base is outermost, so that it is multiplied least often.
	sequence := make([]int, len(bases))
	for i := range sequence {
		sequence[i] = i
	}
	slices.SortStableFunc(sequence, func(i, j int) int { return cmp.Compare(bases[j].Len(), bases[i].Len()) })
	return rest.horner(terms, bases, sequence), den
}

// hornerTerm is a term of a polynomial, to be multiplied by powers of some bases.
type hornerTerm struct {
	index int
	exps  []int
}

func (p *Poly) horner(terms []hornerTerm, bases []Poly, sequence []int) Poly {
	if len(sequence) == 0 {
		out := p.blank(len(terms))
		for _, t := range terms { // still in order, as they differ in no substituted variable
			out.push(p.monomial(t.index), p.coefs[t.index])
		}
		return out.reduced()
	}
	at := sequence[0]
	p.r.spend(5 * len(terms))
	slices.SortStableFunc(terms, func(a, b hornerTerm) int { return cmp.Compare(b.exps[at], a.exps[at]) })
	sum := p.r.Int(0)
	for len(terms) > 0 {
		exp, next, n := terms[0].exps[at], 0, 1
		for n < len(terms) && terms[n].exps[at] == exp {
			n++
		}
		if n < len(terms) {
			next = terms[n].exps[at]
		}
		sum = sum.Add(p.horner(terms[:n], bases, sequence[1:]))
		for range exp - next {
			sum = sum.Mul(bases[at])
		}
		terms = terms[n:]
	}
	return sum
}

// over divides by a product of distinct irreducible factors, which needs trial division but no GCD.
func over(num Poly, factors []Factor) Frac {
	den := num.r.Int(1)
	for _, f := range factors {
		var removed int
		num, removed = num.remove(f.P, f.Exp)
		den = den.Mul(f.P.Pow(f.Exp - removed))
	}
	return Frac{num, den}
}
