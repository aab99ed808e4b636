package roots

import (
	"math"
	"math/big"
)

func whole(n int64, bits uint) Interval { return Around(big.NewRat(n, 1), bits) }

func (a Interval) sub(b Interval) Interval { return a.Add(b.Neg()) }

// over is a/n, for n > 0.
func (a Interval) over(n int) Interval { return a.Mul(Around(big.NewRat(1, int64(n)), a.bits())) }

// magnitude is an e with |a| < 2^e.
func (a Interval) magnitude() int {
	if a.IsZero() {
		return math.MinInt32
	}
	larger := a.high
	if new(big.Float).Neg(a.low).Cmp(a.high) > 0 {
		larger = a.low
	}
	return larger.MantExp(nil)
}

// widened is a, give or take 2^e.
func (a Interval) widened(e int) Interval {
	radius := new(big.Float).SetMantExp(big.NewFloat(1), e)
	return Interval{down(a.bits()).Sub(a.low, radius), up(a.bits()).Add(a.high, radius)}
}

// The series are summed where |x| < 2^-reduced, so what follows seriesTerms terms is below 2^-(reduced*seriesTerms).
const (
	reduced     = 16
	seriesTerms = 20
)

// exp is false where the result would be absurdly large or small.
func (a Interval) exp() (Interval, bool) {
	const largest = 24
	sum := whole(1, a.bits())
	if a.IsZero() || a.magnitude() > largest {
		return sum, a.IsZero()
	}
	halvings := max(a.magnitude()+reduced, 0)
	x, term := a.over(1<<halvings), sum
	for k := 1; k <= seriesTerms; k++ {
		term = term.Mul(x).over(k)
		sum = sum.Add(term)
	}
	sum = sum.widened(-reduced * seriesTerms)
	for range halvings {
		sum = sum.Mul(sum)
	}
	return sum, true
}

// log corrects the floating-point logarithm y by the series of log(1 + x), for x = a exp(-y) - 1. It is false unless a
// is positive and narrow.
func (a Interval) log() (Interval, bool) {
	one, guess := whole(1, a.bits()), math.Log(a.Float())
	if math.IsNaN(guess) || math.IsInf(guess, 0) {
		return a, false
	}
	sum := Around(new(big.Rat).SetFloat64(guess), a.bits())
	inverse, _ := sum.Neg().exp() // the logarithm of a float is small
	x, power := a.Mul(inverse).sub(one), one.Neg()
	if x.IsZero() || x.magnitude() > -reduced {
		return sum, x.IsZero()
	}
	for k := 1; k <= seriesTerms; k++ {
		power = power.Mul(x).Neg()
		sum = sum.Add(power.over(k))
	}
	return sum.widened(-reduced * seriesTerms), true
}
