package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// average shows that a short cycle of infection dies out although the susceptible may overshoot their disease-free
// level, as they do not on average.
func (d *descent) average() bool {
	cycles := d.Cycles()
	if len(cycles) != 1 || len(cycles[0]) > 2 || len(d.Known.Generation.Rows) != 1 || !d.Rational() {
		return false
	}
	members := cycles[0]
	if members[0] != d.Infected[d.Known.Generation.Rows[0]] {
		slices.Reverse(members)
	}
	rows, last := d.Rows(members), len(members)-1
	births := d.F[rows[0]][rows[last]]
	slope, defined := d.Diff(d.Rates[members[0]], members[last]).Subs(d.Outside(d.Whole() &^ check.FaceOf(d.Infected...)))
	if !defined || births.IsZero() {
		return false
	}
	exposure, trial := slope.Add(d.Known.Generation.V[rows[0]][rows[last]]).Div(births), *d
	ratios := d.byLevels(exposure, members[0])
	if d.Moves(exposure.Den().Frac()) {
		ratios = d.byShares(exposure)
	}
	repeat(slices.DeleteFunc(d.members(d.Whole()), func(i int) bool { return d.DFE[i].IsZero() }), func(i int) bool {
		return trial.take(check.Limit{Kind: check.Barrier, Y: []poly.Frac{d.x(i).Neg()}})
	})
	rest := slices.DeleteFunc(slices.Clone(d.Infected), func(i int) bool { return slices.Contains(members, i) })
	if !trial.take(check.Limit{Kind: check.Average, Members: members, Ratios: ratios}) || len(rest) > 0 && !trial.take(check.Limit{Kind: check.Fade, Members: rest}) {
		return false
	}
	*d = trial
	return true
}

// byLevels serves mass action. It weighs the uninfected so that their rates add up to the exposure, and the infected
// of the same population as the susceptible.
func (s *Search) byLevels(exposure poly.Frac, first int) []check.Ratio {
	uninfected, exposed := s.Uninfected(), s.members(s.compartments(exposure))
	gradient := lists.Map(uninfected, func(i int) []poly.Frac { return []poly.Frac{s.Diff(exposure, i)} })
	if len(exposed) == 0 || len(uninfected) == 0 {
		return nil
	}
	solution, ok := poly.Solve(check.Transposed(s.Jacobian(0, uninfected)), gradient)
	if !ok {
		return nil
	}
	weights := s.zeros(len(s.State))
	for k, i := range uninfected {
		weights[i] = solution[k][0]
	}
	own := weights[exposed[0]]
	for _, i := range s.members(check.FaceOf(s.Infected...) & check.FaceOf(s.population(first)...)) {
		weights[i] = own
	}
	if own.IsZero() {
		return nil
	}
	return []check.Ratio{{Weight: s.Int(1), Of: exposure, Factor: own, Sum: s.Dot(weights, s.Vector()).Div(own)}}
}

// byShares serves standard incidence. It parts the others among the uninfected into sums that each decay at one rate,
// and are fed by the susceptible.
func (s *Search) byShares(exposure poly.Frac) []check.Ratio {
	exposed := s.compartments(exposure.Num().Frac())
	others := slices.DeleteFunc(s.members(s.compartments(exposure)&^exposed), func(i int) bool { return s.DFE[i].IsZero() })
	level := func(f poly.Frac) poly.Frac { value, _ := f.Subs(s.At(0)); return value } // a polynomial
	susceptible := s.Sum(s.members(exposed))
	if len(others) == 0 || level(susceptible).IsZero() {
		return nil
	}
	size, jacobian := level(susceptible.Add(s.Sum(others))), s.Jacobian(0, others)
	var decays []poly.Frac
	for k, row := range jacobian {
		if !slices.ContainsFunc(decays, row[k].Equal) {
			decays = append(decays, row[k])
		}
	}
	ratios := []check.Ratio{{Weight: level(susceptible).Div(size), Of: s.Int(1), Factor: s.Int(1), Sum: s.Int(0)}}
	for _, own := range decays {
		sum := s.Dot(s.projected(jacobian, own, decays), lists.Pick(s.Vector(), others))
		if !level(sum).IsZero() && !own.IsZero() {
			of, unit := susceptible.Div(sum), s.split(sum)[0].coef
			if len(s.split(sum)) > 1 {
				unit = s.Int(1)
			}
			ratios = append(ratios, check.Ratio{Weight: level(sum).Div(size), Of: of.Div(level(of)), Factor: own.Neg().Inv(), Sum: sum.Div(unit), Logged: true})
		}
	}
	return ratios
}

// projected is the part of the row (1, ..., 1) that belongs to one eigenvalue of a matrix.
func (s *Search) projected(a [][]poly.Frac, own poly.Frac, eigenvalues []poly.Frac) []poly.Frac {
	row := slices.Repeat([]poly.Frac{s.Int(1)}, len(a))
	for _, other := range eigenvalues {
		if other.Equal(own) {
			continue
		}
		var next []poly.Frac
		for j, column := range check.Transposed(a) {
			next = append(next, s.Dot(row, column).Sub(other.Mul(row[j])).Div(own.Sub(other)))
		}
		row = next
	}
	return row
}
