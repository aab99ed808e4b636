package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// source is where one element gets its value: a formula with its variables
// bound, which is read when it is needed.
type source struct {
	item    *syntax.Item // nil if there is none
	formula *syntax.Node // nil if the item has no value
	env     []binding
	breadth int // how many elements the item names; the narrower of two wins
}

// read evaluates a source apart from whatever is being evaluated now.
func (c *checker) read(s source) value {
	outer := c.env
	c.env = slices.Clip(s.env)
	defer func() { c.env = outer }()
	return c.formula(s.formula)
}

// spread calls visit for each element that an item names. With dropZeros it
// leaves out those to which a list or a data file gives zero.
func (c *checker) spread(s *symbol, item *syntax.Item, dropZeros func(flat int) bool, visit func(flat int, from source) bool) bool {
	outer := c.env
	c.env = nil
	defer func() { c.env = outer }()
	target := c.wholeTarget(s, item.Target)
	variables, ok := c.freeVariables(nil, s, target)
	if !ok {
		return false
	}
	dims := lists.Map(variables, func(v binding) *index { return v.index })
	cells, ok := c.cells(s, item.Value, dims)
	breadth, cell := product(dims), -1
	if !ok || cells == nil && !c.spend(breadth, target.Span) {
		return false
	}
	return c.each(variables, nil, func() bool {
		cell++
		flat := c.locate(s, target)
		if flat < 0 {
			return flat == beyondEnd
		}
		from := source{item: item, formula: item.Value, breadth: breadth}
		if cells != nil {
			from.formula = cells(cell)
			if dropZeros != nil && isZeroLiteral(from.formula) && dropZeros(flat) {
				return true
			}
		}
		from.env = slices.Clone(c.env)
		return visit(flat, from)
	})
}

// prefer settles which of two sources an element gets.
func (c *checker) prefer(held *source, offered source, name, what string) bool {
	switch {
	case held.item == nil || offered.breadth < held.breadth:
		*held = offered
	case offered.breadth == held.breadth:
		c.log.Add(diag.Duplicate, offered.item.Target.Span, "%s already has %s, on line %d", name, what, held.item.Target.Span.Line)
		return false
	}
	return true
}

// target finds what a statement assigns to or lists.
func (c *checker) target(n *syntax.Node, wanted string, kinds ...*syntax.Kind) *symbol {
	s := c.symbols[n.Text]
	switch {
	case s == nil:
		c.unknownTarget(n, wanted, kinds)
	case !slices.Contains(kinds, s.kind):
		entry := c.log.Add(diag.WrongKind, n.At, "%s is a %s, not %s", s.Name, s.kind.Noun, wanted)
		if s.kind == syntax.Let {
			entry.Note("a let follows from its formula; change what the formula uses")
		}
	case c.fill(s):
		return s
	}
	return nil
}

// setting is one element with the source of its value.
type setting struct {
	target *dsl.Expr
	source source
}

// settings expands a list of assignments, in which an item for some elements
// overrides one for more.
func (c *checker) settings(items []syntax.Item, wanted string, kinds ...*syntax.Kind) []setting {
	var list []setting
	places := map[*dsl.Expr]int{}
	for i := range items {
		item := &items[i]
		s := c.target(item.Target, wanted, kinds...)
		if !c.isPlainAssignment(item) || s == nil {
			continue
		}
		c.spread(s, item, nil, func(flat int, from source) bool {
			target := c.settable(s, flat, item.Target)
			if target == nil {
				return false
			}
			if _, seen := places[target]; !seen {
				places[target], list = len(list), append(list, setting{target: target})
			}
			return c.prefer(&list[places[target]].source, from, target.Name, "a value")
		})
	}
	return list
}

func (c *checker) isPlainAssignment(item *syntax.Item) bool {
	switch {
	case item.Value == nil:
		c.log.Add(diag.Syntax, item.Target.Span, "%s is given no value", item.Target.Text).Note("write: %s = ...", c.log.Text(item.Target.Span))
	case item.Range != nil:
		c.log.Add(diag.BadRange, item.Range.Span, "a range belongs to a parameter's declaration")
	case item.Symbol.Kind != 0:
		c.log.Add(diag.Syntax, item.Symbol.Span, "a symbol belongs to a declaration")
	default:
		return true
	}
	return false
}

func (c *checker) settable(s *symbol, flat int, at *syntax.Node) *dsl.Expr {
	switch v := c.element(s, flat, at); {
	case v.failed():
	case v.zero && s.sparse:
		c.log.Add(diag.WrongKind, at.Span, "%s is zero in its matrix, so its terms were left out when the model was read", s.elementName(flat)).
			Note("name it in --set, --vary or a scenario, or give it a value in the matrix")
	case v.zero || v.expr.Op == dsl.OpNamed:
		c.log.Add(diag.WrongKind, at.Span, "%s cannot be set, because it follows from other parameters", s.elementName(flat)).
			Note("%s; set those instead, or give it a plain number in the file", definitionText(s.elementName(flat), v.expr))
	default:
		return v.expr
	}
	return nil
}

func definitionText(name string, e *dsl.Expr) string {
	if e.Op == dsl.OpNamed {
		e = e.Args[0]
	}
	return name + " = " + e.String()
}
