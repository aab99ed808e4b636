package poly

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// maxAttempts bounds the retries of a randomised step, each of which fails with negligible probability.
const maxAttempts = 40

// GCD is the greatest common divisor, primitive and with a positive leading coefficient; it is 0 only for two zeros.
func GCD(a, b Poly) Poly {
	switch {
	case a.IsZero():
		return b.primitive()
	case b.IsZero():
		return a.primitive()
	case a.IsConstant() || b.IsConstant():
		return a.r.Int(1)
	}
	ma, a := a.splitMonomial()
	mb, b := b.splitMonomial()
	var common []Power
	for _, x := range ma {
		if i := slices.IndexFunc(mb, func(y Power) bool { return y.Var == x.Var }); i >= 0 {
			common = append(common, Power{x.Var, min(x.Exp, mb[i].Exp)})
		}
	}
	g := a.r.Int(1)
	if a.Len() > 1 && b.Len() > 1 {
		g = gcdOfSums(a.primitive(), b.primitive())
	}
	if common == nil {
		return g
	}
	return g.Mul(a.r.monomial(common))
}

// splitMonomial takes out the largest monomial that divides p, which is not zero.
func (p Poly) splitMonomial() ([]Power, Poly) {
	p.r.spend(10 + p.Len())
	last := p.monomial(p.Len() - 1)
	common := p.unpack(nil, last)
	for i := 0; i < p.Len() && len(common) > 0; i++ {
		for k, x := range common {
			common[k].Exp = min(x.Exp, p.get(p.monomial(i), x.Var))
		}
		common = slices.DeleteFunc(common, func(x Power) bool { return x.Exp == 0 })
	}
	if len(common) == 0 {
		return nil, p
	}
	inverse := make([]uint64, p.words)
	for _, x := range common {
		p.set(inverse, x.Var, x.Exp)
	}
	for k := range inverse {
		inverse[k] = -inverse[k]
	}
	return common, p.shifted(inverse)
}

// gcdOfSums takes primitive polynomials that no variable divides.
func gcdOfSums(a, b Poly) Poly {
	if a.Len() < b.Len() {
		a, b = b, a
	}
	if a.Equal(b) {
		return a
	}
	if b.isPlainlyIrreducible() {
		if _, ok := a.Divide(b); ok {
			return b
		}
		return a.r.Int(1)
	}
	n := max(a.capacity(), b.capacity())
	da, db := a.degrees(n), b.degrees(n)
	random := newRandom()
	for attempt := range maxAttempts {
		bounds := gcdDegrees(a.r.field(attempt), random, a, b, da, db)
		if slices.Max(bounds) == 0 {
			return a.r.Int(1)
		}
		if g, ok := gcdByShortcut(a, b, da, db, bounds); ok {
			return g
		}
		if g, ok := gcdByInterpolation(random, attempt, a, b, bounds); ok {
			return g
		}
	}
	panic(exhausted{})
}

// gcdDegrees bounds the degree of the GCD in every variable from above, almost always exactly. One evaluation of
// the terms serves all variables, since scaling a variable leaves degrees alone.
func gcdDegrees(f field, random *rand.Rand, a, b Poly, da, db []int) []int {
	bounds := make([]int, len(da))
	var va, vb []uint64
	for v := range bounds {
		if bounds[v] = min(da[v], db[v]); bounds[v] == 0 {
			continue
		}
		if va == nil {
			point := f.point(random, len(da))
			va, vb = f.termsAt(a, point), f.termsAt(b, point)
		}
		if x, y := f.collect(a, va, v, da[v]), f.collect(b, vb, v, db[v]); len(x) > da[v] && len(y) > db[v] {
			bounds[v] = len(f.gcd(x, y)) - 1
		}
	}
	return bounds
}

// gcdByShortcut covers one polynomial dividing the other, and a variable missing from the GCD or from a cofactor.
func gcdByShortcut(a, b Poly, da, db, bounds []int) (Poly, bool) {
	if slices.Equal(bounds, db) {
		if _, ok := a.Divide(b); ok {
			return b, true
		}
	}
	var absent []int
	for v, bound := range bounds {
		if bound == 0 && da[v]+db[v] > 0 {
			absent = append(absent, v)
		}
	}
	if absent != nil {
		return gcdOfAll(append(a.coefficientsIn(absent), b.coefficientsIn(absent)...)), true
	}
	for v, bound := range bounds {
		if bound == 0 || bound != da[v] && bound != db[v] {
			continue
		}
		whole, other := b, a
		if bound != db[v] {
			whole, other = a, b
		}
		content := whole.content(v)
		part := whole.exact(content)
		if rest, ok := other.Divide(part); ok {
			return part.Mul(GCD(content, rest)), true
		}
	}
	return a, false
}

