package check

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// fill gives each element of a parameter or let its source, and reports
// whether the symbol is usable.
func (c *checker) fill(s *symbol) bool {
	if s.filled == running {
		c.log.Add(diag.Circular, s.Span, "the subscripts of %s depend on %s itself", s.Name, s.Name)
	}
	if s.filled != waiting || !c.shape(s) {
		return s.filled == finished && !s.broken
	}
	s.filled, s.elements = running, map[int]*element{}
	defer func() { s.filled = finished }()
	isData := func(item syntax.Item) bool {
		return item.Value != nil && (item.Value.Form == syntax.List || item.Value.Form == syntax.DataFile)
	}
	s.sparse = s.kind == syntax.Param && len(s.dims) > 1 && isData(s.items[0]) && !slices.ContainsFunc(s.items[1:], isData) &&
		!slices.ContainsFunc(s.items[0].Target.Args, func(n *syntax.Node) bool { return c.indices[n.Text] == nil })
	var droppable func(int) bool
	if s.sparse {
		kept := c.kept(s)
		droppable = func(flat int) bool { return !kept[flat] }
	}
	for i := range s.items {
		s.broken = s.broken || !c.spread(s, &s.items[i], droppable, func(flat int, from source) bool {
			e := s.elements[flat]
			if e == nil {
				e = &element{symbol: s, name: s.elementName(flat)}
				s.elements[flat] = e
				if c.elements++; c.elements > diag.MaxElements {
					c.refuse(s.Span, "the model has more than the limit of %d parameters and lets", diag.MaxElements)
				}
			}
			return c.prefer(&e.source, from, e.name, "a value")
		})
	}
	if s.sparse && !s.broken {
		s.indexLines(slices.Sorted(maps.Keys(s.elements)))
	}
	return !s.broken
}

// kept finds the elements of a sparse matrix that something will change.
func (c *checker) kept(s *symbol) map[int]bool {
	var targets []*syntax.Node
	for _, statement := range c.all(syntax.Scenario, syntax.At, syntax.Every, syntax.When) {
		for _, item := range statement.Items {
			targets = append(targets, item.Target)
		}
	}
	log := c.log
	c.log = &diag.Log{} // their mistakes are reported where they are used
	defer func() { c.log = log }()
	reference := regexp.MustCompile(`[\pL\pN_]+(\s*\[(?:"[^"]*"|[^\]])*\])?`)
	for _, text := range reference.FindAllString(strings.Join(c.Keep, ","), -1) {
		if parsed := syntax.ParseBare(c.log, syntax.BareFormula, text); parsed != nil {
			targets = append(targets, parsed.Nodes[0])
		}
	}
	kept, stopped := map[int]bool{}, c.stopped
	for _, target := range targets {
		if target.Form == syntax.Name && target.Text == s.Name {
			c.spread(s, &syntax.Item{Target: target}, nil, func(flat int, _ source) bool {
				kept[flat] = true
				return true
			})
		}
	}
	if c.stopped && !stopped {
		log.Add(diag.Limit, s.Span, "changing every element of %s takes more than the limit of %d operations", s.Name, diag.MaxSteps)
	}
	return kept
}

// element is what a use of one element stands for.
func (c *checker) element(s *symbol, flat int, at *syntax.Node) value {
	e := s.elements[flat]
	if e == nil {
		e = c.givenElement(s, flat)
	}
	switch {
	case e == nil && s.sparse:
		return absent()
	case e == nil:
		c.log.Add(diag.BadSubscript, at.Span, "%s is not defined", s.elementName(flat))
		return value{}
	case e.state == running:
		c.reportCircle(e)
	case e.state == waiting:
		c.define(e)
	}
	return e.value
}

func (c *checker) reportCircle(start *element) {
	circle := c.defining[slices.Index(c.defining, start):]
	names := make([]string, 0, len(circle)+1)
	for _, e := range circle {
		names = append(names, e.name)
	}
	entry := c.log.Add(diag.Circular, start.source.item.Target.Span, "%s is defined through itself: %s", start.name, strings.Join(append(names, start.name), " -> "))
	for _, e := range circle[1:min(len(circle), 5)] {
		entry.Note("%s is defined on line %d", e.name, e.source.item.Target.Span.Line)
	}
}

