package check

import (
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// derivative is what I' stands for in a formula: the right side of I.
func (c *checker) derivative(n *syntax.Node) value {
	name := n.Args[0]
	v := c.name(name)
	switch {
	case v.failed():
		return v
	case c.lenient:
		return c.build(n, dsl.OpRate, "", v)
	case v.expr.Op != dsl.OpCompartment:
		c.log.Add(diag.WrongKind, n.Span, "only a compartment has a derivative here, and %s is none", name.Text).
			Note("for a total, add up those of its parts, as in S' + I'")
		return value{}
	}
	rate := c.rateOf(v.expr.Index, n)
	if rate == nil {
		return value{}
	}
	if c.unmarked == nil {
		c.unmarked = dsl.Opening(func(e *dsl.Expr) bool { return e.Op == dsl.OpNew })
	}
	v = described(c.unmarked(rate))
	v.uses, v.size, v.condition = v.uses|usesState, writtenSize(v.expr, map[*dsl.Expr]float64{}), false
	return pick(c.withinLimits(n, v) && c.spend(int(min(v.size, 100)), n.Span), v, value{})
}

// rateOf reads a compartment's equation, or all flows, ahead of their turn. It is nil after an error.
func (c *checker) rateOf(i int, at *syntax.Node) *dsl.Expr {
	compartment := &c.model.Compartments[i]
	if c.given != nil {
		return compartment.Rate
	}
	if c.equationOf == nil {
		c.findEquations()
	}
	hasEquation := c.equationOf[i].item != nil
	switch {
	case hasEquation && c.equationRead[i] == running:
		c.log.Add(diag.Circular, at.Span, "the equation of %s depends on itself", compartment.Name).Note("solve it for %s'", compartment.Name)
		return nil
	case hasEquation && c.depth >= diag.MaxDefinitions:
		c.refuse(at.Span, "equations are defined through more than the limit of %d others", diag.MaxDefinitions)
		return nil
	case hasEquation:
		c.depth++
		c.readEquation(i)
		c.depth--
		return pick(compartment.HasEquation, compartment.Rate, nil)
	case c.flowsRead == running:
		c.log.Add(diag.Circular, at.Span, "a flow cannot use the derivative of %s, which is made of flows itself", compartment.Name).
			Note("name the rate with let, and use that name in both flows")
		return nil
	}
	c.readFlows()
	return compartment.Rate
}

// asDerivative reads 2*dI/dt as 2*I', unless dI or dt is declared. It is nil for any other quotient.
func (c *checker) asDerivative(n *syntax.Node) *syntax.Node {
	if !n.IsBinary("/") || !n.Args[1].IsWord() || n.Args[1].Text != "dt" || n.Args[1].Bracketed || c.symbols["dt"] != nil {
		return nil
	}
	var primed func(*syntax.Node) *syntax.Node
	primed = func(top *syntax.Node) *syntax.Node {
		changed := *top
		if top.IsBinary("*") && !top.Bracketed {
			changed.Args = []*syntax.Node{top.Args[0], primed(top.Args[1])}
			return pick(changed.Args[1] == nil, nil, &changed)
		}
		name, found := strings.CutPrefix(top.Text, "d")
		if top.Form != syntax.Name || !found || c.symbols[top.Text] != nil || c.symbols[name] == nil {
			return nil
		}
		changed.Text = name
		return &syntax.Node{Form: syntax.Prime, Args: []*syntax.Node{&changed}, Span: diag.Join(top.Span, n.Args[1].Span)}
	}
	return primed(n.Args[0])
}
