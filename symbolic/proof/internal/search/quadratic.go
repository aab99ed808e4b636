package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// frame is a system in coordinates that are compartments, but for one that may be a population's total. Each
// coordinate uses the variable of the compartment that it replaces.
type frame struct {
	members []int
	forms   []poly.Frac // each coordinate, in compartments
	rates   []poly.Frac
}

// quadratic looks for a function that is a sum of squares, with Volterra terms for the compartments that grow in
// proportion to themselves. It suits waning immunity, which defeats Volterra terms alone.
func (s *Search) quadratic(system reduced, samples []sample) bool {
	negative := func(w check.Weighted) bool {
		return slices.ContainsFunc(samples, func(at sample) bool { return at.of(w.Weight).Sign() < 0 })
	}
	var all []secants
	for _, f := range s.frames(system) {
		if found, ok := s.secants(f, system.face); ok && slices.ContainsFunc(found.multipliers, s.Moves) {
			all = append(all, found)
		}
	}
	for _, weigh := range []func(secants) [][]poly.Frac{s.treeWeights, s.mixedWeights} {
		for _, found := range all {
			if weights := weigh(found); weights != nil {
				l, ok := s.sumOfSquares(system, found, weights)
				if ok && !slices.ContainsFunc(slices.Concat(l.Squares, l.Losses), negative) && s.finish(l, true) {
					return true
				}
			}
		}
	}
	return false
}

func (s *Search) frames(system reduced) []frame {
	plain := frame{members: s.members(s.core(system))}
	for _, i := range plain.members {
		plain.forms = append(plain.forms, s.x(i))
		plain.rates = append(plain.rates, s.summed(system.terms[i:i+1], system.face)...)
	}
	frames := []frame{plain}
	for _, population := range s.Populations {
		members := s.members(check.FaceOf(population...) & check.FaceOf(plain.members...))
		for k, i := range plain.members {
			if !slices.Contains(members, i) || slices.Contains(s.Infected, i) || len(members) < 2 {
				continue
			}
			f := frame{plain.members, slices.Clone(plain.forms), slices.Clone(plain.rates)}
			f.forms[k], f.rates[k] = s.Sum(members), s.Dot(lists.Pick(s.indicator(members), plain.members), plain.rates)
			replaced := map[int]poly.Frac{s.State[i]: s.x(i).Add(s.x(i)).Sub(s.Sum(members))}
			for j := range f.rates {
				f.rates[j], _ = f.rates[j].Subs(replaced) // an invertible change
			}
			frames = append(frames, f)
		}
	}
	return frames
}

// secants has the rate of each coordinate z[k], times a multiplier that is 1 or (1 + a*z[k])/z[k], as the sum
// of a[k][j] * (z[j] - z*[j]), where only the diagonal of a may depend on the state.
type secants struct {
	frame
	face        check.Face
	a           [][]poly.Frac
	multipliers []poly.Frac
}

func (s *Search) secants(f frame, face check.Face) (secants, bool) {
	found := secants{frame: f, face: face}
	back := map[int]poly.Frac{}
	for k, i := range f.members {
		back[s.State[i]] = f.forms[k]
	}
	for k, i := range f.members {
		rate, multiplier, v := f.rates[k], s.Int(1), s.State[i]
		if perHead := rate.Div(s.x(i)); !perHead.Den().Coeffs(v)[0].IsZero() && f.forms[k].Equal(s.x(i)) {
			if multiplier = s.x(i).Inv(); s.Moves(rate.Den().Frac()) {
				multiplier = multiplier.Mul(rate.Den().Frac())
			}
			rate = rate.Mul(multiplier)
		}
		star, _ := f.forms[k].Subs(s.At(face))
		frozen, defined := rate.Subs(map[int]poly.Frac{v: star})
		row := s.zeros(len(f.members))
		for j, other := range f.members {
			if row[j] = s.Diff(frozen, other); !defined || s.Moves(row[j]) {
				return found, false
			}
		}
		row[k], _ = rate.Sub(frozen).Div(s.x(i).Sub(star)).Subs(back)
		found.a, found.multipliers = append(found.a, row), append(found.multipliers, multiplier)
	}
	return found, true
}

// treeWeights gives each coordinate a weight of its own, along a tree of pairs that act on each other with opposite
// signs, so that their products drop out of dL/dt.
func (s *Search) treeWeights(f secants) [][]poly.Frac {
	a, root, weights := f.a, slices.IndexFunc(f.multipliers, s.Moves), s.square(len(f.a))
	weights[root][root] = s.Int(1)
	reached := []int{root}
	for next := 0; next < len(reached); next++ {
		for j, i := 0, reached[next]; j < len(a); j++ {
			if !slices.Contains(reached, j) && s.Shows(s.Equilibria(f.face), a[i][j].Mul(a[j][i]), check.Negative) {
				weights[j][j], reached = weights[i][i].Mul(a[i][j]).Div(a[j][i]).Neg(), append(reached, j)
			}
		}
	}
	if len(reached) < len(a) {
		return nil
	}
	return weights
}

