package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/symbolic"
)

// mostCoordinates is how much of a special point's state is written out.
const mostCoordinates = 8

// Branches shows a bifurcation diagram in words: its special points, branches and stable cycles.
func Branches(d *branch.Diagram) []doc.Block {
	varied := variedSymbol(d)
	opening := []prose.Note{prose.New("branch.range", prose.Math(varied), numberPart(d.Low), numberPart(d.High))}
	if len(d.Points)+len(d.CyclePoints) == 0 {
		opening = append(opening, prose.New("branch.no-points"))
	}
	blocks := []doc.Block{doc.Say(opening...)}
	for _, point := range d.Points {
		blocks = append(blocks, specialPoint(d, point))
	}
	for _, point := range d.CyclePoints {
		blocks = append(blocks, cyclePoint(d, point))
	}
	blocks = append(blocks, branchTable(d))
	for _, family := range d.Cycles {
		blocks = append(blocks, cycleFamily(d, "branch.cycles", family))
	}
	for _, family := range d.UnstableCycles {
		blocks = append(blocks, cycleFamily(d, "branch.unstable-cycles", family))
	}
	if d.Complete {
		return append(blocks, doc.Say(prose.New("branch.complete", prose.Count(d.Starts), prose.Math(varied))))
	}
	return append(blocks, doc.Say(prose.New("branch.incomplete", prose.Count(d.Starts), prose.Math(varied))))
}

func numberPart(x float64) prose.Part { return prose.Math(doc.Number(x)) }

func cycleFamily(d *branch.Diagram, key string, family []branch.Cycle) doc.Paragraph {
	shown := shownCompartments(d, nil)[0]
	if family[0].High[shown] == 0 {
		shown = slices.IndexFunc(family[0].High, func(x float64) bool { return x > 0 })
	}
	span := func(of func(branch.Cycle) float64) (low, high prose.Part) {
		values := lists.Map(family, of)
		return numberPart(slices.Min(values)), numberPart(slices.Max(values))
	}
	from, to := span(func(c branch.Cycle) float64 { return asAsked(d, c.Value) })
	shortest, longest := span(func(c branch.Cycle) float64 { return c.Period })
	trough, _ := span(func(c branch.Cycle) float64 { return c.Low[shown] })
	_, peak := span(func(c branch.Cycle) float64 { return c.High[shown] })
	return doc.Say(prose.New(key,
		prose.Math(variedSymbol(d)), from, to, shortest, longest, prose.Math(d.Model.Compartment(shown)), trough, peak))
}

func cyclePoint(d *branch.Diagram, p branch.CyclePoint) doc.Paragraph {
	key, digits := "branch.cycle."+string(p.Type), 6
	if p.Type == branch.Homoclinic {
		digits = 5 // it is the limit of the cycles
	}
	paragraph := doc.Say(prose.New(key+".why", numberPart(p.Period)))
	paragraph.Lead = prose.New(key, prose.Math(doc.Equal(variedSymbol(d), doc.Rounded(p.Value, digits))))
	if there := coordinates(d.Model, p.Through); there != nil {
		paragraph.Notes = append(paragraph.Notes, prose.New("branch.cycle.through", prose.Math(there...)))
	}
	return paragraph
}

// coordinates writes out the state of a small model, but for what is NaN.
func coordinates(m *dsl.Model, state []float64) (values []*dsl.Expr) {
	for i, x := range state {
		if len(state) <= mostCoordinates && !math.IsNaN(x) {
			values = append(values, doc.Value(m.Compartment(i), x))
		}
	}
	return values
}

func variedSymbol(d *branch.Diagram) *dsl.Expr { return rangeSymbol(d.Varied) }

func rangeSymbol(varied *dsl.Expr) *dsl.Expr {
	if varied.Op == dsl.OpCompartment {
		return dsl.Symbol(varied.Name + "(0)")
	}
	return varied
}

func specialPoint(d *branch.Diagram, p branch.Point) doc.Paragraph {
	paragraph := doc.Paragraph{Lead: prose.New("branch."+string(p.Type), prose.Math(doc.Equal(variedSymbol(d), doc.Rounded(p.Value, 9))))}
	switch {
	case p.Type == branch.Fold:
		paragraph.Notes = []prose.Note{prose.New("branch.meet")}
	case p.Direction != "":
		paragraph.Notes = []prose.Note{prose.New("branch."+string(p.Direction), prose.Math(doc.Rounded(p.Lyapunov, 4)), prose.Math(doc.Number(p.Period)))}
	}
	var there []*dsl.Expr
	if r0 := dsl.Symbol("R0"); math.Abs(p.R0-1) < 1e-9 {
		there = append(there, doc.Equal(r0, dsl.Int(1)))
	} else if !math.IsNaN(p.R0) {
		there = append(there, doc.Value(r0, p.R0))
	}
	if there = append(there, coordinates(d.Model, p.State)...); there != nil {
		paragraph.Notes = append(paragraph.Notes, prose.New("branch.state", prose.Math(there...)))
	}
	return paragraph
}

// branchTable has a row for each stretch with one stability and one direction.
func branchTable(d *branch.Diagram) doc.Table {
	table := doc.Table{Caption: prose.New("view.caption.branches"), Header: []prose.Note{prose.New("branch.branch"), prose.New("branch.from"), prose.New("branch.to"), prose.New("branch.stability")}}
	for _, b := range d.Branches {
		name, from := branchName(d, b), 0
		for i := 1; i < len(b.Samples); i++ {
			first, here := b.Samples[from], b.Samples[i]
			turns := slices.ContainsFunc(d.Points, func(p branch.Point) bool { return p.Type == branch.Fold && p.Value == here.Value })
			if i+1 < len(b.Samples) && here.Stability == first.Stability && !turns {
				continue
			}
			if math.Abs(here.Value-first.Value) < 1e-7*math.Abs(here.Value) && len(b.Samples) > 2 {
				from = i // the hop round a corner
				continue
			}
			table.Rows = append(table.Rows, []prose.Note{name,
				doc.Math(doc.Number(asAsked(d, first.Value))), doc.Math(doc.Number(asAsked(d, here.Value))), prose.New("branch." + string(first.Stability))})
			name, from = doc.Words(""), i
		}
	}
	return table
}

// asAsked shows as 0 the tiny value that stands in for it.
func asAsked(d *branch.Diagram, value float64) float64 {
	if d.Low == 0 && value <= d.Least {
		return 0
	}
	return value
}

// branchName says what a branch lacks that another of its kind has.
func branchName(d *branch.Diagram, b branch.Branch) prose.Note {
	var absent []*dsl.Expr
	for i := range d.Model.Compartments {
		if !slices.Contains(b.Present, i) && slices.ContainsFunc(d.Branches, func(other branch.Branch) bool {
			return other.Kind == b.Kind && slices.Contains(other.Present, i)
		}) {
			absent = append(absent, d.Model.Compartment(i))
		}
	}
	if absent == nil || b.Kind == symbolic.Extinction {
		return prose.New("branch." + string(b.Kind))
	}
	return prose.New("branch."+string(b.Kind)+"-without", prose.Math(absent...))
}
