package report

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

func (w *writer) simulations() []doc.Block {
	blocks := w.simulation("simulation", w.model)
	for _, scenario := range w.Scenarios {
		blocks = append(blocks, doc.Subsection(prose.New("report.scenario", prose.Text(scenario.Scenario))))
		blocks = append(blocks, w.simulation("scenario-"+scenario.Scenario, scenario)...)
	}
	if len(w.Scenarios) > 0 {
		blocks = slices.Insert(blocks, 0, doc.Block(doc.Subsection(prose.New("view.section.numbers"))))
	}
	return blocks
}

// changes are the values in which a scenario differs from the report's own.
func (w *writer) changes(scenario *dsl.Model) (changes []*dsl.Expr) {
	compare := func(before, after []float64, name func(int) *dsl.Expr) {
		for i, value := range after {
			if value != before[i] && !math.IsNaN(value) {
				changes = append(changes, doc.Equal(name(i), doc.Rounded(value, 10)))
			}
		}
	}
	compare(w.model.Values(), scenario.Values(), scenario.Parameter)
	compare(w.model.InitialState(), scenario.InitialState(), func(i int) *dsl.Expr {
		return dsl.Call(scenario.Compartments[i].Name, dsl.Int(0))
	})
	return changes
}

// simulation keeps a scenario's values and R0 in one paragraph, which a page break cannot part from its figure.
func (w *writer) simulation(name string, m *dsl.Model) []doc.Block {
	if slices.ContainsFunc(m.Values(), math.IsNaN) {
		return []doc.Block{doc.Say(prose.New("report.unsimulated"))}
	}
	numbers, err := numeric.Solve(w.ctx, m)
	if err != nil {
		return w.unanswered(err)
	}
	solved := &numeric.Analysis{Model: m, Numbers: *numbers}
	threshold, equilibria := view.ThresholdVerdict(solved), view.EquilibriumVerdicts(solved)
	if m != w.model {
		sayOfScenario(threshold)
		sayOfScenario(equilibria)
	}
	var opening doc.Paragraph
	if threshold != nil {
		opening, _ = threshold[0].(doc.Paragraph)
	}
	caption := prose.New("report.caption.simulation")
	if changes := w.changes(m); m != w.model {
		if caption = prose.New("report.caption.scenario", prose.Text(m.Scenario)); changes != nil {
			opening.Notes = slices.Insert(opening.Notes, 0, prose.New("report.changes", prose.Math(changes...)))
		}
	}
	var remarks []prose.Note
	lines, err := portray.Trajectories(w.ctx, m, portray.Options{
		Language: w.Language, Until: w.Until, Warn: func(note prose.Note) { remarks = append(remarks, note) },
	})
	if err != nil {
		return append([]doc.Block{opening}, w.unanswered(err)...)
	}
	w.warn(remarks...)
	return slices.Concat([]doc.Block{opening}, w.figure(name, caption, lines), []doc.Block{doc.Say(remarks...)}, equilibria)
}

// sayOfScenario rewords a verdict's first sentence, since "the given values" are those of the parameter table.
func sayOfScenario(verdict []doc.Block) {
	if len(verdict) == 0 {
		return
	}
	if paragraph, ok := verdict[0].(doc.Paragraph); ok {
		paragraph.Notes[0].Key = "report.scenario." + strings.TrimPrefix(paragraph.Notes[0].Key, "view.")
	}
}
