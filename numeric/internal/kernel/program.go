package kernel

import (
	"math"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
)

// Program evaluates a list of formulas at one point at a time. It is
// immutable; each goroutine runs it on a Machine of its own.
type Program struct {
	registers    []float64 // as they start: the time, the state, the parameters, then the rest
	compartments int
	parameters   int
	setup, body  []instruction // what depends on parameters alone, and the rest
	outputs      []int32
	formulas     []*dsl.Expr // for Machine.Enclose
	enclosure    func() *Program
	dependents   func() *dependents
	functions    []func(float64) float64
}

type instruction struct {
	op          op
	to, a, b, c int32
}

// Compile makes a program whose values are those of Expr.Eval, but for
// rounding in whole powers, and that a product with the number 0 is 0.
// Symbols and results are NaN.
func Compile(formulas []*dsl.Expr) *Program {
	s := openScope(formulas)
	p := s.program(s.Values(formulas))
	p.formulas = formulas
	return p
}

// CompileCollected is like Compile, but faster to run: see Scope.Collected.
func CompileCollected(formulas []*dsl.Expr) *Program {
	s := openScope(formulas)
	p := s.program(s.Collected(formulas))
	p.formulas = formulas
	return p
}

// CompileRounding makes a program that bounds each formula's rounding error.
func CompileRounding(formulas []*dsl.Expr) *Program {
	s := openScope(formulas)
	bounds := s.Values(formulas)
	for i, v := range bounds {
		bounds[i] = s.Graph.Scale(Roundoff, s.Graph.Rounding(v))
	}
	return s.program(bounds)
}

// Cost is the number of instructions in one evaluation.
func (p *Program) Cost() int { return len(p.body) }

func (s *Scope) program(roots []Value) *Program {
	g := s.Graph
	p := &Program{compartments: len(s.State), parameters: len(s.Parameters), functions: g.builtins()}
	p.enclosure, p.dependents = sync.OnceValue(p.compileEnclosure), sync.OnceValue(p.findDependents)
	p.registers = make([]float64, g.inputs)
	count := g.uses(roots)
	fused := g.fusedProducts(count)
	register := make([]int32, len(g.nodes))
	for v, n := range g.nodes {
		if n.op == opInput {
			register[v] = int32(n.data)
		}
		if count[v] == 0 || n.op == opInput || fused[v] {
			continue
		}
		register[v] = int32(len(p.registers))
		x, _ := g.Constant(Value(v))
		p.registers = append(p.registers, x)
		switch n.pace {
		case steady:
			p.setup = append(p.setup, g.instruction(Value(v), register, fused))
		case varying:
			p.body = append(p.body, g.instruction(Value(v), register, fused))
		}
	}
	for _, root := range roots {
		p.outputs = append(p.outputs, register[root])
	}
	return p
}

func (g *Graph) builtins() []func(float64) float64 {
	functions := make([]func(float64) float64, len(g.functions))
	for i, name := range g.functions {
		functions[i] = dsl.Function(name)
	}
	return functions
}

// fusedProducts marks the products that only one sum reads, at most one a sum.
func (g *Graph) fusedProducts(count []int32) []bool {
	fused := make([]bool, len(g.nodes))
	fits := func(v Value) bool { return g.nodes[v].op == opMul && g.nodes[v].pace == varying && count[v] == 1 }
	for v, n := range g.nodes {
		switch {
		case count[v] == 0:
		case (n.op == opAdd || n.op == opSub) && fits(n.args[1]):
			fused[n.args[1]] = true
		case n.op == opAdd && fits(n.args[0]):
			fused[n.args[0]] = true
		}
	}
	return fused
}

func (g *Graph) instruction(v Value, register []int32, fused []bool) instruction {
	n := g.nodes[v]
	a, b, c := n.args[0], n.args[1], n.args[2]
	if fused[a] {
		a, b = b, a
	}
	switch {
	case n.op == opCall:
		return instruction{n.op, register[v], register[a], int32(n.data), 0}
	case fused[b] && n.op == opAdd:
		n.op, b, c = opAddProduct, g.nodes[b].args[0], g.nodes[b].args[1]
	case fused[b]:
		n.op, b, c = opSubProduct, g.nodes[b].args[0], g.nodes[b].args[1]
	}
	return instruction{n.op, register[v], register[a], register[b], register[c]}
}

// Machine runs a Program. It is not safe for concurrent use.
type Machine struct {
	program   *Program
	registers []float64
	enclosure *Machine // made when it is first needed
	box, ends []float64
}

// Machine is a new machine with these parameter values.
func (p *Program) Machine(parameters []float64) *Machine {
	m := &Machine{program: p, registers: slices.Clone(p.registers)}
	m.SetParameters(parameters)
	return m
}

// SetParameters changes the parameters, and works out all that depends on them
// alone. Those that are left out are NaN.
func (m *Machine) SetParameters(values []float64) {
	fill(m.parameters(), values)
	if m.run(m.program.setup); m.enclosure != nil {
		m.enclosure.SetParameters(values)
	}
}

func (m *Machine) parameters() []float64 {
	return m.registers[1+m.program.compartments:][:m.program.parameters]
}

// Eval puts the value of each formula in out.
func (m *Machine) Eval(t float64, state, out []float64) {
	p := m.program
	m.registers[0] = t
	fill(m.registers[1:][:p.compartments], state)
	m.run(p.body)
	for i, register := range p.outputs {
		out[i] = m.registers[register]
	}
}

func fill(registers, values []float64) {
	for i := copy(registers, values); i < len(registers); i++ {
		registers[i] = math.NaN()
	}
}

func (m *Machine) run(code []instruction) {
	r := m.registers
	for i := range code {
		in := &code[i]
		a := r[in.a]
		// The conversions stop the compiler from fusing, which only some processors would do.
		switch in.op {
		case opAddProduct:
			a += float64(r[in.b] * r[in.c])
		case opSubProduct:
			a -= float64(r[in.b] * r[in.c])
		case opAdd:
			a += r[in.b]
		case opSub:
			a -= r[in.b]
		case opMul:
			a *= r[in.b]
		case opDiv:
			a = divide(a, r[in.b])
		case opMin:
			a = min(a, r[in.b])
		case opMax:
			a = max(a, r[in.b])
		default:
			a = m.uncommon(in, a)
		}
		r[in.to] = a
	}
}

func (m *Machine) uncommon(in *instruction, a float64) float64 {
	switch {
	case in.op == opCall:
		return m.program.functions[in.b](a)
	case in.op != opSelect:
		return compute(in.op, a, m.registers[in.b])
	case a != 0:
		return m.registers[in.b]
	}
	return m.registers[in.c]
}
