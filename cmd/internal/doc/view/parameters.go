package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
)

// Parameters is the table of parameters. In full it has their ranges, and the
// compartments with their initial values follow.
func Parameters(m *dsl.Model, detail Detail) []doc.Block {
	parameters := doc.Table{Caption: prose.New("view.caption.parameters"), Header: []prose.Note{
		prose.New("view.column.parameter"), prose.New("view.column.value"), prose.New("view.column.estimates"), prose.New("view.column.unit"),
		prose.New("view.column.range"), prose.New("view.column.meaning"), prose.New("view.column.source"),
	}}
	families := familyRows{}
	var matrices []doc.Block
	folded := map[string]bool{}
	if detail != Brief {
		matrices = groupTables(m, dsl.OpParameter, folded)
		for _, family := range m.Families {
			if table := matrixTable(m, family); table != nil {
				matrices, folded[family.Name] = append(matrices, table...), true
			}
		}
	}
	for i, p := range m.Parameters {
		family, _ := dsl.SplitElement(p.Name)
		families.crowded = len(m.Parameters) > mostRows || folded[family]
		row := []prose.Note{doc.Math(m.Parameter(i)), valueCell(p.Value), {}, doc.Words(p.Unit), {}, doc.Words(p.Description), doc.Words(p.Source)}
		if low, high := p.Likely.Bounds(); p.Likely.Declared {
			row[2] = prose.New("view.estimates", prose.Math(doc.Rounded(low, 4)), prose.Math(doc.Rounded(high, 4)))
		}
		if p.Range.Declared {
			row[4] = rangeCell(p.Range)
		}
		parameters.Rows = families.add(parameters.Rows, p.Name, row)
	}
	blocks := []doc.Block{withoutEmptyColumns(parameters)}
	if len(m.Assumptions) > 0 {
		blocks = append(blocks, doc.Say(prose.New("view.assumptions", prose.Math(m.Assumptions...))))
	}
	if detail == Brief {
		return blocks
	}
	compartments := doc.Table{Caption: prose.New("view.caption.compartments"), Header: []prose.Note{
		prose.New("view.column.compartment"), prose.New("view.column.initial"), prose.New("view.column.meaning"),
	}}
	initial := groupTables(m, dsl.OpCompartment, folded)
	for i, c := range m.Compartments {
		family, _ := dsl.SplitElement(c.Name)
		if families.crowded = len(m.Compartments) > mostRows || folded[family]; folded[family] && c.Description == "" {
			continue
		}
		row := []prose.Note{doc.Math(m.Compartment(i)), valueCell(c.Initial), doc.Words(c.Description)}
		compartments.Rows = families.add(compartments.Rows, c.Name, row)
	}
	if compartments.Rows != nil {
		initial = append([]doc.Block{doc.Say(prose.New("view.initial")), withoutEmptyColumns(compartments)}, initial...)
	}
	values, lead := m.Values(), doc.Say(prose.New("view.parameters"))
	if idle := parametersWhere(m, func(j int) bool { return values[j] == 0 && !m.Parameters[j].Range.Declared }); idle != nil {
		lead.Notes = append(lead.Notes, prose.New("view.parameters.zero", abridged(byFamily(m, idle))))
	}
	return slices.Concat([]doc.Block{lead}, blocks, matrices, initial, describedLets(m))
}

// matrixTable sets out a family of parameters with two indices, such as contacts, unless it is very large.
func matrixTable(m *dsl.Model, family dsl.Family) []doc.Block {
	const longestSide = 20
	if family.Op != dsl.OpParameter || len(family.Indices) != 2 {
		return nil
	}
	down, across := m.Indices[family.Indices[0]], m.Indices[family.Indices[1]]
	rows, columns := down.Labels, across.Labels
	if max(len(rows), len(columns)) > longestSide {
		return nil
	}
	table := doc.Table{Caption: prose.New("view.caption.matrix", prose.Math(dsl.Symbol(family.Name))), Header: append([]prose.Note{{}}, lists.Map(lists.Map(columns, across.Title), doc.Words)...)}
	for _, row := range rows {
		table.Rows = append(table.Rows, append([]prose.Note{doc.Words(down.Title(row))}, lists.Map(columns, func(column string) prose.Note {
			return elementCell(m, dsl.ElementName(family.Name, row, column))
		})...))
	}
	return []doc.Block{doc.Say(prose.New("view.matrix", prose.Math(dsl.Symbol(family.Name)))), table}
}

// describedLets gives the author's words for the named formulas.
func describedLets(m *dsl.Model) []doc.Block {
	table, families := doc.Table{Caption: prose.New("view.caption.lets"), Header: []prose.Note{prose.New("view.column.symbol"), prose.New("view.column.meaning")}}, map[string]bool{}
	for _, let := range m.Lets {
		if family, _ := dsl.SplitElement(let.Name); let.Description != "" && !families[family] {
			name := let.Expr
			if families[family] = true; family != let.Name {
				name = dsl.Symbol(family)
			}
			table.Rows = append(table.Rows, []prose.Note{doc.Math(name), doc.Words(let.Description)})
		}
	}
	if table.Rows == nil {
		return nil
	}
	return []doc.Block{doc.Say(prose.New("view.lets")), table}
}

// familyRows folds the elements of each family into one row of a crowded table.
type familyRows struct {
	crowded bool
	last    string
	count   int
}

func (f *familyRows) add(rows [][]prose.Note, name string, row []prose.Note) [][]prose.Note {
	family, labels := dsl.SplitElement(name)
	if !f.crowded || labels == nil {
		return append(rows, row)
	}
	if family != f.last {
		f.last, f.count, rows = family, 0, append(rows, row)
	}
	f.count++
	folded := rows[len(rows)-1]
	folded[0], folded[1] = doc.Math(dsl.Symbol(family)), prose.New("view.values", prose.Count(f.count))
	return rows
}

// valueCell shows a value as it was written, unless that is long.
func valueCell(value *dsl.Expr) prose.Note {
	const longestWritten = 16
	if value == nil {
		return doc.Words("—")
	}
	if written := Formula(value); !value.Contains(dsl.OpParameter) && (written == nil || len(*written) > longestWritten) {
		value = doc.Rounded(value.Eval(dsl.Point{}), 10)
	}
	return doc.Math(value)
}

func rangeCell(r dsl.Range) prose.Note {
	open, shut, low, high := "(", ")", dsl.Neg(dsl.Symbol("∞")), dsl.Symbol("∞")
	if r.Low != nil {
		if low = dsl.Number(r.Low); r.LowClosed {
			open = "["
		}
	}
	if r.High != nil {
		if high = dsl.Number(r.High); r.HighClosed {
			shut = "]"
		}
	}
	return prose.Note{Key: open + "{0}" + shut, Args: []prose.Part{prose.Math(low, high)}}
}

func withoutEmptyColumns(t doc.Table) doc.Table {
	for j := len(t.Header) - 1; j > 0; j-- {
		if slices.ContainsFunc(t.Rows, func(row []prose.Note) bool { return row[j].Error() != "" }) {
			continue
		}
		t.Header = slices.Delete(t.Header, j, j+1)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, j, j+1)
		}
	}
	return t
}
