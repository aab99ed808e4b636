package proof

import (
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// withR0 is write, through R0 where that is not much longer.
func (n *narrator) withR0(f poly.Frac) *dsl.Expr {
	const preference = 25
	best, g := n.write(f), n.checker.Known.Generation
	if g == nil || g.Power == 0 || f.Len() > writtenTerms {
		return best
	}
	var candidates []poly.Frac
	n.Ring.Try(writeWork, func() {
		power := n.Ring.Var(n.Space.FreeVar(dsl.Pow(n.r0, dsl.Int(int64(g.Power)))))
		gap := g.T.Num().Sub(g.T.Den().Mul(power))
		for _, v := range g.T.Num().Vars() {
			if line := gap.Coeffs(v); len(line) == 2 && f.Has(v) {
				if through, defined := f.Subs(map[int]poly.Frac{v: poly.NewFrac(line[0].Neg(), line[1])}); defined && through.Len() <= 2*f.Len()+4 {
					candidates = append(candidates, through)
				}
			}
		}
	})
	slices.SortStableFunc(candidates, func(a, b poly.Frac) int { return a.Len() - b.Len() })
	limit := algebra.Length(best) + preference
	for _, candidate := range candidates[:min(len(candidates), 3)] {
		if e := n.write(candidate); algebra.Length(e) < limit {
			best, limit = e, algebra.Length(e)
		}
	}
	return best
}

// core drops the factors of f whose sign is plain, and returns that sign.
func (n *narrator) core(f poly.Frac) (poly.Frac, check.Sign) {
	rest, sign := n.Space.Int(1), 1
	if f.Len() > 10*writtenTerms {
		return f, check.Positive
	}
	for _, p := range []poly.Poly{f.Num(), f.Den()} {
		if !n.Ring.Try(writeWork, func() {
			unit, factors := p.Factor()
			sign *= unit.Sign()
			for _, factor := range factors {
				if own := n.Space.Sign(factor.P); own == 0 {
					rest = rest.Mul(factor.P.Pow(factor.Exp).Frac())
				} else if factor.Exp%2 == 1 {
					sign *= own
				}
			}
		}) {
			return f, check.Positive
		}
	}
	return rest, check.CaseSigns[sign+1]
}

var comparisons = map[check.Sign]dsl.Op{
	check.Negative: dsl.OpLess, check.NonPositive: dsl.OpLessEqual, check.Zero: dsl.OpEqual,
	check.Positive: dsl.OpGreater, check.NonNegative: dsl.OpGreaterEqual, check.NonZero: dsl.OpNotEqual,
}

// signed says that e has a sign.
func signed(e *dsl.Expr, is check.Sign) *dsl.Expr {
	if op, ok := comparisons[is]; ok {
		return dsl.Node(op, e, dsl.Int(0))
	}
	return e
}

// inequality says that f has a sign, with its negative terms moved to the other side.
func (n *narrator) inequality(f poly.Frac, is check.Sign) *dsl.Expr {
	if is.Within(check.NonPositive) {
		f, is = f.Neg(), is.Flip()
	}
	var plus, minus []poly.Poly
	for _, t := range f.Num().Terms() {
		if term := n.Ring.Term(t.Coef, t.Powers); t.Coef.Sign() > 0 {
			plus = append(plus, term)
		} else {
			minus = append(minus, term.Neg())
		}
	}
	part := func(terms []poly.Poly) *dsl.Expr { return n.write(poly.NewFrac(n.Ring.Sum(terms), f.Den())) }
	best := dsl.Node(comparisons[is], part(plus), part(minus))
	for _, writer := range []*algebra.Writer{n.plain, n.writer} {
		if both := sides(n.writeWith(writer, f)); !both[0].IsInt(0) && !both[1].IsInt(0) {
			best = algebra.Shortest(best, dsl.Node(comparisons[is], both...))
		}
	}
	if best.Args[0].Op == dsl.OpNumber {
		return dsl.Node(comparisons[is.Flip()], best.Args[1], best.Args[0])
	}
	return best
}

// sides parts a sum into its terms with a plus, and those with a minus.
func sides(sum *dsl.Expr) []*dsl.Expr {
	var plus, minus []*dsl.Expr
	for _, term := range sum.Summands() {
		if term.Op == dsl.OpNeg {
			minus = append(minus, term.Args[0])
		} else {
			plus = append(plus, term)
		}
	}
	return []*dsl.Expr{dsl.Add(plus...), dsl.Add(minus...)}
}

func equal(a, b *dsl.Expr) *dsl.Expr       { return dsl.Node(dsl.OpEqual, a, b) }
func atMost(a, b *dsl.Expr) *dsl.Expr      { return dsl.Node(dsl.OpLessEqual, a, b) }
func rateOf(e *dsl.Expr) *dsl.Expr         { return dsl.Node(dsl.OpRate, e) }
func isShort(e *dsl.Expr) bool             { return algebra.Length(e) <= shortLength }
func numbered(letter string, k int) string { return letter + strconv.Itoa(k) }

// stated is "name = value", or the name alone if the value is long.
func stated(name, value *dsl.Expr) *dsl.Expr {
	if isShort(value) {
		return equal(name, value)
	}
	return name
}
