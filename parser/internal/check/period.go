package check

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) periodLine() {
	for _, s := range bodies[*syntax.FormulaStatement](c, syntax.Period) {
		for _, n := range s.Formulas {
			if c.model.Period != nil {
				c.log.Add(diag.Duplicate, n.Span, "a model has one period").
					Note("where several things repeat, give the time after which all of them do")
				continue
			}
			c.model.Period, c.model.PeriodSpan = c.time(n, "the period"), n.Span
			if e := c.model.Period; e != nil && e.Eval(dsl.Point{Parameters: c.model.Values()}) <= 0 {
				c.log.Add(diag.OutOfRange, n.Span, "a period must be above zero")
			}
		}
	}
}
