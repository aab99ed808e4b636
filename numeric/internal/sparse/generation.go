package sparse

import "context"

// MostDense is the largest next-generation matrix that is written out.
const MostDense = 60

// Generation is the spectral radius of F V^-1, with its eigenvector.
func Generation(ctx context.Context, f Matrix, v *Factors) Perron {
	n, times := len(f), func(x []float64) []float64 { return f.Times(v.Solve(x)) }
	if n > MostDense {
		return IteratedPerron(ctx, n, times)
	}
	k := Identity(n).Rows()
	for j, unit := range Identity(n).Rows() {
		for i, entry := range times(unit) {
			k[i][j] = entry
		}
	}
	return DensePerron(FromDense(k))
}
