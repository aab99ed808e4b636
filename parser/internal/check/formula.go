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

// usage says what a formula depends on.
type usage uint8

const (
	usesParameter usage = 1 << iota
	usesState
	usesTime
	usesResult
	usesMark
)

// value is a checked formula, with what is known of it without walking it again.
type value struct {
	expr      *dsl.Expr // nil after an error
	uses      usage
	condition bool
	static    bool    // a constant made from index variables, on which "if" chooses at once
	zero      bool    // nothing is there: a zero of a sparse matrix, or an empty sum
	number    float64 // if it uses nothing
	size      float64 // operations, with names written out
	degree    float64 // as a polynomial, roughly
}

func (v value) failed() bool { return v.expr == nil }

func leaf(e *dsl.Expr, uses usage) value { return value{expr: e, uses: uses, size: 1, degree: 1} }

func constant(e *dsl.Expr, x float64) value { return value{expr: e, number: x, size: 1, degree: 1} }

func absent() value { return value{expr: dsl.Int(0), zero: true, size: 1} }

func (c *checker) formula(n *syntax.Node) value {
	if c.halted() {
		return value{}
	}
	switch n.Form {
	case syntax.Literal:
		return c.literal(n)
	case syntax.Name:
		return c.name(n)
	case syntax.Call:
		return c.share(n, c.call)
	case syntax.Prime:
		return c.derivative(n)
	case syntax.Unary:
		return c.unary(n)
	case syntax.Binary:
		return c.share(n, c.binary)
	case syntax.Binder:
		c.log.Add(diag.Syntax, n.Span, `"in" belongs in a sum, as in sum(b in age, I[b])`)
	case syntax.List, syntax.DataFile:
		c.log.Add(diag.BadShape, n.Span, "one number or formula is expected here")
	}
	return value{}
}

func (c *checker) literal(n *syntax.Node) value {
	v, known := c.literals[n.Text]
	if known {
		return v
	}
	number := exactNumber(n)
	if number == nil {
		c.refuse(n.Span, "this number is past the limit: a number has at most %d digits, and is 0 or lies between 1e-307 and 1e308", diag.MaxDigits)
		return value{}
	}
	v = constant(number, number.Eval(dsl.Point{}))
	c.literals[n.Text] = v
	return v
}

// exactNumber is nil for a literal past the limits.
func exactNumber(n *syntax.Node) *dsl.Expr {
	text, exact := normalNumber(n.Text), new(big.Rat)
	switch x, err := strconv.ParseFloat(text, 64); {
	case len(text) > diag.MaxDigits:
		return nil
	case isZeroLiteral(n):
		text, _, _ = strings.Cut(text, "e")
	case err != nil || x < 1e-307:
		return nil
	default:
		exact.SetString(text)
	}
	return &dsl.Expr{Op: dsl.OpNumber, Name: text, Value: exact}
}

// normalNumber keeps the digits that count, in a form that every language reads as decimal.
func normalNumber(text string) string {
	mantissa, exponent, scaled := strings.Cut(strings.ToLower(text), "e")
	mantissa = strings.TrimSuffix(strings.TrimLeft(mantissa, "+0"), ".")
	if mantissa == "" || mantissa[0] == '.' {
		mantissa = "0" + mantissa
	}
	if scaled {
		return mantissa + "e" + exponent
	}
	return mantissa
}

func isZeroLiteral(n *syntax.Node) bool {
	rest := strings.TrimLeft(n.Text, "+-0.")
	return n.Form == syntax.Literal && (rest == "" || rest[0] == 'e' || rest[0] == 'E')
}

// build makes a node, and holds it to the limits.
func (c *checker) build(n *syntax.Node, op dsl.Op, name string, args ...value) value {
	e := &dsl.Expr{Op: op, Name: name, Span: n.Span, Args: make([]*dsl.Expr, len(args))}
	v := value{expr: e, size: 1}
	for i, arg := range args {
		if arg.failed() {
			return value{}
		}
		e.Args[i] = arg.expr
		v.uses, v.static = v.uses|arg.uses, v.static || arg.static
		v.size, v.degree = v.size+arg.size, max(v.degree, arg.degree)
	}
	v.static = v.static && v.uses == 0
	v.condition = op.IsCondition()
	switch {
	case op == dsl.OpMul || op == dsl.OpDiv:
		v.degree = args[0].degree + args[1].degree
	case op == dsl.OpPow && args[1].uses == 0:
		v.degree = max(1, args[0].degree) * max(1, math.Abs(args[1].number))
	}
	if !c.withinLimits(n, v) || !c.fold(n, &v, args) {
		return value{}
	}
	return v
}

func (c *checker) withinLimits(n *syntax.Node, v value) bool {
	// A large model's totals are large in every term that uses them.
	steps := float64(c.steps)
	if limit := min(max(diag.MaxWrittenOut, steps*steps), 1000*diag.MaxWrittenOut); v.size > limit {
		c.refuse(n.Span, "with its names written out, this formula has more than the limit of %.0f operations", limit)
	} else if v.degree > diag.MaxExponent {
		c.refuse(n.Span, "the powers here multiply out to more than the limit of %d", diag.MaxExponent)
	}
	return c.spend(1, n.Span)
}

