package algebra

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// division says that p = divisor*quotient + remainder.
type division struct {
	divisor             product
	quotient, remainder poly.Poly
	estimate            int
}

// divisions lists the few most promising ways to divide p.
func (w *Writer) divisions(p poly.Poly) []division {
	var all []division
	if p.Len() == 2 && len(w.atoms) == 0 {
		return nil
	}
	whole, _ := weigh(p)
	consider := func(divisor poly.Poly, shown product, v int) {
		quotient, remainder, ok := divideIn(p, divisor, v)
		if !ok || quotient.IsZero() || remainder.Len() >= p.Len() {
			return
		}
		flatQuotient, bareQuotient := weigh(quotient)
		if flatRemainder, bareRemainder := weigh(remainder); flatQuotient+flatRemainder < whole {
			all = append(all, division{shown, quotient, remainder, Length(shown.factors[0])/leafCost + bareQuotient + bareRemainder})
		}
	}
	variables := p.Vars()
	for _, a := range w.atoms {
		if slices.ContainsFunc(a.vars, func(v int) bool { return !slices.Contains(variables, v) }) {
			continue
		}
		shown := product{new(big.Rat).Inv(a.unit), []*dsl.Expr{a.shown}}
		for _, v := range a.vars {
			consider(a.p, shown, v)
		}
	}
	for _, v := range commonest(p, 3) {
		consider(w.space.Ring.Var(v), product{big.NewRat(1, 1), []*dsl.Expr{w.space.Variables[v].Expr}}, v)
	}
	slices.SortStableFunc(all, func(a, b division) int { return a.estimate - b.estimate })
	all = slices.CompactFunc(all, func(a, b division) bool { return a.remainder.Equal(b.remainder) })
	if p.Len() > wideSearchTerms || w.Greedy {
		return all[:min(len(all), 1)]
	}
	return all[:min(len(all), 3)]
}

// commonest lists up to n variables that several terms share, the most shared first.
func commonest(p poly.Poly, n int) []int {
	uses := slices.DeleteFunc(p.Uses(), func(use poly.Power) bool { return use.Exp < 2 })
	slices.SortStableFunc(uses, func(a, b poly.Power) int { return b.Exp - a.Exp })
	shared := make([]int, min(len(uses), n))
	for k := range shared {
		shared[k] = uses[k].Var
	}
	return shared
}

// divideIn divides p by d as polynomials in v, for as long as that is exact.
func divideIn(p, d poly.Poly, v int) (quotient, remainder poly.Poly, ok bool) {
	if d.Degree(v) != 1 {
		return quotient, remainder, false
	}
	ring, divisor, coefficients := p.Ring(), d.Coeffs(v), p.Coeffs(v)
	quotient = ring.Int(0)
	carried := ring.Int(0)
	for k := len(coefficients) - 1; k >= 1; k-- {
		if carried, ok = coefficients[k].Sub(carried.Mul(divisor[0])).Divide(divisor[1]); !ok {
			return quotient, remainder, false
		}
		quotient = quotient.Mul(ring.Var(v)).Add(carried)
	}
	return quotient, coefficients[0].Sub(carried.Mul(divisor[0])), ok
}

// weigh counts the symbols of p written out flat, and again with the variables
// that all its terms share taken out.
func weigh(p poly.Poly) (flat, bare int) {
	shared := 0
	if p.HasConstantTerm() {
		flat = 1
	}
	for _, use := range p.Uses() {
		if flat += use.Exp; use.Exp == p.Len() {
			shared++
		}
	}
	return flat, flat - shared*(p.Len()-1)
}

// Weight counts the symbols of an irreducible p, a name counting as one.
func (w *Writer) Weight(p poly.Poly) int {
	if i := slices.IndexFunc(w.atoms, func(a atom) bool { return a.p.Equal(p) }); i >= 0 {
		return Length(w.atoms[i].shown) / leafCost
	}
	flat, _ := weigh(p)
	return flat
}
