package doc

import (
	"cmp"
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
}

// learn records a named formula, and reports whether that was news.
func (g glossary) learn(named *dsl.Expr) bool {
	name, meaning := g.set.Name(named.Name).String(), named.Args[0].String()
	if slices.Contains(g.meanings[name], meaning) {
		return false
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
	known := glossary{p.set, map[string][]string{}}
	for i, block := range blocks {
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
		for _, named := range inOrder(dsl.Definitions(used...)) {
			if known.learn(named) {
				where.Formulas = append(where.Formulas, Define(named))
			}
		}
		if used = nil; len(where.Formulas) > 0 {
			lead := prose.New("doc.here")
			if isDisplay(block) {
				lead = prose.New("doc.where")
			}
			out = append(out, Say(lead), where)
		}
	}
	return out
}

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

// continues reports whether next belongs with block, so that no list may part them.
func continues(block, next Block) bool {
	_, isProse := block.(Paragraph)
	switch next.(type) {
	case Equations, Matrix:
		return isProse || isDisplay(block)
	case Table, List, Code:
		return isProse
	}
	return false
}

func formulasOf(block Block) []*dsl.Expr {
	var notes []prose.Note
	switch b := block.(type) {
	case Equations:
		return b.Formulas
	case Matrix:
		return slices.Concat(b.Rows...)
	case Paragraph:
		notes = append([]prose.Note{b.Lead}, b.Notes...)
	case Table:
		notes = slices.Concat(b.Header, slices.Concat(b.Rows...))
	case List:
		notes = b.Items
	}
	var formulas []*dsl.Expr
	for _, note := range notes {
		for _, part := range note.Args {
			formulas = append(formulas, part.Math...)
		}
	}
	return formulas
}

// inOrder puts names that differ in their final number, such as k1 and k2, in its order.
func inOrder(names []*dsl.Expr) []*dsl.Expr {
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
