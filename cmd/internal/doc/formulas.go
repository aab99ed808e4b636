package doc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// withFormulas is a copy of the block, with each formula of its body passed through change.
func withFormulas(block Block, change func(*dsl.Expr) *dsl.Expr) Block {
	formulas := func(all []*dsl.Expr) []*dsl.Expr { return lists.Map(all, change) }
	note := func(n prose.Note) prose.Note {
		n.Args = lists.Map(n.Args, func(part prose.Part) prose.Part {
			part.Math = formulas(part.Math)
			return part
		})
		n.Display = formulas(n.Display)
		return n
	}
	notes := func(all []prose.Note) []prose.Note {
		if all == nil {
			return nil
		}
		return lists.Map(all, note)
	}
	switch b := block.(type) {
	case Equations:
		b.Formulas = formulas(b.Formulas)
		return b
	case Matrix:
		b.Rows = lists.Map(b.Rows, formulas)
		return b
	case Paragraph:
		b.Lead, b.Notes = note(b.Lead), notes(b.Notes)
		return b
	case Table:
		b.Header, b.Rows = notes(b.Header), lists.Map(b.Rows, notes)
		return b
	case List:
		return List{notes(b.Items)}
	}
	return block
}

func formulasOf(block Block) (formulas []*dsl.Expr) {
	withFormulas(block, func(e *dsl.Expr) *dsl.Expr {
		formulas = append(formulas, e)
		return e
	})
	return formulas
}

// withCasesNamed names each if that is only part of a formula, since rows of cases must end their line.
func (p page) withCasesNamed(blocks []Block) []Block {
	if p.notation == typeset.Unicode {
		return blocks
	}
	letter, names := FreeName(p.model, "g", "phi", "chi", "zeta"), map[string]*dsl.Expr{}
	count := 0
	if p.model != nil {
		for _, let := range p.model.Lets {
			if let.Expr.Args[0].Op == dsl.OpIf {
				names[let.Expr.Args[0].String()] = let.Expr
			}
		}
	}
	name := func(e *dsl.Expr) *dsl.Expr {
		if e.Op != dsl.OpIf {
			return e
		} else if names[e.String()] == nil {
			count++
			names[e.String()] = dsl.Named(dsl.ElementName(fmt.Sprint(letter, count), p.freeIndices(e)...), e)
		}
		return names[e.String()]
	}
	hoist := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpNamed || e.Op == dsl.OpIf || e.Op == dsl.OpEqual && e.Args[0].Op != dsl.OpRate && (e.Args[1].Op != dsl.OpIf || isDefinition(e) || names[e.Args[1].String()] == nil) {
			return e
		}
		return e.WithArgs(name)
	})
	return lists.Map(blocks, func(block Block) Block {
		if _, isTable := block.(Table); isTable {
			return withFormulas(block, func(e *dsl.Expr) *dsl.Expr { return name(hoist(e)) })
		}
		return withFormulas(block, hoist)
	})
}

// freeIndices are the index variables in e that no sum in it binds.
func (p page) freeIndices(e *dsl.Expr) (free []string) {
	dsl.Walk(func(node *dsl.Expr) {
		if _, labels := dsl.SplitElement(node.Name); node.Op == dsl.OpSum {
			free = slices.DeleteFunc(free, func(label string) bool { return label == node.Args[0].Name })
		} else if node.Op == dsl.OpSymbol && p.model != nil {
			for _, label := range labels {
				isLabel := slices.ContainsFunc(p.model.Indices, func(index dsl.Index) bool { return slices.Contains(index.Labels, label) })
				if variable := strings.TrimRight(label, "+- 0123456789"); !isLabel && variable != "" && !slices.Contains(free, variable) {
					free = append(free, variable)
				}
			}
		}
	}, e)
	return free
}

// FreeName is the first choice that the model uses neither alone, nor with a small number, nor for a family.
func FreeName(m *dsl.Model, choices ...string) string {
	for _, name := range choices {
		if m == nil || lists.All([]string{"", "0", "1", "_0", "_1"}, func(end string) bool { return m.Lookup(name+end) == nil }) &&
			!slices.ContainsFunc(m.Families, func(f dsl.Family) bool { return f.Name == name }) {
			return name
		}
	}
	return choices[len(choices)-1]
}