func (c *checker) define(e *element) {
	if len(c.defining) >= diag.MaxDefinitions {
		c.refuse(e.symbol.Span, "names are defined through more than the limit of %d others", diag.MaxDefinitions)
		return
	}
	e.state, c.defining = running, append(c.defining, e)
	defer func() { e.state, c.defining = finished, c.defining[:len(c.defining)-1] }()
	var v value
	if e.source.formula != nil {
		v = c.read(e.source)
		if c.forbid(e.source.formula, v, usesMark, "a definition") || c.isStrayCondition(e, v) {
			v = value{}
		}
	}
	if e.symbol.kind == syntax.Param {
		c.checkParameterValue(e, v)
		if v.failed() || v.uses == 0 {
			// Its index is known only once all parameters are told from lets.
			e.value = leaf(&dsl.Expr{Op: dsl.OpParameter, Name: e.name}, usesParameter)
			e.number = c.inline(v.expr)
			return
		}
	}
	if !v.failed() {
		e.value = v
		e.value.expr, e.value.static, e.value.uses = dsl.Named(e.name, v.expr), false, v.uses&^usesMark
		e.value.expr.Span = e.source.item.Target.Span
	}
}

// isStrayCondition reports "param b = 0.3 > 0" and "let N = S + I = 1000", which would both be 1 or 0.
func (c *checker) isStrayCondition(e *element, v value) bool {
	n := e.source.formula
	if !v.condition || n.Bracketed || n.Form != syntax.Binary || e.symbol.kind == syntax.Let && n.Text != "=" {
		return false
	}
	c.log.Add(diag.BadCondition, n.At, "this makes %s a condition, which is 1 or 0", e.name).
		Note(`give one value or formula; a range is written "in (0, 1)", and a condition that is meant stands in brackets`)
	return true
}

func (c *checker) checkParameterValue(e *element, v value) {
	if v.uses&usesResult != 0 {
		c.forbid(e.source.formula, v, usesResult, "a parameter")
		return
	}
	if v.uses&(usesState|usesTime) == 0 {
		return
	}
	culprit := c.culprit(e.source.formula, usesState|usesTime)
	entry := c.log.Add(diag.NotAllowedHere, culprit.Span, "a parameter is a constant, but %s changes with time", pick(c.tabled != nil, culprit.Text, c.log.Text(culprit.Span))).
		Note("a name for a formula is declared with let")
	for _, s := range c.all(syntax.Param) {
		if len(s.Items) == 1 && s.Items[0].Target == e.source.item.Target && s.Items[0].Range == nil {
			entry.Replace(s.Tokens[0].Span, "let")
		}
	}
}

// defineNames reads every parameter and let, and lists them in the file's order.
func (c *checker) defineNames() {
	var defined []*element
	for _, s := range c.declared {
		if s.kind == syntax.Compartments || !c.fill(s) {
			continue
		}
		errors := c.log.Errors()
		for _, flat := range slices.Sorted(maps.Keys(s.elements)) {
			if c.element(s, flat, nil); c.halted() {
				return
			}
			defined = append(defined, s.elements[flat])
			if c.log.Errors() > errors && len(s.dims) > 0 {
				s.broken = true
				break
			}
		}
	}
	m := c.model
	for _, e := range defined {
		declared := e.symbol.Declaration
		declared.Name = e.name
		if text := e.source.item.Description.Text; text != "" {
			declared.Description = text
		}
		switch node := e.value.expr; {
		case node == nil:
		case node.Op == dsl.OpParameter:
			node.Index = len(m.Parameters)
			m.Parameters = append(m.Parameters, dsl.Parameter{Declaration: declared, Value: e.number})
		case e.value.uses&usesResult == 0: // a let about results serves only claims
			m.Lets = append(m.Lets, dsl.Let{Declaration: declared, Expr: node})
		}
	}
	c.ranges(defined)
	c.listFamilies()
}

func (c *checker) listFamilies() {
	for _, s := range c.declared {
		if len(s.dims) == 0 || s.broken {
			continue
		}
		family := dsl.Family{Declaration: s.Declaration, Op: dsl.OpNamed, Sparse: s.sparse}
		if s.sparse {
			family.Op = dsl.OpParameter
		}
		for _, e := range s.elements {
			if !e.value.failed() && e.value.expr.Op != dsl.OpNamed {
				family.Op = e.value.expr.Op
			}
		}
		for _, dim := range s.dims {
			family.Indices = append(family.Indices, slices.Index(c.ordered, dim))
		}
		c.model.Families = append(c.model.Families, family)
	}
}
