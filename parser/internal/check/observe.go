package check

import (
	"maps"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// observations declares its names only now, so that nothing but another observation can use one.
func (c *checker) observations() {
	items := c.items(syntax.Observe)
	items = slices.DeleteFunc(items, func(item syntax.Item) bool { return c.observeDeclared(item) })
	first := len(c.declared)
	for _, item := range items {
		if item.Value == nil {
			c.log.Add(diag.Syntax, item.Target.Span, "%s has no formula", item.Target.Text).
				Note("write what is measured, as in: observe %s = accrued(sigma*E)", item.Target.Text)
			c.doubtful[item.Target.Text] = true
			continue
		}
		c.declareItem(syntax.Observe, item)
	}
	for _, s := range slices.Clone(c.declared[first:]) {
		c.observe(s)
	}
	c.declared = c.declared[:first]
	slices.SortStableFunc(c.model.Observations, func(a, b dsl.Observation) int {
		return pick(a.Span.Line != b.Span.Line, a.Span.Line-b.Span.Line, a.Span.Column-b.Span.Column)
	})
}

// observeDeclared reads "observe I" and "observe I = I", which measure a compartment or a let under its own name.
func (c *checker) observeDeclared(item syntax.Item) bool {
	s := c.symbols[item.Target.Text]
	if s == nil || s.kind == syntax.Param || item.Range != nil || item.Value != nil && c.log.Text(item.Value.Span) != c.log.Text(item.Target.Span) {
		return false
	}
	if s.used = true; c.fill(s) {
		c.spread(s, &syntax.Item{Target: item.Target}, nil, func(flat int, _ source) bool {
			declared := declaration(item)
			declared.Name = s.elementName(flat)
			if len(c.model.Observed(declared.Name)) > 0 {
				c.log.Add(diag.Duplicate, item.Target.Span, "%s is already observed", declared.Name)
				return false
			}
			return c.addObservation(declared, item.Target, c.element(s, flat, item.Target))
		})
	}
	return true
}

func (c *checker) observe(s *symbol) {
	if !c.fill(s) {
		return
	}
	for _, flat := range slices.Sorted(maps.Keys(s.elements)) {
		e, declared := s.elements[flat], s.Declaration
		declared.Name = e.name
		if !c.addObservation(declared, e.source.formula, c.element(s, flat, nil)) {
			return
		}
	}
}

func (c *checker) addObservation(declared dsl.Declaration, n *syntax.Node, v value) bool {
	if v.failed() || c.forbid(n, v, usesResult, "an observation") {
		return false
	}
	if v.expr.Op != dsl.OpNamed {
		v.expr = dsl.Named(declared.Name, v.expr)
	}
	c.model.Observations = append(c.model.Observations, dsl.Observation{Declaration: declared, Expr: v.expr})
	return true
}

func (c *checker) accrued(n *syntax.Node) value {
	if len(c.defining) == 0 || c.defining[len(c.defining)-1].symbol.kind != syntax.Observe {
		c.log.Add(diag.NotAllowedHere, n.Span, "accrued(...) belongs in an observation").
			Note("write: observe cases = %s", c.log.Text(n.Span))
		return value{}
	}
	rate := c.formula(n.Args[1])
	switch {
	case rate.failed() || rate.zero:
		return rate
	case rate.expr.Accrues():
		c.log.Add(diag.NotAllowedHere, n.Args[1].Span, "this is accrued already, and cannot be accrued again")
		return value{}
	}
	rate.uses |= usesTime
	return c.build(n, dsl.OpCall, "accrued", rate)
}
