package identify

import "github.com/epi-lang/epi/dsl"

// value is the coefficient of order k.
func (x *expansion) value(s *series, k int) residue {
	if k > 0 && s.still {
		return 0
	}
	for len(s.values) <= k {
		next := x.nextValue(s, len(s.values))
		s.values = append(s.values, next)
	}
	return s.values[k]
}

func (x *expansion) nextValue(s *series, k int) (sum residue) {
	switch s.op {
	case dsl.OpAdd:
		return x.value(s.a, k).plus(x.value(s.b, k))
	case dsl.OpSub:
		return x.value(s.a, k).minus(x.value(s.b, k))
	case dsl.OpMul:
		for j := range k + 1 {
			sum = sum.plus(x.value(s.a, j).times(x.value(s.b, k-j)))
		}
		return sum
	case dsl.OpDiv:
		if k == 0 {
			s.inverse = x.value(s.b, 0).inverse()
			x.undefined = x.undefined || s.inverse == 0
		}
		for j := range k {
			sum = sum.plus(s.values[j].times(x.value(s.b, k-j)))
		}
		return x.value(s.a, k).minus(sum).times(s.inverse)
	case dsl.OpCall:
		if k == 0 {
			return x.callValue(s.call.Name, x.value(s.a, 0))
		}
		for j := 1; j <= k; j++ { // f(a)' = f'(a) a'
			sum = sum.plus(residue(j).times(x.value(s.a, j)).times(x.value(x.slopeOf(s), k-j)))
		}
		return sum.times(residue(k).inverse())
	case dsl.OpCompartment:
		if k > 0 {
			return x.value(s.a, k-1).times(residue(k).inverse())
		}
	}
	return s.first.value
}

// slope is the derivative of the coefficient of order k by each unknown, or nil for zeros.
func (x *expansion) slope(s *series, k int) vector {
	if k > 0 && s.still {
		return nil
	}
	for len(s.slopes) <= k {
		next := x.nextSlope(s, len(s.slopes))
		s.slopes = append(s.slopes, next)
	}
	return s.slopes[k]
}

func (x *expansion) nextSlope(s *series, k int) (sum vector) {
	add := func(factor residue, v vector) {
		if v == nil || factor == 0 {
			return
		}
		if sum == nil {
			sum = make(vector, x.width)
		}
		sum.add(factor, v)
		x.work += x.width
	}
	// product adds a multiple of the coefficient of order k in: factor, times the derivative of other.
	product := func(scale residue, factor, other *series, from int) {
		for j := from; j <= k && (j == 0 || !factor.still); j++ {
			if v := x.slope(other, k-j); v != nil {
				add(scale.times(x.value(factor, j)), v)
			}
		}
	}
	switch s.op {
	case dsl.OpAdd:
		add(1, x.slope(s.a, k))
		add(1, x.slope(s.b, k))
	case dsl.OpSub:
		add(1, x.slope(s.a, k))
		add(prime-1, x.slope(s.b, k))
	case dsl.OpMul:
		product(1, s.a, s.b, 0)
		product(1, s.b, s.a, 0)
	case dsl.OpDiv: // from s b = a
		x.value(s, k)
		add(s.inverse, x.slope(s.a, k))
		product(s.inverse.negated(), s, s.b, 0)
		product(s.inverse.negated(), s.b, s, 1)
	case dsl.OpCall:
		product(1, x.slopeOf(s), s.a, 0)
	case dsl.OpCompartment:
		if k == 0 {
			return s.first.slope
		}
		add(residue(k).inverse(), x.slope(s.a, k-1))
	default:
		return s.first.slope
	}
	return sum
}

// jet is a formula at the start.
func (x *expansion) jet(e *dsl.Expr) jet {
	s := x.of(e)
	return jet{x.value(s, 0), x.slope(s, 0)}
}
