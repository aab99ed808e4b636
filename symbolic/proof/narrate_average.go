package proof

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// average words why the exposure is at most the disease-free one on average, and why that ends the infection.
func (n *narrator) average(l check.Limit) []prose.Note {
	exposure, letter := dsl.Symbol(n.FreeName("h", "eta", "chi")), n.FreeName("z", "y", "zeta")
	var drifts, parts, rates []*dsl.Expr
	for _, z := range l.Ratios {
		if !n.Moves(z.Of) {
			parts = append(parts, n.write(z.Weight.Div(z.Of)))
			continue
		}
		ratio, sum := dsl.Named(numbered(letter, len(drifts)+1), n.write(z.Of)), n.write(z.Sum)
		if len(l.Ratios) == 1 {
			ratio = dsl.Named(exposure.Name, n.write(z.Of))
		}
		if len(sum.Args) > 0 {
			sum = dsl.Named(numbered(n.FreeName("U", "Z", "Y", "X"), len(drifts)+1), n.termwise(z.Sum))
		}
		drift := dsl.Mul(n.write(z.Factor), rateOf(sum))
		if z.Logged {
			drift = dsl.Mul(dsl.Div(dsl.Int(1), dsl.Mul(n.write(z.Factor.Inv()), sum)), rateOf(sum))
		}
		drifts = append(drifts, atMost(dsl.Sub(ratio, dsl.Int(1)), drift))
		parts = append(parts, dsl.Div(n.write(z.Weight), ratio))
	}
	notes := []prose.Note{prose.New("proof.drifts").Showing(drifts...)}
	if len(l.Ratios) == 1 {
		notes = append(notes, prose.New("proof.averaged", prose.Math(exposure)))
	} else {
		notes = append(notes, prose.New("proof.harmonic", prose.Math(exposure)).Showing(equal(dsl.Div(dsl.Int(1), exposure), dsl.Add(parts...))))
	}
	for _, i := range l.Members {
		rates = append(rates, atMost(rateOf(n.Model.Compartment(i)), n.exposedRate(i, l.Members, exposure)))
	}
	first, last := n.Model.Compartment(l.Members[0]), n.Model.Compartment(l.Members[len(l.Members)-1])
	if notes = append(notes, prose.New("proof.exposed").Showing(rates...)); len(l.Members) == 2 {
		notes = append(notes, prose.New("proof.riccati", prose.Math(dsl.Div(first, last)), prose.Math(exposure), prose.Math(equal(exposure, dsl.Int(1)))))
	}
	return append(notes, prose.New("proof.fallsOnAverage", prose.Math(dsl.Call("log", last)), prose.Math(n.emptied(l.Members)...)))
}
