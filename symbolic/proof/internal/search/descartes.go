package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// descartes tries to reduce the endemic equilibria to the roots of one polynomial, and to count those.
func (s *Search) descartes() bool {
	return s.once("descartes", func() bool {
		face, ok := s.onlyFace()
		if !ok || !s.Seek(check.Threshold) || s.Known.Generation.Power == 0 || !s.Rational() {
			return false
		}
		return s.within(2*largeWork, func() bool { return s.CountRootsIn(s.unknowns(face)...) })
	})
}

// CountRootsIn tries Descartes' rule with each of some unknowns, the shortest first. The endemic equilibria must be
// known to share one support.
func (s *Search) CountRootsIn(unknowns ...poly.Frac) bool {
	face := s.Known.Live[0]
	all := s.reductionsToOne(face, unknowns)
	for k := range all {
		s.within(smallWork/2, func() bool { return s.solveFor(face, &all[k]) })
	}
	slices.SortStableFunc(all, func(a, b reduction) int { return cmp.Compare(a.size(), b.size()) })
	return slices.ContainsFunc(all, func(r reduction) bool {
		return s.within(largeWork, func() bool { return s.solveFor(face, &r) && s.countRoots(r) })
	})
}

// reduction is one way to leave one equation in one unknown.
type reduction struct {
	meaning   poly.Frac
	equations []poly.Frac
	tried     bool
	state     []poly.Frac // nil unless it has worked
	last      poly.Frac
}

func (r reduction) size() (terms int) {
	if r.state == nil {
		return math.MaxInt
	}
	for _, x := range r.state {
		terms += x.Len()
	}
	return terms + r.last.Len()
}

// reductionsToOne pairs each unknown with each order of the equations. The last order spares the first equation, and
// so finds the susceptible from the balance of the infected.
func (s *Search) reductionsToOne(face check.Face, unknowns []poly.Frac) (all []reduction) {
	plain := s.equations(face)
	ways := [][]poly.Frac{plain, s.separated(face)}
	if len(s.Denominators()) > 0 {
		slices.Reverse(ways)
	} else {
		ways = append(ways, append(slices.Clone(plain[1:]), plain[0]))
	}
	for _, unknown := range unknowns {
		for _, equations := range ways {
			all = append(all, reduction{meaning: unknown, equations: equations})
		}
	}
	return all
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

func (s *Search) solveFor(face check.Face, r *reduction) bool {
	if r.tried {
		return r.state != nil
	}
	equations := slices.Clone(r.equations)
	if r.meaning.Len() > 2 { // a force of infection: naming it makes the equations linear
		for k := range equations {
			equations[k] = s.naming(equations[k], r.meaning)
		}
	}
	state, last, ok := s.eliminate(face, append([]poly.Frac{r.meaning.Sub(s.Var(s.Unknown))}, equations...))
	if r.tried = true; ok {
		r.state, r.last = state, last
	}
	return ok
}

func (s *Search) countRoots(r reduction) bool {
	side := check.Fact{P: s.Excess().Num(), Is: check.Negative}
	if s.positive(s.Excess().Den().Frac()) {
		side.Is = check.Positive
	}
	above := s.Parameters().With(side)
	for _, p := range s.essential(r.last) {
		if s.Shows(above, p.Coeffs(s.Unknown)[0].Frac(), check.Positive) {
			p = p.Neg()
		}
		d := check.Descartes{Unknown: s.Unknown, Meaning: r.meaning, State: r.state, Polynomial: p, Turn: 1}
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
