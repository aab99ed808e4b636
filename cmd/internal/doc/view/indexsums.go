package view

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// writtenSums are the sums over groups in the equation of one family, as its author wrote them.
type writtenSums struct {
	m         *dsl.Model
	variables []string // of the equation's target
	sums      []*dsl.Expr
}

func sumsOf(m *dsl.Model, family string) writtenSums {
	for _, equation := range m.Written.Equations {
		if name, variables := dsl.SplitElement(equation.Target.Name); name == family {
			return writtenSums{m, variables, dsl.Find(func(e *dsl.Expr) bool { return e.Op == dsl.OpSum }, equation.Rate)}
		}
	}
	return writtenSums{}
}

const standInPrefix = "sum·"

func standIn(k int) string { return standInPrefix + strconv.Itoa(k) }

func (w writtenSums) binding(labels []string) map[string]string {
	bound := map[string]string{}
	for k, variable := range w.variables {
		bound[variable] = labels[k]
	}
	return bound
}

// bind gives the stand-ins the values that the sums have in the equation of one group.
func (w writtenSums) bind(at dsl.Point, groups []group) {
	for k, sum := range w.sums {
		at.Symbols[standIn(k)] = w.expanded(sum, w.binding(lists.Map(groups, func(g group) string { return g.label }))).Eval(at)
	}
}

func (w writtenSums) expanded(e *dsl.Expr, bound map[string]string) *dsl.Expr {
	if e.Op == dsl.OpSymbol {
		return relabelled(e, bound)
	} else if e.Op != dsl.OpSum {
		return e.WithArgs(func(arg *dsl.Expr) *dsl.Expr { return w.expanded(arg, bound) })
	}
	at := slices.IndexFunc(w.m.Indices, func(index dsl.Index) bool { return index.Name == e.Args[1].Name })
	if at < 0 {
		return e
	}
	return dsl.Add(lists.Map(w.m.Indices[at].Labels, func(label string) *dsl.Expr {
		inner := maps.Clone(bound)
		inner[e.Args[0].Name] = label
		return w.expanded(e.Args[2], inner)
	})...)
}

// folded puts a stand-in wherever e has one of the sums written out, as they were last bound.
func (w writtenSums) folded(e *dsl.Expr, at dsl.Point) *dsl.Expr {
	return dsl.Substitution(dsl.OpAdd, func(node *dsl.Expr) *dsl.Expr {
		for k := range w.sums {
			if value := at.Symbols[standIn(k)]; math.Abs(node.Eval(at)-value) < 1e-12*math.Abs(value) {
				return dsl.Symbol(standIn(k))
			}
		}
		return nil
	})(e)
}

// restored puts the sums in place of their stand-ins, with these variables for the target's, and spare ones to run over.
func (w writtenSums) restored(e *dsl.Expr, variables, spare []string) *dsl.Expr {
	return dsl.Substitution(dsl.OpSymbol, func(symbol *dsl.Expr) *dsl.Expr {
		for k, sum := range w.sums {
			if symbol.Name != standIn(k) {
				continue
			}
			names := w.binding(variables)
			for i, inner := range dsl.Find(func(e *dsl.Expr) bool { return e.Op == dsl.OpSum }, sum) {
				if i < len(spare) {
					names[inner.Args[0].Name] = spare[i]
				}
			}
			return dsl.Substitution(dsl.OpSum, func(inner *dsl.Expr) *dsl.Expr {
				return dsl.Node(dsl.OpSum, dsl.Symbol(names[inner.Args[0].Name]), inner.Args[1], inner.Args[2])
			})(relabelled(sum, names))
		}
		return nil
	})(e)
}
