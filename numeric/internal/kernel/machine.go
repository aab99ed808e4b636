package kernel

import (
	"math"
	"slices"
	"unsafe"
)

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
	out, registers := out[:len(p.outputs)], m.registers
	for i, register := range p.outputs {
		out[i] = registers[register]
	}
}

func fill(registers, values []float64) {
	for i := copy(registers, values); i < len(registers); i++ {
		registers[i] = math.NaN()
	}
}

func (m *Machine) run(code []instruction) {
	for code = m.common(code); len(code) > 0; code = m.common(code[1:]) {
		in := &code[0]
		m.registers[in.to] = m.uncommon(in, m.registers[in.a])
	}
}

// common runs code up to the first instruction that needs a call, and gives the
// rest. Without calls and checks of bounds, it takes half the time. A program
// names no register that its machines lack.
func (m *Machine) common(code []instruction) []instruction {
	first, terms := unsafe.Pointer(&m.registers[0]), m.program.terms
	r := func(i int32) *float64 { return (*float64)(unsafe.Add(first, 8*int(i))) }
	for i := range code {
		in := &code[i]
		a := *r(in.a)
		switch in.op {
		case opSum:
			for _, t := range terms[in.b:in.c] {
				a += float64(*r(t.factor) * *r(t.rest)) // not fused, which only some processors would do
			}
		case opAdd:
			a += *r(in.b)
		case opSub:
			a -= *r(in.b)
		case opMul:
			a *= *r(in.b)
		case opDiv:
			a = divide(a, *r(in.b))
		case opMin:
			a = min(a, *r(in.b))
		case opMax:
			a = max(a, *r(in.b))
		default:
			return code[i:]
		}
		*r(in.to) = a
	}
	return nil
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
