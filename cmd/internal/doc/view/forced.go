package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/floats"
)

// Forced shows the diagram of a periodic model in words: its special points, its branches, and where solutions go.
func Forced(d *branch.Forced) []doc.Block {
	varied := rangeSymbol(d.Range.Varied)
	opening := []prose.Note{prose.New("forced.range", prose.Math(varied), numberPart(d.Range.Low), numberPart(d.Range.High))}
	if len(d.Points) == 0 {
		opening = append(opening, prose.New("branch.no-points"))
	}
	blocks := []doc.Block{doc.Say(opening...)}
	for _, p := range d.Points {
		key := "forced." + string(p.Type)
		why := prose.New(key+".why", prose.Count(p.Turns), prose.Count(2*p.Turns))
		if p.Kind == symbolic.DiseaseFree {
			if key, why = "forced.threshold", prose.New("forced.falling"); p.Rising {
				why = prose.New("forced.rising")
			}
		}
		blocks = append(blocks, doc.Paragraph{Lead: prose.New(key, prose.Math(doc.Equal(varied, doc.Number(p.Value)))), Notes: []prose.Note{why}})
	}
	for _, table := range []doc.Table{forcedBranches(d), orbitTable(d)} {
		if table.Rows != nil {
			blocks = append(blocks, table)
		}
	}
	return append(blocks, doc.Say(prose.New("forced.method", prose.Count(len(d.Orbits)), prose.Math(varied))))
}

// forcedBranches has a row for each stretch with one stability and one direction.
func forcedBranches(d *branch.Forced) doc.Table {
	table := doc.Table{Caption: prose.New("forced.branches"), Header: []prose.Note{
		prose.New("forced.repeats"), prose.New("branch.from"), prose.New("branch.to"), prose.New("branch.stability"),
	}}
	value := func(s branch.ForcedSample) prose.Note {
		if d.Range.Low == 0 && s.Value < 2e-9*d.Range.High {
			return doc.Math(dsl.Int(0))
		}
		return doc.Math(doc.Rounded(s.Value, 5))
	}
	for _, b := range d.Branches {
		name, from := doc.Math(dsl.Int(int64(b.Turns))), 0
		for i := 1; i < len(b.Samples); i++ {
			first, here := b.Samples[from], b.Samples[i]
			turns := slices.ContainsFunc(d.Points, func(p branch.ForcedPoint) bool { return p.Type == branch.Fold && p.Value == here.Value })
			if i+1 == len(b.Samples) || here.Stability != first.Stability || turns {
				table.Rows = append(table.Rows, []prose.Note{name, value(first), value(here), prose.New("branch." + string(first.Stability))})
				name, from = doc.Words(""), i
			}
		}
	}
	return table
}

// orbitTable has a row for each run of values at which solutions do the same.
func orbitTable(d *branch.Forced) doc.Table {
	table := doc.Table{Caption: prose.New("forced.orbits"), Header: []prose.Note{
		prose.New("periodic.long-run"), prose.New("branch.from"), prose.New("branch.to"), prose.New("forced.exponent"),
	}}
	name := func(o branch.Orbit) prose.Note {
		if o.Solution != nil {
			return prose.New("forced.does.periodic", prose.Count(o.Solution.Turns))
		}
		return prose.New("forced.does." + behaviour(o.LongRun))
	}
	for rest := d.Orbits; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(o branch.Orbit) bool { return name(o).Error() != name(rest[0]).Error() })
		if n < 0 {
			n = len(rest)
		}
		largest := slices.Max(lists.Map(rest[:n], func(o branch.Orbit) float64 { return o.Exponent }))
		table.Rows = append(table.Rows, []prose.Note{
			name(rest[0]), doc.Math(doc.Rounded(rest[0].Value, 4)), doc.Math(doc.Rounded(rest[n-1].Value, 4)), doc.Math(doc.Rounded(largest, 2)),
		})
		rest = rest[n:]
	}
	return table
}

// ForcedData is the JSON of the diagram of a periodic model.
type ForcedData struct {
	Varied   string             `json:"varied"`
	Range    [2]float64         `json:"range"`
	Points   []forcedPointData  `json:"points"`
	Branches []forcedBranchData `json:"periodic_branches"`
	Orbits   []orbitData        `json:"orbit_diagram"`
}

