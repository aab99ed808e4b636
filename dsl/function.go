package dsl

import (
	"maps"
	"math"
	"slices"
)

// function is a built-in function of one argument. Its slope at x is written with y, its value there.
type function struct {
	value func(float64) float64
	slope func(x, y *Expr) *Expr
}

var functions = map[string]function{
	"exp":   {math.Exp, func(_, y *Expr) *Expr { return y }},
	"log":   {math.Log, func(x, _ *Expr) *Expr { return Div(Int(1), x) }},
	"sqrt":  {math.Sqrt, func(_, y *Expr) *Expr { return Div(Int(1), Mul(Int(2), y)) }},
	"abs":   {math.Abs, func(x, _ *Expr) *Expr { return Node(OpIf, Node(OpLess, x, Int(0)), Neg(Int(1)), Int(1)) }},
	"sin":   {math.Sin, func(x, _ *Expr) *Expr { return Call("cos", x) }},
	"cos":   {math.Cos, func(x, _ *Expr) *Expr { return Neg(Call("sin", x)) }},
	"tan":   {math.Tan, func(_, y *Expr) *Expr { return Add(Int(1), Pow(y, Int(2))) }},
	"sinh":  {math.Sinh, func(x, _ *Expr) *Expr { return Call("cosh", x) }},
	"cosh":  {math.Cosh, func(x, _ *Expr) *Expr { return Call("sinh", x) }},
	"tanh":  {math.Tanh, func(_, y *Expr) *Expr { return Sub(Int(1), Pow(y, Int(2))) }},
	"asin":  {math.Asin, func(x, _ *Expr) *Expr { return Div(Int(1), Call("sqrt", Sub(Int(1), Pow(x, Int(2))))) }},
	"acos":  {math.Acos, func(x, _ *Expr) *Expr { return Neg(Div(Int(1), Call("sqrt", Sub(Int(1), Pow(x, Int(2)))))) }},
	"atan":  {math.Atan, func(x, _ *Expr) *Expr { return Div(Int(1), Add(Int(1), Pow(x, Int(2)))) }},
	"floor": {math.Floor, func(_, _ *Expr) *Expr { return Int(0) }},
	"ceil":  {math.Ceil, func(_, _ *Expr) *Expr { return Int(0) }},
	"factorial": {func(x float64) float64 { return math.Gamma(x + 1) }, func(x, _ *Expr) *Expr {
		// The language has no digamma function, so this one is a central difference.
		step := Div(Int(1), Int(1<<17))
		return Div(Sub(Call("factorial", Add(x, step)), Call("factorial", Sub(x, step))), Mul(Int(2), step))
	}},
}

// Function is the built-in function of one argument with that name, or nil.
// The only others are min and max, which take two arguments or more.
func Function(name string) func(float64) float64 { return functions[name].value }

// FunctionNames lists the built-in functions of one argument, in order.
func FunctionNames() []string { return slices.Sorted(maps.Keys(functions)) }

// Slope is the derivative of a call of one of FunctionNames with respect to its
// argument. It is 0 for any other call.
func Slope(call *Expr) *Expr {
	if f, known := functions[call.Name]; known {
		return f.slope(call.Args[0], call)
	}
	return Int(0)
}
