package algebra

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// byShares writes p as C + s*A + (1 - s)*B, for a share s, if that leaves no
// minus sign. Division by 1 - s would subtract A from B instead.
func (w *Writer) byShares(p poly.Poly) []product {
	if w.space.likelySign(p) <= 0 {
		return nil
	}
	for _, a := range w.atoms {
		if !isComplement(a.shown) || len(a.vars) != 1 || p.Degree(a.vars[0]) != 1 {
			continue
		}
		line := p.Coeffs(a.vars[0])
		none, all := line[0], line[0].Add(line[1])
		if none.IsZero() || all.IsZero() || w.space.likelySign(none)*w.space.likelySign(all) <= 0 {
			continue
		}
		common := w.commonPart(none, all)
		parts := w.spreadBeside(common)
		for i, rest := range []poly.Poly{all.Sub(common), none.Sub(common)} {
			if weight := []*dsl.Expr{a.shown.Args[1], a.shown}[i]; !rest.IsZero() {
				parts = append(parts, w.factored(rest, 0).times(product{big.NewRat(1, 1), []*dsl.Expr{weight}}))
			}
		}
		return parts
	}
	return nil
}

// commonPart is the sum of the terms that p and q both have.
func (w *Writer) commonPart(p, q poly.Poly) poly.Poly {
	var shared []poly.Poly
	others := q.Terms()
	for _, term := range p.Terms() {
		if slices.ContainsFunc(others, func(other poly.Term) bool {
			return slices.Equal(other.Powers, term.Powers) && other.Coef.Cmp(term.Coef) == 0
		}) {
			shared = append(shared, w.space.Ring.Term(new(big.Rat).Set(term.Coef), term.Powers))
		}
	}
	return w.space.Ring.Sum(shared)
}

// subtracts reports whether e shows a minus sign other than that of one of the model's own shares.
func (w *Writer) subtracts(e *dsl.Expr) bool {
	if isComplement(e) {
		return !slices.ContainsFunc(w.atoms, func(a atom) bool { return a.shown == e })
	}
	return e.Op != dsl.OpNamed && (e.Op == dsl.OpSub || slices.ContainsFunc(e.Args, w.subtracts))
}

func countLosses(sum []product) (count int) {
	for _, term := range sum {
		if term.coefficient.Sign() < 0 {
			count++
		}
	}
	return count
}

// shareShifts covers each assumption p + q + ... < 1 of positive parameters by
// breaking a stick: the last takes a share of what the others leave, and so on.
func (s *Space) shareShifts() (shifts []shift) {
	for _, assumption := range s.Model.Assumptions {
		if assumption.Op != dsl.OpLess && assumption.Op != dsl.OpLessEqual || !assumption.Args[1].IsInt(1) {
			continue
		}
		var own []shift
		left, parts := s.Int(1), assumption.Args[0].Summands()
		for _, part := range parts {
			if part.Op != dsl.OpParameter {
				break
			}
			v := s.ParameterVar(part.Index)
			if s.variableSign(v, false) <= 0 || slices.ContainsFunc(slices.Concat(shifts, own), func(other shift) bool { return other.variable == v }) {
				break
			}
			own = append(own, shift{v, left.Mul(s.Var(v)).Div(s.Int(1).Add(s.Var(v)))})
			left = left.Sub(s.Var(v))
		}
		if len(own) == len(parts) {
			slices.Reverse(own)
			shifts = append(shifts, own...)
		}
	}
	return shifts
}
