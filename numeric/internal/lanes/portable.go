package lanes

import "math"

func (m *Machine) operand(offset uint32, place Place) *Vector {
	if place == Uniform {
		return &m.spread[int(offset/numberBytes)-len(m.memory)+len(m.spread)]
	}
	return m.Register(int(offset / strideBytes))
}

// interpret is the machine in plain Go, and the definition of its actions. The
// accumulator is wherever the last result is, so loads and stores cost nothing.
func (m *Machine) interpret(code []Instruction) {
	var own Vector
	a := &own
	for i := 0; i < len(code); i++ {
		action, x, y, r := m.fetch(code[i], &own)
		switch {
		case action == Load && r == &own:
			r = x
		case action < Load:
			r.unary(action, a)
		case action < Min:
			r.arithmetic(action, a, x)
		case action < Product:
			r.compare(action, a, x)
		case (action == AddProduct || action == Product) && r == &own && i+1 < len(code) && code[i+1].action() == AddProduct:
			i++
			var p, q *Vector
			if _, p, q, r = m.fetch(code[i], &own); action == Product {
				r.sumOfProducts(x, y, p, q)
			} else {
				r.addProducts(a, x, y, p, q)
			}
		default:
			r.ternary(action, a, x, y)
		}
		a = r
	}
}

func (in Instruction) action() Action { return Action(Place(in.code) / places / places / places) }

func (m *Machine) fetch(in Instruction, nowhere *Vector) (action Action, x, y, result *Vector) {
	action, placeX, placeY, to := in.decode()
	if result = nowhere; to != Uniform {
		result = m.Register(int(in.to / strideBytes))
	}
	return action, m.operand(in.x, placeX), m.operand(in.y, placeY), result
}

// each is small enough to be inlined, along with the function that it is given.
func (r *Vector) each(f func(i int) float64) {
	for i := range r {
		r[i] = f(i)
	}
}

func (r *Vector) unary(action Action, a *Vector) {
	switch action {
	case Neg:
		r.each(func(i int) float64 { return -a[i] })
	case Abs:
		r.each(func(i int) float64 { return math.Abs(a[i]) })
	case Sqrt:
		r.each(func(i int) float64 { return math.Sqrt(a[i]) })
	case Floor:
		r.each(func(i int) float64 { return math.Floor(a[i]) })
	case RoughLog:
		r.each(func(i int) float64 { return Fraction(a[i]) })
	case RoughExp:
		r.each(func(i int) float64 { return FromFraction(a[i]) })
	}
}

// Fraction is the action RoughLog on one number. It ignores the sign, which for
// a NaN differs between processors.
func Fraction(x float64) float64 {
	return math.Float64frombits(math.Float64bits(math.Abs(x))>>12 | math.Float64bits(1))
}

// FromFraction is the action RoughExp on one number.
func FromFraction(x float64) float64 { return math.Float64frombits(math.Float64bits(x) << 12) }

func (r *Vector) arithmetic(action Action, a, x *Vector) {
	switch action {
	case Load:
		*r = *x
	case Add:
		r.each(func(i int) float64 { return a[i] + x[i] })
	case Sub:
		r.each(func(i int) float64 { return a[i] - x[i] })
	case SubFrom:
		r.each(func(i int) float64 { return x[i] - a[i] })
	case Mul:
		r.multiply(a, x)
	case Quo:
		r.each(func(i int) float64 { return a[i] / x[i] })
	case QuoInto:
		r.each(func(i int) float64 { return x[i] / a[i] })
	case Div:
		r.each(func(i int) float64 { return pick(a[i] == 0, 0, a[i]/x[i]) })
	case DivInto:
		r.each(func(i int) float64 { return pick(x[i] == 0, 0, x[i]/a[i]) })
	}
}

func (r *Vector) compare(action Action, a, x *Vector) {
	switch action {
	case Min:
		r.each(func(i int) float64 { return pick(a[i] < x[i], a[i], x[i]) })
	case Max:
		r.each(func(i int) float64 { return pick(a[i] > x[i], a[i], x[i]) })
	case Less:
		r.each(func(i int) float64 { return pick(a[i] < x[i], 1, 0) })
	case Greater:
		r.each(func(i int) float64 { return pick(a[i] > x[i], 1, 0) })
	case LessEqual:
		r.each(func(i int) float64 { return pick(a[i] <= x[i], 1, 0) })
	case GreaterEqual:
		r.each(func(i int) float64 { return pick(a[i] >= x[i], 1, 0) })
	case Equal:
		r.each(func(i int) float64 { return pick(a[i] == x[i], 1, 0) })
	}
}

func (r *Vector) ternary(action Action, a, x, y *Vector) {
	switch action {
	case Product:
		r.multiply(x, y)
	case AddProduct:
		r.fuse(x, y, a)
	case SubProduct:
		r.each(func(i int) float64 { return math.FMA(-x[i], y[i], a[i]) })
	case MulAdd:
		r.fuse(a, x, y)
	case MulSub:
		r.each(func(i int) float64 { return math.FMA(a[i], x[i], -y[i]) })
	case MulSubFrom:
		r.each(func(i int) float64 { return math.FMA(-a[i], x[i], y[i]) })
	case Select:
		r.each(func(i int) float64 { return pick(a[i] == 0, y[i], x[i]) })
	}
}

// Products and their sums are most of the work, so they are unrolled, or done two at a time.

func (r *Vector) fuse(x, y, z *Vector) {
	for i := 0; i <= Width-4; i += 4 {
		r[i] = math.FMA(x[i], y[i], z[i])
		r[i+1] = math.FMA(x[i+1], y[i+1], z[i+1])
		r[i+2] = math.FMA(x[i+2], y[i+2], z[i+2])
		r[i+3] = math.FMA(x[i+3], y[i+3], z[i+3])
	}
}

func (r *Vector) multiply(x, y *Vector) {
	for i := 0; i <= Width-4; i += 4 {
		r[i], r[i+1], r[i+2], r[i+3] = x[i]*y[i], x[i+1]*y[i+1], x[i+2]*y[i+2], x[i+3]*y[i+3]
	}
}

func (r *Vector) sumOfProducts(x, y, p, q *Vector) {
	for i := 0; i <= Width-2; i += 2 {
		r[i] = math.FMA(p[i], q[i], float64(x[i]*y[i]))
		r[i+1] = math.FMA(p[i+1], q[i+1], float64(x[i+1]*y[i+1]))
	}
}

func (r *Vector) addProducts(a, x, y, p, q *Vector) {
	for i := 0; i <= Width-2; i += 2 {
		r[i] = math.FMA(p[i], q[i], math.FMA(x[i], y[i], a[i]))
		r[i+1] = math.FMA(p[i+1], q[i+1], math.FMA(x[i+1], y[i+1], a[i+1]))
	}
}

func pick(condition bool, then, otherwise float64) float64 {
	if condition {
		return then
	}
	return otherwise
}
