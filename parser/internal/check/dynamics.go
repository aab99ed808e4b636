package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

const aCompartment = "a compartment"

func (c *checker) dynamics() {
	if c.readFlows(); c.equationOf == nil {
		c.findEquations()
	}
	mixed, failed := map[*syntax.Item]bool{}, map[*syntax.Item]bool{}
	for _, flow := range slices.Backward(c.model.Flows) {
		for _, i := range []int{flow.From, flow.To} {
			if i != dsl.Outside && c.equationOf[i].item != nil && !mixed[c.equationOf[i].item] {
				mixed[c.equationOf[i].item] = true
				c.log.Add(diag.FlowAndRate, c.equationOf[i].item.Target.Span, "%s has an equation, and also a flow on line %d", c.model.Compartments[i].Name, flow.Span.Line).
					Note("a compartment has flows or one equation, never both")
			}
		}
	}
	for i, from := range c.equationOf {
		if from.item != nil && !mixed[from.item] && !failed[from.item] {
			c.readEquation(i)
			failed[from.item] = !c.model.Compartments[i].HasEquation
		}
	}
}

func (c *checker) readFlows() {
	if c.flowsRead != waiting {
		return
	}
	outer := c.env
	c.env, c.flowsRead = nil, running
	for _, s := range c.flows() {
		c.flow(s)
	}
	c.env, c.flowsRead = outer, finished
	m := c.model
	gains, losses := make([][]*dsl.Expr, len(m.Compartments)), make([][]*dsl.Expr, len(m.Compartments))
	for _, flow := range m.Flows {
		if flow.From != dsl.Outside {
			losses[flow.From] = append(losses[flow.From], dsl.Neg(flow.Rate))
		}
		if flow.To != dsl.Outside {
			gains[flow.To] = append(gains[flow.To], flow.Rate)
		}
	}
	for i := range m.Compartments {
		if !m.Compartments[i].HasEquation {
			m.Compartments[i].Rate = dsl.Add(append(gains[i], losses[i]...)...)
		}
	}
}

func (c *checker) flow(s *syntax.FlowStatement) {
	written, ends, rate := [2]*syntax.Node{s.From, s.To}, [2]*symbol{}, s.Rate
	var variables []binding
	ok := true
	for i, end := range written {
		if end != nil {
			ends[i] = c.target(end, aCompartment, syntax.Compartments)
			if ok = ok && ends[i] != nil; ok {
				variables, ok = c.freeVariables(variables, ends[i], end)
			}
		}
	}
	if !ok {
		c.checkAlone(rate, s.From, s.To)
		return
	}
	if !c.hasEnds(s) {
		return
	}
	c.each(variables, rate, func() bool {
		flow := dsl.Flow{From: dsl.Outside, To: dsl.Outside, New: s.Arrow.Is("=>"), Span: s.Span}
		for i, end := range []*int{&flow.From, &flow.To} {
			if ends[i] != nil {
				flat := c.locate(ends[i], written[i])
				if flat < 0 {
					return flat == beyondEnd && c.spend(1, s.Span)
				}
				*end = ends[i].elements[flat].value.expr.Index
			}
		}
		if flow.From == flow.To {
			if len(variables) == 0 || writtenName(s.From) == writtenName(s.To) {
				c.log.Add(diag.BadFlow, diag.Join(s.From.Span, s.To.Span), "this flow ends where it starts, and so changes nothing").
					Note("births come from outside: -> %s : ...", writtenName(s.To))
				return false
			}
			return true
		}
		v := c.rate(rate, c.formula(rate), usesMark, "a flow")
		if !v.failed() && !v.zero {
			flow.Rate = v.expr
			c.model.Flows = append(c.model.Flows, flow)
		}
		return !v.failed() && c.spend(2, s.Span)
	})
}

// checkAlone finds the mistakes in a formula whose statement has failed, unless
// it needs that statement's variables.
func (c *checker) checkAlone(n *syntax.Node, targets ...*syntax.Node) {
	if len(c.indices) == 0 && !slices.ContainsFunc(targets, func(t *syntax.Node) bool { return t != nil && !t.IsWord() }) {
		c.formula(n)
	}
}

