package view

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic"
)

// largestIndexed is the most compartments whose matrices are checked against their index form.
const largestIndexed = 200

// indexMatrix is a matrix over compartments, to be written with indices. That is done by putting
// indices for the labels in one entry of each class, and is kept only if it gives all the others.
type indexMatrix struct {
	m             *dsl.Model
	rows, columns []int
	entry         func(row, column int) *dsl.Expr
	name          func(row, column *dsl.Expr) *dsl.Expr
	at            dsl.Point // where the entries are compared
}

// entryClass is the entries of one block whose row and column agree in the same indices.
type entryClass struct {
	row, column string // families
	agree       string // for each index of the column, 1 + the place of the row's index with the same label, or 0
}

// group is a label of an index.
type group struct {
	index int
	label string
}

// groupsOf gives the family that a name belongs to, and the name's labels with their indices.
func groupsOf(m *dsl.Model, name string) (family string, groups []group) {
	family, labels := dsl.SplitElement(name)
	if at := slices.IndexFunc(m.Families, func(f dsl.Family) bool { return f.Name == family }); at >= 0 {
		for k, label := range labels {
			groups = append(groups, group{m.Families[at].Indices[k], label})
		}
	}
	return family, groups
}

func (x indexMatrix) groupsAt(place [2]int) (class entryClass, groups []group) {
	row, own := groupsOf(x.m, x.m.Compartments[place[0]].Name)
	column, others := groupsOf(x.m, x.m.Compartments[place[1]].Name)
	class = entryClass{row: row, column: column}
	for _, g := range others {
		class.agree += string(rune('1' + slices.Index(own, g)))
	}
	return class, append(own, others...)
}

// lines are equations for the entries that are not zero, or nil if they would be too many to read.
func (x indexMatrix) lines() (lines []*dsl.Expr) {
	var classes []entryClass
	members := map[entryClass][][2]int{}
	for _, i := range x.rows {
		for _, j := range x.columns {
			class, _ := x.groupsAt([2]int{i, j})
			if members[class] == nil {
				classes = append(classes, class)
			}
			members[class] = append(members[class], [2]int{i, j})
		}
	}
	for _, class := range classes {
		general := entryClass{class.row, class.column, strings.Repeat("0", len(class.agree))}
		if class != general && x.general(members[general], members[class]) != nil {
			continue // the formula for different groups serves for equal ones too
		}
		nonzero := x.nonzero(members[class])
		if line := x.general(members[class], members[class]); line != nil {
			lines = append(lines, line)
			continue
		} else if nonzero == nil && x.nonzero(members[general]) != nil {
			nonzero = members[class] // an exception to the general formula
		}
		for _, place := range nonzero { // as along a chain of stages
			lines = append(lines, doc.Equal(x.name(x.m.Compartment(place[0]), x.m.Compartment(place[1])), withOwnNames(x.m, x.entry(place[0], place[1]))))
		}
		if len(lines) > 2*mostRows {
			return nil
		}
	}
	return lines
}

func (x indexMatrix) nonzero(places [][2]int) [][2]int {
	return lists.Filter(places, func(place [2]int) bool { return !x.entry(place[0], place[1]).IsInt(0) })
}

// general is the equation of one of the samples, with indices, if it gives every entry at the places. Else it is nil.
func (x indexMatrix) general(samples, places [][2]int) *dsl.Expr {
	variables := slices.DeleteFunc(strings.Fields("a b c d i j k l r s u v"), func(name string) bool { return x.m.Lookup(name) != nil })
	if samples = x.nonzero(samples); samples == nil {
		return nil
	}
	sample := samples[len(samples)/2]
	class, own := x.groupsAt(sample)
	sums := sumsOf(x.m, class.row)
	if len(own)+len(sums.sums) > len(variables) {
		return nil
	}
	sums.bind(x.at, own)
	renamed := func(e *dsl.Expr, label func(position int) string) *dsl.Expr {
		return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
			family, groups := groupsOf(x.m, node.Name)
			if groups == nil {
				return node
			}
			return dsl.Symbol(dsl.ElementName(family, lists.Map(groups, func(g group) string {
				if position := slices.Index(own, g); position >= 0 {
					return label(position)
				}
				return g.label
			})...))
		})(e)
	}
	formula, eval := simplified(renamed(sums.folded(withOwnNames(x.m, x.entry(sample[0], sample[1])), x.at), func(k int) string { return own[k].label })), x.at.Evaluator()
	hasSums := strings.Contains(formula.String(), standInPrefix)
	for _, place := range places {
		_, groups := x.groupsAt(place)
		if hasSums {
			sums.bind(x.at, groups)
		}
		got := dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
			if _, known := x.at.Symbols[node.Name]; node.Op == dsl.OpSymbol && !known {
				return dsl.Int(0) // a zero of a sparse matrix
			}
			return node
		})(renamed(formula, func(k int) string { return groups[k].label }))
		if want := eval(x.entry(place[0], place[1])); !(math.Abs(got.Eval(x.at)-want) <= 1e-10*math.Abs(want)) {
			return nil
		}
	}
	indexed := func(e *dsl.Expr) *dsl.Expr { return renamed(e, func(k int) string { return variables[k] }) }
	return doc.Equal(x.name(indexed(x.m.Compartment(sample[0])), indexed(x.m.Compartment(sample[1]))), sums.restored(indexed(formula), variables, variables[len(own):]))
}

// simplified tidies one small formula, however large the model that it comes from.
func simplified(e *dsl.Expr) *dsl.Expr {
	if e.Contains(dsl.OpIf) || e.Contains(dsl.OpTime) || Formula(e) == nil || len(*Formula(e)) > 600 {
		return e
	}
	scratch := &dsl.Model{Compartments: []dsl.Compartment{{Declaration: dsl.Declaration{Name: "unused"}, Rate: dsl.Int(0), Initial: dsl.Int(0)}}}
	inParameters := dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if node.Op != dsl.OpSymbol && node.Op != dsl.OpParameter && node.Op != dsl.OpCompartment {
			return node
		} else if scratch.Lookup(node.Name) == nil {
			scratch.Parameters = append(scratch.Parameters, dsl.Parameter{Declaration: dsl.Declaration{Name: node.Name}})
		}
		return scratch.Lookup(node.Name)
	})(e)
	return dsl.Substitution(dsl.OpParameter, func(node *dsl.Expr) *dsl.Expr { return dsl.Symbol(node.Name) })(symbolic.Derive(context.Background(), scratch).Simplify(inParameters).WrittenOut())
}