// fold works out a constant, and refuses one that is no finite number.
func (c *checker) fold(n *syntax.Node, v *value, args []value) bool {
	if v.expr.Op == dsl.OpDiv && args[1].uses == 0 && args[1].number == 0 {
		c.log.Add(diag.Undefined, n.Span, "this divides by zero")
		return false
	}
	if v.uses != 0 {
		return true
	}
	probe := dsl.Expr{Op: v.expr.Op, Name: v.expr.Name}
	numbers := make([]float64, len(args))
	for i, arg := range args {
		numbers[i], probe.Args = arg.number, append(probe.Args, &dsl.Expr{Op: dsl.OpParameter, Index: i})
	}
	switch v.number = probe.Eval(dsl.Point{Parameters: numbers}); {
	case math.IsNaN(v.number), math.IsInf(v.number, 0) && numbers[0] == 0:
		c.log.Add(diag.Undefined, n.Span, "this has no real value")
	case math.IsInf(v.number, 0):
		c.refuse(n.Span, "this number is past the limit of 1e308")
	default:
		return true
	}
	return false
}

func (c *checker) unary(n *syntax.Node) value {
	arg := c.formula(n.Args[0])
	switch {
	case n.Text == "not" && !c.isCondition(n.Args[0], arg):
		return value{}
	case n.Text == "not":
		return c.build(n, dsl.OpNot, "", arg)
	case arg.zero:
		return arg
	}
	return c.build(n, dsl.OpNeg, "", arg)
}

func (c *checker) binary(n *syntax.Node) value {
	if n.Text == "" {
		return c.sideBySide(n)
	}
	if n.IsComparison() {
		return c.comparison(n)
	}
	if primed := c.asDerivative(n); primed != nil {
		primed.Span, primed.Bracketed = n.Span, n.Bracketed
		*n = *primed // so that the index form has it too
		return c.formula(n)
	}
	op := n.Op()
	if op == dsl.OpPow && c.missExp(n) {
		return value{}
	}
	a := c.formula(n.Args[0])
	b := c.formula(n.Args[1])
	switch {
	case a.failed() || b.failed():
		return value{}
	case op == dsl.OpAnd || op == dsl.OpOr:
		if left, right := c.isCondition(n.Args[0], a), c.isCondition(n.Args[1], b); !left || !right {
			return value{}
		}
	case op == dsl.OpDiv && b.condition:
		c.log.Add(diag.BadCondition, n.Args[1].Span, "this divides by a condition, which is 1 or 0")
		return value{}
	case op == dsl.OpMul && (a.isNothing() || b.isNothing()), op == dsl.OpDiv && a.zero:
		return absent()
	case (op == dsl.OpAdd || op == dsl.OpSub) && b.zero:
		return a
	case op == dsl.OpAdd && a.zero:
		return b
	case op == dsl.OpSub && a.zero:
		return c.build(n, dsl.OpNeg, "", b)
	case op == dsl.OpMul && a.static && a.condition:
		return b
	case op == dsl.OpMul && b.static && b.condition:
		return a
	}
	return c.build(n, op, "", a, b)
}

// isNothing holds for a zero of data, and for a false condition on indices.
func (v value) isNothing() bool { return v.zero || v.static && v.condition && v.number == 0 }

// comparison reads a < b < c as a < b and b < c.
func (c *checker) comparison(n *syntax.Node) value {
	if n.Text == "~" {
		c.log.Add(diag.BadCondition, n.At, `"~" compares the two sides of a claim, and nothing else`)
		return value{}
	}
	left := n.Args[0]
	if left.IsComparison() && !left.Bracketed {
		second := *n
		second.Args = []*syntax.Node{left.Args[1], n.Args[1]}
		return c.build(n, dsl.OpAnd, "", c.formula(left), c.compare(&second))
	}
	return c.compare(n)
}

func (c *checker) compare(n *syntax.Node) value {
	for side, arg := range n.Args {
		if b := c.bound(arg); b != nil && !b.index.Numbered && arg.IsWord() {
			other := c.position(&symbol{Declaration: b.index.Declaration}, n.Args[1-side], b.index)
			if other < 0 {
				return value{}
			}
			positions := [2]value{}
			positions[side], positions[1-side] = staticNumber(b.position), staticNumber(other)
			return c.build(n, n.Op(), "", positions[0], positions[1])
		}
	}
	return c.build(n, n.Op(), "", c.formula(n.Args[0]), c.formula(n.Args[1]))
}

func staticNumber(k int) value {
	v := constant(dsl.Int(int64(k)), float64(k))
	v.static = true
	return v
}

func (c *checker) isCondition(n *syntax.Node, v value) bool {
	if !v.failed() && !v.condition {
		c.log.Add(diag.BadCondition, n.Span, "a condition is expected here, but this is a number").Note("a condition compares, as in I > 100")
	}
	return !v.failed() && v.condition
}