// coefficientsIn lists the non-zero coefficients of p's numerator as a polynomial in vars.
func (p Poly) coefficientsIn(vars []int) []Poly {
	p.r.spend(20 + p.Len()*(8+p.words))
	p.den = one
	mask, key := make([]uint64, p.words), make([]uint64, p.words)
	for _, v := range vars {
		if word, shift, bits := p.field(v); word < p.words {
			mask[word] |= bits << shift
		}
	}
	table := newMonomialTable(p.words, 8)
	var parts []Poly
	for i, c := range p.coefs {
		m := p.monomial(i)
		for k := range key {
			key[k] = m[k] & mask[k]
		}
		at := table.index(key)
		if at == len(parts) {
			parts = append(parts, p.blank(0))
		}
		for k := range key {
			key[k] ^= m[k]
		}
		parts[at].push(key, c)
	}
	return parts
}

// content is the GCD of the coefficients of p as a polynomial in v.
func (p Poly) content(v int) Poly { return gcdOfAll(p.coefficientsIn([]int{v})) }

func gcdOfAll(parts []Poly) Poly {
	slices.SortStableFunc(parts, func(a, b Poly) int { return cmp.Compare(len(a.coefs), len(b.coefs)) })
	g := parts[0].primitive()
	for _, p := range parts[1:] {
		if g.IsConstant() {
			break
		}
		if _, ok := p.Divide(g); !ok {
			g = GCD(g, p)
		}
	}
	return g
}

func (p Poly) lead(v int) Poly {
	coeffs := p.Coeffs(v)
	return coeffs[len(coeffs)-1]
}

// simplestLead picks, among the variables with a positive degree, the one in which p's leading coefficient is shortest.
func (p Poly) simplestLead(degrees []int) int {
	best, size := -1, 0
	for v, degree := range degrees {
		if degree > 0 {
			if n := p.lead(v).Len(); best < 0 || n < size {
				best, size = v, n
			}
		}
	}
	return best
}

// gcdByInterpolation recovers the GCD from monic images, scaled by the GCD of the leading coefficients. A common
// divisor whose degree in the main variable reaches the upper bound is the greatest, up to content.
func gcdByInterpolation(random *rand.Rand, attempt int, a, b Poly, bounds []int) (Poly, bool) {
	v := b.simplestLead(bounds)
	ca, la := a.lead(v).split()
	cb, lb := b.lead(v).split()
	scale := GCD(la, lb).times(ca.gcd(cb))
	box := blackBox{r: a.r, main: v, degree: bounds[v], bounds: scale.degrees(max(len(bounds), scale.capacity()))[:len(bounds)]}
	box.height = 2*b.height() + 64
	for u, bound := range bounds {
		box.bounds[u] += bound
		box.height += 2 * b.Degree(u)
	}
	box.images = func(f field, start, ratio []uint64, count int) []dense {
		x, y := f.progression(a, v, start, ratio, count), f.progression(b, v, start, ratio, count)
		images := f.progression(scale, v, start, ratio, count)
		for k, lead := range images {
			if len(lead) == 0 || len(x[k]) == 0 {
				return nil
			}
			if images[k] = f.scale(f.gcd(x[k], y[k]), lead[0]); len(images[k]) != box.degree+1 {
				return nil
			}
		}
		return images
	}
	var g Poly
	found := box.recover(random, attempt, func(h Poly) bool {
		if h.Degree(v) != box.degree {
			return false
		}
		g = h.exact(h.content(v)).primitive()
		restB, ok := b.Divide(g)
		if !ok {
			return false
		}
		restA, ok := a.Divide(g)
		if ok {
			g = g.Mul(gcdOfAll(append(restA.coefficientsIn([]int{v}), restB.coefficientsIn([]int{v})...)))
		}
		return ok
	})
	return g, found
}
