package design

import "math/bits"

// directions generate one coordinate of a Sobol' sequence.
type directions [32]uint32

func (d *directions) at(point uint32) uint32 {
	var x uint32
	for ; point != 0; point &= point - 1 {
		x ^= d[bits.TrailingZeros32(point)]
	}
	return x
}

// sobolDirections gives each dimension the next primitive polynomial over GF(2).
// Any odd starting numbers make a Sobol' sequence; of a few fixed candidates it
// keeps the one that is most even when paired with the dimensions just before.
func sobolDirections(dimensions int) []directions {
	const candidates, neighbours = 32, 32
	all := make([]directions, max(dimensions, 1))
	for k := range all[0] {
		all[0][k] = 1 << (31 - k)
	}
	polynomial := uint32(1)
	for j := 1; j < dimensions; j++ {
		for polynomial += 2; !isPrimitive(polynomial); {
			polynomial += 2
		}
		least := -1
		for c := range uint64(candidates) {
			candidate, cost := recur(polynomial, mix(uint64(j))+c<<32), 0
			for i := max(0, j-neighbours); i < j; i++ {
				for _, m := range []int{6, 8, 10, 12} {
					cost += 1 << (2 * defect(&all[i], &candidate, m))
				}
			}
			if least < 0 || cost < least {
				all[j], least = candidate, cost
			}
		}
	}
	return all
}

// recur extends starting numbers drawn from key by the polynomial's recurrence.
func recur(polynomial uint32, key uint64) directions {
	var v directions
	degree := bits.Len32(polynomial) - 1
	for k := range v {
		if k < degree {
			v[k] = (uint32(mix(key+uint64(k))) | 1) << (31 - k)
			continue
		}
		v[k] = v[k-degree] >> degree
		for i := 1; i <= degree; i++ {
			v[k] ^= v[k-i] * (polynomial >> (degree - i) & 1)
		}
	}
	return v
}

// isPrimitive reports whether the powers of x run through every non-zero remainder.
func isPrimitive(polynomial uint32) bool {
	degree := bits.Len32(polynomial) - 1
	period, power := 1<<degree-1, uint32(1)
	for order := 1; order <= period; order++ {
		power <<= 1
		if power ^= polynomial * (power >> degree); power == 1 {
			return order == period
		}
	}
	return false
}

// defect is the least t for which the first 2^m points of two coordinates form
// a (t, m, 2)-net: every binary box of area 2^(t-m) holds equally many.
func defect(a, b *directions, m int) int {
	rowsA, rowsB := a.rows(m), b.rows(m)
	strength := m
	for fromA := 0; fromA <= strength; fromA++ {
		var basis [32]uint32
		independent := func(row uint32) bool {
			for row != 0 {
				top := bits.Len32(row) - 1
				if basis[top] == 0 {
					basis[top] = row
					return true
				}
				row ^= basis[top]
			}
			return false
		}
		for _, row := range rowsA[:fromA] {
			independent(row) // always, as the matrix is triangular
		}
		fromB := 0
		for fromA+fromB < strength && independent(rowsB[fromB]) {
			fromB++
		}
		strength = fromA + fromB
	}
	return m - strength
}

// rows are the rows of the m by m generator matrix.
func (d *directions) rows(m int) (rows [32]uint32) {
	for i := range m {
		for k := range m {
			rows[i] |= d[k] >> (31 - i) & 1 << k
		}
	}
	return rows
}

// scramble is Owen's nested scrambling: each binary digit is flipped by a coin that depends on the digits before it.
func scramble(x uint32, key uint64) uint32 {
	const stride = 6 // digits served by one hash, whose 63 bits are a tree of coins
	result := x
	for done := 0; done < 32; done += stride {
		coins, node := mix(key^(uint64(x)|1<<32)>>(32-done)), uint32(1)
		for digit := 31 - done; digit > 31-done-stride && digit >= 0; digit-- {
			result ^= uint32(coins>>node&1) << digit
			node = node<<1 | x>>digit&1
		}
	}
	return result
}
