// Package lanes is a machine that runs each instruction on many numbers at once.
//
// It has one accumulator, which stays in the processor's vector registers, so
// that a chain of operations costs little more than compiled code would. Where
// it can, it has package native translate the instructions to machine code instead.
// That and the three interpreters (AVX-512, AVX2 and plain Go) give the same bits.
package lanes

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/epi-lang/epi/numeric/internal/native"
)

//go:generate go run generate.go

// Width is the number of lanes. Eight vectors of eight keep the processor's
// arithmetic units busy, and a hundred registers fit its fastest cache.
const Width = 64

// Vector holds one number for each lane.
type Vector [Width]float64

// Action is what an instruction does to the accumulator a, given operands x and y.
// A condition is 1 or 0. The generator lists the actions in the same order.
type Action uint32

// The actions.
const (
	Stop         Action = iota
	Neg                 // -a
	Abs                 // |a|
	Sqrt                // the square root of a
	Floor               // a rounded down
	RoughLog            // the bits of a as the fraction of a number in [1, 2)
	RoughExp            // the inverse of that
	Load                // x
	Add                 // a + x
	Sub                 // a - x
	SubFrom             // x - a
	Mul                 // a*x
	Quo                 // a/x
	QuoInto             // x/a
	Div                 // a/x, but 0 where a is 0
	DivInto             // x/a, but 0 where x is 0
	Min                 // a where a < x, else x
	Max                 // a where a > x, else x
	Less                // a < x
	Greater             // a > x
	LessEqual           // a <= x
	GreaterEqual        // a >= x
	Equal               // a = x
	Product             // x*y
	AddProduct          // a + x*y, rounded once, as are the next four
	SubProduct          // a - x*y
	MulAdd              // a*x + y
	MulSub              // a*x - y
	MulSubFrom          // y - a*x
	Select              // y where a is 0, else x
)

// Place is a kind of operand.
type Place uint32

// The places. AVX-512 has room to keep two registers in the processor, which
// spares loads; so a value that is stored in a hot place must be read from the
// same one, in the same run. The other sets treat them as plain registers.
const (
	Register Place = iota
	Uniform        // one number for all lanes; as a result, nowhere
	Hot
	SecondHot
	places
)

// Operand is a register or a uniform number.
type Operand struct {
	Index int
	Place Place
}

// Instruction is an action, encoded.
type Instruction struct {
	code     uint32 // the action, and the places of y, x and the result, as digits
	x, y, to uint32 // in bytes from the start of memory
}

func (in Instruction) decode() (action Action, x, y, to Place) {
	code := Place(in.code)
	return Action(code / places / places / places), code / places % places, code / places / places % places, code % places
}

const (
	numberBytes = 8
	vectorBytes = Width * numberBytes
	lineBytes   = 64
	// Registers lie a line further apart than their size, so that one lane of many does not crowd a few sets of the cache.
	strideBytes = vectorBytes + lineBytes
	stride      = strideBytes / numberBytes
)

// Layout is the shape of a memory: registers, and then uniform numbers.
type Layout struct {
	Registers int
	Uniforms  []float64
}

// Encode makes an instruction. Unless to is Nowhere, it also stores the
// accumulator there. It panics on an operand outside the memory, which the
// assembly code would not notice.
func (l *Layout) Encode(action Action, x, y, to Operand) Instruction {
	if action < Product {
		y = Operand{}
	}
	if action < Load {
		x = Operand{}
	}
	in := Instruction{code: uint32(((Place(action)*places+y.Place)*places+x.Place)*places + to.Place), x: l.offset(x), y: l.offset(y)}
	if to.Place != Uniform {
		in.to = l.offset(to)
	}
	return in
}

// Nowhere is the result of an instruction that stores nothing.
var Nowhere = Operand{Place: Uniform}

func (l *Layout) offset(o Operand) uint32 {
	start, size, count := 0, strideBytes, l.Registers
	if o.Place == Uniform {
		start, size, count = l.Registers*strideBytes, numberBytes, len(l.Uniforms)
	}
	if o.Index < 0 || o.Index >= count {
		panic("lanes: an operand is outside the memory")
	}
	return uint32(start + o.Index*size)
}

// Set is an implementation of the machine.
type Set struct {
	Name      string
	run       func(code *Instruction, memory *float64) // nil for plain Go
	generated bool                                     // so that is only for code that cannot be translated
	target    int                                      // of native.Targets
}

// Sets are those that this processor can run, the fastest first.
func Sets() []Set { return sets() }

var sets = sync.OnceValue(func() (generated []Set) {
	interpreted := append(assembled(), Set{Name: "go"})
	for i, target := range native.Targets() {
		if new(native.Builder).Compile(target) == nil {
			continue
		}
		set := Set{Name: target.Name, generated: true, target: i}
		if k := slices.IndexFunc(interpreted, func(s Set) bool { return s.Name == set.Name }); k >= 0 {
			set.run = interpreted[k].run
		}
		generated = append(generated, set)
	}
	return append(generated, interpreted...)
})

// Choose is the named set, or the fastest if the name is empty.
func Choose(name string) (Set, error) {
	var names []string
	for _, set := range Sets() {
		if name == "" || name == set.Name {
			return set, nil
		}
		names = append(names, set.Name)
	}
	slices.Sort(names)
	return Set{}, fmt.Errorf("this processor has no instruction set %q; it has %s", name, strings.Join(slices.Compact(names), ", "))
}

// Machine is a memory, and a way to run code on it.
type Machine struct {
	set     Set
	memory  []float64
	scratch []float64 // for generated code
}

// Machine is a new machine, with zero in every register.
func (l *Layout) Machine(set Set) *Machine {
	rest := l.Uniforms
	if set.run == nil { // see pass
		rest = make([]float64, stride)
		for _, x := range l.Uniforms {
			rest = append(rest, slices.Repeat([]float64{x}, stride)...)
		}
	}
	memory := make([]float64, l.Registers*stride+len(rest)+lineBytes/numberBytes)
	// A vector that straddles two cache lines takes twice as long to load.
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%lineBytes/numberBytes:]
	copy(memory[l.Registers*stride:], rest)
	return &Machine{set: set, memory: memory[:l.Registers*stride+len(rest)]}
}

// Register is a register of the machine.
func (m *Machine) Register(i int) *Vector { return (*Vector)(m.memory[i*stride:]) }

// Run runs code of the machine's own layout, in the first so many lanes at least.
func (m *Machine) Run(code *Code, lanes int) {
	if m.set.generated {
		if generated := code.generated[m.set.target](); generated != nil {
			if len(m.scratch) < generated.Scratch {
				m.scratch = make([]float64, generated.Scratch)
			}
			generated.Run(m.memory, min(lanes, Width), m.scratch)
			return
		}
	}
	if m.set.run == nil {
		m.interpret(code.passes(), lanes)
	} else {
		m.set.run(&code.instructions[0], &m.memory[0])
	}
}
