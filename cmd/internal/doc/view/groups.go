package view

import (
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
)

// groupTables has a table for each index, with a row for each group and a column for each family of
// parameters, or of initial values, that has that index alone. It marks the families that it sets out.
func groupTables(m *dsl.Model, kind dsl.Op, shown map[string]bool) (blocks []doc.Block) {
	const fewest = 3 // groups
	for k, index := range m.Indices {
		key, lead := "view.caption.groups", "view.groups"
		if kind == dsl.OpCompartment {
			key, lead = key+".initial", lead+".initial"
		}
		table := doc.Table{Caption: prose.New(key, prose.Text(index.Name)), Header: []prose.Note{doc.Words(index.Name)}}
		table.Rows = lists.Map(index.Labels, func(label string) []prose.Note { return []prose.Note{doc.Words(index.Title(label))} })
		for _, family := range m.Families {
			if family.Op != kind || len(family.Indices) != 1 || family.Indices[0] != k || len(index.Labels) < fewest || len(index.Labels) > mostRows {
				continue
			}
			table.Header, shown[family.Name] = append(table.Header, doc.Math(dsl.Symbol(family.Name))), true
			for i, label := range index.Labels {
				table.Rows[i] = append(table.Rows[i], elementCell(m, dsl.ElementName(family.Name, label)))
			}
		}
		if len(table.Header) > 1 {
			blocks = append(blocks, doc.Say(prose.New(lead)), table)
		}
	}
	return blocks
}

// elementCell is the value, or the initial value, of one element of a family.
func elementCell(m *dsl.Model, name string) prose.Note {
	switch element := m.Lookup(name); {
	case element == nil: // a zero of a sparse matrix
		return doc.Math(dsl.Int(0))
	case element.Op == dsl.OpParameter:
		return valueCell(m.Parameters[element.Index].Value)
	case element.Op == dsl.OpCompartment:
		return valueCell(m.Compartments[element.Index].Initial)
	default:
		return doc.Math(element)
	}
}
