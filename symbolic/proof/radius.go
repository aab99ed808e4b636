package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/problem"
)

// maxGenerationRows bounds the size of a next-generation matrix whose principal minors are all listed.
const maxGenerationRows = 4

// sideOfOne reads a comparison of R0 with 1 as the signs that it allows R0 - 1.
func sideOfOne(e *dsl.Expr) (is check.Sign, ok bool) {
	isR0 := func(e *dsl.Expr) bool { return e.Op == dsl.OpResult && e.Name == "R0" }
	switch is, ok = problem.Relations[e.Op]; {
	case ok && isR0(e.Args[0]) && e.Args[1].IsInt(1):
		return is, true
	case ok && isR0(e.Args[1]) && e.Args[0].IsInt(1):
		return is.Flip(), true
	}
	return is, false
}

// bySignsOfMinors proves a comparison of R0 with 1 without a formula for R0, which may be a radical or have none.
// As K is not negative, its spectral radius is below 1 exactly if every leading minor of I - K is positive, and at
// most 1 exactly if no principal minor is negative (Berman and Plemmons 1994, chapter 6).
func (at place) bySignsOfMinors(e *dsl.Expr, given []check.Fact) bool {
	is, ok := sideOfOne(e)
	if !ok || at.generation == nil || !at.anchored() {
		return false
	}
	g := at.search.Known.Generation
	if g.Power > 0 {
		return at.search.Holds(check.Holds{Face: at.face, Given: given, Goal: at.search.Excess(), Is: is})
	}
	if len(g.K) > maxGenerationRows {
		return false
	}
	leading, principal := at.minors(g.K)
	all := func(minors []poly.Frac, is check.Sign, given []check.Fact) bool {
		return !slices.ContainsFunc(minors, func(minor poly.Frac) bool {
			return !at.search.Holds(check.Holds{Face: at.face, Given: given, Goal: minor, Is: is})
		})
	}
	proper, whole := principal[:len(principal)-1], principal[len(principal)-1:]
	switch is {
	case check.Negative:
		return all(leading, check.Positive, given)
	case check.NonPositive:
		return all(principal, check.NonNegative, given)
	case check.Zero:
		return all(whole, check.Zero, given) && all(proper, check.NonNegative, given)
	}
	// Where a proper minor is negative R0 exceeds 1 already, so the determinant need decide only the rest.
	rest := slices.Clone(given)
	for _, minor := range proper {
		rest = append(rest, check.That(minor, check.NonNegative))
	}
	return all(whole, is.Flip(), given) || all(whole, is.Flip(), rest)
}

// minors lists the leading and the principal minors of I - k. Each list ends with the determinant.
func (t *theory) minors(k [][]poly.Frac) (leading, principal []poly.Frac) {
	for subset := check.Face(1); subset < 1<<len(k); subset++ {
		part := lists.Where(len(k), subset.Has)
		block := lists.Principal(k, part)
		for i, row := range block {
			for j := range row {
				row[j] = row[j].Neg()
			}
			row[i] = row[i].Add(t.Space.Int(1))
		}
		principal = append(principal, poly.Det(block))
		if subset&(subset+1) == 0 {
			leading = append(leading, principal[len(principal)-1])
		}
	}
	return leading, principal
}
