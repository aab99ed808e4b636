package check

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) noise() {
	for _, s := range c.all(syntax.Noise) {
		for _, setting := range c.settings(s.Items, aSettable, syntax.Param, syntax.Compartments) {
			if v := c.amount(setting.source, "noise"); !v.failed() {
				c.model.Noise = append(c.model.Noise, setting.assignment(v.expr))
			}
		}
	}
}

func (c *checker) reactions() {
	for _, s := range bodies[*syntax.FormulaStatement](c, syntax.Reaction) {
		for _, n := range s.Formulas {
			for _, v := range c.instances(n) {
				switch {
				case v.failed():
				case v.expr.Op != dsl.OpNamed && v.expr.Op != dsl.OpParameter || v.condition:
					c.log.Add(diag.NotAllowedHere, n.Span, "a reaction is named by the let that is its rate").
						Note("write: let rate = %s, use rate in its flows, and add: reaction rate", c.log.Text(n.Span))
				default:
					c.model.Joint = append(c.model.Joint, v.expr)
				}
			}
		}
	}
}
