package topic

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

var simulationTopic = Topic{Name: "simulation", Title: "report.simulation", Section: analysed(simulations), Route: "trajectory", Panels: trajectoryPanel}

// mostWatched is the most curves that the text reads off a figure.
const mostWatched = 3

func (s *Study) trajectories(options portray.Options) (drawn portray.Paths, remarks []prose.Note, err error) {
	options.Language, options.Warn = s.Language, func(note prose.Note) {
		remarks = prose.Added(remarks, note)
	}
	drawn, err = portray.Trajectories(s.ctx, s.Model, options)
	return drawn, remarks, err
}

func simulations(s *Study, a *numeric.Analysis) []doc.Block {
	if slices.ContainsFunc(s.Model.Values(), math.IsNaN) {
		return []doc.Block{doc.Say(prose.New("report.unsimulated"))}
	}
	drawn, remarks, err := s.trajectories(portray.Options{Until: s.Until})
	if err != nil {
		return s.unanswered(err)
	}
	s.warn(remarks...)
	watched := watchedOf(a, drawn.Shown)
	reading := append([]prose.Note{prose.New("report.course", doc.Ref("simulation"))}, view.Course(s.Model, drawn.Runs[0], drawn.Shown, watched)...)
	blocks := append([]doc.Block{doc.Say(append(reading, remarks...)...)}, s.figure("simulation", prose.New("report.caption.simulation"), drawn.Lines)...)
	if portray.IsUnsettled(drawn.Runs[0]) {
		blocks = append(blocks, s.longRun(a, drawn, watched)...)
	}
	blocks = append(blocks, s.byGroup(drawn, drawn.Shown[watched[0]])...)
	if scheme, scenarios := s.working(a).RungeKutta(), s.scenarios(drawn, watched); scheme != nil || scenarios != nil {
		blocks = slices.Concat(scheme, []doc.Block{doc.Subsection(prose.New("view.section.numbers"))}, blocks, scenarios)
	}
	return blocks
}

// watchedOf are the shown quantities that hold the infected.
func watchedOf(a *numeric.Analysis, shown []*dsl.Expr) (watched []int) {
	for q, quantity := range shown {
		if shown[q].Name != "" && !shown[q].Accrues() && (len(a.Infected) == 0 || slices.Contains(a.Infected, portray.FirstCompartment(quantity).Index)) {
			watched = append(watched, q)
		}
	}
	if watched == nil {
		return []int{0}
	}
	// The class called I matters most to a reader, and the exposed least.
	rank := func(q int) int { return map[byte]int{'I': -2, 'H': -1, 'E': 1}[strings.ToUpper(shown[q].Name)[0]] }
	slices.SortStableFunc(watched, func(p, q int) int { return rank(p) - rank(q) })
	return watched[:min(len(watched), mostWatched)]
}

// byGroup parts a total into its groups, if they are few enough to tell apart.
func (s *Study) byGroup(whole portray.Paths, total *dsl.Expr) []doc.Block {
	const mostGroups = 8
	if total.Op != dsl.OpNamed || s.Model.Lookup(total.Name) != nil || s.Model.Total(total.Name) == nil {
		return nil
	}
	groups := total.Args[0].Summands()
	if len(groups) > mostGroups {
		return nil
	}
	drawn, _, err := s.trajectories(portray.Options{Until: whole.Until, Show: groups, Layout: figure.Together, NoEquilibria: true})
	if err != nil {
		return s.unanswered(err)
	}
	run, name := drawn.Runs[0], prose.Math(dsl.Symbol(total.Name))
	highest := slices.MaxFunc(lists.UpTo(len(groups)), func(p, q int) int { return cmp.Compare(slices.Max(run.Y[p]), slices.Max(run.Y[q])) })
	reading := doc.Say(prose.New("report.groups", doc.Ref("groups"), name))
	if peak := view.Course(s.Model, run, groups, []int{highest})[0]; peak.Key == "report.course.peak" {
		reading.Notes = append(reading.Notes, prose.New("report.groups.peak", peak.Args...))
	}
	return append([]doc.Block{reading}, s.figure("groups", prose.New("report.caption.groups", name), drawn.Lines)...)
}

