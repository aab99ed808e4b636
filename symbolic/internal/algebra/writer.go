package algebra

import (
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Writer arranges rational functions as a paper would: factored, and in terms
// of the sums and names that the reader has met. It searches for the shortest
// such arrangement, and every one that it considers is exact.
type Writer struct {
	// Greedy takes the most promising step only, for formulas that are long anyway.
	Greedy bool

	space *Space
	atoms []atom
	sums  map[string][]product
}

// atom is a sum worth keeping whole: shown = unit * p.
type atom struct {
	p     poly.Poly
	unit  *big.Rat
	shown *dsl.Expr
	vars  []int
}

// Above these numbers of terms, the search is narrowed, and then given up.
const (
	wideSearchTerms = 10
	searchTerms     = 400
)

// NewWriter makes a writer that knows no sums yet.
func (s *Space) NewWriter() *Writer { return &Writer{space: s, sums: map[string][]product{}} }

// Know offers a sum to be kept whole, and shown as given. A name displaces a
// bracket of the same value.
func (w *Writer) Know(shown *dsl.Expr, value poly.Frac) {
	scale, polynomial := value.Den().Constant()
	if !polynomial || value.Num().Len() < 2 {
		return
	}
	unit, p := value.Num().Primitive()
	known := atom{p, new(big.Rat).Quo(unit, scale), shown, p.Vars()}
	switch i := slices.IndexFunc(w.atoms, func(a atom) bool { return a.p.Equal(p) }); {
	case i < 0:
		w.atoms = append(w.atoms, known)
	case shown.Op == dsl.OpNamed && w.atoms[i].shown.Op != dsl.OpNamed:
		w.atoms[i] = known
	}
	clear(w.sums)
}

// Write arranges f.
func (w *Writer) Write(f poly.Frac) *dsl.Expr {
	best := w.arrange(f)
	if !slices.ContainsFunc(f.Vars(), w.space.isBracket) {
		return best
	}
	if f.Den().Len() == 1 && f.Num().Len() <= 2*wideSearchTerms {
		best = Shortest(best, w.byDivisor(f))
	}
	return withLikeTermsJoined(best)
}

func (w *Writer) arrange(f poly.Frac) *dsl.Expr {
	if f.IsZero() {
		return dsl.Int(0)
	}
	whole := w.quotient(f.Num(), f.Den())
	if f.Den().Len() > 1 || f.Den().IsConstant() || f.Num().Len() == 1 || f.Num().Len() > 2*wideSearchTerms {
		return whole
	}
	// One fraction shows its sign and its factors, which is worth some length.
	allowance := 3 * leafCost
	if w.space.HasState(f.Den().Frac()) {
		allowance = 0
	}
	if apart := w.apart(f); apart != nil && Length(apart)+allowance < Length(whole) {
		return apart
	}
	return whole
}

// Plain writes f with no search and no factoring.
func (w *Writer) Plain(f poly.Frac) *dsl.Expr {
	return dsl.Div(sumOf(w.flat(f.Num())), sumOf(w.flat(f.Den())))
}

func (w *Writer) quotient(num, den poly.Poly) *dsl.Expr {
	bottom := w.divisor(den)
	top := w.factored(num, bottom.coefficient.Sign())
	if top.coefficient.Sign() != bottom.coefficient.Sign() && w.space.TypicalSign(den) == 0 {
		bottom = w.factored(den, top.coefficient.Sign())
	}
	ratio := new(big.Rat).Quo(top.coefficient, bottom.coefficient)
	top.coefficient, bottom.coefficient = ratio, big.NewRat(1, 1)
	const smallFraction, longNumber = 12, 64
	inverse := new(big.Rat).Inv(ratio)
	_, decimal := ratio.FloatPrec()
	if _, divides := inverse.FloatPrec(); !decimal && divides && ratio.Num().BitLen() > longNumber {
		// The author's own decimal is the divisor, and its digits alone may be beyond floating point.
		top.coefficient, bottom.coefficient = big.NewRat(int64(ratio.Sign()), 1), inverse.Abs(inverse)
	} else if !decimal || ratio.Denom().Cmp(big.NewInt(smallFraction)) <= 0 && len(bottom.factors) > 0 {
		top.coefficient, bottom.coefficient = new(big.Rat).SetInt(ratio.Num()), new(big.Rat).SetInt(ratio.Denom())
	}
	quotient := dsl.Div(top.expr(), bottom.expr())
	if quotient.Op == dsl.OpNeg && quotient.Args[0].Op == dsl.OpSub { // 1 - x - y, not -(x + y - 1)
		return sumOf(lists.Map(quotient.Summands(), asProduct))
	}
	return quotient
}

// apart writes a quotient by a monomial as a sum, the terms over N, N^2 and so
// on in one fraction and the whole terms beside it.
func (w *Writer) apart(f poly.Frac) *dsl.Expr {
	whole, rest := w.space.Ring.Int(0), f.Num()
	for _, term := range f.Num().Terms() {
		monomial := w.space.Ring.Term(term.Coef, term.Powers)
		if quotient, ok := monomial.Divide(f.Den()); ok {
			whole, rest = whole.Add(quotient), rest.Sub(monomial)
		}
	}
	if whole.IsZero() {
		return nil
	}
	proper := poly.NewFrac(rest, f.Den())
	first, second := w.quotient(proper.Num(), proper.Den()), sumOf(w.spread(whole))
	if first.Op == dsl.OpNeg && second.Op != dsl.OpNeg {
		first, second = second, first
	}
	return Join(first, second)
}

// Join adds formulas as one flat sum.
func Join(parts ...*dsl.Expr) *dsl.Expr {
	var flat []*dsl.Expr
	for _, part := range parts {
		start := len(flat)
		for ; part.Op == dsl.OpAdd || part.Op == dsl.OpSub; part = part.Args[0] {
			if flat = append(flat, part.Args[1]); part.Op == dsl.OpSub {
				flat[len(flat)-1] = dsl.Neg(part.Args[1])
			}
		}
		flat = append(flat, part)
		slices.Reverse(flat[start:])
	}
	return dsl.Add(flat...)
}

// factored writes p as a product whose number has the wanted sign, if turning
// round a factor of unknown sign can give it that.
func (w *Writer) factored(p poly.Poly, wanted int) product {
	unit, factors := p.Factor()
	result := product{coefficient: unit}
	turnable, turned := -1, poly.Poly{}
	for _, f := range factors {
		write := w.positive
		if wanted == 0 { // inside a sum, a factor reads best with most of its terms added
			write = w.irreducible
		}
		part, scale, fixed := write(f.P)
		// One that is positive at the typical numbers is turned only if no other can be.
		if !fixed && f.Exp == 1 && (turnable < 0 || w.space.TypicalSign(f.P) == 0 || w.space.TypicalSign(turned) != 0) {
			turnable, turned = len(result.factors), f.P.Scale(new(big.Rat).Neg(scale))
		}
		result.include(part, scale, f.Exp)
	}
	if result.coefficient.Sign() == -wanted && turnable >= 0 {
		result.factors[turnable] = sumOf(w.sum(turned))
		result.coefficient = new(big.Rat).Neg(result.coefficient)
	}
	return result
}

// divisor writes p as a product whose factors are positive at the typical
// numbers, as a paper has delta - r where bacteria die faster than they grow.
func (w *Writer) divisor(p poly.Poly) product {
	unit, factors := p.Factor()
	result := product{coefficient: unit}
	for _, f := range factors {
		part, scale, _ := w.positive(f.P)
		result.include(part, scale, f.Exp)
	}
	return result
}

// positive is irreducible, turned round if it is then positive at the typical numbers.
func (w *Writer) positive(p poly.Poly) (shown *dsl.Expr, scale *big.Rat, fixed bool) {
	if shown, scale, fixed = w.irreducible(p); !fixed && w.space.TypicalSign(p) == -scale.Sign() {
		scale = new(big.Rat).Neg(scale)
		shown = sumOf(w.sum(p.Scale(scale)))
	}
	return shown, scale, fixed
}

// include multiplies p by a power of a factor, which is shown multiplied by scale.
func (p *product) include(shown *dsl.Expr, scale *big.Rat, exponent int) {
	for range exponent {
		p.coefficient = new(big.Rat).Quo(p.coefficient, scale)
	}
	p.factors = append(p.factors, dsl.Pow(shown, dsl.Int(int64(exponent))))
}

// irreducible writes scale*p, for the scale that reads best. It is fixed if
// the opposite sign would read worse.
func (w *Writer) irreducible(p poly.Poly) (shown *dsl.Expr, scale *big.Rat, fixed bool) {
	if p.Len() == 1 {
		return w.space.Variables[p.Vars()[0]].Expr, big.NewRat(1, 1), true
	}
	scale = big.NewRat(1, 1)
	if i := slices.IndexFunc(w.atoms, func(a atom) bool { return a.p.Equal(p) }); i >= 0 {
		return w.atoms[i].shown, w.atoms[i].unit, true
	}
	// Coefficients such as 1000 and 3 come from the author's 1 and 0.003.
	for _, term := range p.Terms() {
		if size := new(big.Rat).Abs(term.Coef); isPowerOfTen(size) && size.Inv(size).Cmp(scale) < 0 {
			scale = size
		}
	}
	sign := w.space.likelySign(p)
	if fixed = sign != 0; !fixed && p.Len() == 2 {
		sign = w.space.TypicalSign(p)
	}
	if positive, negative := p.Signs(); sign < 0 || sign == 0 && negative > positive {
		scale.Neg(scale)
	}
	return sumOf(w.sum(p.Scale(scale))), scale, fixed
}

func isPowerOfTen(x *big.Rat) bool { return strings.TrimRight(x.RatString(), "0") == "1" }

// spread writes p as the terms of a sum, which may be one product.
func (w *Writer) spread(p poly.Poly) []product {
	if p.IsZero() {
		return nil
	}
	one := w.factored(p, 0)
	if len(one.factors) == 1 && one.factors[0].Precedence() == dsl.BindsSum && (one.coefficient.Sign() > 0 || w.space.likelySign(p) == 0) {
		return w.sum(p)
	}
	return []product{one}
}

func (w *Writer) flat(p poly.Poly) []product {
	terms := make([]product, 0, p.Len())
	for _, term := range p.Terms() {
		monomial := product{term.Coef, make([]*dsl.Expr, 0, len(term.Powers))}
		for _, power := range term.Powers {
			monomial.factors = append(monomial.factors, dsl.Pow(w.space.Variables[power.Var].Expr, dsl.Int(int64(power.Exp))))
		}
		terms = append(terms, monomial)
	}
	return terms
}

// sum finds the shortest way to write p as multiples of known sums and of
// variables, plus a remainder.
func (w *Writer) sum(p poly.Poly) []product {
	key := p.Key()
	if known, ok := w.sums[key]; ok {
		return known
	}
	w.space.Ring.Spend(int64(p.Len()) * 500)
	best := w.flat(p)
	w.sums[key] = best
	if p.Len() > searchTerms {
		return best
	}
	bestLength := lengthOf(best) + 1 // on a tie, the factored form
	for _, d := range w.divisions(p) {
		candidate := append(w.spreadBeside(d.remainder), w.factored(d.quotient, 0).times(d.divisor))
		if length := lengthOf(candidate); length < bestLength {
			best, bestLength = candidate, length
		}
	}
	if losses := countLosses(best); losses > 0 || slices.ContainsFunc(best, func(term product) bool { return slices.ContainsFunc(term.factors, w.subtracts) }) {
		if candidate := w.byShares(p); candidate != nil && lengthOf(candidate) < lengthOf(best)+minusCost*losses {
			best = candidate
		}
	}
	w.sums[key] = best
	return best
}

// spreadBeside is spread for a part of a longer sum, where a bracket with
// nothing but a sign in front is opened.
func (w *Writer) spreadBeside(p poly.Poly) []product {
	terms := w.spread(p)
	if len(terms) == 1 && len(terms[0].factors) == 1 && terms[0].factors[0].Precedence() == dsl.BindsSum {
		terms = w.sum(p)
	}
	return slices.Clip(terms)
}
