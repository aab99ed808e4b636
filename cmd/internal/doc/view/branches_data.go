package view

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/numeric/sweep"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// BranchesData is the JSON of a bifurcation diagram.
type BranchesData struct {
	Varied      string             `json:"varied"`
	Range       [2]float64         `json:"range"`
	Points      []specialPointData `json:"points"`
	Branches    []branchData       `json:"branches"`
	Cycles      [][]cycleData      `json:"stable_cycles"`
	Unstable    [][]cycleData      `json:"unstable_cycles"`
	CyclePoints []cyclePointData   `json:"cycle_points"`
	Complete    bool               `json:"starts_complete"`
}

type specialPointData struct {
	Type      branch.Type       `json:"type"`
	Value     float64           `json:"value"`
	Kind      symbolic.Kind     `json:"kind"`
	State     Object[Number]    `json:"state"`
	R0        Number            `json:"r0"`
	Direction *branch.Direction `json:"direction"`
	Period    Number            `json:"period"`
	Lyapunov  Number            `json:"lyapunov"`
}

type branchData struct {
	Kind    symbolic.Kind      `json:"kind"`
	Samples []branchSampleData `json:"samples"`
}

type branchSampleData struct {
	Value     float64           `json:"value"`
	State     Object[Number]    `json:"state"`
	Stability numeric.Stability `json:"stability"`
}

type cycleData struct {
	Value  float64        `json:"value"`
	Period float64        `json:"period"`
	Low    Object[Number] `json:"low"`
	High   Object[Number] `json:"high"`
}

type cyclePointData struct {
	Type branch.Type `json:"type"`
	cycleData
	Through *Object[Number] `json:"through"`
}

// BranchesJSON holds every computed point of a diagram.
func BranchesJSON(d *branch.Diagram) BranchesData {
	state := func(values []float64) Object[Number] { return ByCompartment(d.Model, Numbers(values)) }
	cycle := func(c branch.Cycle) cycleData { return cycleData{c.Value, c.Period, state(c.Low), state(c.High)} }
	family := func(cycles []branch.Cycle) []cycleData { return lists.Map(cycles, cycle) }
	return BranchesData{
		Varied: d.Varied.Name, Range: [2]float64{d.Low, d.High}, Complete: d.Complete,
		Points: lists.Map(d.Points, func(p branch.Point) specialPointData {
			data := specialPointData{p.Type, p.Value, p.Kind, state(p.State), Number(p.R0), nil, Number(math.NaN()), Number(math.NaN())}
			if p.Direction != "" {
				data.Direction = &p.Direction
			}
			if p.Type == branch.Hopf {
				data.Period, data.Lyapunov = Number(p.Period), Number(p.Lyapunov)
			}
			return data
		}),
		Branches: lists.Map(d.Branches, func(b branch.Branch) branchData {
			return branchData{b.Kind, lists.Map(b.Samples, func(s branch.Sample) branchSampleData { return branchSampleData{s.Value, state(s.State), s.Stability} })}
		}),
		Cycles: lists.Map(d.Cycles, family), Unstable: lists.Map(d.UnstableCycles, family),
		CyclePoints: lists.Map(d.CyclePoints, func(p branch.CyclePoint) cyclePointData {
			if p.Through == nil {
				return cyclePointData{p.Type, cycle(p.Cycle), nil}
			}
			return cyclePointData{p.Type, cycle(p.Cycle), new(state(p.Through))}
		}),
	}
}

// BranchAxes choose what a bifurcation diagram shows.
type BranchAxes struct {
	// Shown is a compartment or a total of them. If nil it is the last infected one,
	// or the sum of the infected where that would hide a branch and there are no cycles.
	Shown     *dsl.Expr
	AgainstR0 bool
	Log       bool // the horizontal axis
	Language  prose.Language
}

