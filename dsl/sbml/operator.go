package sbml

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// renamed pairs MathML's names for functions with the language's, where they differ.
var renamed = [][2]string{
	{"ln", "log"}, {"ceiling", "ceil"}, {"arcsin", "asin"}, {"arccos", "acos"}, {"arctan", "atan"}, {"root", "sqrt"},
}

func mathName(function string) string {
	if i := slices.IndexFunc(renamed, func(pair [2]string) bool { return pair[1] == function }); i >= 0 {
		return renamed[i][0]
	}
	return function
}

// operators names the nodes that MathML also has.
var operators = map[dsl.Op]string{
	dsl.OpAdd: "plus", dsl.OpSub: "minus", dsl.OpNeg: "minus", dsl.OpMul: "times", dsl.OpDiv: "divide", dsl.OpPow: "power",
	dsl.OpLess: "lt", dsl.OpLessEqual: "leq", dsl.OpGreater: "gt", dsl.OpGreaterEqual: "geq", dsl.OpEqual: "eq", dsl.OpNotEqual: "neq",
	dsl.OpAnd: "and", dsl.OpOr: "or", dsl.OpNot: "not",
}

// reciprocals gives the function of which each of these is one over; their inverses follow.
var reciprocals = map[string]string{"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}

// number is e as a number: SBML takes true for 1 and false for 0.
func number(e *dsl.Expr) *dsl.Expr {
	if e.Op.IsCondition() {
		return dsl.Node(dsl.OpIf, e, dsl.Int(1), dsl.Int(0))
	}
	return e
}

// condition is e as a condition: SBML takes any number but 0 for true.
func condition(e *dsl.Expr) *dsl.Expr {
	switch {
	case e.Op.IsCondition():
		return e
	case e.Op == dsl.OpIf && e.Args[1].IsInt(1) && e.Args[2].IsInt(0):
		return e.Args[0]
	}
	return dsl.Node(dsl.OpNotEqual, e, dsl.Int(0))
}

func choice(test, then, otherwise *dsl.Expr) *dsl.Expr {
	switch {
	case test.IsInt(0):
		return otherwise
	case test.Op == dsl.OpNumber:
		return then
	}
	return dsl.Node(dsl.OpIf, condition(test), then, otherwise)
}

// operate applies one of MathML's operators, and is nil if there is none of that name for so many arguments.
func operate(name string, args []*dsl.Expr) *dsl.Expr {
	if result := logical(name, args); result != nil {
		return result
	}
	args = slices.Clone(args)
	for i, arg := range args {
		args[i] = number(arg)
	}
	for op := dsl.OpLess; op <= dsl.OpNotEqual; op++ {
		if operators[op] == name {
			var links []*dsl.Expr
			for i := 1; i < len(args); i++ {
				links = append(links, dsl.Node(op, args[i-1], args[i]))
			}
			return logical("and", links)
		}
	}
	switch {
	case name == "plus":
		return dsl.Add(args...)
	case name == "times":
		return dsl.Mul(args...)
	case (name == "min" || name == "max") && len(args) == 1:
		return args[0]
	case (name == "min" || name == "max") && len(args) > 1:
		return dsl.Call(name, args...)
	case len(args) == 1:
		return unary(name, args[0])
	case len(args) == 2:
		return binary(name, args[0], args[1])
	}
	return nil
}

func logical(name string, args []*dsl.Expr) *dsl.Expr {
	fold := func(empty int64, join func(a, b *dsl.Expr) *dsl.Expr) *dsl.Expr {
		if len(args) == 0 {
			return dsl.Int(empty)
		}
		result := condition(args[0])
		for _, arg := range args[1:] {
			result = join(result, condition(arg))
		}
		return result
	}
	switch {
	case name == "and":
		return fold(1, func(a, b *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpAnd, a, b) })
	case name == "or":
		return fold(0, func(a, b *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpOr, a, b) })
	case name == "xor":
		return fold(0, func(a, b *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpNotEqual, number(a), number(b)) })
	case name == "not" && len(args) == 1:
		return dsl.Node(dsl.OpNot, condition(args[0]))
	case name == "implies" && len(args) == 2:
		return dsl.Node(dsl.OpOr, dsl.Node(dsl.OpNot, condition(args[0])), condition(args[1]))
	}
	return nil
}

func unary(name string, x *dsl.Expr) *dsl.Expr {
	one, two := dsl.Int(1), dsl.Int(2)
	for _, pair := range renamed {
		if pair[0] == name {
			return dsl.Call(pair[1], x)
		}
	}
	if dsl.Function(name) != nil && mathName(name) == name || name == "min" || name == "max" {
		return dsl.Call(name, x)
	}
	if other, ok := reciprocals[name]; ok {
		return dsl.Div(one, unary(other, x))
	}
	if len(name) > 3 && name[:3] == "arc" && reciprocals[name[3:]] != "" {
		return unary("arc"+reciprocals[name[3:]], dsl.Div(one, x))
	}
	switch name {
	case "minus":
		return dsl.Neg(x)
	case "log":
		return binary("log", dsl.Int(10), x)
	case "arcsinh":
		return dsl.Call("log", dsl.Add(x, dsl.Call("sqrt", dsl.Add(dsl.Pow(x, two), one))))
	case "arccosh":
		return dsl.Call("log", dsl.Add(x, dsl.Call("sqrt", dsl.Sub(dsl.Pow(x, two), one))))
	case "arctanh":
		return dsl.Div(dsl.Call("log", dsl.Div(dsl.Add(one, x), dsl.Sub(one, x))), two)
	}
	return nil
}

// binary takes the base of a logarithm, and the degree of a root, as a.
func binary(name string, a, b *dsl.Expr) *dsl.Expr {
	switch name {
	case "minus":
		return dsl.Sub(a, b)
	case "divide":
		return dsl.Div(a, b)
	case "power":
		if a.Op == dsl.OpCall && a.Name == "exp" && a.Args[0].IsInt(1) {
			return dsl.Call("exp", b)
		}
		return dsl.Pow(a, b)
	case "log":
		return dsl.Div(dsl.Call("log", b), dsl.Call("log", a))
	case "root":
		if a.IsInt(2) {
			return dsl.Call("sqrt", b)
		}
		return dsl.Pow(b, dsl.Div(dsl.Int(1), a))
	case "quotient": // rounded towards zero
		ratio := dsl.Div(a, b)
		return choice(dsl.Node(dsl.OpLess, ratio, dsl.Int(0)), dsl.Call("ceil", ratio), dsl.Call("floor", ratio))
	case "rem":
		return dsl.Sub(a, dsl.Mul(b, binary("quotient", a, b)))
	}
	return nil
}
