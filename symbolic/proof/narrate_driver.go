package proof

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).planar)
	narrates((*narrator).compound)
}

// driving words how the totals settle, and the equations that are left.
func (n *narrator) driving(a check.Driver) []prose.Note {
	var equations []*dsl.Expr
	for k, i := range a.Members {
		equations = append(equations, equal(rateOf(n.Model.Compartment(i)), n.sum(a.Terms[k])))
	}
	return append(n.settling(a.Totals), prose.New("proof.driver", prose.Math(n.compartments(check.FaceOf(a.Members...))...)).Showing(equations...))
}

// driven goes on from a theorem that makes the driver's equilibrium globally stable.
func (n *narrator) driven(a check.Driver, theorem string) Step {
	notes := []prose.Note{prose.New(theorem)}
	if len(a.Members) < len(n.State) {
		notes = slices.Concat(notes, []prose.Note{prose.New("proof.driven")}, n.limits(a.Rest), []prose.Note{prose.New("proof.limitSystem")})
	}
	return step("attraction", notes...)
}

func (n *narrator) planar(a check.Planar, lemma check.Ground) []Step {
	var divergences []*dsl.Expr
	for _, o := range lemma.Obligations {
		if o.Topic == check.Main {
			divergences = append(divergences, signed(algebra.Shortest(n.divergenceByTerms(a), n.shortest(o.Goal)), check.Negative))
		}
	}
	notes := append(n.driving(a.Driver), prose.New(counted("proof.divergence", len(divergences)), prose.Math(n.write(a.Multiplier))).Showing(divergences...))
	notes = append(append(notes, n.signs(lemma.Obligations, check.Main)...), prose.New("proof.dulac"))
	steps := []Step{step("dulac", notes...), n.driven(a.Driver, "proof.bendixson")}
	if slices.Contains(lemma.For, check.Stable(n.Whole())) {
		steps = append(steps, step("stability", prose.New("proof.stableAlone")))
	}
	return steps
}

// divergenceByTerms is nil if the rates have corners.
func (n *narrator) divergenceByTerms(a check.Planar) *dsl.Expr {
	if !n.Smooth() {
		return nil
	}
	var parts []poly.Frac
	for k, i := range a.Members {
		for _, term := range a.Terms[k] {
			parts = append(parts, n.Diff(term.Mul(a.Multiplier), i))
		}
	}
	return n.sum(parts)
}

func (n *narrator) compound(a check.Compound, lemma check.Ground) []Step {
	notes := n.driving(a.Driver)
	if n.Moves(a.Clock) {
		notes = append(notes, prose.New("proof.clock", prose.Math(n.write(a.Clock))))
	}
	jacobian, weights, letter := n.FreeName("J", "D", "G"), dsl.Symbol(n.FreeName("P", "W", "U")), n.FreeName("Q", "M", "G", "H", "Theta")
	entry := func(cell check.Cell) *dsl.Expr { return entryOf(letter, cell) }
	b, slopes := a.Areas(n.Problem), n.slopes(a)
	var known, entries, sums []*dsl.Expr
	slope := func(i, j int) *dsl.Expr {
		if slopes[i][j].IsInt(0) {
			return slopes[i][j]
		}
		return entryOf(jacobian, check.Cell{i, j})
	}
	for i, w := range a.Weights {
		for j, other := range a.Weights {
			value := dsl.Mul(slope(2-j, 2-i), n.write(other.Div(w)))
			if i == j {
				value = dsl.Add(slope(i/2, i/2), slope((i+3)/2, (i+3)/2), dsl.Neg(n.growth(w)))
			} else if (i+j)%2 == 0 {
				value = dsl.Neg(value)
			}
			known, entries = append(known, equal(entryOf(jacobian, check.Cell{i, j}), slopes[i][j])), append(entries, equal(entry(check.Cell{i, j}), value))
		}
	}
	for _, cells := range check.Sums(a.Groups) {
		sum := dsl.Int(0)
		for _, cell := range cells {
			if cell[0] == cell[1] {
				sum = dsl.Add(entry(cell), sum)
			} else if !b[cell[0]][cell[1]].IsZero() {
				sum = dsl.Add(sum, dsl.Call("abs", entry(cell)))
			}
		}
		if values := a.Bounds(n.Problem, b, cells); len(values) == 1 {
			sum = stated(sum, n.shortest(values[0]))
		}
		sums = append(sums, signed(sum, check.Negative))
	}
	tuple := func(list []poly.Frac) prose.Part {
		return prose.Math(dsl.Node(dsl.OpTuple, lists.Map(list, n.write)...))
	}
	notes = append(notes,
		prose.New("proof.jacobian", prose.Math(dsl.Symbol(jacobian)), tuple(a.Coordinates[:])).Showing(known...),
		prose.New("proof.compound", prose.Math(dsl.Symbol(jacobian)), prose.Math(weights), tuple(lists.Map(a.Weights[:], poly.Frac.Inv)), prose.Math(dsl.Symbol(letter))).Showing(entries...),
		prose.New("proof.lozinskii", prose.Math(n.norm(a.Groups))).Showing(sums...))
	return []Step{step("compound", append(notes, n.signs(lemma.Obligations, check.Main)...)...), n.driven(a.Driver, "proof.muldowney")}
}

