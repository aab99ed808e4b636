package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// Detail says how much of a derivation to show.
type Detail uint8

// The levels of detail.
const (
	Brief Detail = iota
	Full
	Paper // in full, as one of the sections of a report
)

// Title is the model's title or file, with its scenario.
func Title(m *dsl.Model) prose.Note {
	title := m.Title
	if title == "" {
		title = m.File
	}
	if m.Scenario != "" {
		return prose.New("view.title.scenario", prose.Text(title), prose.Text(m.Scenario))
	}
	return doc.Words(title)
}

// Section puts a heading over blocks, unless there are none.
func Section(title prose.Note, blocks ...doc.Block) []doc.Block {
	if len(blocks) == 0 {
		return nil
	}
	return append([]doc.Block{doc.Section(title)}, blocks...)
}

// Analysis is the verdict, and then every part in brief.
func Analysis(a *numeric.Analysis) []doc.Block {
	return slices.Concat(
		Verdict(a),
		Section(prose.New("view.section.model"), slices.Concat(Equations(a), Parameters(a.Model, Brief))...),
		Section(prose.New("view.section.jacobian"), Jacobian(a, Brief)...),
		Section(prose.New("view.section.r0"), Reproduction(a, Brief)...),
		Section(prose.New("periodic.section"), PeriodicSolutions(a)...),
		Section(prose.New("view.section.equilibria"), Equilibria(a)...),
		Section(prose.New("view.section.stability"), Stability(a, Brief)...),
	)
}

// Verdict is what holds at the model's numbers: R0, and the equilibria with their stability.
func Verdict(a *numeric.Analysis) []doc.Block {
	if p := a.Periodic; p != nil && p.LongRun != nil {
		return append(ThresholdVerdict(a), doc.Say(longRun(*p.LongRun)[0]))
	}
	return slices.Concat(ThresholdVerdict(a), EquilibriumVerdicts(a))
}

// ThresholdVerdict says on which side of 1 R0 lies.
func ThresholdVerdict(a *numeric.Analysis) []doc.Block {
	if a.R0 == nil {
		return nil
	}
	r0, one := reproductionSymbol(a.Model), dsl.Int(1)
	value := doc.Value(r0, a.R0.Value)
	if doc.Number(a.R0.Value).IsInt(1) {
		value = dsl.Node(dsl.OpAbout, r0, doc.Rounded(a.R0.Value, -1))
		if a.Periodic != nil {
			value.Args[1] = doc.Rounded(a.R0.Value, 8) // all that integration gives
		}
	}
	verdict := doc.Paragraph{Tone: doc.Caution, Notes: []prose.Note{prose.New("view.r0.at")}}
	switch {
	case a.R0.Side > 0:
		value, verdict.Tone, verdict.Notes[0] = dsl.Node(dsl.OpGreater, value, one), doc.Bad, prose.New("view.r0.above")
	case a.R0.Side < 0:
		value, verdict.Tone, verdict.Notes[0] = dsl.Node(dsl.OpLess, value, one), doc.Good, prose.New("view.r0.below")
		if slices.ContainsFunc(a.Equilibria, func(e numeric.Equilibrium) bool {
			return e.Kind == symbolic.Endemic && e.Stability == numeric.Stable
		}) {
			verdict.Tone, verdict.Notes = doc.Caution, append(verdict.Notes, prose.New("view.r0.bistable"))
		}
	default:
		value = doc.Equal(r0, one)
	}
	verdict.Lead, verdict.Notes = prose.New("view.lead", prose.Math(value)), append(verdict.Notes, timeVerdict(a)...)
	return []doc.Block{verdict}
}

// EquilibriumVerdicts lists the equilibria at the model's numbers, and says whether that is all of them.
func EquilibriumVerdicts(a *numeric.Analysis) []doc.Block {
	if len(a.Equilibria) == 0 {
		if a.Complete {
			return []doc.Block{doc.Say(prose.New("view.equilibria.none"))}
		}
		return nil
	}
	var list doc.List
	for i, e := range a.Equilibria {
		list.Items = append(list.Items, prose.New("view.verdict."+kindKey(a, e.Kind)+"."+stabilityKey(e), prose.Math(PointLabel(a, i))))
	}
	return []doc.Block{doc.Say(prose.New("view.equilibria." + completenessKey(a))), list}
}

func completenessKey(a *numeric.Analysis) string {
	switch {
	case a.Complete:
		return "complete"
	case a.Searched:
		return "searched"
	case slices.ContainsFunc(a.Equilibria, func(e numeric.Equilibrium) bool { return e.Family }):
		return "family"
	}
	return "incomplete"
}

func stabilityKey(e numeric.Equilibrium) string {
	if e.Stability == numeric.Undetermined {
		return "unknown"
	}
	return string(e.Stability)
}
