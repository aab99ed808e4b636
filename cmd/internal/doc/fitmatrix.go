package doc

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/floats"
)

// entryNames are those that wide entries were given. The rest of their section uses them too.
type entryNames struct {
	taken map[string]int // how many matrices have named their entries alike
	given map[*dsl.Expr]*dsl.Expr
}

func (n entryNames) give(name string, entry *dsl.Expr) *dsl.Expr {
	const worthUsing = 2 // nodes
	named := dsl.Named(name, entry)
	if entry.Size(worthUsing) > worthUsing {
		if n.given[entry] = named; entry.Op == dsl.OpNeg {
			n.given[entry.Args[0]] = dsl.Neg(named)
		}
	}
	return named
}

func (n entryNames) use(e *dsl.Expr) *dsl.Expr {
	if n.given[e] != nil {
		return n.given[e]
	} else if e.Op == dsl.OpNamed || isDefinition(e) {
		return e
	} else if changed := e.WithArgs(n.use); changed != e {
		return changed.Folded()
	}
	return e
}

// adopt lets the displays that have just worked out the entries define their names.
func (n entryNames) adopt(blocks []Block) {
	for i, block := range blocks {
		if _, is := block.(Equations); is {
			blocks[i] = withFormulas(block, func(e *dsl.Expr) *dsl.Expr {
				if e.Op != dsl.OpEqual || isDefinition(e) || n.given[e.Args[1]] == nil || n.given[e.Args[1]].Op != dsl.OpNamed {
					return e
				}
				return Equal(Equal(n.given[e.Args[1]], e.Args[0]), e.Args[1])
			})
		}
	}
}

// fitMatrix names the widest entries until the matrix fits. If that cannot be
// enough, it lists the entries that are not zero.
func (p page) fitMatrix(m Matrix, names entryNames) []Block {
	const mostColumns = 10 // amsmath's own limit
	earlier, mark := names.taken[m.Entry+m.Mark], m.Mark
	if earlier > 0 && p.Numbered { // in a paper, no symbol has two meanings
		mark += fmt.Sprintf("^(%d)", earlier)
	}
	entry := func(i, j int) *dsl.Expr {
		names.taken[m.Entry+m.Mark] = earlier + 1
		if max(len(m.Rows), len(m.Rows[0])) > 9 {
			return names.give(fmt.Sprintf("%s[%d,%d]", m.Entry, i+1, j+1)+mark, m.Rows[i][j])
		}
		return names.give(fmt.Sprintf("%s_%d%d", m.Entry, i+1, j+1)+mark, m.Rows[i][j])
	}
	fitted := Matrix{Name: m.Name, Determinant: m.Determinant, Label: m.Label}
	columns := make([][]float64, len(m.Rows[0]))
	for _, row := range m.Rows {
		fitted.Rows = append(fitted.Rows, slices.Clone(row))
		for j, e := range row {
			columns[j] = append(columns[j], p.set.Width(e, p.notation))
		}
	}
	spacing := 7 + 2*len(columns) // characters
	if p.notation != typeset.Unicode {
		spacing = 2 + len(columns) // ems
	}
	room := p.width - p.set.Width(m.Name, p.notation) - float64(spacing)
	for len(columns) <= mostColumns {
		widths := lists.Map(columns, slices.Max)
		if floats.Sum(widths) <= room {
			return []Block{fitted}
		}
		j := slices.Index(widths, slices.Max(widths))
		i := slices.Index(columns[j], widths[j])
		fitted.Rows[i][j] = entry(i, j)
		if columns[j][i] = p.set.Width(fitted.Rows[i][j], p.notation); columns[j][i] >= widths[j] {
			break
		}
	}
	entries := Equations{glossary: true}
	for i, row := range m.Rows {
		for j, e := range row {
			if !e.IsInt(0) {
				entries.Formulas = append(entries.Formulas, Define(entry(i, j)))
			}
		}
	}
	if len(entries.Formulas) == 0 {
		return []Block{Show(Equal(m.Name, dsl.Int(0)))}
	}
	// The sentence before expects a display.
	general := Equal(m.Name, dsl.Node(dsl.OpTuple, dsl.Symbol(m.Entry+"_ij"+mark)))
	if m.Determinant {
		general.Args[1] = dsl.Call("det", dsl.Symbol(m.Entry+"_ij"+mark))
	}
	return []Block{Equations{Formulas: []*dsl.Expr{general}, Label: m.Label}, Say(prose.New("doc.entries")), entries}
}
