package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func awkward(random *rand.Rand) float64 {
	special := []float64{0, math.Copysign(0, -1), 1, -1, 2.5, math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 1e308}
	if random.IntN(2) == 0 {
		return special[random.IntN(len(special))]
	}
	return random.NormFloat64() * math.Pow(10, float64(random.IntN(9)-4))
}

// example is code, with the registers that plain Go starts from and the kept ones that it leaves.
type example struct {
	layout       *Layout
	code         *Code
	before, want []float64
}

func newExample(layout *Layout, code []Instruction, kept int, value func(register int) float64) example {
	plain := layout.Machine(Set{})
	for i := range layout.Registers * stride {
		plain.memory[i] = value(i / stride)
	}
	e := example{layout, layout.Code(code, func(register int) bool { return register < kept }), slices.Clone(plain.memory[:layout.Registers*stride]), nil}
	plain.Run(e.code, Width)
	e.want = plain.memory[:kept*stride]
	return e
}

func TestEverySetGivesTheBitsOfPlainGo(t *testing.T) {
	if len(Sets()) == 1 {
		t.Skip("this processor has no vector instructions that lanes use")
	}
	for k, e := range slices.Concat(everyForm(), randomPrograms()) {
		for _, set := range Sets() {
			fast := e.layout.Machine(set)
			copy(fast.memory, e.before)
			fast.Run(e.code, Width)
			for i, want := range e.want {
				if got := fast.memory[i]; math.Float64bits(got) != math.Float64bits(want) && (!math.IsNaN(got) || !math.IsNaN(want)) {
					t.Fatalf("%+v, example %d: register %d is %g, want %g", set, k, i/stride, got, want)
				}
			}
		}
	}
}

// everyForm has each action with its operands and result in each place, on awkward numbers.
func everyForm() (all []example) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range Place(Select) * places * places * places {
		action, x, y, to := Instruction{code: uint32(trial)}.decode()
		action = action%Select + 1
		operand := func(place Place) Operand { return Operand{[places]int{1, 2, 5, 6}[place], place} }
		layout := &Layout{Registers: 7, Uniforms: []float64{awkward(random), awkward(random), awkward(random)}}
		code := []Instruction{
			layout.Encode(Load, Operand{Index: 2}, Operand{}, operand(Hot)),
			layout.Encode(Load, Operand{Index: 3}, Operand{}, operand(SecondHot)),
			layout.Encode(Load, Operand{}, Operand{}, Nowhere),
			layout.Encode(action, operand(x), operand(y), operand(to)),
			layout.Encode(Mul, Operand{Index: 4}, Operand{}, Operand{Index: 4}),
			layout.Encode(Load, operand(Hot), Operand{}, Operand{Index: 2}),
			layout.Encode(Load, operand(SecondHot), Operand{}, Operand{Index: 3}),
		}
		all = append(all, newExample(layout, code, 5, func(register int) float64 {
			if x := awkward(random); register < 4 && (action != RoughLog || !math.IsNaN(x)) { // which reads the bits of a NaN
				return x
			}
			return 1
		}))
	}
	return all
}

func TestChooseNamesWhatThereIs(t *testing.T) {
	if set, err := Choose("go"); err != nil || set.run != nil {
		t.Errorf("plain Go is always there: %v", err)
	}
	if _, err := Choose("mmx"); err == nil {
		t.Error("an unknown set was accepted")
	}
}

// Long programs on many registers make generated code spill, and overwrite what it has yet to read.
func randomPrograms() (all []example) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		layout := &Layout{Registers: 2 + random.IntN(200), Uniforms: []float64{awkward(random), 0.5, -3}}
		operand := func() Operand {
			if random.IntN(6) == 0 {
				return Operand{random.IntN(3), Uniform}
			}
			return Operand{Index: random.IntN(layout.Registers)}
		}
		var code []Instruction
		for i := range 1 + random.IntN(300) {
			action := Action(1 + random.IntN(int(Select)))
			if i == 0 || action == RoughLog || action == RoughExp || random.IntN(4) == 0 { // those two read the bits of a NaN
				action = Load
			}
			for range random.IntN(8) * random.IntN(2) * min(i, 1) { // plain Go does a run of these in one loop
				code = append(code, layout.Encode([]Action{Product, AddProduct, Add}[min(random.IntN(5), 1)*(1+i%2)], operand(), operand(), Nowhere))
			}
			code = append(code, layout.Encode(action, operand(), operand(), operand()))
		}
		all = append(all, newExample(layout, code, 1+random.IntN(layout.Registers), func(int) float64 { return random.NormFloat64() }))
	}
	return all
}
