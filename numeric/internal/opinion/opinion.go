// Package opinion evaluates formulas with govaluate, as a second evaluator that
// shares no arithmetic with the rest of epi.
//
// govaluate reads ^ as XOR, binds minus tighter than a power and refuses
// exponents in numbers, so it never sees what a user typed: its input is built
// from the tree, fully bracketed, with every leaf a generated variable.
package opinion

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/Knetic/govaluate"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Program is a compiled formula. It is safe for concurrent use.
type Program struct {
	leaves []*dsl.Expr                      // the values of v0, v1, ...
	steps  []*govaluate.EvaluableExpression // those of n0, n1, ...; the last is the result
}

// Compile translates a formula. A condition gives 1 or 0.
func Compile(e *dsl.Expr) (*Program, error) {
	c := compiler{names: map[*dsl.Expr]string{}, shapes: shapes{}}
	c.step(e)
	return &c.program, c.err
}

// Eval runs the program, asking leaf for the value of each parameter,
// compartment, symbol, result and time in the formula.
func (p *Program) Eval(leaf func(*dsl.Expr) float64) (float64, error) {
	values := variables{leaves: make([]float64, len(p.leaves))}
	for i, e := range p.leaves {
		switch e.Op {
		case dsl.OpNumber:
			values.leaves[i], _ = e.Value.Float64()
		case dsl.OpPi:
			values.leaves[i] = math.Pi
		default:
			values.leaves[i] = leaf(e)
		}
	}
	for _, step := range p.steps {
		result, err := step.Eval(&values)
		number, ok := result.(float64)
		if err != nil || !ok {
			return math.NaN(), errors.Join(errors.New("govaluate gave no number"), err)
		}
		values.steps = append(values.steps, number)
	}
	return values.steps[len(values.steps)-1], nil
}

type variables struct{ leaves, steps []float64 }

// Get implements govaluate.Parameters.
func (v *variables) Get(name string) (any, error) {
	i, err := strconv.Atoi(name[1:])
	if name[0] == 'v' {
		return v.leaves[i], err
	}
	return v.steps[i], err
}

// shapes holds what has been compiled, by its text: many formulas differ only in their leaves.
type shapes map[string]*govaluate.EvaluableExpression

type compiler struct {
	program Program
	shapes  shapes
	names   map[*dsl.Expr]string
	err     error

	namesAreLeaves bool
}

// step compiles e on its own, so that a name used many times is evaluated once.
func (c *compiler) step(e *dsl.Expr) string {
	text := c.number(e)
	if c.shapes[text] == nil {
		compiled, err := govaluate.NewEvaluableExpressionWithFunctions(text, functions)
		c.shapes[text], c.err = compiled, errors.Join(c.err, err)
	}
	c.program.steps = append(c.program.steps, c.shapes[text])
	return "n" + strconv.Itoa(len(c.program.steps)-1)
}

var operators = map[dsl.Op]string{
	dsl.OpAdd: "+", dsl.OpSub: "-", dsl.OpMul: "*", dsl.OpDiv: "/", dsl.OpPow: "**",
	dsl.OpLess: "<", dsl.OpLessEqual: "<=", dsl.OpGreater: ">", dsl.OpGreaterEqual: ">=",
	dsl.OpEqual: "==", dsl.OpNotEqual: "!=", dsl.OpAnd: "&&", dsl.OpOr: "||",
}

func (c *compiler) number(e *dsl.Expr) string {
	if name, ok := c.names[e]; ok {
		return name
	}
	if len(e.Args) == 0 || c.namesAreLeaves && e.Op == dsl.OpNamed {
		c.names[e] = "v" + strconv.Itoa(len(c.program.leaves))
		c.program.leaves = append(c.program.leaves, e)
		return c.names[e]
	}
	switch e.Op {
	case dsl.OpNamed, dsl.OpNew:
		c.names[e] = c.step(e.Args[0])
		return c.names[e]
	case dsl.OpNeg:
		return "(0 - " + c.number(e.Args[0]) + ")"
	case dsl.OpAdd, dsl.OpSub, dsl.OpMul, dsl.OpDiv, dsl.OpPow:
		return "(" + c.number(e.Args[0]) + " " + operators[e.Op] + " " + c.number(e.Args[1]) + ")"
	case dsl.OpIf:
		return "(" + c.condition(e.Args[0]) + " ? " + c.number(e.Args[1]) + " : " + c.number(e.Args[2]) + ")"
	case dsl.OpCall:
		args := lists.Map(e.Args, c.number)
		return "(" + e.Name + "(" + strings.Join(args, ", ") + "))"
	case dsl.OpAnd, dsl.OpOr, dsl.OpNot:
		return "(" + c.condition(e) + " ? 1 : 0)"
	}
	if _, ok := operators[e.Op]; ok {
		return "(" + c.condition(e) + " ? 1 : 0)"
	}
	c.err = fmt.Errorf("%v has no numeric value", e)
	return "0"
}

func (c *compiler) condition(e *dsl.Expr) string {
	operator, known := operators[e.Op]
	switch {
	case e.Op == dsl.OpNot:
		return "(!" + c.condition(e.Args[0]) + ")"
	case e.Op == dsl.OpAnd || e.Op == dsl.OpOr:
		return "(" + c.condition(e.Args[0]) + " " + operator + " " + c.condition(e.Args[1]) + ")"
	case known && e.Op.IsComparison():
		return "(" + c.number(e.Args[0]) + " " + operator + " " + c.number(e.Args[1]) + ")"
	}
	return "(" + c.number(e) + " != 0)"
}

var functions = func() map[string]govaluate.ExpressionFunction {
	all := map[string]govaluate.ExpressionFunction{"min": folding(math.Min), "max": folding(math.Max)}
	for name, f := range map[string]func(float64) float64{
		"exp": math.Exp, "log": math.Log, "sqrt": math.Sqrt, "abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
		"asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
		"factorial": func(x float64) float64 { return math.Gamma(x + 1) },
	} {
		all[name] = func(args ...any) (any, error) { return f(args[0].(float64)), nil }
	}
	return all
}()

func folding(f func(a, b float64) float64) govaluate.ExpressionFunction {
	return func(args ...any) (any, error) {
		result := args[0].(float64)
		for _, arg := range args[1:] {
			result = f(result, arg.(float64))
		}
		return result, nil
	}
}
