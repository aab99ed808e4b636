package dsl

import "math/big"

// Number is the exact constant v, which must not be changed afterwards.
func Number(v *big.Rat) *Expr { return &Expr{Op: OpNumber, Value: v} }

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
