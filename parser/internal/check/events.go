package check

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) events() {
	values := c.model.Values()
	for _, s := range bodies[*syntax.FormulaStatement](c, syntax.At, syntax.Every, syntax.When) {
		var assignments, constants []dsl.Assignment
		for _, setting := range c.settings(s.Items, aSettable, syntax.Param, syntax.Compartments) {
			if v := c.amount(setting.source, "an event"); !v.failed() {
				assignments = append(assignments, setting.assignment(v.expr))
				if v.uses == 0 {
					constants = append(constants, setting.assignment(v.expr))
				}
			}
		}
		c.checkAmounts(constants, values)
		for _, trigger := range s.Formulas {
			event := dsl.Event{Assignments: assignments, Span: s.Span}
			switch s.Kind {
			case syntax.At:
				event.At = c.moment(trigger, values)
			case syntax.Every:
				event.Every = c.period(trigger, values)
			default:
				event.When = c.trigger(trigger)
			}
			c.model.Events = append(c.model.Events, event)
		}
		if s.Kind != syntax.At && len(s.Formulas) > 1 {
			c.log.Add(diag.Syntax, s.Formulas[1].Span, "an event has one period or one condition").Note("join conditions with and, or with or")
		}
	}
}

func withoutTime(n *syntax.Node) *syntax.Node {
	if n.IsBinary("=") && n.Args[0].IsWord() && n.Args[0].Text == "t" {
		return n.Args[1]
	}
	return n
}

func (c *checker) time(n *syntax.Node, where string) *dsl.Expr {
	v := c.formula(n)
	if v.condition {
		c.log.Add(diag.BadCondition, n.Span, "%s is a number, but this is a condition", where).
			Note("an event on a condition is written: when %s: ...", c.log.Text(n.Span))
		return nil
	}
	if c.forbid(n, v, ^usesParameter, where) {
		return nil
	}
	return v.expr
}

func (c *checker) moment(n *syntax.Node, values []float64) *dsl.Expr {
	e := c.time(withoutTime(n), "the time of an event")
	if e != nil && e.Eval(dsl.Point{Parameters: values}) < 0 {
		c.log.Add(diag.Misleading, n.Span, "time starts at 0, so this event never happens")
	}
	return e
}

func (c *checker) period(n *syntax.Node, values []float64) *dsl.Expr {
	e := c.time(withoutTime(n), "the period of an event")
	if e != nil && e.Eval(dsl.Point{Parameters: values}) <= 0 {
		c.log.Add(diag.OutOfRange, n.Span, "a period must be above zero")
	}
	return e
}

func (c *checker) trigger(n *syntax.Node) *dsl.Expr {
	v := c.formula(n)
	if !c.isCondition(n, v) || c.forbid(n, v, usesResult|usesMark, "an event") {
		return nil
	}
	return v.expr
}
