//go:build unix && !purego

package native

import (
	"encoding/binary"
	"math"
	"slices"

	"golang.org/x/sys/cpu"
)

var targets = []Target{
	{"avx512", 8, cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ, func() encoder { return &avx{wide: true, spare: 31} }},
	{"avx2", 4, cpu.X86.HasAVX2 && cpu.X86.HasFMA, func() encoder { return &avx{spare: 15} }},
}

// avx writes code for four lanes at a time, or for eight. RDI is at the lanes, RSI at the
// constants and RDX at the scratch space, and RCX counts the lanes that are left.
type avx struct {
	code  []byte
	wide  bool // AVX-512
	spare int  // the last register, which it keeps to itself
}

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

func (e *avx) registers() int { return e.spare }

// write adds an instruction on whole vectors.
func (e *avx) write(o opcode, first, middle int, last operand) {
	mode, rm, short := 0xc0, last.number, last.number
	if last.area != inRegister {
		unit := 1
		if e.wide {
			unit = 64 // of a displacement in one byte
		}
		if mode, rm, short = 0x80, bases[last.area], last.number/unit; short <= math.MaxInt8 && short*unit == last.number {
			mode = 0x40
		}
	}
	if e.wide { // the EVEX prefix, on doubles and with no mask
		e.code = append(e.code, 0x62, byte(^first&8<<4|^rm&24<<2|^first&16)|o.table, byte(0x80|^middle&15<<3|0b101), byte(0x40|^middle&16>>1))
	} else { // the VEX prefix of three bytes, in which fused operations say that they are on doubles
		e.code = append(e.code, 0xc4, byte(^first&8<<4|0x40|^rm&8<<2)|o.table, byte([...]int{2: 0x80, 3: 0}[o.table]|^middle&15<<3|0b101))
	}
	switch e.code = append(e.code, o.code, byte(mode|first&7<<3|rm&7)); mode {
	case 0x40:
		e.code = append(e.code, byte(short))
	case 0x80:
		e.code = binary.LittleEndian.AppendUint32(e.code, uint32(last.number))
	}
	if o.immediate >= 0 {
		e.code = append(e.code, byte(o.immediate))
	}
}

func (e *avx) load(to int, from operand)  { e.write(opcode{1, 0x10, -1}, to, 0, from) }
func (e *avx) store(to operand, from int) { e.write(opcode{1, 0x11, -1}, from, 0, to) }

// held is the register of an operand, which is loaded into the given one if it is in memory.
func (e *avx) held(x operand, otherwise int) int {
	if x.area == inRegister {
		return x.number
	}
	e.load(otherwise, x)
	return otherwise
}

func (e *avx) apply(op Op, to int, args [3]operand) {
	o, a, b, c := opcodes[op], args[0], args[1], args[2]
	switch {
	case op == ShiftRight:
		e.write(o, 2, to, operand{inRegister, e.held(a, e.spare)})
	case op == ShiftLeft:
		e.write(o, 6, to, operand{inRegister, e.held(a, e.spare)})
	case op.arity() == 1:
		e.write(o, to, 0, a)
	case op.arity() == 2:
		if op.commutes() && a.area != inRegister {
			a, b = b, a
		}
		if e.wide && op >= Equal && op <= LessEqual {
			e.write(o, 1, e.held(a, e.spare), b)
			e.code = append(e.code, 0x62, byte(^to&8<<4|0x62|^to&16), 0xfe, 0x48, 0x38, byte(0xc1|to&7<<3)) // vpmovm2q to, k1
		} else {
			e.write(o, to, e.held(a, e.spare), b)
		}
	case op == Blend && e.wide:
		e.pickBits(to, args)
	case op == Blend:
		e.blend(to, a, b, c)
	default:
		e.fuse(o, to, a, b, c)
	}
}

func (e *avx) blend(to int, mask, then, otherwise operand) {
	o, second := opcodes[Blend], e.spare
	if mask.area != inRegister && otherwise.area != inRegister {
		if second = to; then == (operand{inRegister, to}) {
			e.load(e.spare, mask) // no register is left for the other, so pick by bits: ((then ^ otherwise) & mask) ^ otherwise
			e.write(opcodes[Xor], to, to, otherwise)
			e.write(opcodes[And], to, e.spare, then)
			e.write(opcodes[Xor], to, to, otherwise)
			return
		}
	}
	o.immediate = e.held(mask, e.spare) << 4
	e.write(o, to, e.held(otherwise, second), then)
}

// pickBits blends with vpternlogq, which takes any function of three bits as a table.
func (e *avx) pickBits(to int, args [3]operand) {
	first := slices.Index(args[:], operand{inRegister, to})
	if first < 0 {
		first = 0
		e.load(to, args[0])
	}
	second, third := (first+1)%3, (first+2)%3
	if args[second].area != inRegister {
		second, third = third, second
	}
	var bit [3]int
	bit[first], bit[second], bit[third] = 0xf0, 0xcc, 0xaa
	e.write(opcode{3, 0x25, bit[0]&bit[1] | bit[2]&^bit[0]}, to, e.held(args[second], e.spare), args[third])
}

// fuse uses the form that overwrites the operand which is already in the result's register.
func (e *avx) fuse(o opcode, to int, a, b, c operand) {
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
		e.write(o, to, e.held(c, e.spare), b)
	default:
		if o.code += plusFirst; c != result {
			e.load(to, c)
		}
		e.write(o, to, e.held(a, e.spare), b)
	}
}

func (e *avx) finish() []byte {
	lanes := byte(4)
	if e.wide {
		lanes = 8
	}
	code := append(e.code, 0x48, 0x83, 0xc7, 8*lanes, 0x48, 0x83, 0xe9, lanes, 0x0f, 0x8f) // add to rdi; subtract from rcx; jg to the start
	code = binary.LittleEndian.AppendUint32(code, uint32(-len(code)-4))
	return append(code, 0xc5, 0xf8, 0x77, 0xc3) // vzeroupper; ret
}
