package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/control"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// mostArcs is the longest table of arcs that is shown.
const mostArcs = 40

// PlanVerdict gives the cost with and without control.
func PlanVerdict(m *dsl.Model, p *control.Plan) doc.Paragraph {
	n := namesOfPlan(m)
	notes := []prose.Note{prose.New("control.cost", prose.Math(doc.Value(n.end, p.Times[len(p.Times)-1])), prose.Math(dsl.Node(dsl.OpAbout, n.objective, doc.Rounded(p.Cost, 7))))}
	if !math.IsNaN(p.CostWithout) {
		notes = append(notes, prose.New("control.without", toDigits(p.CostWithout, 7)))
	}
	if p.Cost >= 0 && p.Cost < p.CostWithout && !m.Control.Maximize {
		notes = append(notes, prose.New("control.saves", asPercent(1-p.Cost/p.CostWithout)))
	}
	return doc.Say(notes...)
}

// Plan describes each control and limit, and says how far the plan can be trusted.
func Plan(m *dsl.Model, p *control.Plan) []doc.Block {
	return slices.Concat([]doc.Block{PlanVerdict(m, p)}, planArcs(m, p), planLimits(m, p), []doc.Block{planChecks(m, p)})
}

// valuesOn are a control's values within an arc.
func valuesOn(p *control.Plan, k int, arc control.Arc) (values []float64) {
	for i, t := range p.Times {
		first, last := i == 0 || p.Times[i-1] != t, i+1 == len(p.Times) || p.Times[i+1] != t
		if t > arc.From && t < arc.To || t == arc.From && last || t == arc.To && first {
			values = append(values, p.Controls[k][i])
		}
	}
	return values
}

func planArcs(m *dsl.Model, p *control.Plan) []doc.Block {
	table := doc.Table{Caption: prose.New("control.caption.arcs"), Header: strategyColumns("control", "from", "to", "values", "arc")}
	var notes []prose.Note
	for k, arcs := range p.Arcs {
		u := m.Control.Controls[k].Target
		var switches []*dsl.Expr
		// Only a jump between bounds is located sharply.
		start := func(i int) *dsl.Expr {
			atBound := func(a control.Arc) bool { return a.Kind == "lower" || a.Kind == "upper" }
			if i == 0 {
				return dsl.Int(0)
			} else if i == len(arcs) {
				return doc.Number(arcs[i-1].To)
			} else if arcs[i].Switch && atBound(arcs[i]) && atBound(arcs[i-1]) {
				return doc.Number(arcs[i].From)
			}
			return doc.Rounded(arcs[i].From, max(3, 1+int(math.Ceil(math.Log10(arcs[i].From/min(arcs[i].To-arcs[i].From, arcs[i].From))))))
		}
		for i, arc := range arcs {
			values := doc.Words("")
			if on := valuesOn(p, k, arc); on != nil && (tidyZero(slices.Max(on)-slices.Min(on), on[0]) == 0 || arc.Kind == "lower" || arc.Kind == "upper") {
				values = doc.Math(doc.Rounded(on[len(on)/2], 4))
			} else if on != nil {
				values = prose.New("control.range", toDigits(tidyZero(slices.Min(on), slices.Max(on)), 3), toDigits(slices.Max(on), 3))
			}
			table.Rows = append(table.Rows, []prose.Note{doc.Math(u), doc.Math(start(i)), doc.Math(start(i + 1)), values, prose.New("control.arc." + arc.Kind)})
			if arc.Switch {
				switches = append(switches, start(i))
			}
			if arc.Kind == "singular" {
				notes = append(notes, prose.New("control.singular", prose.Math(u), prose.Math(start(i)), prose.Math(start(i+1))))
			}
		}
		if switches != nil && len(switches) <= mostArcs {
			notes = append(notes, prose.New("control.switches", prose.Math(u), prose.Math(switches...)))
		}
	}
	if len(table.Rows) > mostArcs {
		return []doc.Block{doc.Say(prose.New("control.manyArcs", prose.Count(len(table.Rows))))}
	}
	return []doc.Block{table, doc.Say(notes...)}
}

