package view

import (
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

func reproductionSymbol(m *dsl.Model) *dsl.Expr {
	if m.Lookup("R0") != nil {
		return dsl.Symbol(`\mathcal{R}_0`)
	}
	return dsl.Symbol("R0")
}

// EigenvalueSymbol is lambda, unless the model has that name.
func EigenvalueSymbol(m *dsl.Model) *dsl.Expr {
	return dsl.Symbol(doc.FreeName(m, "lambda", "x", "z", "s", "zeta"))
}

// PointLabel names equilibrium i: P0 if it is the first disease-free one, and else P1, P2 and so on.
func PointLabel(a *numeric.Analysis, i int) *dsl.Expr {
	number := i + 1
	switch first := slices.IndexFunc(a.Equilibria, func(e numeric.Equilibrium) bool { return e.Kind == symbolic.DiseaseFree }); {
	case i == first:
		number = 0
	case first >= 0 && i > first:
		number = i
	}
	return dsl.Symbol(doc.FreeName(a.Model, "P", "Q", "X", "Z", "W") + strconv.Itoa(number))
}

func compartmentsAt(m *dsl.Model, indices []int) []*dsl.Expr {
	return lists.Map(indices, m.Compartment)
}

func allCompartments(m *dsl.Model) []*dsl.Expr {
	return compartmentsAt(m, lists.UpTo(len(m.Compartments)))
}

// abridged is a list of formulas in a sentence, with the middle of a long one left out.
func abridged(formulas []*dsl.Expr) prose.Part {
	const longest = 12
	if len(formulas) > longest {
		formulas = []*dsl.Expr{formulas[0], formulas[1], dsl.Symbol("⋯"), formulas[len(formulas)-1]}
	}
	return prose.Math(formulas...)
}

// tupleOf is a vector, or its one entry.
func tupleOf(entries []*dsl.Expr) *dsl.Expr {
	if len(entries) == 1 {
		return entries[0]
	}
	return dsl.Node(dsl.OpTuple, abridged(entries).Math...)
}

// byFamily puts the name of a large model's family in place of its elements, where all of them are listed.
func byFamily(m *dsl.Model, elements []*dsl.Expr) (names []*dsl.Expr) {
	familyOf := func(name string) string { family, _ := dsl.SplitElement(name); return family }
	missing := map[string]int{}
	for _, c := range m.Compartments {
		missing[familyOf(c.Name)]++
	}
	for _, p := range m.Parameters {
		missing[familyOf(p.Name)]++
	}
	for _, e := range elements {
		missing[familyOf(e.Name)]--
	}
	for _, e := range elements {
		if family := familyOf(e.Name); len(m.Compartments) <= largestShown || family == e.Name || missing[family] > 0 {
			names = append(names, e)
		} else if missing[family] == 0 {
			names, missing[family] = append(names, dsl.Symbol(family)), -1
		}
	}
	return names
}

// AtEquilibrium writes a formula with the mark of an equilibrium, such as a star, on each compartment and each let of compartments.
func AtEquilibrium(e *dsl.Expr, mark string) *dsl.Expr {
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpCompartment {
			return dsl.Symbol(e.Name + mark)
		} else if e.Op == dsl.OpNamed && e.Contains(dsl.OpSymbol) {
			return dsl.Named(e.Name+mark, e.Args[0])
		}
		return e
	})(e)
}

// starsOf are those that end a name.
func starsOf(name string) string { return name[len(strings.TrimRight(name, "*")):] }