// BranchesFigure draws a diagram. It fails only if R0 is asked for and there is none.
func BranchesFigure(ctx context.Context, d *branch.Diagram, axes BranchAxes) (figure.Bifurcation, error) {
	names, shown := typeset.For(d.Model), shownCompartments(d, axes.Shown)
	drawn := figure.Bifurcation{
		X: figure.Axis{Label: canvas.Formula(names, variedSymbol(d)), Log: axes.Log},
		Y: figure.Axis{Label: portray.AxisLabel(d.Model, d.Model.Compartments[shown[0]].Name)},
	}
	if d.Varied.Op == dsl.OpParameter {
		drawn.X.Label = portray.AxisLabel(d.Model, d.Varied.Name)
	}
	if len(shown) > 1 && axes.Shown != nil {
		drawn.Y.Label = canvas.Sentence(names, prose.New("figure.total", prose.Math(axes.Shown)), axes.Language)
	} else if len(shown) > 1 {
		drawn.Y.Label = canvas.Sentence(names, prose.New("branch.infected"), axes.Language)
	}
	height := func(state []float64) (sum float64) {
		for _, i := range shown {
			sum += state[i]
		}
		return sum
	}
	across := func(values []float64) []float64 { return values }
	if axes.AgainstR0 {
		evaluator, err := sweep.Compile(ctx, d.Model, []*dsl.Expr{d.Varied}, []*dsl.Expr{{Op: dsl.OpResult, Name: "ngm.R0"}}, sweep.Options{})
		if err != nil {
			return drawn, err
		}
		drawn.X.Label = canvas.Name(names, "R0")
		across = func(values []float64) []float64 {
			block := sweep.Block{Rows: len(values), Inputs: [][]float64{values}}
			_ = evaluator.Worker().Evaluate(ctx, &block) // its error is the context's, returned below
			return block.Outputs[0]
		}
	}
	for _, b := range d.Branches {
		stable := slices.ContainsFunc(b.Samples, func(s branch.Sample) bool { return s.Stability == numeric.Stable })
		if b.Kind == symbolic.Extinction && !stable && len(d.Branches) > 1 {
			continue // its dashes would lie on the disease-free branch
		}
		drawn.Branches = append(drawn.Branches, figure.Branch{
			X:         across(lists.Map(b.Samples, func(s branch.Sample) float64 { return s.Value })),
			Y:         lists.Map(b.Samples, func(s branch.Sample) float64 { return height(s.State) }),
			Stability: lists.Map(b.Samples, func(s branch.Sample) string { return string(s.Stability) }),
		})
	}
	for _, p := range d.Points {
		drawn.Points = append(drawn.Points, figure.SpecialPoint{Kind: string(p.Type), X: across([]float64{p.Value})[0], Y: height(p.State)})
	}
	if len(shown) > 1 {
		return drawn, ctx.Err() // the extent of a total is not the total of the extents
	}
	extent := func(family []branch.Cycle) figure.Cycles {
		return figure.Cycles{
			X:    across(lists.Map(family, func(c branch.Cycle) float64 { return c.Value })),
			Low:  lists.Map(family, func(c branch.Cycle) float64 { return height(c.Low) }),
			High: lists.Map(family, func(c branch.Cycle) float64 { return height(c.High) }),
		}
	}
	drawn.Cycles, drawn.Unstable = lists.Map(d.Cycles, extent), lists.Map(d.UnstableCycles, extent)
	for _, p := range d.CyclePoints {
		kind := string(p.Type)
		if p.Type == branch.Fold {
			kind = "fold-of-cycles"
		}
		drawn.Points = append(drawn.Points, figure.SpecialPoint{Kind: kind, X: across([]float64{p.Value})[0], Y: height(p.High)})
	}
	return drawn, ctx.Err()
}

func shownCompartments(d *branch.Diagram, asked *dsl.Expr) []int {
	switch {
	case asked != nil:
		return dsl.Indices(dsl.OpCompartment, asked)
	case len(d.Infected) == 0:
		return []int{0}
	}
	last := d.Infected[len(d.Infected)-1]
	if i := slices.IndexFunc(d.Infected, func(i int) bool { return d.Model.Compartments[i].Name == "I" }); i >= 0 {
		last = d.Infected[i]
	}
	hidden := slices.ContainsFunc(d.Branches, func(b branch.Branch) bool { return b.Kind == symbolic.Endemic && !slices.Contains(b.Present, last) })
	if _, labels := dsl.SplitElement(d.Model.Compartments[last].Name); (hidden || labels != nil) && len(d.Cycles)+len(d.UnstableCycles) == 0 {
		return d.Infected
	}
	return []int{last}
}
