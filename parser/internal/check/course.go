package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// isOfCourse reports whether a call measures a formula over a whole simulation. Only a flag's formula can.
func (c *checker) isOfCourse(n *syntax.Node) bool {
	return c.given != nil && c.symbols[n.Text] == nil && slices.Contains([]string{"integral", "final", "peak", "peaktime"}, n.Text)
}

// isMeasured holds for the name of an observation, incidence or Rt in a flag's formula, where it means the final value.
func (c *checker) isMeasured(n *syntax.Node) bool {
	return c.given != nil && n.Form == syntax.Name && c.symbols[n.Text] == nil &&
		(c.model.Observed(writtenName(n)) != nil || n.IsWord() && (n.Text == "incidence" || n.Text == "Rt"))
}

// ofCourse makes a result with one argument.
func (c *checker) ofCourse(n *syntax.Node) value {
	if !c.takes(n, 1) {
		return value{}
	}
	if arg := n.Args[1]; c.isMeasured(arg) {
		return leaf(&dsl.Expr{Op: dsl.OpResult, Name: n.Text + "." + writtenName(arg), Span: n.Span}, usesResult)
	}
	subject := c.formula(n.Args[1])
	if subject.uses&usesResult != 0 {
		c.log.Add(diag.NotAllowedHere, n.Args[1].Span, "%s takes a formula of compartments, parameters and t, but this holds a result", n.Text)
		return value{}
	}
	subject.uses = usesResult
	return c.build(n, dsl.OpResult, n.Text, subject)
}