func entryOf(matrix string, cell check.Cell) *dsl.Expr {
	return dsl.Symbol(fmt.Sprintf("%s_%d%d", matrix, cell[0]+1, cell[1]+1))
}

// growth is the rate per head of a product of powers.
func (n *narrator) growth(w poly.Frac) *dsl.Expr {
	var parts []*dsl.Expr
	for k, p := range []poly.Poly{w.Num(), w.Den()} {
		_, factors := p.Factor()
		for _, f := range factors {
			if base := n.write(f.P.Frac()); n.Moves(f.P.Frac()) {
				parts = append(parts, dsl.Mul(dsl.Int(int64(f.Exp*(1-2*k))), dsl.Div(dsl.Int(1), base), rateOf(base)))
			}
		}
	}
	return dsl.Add(parts...)
}

// slopes writes the Jacobian.
func (n *narrator) slopes(a check.Compound) [][]*dsl.Expr {
	return lists.Map(a.Jacobian(n.Problem), func(row []poly.Frac) []*dsl.Expr { return lists.Map(row, n.shortest) })
}

// shortest writes a formula whole or in parts, whichever is shorter.
func (n *narrator) shortest(f poly.Frac) *dsl.Expr {
	if f.Len() > writtenTerms {
		return n.write(f)
	}
	return algebra.Shortest(n.write(f), n.sum(n.parts(f)))
}

// parts splits a formula into the terms that have no sum of compartments below them, and one quotient.
func (n *narrator) parts(f poly.Frac) (parts []poly.Frac) {
	for _, t := range n.search.Split(f) {
		if t[1].Den().Len() == 1 {
			parts, f = append(parts, t[0].Mul(t[1])), f.Sub(t[0].Mul(t[1]))
		}
	}
	// An incidence vanishes with one of its compartments, so what is left without that one is a part too.
	for i := 0; i < len(n.State) && !f.IsZero(); i++ {
		if rest, defined := f.Subs(n.Outside(n.Whole() &^ check.FaceOf(i))); defined && !rest.IsZero() && !n.Moves(rest) {
			parts, f = append(parts, rest), f.Sub(rest)
		}
	}
	return append(parts, f)
}

func (n *narrator) norm(groups [3]int) *dsl.Expr {
	sums := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, slices.Max(groups[:])+1)
	for k, group := range groups {
		sums[group] = dsl.Add(sums[group], dsl.Call("abs", dsl.Symbol(numbered(n.FreeName("zeta", "y", "z"), k+1))))
	}
	if len(sums) == 1 {
		return sums[0]
	}
	return dsl.Call("max", sums...)
}

// sum writes each term apart, the gains first.
func (n *narrator) sum(terms []poly.Frac) *dsl.Expr { return gainsFirst(lists.Map(terms, n.write)) }
