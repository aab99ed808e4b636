//go:build unix && !purego

package native

import "encoding/binary"

var targets = []Target{{"neon", 2, true, func() encoder { return &neon{} }}}

// neon writes code for two lanes at a time. X0 is at the lanes, X1 at the
// constants and X2 at the scratch space, and X3 counts the lanes that are left.
type neon struct{ code []byte }

// The last three vector registers hold operands from memory, and the one before them a result in the making.
const (
	making = 28
	far    = 9 // the general register for an address that is out of reach
)

var bases = [...]int{inLanes: 0, inConstants: 1, inScratch: 2}

// opcodes are those for two doubles. Comparisons ask whether the first operand is the greater.
var opcodes = [...]uint32{
	Sqrt: 0x6ee1f800, Floor: 0x4e619800, ShiftRight: 0x6f000400 | (128-Shift)<<16, ShiftLeft: 0x4f005400 | (64+Shift)<<16,
	Add: 0x4e60d400, Mul: 0x6e60dc00, Sub: 0x4ee0d400, Div: 0x6e60fc00, And: 0x4e201c00, Or: 0x4ea01c00, Xor: 0x6e201c00,
	Equal: 0x4e60e400, Less: 0x6ee0e400, LessEqual: 0x6e60e400,
	MulAdd: 0x4e60cc00, MulSub: 0x4e60cc00, MulSubFrom: 0x4ee0cc00, Blend: 0x6e601c00,
}

const negate = 0x6ee0f800

func (*neon) registers() int { return making }

func (e *neon) write(opcode uint32, d, n, m int) {
	e.code = binary.LittleEndian.AppendUint32(e.code, opcode|uint32(m<<16|n<<5|d))
}

func (e *neon) access(opcode uint32, register int, at operand) {
	base, offset := bases[at.area], uint32(at.number)
	if offset >= 1<<16 {
		e.write(0x91400000|offset>>12<<10, far, base, 0) // add x9, base, the offset's pages
		base, offset = far, offset&0xfff
	}
	e.write(opcode|offset/16<<10, register, base, 0)
}

func (e *neon) load(to int, from operand)  { e.access(0x3dc00000, to, from) }
func (e *neon) store(to operand, from int) { e.access(0x3d800000, from, to) }

func (e *neon) move(to, from int) {
	if to != from {
		e.write(opcodes[Or], to, from, from)
	}
}

func (e *neon) apply(op Op, to int, args [3]operand) {
	var held [3]int
	for i, x := range args[:op.arity()] {
		if held[i] = x.number; x.area != inRegister {
			held[i] = making + 1 + i
			e.load(held[i], x)
		}
	}
	a, b, c, in := held[0], held[1], held[2], to
	switch op {
	case Less, LessEqual:
		e.write(opcodes[op], to, b, a)
	case Min, Max: // the processor's own treat NaN and the zeros otherwise
		if op == Min {
			e.write(opcodes[Less], making, b, a)
		} else {
			e.write(opcodes[Less], making, a, b)
		}
		in = making
		e.write(opcodes[Blend], in, a, b)
	case Blend:
		if to == b || to == c {
			in = making
		}
		e.move(in, a)
		e.write(opcodes[Blend], in, b, c)
	case MulAdd, MulSub, MulSubFrom:
		if to == a || to == b {
			in = making
		}
		if op == MulSub {
			e.write(negate, in, c, 0)
		} else {
			e.move(in, c)
		}
		e.write(opcodes[op], in, a, b)
	default:
		e.write(opcodes[op], to, a, b)
	}
	e.move(to, in)
}

func (e *neon) finish() []byte {
	e.write(0x91004000, 0, 0, 0)                                   // add x0, x0, 16
	e.write(0xf1000863, 0, 0, 0)                                   // subs x3, x3, 2
	e.write(0x5400004d, 0, 0, 0)                                   // b.le past the next
	e.write(0x14000000|uint32(-len(e.code)/4)&0x03ffffff, 0, 0, 0) // b to the start
	e.write(0xd65f03c0, 0, 0, 0)                                   // ret
	return e.code
}
