package roots

import (
	"math/big"

	"github.com/epi-lang/epi/dsl"
)

// jet encloses a formula and its gradient.
type jet struct {
	value    Interval
	gradient []Interval
}

// encloser evaluates formulas over a box of states. It is spoilt where one may be undefined, or has a corner.
type encloser struct {
	parameters []*big.Rat
	box        []Interval
	done       map[*dsl.Expr]jet
	spoilt     bool
}

func (c *encloser) need(x Interval, ok bool) Interval {
	c.spoilt = c.spoilt || !ok
	return x
}

func (c *encloser) constant(x Interval) jet {
	j, zero := jet{x, make([]Interval, len(c.box))}, whole(0, newtonBits)
	for i := range j.gradient {
		j.gradient[i] = zero
	}
	return j
}

// chain has a value, and the gradient p a' + q b'.
func chain(value, p Interval, a jet, q Interval, b jet) jet {
	j := jet{value, make([]Interval, len(a.gradient))}
	for i := range j.gradient {
		j.gradient[i] = p.Mul(a.gradient[i]).Add(q.Mul(b.gradient[i]))
	}
	return j
}

func (a jet) through(value, slope Interval) jet {
	return chain(value, slope, a, whole(0, newtonBits), a)
}

func (a jet) times(b jet) jet { return chain(a.value.Mul(b.value), b.value, a, a.value, b) }

func (a jet) plus(sign int64, b jet) jet {
	factor := whole(sign, newtonBits)
	return chain(a.value.Add(factor.Mul(b.value)), whole(1, newtonBits), a, factor, b)
}

func (c *encloser) inverse(a jet) jet {
	value := c.need(whole(1, newtonBits).Div(a.value))
	return a.through(value, value.Mul(value).Neg())
}

func (c *encloser) exp(a jet) jet {
	value := c.need(a.value.exp())
	return a.through(value, value)
}

func (c *encloser) log(a jet) jet { return a.through(c.need(a.value.log()), c.inverse(a).value) }

// exceeds reports whether a > b throughout the box; if not, a < b throughout.
func (c *encloser) exceeds(a, b jet) bool {
	sign, _ := a.value.sub(b.value).Sign()
	c.spoilt = c.spoilt || sign == 0
	return sign > 0
}

func (c *encloser) of(e *dsl.Expr) jet {
	if _, ok := c.done[e]; !ok {
		c.done[e] = c.node(e)
	}
	return c.done[e]
}

func (c *encloser) node(e *dsl.Expr) jet {
	if !e.Contains(dsl.OpCompartment) {
		if x := e.Exact(c.parameters, nil); x != nil {
			return c.constant(Around(x, newtonBits))
		}
	}
	zero, one := c.constant(whole(0, newtonBits)), c.constant(whole(1, newtonBits))
	arg := func(k int) jet { return c.of(e.Args[k]) }
	truth := func(holds bool) jet { return map[bool]jet{true: one, false: zero}[holds] }
	switch e.Op {
	case dsl.OpCompartment:
		zero.value, zero.gradient[e.Index] = c.box[e.Index], one.value
		return zero
	case dsl.OpNamed, dsl.OpNew:
		return arg(0)
	case dsl.OpNeg:
		return zero.plus(-1, arg(0))
	case dsl.OpAdd:
		return arg(0).plus(1, arg(1))
	case dsl.OpSub:
		return arg(0).plus(-1, arg(1))
	case dsl.OpMul:
		return arg(0).times(arg(1))
	case dsl.OpDiv:
		return arg(0).times(c.inverse(arg(1)))
	case dsl.OpPow:
		return c.power(arg(0), e.Args[1])
	case dsl.OpLess, dsl.OpLessEqual:
		return truth(c.exceeds(arg(1), arg(0)))
	case dsl.OpGreater, dsl.OpGreaterEqual:
		return truth(c.exceeds(arg(0), arg(1)))
	case dsl.OpIf:
		if condition := arg(0); !condition.value.IsZero() && c.exceeds(condition, zero) {
			return arg(1)
		}
		return arg(2)
	case dsl.OpCall:
		return c.call(e, zero, one)
	}
	c.spoilt = true
	return zero
}

func (c *encloser) power(base jet, exponent *dsl.Expr) jet {
	const mostFactors = 64
	n := exponent.Exact(c.parameters, nil)
	if n == nil || !n.IsInt() || n.Num().CmpAbs(big.NewInt(mostFactors)) > 0 {
		return c.exp(c.of(exponent).times(c.log(base)))
	}
	if n.Sign() < 0 {
		base = c.inverse(base)
	}
	product := c.constant(whole(1, newtonBits))
	for range new(big.Int).Abs(n.Num()).Int64() {
		product = product.times(base)
	}
	return product
}

func (c *encloser) call(e *dsl.Expr, zero, one jet) jet {
	a := c.of(e.Args[0])
	switch e.Name {
	case "exp":
		return c.exp(a)
	case "log":
		return c.log(a)
	case "sqrt":
		return c.power(a, dsl.Number(big.NewRat(1, 2)))
	case "tanh":
		square := c.exp(a.plus(1, a))
		return square.plus(-1, one).times(c.inverse(square.plus(1, one)))
	case "abs":
		if !c.exceeds(a, zero) {
			return zero.plus(-1, a)
		}
	case "min", "max":
		for _, other := range e.Args[1:] {
			if b := c.of(other); c.exceeds(b, a) == (e.Name == "max") {
				a = b
			}
		}
	default:
		c.spoilt = true
	}
	return a
}
