package sign

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// byAssumptions serves a region that has long facts beside short assumptions, whose charts are costly. It uses
// the short inequalities alone.
func (s *Prover) byAssumptions(r *check.Region, p poly.Poly, g goal) (found result) {
	const shortFact, shortGoal = 6, 200
	var short []poly.Poly
	for _, f := range r.Facts() {
		if f = f.Oriented(); (f.Is == check.Positive || f.Is == check.NonNegative) && f.P.Len() <= shortFact {
			short = append(short, f.P)
		}
	}
	assumed := slices.ContainsFunc(short, func(f poly.Poly) bool { return len(f.Vars()) > 1 })
	if found = unknown; assumed && p.Len() <= shortGoal && slices.ContainsFunc(r.Facts(), func(f check.Fact) bool { return f.P.Len() > shortFact }) {
		slices.SortStableFunc(short, func(a, b poly.Poly) int { return len(b.Vars()) - len(a.Vars()) })
		s.ring.Try(stepWork, func() { found = s.dividing(r, p, short, g) })
	}
	return found
}

// dividing writes p as q*f + rest for the first fact f, and goes on with q and the rest.
func (s *Prover) dividing(r *check.Region, p poly.Poly, facts []poly.Poly, g goal) result {
	plain := r.ByCoefficients(p)
	if plain != check.Any || len(facts) == 0 {
		return result{sign: plain}
	}
	f, either := facts[0], goal{check.NonNegative, check.NonPositive}
	for _, v := range f.Vars() {
		c := f.Coeffs(v)
		if len(c) != 2 || !c[1].IsConstant() || !p.Has(v) {
			continue
		}
		rest := p.Subs(map[int]poly.Frac{v: poly.NewFrac(c[0].Neg(), c[1])}).Num()
		q, _ := p.Sub(rest).Divide(f) // it vanishes where f does
		times, left := s.dividing(r, q, facts, either), s.dividing(r, rest, facts[1:], either)
		if sum := times.sign.Times(r.Evident(f)).Plus(left.sign); g.met(sum) {
			product := &check.Proof{Method: check.Product, Parts: []check.Part{{P: f, Exp: 1}}, Then: times.proof}
			return result{&check.Proof{Method: check.Sum, Parts: []check.Part{{P: p.Sub(rest), Proof: product}}, Then: left.proof}, sum}
		}
	}
	return s.dividing(r, p, facts[1:], g)
}