// longRun goes on for as long as the slowest eigenvalue of a stable equilibrium asks.
func (s *Study) longRun(a *numeric.Analysis, short portray.Paths, watched []int) []doc.Block {
	const lifetimes = 4
	until := 0.0
	for _, e := range a.Equilibria {
		if e.Stability == numeric.Stable && len(e.Eigenvalues) > 0 {
			until = max(until, portray.RoundUp(-lifetimes/real(e.Eigenvalues[0])))
		}
	}
	if !(until > short.Until) {
		return nil
	}
	drawn, remarks, err := s.trajectories(portray.Options{Until: until, Show: short.Shown})
	if err != nil || remarks != nil {
		return nil // the first figure says that it has not settled
	}
	course := view.Course(s.Model, drawn.Runs[0], drawn.Shown, watched)
	reading := doc.Say(prose.New("report.course.long", doc.Ref("long-run")), course[len(course)-1])
	return append([]doc.Block{reading}, s.figure("long-run", prose.New("report.caption.long-run"), drawn.Lines)...)
}

// scenarios gives each one's verdict, and then lays them over one another.
func (s *Study) scenarios(own portray.Paths, watched []int) []doc.Block {
	const mostOverlaid = 7
	if s.Scenarios == nil {
		return nil
	}
	blocks := []doc.Block{doc.Subsection(prose.New("report.scenarios"))}
	for _, m := range s.Scenarios {
		blocks = append(blocks, s.scenarioVerdict(m)...)
	}
	var shown []*dsl.Expr
	for _, q := range watched {
		shown = append(shown, own.Shown[q])
	}
	feeding := dsl.Indices(dsl.OpCompartment, s.Model.Rates()...)
	var counts []int // of cases or of deaths, which say how the scenarios end
	for _, quantity := range own.Shown {
		if c := portray.FirstCompartment(quantity); len(shown) < mostWatched+1 && c.Op == dsl.OpCompartment && quantity.Name != "" && !slices.Contains(shown, quantity) && !slices.Contains(feeding, c.Index) {
			counts, shown = append(counts, len(shown)), append(shown, quantity)
		}
	}
	for others := range slices.Chunk(s.Scenarios, mostOverlaid) {
		drawn, remarks, err := s.trajectories(portray.Options{Until: s.Until, Others: others, Show: shown, NoEquilibria: true})
		if err != nil {
			return append(blocks, s.unanswered(err)...)
		}
		s.warn(remarks...)
		names, label := []prose.Note{prose.New("figure.baseline")}, "scenario-"+others[0].Scenario
		for _, m := range others {
			names = append(names, doc.Words(m.Scenario))
		}
		table := view.Comparison(s.Model, drawn.Runs, names, shown, counts)
		table.Label = "peaks-" + label
		reading := prose.New("report.overlay", doc.Ref(label), doc.Ref(table.Label), prose.Math(dsl.Symbol(shown[0].Name)))
		blocks = slices.Concat(blocks, []doc.Block{doc.Say(append([]prose.Note{reading}, remarks...)...), table},
			s.figure(label, prose.New("report.caption.scenarios"), drawn.Lines))
	}
	return blocks
}

// scenarioVerdict is one paragraph: what the scenario sets, its R0, and its equilibria.
func (s *Study) scenarioVerdict(m *dsl.Model) []doc.Block {
	verdict := doc.Paragraph{Lead: prose.New("report.scenario", prose.Text(m.Scenario))}
	if changes := s.changes(m); changes != nil {
		verdict.Notes = []prose.Note{prose.New("report.changes", prose.Math(changes...))}
	}
	numbers, err := numeric.Solve(s.ctx, m)
	if err != nil {
		return append([]doc.Block{verdict}, s.unanswered(err)...)
	}
	verdict.Notes = append(verdict.Notes, view.ScenarioVerdict(&numeric.Analysis{Model: m, Numbers: *numbers})...)
	return []doc.Block{verdict}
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
