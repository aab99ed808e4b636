package view

import (
	"math"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/control"
	"github.com/epi-lang/epi/symbolic/typeset"
)

func controlsOf(m *dsl.Model, places []int) []*dsl.Expr {
	return lists.Map(places, func(k int) *dsl.Expr { return m.Control.Controls[k].Target })
}

func ratioCell(x float64) prose.Note {
	if math.IsNaN(x) {
		return doc.Words("–")
	}
	return doc.Math(doc.Rounded(x, 5))
}

func strategyColumns(keys ...string) []prose.Note {
	return lists.Map(keys, func(key string) prose.Note { return prose.New("control.column." + key) })
}

// Strategies is a cost-effectiveness analysis: what each strategy does, and the removal of the dominated.
func Strategies(m *dsl.Model, c *control.Comparison) []doc.Block {
	harm := prose.New("control.harm.given", prose.Math(c.Harm), toDigits(c.HarmWithout, 6))
	if c.Counted != nil && len(c.Counted) <= 8 {
		harm = prose.New("control.harm.infections", prose.Math(lists.Map(c.Counted, m.Compartment)...), toDigits(c.HarmWithout, 6))
	} else if c.Counted != nil {
		harm = prose.New("control.harm.many", prose.Count(len(c.Counted)), toDigits(c.HarmWithout, 6))
	}
	n := namesOfPlan(m)
	all := doc.Table{Caption: prose.New("control.caption.outcomes"), Header: strategyColumns("strategy", "controls", "objective", "averted", "percent", "cost", "acer")}
	var failures []prose.Note
	for _, s := range c.Strategies {
		row := []prose.Note{doc.Words(s.Name), doc.Math(controlsOf(m, s.Controls)...)}
		objective := math.NaN()
		if s.Plan != nil {
			objective = s.Plan.Cost
		} else {
			failures = append(failures, prose.New("control.noPlan", prose.Text(s.Name)), Reason(s.Failure))
		}
		percent := doc.Words("–")
		if share := s.Averted / c.HarmWithout; !math.IsNaN(share) {
			percent = doc.Math(doc.Rounded(100*share, 4))
		}
		all.Rows = append(all.Rows, append(row, ratioCell(objective), ratioCell(s.Averted), percent, ratioCell(s.Cost), ratioCell(s.ACER())))
	}
	blocks := []doc.Block{
		doc.Say(prose.New("control.strategies", prose.Math(doc.Value(n.end, c.Until))), harm, prose.New("control.spending").Showing(n.integral(c.Spending))),
		all, doc.Say(failures...),
	}
	if len(c.First) > 0 {
		blocks = append(blocks, doc.Say(prose.New("control.icer")), ladder(c, c.First, prose.New("control.caption.ranking")))
	}
	if len(c.Removals) > 0 {
		blocks = append(blocks, doc.Say(prose.New("control.removals")), doc.List{Items: lists.Map(c.Removals, func(r control.Removal) prose.Note { return removal(c, r) })})
	}
	if len(c.Frontier) == 0 {
		return append(blocks, doc.Say(prose.New("control.noneAverts")))
	}
	if len(c.Frontier) < len(c.First) {
		blocks = append(blocks, doc.Say(prose.New("control.frontier")), ladder(c, c.Frontier, prose.New("control.caption.frontier")))
	}
	best := c.Strategies[c.Frontier[0].Strategy]
	verdict := []prose.Note{prose.New("control.best", prose.Text(best.Name), prose.Math(controlsOf(m, best.Controls)...), toDigits(best.ACER(), 5))}
	if len(c.Frontier) > 1 {
		verdict = append(verdict, prose.New("control.willingness"))
	}
	return append(blocks, doc.Say(verdict...))
}

func ladder(c *control.Comparison, rungs []control.Rung, caption prose.Note) doc.Table {
	return doc.Table{Caption: caption, Header: strategyColumns("strategy", "averted", "cost", "icer"), Rows: lists.Map(rungs, func(r control.Rung) []prose.Note {
		s := c.Strategies[r.Strategy]
		return []prose.Note{doc.Words(s.Name), ratioCell(s.Averted), ratioCell(s.Cost), ratioCell(r.ICER)}
	})}
}

func removal(c *control.Comparison, r control.Removal) prose.Note {
	name := prose.Text(c.Strategies[r.Strategy].Name)
	if r.By.Strategy < 0 {
		return prose.New("control.removed.useless", name)
	}
	by := prose.Text(c.Strategies[r.By.Strategy].Name)
	if r.Extended {
		return prose.New("control.removed.extended", name, by, toDigits(r.ICER, 5), toDigits(r.By.ICER, 5))
	}
	return prose.New("control.removed.dominated", name, by)
}

// StrategiesFigure is the cost-effectiveness plane.
func StrategiesFigure(m *dsl.Model, c *control.Comparison, language prose.Language) figure.Frontier {
	say := func(key string) canvas.Label { return canvas.Sentence(typeset.For(m), prose.New(key), language) }
	plane := figure.Frontier{
		X: figure.Axis{Label: say("control.figure.averted")}, Y: figure.Axis{Label: say("control.figure.cost")},
		On: say("control.figure.frontier"), Off: say("control.figure.dominated"),
	}
	if c.Counted != nil {
		plane.X.Label = say("control.figure.infections")
	}
	for _, s := range c.Strategies {
		plane.Points = append(plane.Points, figure.Tagged{Tag: s.Name, X: s.Averted, Y: s.Cost})
	}
	plane.Joined = lists.Map(c.Frontier, func(r control.Rung) int { return r.Strategy })
	return plane
}
