package kernel

import (
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/lanes"
)

// Bank holds the inputs of an Assembly, one value a lane. It is not safe for
// concurrent use.
type Bank struct {
	assembly *Assembly
	machine  *lanes.Machine
	// InUse is the number of lanes, from the first, whose results are wanted.
	InUse int
}

// Bank is a new bank, in which every input is zero.
func (a *Assembly) Bank(set lanes.Set) *Bank { return &Bank{a, a.layout.Machine(set), lanes.Width} }

// Lanes is where an input is kept.
func (b *Bank) Lanes(input Value) *lanes.Vector { return b.machine.Register(b.assembly.home[input]) }

// All is where each of the inputs is kept.
func (b *Bank) All(inputs []Value) []*lanes.Vector {
	return lists.Map(inputs, b.Lanes)
}

// Prepare must be called after a parameter changes.
func (b *Bank) Prepare() { b.run(b.assembly.prepare) }

// Run runs a routine in the lanes that are in use.
func (b *Bank) Run(r *Routine) { b.run(b.assembly.routines[r]) }

func (b *Bank) run(segments []segment) {
	for i := range segments {
		s := &segments[i]
		if b.machine.Run(s.code, b.InUse); s.function == nil {
			continue
		}
		to := b.machine.Register(s.to)
		for lane := range to[:b.InUse] {
			to[lane] = s.function(b.read(s.x, lane), b.read(s.y, lane))
		}
	}
}

func (b *Bank) read(o lanes.Operand, lane int) float64 {
	if o.Place == lanes.Uniform {
		return b.assembly.layout.Uniforms[o.Index]
	}
	return b.machine.Register(o.Index)[lane]
}
