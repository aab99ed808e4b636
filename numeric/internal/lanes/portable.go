package lanes

import (
	"math"
	"unsafe"
)

// The machine in plain Go is the definition of the actions. It runs a program on
// half of the lanes at a time, which keeps its values in the fastest cache. The
// accumulator is wherever the last result is, so loads and stores cost nothing.
type half [Width / 2]float64

// mostTerms is the number of numbers or products that one loop adds up.
const mostTerms = 4

// pass is an instruction, or a run of them that adds. Its operands are places in
// a memory that holds the registers, an accumulator, and each uniform number in all lanes.
type pass struct {
	action    Action
	terms     int
	a, result uint32
	x, y      [mostTerms]uint32
}

func (p *pass) extends(action Action) bool {
	return p.terms%mostTerms > 0 && (action == Add && p.action == Add || action == AddProduct && p.action != Add)
}

func (l *Layout) passes(code []Instruction) (passes []pass) {
	own := uint32(l.Registers * strideBytes)
	spread := func(offset uint32, place Place) uint32 {
		if place == Uniform {
			return own + (1+(offset-own)/numberBytes)*strideBytes
		}
		return offset
	}
	a := own
	for _, in := range code {
		action, placeX, placeY, to := in.decode()
		x, y, result := spread(in.x, placeX), spread(in.y, placeY), in.to
		if to == Uniform {
			result = own
		}
		switch last := len(passes) - 1; {
		case action == Load && result == own:
			result = x
		case a == own && last >= 0 && passes[last].extends(action):
			p := &passes[last]
			p.x[p.terms], p.y[p.terms], p.result, p.terms = x, y, result, p.terms+1
		case action == MulAdd:
			passes = append(passes, pass{AddProduct, 1, y, result, [mostTerms]uint32{a}, [mostTerms]uint32{x}})
		case action == Add || action == Product || action == AddProduct:
			passes = append(passes, pass{action, 1, a, result, [mostTerms]uint32{x}, [mostTerms]uint32{y}})
		default:
			passes = append(passes, pass{action, 0, a, result, [mostTerms]uint32{x}, [mostTerms]uint32{y}})
		}
		a = result
	}
	return passes
}

// window is where the lanes of a half start in the first register.
type window struct{ first unsafe.Pointer }

// at needs no check, since Layout.Encode has made it.
func (w window) at(offset uint32) *half { return (*half)(unsafe.Add(w.first, offset)) }

func (m *Machine) interpret(passes []pass, lanes int) {
	for first := 0; first < lanes; first += len(half{}) {
		w := window{unsafe.Pointer(&m.memory[first])}
		for i := range passes {
			switch p := &passes[i]; {
			case p.action == Add:
				w.addAll(p)
			case p.action == Product:
				w.sumProducts(p)
			case p.action == AddProduct:
				w.addProducts(p)
			case p.action < Load:
				w.at(p.result).unary(p.action, w.at(p.a))
			case p.action < Min:
				w.at(p.result).arithmetic(p.action, w.at(p.a), w.at(p.x[0]))
			case p.action < Product:
				w.at(p.result).compare(p.action, w.at(p.a), w.at(p.x[0]))
			default:
				w.at(p.result).ternary(p.action, w.at(p.a), w.at(p.x[0]), w.at(p.y[0]))
			}
		}
	}
}

// Fraction is the action RoughLog on one number. It ignores the sign, which for
// a NaN differs between processors.
func Fraction(x float64) float64 {
	return math.Float64frombits(math.Float64bits(math.Abs(x))>>12 | math.Float64bits(1))
}

// FromFraction is the action RoughExp on one number.
func FromFraction(x float64) float64 { return math.Float64frombits(math.Float64bits(x) << 12) }
