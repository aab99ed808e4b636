package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

const mostElasticities = 40 // rows of a table

// Sensitivity shows the elasticities of R0, the critical values and the elasticities of the endemic levels.
func Sensitivity(s *sensitivity.Local) []doc.Block {
	var blocks []doc.Block
	if s.Elasticities != nil || s.Formula != nil {
		blocks = append(blocks, doc.Subsection(prose.New("sensitivity.r0")))
		blocks = append(append(blocks, elasticityNumbers(s)...), elasticityFormulas(s)...)
	}
	blocks = append(blocks, criticalValues(s)...)
	heading := []doc.Block{doc.Subsection(prose.New("sensitivity.endemic"))}
	for _, e := range s.Endemic {
		if tables := endemicElasticities(s.Model, e); tables != nil {
			blocks, heading = slices.Concat(blocks, heading, tables), nil
		}
	}
	if blocks == nil {
		return []doc.Block{doc.Say(s.Warnings...)}
	}
	return blocks
}

// byInfluence lists the places of the values that are neither zero nor NaN, the largest first. Rounding does not break ties.
func byInfluence(values []float64) []int {
	order := lists.Where(len(values), func(i int) bool { return math.Abs(values[i]) > 0 })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(float32(math.Abs(values[b])), float32(math.Abs(values[a]))) })
	return order
}

func parametersWhere(m *dsl.Model, holds func(int) bool) []*dsl.Expr {
	all := lists.Map(lists.UpTo(len(m.Parameters)), m.Parameter)
	return lists.Filter(all, func(p *dsl.Expr) bool { return holds(p.Index) })
}

func elasticityNumbers(s *sensitivity.Local) []doc.Block {
	m, order, notes := s.Model, byInfluence(s.Elasticities), []prose.Note{prose.New("sensitivity.meaning")}
	if len(order) == 0 {
		return []doc.Block{doc.Say(notes...)}
	}
	strongest := parametersWhere(m, func(j int) bool { return math.Abs(s.Elasticities[j]/s.Elasticities[order[0]]) > 1-1e-9 })
	notes = append(notes, prose.New("sensitivity.strongest", prose.Math(doc.Value(dsl.Symbol("R0"), s.R0)), prose.Math(strongest...)))
	if s.FrozenAt != nil {
		notes = append(notes, frozenAt(s.FrozenAt))
	}
	if s.Model.IsPeriodic() {
		notes = append(notes, prose.New("periodic.verdict-alone", prose.Math(m.Period)))
	} else if s.Formula == nil {
		notes = append(notes, prose.New("sensitivity.numeric"))
	}
	table := doc.Table{Caption: prose.New("view.caption.elasticities"), Header: []prose.Note{prose.New("sensitivity.parameter"), prose.New("sensitivity.value"), prose.New("sensitivity.elasticity")}}
	described := slices.ContainsFunc(m.Parameters, func(p dsl.Parameter) bool { return p.Description != "" })
	if described {
		table.Header = append(table.Header, prose.New("sensitivity.description"))
	}
	values := m.Values()
	for _, j := range order[:min(len(order), mostElasticities)] {
		row := []prose.Note{doc.Math(m.Parameter(j)), doc.Math(doc.Number(values[j])), doc.Math(doc.Number(s.Elasticities[j]))}
		if described {
			row = append(row, doc.Words(m.Parameters[j].Description))
		}
		table.Rows = append(table.Rows, row)
	}
	blocks := []doc.Block{doc.Say(notes...), table}
	if len(order) > mostElasticities {
		return append(blocks, doc.Say(prose.New("sensitivity.more", prose.Count(len(m.Parameters)-mostElasticities))))
	}
	if idle := parametersWhere(m, func(j int) bool { return s.Elasticities[j] == 0 }); idle != nil && len(idle) <= mostElasticities {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.none", prose.Math(byFamily(m, idle)...))))
	}
	return blocks
}

