package lanes

import "math"

func (m *Machine) operand(offset uint32, place Place) *Vector {
	if place == Uniform {
		return &m.spread[int(offset/numberBytes)-len(m.memory)+len(m.spread)]
	}
	return m.Register(int(offset / strideBytes))
}

// interpret is the machine in plain Go, and the definition of its actions.
func (m *Machine) interpret(code []Instruction) {
	var a Vector
	for _, in := range code {
		action, placeX, placeY, to := in.decode()
		x, y := m.operand(in.x, placeX), m.operand(in.y, placeY)
		switch {
		case action < Load:
			a.unary(action)
		case action < Min:
			a.arithmetic(action, x)
		case action < Product:
			a.compare(action, x)
		default:
			a.ternary(action, x, y)
		}
		if to != Uniform {
			*m.operand(in.to, Register) = a
		}
	}
}

// each is small enough to be inlined, along with the function that it is given.
func (a *Vector) each(f func(i int) float64) {
	for i := range a {
		a[i] = f(i)
	}
}

func (a *Vector) unary(action Action) {
	switch action {
	case Neg:
		a.each(func(i int) float64 { return -a[i] })
	case Abs:
		a.each(func(i int) float64 { return math.Abs(a[i]) })
	case Sqrt:
		a.each(func(i int) float64 { return math.Sqrt(a[i]) })
	case Floor:
		a.each(func(i int) float64 { return math.Floor(a[i]) })
	case RoughLog:
		a.each(func(i int) float64 { return Fraction(a[i]) })
	case RoughExp:
		a.each(func(i int) float64 { return FromFraction(a[i]) })
	}
}

// Fraction is the action RoughLog on one number. It ignores the sign, which for
// a NaN differs between processors.
func Fraction(x float64) float64 {
	return math.Float64frombits(math.Float64bits(math.Abs(x))>>12 | math.Float64bits(1))
}

// FromFraction is the action RoughExp on one number.
func FromFraction(x float64) float64 { return math.Float64frombits(math.Float64bits(x) << 12) }

func (a *Vector) arithmetic(action Action, x *Vector) {
	switch action {
	case Load:
		*a = *x
	case Add:
		a.each(func(i int) float64 { return a[i] + x[i] })
	case Sub:
		a.each(func(i int) float64 { return a[i] - x[i] })
	case SubFrom:
		a.each(func(i int) float64 { return x[i] - a[i] })
	case Mul:
		a.multiply(a, x)
	case Quo:
		a.each(func(i int) float64 { return a[i] / x[i] })
	case QuoInto:
		a.each(func(i int) float64 { return x[i] / a[i] })
	case Div:
		a.each(func(i int) float64 { return pick(a[i] == 0, 0, a[i]/x[i]) })
	case DivInto:
		a.each(func(i int) float64 { return pick(x[i] == 0, 0, x[i]/a[i]) })
	}
}

func (a *Vector) compare(action Action, x *Vector) {
	switch action {
	case Min:
		a.each(func(i int) float64 { return pick(a[i] < x[i], a[i], x[i]) })
	case Max:
		a.each(func(i int) float64 { return pick(a[i] > x[i], a[i], x[i]) })
	case Less:
		a.each(func(i int) float64 { return pick(a[i] < x[i], 1, 0) })
	case Greater:
		a.each(func(i int) float64 { return pick(a[i] > x[i], 1, 0) })
	case LessEqual:
		a.each(func(i int) float64 { return pick(a[i] <= x[i], 1, 0) })
	case GreaterEqual:
		a.each(func(i int) float64 { return pick(a[i] >= x[i], 1, 0) })
	case Equal:
		a.each(func(i int) float64 { return pick(a[i] == x[i], 1, 0) })
	}
}

func (a *Vector) ternary(action Action, x, y *Vector) {
	switch action {
	case Product:
		a.multiply(x, y)
	case AddProduct:
		a.fuse(x, y, a)
	case SubProduct:
		a.each(func(i int) float64 { return math.FMA(-x[i], y[i], a[i]) })
	case MulAdd:
		a.fuse(a, x, y)
	case MulSub:
		a.each(func(i int) float64 { return math.FMA(a[i], x[i], -y[i]) })
	case MulSubFrom:
		a.each(func(i int) float64 { return math.FMA(-a[i], x[i], y[i]) })
	case Select:
		a.each(func(i int) float64 { return pick(a[i] == 0, y[i], x[i]) })
	}
}

// fuse and multiply are most of the work, so they are unrolled.

func (a *Vector) fuse(x, y, z *Vector) {
	for i := 0; i <= Width-4; i += 4 {
		a[i] = math.FMA(x[i], y[i], z[i])
		a[i+1] = math.FMA(x[i+1], y[i+1], z[i+1])
		a[i+2] = math.FMA(x[i+2], y[i+2], z[i+2])
		a[i+3] = math.FMA(x[i+3], y[i+3], z[i+3])
	}
}

func (a *Vector) multiply(x, y *Vector) {
	for i := 0; i <= Width-4; i += 4 {
		a[i], a[i+1], a[i+2], a[i+3] = x[i]*y[i], x[i+1]*y[i+1], x[i+2]*y[i+2], x[i+3]*y[i+3]
	}
}

func pick(condition bool, then, otherwise float64) float64 {
	if condition {
		return then
	}
	return otherwise
}
