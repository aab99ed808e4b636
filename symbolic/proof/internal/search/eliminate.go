package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// balances lists the terms of each equation of an equilibrium, with those that receive new infections last.
func (s *Search) balances(face check.Face) (rows [][]term) {
	var last [][]term
	for _, t := range s.Totals {
		rows = append(rows, s.split(s.Dot(t.Weights, s.Vector()).Sub(t.Value)))
	}
	for _, i := range s.Kept() {
		switch {
		case !face.Has(i):
		case slices.Contains(lists.Pick(s.Infected, s.Known.Generation.Rows), i):
			last = append(last, slices.Clone(s.terms[i]))
		default:
			rows = append(rows, slices.Clone(s.terms[i]))
		}
	}
	slices.Reverse(last)
	return append(rows, last...)
}

func (s *Search) summed(rows [][]term, face check.Face) (equations []poly.Frac) {
	for _, row := range rows {
		sum := s.Int(0)
		for _, t := range row {
			sum = sum.Add(t.value())
		}
		sum, _ = sum.Subs(s.Outside(face)) // zero if undefined, which ends the attempt
		equations = append(equations, sum)
	}
	return equations
}

func (s *Search) equations(face check.Face) []poly.Frac { return s.summed(s.balances(face), face) }

// separated combines the equations so that as many as possible are linear.
func (s *Search) separated(face check.Face) []poly.Frac {
	rows := s.balances(face)
	for k := len(rows) - 1; k >= 0; k-- {
		at := slices.IndexFunc(rows[k], func(t term) bool { return !t.linear() })
		for i := 0; i < k && at >= 0; i++ {
			factor := s.coefficient(rows[i], rows[k][at].shape).Div(rows[k][at].coef).Neg()
			for _, t := range rows[k] {
				if !factor.IsZero() {
					rows[i] = addTerm(rows[i], term{t.coef.Mul(factor), t.shape})
				}
			}
		}
	}
	return s.summed(rows, face)
}

// essential drops the factors of an equation that cannot vanish where the compartments are positive.
func (s *Search) essential(f poly.Frac) (kept []poly.Poly) {
	_, factors := f.Num().Factor()
	for _, factor := range factors {
		if _, negative := factor.P.Signs(); negative > 0 && (s.Moves(factor.P.Frac()) || factor.P.Has(s.Unknown)) {
			kept = append(kept, factor.P)
		}
	}
	return kept
}

// maxEliminated is the length, in terms, at which an elimination is given up.
const maxEliminated = 1400

// eliminate solves all equations but one for the compartments. It asks nothing of its pivots: the result is checked.
func (s *Search) eliminate(face check.Face, equations []poly.Frac) (state []poly.Frac, last poly.Frac, ok bool) {
	for i := range s.State {
		state = append(state, s.x(i))
		if !face.Has(i) {
			state[i] = s.Int(0)
		}
	}
	for len(equations) > 1 {
		row, value := s.pivot(equations)
		if row < 0 {
			return nil, last, false
		}
		equations = slices.Delete(equations, row, row+1)
		for _, list := range [][]poly.Frac{state, equations} {
			for k := range list {
				if list[k], ok = list[k].Subs(value); !ok || list[k].Len() > maxEliminated*int(s.Effort) {
					return nil, last, false
				}
			}
		}
	}
	return state, equations[0], !slices.ContainsFunc(state, s.Moves)
}

// pivot picks the simplest equation that is linear in a compartment, sparing the last if it can.
func (s *Search) pivot(equations []poly.Frac) (row int, value map[int]poly.Frac) {
	const nonlinear, lastEquation = 1_000, 1_000_000
	row, least := -1, 0
	for k, equation := range equations {
		for _, p := range s.essential(equation) {
			for _, i := range s.members(s.compartments(p.Frac())) {
				c := p.Coeffs(s.State[i])
				cost := p.Len() + c[len(c)-1].Len()
				if s.Moves(c[len(c)-1].Frac()) {
					cost += nonlinear
				}
				if k == len(equations)-1 {
					cost += lastEquation
				}
				if len(c) == 2 && (row < 0 || cost < least) {
					row, least, value = k, cost, map[int]poly.Frac{s.State[i]: poly.NewFrac(c[0].Neg(), c[1])}
				}
			}
		}
	}
	return row, value
}
