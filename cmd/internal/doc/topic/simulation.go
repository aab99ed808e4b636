package topic

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

var simulationTopic = Topic{Name: "simulation", Title: "report.simulation", Section: simulations, Route: "trajectory", Panels: trajectoryPanel}

func (s *Study) trajectories(m *dsl.Model) (lines figure.Lines, remarks []prose.Note, err error) {
	lines, err = portray.Trajectories(s.ctx, m, portray.Options{
		Language: s.Language, Until: s.Until, Warn: func(note prose.Note) { remarks = append(remarks, note) },
	})
	return lines, remarks, err
}

func trajectoryPanel(s *Study) (Panels, error) {
	lines, remarks, err := s.trajectories(s.Model)
	if err != nil {
		return nil, err
	}
	svg, err := figure.Render(lines, figure.Options{Title: "The compartments through time", Width: s.Width})
	return Panels{"trajectory": {doc.Figure{SVG: svg}, doc.Say(remarks...)}}, err
}

func simulations(s *Study) []doc.Block {
	blocks := s.simulation("simulation", s.Model)
	for _, scenario := range s.Scenarios {
		blocks = append(blocks, doc.Subsection(prose.New("report.scenario", prose.Text(scenario.Scenario))))
		blocks = append(blocks, s.simulation("scenario-"+scenario.Scenario, scenario)...)
	}
	if len(s.Scenarios) > 0 {
		blocks = slices.Insert(blocks, 0, doc.Block(doc.Subsection(prose.New("view.section.numbers"))))
	}
	return blocks
}

// changes are the values in which a scenario differs from the report's own.
func (s *Study) changes(scenario *dsl.Model) (changes []*dsl.Expr) {
	compare := func(before, after []float64, name func(int) *dsl.Expr) {
		for i, value := range after {
			if value != before[i] && !math.IsNaN(value) {
				changes = append(changes, doc.Equal(name(i), doc.Rounded(value, 10)))
			}
		}
	}
	compare(s.Model.Values(), scenario.Values(), scenario.Parameter)
	compare(s.Model.InitialState(), scenario.InitialState(), func(i int) *dsl.Expr {
		return dsl.Call(scenario.Compartments[i].Name, dsl.Int(0))
	})
	return changes
}

// simulation keeps a scenario's values and R0 in one paragraph, which a page break cannot part from its figure.
func (s *Study) simulation(name string, m *dsl.Model) []doc.Block {
	if slices.ContainsFunc(m.Values(), math.IsNaN) {
		return []doc.Block{doc.Say(prose.New("report.unsimulated"))}
	}
	numbers, err := numeric.Solve(s.ctx, m)
	if err != nil {
		return s.unanswered(err)
	}
	solved := &numeric.Analysis{Model: m, Numbers: *numbers}
	threshold, equilibria := view.ThresholdVerdict(solved), view.EquilibriumVerdicts(solved)
	if m != s.Model {
		sayOfScenario(threshold)
		sayOfScenario(equilibria)
	}
	var opening doc.Paragraph
	if threshold != nil {
		opening, _ = threshold[0].(doc.Paragraph)
	}
	caption := prose.New("report.caption.simulation")
	if changes := s.changes(m); m != s.Model {
		if caption = prose.New("report.caption.scenario", prose.Text(m.Scenario)); changes != nil {
			opening.Notes = slices.Insert(opening.Notes, 0, prose.New("report.changes", prose.Math(changes...)))
		}
	}
	lines, remarks, err := s.trajectories(m)
	if err != nil {
		return append([]doc.Block{opening}, s.unanswered(err)...)
	}
	s.warn(remarks...)
	return slices.Concat([]doc.Block{opening}, s.figure(name, caption, lines), []doc.Block{doc.Say(remarks...)}, equilibria)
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
