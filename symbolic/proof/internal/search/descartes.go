package search

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// descartes tries to reduce the endemic equilibria to the roots of one polynomial, and to count those.
func (s *Search) descartes() bool {
	return s.once("descartes", func() bool {
		face, ok := s.onlyFace()
		if !ok || !s.Seek(check.Threshold) || s.Known.Generation.Power == 0 || len(s.Atoms) > 0 {
			return false
		}
		return s.within(2*largeWork, func() bool {
			ways := [][]poly.Frac{s.equations(face), s.separated(face)}
			if len(s.Denominators()) > 0 {
				slices.Reverse(ways)
			}
			for _, unknown := range s.unknowns(face) {
				for _, equations := range ways {
					if s.within(largeWork, func() bool { return s.countRoots(face, unknown, equations) }) {
						return true
					}
				}
			}
			return false
		})
	})
}

// unknowns lists the quantities in which papers write their polynomial: an infectious compartment, a force of
// infection, and the ratio of an infectious compartment to a susceptible one.
func (s *Search) unknowns(face check.Face) (list []poly.Frac) {
	var forces, ratios []poly.Frac
	infected := check.FaceOf(s.Infected...)
	for _, i := range s.members(face &^ infected) {
		force := s.Int(0)
		for _, t := range s.terms[i] {
			if in := s.compartments(t.shape.Num().Frac()); in.Has(i) && in&infected&face != 0 {
				force = force.Sub(t.value().Div(s.x(i)))
				last := s.members(in & infected & face)
				list, ratios = append(list, s.x(last[len(last)-1])), append(ratios, s.x(last[len(last)-1]).Div(s.x(i)))
			}
		}
		if force, ok := force.Subs(s.Outside(face)); ok && force.Len() > 2 {
			forces = append(forces, force)
		}
	}
	for _, i := range s.members(face & infected) {
		list = append(list, s.x(i))
	}
	first := func(all []poly.Frac, n int) (out []poly.Frac) {
		for _, f := range all {
			if len(out) < n && !slices.ContainsFunc(out, f.Equal) {
				out = append(out, f)
			}
		}
		return out
	}
	if forces = first(forces, 2); len(forces) == 1 && s.Moves(forces[0].Den().Frac()) && forces[0].Den().Subs(s.Outside(0)).IsZero() {
		return slices.Concat(forces, first(ratios, 1), first(list, 2)) // under standard incidence only shares matter
	}
	return slices.Concat(first(list, 2), forces, first(ratios, 1))
}

// balances lists the terms of each equation of an equilibrium, with those that receive new infections last.
func (s *Search) balances(face check.Face) (rows [][]term) {
	var last [][]term
	for _, t := range s.Totals {
		rows = append(rows, s.split(s.Dot(t.Weights, s.Vector()).Sub(t.Value)))
	}
	for _, i := range s.Kept() {
		switch {
		case !face.Has(i):
		case slices.Contains(pick(s.Infected, s.Known.Generation.Rows), i):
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

func (s *Search) countRoots(face check.Face, meaning poly.Frac, equations []poly.Frac) bool {
	z := s.Var(s.Unknown)
	equations = slices.Clone(equations)
	if meaning.Len() > 2 { // a force of infection: naming it makes the equations linear
		for k := range equations {
			equations[k] = s.naming(equations[k], meaning)
		}
	}
	state, last, ok := s.eliminate(face, append([]poly.Frac{meaning.Sub(z)}, equations...))
	if !ok {
		return false
	}
	above := s.Parameters().With(check.That(s.Excess(), check.Positive))
	for _, p := range s.essential(last) {
		if s.Shows(above, p.Coeffs(s.Unknown)[0].Frac(), check.Positive) {
			p = p.Neg()
		}
		d := check.Descartes{Unknown: s.Unknown, Meaning: meaning, State: state, Polynomial: p, Turn: 1}
		c := p.Coeffs(s.Unknown)
		for d.Turn < len(c)-2 && s.Shows(above, c[d.Turn].Frac(), check.NonPositive) {
			d.Turn++
		}
		for _, d.Rootless = range []bool{true, false} {
			if s.Argue(d) {
				return true
			}
		}
	}
	return false
}

// naming writes multiples of a force of infection, in an equation, with the unknown.
func (s *Search) naming(equation, force poly.Frac) poly.Frac {
	for i := range s.State {
		for _, candidate := range s.forceMultiples(equation, force, i) {
			if rest := equation.Sub(candidate.Mul(force)); rest.Len() < equation.Len() {
				equation = rest.Add(candidate.Mul(s.Var(s.Unknown)))
				break
			}
		}
	}
	return equation
}

// forceMultiples suggests c*x[i], for constants c, such that the equation may hold c*x[i]*force.
func (s *Search) forceMultiples(equation, force poly.Frac, i int) (multiples []poly.Frac) {
	part := s.split(force.Mul(s.x(i)))[0]
	for _, row := range s.terms {
		if c := s.coefficient(row, part.shape); !c.IsZero() && equation.Has(s.State[i]) {
			multiples = append(multiples, c.Div(part.coef).Mul(s.x(i)))
		}
	}
	return multiples
}
