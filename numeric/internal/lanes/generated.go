package lanes

import (
	"math"
	"sync"

	"github.com/epi-lang/epi/numeric/internal/native"
)

// Code is instructions of one layout, ready to be run. It is safe for concurrent use.
type Code struct {
	instructions []Instruction // with the zero Instruction, which stops, at the end
	translated   func() *native.Builder
	generated    []func() *native.Code // for each of native.Targets
	passes       func() []pass
}

// Code prepares instructions, which must set the accumulator before they read it.
// A register that is not kept may be left with any value.
func (l *Layout) Code(instructions []Instruction, kept func(register int) bool) *Code {
	last := map[uint32]int{} // the last instruction that stores to each kept register
	for i, in := range instructions {
		if _, _, _, to := in.decode(); to != Uniform && kept(int(in.to/strideBytes)) {
			last[in.to] = i
		}
	}
	c := &Code{
		instructions: append(instructions[:len(instructions):len(instructions)], Instruction{}),
		passes:       sync.OnceValue(func() []pass { return l.passes(instructions) }),
		translated:   func() *native.Builder { return l.translate(instructions, last) },
	}
	for _, target := range native.Targets() {
		c.generated = append(c.generated, sync.OnceValue(func() *native.Code { return c.translated().Compile(target) }))
	}
	return c
}

// translator does the instructions to values that stand for the numbers.
type translator struct {
	native.Builder
	masks map[native.Value]native.Value // of the conditions
}

func (l *Layout) translate(instructions []Instruction, last map[uint32]int) *native.Builder {
	t, registers := &translator{masks: map[native.Value]native.Value{}}, map[uint32]native.Value{}
	read := func(offset uint32, place Place) native.Value {
		if place == Uniform {
			return t.Const(l.Uniforms[(int(offset)-l.Registers*strideBytes)/numberBytes])
		}
		if v, written := registers[offset]; written {
			return v
		}
		return t.Input(offset)
	}
	var a native.Value
	for i, in := range instructions {
		action, x, y, to := in.decode()
		if a = t.do(action, a, read(in.x, x), read(in.y, y)); to == Uniform {
			continue
		}
		registers[in.to] = a
		if place, kept := last[in.to]; kept && place == i {
			t.Store(in.to, a)
		}
	}
	return &t.Builder
}

// simple are the actions that are one operation, with the places of a, x and y among its arguments.
var simple = map[Action]struct {
	op    native.Op
	order string
}{
	Sqrt: {native.Sqrt, "a"}, Floor: {native.Floor, "a"}, RoughExp: {native.ShiftLeft, "a"},
	Add: {native.Add, "ax"}, Sub: {native.Sub, "ax"}, SubFrom: {native.Sub, "xa"}, Quo: {native.Div, "ax"}, QuoInto: {native.Div, "xa"},
	Min: {native.Min, "ax"}, Max: {native.Max, "ax"}, Equal: {native.Equal, "ax"},
	Less: {native.Less, "ax"}, Greater: {native.Less, "xa"}, LessEqual: {native.LessEqual, "ax"}, GreaterEqual: {native.LessEqual, "xa"},
	AddProduct: {native.MulAdd, "xya"}, SubProduct: {native.MulSubFrom, "xya"},
	MulAdd: {native.MulAdd, "axy"}, MulSub: {native.MulSub, "axy"}, MulSubFrom: {native.MulSubFrom, "axy"},
}

func (t *translator) do(action Action, a, x, y native.Value) native.Value {
	const sign = 1 << 63
	switch action {
	case Load:
		return x
	case Neg:
		return t.Apply(native.Xor, a, t.Bits(sign))
	case Abs:
		return t.Apply(native.And, a, t.Bits(math.MaxInt64))
	case RoughLog:
		return t.Apply(native.Or, t.Apply(native.ShiftRight, t.do(Abs, a, x, y)), t.Const(1))
	case Mul:
		return t.multiply(a, x)
	case Product:
		return t.multiply(x, y)
	case Div:
		return t.choose(a, t.Apply(native.Div, a, x), t.Const(0))
	case DivInto:
		return t.choose(x, t.Apply(native.Div, x, a), t.Const(0))
	case Select:
		return t.choose(a, x, y)
	}
	var args [3]native.Value
	form := simple[action]
	for i, name := range form.order {
		args[i] = [...]native.Value{a, x, y}[max(0, name-'w')]
	}
	v := t.Apply(form.op, args[:len(form.order)]...)
	if action >= Less && action <= Equal {
		return t.condition(v)
	}
	return v
}

// condition is 1 where a mask is set. If it is only used to choose, it is never computed.
func (t *translator) condition(mask native.Value) native.Value {
	v := t.Apply(native.And, mask, t.Const(1))
	t.masks[v] = mask
	return v
}

func (t *translator) multiply(a, b native.Value) native.Value {
	first, isCondition := t.masks[a]
	if second, both := t.masks[b]; isCondition && both {
		return t.condition(t.Apply(native.And, first, second))
	}
	return t.Apply(native.Mul, a, b)
}

func (t *translator) choose(condition, then, otherwise native.Value) native.Value {
	if mask, known := t.masks[condition]; known {
		return t.Apply(native.Blend, mask, then, otherwise)
	}
	return t.Apply(native.Blend, t.Apply(native.Equal, condition, t.Const(0)), otherwise, then)
}
