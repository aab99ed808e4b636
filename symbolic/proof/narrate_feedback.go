package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() { narrates((*narrator).feedback) }

func (n *narrator) feedback(a check.Feedback, lemma check.Ground) []Step {
	z, change, response := n.eigenvalue(), n.FreeName("u", "f", "h"), n.FreeName("A", "G", "H", "Q")
	vector := n.FreeName("v", "w", "y", "xi")
	var deviations, incidences, responses, names []*dsl.Expr
	for _, i := range n.Kept() {
		deviations = append(deviations, dsl.Call(vector, n.Model.Compartment(i)))
	}
	var found [][]poly.Frac
	n.Ring.Try(10*writeWork, func() { found = a.Responses(n.Problem) })
	for k, loop := range a.Loops {
		incidences = append(incidences, equal(dsl.Symbol(numbered(change, k+1)), dsl.Add(n.combination(loop.Direct, deviations), n.combination(loop.Back, deviations))))
		names = append(names, dsl.Call(numbered(response, k+1), z))
		if found != nil && found[k][k].Len() <= arrangedTerms {
			if value := renamed(n.write(found[k][k]), n.Space.Variables[n.X].Expr.Name, z); isShort(value) {
				responses = append(responses, equal(names[k], value))
			}
		}
	}
	notes := []prose.Note{
		prose.New("proof.incidences", prose.Math(z), prose.Math(dsl.Symbol(vector))).Showing(incidences...),
		prose.New("proof.loop", prose.Math(z), prose.Math(dsl.Add(dsl.Int(1), names[0])), prose.Math(incidences[0].Args[0])),
	}
	if responses != nil {
		notes = append(notes, prose.New("proof.responses").Showing(responses...))
	}
	reason := []prose.Note{prose.New("proof.positiveReal", prose.Math(names...)), prose.New("proof.beyondOne")}
	if a.Lags != nil {
		var lags []*dsl.Expr
		for k, lag := range a.Lags {
			lags = append(lags, dsl.Add(dsl.Int(1), dsl.Div(z, n.write(lag))))
			names[k] = dsl.Mul(lags[k], names[k])
		}
		reason = []prose.Note{prose.New("proof.lags", prose.Math(lags...)), prose.New("proof.positiveReal", prose.Math(names...)), prose.New("proof.beyondOne")}
	}
	notes = slices.Concat(notes, reason, n.signs(lemma.Obligations, check.Main))
	return paragraph("feedback", append(notes, prose.New("proof.krasnoselskii"))...)
}
