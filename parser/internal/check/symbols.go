package check

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// progress marks work that is done on demand, and so can meet itself.
type progress uint8

const (
	waiting progress = iota
	running
	finished
)

// symbol is a declared name: one compartment, parameter or let, or a family.
type symbol struct {
	dsl.Declaration
	kind  *syntax.Kind  // Compartments, Param or Let
	items []syntax.Item // a family may be defined piece by piece

	shaped, filled progress
	broken         bool // reported, so its uses are not
	dims           []*index
	elements       map[int]*element // by flat position, the last index running fastest
	sparse         bool
	lines          []map[int][]int // of a sparse matrix: along each dimension, where it is not zero

	used bool
	uses usage // of all the elements read so far
}

// element is one compartment, parameter or let.
type element struct {
	symbol *symbol
	name   string
	source source
	state  progress
	value  value     // what a use of the name stands for
	number *dsl.Expr // a parameter's value
}

func (s *symbol) size() int { return product(s.dims) }

// product is the number of combinations of the indices, or just more than any limit.
func product(dims []*index) int {
	n := 1
	for _, dim := range dims {
		n = min(n*len(dim.Labels), 1<<40)
	}
	return n
}

func (s *symbol) elementName(flat int) string {
	return dsl.ElementName(s.Name, labelsAt(s.dims, flat)...)
}

func labelsAt(dims []*index, flat int) []string {
	labels := make([]string, len(dims))
	for d, dim := range slices.Backward(dims) {
		labels[d], flat = dim.Labels[flat%len(dim.Labels)], flat/len(dim.Labels)
	}
	return labels
}

// heading is the family as it is declared: "C[age, age]".
func (s *symbol) heading() string {
	names := lists.Map(s.dims, func(dim *index) string { return dim.Name })
	return s.Name + "[" + strings.Join(names, ", ") + "]"
}

func (c *checker) declare() {
	for _, s := range c.all(syntax.Compartments, syntax.Param, syntax.Let) {
		for _, item := range s.Items {
			c.declareItem(s.Kind, item)
		}
	}
	if !slices.ContainsFunc(c.declared, func(s *symbol) bool { return s.kind == syntax.Compartments }) {
		c.missCompartments()
	}
}

func (c *checker) declareItem(kind *syntax.Kind, item syntax.Item) {
	name, at := item.Target.Text, item.Target.At
	switch earlier := c.symbols[name]; {
	case name == "t":
		c.log.Add(diag.Duplicate, at, "t is the time, and cannot be declared").Note("it is the only name that is taken")
	case strings.Contains(name, "."):
		c.log.Add(diag.Syntax, at, "a declared name cannot hold a dot").Replace(at, strings.ReplaceAll(name, ".", "_"))
		c.doubtful[name] = true
	case earlier == nil:
		s := &symbol{Declaration: declaration(item), kind: kind, items: []syntax.Item{item}}
		c.symbols[name], c.declared = s, append(c.declared, s)
	case earlier.kind == kind && kind != syntax.Compartments && !item.Target.IsWord() && !earlier.items[0].Target.IsWord():
		earlier.items = append(earlier.items, item)
	default:
		entry := c.log.Add(diag.Duplicate, at, "%s is already declared, as a %s on line %d", name, earlier.kind.Noun, earlier.Span.Line)
		if first, second := c.log.Text(earlier.Span), c.log.Text(at); first != second {
			entry.Note("%s and %s are the same name", first, second)
		} else if kind == syntax.Param && earlier.kind == kind {
			entry.Note("to try another value, write a scenario, or use --set")
		}
	}
	c.checkAttributes(kind, item)
}

func declaration(item syntax.Item) dsl.Declaration {
	return dsl.Declaration{Name: item.Target.Text, Description: item.Description.Text, Symbol: item.Symbol.Text, Span: item.Target.At}
}

func (c *checker) checkAttributes(kind *syntax.Kind, item syntax.Item) {
	name := item.Target.Text
	switch {
	case kind != syntax.Param && item.Range != nil:
		c.log.Add(diag.BadRange, item.Range.Span, "only a parameter has a range")
	case kind == syntax.Compartments && item.Value != nil:
		c.log.Add(diag.Syntax, item.Value.Span, "an initial value stands on a line of its own").
			Note("write: init %s = %s", c.log.Text(item.Target.Span), c.log.Text(item.Value.Span))
	case kind == syntax.Let && item.Value == nil:
		c.log.Add(diag.Syntax, item.Target.Span, "%s has no formula", name).Note("write: let %s = ...", name)
	}
}

// missCompartments offers the line that the flows and equations imply.
func (c *checker) missCompartments() {
	var names []string
	dynamics := c.all(syntax.Flow, syntax.Equation)
	for _, s := range dynamics {
		for _, end := range s.Nodes[:len(s.Nodes)-1] { // all but the rate
			if !c.doubtful[end.Text] {
				c.doubtful[end.Text], names = true, append(names, end.Text)
			}
		}
	}
	switch {
	case len(names) > 0:
		start := dsl.Span{Line: dynamics[0].Span.Line, Column: 1, EndLine: dynamics[0].Span.Line, EndColumn: 1}
		c.log.Add(diag.NoCompartments, dynamics[0].Tokens[0].Span, "the compartments are not declared").
			Note("their order is that of every vector and matrix").
			Replace(start, "compartments "+strings.Join(names, ", ")+"\n")
	case c.log.Errors() == 0:
		c.log.Add(diag.NoCompartments, dsl.Span{Line: 1, Column: 1, EndLine: 1, EndColumn: 1}, "the model has no compartments").
			Note("start with a line such as: compartments S, I, R")
	}
}

func (c *checker) listCompartments() {
	m := c.model
	for _, s := range c.declared {
		if s.kind != syntax.Compartments || !c.shape(s) {
			continue
		}
		if len(m.Compartments)+s.size() > diag.MaxCompartments {
			c.refuse(s.items[0].Target.Span, "the model has more than the limit of %d compartments", diag.MaxCompartments)
			return
		}
		s.elements, s.filled = make(map[int]*element, s.size()), finished
		zero := dsl.Int(0)
		for flat := range s.size() {
			compartment := dsl.Compartment{Declaration: s.Declaration, Initial: zero}
			compartment.Name = s.elementName(flat)
			m.Compartments = append(m.Compartments, compartment)
			node := m.Compartment(len(m.Compartments) - 1)
			s.elements[flat] = &element{symbol: s, name: node.Name, state: finished, value: leaf(node, usesState)}
		}
	}
}
