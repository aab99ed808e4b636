package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// equilibriumGroup is a general form, and the equilibria that it gives at the model's numbers.
type equilibriumGroup struct {
	kind    symbolic.Kind
	form    *numeric.Form // nil for equilibria known only as numbers
	members []int         // into Analysis.Equilibria
}

func equilibriumGroups(a *numeric.Analysis) []equilibriumGroup {
	var groups []equilibriumGroup
	for i := range a.Forms {
		groups = append(groups, equilibriumGroup{kind: a.Forms[i].Kind, form: &a.Forms[i]})
	}
	for i, e := range a.Equilibria {
		at := slices.IndexFunc(groups, func(g equilibriumGroup) bool { return g.form == e.Form && (e.Form != nil || g.kind == e.Kind) })
		if at < 0 {
			at, groups = len(groups), append(groups, equilibriumGroup{kind: e.Kind, form: e.Form})
		}
		groups[at].members = append(groups[at].members, i)
	}
	return groups
}

// kindKey is a kind's part of a sentence's key. While nothing is known to be infected, no kind means anything.
func kindKey(a *numeric.Analysis, kind symbolic.Kind) string {
	if len(a.Infected)+len(infectedOf(a)) == 0 {
		return "plain"
	}
	return string(kind)
}

// heading tells a group from others of its kind by its empty compartments.
func (g equilibriumGroup) heading(a *numeric.Analysis, all []equilibriumGroup) doc.Heading {
	key := "view.kind." + kindKey(a, g.kind)
	if g.form == nil {
		return doc.Subsection(prose.New(key))
	}
	if g.elder(all) != nil {
		return doc.Subsection(prose.New(key + ".another"))
	}
	empty := slices.DeleteFunc(slices.Clone(g.form.Zero), func(i int) bool {
		return !slices.ContainsFunc(all, func(other equilibriumGroup) bool {
			return other.kind == g.kind && other.form != nil && !slices.Contains(other.form.Zero, i)
		})
	})
	if len(empty) == 0 {
		return doc.Subsection(prose.New(key))
	}
	return doc.Subsection(prose.New(key+".without", abridged(compartmentsAt(a.Model, empty))))
}

// elder is the first form with the same empty compartments as this one, if that is not this one.
func (g equilibriumGroup) elder(all []equilibriumGroup) *numeric.Form {
	for _, other := range all {
		if g.form == nil || other.form == g.form {
			break
		}
		if other.form != nil && slices.Equal(other.form.Zero, g.form.Zero) {
			return other.form
		}
	}
	return nil
}

// isStoodInForBy reports whether another form gives an equilibrium with the same empty compartments.
func (g equilibriumGroup) isStoodInForBy(other equilibriumGroup) bool {
	return len(other.members) > 0 && other.form != nil && slices.Equal(other.form.Zero, g.form.Zero)
}

func (g equilibriumGroup) labels(a *numeric.Analysis) prose.Part {
	return prose.Math(lists.Map(g.members, func(i int) *dsl.Expr { return PointLabel(a, i) })...)
}

// Equilibria is each equilibrium in general, and then all at the model's numbers.
func Equilibria(a *numeric.Analysis) []doc.Block {
	var blocks []doc.Block
	groups := equilibriumGroups(a)
	eval := dsl.Point{Parameters: a.Model.Values()}.Evaluator()
	fails := func(condition *dsl.Expr) bool {
		return eval(condition) == 0 && !slices.ContainsFunc(condition.Args, func(side *dsl.Expr) bool { return math.IsNaN(eval(side)) })
	}
	for _, group := range groups {
		if group.form == nil {
			continue
		}
		blocks = append(append(blocks, group.heading(a, groups)), closedFormBlocks(a, group.form.ClosedForm)...)
		switch {
		case len(group.members) > 0:
			blocks = append(blocks, doc.Say(prose.New("view.form.gives", group.labels(a))))
		case group.form.Family:
			blocks = append(blocks, doc.Say(prose.New("view.form.family")))
		case len(a.Equilibria) == 0 && !a.Complete: // there are no numbers
		case slices.ContainsFunc(groups, group.isStoodInForBy):
			blocks = append(blocks, doc.Say(prose.New("view.form.other")))
		case slices.ContainsFunc(groups, func(g equilibriumGroup) bool { return g.form == nil && g.kind == group.kind }) &&
			!slices.ContainsFunc(group.form.Conditions, fails):
			blocks = append(blocks, doc.Say(prose.New("view.form.breaks")))
		case a.Complete || slices.ContainsFunc(group.form.Conditions, fails):
			blocks = append(blocks, doc.Say(prose.New("view.form.absent")))
		}
		blocks = append(blocks, foldFormulas(a.Model, group.form.Fold)...)
	}
	if len(blocks) > 0 && !a.FormsComplete {
		blocks = append([]doc.Block{doc.Say(prose.New("view.forms.incomplete"))}, blocks...)
	}
	if len(a.Equilibria) == 0 {
		return append(blocks, EquilibriumVerdicts(a)...)
	}
	if len(blocks) > 0 {
		blocks = append(blocks, doc.Subsection(prose.New("view.section.numbers")))
	}
	return append(blocks, EquilibriumTable(a)...)
}

