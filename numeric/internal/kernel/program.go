package kernel

import (
	"math"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Program evaluates a list of formulas at one point at a time. It is
// immutable; each goroutine runs it on a Machine of its own.
type Program struct {
	registers    []float64 // as they start: the time, the state, the parameters, then the rest
	compartments int
	parameters   int
	setup, body  []instruction // what depends on parameters alone, and the rest
	// A sum adds to register a these, from number b up to c.
	terms      []product
	outputs    []int32
	formulas   []*dsl.Expr // for Machine.Enclose
	enclosure  func() *Program
	dependents func() *dependents
	functions  []func(float64) float64
}

type instruction struct {
	op          op
	to, a, b, c int32
}

// product is two registers.
type product struct{ factor, rest int32 }

// Compile makes a program whose values are those of Expr.Eval, but for
// rounding in whole powers, and that a product with the number 0 is 0.
// Symbols and results are NaN.
func Compile(formulas []*dsl.Expr) *Program {
	s := openScope()
	p := s.program(s.Values(formulas))
	p.formulas = formulas
	return p
}

// CompileCollected is like Compile, but faster to run: see Scope.Collected.
func CompileCollected(formulas []*dsl.Expr) *Program {
	s := openScope()
	p := s.program(s.Collected(formulas))
	p.formulas = formulas
	return p
}

// CompileRounding makes a program that bounds each formula's rounding error.
func CompileRounding(formulas []*dsl.Expr) *Program {
	s := openScope()
	bounds := s.Values(formulas)
	for i, v := range bounds {
		bounds[i] = s.Graph.Scale(Roundoff, s.Graph.Rounding(v))
	}
	return s.program(bounds)
}

// Cost is the number of operations in one evaluation.
func (p *Program) Cost() int {
	cost := len(p.terms)
	for _, in := range p.body {
		if in.op != opSum {
			cost++
		}
	}
	return cost
}

// writer writes the program of a graph.
type writer struct {
	*Graph
	program           *Program
	count             []int32
	absorbed          []bool  // by the one sum that reads it
	register, negated []int32 // of each node, and of its negative if that is not 0
	minusZero         int32
}

func (s *Scope) program(roots []Value) *Program {
	g, n := s.Graph, len(s.Graph.nodes)
	p := &Program{compartments: len(s.State), parameters: len(s.Parameters), functions: g.builtins()}
	p.enclosure, p.dependents = sync.OnceValue(p.compileEnclosure), sync.OnceValue(p.findDependents)
	w := writer{Graph: g, program: p, count: g.uses(roots), absorbed: make([]bool, n), register: make([]int32, n), negated: make([]int32, n)}
	for _, input := range slices.Concat([]Value{s.Time}, s.State, s.Parameters) {
		w.register[input] = w.newRegister(0)
	}
	w.minusZero = w.newRegister(math.Copysign(0, -1))
	w.count[One] += 2
	w.absorb()
	for v := range g.nodes {
		if w.count[v] > 0 && g.nodes[v].op != opInput && !w.absorbed[v] {
			w.write(Value(v))
		}
	}
	for _, root := range roots {
		p.outputs = append(p.outputs, w.register[root])
	}
	return p
}

func (g *Graph) builtins() []func(float64) float64 {
	return lists.Map(g.functions, dsl.Function)
}

func (w *writer) newRegister(x float64) int32 {
	w.program.registers = append(w.program.registers, x)
	return int32(len(w.program.registers) - 1)
}

func (n *node) isSum() bool { return n.pace == varying && (n.op == opAdd || n.op == opSub) }

// absorb makes one instruction of each chain of sums, with its products. The
// order of the additions is kept, and so is their rounding.
func (w *writer) absorb() {
	for v := range w.nodes {
		n := &w.nodes[v]
		if w.count[v] == 0 || !n.isSum() {
			continue
		}
		first, second := w.sides(n)
		w.absorbed[first] = w.count[first] == 1 && w.nodes[first].isSum() || w.isTerm(first, false)
		w.absorbed[second] = w.isTerm(second, n.op == opSub)
	}
}

// sides are the chain that a sum extends, and what it adds to that.
func (w *writer) sides(n *node) (first, second Value) {
	first, second = n.args[0], n.args[1]
	if n.op == opAdd && (w.count[second] == 1 && w.nodes[second].isSum() || w.isTerm(first, false) && !w.isTerm(second, false)) {
		return second, first
	}
	return first, second
}

// isTerm reports whether v is a product that can be part of a sum.
func (w *writer) isTerm(v Value, subtracted bool) bool {
	n := &w.nodes[v]
	return w.count[v] == 1 && n.op == opMul && n.pace == varying && (!subtracted || min(w.nodes[n.args[0]].pace, w.nodes[n.args[1]].pace) != varying)
}

func (w *writer) write(v Value) {
	n, p := &w.nodes[v], w.program
	x, _ := w.Constant(v)
	w.register[v] = w.newRegister(x)
	in := instruction{n.op, w.register[v], w.register[n.args[0]], w.register[n.args[1]], w.register[n.args[2]]}
	if n.op == opCall {
		in.b = int32(n.data)
	} else if n.isSum() && (w.absorbed[n.args[0]] || w.absorbed[n.args[1]]) {
		in.op, in.b = opSum, int32(len(p.terms))
		in.a = w.gather(v)
		in.c = int32(len(p.terms))
	}
	switch n.pace {
	case steady:
		p.setup = append(p.setup, in)
	case varying:
		p.body = append(p.body, in)
	}
}

// gather lists the terms of a chain, and gives the register that it starts from.
func (w *writer) gather(v Value) (start int32) {
	p := w.program
	from := len(p.terms)
	for more := true; more; more = w.absorbed[v] && w.nodes[v].isSum() {
		first, second := w.sides(&w.nodes[v])
		p.terms, v = append(p.terms, w.term(second, w.nodes[v].op == opSub)), first
	}
	if start = w.register[v]; w.absorbed[v] {
		p.terms, start = append(p.terms, w.term(v, false)), w.minusZero
	}
	slices.Reverse(p.terms[from:])
	return start
}

func (w *writer) term(v Value, subtracted bool) product {
	factor, rest := One, v
	if w.absorbed[v] {
		if factor, rest = w.nodes[v].args[0], w.nodes[v].args[1]; w.nodes[factor].pace == varying {
			factor, rest = rest, factor
		}
	}
	if !subtracted {
		return product{w.register[factor], w.register[rest]}
	}
	if w.negated[factor] == 0 {
		w.negated[factor] = w.newRegister(math.NaN())
		w.program.setup = append(w.program.setup, instruction{op: opNeg, to: w.negated[factor], a: w.register[factor]})
	}
	return product{w.negated[factor], w.register[rest]}
}
