package kernel

import "slices"

// Factor replaces m by its L and U factors, without pivoting.
func (g *Graph) Factor(m [][]Value) {
	for k, pivot := range m {
		for _, row := range m[k+1:] {
			if row[k] == Zero {
				continue
			}
			row[k] = g.Quo(row[k], pivot[k])
			for j := k + 1; j < len(m); j++ {
				row[j] = g.Sub(row[j], g.Mul(row[k], pivot[j]))
			}
		}
	}
}

// Substitute replaces b by the solution of a factored system.
func (g *Graph) Substitute(factors [][]Value, b []Value) { g.substitute(factors, b, g.Quo) }

// Solver is Substitute for many right sides, which divides by each pivot only once.
func (g *Graph) Solver(factors [][]Value) func(b []Value) {
	return func(b []Value) {
		g.substitute(factors, b, func(x, pivot Value) Value { return g.Mul(x, g.Quo(One, pivot)) })
	}
}

func (g *Graph) substitute(factors [][]Value, b []Value, divide func(x, pivot Value) Value) {
	for i, row := range factors {
		b[i] = g.Sub(b[i], g.Dot(row[:i], b))
	}
	for i, row := range slices.Backward(factors) {
		if b[i] = g.Sub(b[i], g.Dot(row[i+1:], b[i+1:])); b[i] != Zero {
			b[i] = divide(b[i], row[i])
		}
	}
}

// Dot is the sum of each of a times its match in b.
func (g *Graph) Dot(a, b []Value) Value {
	sum := Zero
	for i := range a {
		sum = g.Add(sum, g.Mul(a[i], b[i]))
	}
	return sum
}
