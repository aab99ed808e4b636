package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/terms"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).inward)
	narrates((*narrator).cooperation)
	narrates((*narrator).bounds)
	narrates((*narrator).regularity)
}

func (n *narrator) cooperation(check.Cooperation, check.Ground) []Step {
	return paragraph("cooperation", prose.New("proof.cooperative"))
}

func (n *narrator) inward(check.Inward, check.Ground) []Step {
	var lines []*dsl.Expr
	for i, equation := range n.system.Equations() {
		without := n.Outside(n.Whole() &^ check.FaceOf(i))
		if empty, defined := n.Rates[i].Subs(without); defined {
			line := equal(rateOf(n.Model.Compartment(i)), n.surviving(equation, without, empty))
			if !empty.IsZero() {
				line = signed(line, check.NonNegative)
			}
			lines = append(lines, line)
		}
	}
	return paragraph("inward", prose.New("proof.inward").Showing(lines...), prose.New("proof.nagumo"))
}

// surviving writes a rate at some values. Quotients keep the author's form, since one denominator for all is far longer.
func (n *narrator) surviving(rate *dsl.Expr, at map[int]poly.Frac, value poly.Frac) *dsl.Expr {
	if !n.Moves(value.Den().Frac()) {
		return n.termwise(value)
	}
	return dsl.Add(slices.DeleteFunc(terms.Summands(rate), func(term *dsl.Expr) bool {
		read, defined := n.Read(term)
		if defined {
			read[0], defined = read[0].Subs(at)
		}
		return defined && read[0].IsZero()
	})...)
}

// termwise writes a formula in the state as a sum, with one coefficient for each product of compartments.
func (n *narrator) termwise(f poly.Frac) *dsl.Expr {
	if n.Moves(f.Den().Frac()) || f.Len() > arrangedTerms {
		return n.write(f)
	}
	var parts []*dsl.Expr
	for _, t := range n.search.Split(f) {
		parts = append(parts, dsl.Mul(n.write(t[0]), n.write(t[1])))
	}
	return gainsFirst(parts)
}

// gainsFirst adds up the parts, which it reorders.
func gainsFirst(parts []*dsl.Expr) *dsl.Expr {
	slices.SortStableFunc(parts, func(a, b *dsl.Expr) int { return negated(a) - negated(b) })
	return dsl.Add(parts...)
}

func negated(e *dsl.Expr) int {
	if e.Op == dsl.OpNeg {
		return 1
	}
	return 0
}

// sumName names a sum of compartments: by the model's own name for it, if it has one.
func (n *narrator) sumName(weights []poly.Frac, fallback string) *dsl.Expr {
	sum := n.Dot(weights, n.Vector())
	for _, let := range n.Model.Lets {
		if value, defined := n.Space.Frac(let.Expr); defined && value.Equal(sum) {
			return let.Expr
		}
	}
	formula := n.combination(weights, n.compartments(n.Whole()))
	if len(formula.Args) == 0 {
		return formula
	}
	return dsl.Named(fallback, formula)
}

func (n *narrator) bounds(bounds check.Bounds, lemma check.Ground) []Step {
	var notes []prose.Note
	for _, total := range n.system.Conserved() {
		notes = append(notes, prose.New("proof.conserved", prose.Math(total.Sum)))
	}
	letter := n.FreeName("N", "W", "M", "Q")
	for k, g := range bounds.Groups {
		name := letter
		if len(bounds.Groups)+len(n.Totals) > 1 {
			name = numbered(letter, k+1+len(n.Totals))
		}
		sum := n.sumName(g.Weights, name)
		exact := equal(rateOf(sum), n.termwise(n.Dot(g.Weights, n.Rates)))
		if g.Decay == nil {
			notes = append(notes, prose.New("proof.neverGrows", prose.Math(sum)).Showing(signed(exact, check.NonPositive)))
			continue
		}
		decay, ceiling := n.slowest(g)
		bound := dsl.Sub(n.termwise(g.Inflow), dsl.Mul(decay, sum))
		line := atMost(exact, bound)
		if gap, defined := n.Space.Frac(dsl.Sub(bound, exact.Args[1])); defined && gap.IsZero() {
			line = equal(rateOf(sum), bound)
		}
		notes = append(notes, prose.New("proof.group", prose.Math(sum)).Showing(line))
		if n.Moves(g.Inflow) {
			notes = append(notes, prose.New("proof.groupFollows", prose.Math(sum)))
		} else {
			notes = append(notes, prose.New("proof.region", prose.Math(atMost(sum, ceiling)), prose.Math(sum)))
		}
	}
	return paragraph("bounds", append(notes, n.follow(lemma.Obligations, check.Slack).devices()...)...)
}

// slowest is the least of a group's rates of decay, and the inflow over that.
func (n *narrator) slowest(g check.Group) (decay, ceiling *dsl.Expr) {
	var least []poly.Frac
	exceeds := func(a, b poly.Frac) bool { return n.Shows(n.checker.Parameters(), a.Sub(b), check.NonNegative) }
	for i, d := range g.Decay {
		if !g.Weights[i].IsZero() && !slices.ContainsFunc(least, func(other poly.Frac) bool { return exceeds(d, other) }) {
			least = append(slices.DeleteFunc(least, func(other poly.Frac) bool { return exceeds(other, d) }), d)
		}
	}
	if len(least) == 1 {
		return n.write(least[0]), n.write(g.Inflow.Div(least[0]))
	}
	decay = dsl.Call("min")
	for _, d := range least {
		decay.Args = append(decay.Args, n.write(d))
	}
	return decay, dsl.Div(n.write(g.Inflow), decay)
}

func (n *narrator) regularity(check.Regularity, check.Ground) []Step {
	var vanishing []*dsl.Expr
	for _, d := range n.Denominators() {
		if d.Subs(n.Outside(0)).IsZero() {
			vanishing = append(vanishing, n.write(d.Frac()))
		}
	}
	if vanishing == nil {
		return nil
	}
	return paragraph("regular", prose.New("proof.regular", prose.Math(vanishing...)))
}
