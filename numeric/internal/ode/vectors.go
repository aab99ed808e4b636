package ode

import "gonum.org/v1/gonum/floats"

func vectors(count, n int) [][]float64 {
	all := make([][]float64, count)
	for i := range all {
		all[i] = make([]float64, n)
	}
	return all
}

// combine sets sum to base + h * the weighted vectors. A nil base is zero.
// The conversions stop the compiler from fusing, which only some processors would do.
func combine(sum, base []float64, h float64, weights []float64, of [][]float64) {
	clear(sum)
	for n := len(sum); len(weights) > 0; {
		switch {
		case len(weights) >= 3:
			u, v, w, a, b, c := of[0][:n], of[1][:n], of[2][:n], h*weights[0], h*weights[1], h*weights[2]
			for i, x := range sum {
				sum[i] = x + float64(a*u[i]) + float64(b*v[i]) + float64(c*w[i])
			}
			weights, of = weights[3:], of[3:]
		case len(weights) == 2:
			u, v, a, b := of[0][:n], of[1][:n], h*weights[0], h*weights[1]
			for i, x := range sum {
				sum[i] = x + float64(a*u[i]) + float64(b*v[i])
			}
			weights = nil
		default:
			u, a := of[0][:n], h*weights[0]
			for i, x := range sum {
				sum[i] = x + float64(a*u[i])
			}
			weights = nil
		}
	}
	if base != nil {
		floats.Add(sum, base)
	}
}
