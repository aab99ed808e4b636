//go:build unix && !purego

package native

import (
	"encoding/binary"
	"math"

	"golang.org/x/sys/cpu"
)

// Name is that of the instructions that are written here.
const Name = "avx2"

func hostEncoder() encoder {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	return &avx2{}
}

// avx2 writes code for four lanes at a time. RDI is at the lanes, RSI at the
// constants and RDX at the scratch space, and RCX counts the lanes that are left.
type avx2 struct{ code []byte }

const spare = 15

var bases = [...]int{inLanes: 7, inConstants: 6, inScratch: 2}

// opcode is a byte of one of the maps 0F, 0F38 and 0F3A, and an immediate byte or -1.
type opcode struct {
	table, code byte
	immediate   int
}

var opcodes = [...]opcode{
	Sqrt: {1, 0x51, -1}, Floor: {3, 0x09, 9}, ShiftRight: {1, 0x73, Shift}, ShiftLeft: {1, 0x73, Shift},
	Add: {1, 0x58, -1}, Mul: {1, 0x59, -1}, Sub: {1, 0x5c, -1}, Div: {1, 0x5e, -1}, Min: {1, 0x5d, -1}, Max: {1, 0x5f, -1},
	And: {1, 0x54, -1}, Or: {1, 0x56, -1}, Xor: {1, 0x57, -1}, Equal: {1, 0xc2, 0}, Less: {1, 0xc2, 17}, LessEqual: {1, 0xc2, 18},
	MulAdd: {2, 0x98, -1}, MulSub: {2, 0x9a, -1}, MulSubFrom: {2, 0x9c, -1}, Blend: {3, 0x4b, 0},
}

// The forms of a fused operation, as what is added to its opcode.
const (
	timesLast = 0x00 // to*last + middle
	plusLast  = 0x10 // to*middle + last
	plusFirst = 0x20 // middle*last + to
)

func (*avx2) registers() int { return spare }

// write adds an instruction on 256 bits, with the three-byte VEX prefix.
func (e *avx2) write(o opcode, first, middle int, last operand) {
	mode, rm := 0xc0, last.number
	if last.area != inRegister {
		if mode, rm = 0x80, bases[last.area]; last.number <= math.MaxInt8 {
			mode = 0x40
		}
	}
	wide := 0
	if o.table == 2 {
		wide = 0x80
	}
	e.code = append(e.code, 0xc4, byte(^first&8<<4|0x40|^rm&8<<2)|o.table, byte(wide|^middle&15<<3|0b101), o.code, byte(mode|first&7<<3|rm&7))
	switch mode {
	case 0x40:
		e.code = append(e.code, byte(last.number))
	case 0x80:
		e.code = binary.LittleEndian.AppendUint32(e.code, uint32(last.number))
	}
	if o.immediate >= 0 {
		e.code = append(e.code, byte(o.immediate))
	}
}

func (e *avx2) load(to int, from operand)  { e.write(opcode{1, 0x10, -1}, to, 0, from) }
func (e *avx2) store(to operand, from int) { e.write(opcode{1, 0x11, -1}, from, 0, to) }

// held is the register of an operand, which is loaded into the given one if it is in memory.
func (e *avx2) held(x operand, otherwise int) int {
	if x.area == inRegister {
		return x.number
	}
	e.load(otherwise, x)
	return otherwise
}

func (e *avx2) apply(op Op, to int, args [3]operand) {
	o, a, b, c := opcodes[op], args[0], args[1], args[2]
	switch {
	case op == ShiftRight:
		e.write(o, 2, to, operand{inRegister, e.held(a, spare)})
	case op == ShiftLeft:
		e.write(o, 6, to, operand{inRegister, e.held(a, spare)})
	case op.arity() == 1:
		e.write(o, to, 0, a)
	case op.arity() == 2:
		if op.commutes() && a.area != inRegister {
			a, b = b, a
		}
		e.write(o, to, e.held(a, spare), b)
	case op == Blend:
		e.blend(to, a, b, c)
	default:
		e.fuse(o, to, a, b, c)
	}
}

func (e *avx2) blend(to int, mask, then, otherwise operand) {
	o, second := opcodes[Blend], spare
	if mask.area != inRegister && otherwise.area != inRegister {
		if second = to; then == (operand{inRegister, to}) {
			e.load(spare, mask) // no register is left for the other, so pick by bits: ((then ^ otherwise) & mask) ^ otherwise
			e.write(opcodes[Xor], to, to, otherwise)
			e.write(opcodes[And], to, spare, then)
			e.write(opcodes[Xor], to, to, otherwise)
			return
		}
	}
	o.immediate = e.held(mask, spare) << 4
	e.write(o, to, e.held(otherwise, second), then)
}

// fuse uses the form that overwrites the operand which is already in the result's register.
func (e *avx2) fuse(o opcode, to int, a, b, c operand) {
	result := operand{inRegister, to}
	if b == result || a != result && a.area != inRegister {
		a, b = b, a
	}
	switch {
	case c != result && a == result && b.area == inRegister:
		o.code += plusLast
		e.write(o, to, b.number, c)
	case c != result && a == result:
		o.code += timesLast
		e.write(o, to, e.held(c, spare), b)
	default:
		if o.code += plusFirst; c != result {
			e.load(to, c)
		}
		e.write(o, to, e.held(a, spare), b)
	}
}

func (e *avx2) finish() []byte {
	code := append(e.code, 0x48, 0x83, 0xc7, 32, 0x48, 0x83, 0xe9, 4, 0x0f, 0x8f) // add rdi, 32; sub rcx, 4; jg to the start
	code = binary.LittleEndian.AppendUint32(code, uint32(-len(code)-4))
	return append(code, 0xc5, 0xf8, 0x77, 0xc3) // vzeroupper; ret
}
