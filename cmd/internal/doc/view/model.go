package view

import (
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// mostRows is the longest list of compartments or parameters that is shown whole.
const mostRows = 40

// Equations is the system, in index form if it has one, and its conserved totals.
func Equations(a *numeric.Analysis) []doc.Block {
	m := a.Model
	var blocks []doc.Block
	var equations []*dsl.Expr
	if KeepsIndices(m) {
		for _, equation := range m.Written.Equations {
			equations = append(equations, doc.Equal(dsl.Node(dsl.OpRate, equation.Target), equation.Rate))
		}
		blocks = append(blocks, doc.Say(prose.New("view.equations.indexed", prose.Count(len(m.Compartments)))), doc.Labelled("system", equations...))
		if len(m.Written.Lets) > 0 {
			blocks = append(blocks, doc.Say(prose.New("doc.where")), doc.Show(lists.Map(m.Written.Lets, doc.Define)...))
		}
		blocks = append(blocks, doc.Say(lists.Map(m.Indices, indexNote)...))
	} else {
		for i, rate := range equationsOf(a) {
			equations = append(equations, doc.Equal(dsl.Node(dsl.OpRate, m.Compartment(i)), rate))
		}
		blocks = append(blocks, doc.Say(prose.New("view.equations")), doc.Labelled("system", equations...))
	}
	return append(blocks, conservedTotals(a)...)
}

// KeepsIndices reports whether a model is too large to be read with its groups written out.
func KeepsIndices(m *dsl.Model) bool { return m.Written != nil && len(m.Compartments) > 6 }

func equationsOf(a *numeric.Analysis) []*dsl.Expr {
	if a.Equations == nil {
		return a.Model.Rates()
	}
	return a.Equations
}

func indexNote(index dsl.Index) prose.Note {
	labels := lists.Map(index.Labels, index.Title)
	if len(labels) > 8 {
		labels = []string{labels[0], labels[1], "…", labels[len(labels)-1]}
	}
	return prose.New("view.index", prose.Text(index.Name), prose.Text(strings.Join(labels, ", ")))
}

func conservedTotals(a *numeric.Analysis) []doc.Block {
	const mostShown = 6
	if len(a.Conserved) == 0 {
		return nil
	}
	if len(a.Conserved) > mostShown {
		return []doc.Block{doc.Say(prose.New("view.conserved.many", prose.Count(len(a.Conserved))))}
	}
	var totals []*dsl.Expr
	for _, c := range a.Conserved {
		if c.Value.Op == dsl.OpNamed {
			totals = append(totals, doc.Equal(doc.Equal(c.Value, c.Sum), c.Value.Args[0]))
		} else {
			totals = append(totals, doc.Equal(c.Sum, c.Value))
		}
	}
	return []doc.Block{doc.Say(prose.New("view.conserved").Showing(totals...))}
}
