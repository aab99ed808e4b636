package check

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// Formula checks a formula in the names of a finished model. With no model,
// every name is a bare symbol.
func Formula(log *diag.Log, m *dsl.Model, n *syntax.Node) *dsl.Expr {
	if m != nil {
		c := over(log, m)
		v := c.formula(n)
		c.forbid(n, v, usesMark, "a formula")
		return v.expr
	}
	c := newChecker(log, &dsl.Model{})
	c.lenient = true
	return c.formula(n).expr
}

// Changes checks assignments to a finished model.
func Changes(log *diag.Log, m *dsl.Model, items []syntax.Item) []dsl.Assignment {
	return over(log, m).changes(items, "a value")
}

// over makes a checker that knows a model's names.
func over(log *diag.Log, m *dsl.Model) *checker {
	c := newChecker(log, m)
	c.given = map[string]*dsl.Expr{}
	for _, x := range m.Indices {
		c.addIndex(x)
	}
	declare := func(d dsl.Declaration, op dsl.Op) *symbol {
		kind := map[dsl.Op]*syntax.Kind{dsl.OpCompartment: syntax.Compartments, dsl.OpParameter: syntax.Param, dsl.OpNamed: syntax.Param}[op]
		s := &symbol{Declaration: d, kind: kind, shaped: finished, filled: finished, elements: map[int]*element{}}
		c.symbols[d.Name], c.declared = s, append(c.declared, s)
		return s
	}
	for _, family := range m.Families {
		s := declare(family.Declaration, family.Op)
		s.sparse = family.Sparse
		for _, i := range family.Indices {
			s.dims = append(s.dims, c.ordered[i])
		}
	}
	add := func(d dsl.Declaration, node *dsl.Expr) {
		c.given[d.Name] = node
		if family, _ := dsl.SplitElement(d.Name); c.symbols[family] == nil {
			declare(d, node.Op)
		}
	}
	for i, compartment := range m.Compartments {
		add(compartment.Declaration, m.Compartment(i))
	}
	for i, parameter := range m.Parameters {
		add(parameter.Declaration, m.Parameter(i))
	}
	for _, let := range m.Lets {
		add(let.Declaration, let.Expr)
	}
	return c
}

// givenElement looks an element up in the finished model, if there is one.
func (c *checker) givenElement(s *symbol, flat int) *element {
	if c.given == nil {
		return nil
	}
	node := c.given[s.elementName(flat)]
	if node == nil {
		return nil
	}
	s.elements[flat] = &element{symbol: s, name: node.Name, state: finished, value: described(node)}
	return s.elements[flat]
}

// described finds again what is known of a formula that has been checked.
func described(node *dsl.Expr) value {
	v := leaf(node, 0)
	dsl.Walk(func(e *dsl.Expr) {
		switch e.Op {
		case dsl.OpParameter:
			v.uses |= usesParameter
		case dsl.OpCompartment:
			v.uses |= usesState
		case dsl.OpTime:
			v.uses |= usesTime
		}
	}, node)
	if v.uses == 0 {
		v.number = node.Eval(dsl.Point{})
	}
	v.condition = node.Unnamed().Precedence() <= dsl.BindsComparison
	return v
}