// tidyZero is 0 for a value that is nothing beside a size.
func tidyZero(x, size float64) float64 {
	if math.Abs(x) < 1e-3*math.Abs(size) {
		return 0
	}
	return x
}

func planLimits(m *dsl.Model, p *control.Plan) []doc.Block {
	var notes []prose.Note
	for i, use := range p.Limits {
		l := m.Control.Limits[i]
		limit := prose.Math(dsl.Node(l.Relation, namesOfPlan(m).limited(l), l.Bound))
		if use.Binding {
			notes = append(notes, prose.New("control.binding", limit, toDigits(use.Multiplier, 4)))
		} else {
			notes = append(notes, prose.New("control.slack", limit, toDigits(use.Value, 6)))
		}
	}
	if notes == nil {
		return nil
	}
	return []doc.Block{doc.List{Items: notes}}
}

func planChecks(m *dsl.Model, p *control.Plan) doc.Paragraph {
	notes := []prose.Note{prose.New("control.gap", toDigits(max(p.Gap, 1e-12), 1))}
	if math.IsNaN(p.Gap) {
		notes[0] = prose.New("control.unchecked")
	} else if p.Distance > 0 {
		notes = append(notes, prose.New("control.distance", toDigits(max(p.Distance, 1e-9), 1)))
	}
	if p.Agreeing == p.Starts {
		notes = append(notes, prose.New("control.agree", prose.Count(p.Starts)))
	} else {
		notes = append(notes, prose.New("control.someAgree", prose.Count(p.Agreeing), prose.Count(p.Starts)))
	}
	if p.Rivals != nil {
		notes = append(notes, prose.New("control.rivals", prose.Math(namesOfPlan(m).objective), prose.Math(lists.Map(p.Rivals, func(cost float64) *dsl.Expr { return doc.Rounded(cost, 4) })...)))
	}
	return doc.Say(append(notes, prose.New("control.local"))...)
}

// PlanFigure draws formulas along a plan. Those with no control in them are compared with having none.
func PlanFigure(m *dsl.Model, p *control.Plan, shown []*dsl.Expr, language prose.Language) figure.Lines {
	names := typeset.For(m)
	say := func(note prose.Note) canvas.Label { return canvas.Sentence(names, note, language) }
	lines := figure.Lines{X: figure.Axis{Label: portray.TimeLabel(m, language)}, Layout: figure.Panels}
	with := figure.Run{Name: say(prose.New("control.figure.with")), X: p.Times}
	without := figure.Run{Name: say(prose.New("control.figure.without")), X: p.Times}
	onlyControls := !slices.ContainsFunc(shown, func(e *dsl.Expr) bool { return m.Control.Position(e) < 0 })
	for _, e := range shown {
		lines.Quantities = append(lines.Quantities, figure.Quantity{Name: canvas.Formula(names, e)})
		with.Y = append(with.Y, alongPlan(m, p, e, p.States, p.Controls))
		if p.Without == nil || m.Control.Position(e) >= 0 {
			without.Y = append(without.Y, slices.Repeat([]float64{math.NaN()}, len(p.Times)))
		} else {
			without.Y = append(without.Y, alongPlan(m, p, e, p.Without, nil))
		}
	}
	if lines.Runs = []figure.Run{with, without}; onlyControls {
		with.Name = canvas.Label{}
		lines.Runs, lines.Layout, lines.Shared = []figure.Run{with}, figure.Automatic, say(prose.New("control.figure.with"))
	}
	return lines
}

func alongPlan(m *dsl.Model, p *control.Plan, e *dsl.Expr, states, controls [][]float64) (values []float64) {
	at := dsl.Point{Parameters: m.Values(), State: make([]float64, len(states))}
	for k, t := range p.Times {
		for i, series := range states {
			at.State[i] = series[k]
		}
		for j, c := range m.Control.Controls {
			if at.Parameters[c.Target.Index] = 0; controls != nil {
				at.Parameters[c.Target.Index] = controls[j][k]
			}
		}
		at.Time = t
		values = append(values, e.Eval(at))
	}
	return values
}