// mixedWeights serves a system that is linear but for one coordinate. It allows any quadratic form in the others,
// which has just as many entries as dL/dt has products to lose.
func (s *Search) mixedWeights(f secants) [][]poly.Frac {
	const mostCoordinates = 5
	a, root := f.a, slices.IndexFunc(f.multipliers, s.Moves)
	if len(a) < 3 || len(a) > mostCoordinates {
		return nil
	}
	var entries [][2]int
	for i := range a {
		if i != root && (s.Moves(f.multipliers[i]) || s.Moves(a[i][i])) {
			return nil
		}
		for j := i; j < len(a) && i != root; j++ {
			if j != root {
				entries = append(entries, [2]int{i, j})
			}
		}
	}
	products := func(entry [2]int) (coefficients []poly.Frac) {
		weights := s.square(len(a))
		weights[entry[0]][entry[1]], weights[entry[1]][entry[0]] = s.Int(1), s.Int(1)
		for i, row := range s.descentForm(weights, a) {
			coefficients = append(coefficients, row[:i]...)
		}
		return coefficients
	}
	columns := lists.Map(entries, products)
	solution, ok := poly.Solve(check.Transposed(columns), check.Transposed([][]poly.Frac{products([2]int{root, root})}))
	if !ok {
		return nil
	}
	weights := s.square(len(a))
	weights[root][root] = s.Int(1)
	for k, entry := range entries {
		weights[entry[0]][entry[1]], weights[entry[1]][entry[0]] = solution[k][0].Neg(), solution[k][0].Neg()
	}
	return weights
}

func (s *Search) square(n int) (zero [][]poly.Frac) {
	for range n {
		zero = append(zero, s.zeros(n))
	}
	return zero
}

// descentForm is -dL/dt as a symmetric form in the deviations.
func (s *Search) descentForm(weights, a [][]poly.Frac) [][]poly.Frac {
	form, columns := s.square(len(a)), check.Transposed(a)
	for i := range a {
		for j := range a {
			form[i][j] = s.Dot(weights[i], columns[j]).Add(s.Dot(weights[j], columns[i])).Div(s.Int(-2))
		}
	}
	return form
}

// sumOfSquares is the function with a symmetric matrix of weights, in which a coordinate with a multiplier stands alone.
func (s *Search) sumOfSquares(system reduced, f secants, weights [][]poly.Frac) (check.Lyapunov, bool) {
	l := check.Lyapunov{Face: system.face, Totals: system.steps, Volterra: s.zeros(len(s.State))}
	var deviations []poly.Frac
	squared := make([][]poly.Frac, len(weights))
	for k, i := range f.members {
		star, _ := f.forms[k].Subs(s.At(system.face))
		deviations = append(deviations, f.forms[k].Sub(star))
		affine := f.multipliers[k].Mul(s.x(i)) // p + q*z, for a Volterra term of weight p and a square of weight q
		q := s.Diff(affine, i)
		p := affine.Sub(q.Mul(s.x(i)))
		if s.Moves(q) || s.Moves(p) {
			return l, false
		}
		squared[k] = slices.Clone(weights[k])
		l.Volterra[i], squared[k][k] = p.Mul(weights[k][k]), q.Mul(weights[k][k])
	}
	var definite, descends bool
	l.Squares, definite = completeSquares(squared, f.forms)
	l.Losses, descends = completeSquares(s.descentForm(weights, f.a), deviations)
	return l, definite && descends
}

// completeSquares writes a symmetric quadratic form as a weighted sum of squares.
func completeSquares(form [][]poly.Frac, x []poly.Frac) (squares []check.Weighted, ok bool) {
	for k, row := range form {
		if row[k].IsZero() {
			if slices.ContainsFunc(row[k:], func(f poly.Frac) bool { return !f.IsZero() }) {
				return nil, false
			}
			continue
		}
		square := check.Weighted{Weight: row[k], Of: x[k]}
		for i := k + 1; i < len(form); i++ {
			ratio := row[i].Div(row[k])
			square.Of = square.Of.Add(ratio.Mul(x[i]))
			for j := k + 1; j < len(form); j++ {
				form[i][j] = form[i][j].Sub(ratio.Mul(row[j]))
			}
		}
		squares = append(squares, square)
	}
	return squares, true
}