func (c *checker) hasEnds(s *syntax.FlowStatement) bool {
	switch {
	case s.From == nil && s.To == nil:
		c.log.Add(diag.BadFlow, s.Arrow.Span, "a flow needs a compartment at one end at least")
	case s.To == nil && s.Arrow.Is("=>"):
		c.log.Add(diag.BadMark, s.Arrow.Span, "=> marks new infections, which must enter a compartment").Replace(s.Arrow.Span, "->")
	default:
		return true
	}
	return false
}

func (c *checker) rate(n *syntax.Node, v value, banned usage, where string) value {
	if v.failed() || c.forbid(n, v, banned|usesResult, where) {
		return value{}
	}
	if v.condition && !n.Bracketed && n.Form != syntax.Name {
		c.log.Add(diag.BadCondition, n.At, "a rate is a number, but this is a condition").Note("to switch a rate on and off, write if(t > 10, a, b)")
		return value{}
	}
	return v
}

func (c *checker) findEquations() {
	c.equationOf, c.equationRead = make([]source, len(c.model.Compartments)), make([]progress, len(c.model.Compartments))
	for _, s := range bodies[*syntax.EquationStatement](c, syntax.Equation) {
		target := c.target(s.Target, aCompartment, syntax.Compartments)
		if target == nil || !c.fits(target, s.Target) {
			c.checkAlone(s.Rate, s.Target)
			continue
		}
		c.checkMarks(s.Rate, true)
		c.spread(target, &syntax.Item{Target: s.Target, Value: s.Rate}, nil, func(flat int, from source) bool {
			node := target.elements[flat].value.expr
			return c.prefer(&c.equationOf[node.Index], from, node.Name, "an equation")
		})
	}
}

func (c *checker) readEquation(i int) {
	if c.equationRead[i] != waiting {
		return
	}
	c.equationRead[i] = running
	if v := c.rate(c.equationOf[i].formula, c.read(c.equationOf[i]), 0, "an equation"); !v.failed() {
		c.model.Compartments[i].Rate, c.model.Compartments[i].HasEquation = v.expr, true
	}
	c.equationRead[i] = finished
}

// checkMarks allows new(...) only on what is added to the compartment.
func (c *checker) checkMarks(n *syntax.Node, added bool) {
	if n.IsCall("new") && c.symbols["new"] == nil && !added {
		c.log.Add(diag.BadMark, n.Span, "new(...) marks a whole term that is added to an infected compartment").
			Note("leave the mark off where the term is subtracted").Replace(n.Args[0].Span, "")
	}
	for i, arg := range n.Args {
		keeps := n.IsBinary("+", "*") || i == 0 && n.IsBinary("-", "/") || n.IsCall("sum") || n.IsCall("if") && i > 1
		c.checkMarks(arg, added && keeps)
	}
}

func (c *checker) infected() {
	var listed []int
	for _, item := range c.items(syntax.Infected) {
		s := c.target(item.Target, aCompartment, syntax.Compartments)
		if item.Value != nil || item.Range != nil {
			c.log.Add(diag.Syntax, item.Target.Span, "infected lists compartments, without values").Note("initial values stand on an init line")
		} else if s != nil {
			c.spread(s, &item, nil, func(flat int, _ source) bool {
				listed = append(listed, s.elements[flat].value.expr.Index)
				return true
			})
		}
	}
	slices.Sort(listed)
	c.model.Infected = slices.Compact(listed)
	if listed != nil && c.log.Errors() == 0 {
		c.checkMarkedAreInfected()
	}
}

func (c *checker) checkMarkedAreInfected() {
	m := c.model
	check := func(i int, span dsl.Span) {
		if _, listed := slices.BinarySearch(m.Infected, i); !listed {
			c.log.Add(diag.BadMark, span, "new infections enter %s, which the infected line does not list", m.Compartments[i].Name)
		}
	}
	for _, flow := range m.Flows {
		if flow.New {
			check(flow.To, flow.Span)
		}
	}
	for i, from := range c.equationOf {
		if from.item != nil {
			if mark := c.culprit(from.formula, usesMark); mark.IsCall("new") {
				check(i, mark.Span)
			}
		}
	}
}
