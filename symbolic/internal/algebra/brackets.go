package algebra

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// isBracket reports whether v is a sum of the author's that holds a compartment and has no name.
func (s *Space) isBracket(v int) bool {
	variable := s.variableAt(v)
	return variable.Kind == Alias && variable.HasState && variable.Expr.Op != dsl.OpNamed
}

// withoutEcho opens a bracket from which one of its own terms is taken, as the
// quotient rule does in (a + x - x). A name, as in N - S, reads well as it is.
func (s *Space) withoutEcho(f poly.Frac) poly.Frac {
	const mostTerms = 12
	if f.Num().Len() > mostTerms {
		return f
	}
	for _, v := range f.Num().Vars() {
		bracket := s.variableAt(v)
		if !s.isBracket(v) || f.Num().Degree(v) != 1 || !bracket.Args[0].Den().IsConstant() {
			continue
		}
		line := f.Num().Coeffs(v)
		spread := line[1].Frac().Mul(bracket.Args[0])
		if opened := spread.Add(line[0].Frac()); opened.Num().Len() < spread.Num().Len() {
			return opened.Div(f.Den().Frac())
		}
	}
	return f
}

// byDivisor writes a quotient by a monomial as one fraction for each product of
// brackets and compartments that its terms are left with, or gives nil if there is only one.
func (w *Writer) byDivisor(f poly.Frac) *dsl.Expr {
	var divisors [][]int
	var sums []poly.Frac
	for _, term := range f.Num().Terms() {
		part := poly.NewFrac(w.space.Ring.Term(term.Coef, term.Powers), f.Den())
		divisor := slices.DeleteFunc(part.Den().Vars(), func(v int) bool { return !w.space.Variables[v].HasState })
		if i := slices.IndexFunc(divisors, func(known []int) bool { return slices.Equal(known, divisor) }); i >= 0 {
			sums[i] = sums[i].Add(part)
		} else {
			divisors, sums = append(divisors, divisor), append(sums, part)
		}
	}
	if len(sums) < 2 {
		return nil
	}
	var gains, losses []*dsl.Expr
	for i, sum := range sums {
		sum = w.space.withoutEcho(sum)
		written := w.quotient(sum.Num(), sum.Den())
		if len(divisors[i]) == 0 {
			written = w.Write(sum)
		}
		if written.Op == dsl.OpNeg {
			losses = append(losses, written)
		} else {
			gains = append(gains, written)
		}
	}
	return Join(append(gains, losses...)...)
}

// withLikeTermsJoined adds up what a bracket has in common with the sum that it stands in, as in 1 + a*I - 2.
func withLikeTermsJoined(e *dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(sum *dsl.Expr) *dsl.Expr {
		if sum.Op != dsl.OpAdd && sum.Op != dsl.OpSub {
			return sum
		}
		parts := sum.Summands()
		var joined []product
		for _, part := range parts {
			own := asProduct(part)
			if i := slices.IndexFunc(joined, own.isLike); i >= 0 {
				joined[i].coefficient.Add(joined[i].coefficient, own.coefficient)
			} else {
				joined = append(joined, own)
			}
		}
		if len(joined) == len(parts) {
			return sum
		}
		return sumOf(slices.DeleteFunc(joined, func(p product) bool { return p.coefficient.Sign() == 0 }))
	})(e)
}

func asProduct(e *dsl.Expr) product {
	switch e.Op {
	case dsl.OpNumber:
		return product{coefficient: new(big.Rat).Set(e.Value)}
	case dsl.OpNeg:
		p := asProduct(e.Args[0])
		p.coefficient.Neg(p.coefficient)
		return p
	case dsl.OpMul:
		a, b := asProduct(e.Args[0]), asProduct(e.Args[1])
		return product{a.coefficient.Mul(a.coefficient, b.coefficient), append(a.factors, b.factors...)}
	}
	return product{big.NewRat(1, 1), []*dsl.Expr{e}}
}

func (p product) isLike(q product) bool {
	return slices.EqualFunc(p.factors, q.factors, func(a, b *dsl.Expr) bool { return a == b || a.Op == b.Op && a.String() == b.String() })
}
