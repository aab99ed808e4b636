package dsl

import (
	"math/big"
	"strconv"
	"strings"
)

// Decimal is the number that a user means by x, the shortest decimal that rounds to it: 1/10 for 0.1.
// It is nil if x is not finite.
func Decimal(x float64) *big.Rat {
	value, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return value
}

// Round is x to that many significant digits, one or more.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // strconv wrote it
	return rounded
}

// Literal is a decimal as strconv writes it, and is printed so. Text that is no number, such as NaN, is a symbol.
func Literal(text string) *Expr {
	if size, negative := strings.CutPrefix(text, "-"); negative {
		return Neg(Literal(size))
	}
	if value, ok := new(big.Rat).SetString(text); ok {
		return &Expr{Op: OpNumber, Name: text, Value: value}
	}
	return Symbol(text)
}

// Rounded is the Literal of x, to that many significant digits.
func Rounded(x float64, digits int) *Expr { return Literal(strconv.FormatFloat(x, 'g', digits, 64)) }
