package search

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// term is a coefficient in the parameters times a shape: a monomial in the state, over a polynomial in it.
type term struct{ coef, shape poly.Frac }

func (t term) value() poly.Frac { return t.coef.Mul(t.shape) }

// linear reports whether the shape is 1 or one variable.
func (t term) linear() bool { return t.shape.Den().IsConstant() && t.shape.Num().TotalDegree() <= 1 }

// split collects summands by shape.
func (s *Search) split(summands ...poly.Frac) (terms []term) {
	for _, f := range summands {
		below := s.Ring.Int(1)
		_, factors := f.Den().Factor()
		for _, factor := range factors {
			if s.Moves(factor.P.Frac()) {
				below = below.Mul(factor.P.Pow(factor.Exp))
			}
		}
		scale := poly.NewFrac(below, f.Den())
		for _, t := range f.Num().Terms() {
			var moving, fixed []poly.Power
			for _, x := range t.Powers {
				if s.Moves(s.Var(x.Var)) {
					moving = append(moving, x)
				} else {
					fixed = append(fixed, x)
				}
			}
			shape := poly.NewFrac(s.Ring.Term(big.NewRat(1, 1), moving), below)
			terms = addTerm(terms, term{s.Ring.Term(t.Coef, fixed).Frac().Mul(scale), shape})
		}
	}
	return terms
}

func addTerm(terms []term, t term) []term {
	at := slices.IndexFunc(terms, func(u term) bool { return u.shape.Equal(t.shape) })
	if at < 0 {
		return append(terms, t)
	}
	if terms[at].coef = terms[at].coef.Add(t.coef); terms[at].coef.IsZero() {
		return slices.Delete(terms, at, at+1)
	}
	return terms
}

// coefficient is that of a shape among terms.
func (s *Search) coefficient(terms []term, shape poly.Frac) poly.Frac {
	if at := slices.IndexFunc(terms, func(t term) bool { return t.shape.Equal(shape) }); at >= 0 {
		return terms[at].coef
	}
	return s.Int(0)
}

// weighted is the rate of a weighted sum of compartments.
func (s *Search) weighted(weights []poly.Frac) (sum []term) {
	for i, w := range weights {
		for _, t := range s.terms[i] {
			if !w.IsZero() {
				sum = addTerm(sum, term{t.coef.Mul(w), t.shape})
			}
		}
	}
	return sum
}

func (s *Search) zeros(n int) []poly.Frac { return slices.Repeat([]poly.Frac{s.Int(0)}, n) }

// indicator has the weight 1 for each member.
func (s *Search) indicator(members []int) []poly.Frac {
	weights := s.zeros(len(s.State))
	for _, i := range members {
		weights[i] = s.Int(1)
	}
	return weights
}

// compartments is the set of those that occur in f.
func (s *Search) compartments(f poly.Frac) (set check.Face) {
	for i, v := range s.State {
		if f.Has(v) {
			set |= check.FaceOf(i)
		}
	}
	return set
}

func (s *Search) members(f check.Face) []int {
	return lists.Where(len(s.State), f.Has)
}

func (s *Search) x(i int) poly.Frac { return s.Var(s.State[i]) }

// Split lists the coefficient and the shape of each term of f.
func (s *Search) Split(f poly.Frac) (pairs [][2]poly.Frac) {
	for _, t := range s.split(f) {
		pairs = append(pairs, [2]poly.Frac{t.coef, t.shape})
	}
	return pairs
}

// Coefficient is that of a shape in f.
func (s *Search) Coefficient(f, shape poly.Frac) poly.Frac { return s.coefficient(s.split(f), shape) }

// Terms lists those of a compartment's rate.
func (s *Search) Terms(i int) (list []poly.Frac) {
	for _, t := range s.terms[i] {
		list = append(list, t.value())
	}
	return list
}
