package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).inward)
	narrates((*narrator).cooperation)
	narrates((*narrator).regularity)
}

func (n *narrator) cooperation(check.Cooperation, check.Ground) []Step {
	return paragraph("cooperation", prose.New("proof.cooperative"))
}

func (n *narrator) inward(check.Inward, check.Ground) []Step {
	var lines []*dsl.Expr
	for i, equation := range n.system.Equations() {
		without := n.Outside(n.Whole() &^ check.FaceOf(i))
		if n.Cornered(n.Rates[i]) {
			lines = append(lines, signed(equal(rateOf(n.Model.Compartment(i)), dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
				if e.Op == dsl.OpCompartment && e.Index == i {
					return dsl.Int(0)
				}
				return e
			})(equation)), check.NonNegative))
		} else if empty, defined := n.Rates[i].Subs(without); defined {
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
	return dsl.Add(slices.DeleteFunc(rate.Summands(), func(term *dsl.Expr) bool {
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
	parts := lists.Map(n.search.Split(f), func(t [2]poly.Frac) *dsl.Expr { return dsl.Mul(n.write(t[0]), n.write(t[1])) })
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
	return paragraph("regular", prose.New(counted("proof.regular", len(vanishing)), prose.Math(vanishing...)))
}
