package dsl

import (
	"maps"
	"math"
	"slices"
)

// function is a built-in function of one argument. Its slope at x is written with y, its value there.
type function struct {
	value  func(float64) float64
	traits Trait
	slope  func(x, y *Expr) *Expr
}

// Trait is a fact about a built-in function of one argument. Several are joined with |.
type Trait uint8

// The traits.
const (
	AlwaysPositive Trait = 1 << iota
	NeverNegative        // where it has a value; it may be 0
	KeepsSign            // it has a value everywhere, with the sign of its argument
	Periodic             // it repeats after 2 pi
	Stepwise             // it rounds to a whole number
	SmoothAtZero         // it has a value and a slope on both sides of 0, and no corner there
)

var functions = map[string]function{
	"exp":   {math.Exp, AlwaysPositive | NeverNegative | SmoothAtZero, func(_, y *Expr) *Expr { return y }},
	"log":   {math.Log, 0, func(x, _ *Expr) *Expr { return Div(Int(1), x) }},
	"sqrt":  {math.Sqrt, NeverNegative, func(_, y *Expr) *Expr { return Div(Int(1), Mul(Int(2), y)) }},
	"abs":   {math.Abs, NeverNegative, func(x, _ *Expr) *Expr { return Node(OpIf, Node(OpLess, x, Int(0)), Neg(Int(1)), Int(1)) }},
	"sin":   {math.Sin, Periodic | SmoothAtZero, func(x, _ *Expr) *Expr { return Call("cos", x) }},
	"cos":   {math.Cos, Periodic | SmoothAtZero, func(x, _ *Expr) *Expr { return Neg(Call("sin", x)) }},
	"tan":   {math.Tan, Periodic | SmoothAtZero, func(_, y *Expr) *Expr { return Add(Int(1), Pow(y, Int(2))) }},
	"sinh":  {math.Sinh, KeepsSign | SmoothAtZero, func(x, _ *Expr) *Expr { return Call("cosh", x) }},
	"cosh":  {math.Cosh, AlwaysPositive | NeverNegative | SmoothAtZero, func(x, _ *Expr) *Expr { return Call("sinh", x) }},
	"tanh":  {math.Tanh, KeepsSign | SmoothAtZero, func(_, y *Expr) *Expr { return Sub(Int(1), Pow(y, Int(2))) }},
	"asin":  {math.Asin, SmoothAtZero, func(x, _ *Expr) *Expr { return Div(Int(1), Call("sqrt", Sub(Int(1), Pow(x, Int(2))))) }},
	"acos":  {math.Acos, SmoothAtZero, func(x, _ *Expr) *Expr { return Neg(Div(Int(1), Call("sqrt", Sub(Int(1), Pow(x, Int(2)))))) }},
	"atan":  {math.Atan, KeepsSign | SmoothAtZero, func(x, _ *Expr) *Expr { return Div(Int(1), Add(Int(1), Pow(x, Int(2)))) }},
	"floor": {math.Floor, Stepwise, func(_, _ *Expr) *Expr { return Int(0) }},
	"ceil":  {math.Ceil, Stepwise, func(_, _ *Expr) *Expr { return Int(0) }},
	"factorial": {func(x float64) float64 { return math.Gamma(x + 1) }, SmoothAtZero, func(x, _ *Expr) *Expr {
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

// Calls reports whether e is a call of a function with one of the traits.
func (e *Expr) Calls(traits Trait) bool {
	return e.Op == OpCall && functions[e.Name].traits&traits != 0
}

// Slope is the derivative of a call of one of FunctionNames with respect to its
// argument. It is 0 for any other call.
func Slope(call *Expr) *Expr {
	if f, known := functions[call.Name]; known {
		return f.slope(call.Args[0], call)
	}
	return Int(0)
}
