package check

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// Functions lists everything that can be called.
func Functions() []string {
	return append(dsl.FunctionNames(), "if", "min", "max", "sum", "new", "hurwitz", "accrued")
}

func isFunction(name string) bool { return slices.Contains(Functions(), name) }

func (c *checker) call(n *syntax.Node) value {
	callee, args := n.Args[0], n.Args[1:]
	switch name := n.Text; {
	case callee.Form == syntax.Prime:
		c.missOperator(n)
	case callee.IsWord() && name == "sum" && args[0].Form == syntax.Binder:
		return c.sum(n)
	case !callee.IsWord() || c.symbols[name] != nil && len(args) == 1 || c.bound(callee) != nil:
		c.missOperator(n)
	case c.isOfCourse(n):
		return c.ofCourse(n)
	case name == "if" && c.takes(n, 3):
		return c.choice(n)
	case name == "min" || name == "max":
		if len(args) >= 2 || c.takes(n, 2) {
			return c.build(n, dsl.OpCall, name, c.formulas(args)...)
		}
	case name == "new" && c.takes(n, 1):
		v := c.formula(args[0])
		if !v.zero {
			v = c.build(n, dsl.OpNew, "", v)
			v.uses |= usesMark
		}
		return v
	case name == "accrued" && c.takes(n, 1):
		return c.accrued(n)
	case name == "hurwitz" && c.takes(n, 1):
		return c.hurwitz(n)
	case dsl.Function(name) != nil && c.takes(n, 1):
		return c.build(n, dsl.OpCall, name, c.formula(args[0]))
	case name == "sum":
		c.log.Add(diag.BadCall, n.Span, "a sum names its variable and index first").Note("write: sum(b in age, I[b])")
	case !isFunction(name):
		c.unknownFunction(n)
	}
	return value{}
}

func (c *checker) formulas(nodes []*syntax.Node) []value {
	return lists.Map(nodes, c.formula)
}

func (c *checker) takes(n *syntax.Node, wanted int) bool {
	args := n.Args[1:]
	if len(args) == wanted {
		return true
	}
	entry := c.log.Add(diag.BadCall, n.Span, "%s takes %s, not %d", n.Text, count(wanted, "argument"), len(args))
	switch commas := decimalCommas(args); {
	case len(commas) > 0 && len(commas) == len(args)-wanted:
		entry.Note("decimals are written with a point")
		for _, comma := range commas {
			entry.Replace(comma, ".")
		}
	case n.Text == "if":
		entry.Note("write: if(condition, value if true, value if false)")
	case n.Text == "log" && len(args) == 2:
		entry.Note("log is the natural logarithm; for base b, write log(x)/log(b)")
	}
	return false
}

// decimalCommas finds the commas between arguments that have a digit close on both sides.
func decimalCommas(args []*syntax.Node) (commas []dsl.Span) {
	for i := 1; i < len(args); i++ {
		before, after := edge(args[i-1], true), edge(args[i], false)
		gap := diag.Between(before.Span, after.Span)
		if before.Form == syntax.Literal && after.Form == syntax.Literal && !strings.Contains(before.Text+after.Text, ".") &&
			gap.Line == gap.EndLine && gap.EndColumn == gap.Column+1 {
			commas = append(commas, gap)
		}
	}
	return commas
}

// edge is the first or last operand of n, not looking into brackets.
func edge(n *syntax.Node, last bool) *syntax.Node {
	for !n.Bracketed && (n.Form == syntax.Binary || n.Form == syntax.Unary && last) {
		n = n.Args[pick(last, len(n.Args)-1, 0)]
	}
	return n
}

func (c *checker) choice(n *syntax.Node) value {
	condition := c.formula(n.Args[1])
	if !c.isCondition(n.Args[1], condition) {
		return value{}
	}
	if !condition.static {
		v := c.build(n, dsl.OpIf, "", condition, c.formula(n.Args[2]), c.formula(n.Args[3]))
		return pick(c.forbid(n, v, usesMark, "an if; put the if inside the mark"), value{}, v)
	}
	chosen := n.Args[pick(condition.number != 0, 2, 3)]
	if isZeroLiteral(chosen) {
		return absent()
	}
	return c.formula(chosen)
}

func (c *checker) hurwitz(n *syntax.Node) value {
	k, ok := c.wholeNumber(n.Args[1])
	if ok && k < 1 {
		c.log.Add(diag.BadCall, n.Args[1].Span, "Hurwitz determinants are counted from 1")
	}
	if !ok || k < 1 {
		return value{}
	}
	return leaf(&dsl.Expr{Op: dsl.OpResult, Name: "hurwitz", Index: k, Span: n.Span}, usesResult)
}

func (c *checker) sum(n *syntax.Node) value {
	binders, body := n.Args[1:len(n.Args)-1], n.Args[len(n.Args)-1]
	if len(binders) == 0 || slices.ContainsFunc(binders, func(b *syntax.Node) bool { return b.Form != syntax.Binder }) {
		c.log.Add(diag.BadCall, n.Span, "a sum has its variables, and then one formula").Note("write: sum(b in age, I[b])")
		return value{}
	}
	var variables []binding
	for _, written := range binders {
		b, ok := c.binder(written)
		if !ok {
			return value{}
		}
		if slices.ContainsFunc(variables, func(other binding) bool { return other.name == b.name }) {
			c.log.Add(diag.BadSubscript, written.Span, "the variable %s is already in use here", b.name)
			return value{}
		}
		variables = append(variables, b)
	}
	total := absent()
	c.each(variables, body, func() bool {
		switch term := c.formula(body); {
		case term.zero:
			c.spend(1, n.Span)
		case total.zero:
			total = term
		default:
			total = c.build(n, dsl.OpAdd, "", total, term)
		}
		return !total.failed()
	})
	return pick(c.stopped, value{}, total)
}
