package dsl

import "math/big"

// Number is the exact constant v, which must not be changed afterwards.
func Number(v *big.Rat) *Expr { return &Expr{Op: OpNumber, Value: v} }

// Signed is Number, with a minus sign in front of a negative one.
func Signed(v *big.Rat) *Expr {
	if v.Sign() < 0 {
		return Neg(Number(new(big.Rat).Neg(v)))
	}
	return Number(v)
}

// Int is the constant n.
func Int(n int64) *Expr {
	if n >= 0 && n < int64(len(commonInts)) {
		return Number(commonInts[n])
	}
	return Number(new(big.Rat).SetInt64(n))
}

var commonInts = [...]*big.Rat{big.NewRat(0, 1), big.NewRat(1, 1), big.NewRat(2, 1)}

// Symbol is a bare name. A final "*" is typeset as a star.
func Symbol(name string) *Expr { return &Expr{Op: OpSymbol, Name: name} }

// Named gives a formula a name.
func Named(name string, definition *Expr) *Expr {
	return &Expr{Op: OpNamed, Name: name, Args: []*Expr{definition}}
}

// Call applies a built-in function.
func Call(name string, args ...*Expr) *Expr { return &Expr{Op: OpCall, Name: name, Args: args} }

// Node builds a node exactly as given. Add, Sub, Mul, Div, Pow and Neg differ
// from it in that they drop zeros, ones and doubled signs.
func Node(op Op, args ...*Expr) *Expr { return &Expr{Op: op, Args: args} }

// Neg is -a.
func Neg(a *Expr) *Expr {
	switch {
	case a.IsInt(0):
		return a
	case a.Op == OpNeg:
		return a.Args[0]
	}
	return Node(OpNeg, a)
}

// Add is the sum of the terms.
func Add(terms ...*Expr) *Expr {
	var sum *Expr
	for _, term := range terms {
		switch {
		case term.IsInt(0):
		case sum == nil:
			sum = term
		case term.Op == OpNeg:
			sum = Node(OpSub, sum, term.Args[0])
		default:
			sum = Node(OpAdd, sum, term)
		}
	}
	if sum == nil {
		return Int(0)
	}
	return sum
}

// Sub is a - b.
func Sub(a, b *Expr) *Expr { return Add(a, Neg(b)) }

// Mul is the product of the factors, with any minus sign in front.
func Mul(factors ...*Expr) *Expr {
	var product *Expr
	negative := false
	for _, factor := range factors {
		if factor.Op == OpNeg {
			factor, negative = factor.Args[0], !negative
		}
		switch {
		case factor.IsInt(0):
			return factor
		case factor.IsInt(1):
		case product == nil:
			product = factor
		default:
			product = Node(OpMul, product, factor)
		}
	}
	if product == nil {
		product = Int(1)
	}
	if negative {
		return Neg(product)
	}
	return product
}

// Div is a/b, with any minus sign in front.
func Div(a, b *Expr) *Expr {
	switch {
	case a.IsInt(0), b.IsInt(1):
		return a
	case a.Op == OpNeg:
		return Neg(Div(a.Args[0], b))
	case b.Op == OpNeg:
		return Neg(Div(a, b.Args[0]))
	}
	return Node(OpDiv, a, b)
}

// Pow is base^exponent.
func Pow(base, exponent *Expr) *Expr {
	switch {
	case exponent.IsInt(0):
		return Int(1)
	case exponent.IsInt(1):
		return base
	}
	return Node(OpPow, base, exponent)
}

// Times is a product as a paper sets it: with one fraction bar, and a number in front.
func Times(a, b *Expr) *Expr {
	switch {
	case a.Op == OpNeg:
		return Neg(Times(a.Args[0], b))
	case b.Op == OpNeg:
		return Neg(Times(a, b.Args[0]))
	case b.Op == OpDiv:
		return Over(Times(a, b.Args[0]), b.Args[1])
	case a.Op == OpDiv:
		return Over(Times(a.Args[0], b), a.Args[1])
	case b.Op == OpMul && !a.IsInt(1):
		return Mul(Times(a, b.Args[0]), b.Args[1])
	case b.Op == OpNumber:
		return Mul(b, a)
	}
	return Mul(a, b)
}

// Over is a quotient with one fraction bar.
func Over(top, bottom *Expr) *Expr {
	switch {
	case top.Op == OpNeg:
		return Neg(Over(top.Args[0], bottom))
	case top.Op == OpDiv:
		return Over(top.Args[0], Times(top.Args[1], bottom))
	case bottom.Op == OpDiv:
		return Over(Times(top, bottom.Args[1]), bottom.Args[0])
	}
	return Div(top, bottom)
}

// Polynomial has those coefficients, the highest power's first.
func Polynomial(unknown *Expr, coefficients []*Expr) *Expr {
	sum := Int(0)
	for i, coefficient := range coefficients {
		sum = Add(sum, Mul(coefficient, Pow(unknown, Int(int64(len(coefficients)-1-i)))))
	}
	return sum
}

// Folded builds a sum, difference, product, quotient or negation anew, which drops the
// zeros and ones that a substitution has left among its arguments. Any other node stays.
func (e *Expr) Folded() *Expr {
	switch e.Op {
	case OpNeg:
		return Neg(e.Args[0])
	case OpAdd:
		return Add(e.Args...)
	case OpSub:
		return Sub(e.Args[0], e.Args[1])
	case OpMul:
		return Mul(e.Args...)
	case OpDiv:
		return Div(e.Args[0], e.Args[1])
	}
	return e
}
