package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// conditionsOfMethod finds inequalities in the parameters under which the hypotheses hold, such as
// that bacteria die faster than they grow. It is nil if it finds none that suffice.
func (g *general) conditionsOfMethod(at *place, f, v, inverse [][]poly.Frac) (conditions []*dsl.Expr) {
	const mostConditions = 3
	g.space.Ring.Try(2*smallWork, func() {
		var given premises
		signOf := func(entry poly.Frac) int {
			if sign := g.signGiven(given, entry); sign != 0 || at.values == nil {
				return sign
			}
			value, _ := g.space.Subs(entry, at.values) // the derivatives are defined there
			return g.signGiven(given, value)
		}
		presume := func(entry poly.Frac) int {
			if value, defined := g.space.Subs(entry, at.values); defined && signOf(entry) == 0 {
				given = slices.DeleteFunc(g.alsoGiven(given, value.Num().Mul(value.Den()).Frac()), func(p poly.Poly) bool { return g.space.HasState(p.Frac()) })
			}
			return 0
		}
		// An entry with two doubtful factors is settled once another entry has given the sign of one.
		for range 2 {
			_, _ = g.exact.Hypotheses(f, v, inverse, presume) // a sign of 0 is never a failure
		}
		if shown, _ := g.exact.Hypotheses(f, v, inverse, signOf); shown && len(given) <= mostConditions {
			g.presumed = given
			for _, p := range given {
				conditions = append(conditions, g.proviso(p, at, slices.Concat(slices.Concat(f, inverse)...)))
			}
		}
	})
	return conditions
}

// proviso writes p > 0, or p >= 0 if no entry divides by p.
func (g *general) proviso(p poly.Poly, at *place, entries []poly.Frac) *dsl.Expr {
	strict := g.inequality(p)
	if slices.ContainsFunc(entries, func(entry poly.Frac) bool {
		divisor, _ := g.space.Subs(entry.Den().Frac(), at.values) // the entries are defined there
		divisor, _ = g.space.Expand(divisor)
		_, divides := divisor.Num().Divide(p)
		return divides
	}) {
		return strict
	} else if strict.Op == dsl.OpLess {
		return dsl.Node(dsl.OpLessEqual, strict.Args...)
	}
	return dsl.Node(dsl.OpGreaterEqual, strict.Args...)
}
