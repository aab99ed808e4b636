package check

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// declareControls makes each control a parameter. Its range may hold other parameters, and is read later.
func (c *checker) declareControls() {
	for _, item := range c.items(syntax.Control) {
		if item.Range == nil {
			c.log.Add(diag.BadRange, item.Target.Span, "the control %s has no range", item.Target.Text).
				Replace(diag.After(item.Target.Span), " in [0, 1]")
		}
		if item.Range = nil; item.Value == nil {
			item.Value = &syntax.Node{Form: syntax.Literal, Text: "0", Span: item.Target.Span, At: item.Target.At}
		}
		c.declareItem(syntax.Param, item)
	}
}

func (c *checker) controls() {
	ranges := map[*syntax.Node]*syntax.Range{}
	for _, item := range c.items(syntax.Control) {
		ranges[item.Target] = item.Range
	}
	var elements []*element
	for _, s := range c.declared {
		for _, flat := range slices.Sorted(maps.Keys(s.elements)) {
			e := s.elements[flat]
			switch {
			case e.source.item == nil || ranges[e.source.item.Target] == nil || e.value.failed():
			case e.value.expr.Op != dsl.OpParameter:
				c.log.Add(diag.NotAllowedHere, e.source.formula.Span, "outside an optimal plan, a control is a number").Note("leave the value out, and it is 0")
			default:
				elements = append(elements, e)
				c.model.Control.Controls = append(c.model.Control.Controls, dsl.Control{Target: e.value.expr})
			}
		}
	}
	for i, e := range elements {
		c.boundControl(&c.model.Control.Controls[i], e, ranges[e.source.item.Target])
	}
}

func (c *checker) boundControl(control *dsl.Control, e *element, written *syntax.Range) {
	at := dsl.Point{Parameters: c.model.Values()}
	end := func(n *syntax.Node, side int) (*dsl.Expr, float64) {
		word := pick(n.Form == syntax.Unary && side < 0, edge(n, true), n)
		if word.IsWord() && word.Text == "inf" && (side > 0 || word != n) {
			return nil, math.Inf(side)
		}
		bound := c.fixed(n, c.read(source{formula: n, env: e.source.env}), "the range of a control")
		if bound == nil {
			return nil, math.NaN()
		}
		return bound, bound.Eval(at)
	}
	var low, high float64
	control.Low, low = end(written.Low, -1)
	if control.High, high = end(written.High, +1); low > high {
		c.log.Add(diag.BadRange, written.Span, "a range goes from a lower bound to a higher one")
	}
	// As a constant it may also be 0, which is no control at all.
	admissible := dsl.Range{Declared: true}
	if low >= 0 || control.Low != nil && math.IsNaN(low) {
		admissible.Low = new(big.Rat)
	} else if control.Low != nil {
		admissible.Low = control.Low.Exact(nil, nil)
	}
	if high > 0 && control.High != nil {
		admissible.High = control.High.Exact(nil, nil)
	}
	admissible.LowClosed, admissible.HighClosed = admissible.Low != nil, admissible.High != nil
	c.model.Parameters[control.Target.Index].Range = admissible
	c.checkValue(e.name, at.Parameters[control.Target.Index], admissible, e.source.formula.Span)
}

// fixed is a formula that stays the same throughout a plan, or nil.
func (c *checker) fixed(n *syntax.Node, v value, where string) *dsl.Expr {
	if v.failed() || c.forbid(n, v, ^usesParameter, where) {
		return nil
	}
	if c.model.Control.Uses(v.expr) {
		c.log.Add(diag.NotAllowedHere, n.Span, "%s cannot use a control", where).Note("controls are tied together so: limit u1 + u2 <= 1")
		return nil
	}
	return v.expr
}

