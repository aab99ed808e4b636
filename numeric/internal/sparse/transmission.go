package sparse

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
)

// Transmission is the value of split.Matrices at a state and time, found without their formulas.
func Transmission(split *symbolic.Split, at dsl.Point) (f, v Matrix) {
	const rounding = 1e-12
	// In a large model a transition is the gain less the whole rate, and the gain is differentiated only once.
	rests := slices.Clone(split.Transitions)
	for i, t := range rests {
		if t.Op == dsl.OpSub && t.Args[0] == split.NewInfections[i] {
			rests[i] = dsl.Neg(t.Args[1])
		}
	}
	both := new(Differentiator).Jacobian(slices.Concat(split.NewInfections, rests), at).Columns(split.Infected)
	f, v = both[:len(rests)], both[len(rests):]
	for i, row := range v {
		isDifference := rests[i] != split.Transitions[i]
		if isDifference {
			row = Matrix{row}.Combine(1, 1, f[i:i+1])[0]
		}
		// An entry of F can leave its rounding error.
		v[i] = slices.DeleteFunc(row, func(entry Entry) bool {
			k, found := slices.BinarySearchFunc(f[i], entry.Column, func(e Entry, column int) int { return e.Column - column })
			return found && (isDifference || entry.Column != i) && math.Abs(entry.Value) <= rounding*f[i][k].Value && !math.IsInf(entry.Value, 0)
		})
	}
	return f, v
}
