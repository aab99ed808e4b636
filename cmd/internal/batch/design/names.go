package design

import (
	"fmt"
	"math"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser"
)

// Resolve finds what a name sets: a parameter, an initial value (S, S(0) or init.S), or every element of a family.
func Resolve(m *dsl.Model, name string) (Field, error) {
	name = strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(name), "init."), "(0)")
	node := m.Lookup(name)
	if node == nil {
		if elements := elementsOf(m, name); elements != nil {
			return Field{name, elements}, nil
		}
		var err error
		if node, err = parser.Expression(m, name); err != nil {
			return Field{}, err
		}
	}
	if node.Op != dsl.OpParameter && node.Op != dsl.OpCompartment {
		return Field{}, fmt.Errorf("%s is neither a parameter nor a compartment, so it cannot be set", name)
	}
	return Field{node.Name, []*dsl.Expr{node}}, nil
}

func elementsOf(m *dsl.Model, family string) []*dsl.Expr {
	if bare, err := parser.Formula(family); err == nil && bare.Op == dsl.OpSymbol {
		family = bare.Name // with its Greek spelled out
	}
	return lists.Filter(settable(m), func(node *dsl.Expr) bool { return strings.HasPrefix(node.Name, family+"[") })
}

func settable(m *dsl.Model) []*dsl.Expr {
	var nodes []*dsl.Expr
	for i := range m.Parameters {
		nodes = append(nodes, m.Parameter(i))
	}
	for i := range m.Compartments {
		nodes = append(nodes, m.Compartment(i))
	}
	return nodes
}

// Admissible is the range of a parameter or an initial value.
func Admissible(m *dsl.Model, target *dsl.Expr) (low, high float64) {
	if target.Op == dsl.OpCompartment {
		return 0, math.Inf(1)
	}
	return m.Parameters[target.Index].Range.Bounds()
}

// heading reads a table's heading, which may have a unit after it or the wrong case.
// Only a name of several letters is matched loosely: i and I are different things.
func heading(m *dsl.Model, text string) (field Field, exact bool) {
	const longest = 200
	if len(text) > longest {
		return Field{Name: text}, false
	}
	if field, err := Resolve(m, text); err == nil {
		return field, true
	}
	name := text
	if at := strings.LastIndexAny(text, "(["); at > 0 && (text[at] == '(' || text[at-1] == ' ') {
		name = strings.TrimSpace(text[:at])
		if field, err := Resolve(m, name); err == nil {
			return field, false
		}
	}
	loose := func(s string) string { return strings.ToLower(strings.NewReplacer("_", "", " ", "").Replace(s)) }
	matches := lists.Filter(settable(m), func(node *dsl.Expr) bool { return len(name) > 2 && loose(node.Name) == loose(name) })
	if len(matches) == 1 {
		return Field{matches[0].Name, matches}, false
	}
	return Field{Name: text}, false
}