// point is the compartments and their levels as two tuples, without the tallies.
func point(a *numeric.Analysis, levels []*dsl.Expr) []*dsl.Expr {
	var names, kept []*dsl.Expr
	for c, level := range levels {
		if !slices.Contains(a.Tallies, c) {
			names, kept = append(names, a.Model.Compartment(c)), append(kept, level)
		}
	}
	return []*dsl.Expr{tupleOf(names), tupleOf(kept)}
}

func closedFormBlocks(a *numeric.Analysis, form symbolic.ClosedForm) []doc.Block {
	var blocks []doc.Block
	if r := form.Reduction; r != nil {
		solved := doc.Equal(dsl.Polynomial(r.Unknown, r.Coefficients), dsl.Int(0))
		lead := prose.New("view.form.root", prose.Math(r.Unknown))
		if r.Meaning != nil && r.Meaning.Op != dsl.OpCompartment {
			lead = prose.New("view.form.root", prose.Math(dsl.Named(r.Unknown.Name, AtEquilibrium(r.Meaning, starsOf(r.Unknown.Name)))))
		}
		blocks = append(blocks, doc.Say(lead.Showing(solved)))
	}
	var coordinates []*dsl.Expr
	if form.State != nil {
		for _, named := range dsl.Definitions(form.State...) {
			if slices.ContainsFunc(form.State, func(e *dsl.Expr) bool { return e.Op == dsl.OpNamed && e.Name == named.Name }) {
				coordinates = append(coordinates, doc.Define(named))
			}
		}
		point := prose.Math(dsl.Node(dsl.OpEqual, point(a, form.State)...))
		state := prose.New("view.form.state", point)
		if len(coordinates) > 0 {
			state = prose.New("view.form.state.with", point).Showing(coordinates...)
		}
		blocks = append(blocks, doc.Say(state))
	} else if form.Reduction != nil {
		for i, coordinate := range form.Reduction.State {
			if coordinate.Op == dsl.OpNamed {
				coordinates = append(coordinates, doc.Define(coordinate))
			} else if coordinate.IsInt(0) {
				coordinates = append(coordinates, doc.Equal(a.Model.Compartment(i), coordinate))
			}
		}
		blocks = append(blocks, doc.Say(prose.New("view.form.rest").Showing(coordinates...)))
	}
	switch conditions := form.Conditions; {
	case len(conditions) == 1 && conditions[0].Op == dsl.OpOr:
		either, or := conditions[0].Args[0].Operands(dsl.OpAnd), conditions[0].Args[1].Operands(dsl.OpAnd)
		blocks = append(blocks, doc.Say(sayConditions("view.form.exists", either), sayConditions("view.form.also", or)))
	case len(conditions) > 0:
		blocks = append(blocks, doc.Say(sayConditions("view.form.exists", conditions)))
	}
	return blocks
}

// sayConditions puts short conditions in the sentence, and displays others after it.
func sayConditions(key string, conditions []*dsl.Expr) prose.Note {
	const longestInline = 45
	if len(doc.Math(conditions...).Error()) <= longestInline {
		return prose.New(key, prose.Math(conditions...))
	}
	return prose.New(key + ".shown").Showing(conditions...)
}

// EquilibriumTable has a column for each equilibrium at the model's numbers.
func EquilibriumTable(a *numeric.Analysis) []doc.Block {
	m := a.Model
	names, rowOf := tableRows(m, a.Tallies)
	table := doc.Table{Caption: prose.New("view.caption.equilibria"), Header: []prose.Note{{}}}
	for _, name := range names {
		table.Rows = append(table.Rows, []prose.Note{doc.Math(dsl.Symbol(name))})
	}
	table.Rows = append(table.Rows, []prose.Note{{}})
	notes := []prose.Note{prose.New("view.table." + completenessKey(a))}
	if len(names) < len(m.Compartments)-len(a.Tallies) {
		notes = append(notes, prose.New("view.table.totals"))
	}
	for i, e := range a.Equilibria {
		table.Header = append(table.Header, prose.New("view.column."+kindKey(a, e.Kind), prose.Math(PointLabel(a, i))))
		levels := make([]float64, len(names))
		for j, level := range e.State {
			if rowOf[j] >= 0 {
				levels[rowOf[j]] += level
			}
		}
		for j, level := range levels {
			table.Rows[j] = append(table.Rows[j], doc.Math(doc.Number(level)))
		}
		table.Rows[len(names)] = append(table.Rows[len(names)], prose.New("view.word."+stabilityKey(e)))
		if e.Family {
			notes = append(notes, prose.New("view.family", prose.Math(PointLabel(a, i))))
		}
	}
	return []doc.Block{doc.Say(notes...), table}
}

// tableRows gives each compartment but the tallies a row, which in a large model its family shares.
func tableRows(m *dsl.Model, tallies []int) (names []string, rowOf []int) {
	for i, c := range m.Compartments {
		if _, isTally := slices.BinarySearch(tallies, i); isTally {
			rowOf = append(rowOf, -1)
			continue
		}
		name := c.Name
		if len(m.Compartments) > mostRows {
			name, _ = dsl.SplitElement(name)
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		rowOf = append(rowOf, slices.Index(names, name))
	}
	return names, rowOf
}