type forcedPointData struct {
	Type    branch.Type      `json:"type"`
	Value   float64          `json:"value"`
	Kind    symbolic.Kind    `json:"kind"`
	Periods int              `json:"periods"`
	States  Object[[]Number] `json:"states"`
}

type forcedBranchData struct {
	Periods int                `json:"periods"`
	Samples []forcedSampleData `json:"samples"`
}

type forcedSampleData struct {
	Value     float64           `json:"value"`
	States    Object[[]Number]  `json:"states"`
	Stability numeric.Stability `json:"stability"`
}

type orbitData struct {
	Value float64 `json:"value"`
	longRunJSON
}

// ForcedJSON holds every computed point of a diagram.
func ForcedJSON(d *branch.Forced) ForcedData {
	return ForcedData{
		Varied: d.Range.Varied.Name, Range: [2]float64{d.Range.Low, d.Range.High},
		Points: lists.Map(d.Points, func(p branch.ForcedPoint) forcedPointData {
			return forcedPointData{p.Type, p.Value, p.Kind, p.Turns, courses(d.Model, p.States)}
		}),
		Branches: lists.Map(d.Branches, func(b branch.ForcedBranch) forcedBranchData {
			return forcedBranchData{b.Turns, lists.Map(b.Samples, func(s branch.ForcedSample) forcedSampleData {
				return forcedSampleData{s.Value, courses(d.Model, s.States), s.Stability}
			})}
		}),
		Orbits: lists.Map(d.Orbits, func(o branch.Orbit) orbitData { return orbitData{o.Value, longRunData(d.Model, o.LongRun)} }),
	}
}

// ForcedFigure draws the orbit diagram with the branches on it, over the Lyapunov exponent.
func ForcedFigure(d *branch.Forced, axes BranchAxes) figure.Orbits {
	names, shown := typeset.For(d.Model), shownCompartments(&branch.Diagram{Model: d.Model, Infected: d.Infected}, axes.Shown)
	height := func(state []float64) float64 {
		return floats.Sum(lists.Map(shown, func(i int) float64 { return state[i] }))
	}
	var drawn figure.Orbits
	drawn.X = figure.Axis{Label: canvas.Formula(names, rangeSymbol(d.Range.Varied)), Log: d.Range.Log}
	label := prose.New("forced.strobe", prose.Math(cmp.Or(axes.Shown, d.Model.Compartment(shown[0]))))
	if len(shown) > 1 && axes.Shown == nil {
		label = prose.New("branch.infected")
	}
	drawn.Y.Label, drawn.Range = canvas.Sentence(names, label, axes.Language), [2]float64{d.Range.Low, d.Range.High}
	least, most := math.Inf(1), 0.0 // of the solutions that have settled
	for _, o := range d.Orbits {
		for _, state := range o.States {
			if o.Solution != nil || o.Chaotic {
				least, most = min(least, height(state)), max(most, height(state))
			}
			drawn.Dots.X, drawn.Dots.Y = append(drawn.Dots.X, o.Value), append(drawn.Dots.Y, height(state))
		}
		drawn.Exponent.X, drawn.Exponent.Y = append(drawn.Exponent.X, o.Value), append(drawn.Exponent.Y, o.Exponent)
	}
	drawn.Y.Log = most > 1000*least
	for _, b := range d.Branches {
		for turn := range b.Turns {
			drawn.Branches = append(drawn.Branches, figure.Branch{
				X:         lists.Map(b.Samples, func(s branch.ForcedSample) float64 { return s.Value }),
				Y:         lists.Map(b.Samples, func(s branch.ForcedSample) float64 { return height(s.States[turn]) }),
				Stability: lists.Map(b.Samples, func(s branch.ForcedSample) string { return string(s.Stability) }),
			})
		}
	}
	for _, p := range d.Points {
		drawn.Points = append(drawn.Points, figure.SpecialPoint{Kind: string(p.Type), X: p.Value, Y: slices.Max(lists.Map(p.States, height))})
	}
	return drawn
}
