package check

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func positive() dsl.Range { return dsl.Range{Low: new(big.Rat)} }

// ranges gives each parameter its range and checks its value. The range of a
// parameter that follows from others becomes an assumption.
func (c *checker) ranges(defined []*element) {
	read := map[*syntax.Range]dsl.Range{nil: positive()}
	values := c.model.Values()
	for _, e := range defined {
		if e.symbol.kind != syntax.Param || e.value.failed() {
			continue
		}
		written := e.source.item.Range
		if written == nil {
			written = e.symbol.items[0].Range
		}
		if _, known := read[written]; !known {
			read[written] = c.interval(written)
		}
		admissible, node, number := read[written], e.value.expr, e.number
		if node.Op == dsl.OpParameter {
			c.model.Parameters[node.Index].Range = admissible
		} else if number = node; admissible.Declared {
			for _, condition := range conditions(node, admissible) {
				condition.Span = written.Span
				c.model.Assumptions = append(c.model.Assumptions, condition)
			}
		} else {
			continue
		}
		if number == nil {
			continue
		}
		entry := c.checkValue(e.name, number.Eval(dsl.Point{Parameters: values}), admissible, e.source.formula.Span)
		if entry != nil && !admissible.Declared && c.isNegatedNumber(e.source) {
			entry.Replace(diag.After(e.source.item.Value.Span), " in (-inf, inf)")
		}
	}
}

func conditions(e *dsl.Expr, r dsl.Range) (list []*dsl.Expr) {
	if r.Low != nil {
		list = append(list, dsl.Node(pick(r.LowClosed, dsl.OpGreaterEqual, dsl.OpGreater), e, dsl.Number(r.Low)))
	}
	if r.High != nil {
		list = append(list, dsl.Node(pick(r.HighClosed, dsl.OpLessEqual, dsl.OpLess), e, dsl.Number(r.High)))
	}
	return list
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

// interval reads a range; one that is wrong admits everything.
func (c *checker) interval(written *syntax.Range) dsl.Range {
	low, okLow := c.rangeEnd(written.Low, -1)
	high, okHigh := c.rangeEnd(written.High, +1)
	switch {
	case !okLow || !okHigh:
	case low != nil && high != nil && low.Cmp(high) >= 0:
		c.log.Add(diag.BadRange, written.Span, "a range goes from a lower bound to a higher one")
	default:
		return dsl.Range{Low: low, High: high, LowClosed: written.LowClosed && low != nil, HighClosed: written.HighClosed && high != nil, Declared: true}
	}
	return dsl.Range{Declared: true}
}

func (c *checker) rangeEnd(n *syntax.Node, side int) (*big.Rat, bool) {
	word, sign := n, 1
	if n.Form == syntax.Unary && n.Text == "-" {
		word, sign = n.Args[0], -1
	}
	if word.IsWord() && (word.Text == "inf" || c.symbols[word.Text] == nil && (word.Text == "Inf" || word.Text == "infinity")) {
		if sign != side {
			c.log.Add(diag.BadRange, n.Span, "a range goes from a lower bound to a higher one")
		}
		return nil, sign == side
	}
	v := c.formula(n)
	if v.failed() {
		return nil, false
	}
	if v.uses != 0 {
		c.log.Add(diag.BadRange, n.Span, "the ends of a range are numbers").Note("compare parameters with assume, as in: assume beta > gamma")
		return nil, false
	}
	if exact := v.expr.Exact(nil, nil); exact != nil {
		return exact, true
	}
	return new(big.Rat).SetFloat64(v.number), true
}

// checkValue reports a value beyond its range. The edge is allowed, open or not.
func (c *checker) checkValue(name string, x float64, r dsl.Range, span dsl.Span) *diag.Entry {
	if r.Admits(x) || math.IsNaN(x) {
		return nil
	}
	if r.Declared {
		return c.log.Add(diag.OutOfRange, span, "%s = %s is outside its range %s", name, short(x), r)
	}
	return c.log.Add(diag.OutOfRange, span, "%s = %s is negative", name, short(x)).
		Note("a parameter is positive unless its declaration gives a range, such as in (-inf, inf)")
}

func short(x float64) string { return strconv.FormatFloat(x, 'g', 8, 64) }

func (c *checker) assumptions() {
	for _, s := range bodies[*syntax.FormulaStatement](c, syntax.Assume) {
		for _, n := range s.Formulas {
			for _, v := range c.instances(n) {
				if c.isCondition(n, v) && !c.forbid(n, v, ^usesParameter, "an assumption") {
					c.model.Assumptions = append(c.model.Assumptions, v.expr)
				}
			}
		}
	}
}

// instances reads a formula once for each combination of the variables in its subscripts.
func (c *checker) instances(n *syntax.Node) (values []value) {
	var variables []binding
	ok := true
	n.Walk(func(part *syntax.Node) bool {
		if s := c.symbols[part.Text]; ok && s != nil && part.Form == syntax.Name && len(part.Args) > 0 && c.fill(s) {
			variables, ok = c.freeVariables(variables, s, part)
		}
		return part.Form != syntax.Name && !part.IsCall("sum")
	})
	if ok {
		c.each(variables, nil, func() bool {
			values = append(values, c.formula(n))
			return !values[len(values)-1].failed()
		})
	}
	return values
}

// isNegatedNumber holds where a minus sign was typed before the value, and so is meant.
func (c *checker) isNegatedNumber(from source) bool {
	return from.formula.Form == syntax.Unary && strings.Trim(c.log.Text(from.formula.At), "-−–") == "" && from.formula.At.Line > 0
}
