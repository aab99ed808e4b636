package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// counterexampleInWords is for a paper. Of many values, it gives only those that are not the model's own.
func counterexampleInWords(m *dsl.Model, c *numeric.Counterexample, last []float64) doc.Block {
	const mostListed = 8
	given, key := m.Values(), "view.theorem.counterexample.given"
	rounded := lists.Map(given, func(v float64) float64 { return dsl.Round(v, 6) })
	unlike := func(values []float64) (changes []*dsl.Expr) {
		for j, value := range c.Parameters {
			if values == nil || value != values[j] {
				changes = append(changes, doc.Equal(m.Parameter(j), doc.Rounded(value, -1)))
			}
		}
		return changes
	}
	changes := unlike(given)
	if fewer := unlike(rounded); len(fewer) < len(changes) {
		changes, key = fewer, "view.theorem.counterexample.rounded"
	}
	switch {
	case len(given) == 0:
		return doc.Say(c.Evidence...)
	case len(changes) > mostListed/2 && slices.Equal(last, c.Parameters):
		key = "view.theorem.counterexample.again"
	case len(given) <= mostListed || 2*len(changes) > len(given):
		changes, key = unlike(nil), "view.theorem.counterexample"
	case len(changes) > 0:
		key += ".but"
	}
	return doc.Say(slices.Concat([]prose.Note{prose.New(key, prose.Math(changes...))}, c.Evidence)...)
}
