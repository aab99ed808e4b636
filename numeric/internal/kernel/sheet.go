package kernel

import (
	"math"
	"math/bits"
)

// Sheet holds the values of formulas in parameters alone. Like a spreadsheet,
// it works out again only what a change reaches.
type Sheet struct {
	*Machine
	*dependents
	pending []uint64 // a bit for each instruction of the setup
	first   int      // the first word of those that is not zero, or more
	changed []int32
}

// dependents are, for each register, the instructions that read it and the formulas that it holds.
type dependents struct{ readers, formulas [][]int32 }

func (p *Program) findDependents() *dependents {
	d := &dependents{make([][]int32, len(p.registers)), make([][]int32, len(p.registers))}
	for i, in := range p.setup {
		for _, register := range []int32{in.a, in.b, in.c}[:in.op.arity()] {
			d.readers[register] = append(d.readers[register], int32(i))
		}
	}
	for i, register := range p.outputs {
		d.formulas[register] = append(d.formulas[register], int32(i))
	}
	return d
}

// Sheet is a new sheet, which SetParameters fills.
func (p *Program) Sheet() *Sheet {
	return &Sheet{Machine: p.Machine(nil), dependents: p.dependents(), pending: make([]uint64, len(p.setup)/64+1)}
}

// Value is that of a formula.
func (s *Sheet) Value(formula int) float64 { return s.registers[s.program.outputs[formula]] }

// Set changes one parameter. Update brings the rest up to date.
func (s *Sheet) Set(parameter int, x float64) {
	if p := s.program; parameter < p.parameters {
		register := int32(1 + p.compartments + parameter)
		old := s.registers[register]
		s.registers[register] = x
		s.spread(register, old)
	}
}

func (s *Sheet) spread(register int32, old float64) {
	if math.Float64bits(old) == math.Float64bits(s.registers[register]) {
		return
	}
	s.changed = append(s.changed, s.formulas[register]...)
	for _, i := range s.readers[register] {
		s.pending[i/64] |= 1 << (i % 64)
		s.first = min(s.first, int(i/64))
	}
}

// Update gives the formulas that have changed since the last update. The list lasts until the next Set.
func (s *Sheet) Update() []int32 {
	for ; s.first < len(s.pending); s.first++ {
		for word := &s.pending[s.first]; *word != 0; *word &= *word - 1 {
			code := s.program.setup[s.first*64+bits.TrailingZeros64(*word):][:1]
			old := s.registers[code[0].to]
			s.run(code)
			s.spread(code[0].to, old)
		}
	}
	changed := s.changed
	s.changed = changed[:0]
	return changed
}