func elasticityFormulas(s *sensitivity.Local) []doc.Block {
	var equations []*dsl.Expr
	for j, formula := range s.Formulas {
		if formula != nil && !formula.IsInt(0) {
			equations = append(equations, doc.Equal(dsl.Call("Upsilon", s.Model.Parameter(j)), formula))
		}
	}
	if equations == nil {
		return nil
	}
	lead := prose.New("sensitivity.formulas")
	if s.Partial {
		lead = prose.New("sensitivity.formulas-part", prose.Math(s.Formula))
	}
	first := equations[0].Args[0]
	blocks := []doc.Block{doc.Say(prose.New("view.elasticity", prose.Math(first), prose.Math(first.Args[0])), lead), doc.Show(equations...)}
	if long := parametersWhere(s.Model, func(j int) bool { return s.Formulas[j] == nil }); long != nil {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.too-long", prose.Math(long...))))
	}
	return blocks
}

func criticalValues(s *sensitivity.Local) []doc.Block {
	if len(s.Critical) == 0 {
		return nil
	}
	table := doc.Table{Caption: prose.New("view.caption.critical"), Header: []prose.Note{prose.New("sensitivity.parameter"), prose.New("sensitivity.value"),
		prose.New("sensitivity.critical-value"), prose.New("sensitivity.critical-side")}}
	var formulas, powerless []*dsl.Expr
	values := s.Model.Values()
	for _, c := range s.Critical {
		parameter := s.Model.Parameter(c.Parameter)
		for _, crossing := range c.Crossings {
			side := prose.New("sensitivity.above")
			if crossing.Rising {
				side = prose.New("sensitivity.below")
			}
			table.Rows = append(table.Rows, []prose.Note{doc.Math(parameter), doc.Math(doc.Number(values[c.Parameter])), doc.Math(doc.Number(crossing.Value)), side})
		}
		if c.Formula != nil {
			formulas = append(formulas, doc.Define(dsl.Named(parameter.Name+"*", c.Formula)))
		}
		if len(c.Crossings) == 0 {
			powerless = append(powerless, parameter)
		}
	}
	blocks := []doc.Block{doc.Subsection(prose.New("sensitivity.critical"))}
	if table.Rows != nil {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.critical-meaning")), table)
	}
	if len(powerless) == 1 {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.critical-none-one", prose.Math(powerless...))))
	} else if powerless != nil {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.critical-none", prose.Math(powerless...))))
	}
	if formulas != nil {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.critical-formulas")), doc.Show(formulas...))
	}
	return blocks
}

func endemicElasticities(m *dsl.Model, e sensitivity.Endemic) []doc.Block {
	var levels []int
	largest := make([]float64, len(m.Parameters))
	for i, row := range e.Elasticities {
		if row != nil {
			levels = append(levels, i)
		}
		for j, value := range row {
			largest[j] = max(largest[j], math.Abs(value))
		}
	}
	order := byInfluence(largest)
	if order == nil {
		return nil
	}
	shown := slices.Sorted(slices.Values(order[:min(len(order), mostElasticities)]))
	blocks := []doc.Block{doc.Say(prose.New("sensitivity.endemic-" + cmp.Or(string(e.Stability), "unknown")))}
	line := func(first prose.Note, cell func(i int) *dsl.Expr) []prose.Note {
		return append([]prose.Note{first}, lists.Map(levels, func(i int) prose.Note { return doc.Math(cell(i)) })...)
	}
	table := doc.Table{Caption: prose.New("view.caption.levels"), Header: line(doc.Words(""), func(i int) *dsl.Expr { return dsl.Symbol(m.Compartments[i].Name + "*") })}
	table.Rows = append(table.Rows, line(prose.New("sensitivity.level"), func(i int) *dsl.Expr { return doc.Rounded(e.State[i], 4) }))
	for _, j := range shown {
		table.Rows = append(table.Rows, line(doc.Math(m.Parameter(j)), func(i int) *dsl.Expr { return doc.Rounded(e.Elasticities[i][j], 3) }))
	}
	blocks = append(blocks, table)
	if len(order) > len(shown) {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.more", prose.Count(len(order)-len(shown)))))
	}
	return blocks
}
