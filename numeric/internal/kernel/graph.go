// Package kernel compiles formulas to register code, to be run at one point
// (Program) or at many points at once (Assembly).
//
// Both start from a Graph, in which equal subexpressions are one node and
// constants are folded.
package kernel

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/lanes"
)

// Value is a node of a Graph. A node comes after its arguments.
type Value int32

// Every graph starts with these constants.
const (
	Zero Value = iota
	One
)

type op uint8

const (
	opConst op = iota
	opInput
	opNeg
	opAbs
	opSqrt
	opFloor
	opRoughLog
	opRoughExp
	opCall
	opAdd
	opSub
	opMul
	opDiv // 0/0 is 0
	opQuo // 0/0 is NaN
	opPow
	opMin
	opMax
	opLess
	opLessEqual
	opEqual
	opSelect
	opSum // only in a program: see Program.terms
)

func (o op) arity() int {
	switch {
	case o <= opInput:
		return 0
	case o <= opCall:
		return 1
	case o < opSelect:
		return 2
	}
	return 3
}

// pace says how often a value changes.
type pace uint8

const (
	constant pace = iota
	steady        // with the parameters
	varying       // with the state or the time
)

type node struct {
	op   op
	pace pace
	args [3]Value
	data uint64 // the bits of a constant, or the number of an input or a function
}

func (n *node) operands() []Value { return n.args[:n.op.arity()] }

// Graph holds formulas under construction. It is not safe for concurrent use.
type Graph struct {
	nodes     []node
	known     table
	inputs    int
	functions []string
	bounds    map[Value]Value
}

// NewGraph is an empty graph.
func NewGraph() *Graph {
	g := &Graph{bounds: map[Value]Value{}}
	g.Const(0)
	g.Const(1)
	return g
}

// Const is the number x.
func (g *Graph) Const(x float64) Value {
	if x == 0 {
		x = 0 // not minus zero
	}
	return g.intern(node{op: opConst, data: math.Float64bits(x)})
}

// Constant is the number that v is, if it is one.
func (g *Graph) Constant(v Value) (float64, bool) {
	return math.Float64frombits(g.nodes[v].data), g.nodes[v].op == opConst
}

// Parameter is a new input that seldom changes.
func (g *Graph) Parameter() Value { return g.input(steady) }

// Variable is a new input that changes with every evaluation.
func (g *Graph) Variable() Value { return g.input(varying) }

// Variables are n new variables.
func (g *Graph) Variables(n int) []Value {
	values := make([]Value, n)
	for i := range values {
		values[i] = g.Variable()
	}
	return values
}

func (g *Graph) input(p pace) Value {
	g.nodes = append(g.nodes, node{op: opInput, pace: p, data: uint64(g.inputs)})
	g.inputs++
	return Value(len(g.nodes) - 1)
}

func (g *Graph) apply(o op, args ...Value) Value {
	n := node{op: o}
	copy(n.args[:], args)
	return g.build(n)
}

func (g *Graph) build(n node) Value {
	n.pace = constant
	for _, arg := range n.operands() {
		n.pace = max(n.pace, g.nodes[arg].pace)
	}
	if n.pace != constant {
		return g.intern(n)
	}
	a, _ := g.Constant(n.args[0])
	b, _ := g.Constant(n.args[1])
	if n.op == opCall {
		return g.Const(dsl.Function(g.functions[n.data])(a))
	}
	return g.Const(compute(n.op, a, b))
}

// uses counts the readers of each node that the roots need. A root has one
// reader more.
func (g *Graph) uses(roots []Value) []int32 {
	count := make([]int32, len(g.nodes))
	for _, root := range roots {
		count[root]++
	}
	for v := len(g.nodes) - 1; v >= 0; v-- {
		if count[v] > 0 {
			for _, arg := range g.nodes[v].operands() {
				count[arg]++
			}
		}
	}
	return count
}

// Cost is the number of operations that the values take, beyond those on parameters alone.
func (g *Graph) Cost(values []Value) (cost int) {
	for v, count := range g.uses(values) {
		if n := &g.nodes[v]; count > 0 && n.pace == varying && n.op != opInput {
			cost++
		}
	}
	return cost
}

// Reads reports whether any of the values depends on any of the inputs.
func (g *Graph) Reads(values, inputs []Value) bool {
	count := g.uses(values)
	return slices.ContainsFunc(inputs, func(input Value) bool { return count[input] > 0 })
}

// compute is an operation of one or two arguments.
func compute(o op, a, b float64) float64 {
	switch o {
	case opNeg:
		return -a
	case opAbs:
		return math.Abs(a)
	case opSqrt:
		return math.Sqrt(a)
	case opFloor:
		return math.Floor(a)
	case opRoughLog:
		return lanes.Fraction(a)
	case opRoughExp:
		return lanes.FromFraction(a)
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return divide(a, b)
	case opQuo:
		return a / b
	case opPow:
		return math.Pow(a, b)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	case opLess:
		return truth(a < b)
	case opLessEqual:
		return truth(a <= b)
	case opEqual:
		return truth(a == b)
	}
	return math.NaN()
}

func divide(a, b float64) float64 {
	if a == 0 && b == 0 {
		return 0
	}
	return a / b
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
