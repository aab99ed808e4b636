// Package native turns straight-line arithmetic into machine code that runs it
// on each lane of a memory, with its values in the processor's vector registers.
//
// It writes AVX-512, AVX2 and NEON. The code is never writable and executable at once.
// Where the processor or the system will not run it, Compile gives nil.
package native

import (
	"encoding/binary"
	"math"
	"runtime"
	"unsafe"
)

// Op is an operation on the numbers a, b and c. A mask has all of its bits set, or none.
type Op uint8

// The operations.
const (
	input    Op = iota
	constant    // its bits are in the table
	store
	Sqrt
	Floor
	ShiftRight // the bits of a, by Shift places
	ShiftLeft
	Add
	Mul
	And
	Or
	Xor
	Equal // a mask, as are the next two
	Less
	LessEqual
	Sub
	Div
	Min        // a where a < b, else b
	Max        // a where a > b, else b
	MulAdd     // a*b + c, rounded once, as are the next two
	MulSub     // a*b - c
	MulSubFrom // c - a*b
	Blend      // b where the mask a is set, else c
)

// Shift is the number of bits that are not in the fraction of a float.
const Shift = 12

func (o Op) arity() int {
	switch {
	case o < store:
		return 0
	case o < Add:
		return 1
	case o < MulAdd:
		return 2
	}
	return 3
}

func (o Op) commutes() bool { return o >= Add && o <= Equal }

// Value is the result of an operation.
type Value int32

type node struct {
	op   Op
	args [3]Value
	data uint64 // a constant's bits, or the offset of an input or a store
}

func (n *node) operands() []Value { return n.args[:n.op.arity()] }

// Builder collects operations, and shares those that are equal. Its zero value is ready.
type Builder struct {
	nodes []node
	known map[node]Value
}

func (b *Builder) add(n node) Value {
	v, known := b.known[n]
	if !known {
		if b.known == nil {
			b.known = map[node]Value{}
		}
		v, b.nodes = Value(len(b.nodes)), append(b.nodes, n)
		b.known[n] = v
	}
	return v
}

// Input is the vector at an offset in bytes, as it is before the code runs.
func (b *Builder) Input(offset uint32) Value { return b.add(node{op: input, data: uint64(offset)}) }

// Const is a number in all lanes.
func (b *Builder) Const(x float64) Value { return b.Bits(math.Float64bits(x)) }

// Bits is a constant with those bits.
func (b *Builder) Bits(bits uint64) Value { return b.add(node{op: constant, data: bits}) }

// Apply is the result of an operation.
func (b *Builder) Apply(op Op, args ...Value) Value {
	n := node{op: op}
	copy(n.args[:], args)
	return b.add(n)
}

// Store leaves a value at an offset in bytes. An offset may be stored to once.
func (b *Builder) Store(offset uint32, v Value) {
	b.add(node{op: store, args: [3]Value{v}, data: uint64(offset)})
}

// Every offset must be less than this, which all encoders can reach.
const maxOffset = 1 << 24

// Target is an instruction set that code is written in.
type Target struct {
	Name    string
	Lanes   int // in a vector
	present bool
	encoder func() encoder
}

// Targets are those of this kind of processor, the fastest first. It may lack some.
func Targets() []Target { return targets }

// Image is code that has been written: its constants, and then its instructions.
type Image struct {
	Bytes []byte
	Entry int
	// Scratch is the length of the scratch space that Run needs.
	Scratch int
	lanes   int
}

// Write gives nil if the code is too large.
func (b *Builder) Write(target Target) *Image {
	a := newAllocator(b, target)
	if a.run(); max(a.farthest, len(a.constants)*a.slotBytes, a.slots*a.slotBytes) >= maxOffset {
		return nil
	}
	var table []byte
	for _, bits := range a.constants {
		for range target.Lanes {
			table = binary.LittleEndian.AppendUint64(table, bits)
		}
	}
	return &Image{Bytes: append(table, a.finish()...), Entry: len(table), Scratch: (a.slots + 1) * target.Lanes, lanes: target.Lanes}
}

// Code is an image that can be run. It is safe for concurrent use.
type Code struct{ Image }

// Compile gives nil if there can be no such code here.
func (b *Builder) Compile(target Target) *Code {
	if !target.present {
		return nil
	}
	image := b.Write(target)
	if image == nil {
		return nil
	}
	code := &Code{*image}
	if code.Bytes = executable(image.Bytes); code.Bytes == nil {
		return nil
	}
	runtime.AddCleanup(code, release, code.Bytes)
	return code
}

// Run does the first lanes of a memory, and the rest of the last vector: one vector
// at least. The memory must hold that many numbers at every offset of the code.
func (c *Code) Run(memory []float64, lanes int, scratch []float64) {
	aligned := scratch[:c.Scratch][-uintptr(unsafe.Pointer(&scratch[0]))/8&uintptr(c.lanes-1):]
	call(&c.Bytes[c.Entry], &memory[0], &c.Bytes[0], &aligned[0], lanes)
	runtime.KeepAlive(c)
}