func (c *checker) objective() {
	problem := &c.model.Control
	lines := bodies[*syntax.FormulaStatement](c, syntax.Minimize, syntax.Maximize)
	for _, s := range lines {
		if problem.Maximize = lines[0].Kind == syntax.Maximize; s.Kind != lines[0].Kind {
			c.log.Add(diag.Duplicate, s.Span, "line %d says %s, and the lines of an objective add up", lines[0].Span.Line, lines[0].Kind.Word).
				Note("use one of the two words, and a minus sign")
		}
		for _, n := range s.Formulas {
			kind, n := c.measured(n, s.Qualified, dsl.LimitTotal)
			if kind == dsl.LimitAlways {
				c.log.Add(diag.NotAllowedHere, n.Span, "a peak cannot be the objective").Note("put a limit on it, as in: limit I <= 100")
			}
			sum := pick(kind == dsl.LimitFinal, &problem.Final, &problem.Running)
			for _, v := range c.instances(n) {
				if !c.isAmountOfPlan(n, v, kind, "an objective") {
					break
				}
				if *sum != nil {
					v.expr = dsl.Add(*sum, v.expr)
				}
				*sum = v.expr
			}
		}
	}
	for _, s := range bodies[*syntax.FormulaStatement](c, syntax.Horizon) {
		for _, n := range s.Formulas {
			if problem.Horizon != nil {
				c.log.Add(diag.Duplicate, n.Span, "a model has one horizon")
			}
			problem.Horizon = c.fixed(n, c.formula(n), "the horizon")
			if e := problem.Horizon; e != nil && e.Eval(dsl.Point{Parameters: c.model.Values()}) <= 0 {
				c.log.Add(diag.OutOfRange, n.Span, "the horizon must be above zero")
			}
		}
	}
}

// measured takes integral(f), final(f) or peak(f) apart. Anything else is of the usual kind, unless the line says final.
func (c *checker) measured(n *syntax.Node, final bool, usual dsl.LimitKind) (dsl.LimitKind, *syntax.Node) {
	kind, known := map[string]dsl.LimitKind{"integral": dsl.LimitTotal, "final": dsl.LimitFinal, "peak": dsl.LimitAlways}[n.Text]
	if known && (!final || kind == dsl.LimitFinal) && n.Form == syntax.Call && len(n.Args) == 2 && c.symbols[n.Text] == nil {
		return kind, n.Args[1]
	}
	return pick(final, dsl.LimitFinal, usual), n
}

func (c *checker) isAmountOfPlan(n *syntax.Node, v value, kind dsl.LimitKind, where string) bool {
	switch {
	case v.failed() || c.forbid(n, v, usesResult|usesMark, where):
	case v.condition && !n.Bracketed:
		c.log.Add(diag.BadCondition, n.Span, "a number is expected here, but this is a condition").Note("a constraint is written: limit I <= 100")
	case kind == dsl.LimitFinal && c.model.Control.Uses(v.expr):
		c.log.Add(diag.NotAllowedHere, n.Span, "a control has no effect at the last moment alone, so a final term cannot use one")
	default:
		return true
	}
	return false
}

func (c *checker) limits() {
	for _, s := range bodies[*syntax.FormulaStatement](c, syntax.Limit) {
		for _, n := range s.Formulas {
			c.limit(n, s.Qualified)
		}
	}
}

func (c *checker) limit(n *syntax.Node, final bool) {
	relations := map[dsl.Op]dsl.Op{
		dsl.OpLess: dsl.OpLessEqual, dsl.OpLessEqual: dsl.OpLessEqual, dsl.OpEqual: dsl.OpEqual,
		dsl.OpGreater: dsl.OpGreaterEqual, dsl.OpGreaterEqual: dsl.OpGreaterEqual,
	}
	if !n.IsComparison() || n.Args[0].IsComparison() || relations[n.Op()] == 0 {
		c.log.Add(diag.BadCondition, n.Span, "a limit is one comparison, by <=, >= or =").Note("write: limit I <= 100, or: limit integral(u*S) <= 500")
		return
	}
	kind, left := c.measured(n.Args[0], final, dsl.LimitAlways)
	relation := relations[n.Op()]
	if kind == dsl.LimitAlways && (relation == dsl.OpEqual || left != n.Args[0] && relation != dsl.OpLessEqual) {
		c.log.Add(diag.BadCondition, n.Span, "a limit that holds at all times is an inequality, and one on a peak is from above")
		return
	}
	bare := *n
	bare.Args = []*syntax.Node{left, n.Args[1]}
	for _, v := range c.instances(&bare) {
		if v.condition = false; !c.isAmountOfPlan(&bare, v, kind, "a limit") {
			return
		}
		formula, bound := v.expr.Args[0], v.expr.Args[1]
		if kind == dsl.LimitTotal && (bound.Contains(dsl.OpCompartment) || bound.Contains(dsl.OpTime) || c.model.Control.Uses(bound)) {
			c.log.Add(diag.NotAllowedHere, n.Args[1].Span, "the bound on a total is a constant")
			return
		}
		c.model.Control.Limits = append(c.model.Control.Limits, dsl.Limit{Kind: kind, Formula: formula, Bound: bound, Relation: relation, Span: n.Span})
	}
}
