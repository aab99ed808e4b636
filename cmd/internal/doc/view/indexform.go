package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric"
)

// indexedSplit is the new infections and the transitions with their indices kept. It is nil unless the
// author marked whole terms, and each family is infected in all its groups or in none.
func indexedSplit(a *numeric.Analysis) []*dsl.Expr {
	m, infected := a.Model, map[string]bool{}
	if !KeepsIndices(m) || a.Split.MarksInferred {
		return nil
	}
	for c, compartment := range m.Compartments {
		family, _ := dsl.SplitElement(compartment.Name)
		_, is := slices.BinarySearch(a.Split.Infected, c)
		if was, seen := infected[family]; seen && was != is {
			return nil
		}
		infected[family] = is
	}
	var gains, transitions []*dsl.Expr
	for _, equation := range m.Written.Equations {
		if family, _ := dsl.SplitElement(equation.Target.Name); !infected[family] {
			continue
		}
		var marked, losses, others []*dsl.Expr
		for _, term := range equation.Rate.Summands() {
			switch {
			case term.Op == dsl.OpNew:
				marked = append(marked, term.Args[0])
			case term.Contains(dsl.OpNew):
				return nil
			case term.Op == dsl.OpNeg:
				losses = append(losses, dsl.Neg(term))
			default:
				others = append(others, dsl.Neg(term))
			}
		}
		if marked != nil {
			gains = append(gains, doc.Equal(VectorEntry(`\mathcal{F}`, equation.Target), dsl.Add(marked...)))
		}
		transitions = append(transitions, doc.Equal(VectorEntry(`\mathcal{V}`, equation.Target), dsl.Add(append(losses, others...)...)))
	}
	return append(gains, transitions...)
}

// indexedGeneration is the equation K[a,b] = ... for the groups in which new infections arise, or nil. It puts
// indices for the labels in one entry, and keeps the result only if that gives every entry.
func indexedGeneration(a *numeric.Analysis) *dsl.Expr {
	m, ngm := a.Model, a.NextGeneration
	if !KeepsIndices(m) || ngm == nil || ngm.K == nil {
		return nil
	}
	var rows []int
	var groups []string
	for row, entries := range ngm.K {
		if lists.All(entries, func(e *dsl.Expr) bool { return e.IsInt(0) }) {
			continue
		}
		_, labels := dsl.SplitElement(m.Compartments[a.Split.Infected[row]].Name)
		if len(labels) != 1 || slices.Contains(groups, labels[0]) {
			return nil
		}
		rows, groups = append(rows, row), append(groups, labels[0])
	}
	if len(rows) < 2 {
		return nil
	}
	to, from := doc.FreeName(m, "a", "i", "r"), doc.FreeName(m, "b", "j", "s")
	general := relabelled(withOwnNames(m, ngm.K[rows[0]][rows[1]]), map[string]string{groups[0]: to, groups[1]: from})
	at := unspecialPoint(m, slices.Concat(ngm.K...))
	for i, row := range rows {
		for j, column := range rows {
			got, want := relabelled(general, map[string]string{to: groups[i], from: groups[j]}).Eval(at), ngm.K[row][column].Eval(at)
			if !(math.Abs(got-want) <= 1e-10*math.Abs(want)) {
				return nil
			}
		}
	}
	return doc.Equal(dsl.Symbol(dsl.ElementName(doc.MatrixLetter(m, "K"), to, from)), general)
}

// withOwnNames writes out every name but the author's, since no other has an index form to define it by.
func withOwnNames(m *dsl.Model, e *dsl.Expr) *dsl.Expr {
	return dsl.Substitution(dsl.OpNamed, func(named *dsl.Expr) *dsl.Expr {
		if _, labels := dsl.SplitElement(named.Name); m.Lookup(named.Name) == nil {
			return named.Args[0]
		} else if labels == nil {
			return dsl.Symbol(named.Name) // it is the same for all groups
		}
		return nil
	})(e)
}

// relabelled makes a symbol of each element, with other labels.
func relabelled(e *dsl.Expr, labels map[string]string) *dsl.Expr {
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		family, own := dsl.SplitElement(node.Name)
		if own == nil {
			return node
		}
		for k, label := range own {
			if other, ok := labels[label]; ok {
				own[k] = other
			}
		}
		return dsl.Symbol(dsl.ElementName(family, own...))
	})(e)
}

// unspecialPoint gives the parameters values that no two share, and knows them and the formulas' names as symbols too.
func unspecialPoint(m *dsl.Model, formulas []*dsl.Expr) dsl.Point {
	at := dsl.Point{Symbols: map[string]float64{}}
	for i, parameter := range m.Parameters {
		at.Parameters = append(at.Parameters, 0.1+0.8*math.Mod(math.Sqrt(float64(2*i+3))*math.Pi, 1))
		at.Symbols[parameter.Name] = at.Parameters[i]
	}
	for range m.Compartments {
		at.State = append(at.State, math.NaN())
	}
	for _, name := range dsl.Definitions(formulas...) {
		at.Symbols[name.Name] = name.Eval(at)
	}
	return at
}
