package dsl

import (
	"math/big"
	"strconv"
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
