package poly

import (
	"math"
	"math/big"
	"math/bits"
)

// integer is a machine integer until it overflows. large is set exactly when the value needs more than 62 bits,
// and is never modified.
type integer struct {
	small int64
	large *big.Int
}

const smallBits = 62

var one = integer{small: 1}

func fromInt(n int64) integer {
	if magnitude(n)>>smallBits != 0 {
		return integer{large: big.NewInt(n)}
	}
	return integer{small: n}
}

// fromBig takes ownership of n.
func fromBig(n *big.Int) integer {
	if n.BitLen() <= smallBits {
		return integer{small: n.Int64()}
	}
	return integer{large: n}
}

func copyBig(n *big.Int) integer {
	if n.BitLen() <= smallBits {
		return integer{small: n.Int64()}
	}
	return integer{large: new(big.Int).Set(n)}
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return uint64(-n)
	}
	return uint64(n)
}

// big returns a value that must not be modified.
func (a integer) big() *big.Int {
	if a.large != nil {
		return a.large
	}
	return big.NewInt(a.small)
}

func (a integer) isZero() bool { return a.large == nil && a.small == 0 }

func (a integer) sign() int {
	if a.large != nil {
		return a.large.Sign()
	}
	return int(max(-1, min(1, a.small)))
}

func (a integer) bitLen() int {
	if a.large != nil {
		return a.large.BitLen()
	}
	return bits.Len64(magnitude(a.small))
}

func (a integer) equal(b integer) bool {
	if a.large != nil && b.large != nil {
		return a.large.Cmp(b.large) == 0
	}
	return a == b
}

func (a integer) neg() integer {
	if a.large != nil {
		return integer{large: new(big.Int).Neg(a.large)}
	}
	return integer{small: -a.small}
}

func (a integer) add(b integer) integer {
	if a.large == nil && b.large == nil {
		return fromInt(a.small + b.small)
	}
	return fromBig(new(big.Int).Add(a.big(), b.big()))
}

func (a integer) mul(b integer) integer {
	switch {
	case b == one:
		return a
	case a == one:
		return b
	case a.large == nil && b.large == nil:
		if hi, lo := bits.Mul64(magnitude(a.small), magnitude(b.small)); hi == 0 && lo>>smallBits == 0 {
			return integer{small: a.small * b.small}
		}
	}
	return fromBig(new(big.Int).Mul(a.big(), b.big()))
}

// div reports whether b divides a, and the quotient.
func (a integer) div(b integer) (integer, bool) {
	if a.large == nil && b.large == nil {
		return integer{small: a.small / b.small}, a.small%b.small == 0
	}
	q, rest := new(big.Int).QuoRem(a.big(), b.big(), new(big.Int))
	return fromBig(q), rest.Sign() == 0
}

func (a integer) quo(b integer) integer {
	q, _ := a.div(b)
	return q
}

func (a integer) gcd(b integer) integer {
	if a.large != nil || b.large != nil {
		return fromBig(new(big.Int).GCD(nil, nil, a.big(), b.big()))
	}
	x, y := magnitude(a.small), magnitude(b.small)
	for y != 0 {
		x, y = y, x%y
	}
	return integer{small: int64(x)}
}

func (a integer) lcm(b integer) integer { return a.mul(b.quo(a.gcd(b))) }

// over returns a/b as a new number.
func (a integer) over(b integer) *big.Rat {
	if b == one {
		return new(big.Rat).SetInt(a.big())
	}
	return new(big.Rat).SetFrac(a.big(), b.big())
}

// frexp returns a as mantissa * 2^exp, so that huge integers can still be divided as floats.
func (a integer) frexp() (mantissa float64, exp int) {
	if a.large == nil {
		return float64(a.small), 0
	}
	exp = a.large.BitLen() - smallBits
	return float64(new(big.Int).Rsh(a.large, uint(exp)).Int64()), exp
}

func (a integer) floatOver(b integer) float64 {
	x, i := a.frexp()
	y, j := b.frexp()
	return math.Ldexp(x/y, i-j)
}

// productCost is the work of multiplying integers of the given bit lengths and adding the result to a sum.
func productCost(a, b int) int {
	if a+b <= smallBits {
		return 1
	}
	return 6 + (a/64+1)*(b/64+1)/10
}
