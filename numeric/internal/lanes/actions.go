package lanes

import "math"

// each is small enough to be inlined, along with the function that it is given.
func (r *half) each(f func(i int) float64) {
	for i := range r {
		r[i] = f(i)
	}
}

func (r *half) unary(action Action, a *half) {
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

func (r *half) arithmetic(action Action, a, x *half) {
	switch action {
	case Load:
		*r = *x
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

func (r *half) compare(action Action, a, x *half) {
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

func (r *half) ternary(action Action, a, x, y *half) {
	switch action {
	case SubProduct:
		r.each(func(i int) float64 { return math.FMA(-x[i], y[i], a[i]) })
	case MulSub:
		r.each(func(i int) float64 { return math.FMA(a[i], x[i], -y[i]) })
	case MulSubFrom:
		r.each(func(i int) float64 { return math.FMA(-a[i], x[i], y[i]) })
	case Select:
		r.each(func(i int) float64 { return pick(a[i] == 0, y[i], x[i]) })
	}
}

// Sums and products are most of the work, so they are unrolled, or done several at a time.

func (r *half) add(x, y *half) {
	for i := 0; i <= len(r)-8; i += 8 {
		r[i], r[i+1], r[i+2], r[i+3] = x[i]+y[i], x[i+1]+y[i+1], x[i+2]+y[i+2], x[i+3]+y[i+3]
		r[i+4], r[i+5], r[i+6], r[i+7] = x[i+4]+y[i+4], x[i+5]+y[i+5], x[i+6]+y[i+6], x[i+7]+y[i+7]
	}
}

func (r *half) multiply(x, y *half) {
	for i := 0; i <= len(r)-8; i += 8 {
		r[i], r[i+1], r[i+2], r[i+3] = x[i]*y[i], x[i+1]*y[i+1], x[i+2]*y[i+2], x[i+3]*y[i+3]
		r[i+4], r[i+5], r[i+6], r[i+7] = x[i+4]*y[i+4], x[i+5]*y[i+5], x[i+6]*y[i+6], x[i+7]*y[i+7]
	}
}

func (r *half) fuse(x, y, z *half) {
	for i := 0; i <= len(r)-4; i += 4 {
		r[i] = math.FMA(x[i], y[i], z[i])
		r[i+1] = math.FMA(x[i+1], y[i+1], z[i+1])
		r[i+2] = math.FMA(x[i+2], y[i+2], z[i+2])
		r[i+3] = math.FMA(x[i+3], y[i+3], z[i+3])
	}
}

func (w window) addAll(p *pass) {
	switch r, a, x0, x1, x2, x3 := w.at(p.result), w.at(p.a), w.at(p.x[0]), w.at(p.x[1]), w.at(p.x[2]), w.at(p.x[3]); p.terms {
	case 1:
		r.add(a, x0)
	case 2:
		r.each(func(i int) float64 { return a[i] + x0[i] + x1[i] })
	case 3:
		r.each(func(i int) float64 { return a[i] + x0[i] + x1[i] + x2[i] })
	default:
		r.each(func(i int) float64 { return a[i] + x0[i] + x1[i] + x2[i] + x3[i] })
	}
}

func (w window) sumProducts(p *pass) {
	r, x0, y0, x1, y1 := w.at(p.result), w.at(p.x[0]), w.at(p.y[0]), w.at(p.x[1]), w.at(p.y[1])
	switch x2, y2, x3, y3 := w.at(p.x[2]), w.at(p.y[2]), w.at(p.x[3]), w.at(p.y[3]); p.terms {
	case 1:
		r.multiply(x0, y0)
	case 2:
		r.each(func(i int) float64 { return math.FMA(x1[i], y1[i], x0[i]*y0[i]) })
	case 3:
		r.each(func(i int) float64 { return math.FMA(x2[i], y2[i], math.FMA(x1[i], y1[i], x0[i]*y0[i])) })
	default:
		r.each(func(i int) float64 {
			return math.FMA(x3[i], y3[i], math.FMA(x2[i], y2[i], math.FMA(x1[i], y1[i], x0[i]*y0[i])))
		})
	}
}

func (w window) addProducts(p *pass) {
	r, a, x0, y0, x1, y1 := w.at(p.result), w.at(p.a), w.at(p.x[0]), w.at(p.y[0]), w.at(p.x[1]), w.at(p.y[1])
	switch x2, y2, x3, y3 := w.at(p.x[2]), w.at(p.y[2]), w.at(p.x[3]), w.at(p.y[3]); p.terms {
	case 1:
		r.fuse(x0, y0, a)
	case 2:
		r.each(func(i int) float64 { return math.FMA(x1[i], y1[i], math.FMA(x0[i], y0[i], a[i])) })
	case 3:
		r.each(func(i int) float64 {
			return math.FMA(x2[i], y2[i], math.FMA(x1[i], y1[i], math.FMA(x0[i], y0[i], a[i])))
		})
	default:
		r.each(func(i int) float64 {
			return math.FMA(x3[i], y3[i], math.FMA(x2[i], y2[i], math.FMA(x1[i], y1[i], math.FMA(x0[i], y0[i], a[i]))))
		})
	}
}

func pick(condition bool, then, otherwise float64) float64 {
	if condition {
		return then
	}
	return otherwise
}
