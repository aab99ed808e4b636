package doc

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// glossary holds the meanings last given to each name, as it is printed. A name such
// as a1 may mean one thing at one equilibrium and another at the next.
type glossary struct {
	set      *typeset.Typesetter
	meanings map[string][]string
	hidden   map[string][]string  // those that a proof of a special case has set aside
	names    map[string]*dsl.Expr // the first of each long meaning
}

// definition is that of a named formula, by an earlier name if one stands for the same.
func (g glossary) definition(named *dsl.Expr) *dsl.Expr {
	const worthCiting = 12 // nodes
	meaning := named.Args[0].String()
	if first := g.names[meaning]; first != nil && first.Name != named.Name {
		return Equal(named, first)
	} else if g.names != nil && named.Args[0].Size(worthCiting) >= worthCiting {
		g.names[meaning] = named
	}
	return Define(named)
}

// learn records a named formula, and reports whether that was news.
func (g glossary) learn(named *dsl.Expr) bool {
	name, meaning := g.set.Name(named.Name).String(), named.Args[0].String()
	if slices.Contains(g.meanings[name], meaning) {
		return false
	}
	if g.hidden[name] == nil && g.meanings[name] != nil {
		g.hidden[name] = g.meanings[name]
	}
	g.meanings[name] = []string{meaning}
	return meaning != named.Name
}

// learnChain records the middle of "N = S + I = 1000" as a meaning of N too.
func (g glossary) learnChain(named, chain *dsl.Expr) {
	if g.learn(named); chain.Op == dsl.OpEqual {
		name := g.set.Name(named.Name).String()
		g.meanings[name] = append(g.meanings[name], chain.Args[0].String())
	}
}

// withDefinitions follows each block by the definitions of the names that it is
// the first to use.
func (p page) withDefinitions(blocks []Block) []Block {
	var out []Block
	var used []*dsl.Expr
	known := glossary{set: p.set, meanings: map[string][]string{}, hidden: map[string][]string{}}
	if p.Numbered { // where each name keeps its meaning
		known.names = map[string]*dsl.Expr{}
	}
	for i, block := range blocks {
		switch block.(type) {
		case EndOfProof:
			maps.Copy(known.meanings, known.hidden)
			clear(known.hidden)
		case Heading:
			clear(known.hidden)
		}
		out = append(out, block)
		used = append(used, formulasOf(block)...)
		if equations, ok := block.(Equations); ok {
			for _, formula := range equations.Formulas {
				if left, right := sides(formula); left != nil && left.Op == dsl.OpNamed && defines(right, left) {
					known.learnChain(left, right)
				}
			}
		}
		if i+1 < len(blocks) && continues(block, blocks[i+1]) {
			continue
		}
		where := Equations{glossary: true}
		for _, named := range InOrder(dsl.Definitions(used...)) {
			if known.learn(named) {
				where.Formulas = append(where.Formulas, known.definition(named))
			}
		}
		if used = nil; len(where.Formulas) > 0 {
			out = append(out, p.where(block, i > 0 && isWhere(blocks[i-1]), where)...)
		}
	}
	return out
}

// where words the definitions that follow a block. In a paper, a few short ones stay in the sentence.
func (p page) where(block Block, goesOn bool, list Equations) []Block {
	const mostInline, widest = 3, 24
	key, width := "doc.here", 0.0
	if goesOn {
		key = "doc.and"
	} else if isDisplay(block) {
		key = "doc.where"
	}
	for _, formula := range list.Formulas {
		if width += p.set.Width(formula, typeset.MathML); dsl.Occurs(isTall, dsl.Substitution(dsl.OpNamed, bare)(formula)) {
			width += widest
		}
	}
	if shown, _ := block.(Equations); p.Numbered && len(list.Formulas) <= mostInline && width <= widest && shown.Label != "system" {
		return []Block{Paragraph{Notes: []prose.Note{prose.New(key+".inline", prose.Math(list.Formulas...))}, glossary: true}}
	}
	return []Block{Paragraph{Notes: []prose.Note{prose.New(key)}, glossary: true}, list}
}

func bare(named *dsl.Expr) *dsl.Expr { return dsl.Symbol(named.Name) }

// isTall reports whether a node would be hard to read along a line.
func isTall(e *dsl.Expr) bool { return e.Op == dsl.OpIf || e.Op == dsl.OpDiv && e.Size(12) > 12 }

// defines reports whether a chain of equals has the definition of named as a link.
func defines(chain, named *dsl.Expr) bool {
	if chain == named.Args[0] {
		return true
	}
	return chain.Op.IsComparison() && (defines(chain.Args[0], named) || defines(chain.Args[1], named))
}

// sides splits "a = b ≈ c" after its first term, and gives nil if no equals sign follows that.
func sides(e *dsl.Expr) (left, right *dsl.Expr) {
	switch {
	case !e.Op.IsComparison():
		return nil, e
	case e.Args[0].Op.IsComparison():
		if left, right = sides(e.Args[0]); left != nil {
			return left, dsl.Node(e.Op, right, e.Args[1])
		}
	case e.Op == dsl.OpEqual:
		return e.Args[0], e.Args[1]
	}
	return nil, e
}

func isDisplay(block Block) bool {
	switch block.(type) {
	case Equations, Matrix:
		return true
	}
	return false
}

func isWhere(block Block) bool {
	paragraph, _ := block.(Paragraph)
	return len(paragraph.Notes) == 1 && paragraph.Notes[0].Key == "doc.where"
}

// continues reports whether next belongs with block, so that no list may part them.
func continues(block, next Block) bool {
	_, isProse := block.(Paragraph)
	switch next := next.(type) {
	case Paragraph:
		return isDisplay(block) && isWhere(next)
	case Equations, Matrix:
		return isProse || isDisplay(block)
	case Table, List, Code:
		return isProse
	}
	return false
}

// InOrder puts names that differ in their final number, such as k1 and k2, in its order.
func InOrder(names []*dsl.Expr) []*dsl.Expr {
	stem := func(named *dsl.Expr) string { return strings.TrimRight(named.Name, "0123456789") }
	series := map[string][]*dsl.Expr{}
	for _, named := range names {
		series[stem(named)] = append(series[stem(named)], named)
	}
	var ordered []*dsl.Expr
	for _, named := range names {
		ordered = append(ordered, slices.SortedFunc(slices.Values(series[stem(named)]), func(a, b *dsl.Expr) int {
			return cmp.Or(len(a.Name)-len(b.Name), strings.Compare(a.Name, b.Name))
		})...)
		delete(series, stem(named))
	}
	return ordered
}
