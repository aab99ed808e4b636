package follow

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

var operators = map[string]dsl.Op{
	"+": dsl.OpAdd, "-": dsl.OpSub, "*": dsl.OpMul, "/": dsl.OpDiv, "^": dsl.OpPow, "and": dsl.OpAnd, "or": dsl.OpOr,
	"<": dsl.OpLess, "<=": dsl.OpLessEqual, ">": dsl.OpGreater, ">=": dsl.OpGreaterEqual, "==": dsl.OpEqual, "!=": dsl.OpNotEqual,
}

func (m *machine) unary(n *code.Node) value {
	switch n.Text {
	case "@":
		return m.lookup(n.Kids[0])
	case "~":
		return m.unknown(n, "a formula is no number")
	case "quote":
		if n.Kids[0].Kind == code.Name {
			return scalar{m.mapleSymbol(n, n.Kids[0].Text)}
		}
	}
	v := m.eval(n.Kids[0])
	switch l, _ := v.(*list); {
	case n.Text == "-":
		return m.each(n, v, dsl.Neg)
	case n.Text == "'":
		return m.transpose(n, v)
	case n.Text == "not" && l != nil && l.kind == vector:
		return m.each(n, v, func(e *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpNot, e) })
	case n.Text == "not":
		return scalar{dsl.Node(dsl.OpNot, m.condition(v, n))}
	}
	return v
}

func (m *machine) each(n *code.Node, v value, f func(*dsl.Expr) *dsl.Expr) value {
	return m.pairwise(n, v, whole(0), func(e, _ *dsl.Expr) *dsl.Expr { return f(e) })
}

func (m *machine) binary(n *code.Node) value {
	if n.Text == "~" {
		return m.unknown(n, "a formula is no number")
	}
	a := m.eval(n.Kids[0])
	if l, _ := a.(*list); (n.Text == "and" || n.Text == "or") && (l == nil || l.kind != vector) {
		switch x := m.constant(m.condition(a, n)); {
		case math.IsNaN(x):
		case (x != 0) == (n.Text == "or") && m.language == code.Python:
			return a
		case (x != 0) == (n.Text == "or"):
			return truth(x != 0)
		case m.language == code.Python:
			return m.eval(n.Kids[1])
		}
	}
	return m.operate(n, n.Text, a, m.eval(n.Kids[1]))
}

func (m *machine) operate(n *code.Node, op string, a, b value) value {
	left, _ := a.(*list)
	right, _ := b.(*list)
	wide := func(l *list) bool { return l != nil && l.size != 1 || l != nil && l.row() != nil }
	if v := m.onTextsAndSequences(n, op, a, b); v != nil {
		return v
	}
	switch {
	case op == "@" && wide(left) && wide(right):
		return m.product(n, left, right)
	case op == "@":
		op = "*"
	case op == `\` && !wide(right):
		op = "/"
	case op == "@^" && !wide(left) && !wide(right):
		op = "^"
	case op == "//":
		return m.pairwise(n, a, b, func(x, y *dsl.Expr) *dsl.Expr { return dsl.Call("floor", dsl.Div(x, y)) })
	case op == "%":
		return m.pairwise(n, a, b, modulo)
	}
	kind, ok := operators[op]
	if op == "xor" {
		return m.unknownFrom(n, []value{a, b}, "in Python ^ is \"exclusive or\"; if a power is meant, write **")
	} else if !ok {
		return m.unknownFrom(n, []value{a, b}, "cannot follow this operation on vectors or matrices")
	}
	return m.pairwise(n, a, b, func(x, y *dsl.Expr) *dsl.Expr {
		if kind == dsl.OpMul && x.Op.IsCondition() && y.Op.IsCondition() {
			return dsl.Node(dsl.OpAnd, x, y)
		}
		return draft.Arithmetic(kind, x, y)
	})
}

func modulo(x, y *dsl.Expr) *dsl.Expr {
	return dsl.Sub(x, dsl.Mul(y, dsl.Call("floor", dsl.Div(x, y))))
}

// onTextsAndSequences is nil where the operation is arithmetic.
func (m *machine) onTextsAndSequences(n *code.Node, op string, a, b value) value {
	left, _ := a.(*list)
	right, _ := b.(*list)
	_, aText := a.(text)
	_, bText := b.(text)
	isSequence := func(l *list) bool { return l != nil && l.kind == sequence }
	switch {
	case op == "in":
		return m.member(n, a, b)
	case (op == "==" || op == "!=") && (aText && bText || a == none{} || b == none{}):
		return truth((a == b) == (op == "=="))
	case op == "+" && aText && bText && len(a.(text)) < 1000:
		return a.(text) + b.(text)
	case op == "union" && left != nil && right != nil,
		op == "+" && m.language == code.Python && isSequence(left) && isSequence(right) && left.complete() && right.complete():
		m.spend(left.size + right.size)
		return listOf(sequence, slices.Concat(left.items, right.items)...)
	case op == "*" && m.language == code.Python && isSequence(right) && left == nil:
		return m.repeated(n, right, a)
	case op == "*" && m.language == code.Python && isSequence(left) && right == nil:
		return m.repeated(n, left, b)
	}
	return nil
}

func (m *machine) member(n *code.Node, item, of value) value {
	l, ok := of.(*list)
	if !ok {
		return m.operate(n, "==", item, of)
	}
	if l = m.iterable(l); l == nil || !l.complete() || l.rest != nil {
		return m.unknown(n, "cannot tell what this collection holds")
	}
	found := dsl.Int(0)
	for _, other := range l.items {
		equal := m.formula(m.operate(n, "==", item, other), n)
		if x := m.constant(equal); x == 1 {
			return whole(1)
		} else if x != 0 && found.IsInt(0) {
			found = equal
		} else if x != 0 {
			found = dsl.Node(dsl.OpOr, found, equal)
		}
	}
	return scalar{found}
}

func (m *machine) repeated(n *code.Node, l *list, times value) value {
	count, known := m.integer(times)
	if !l.complete() || l.size == 0 || !known && l.size > 1 || count < 0 && known {
		return m.unknown(n, "cannot follow this repeated list")
	}
	size, items := unknownSize, l.items
	if known {
		size = count * l.size
	}
	m.spend(min(max(size, 0), longest) / 4)
	result := generated(size, func(index *dsl.Expr) value {
		if i, ok := toInteger(m.constant(index)); ok || len(items) == 1 {
			return items[max(i, 0)%len(items)]
		}
		return m.unknown(n, "a value is taken from a table at each step")
	})
	result.kind = l.kind
	return m.fresh(result)
}
