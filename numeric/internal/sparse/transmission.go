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
	both := new(Differentiator).Jacobian(slices.Concat(split.NewInfections, split.Transitions), at).Columns(split.Infected)
	f, v = both[:len(split.Infected)], both[len(split.Infected):]
	// A transition may be a difference, in which an entry of F leaves its rounding error.
	for i, row := range v {
		isDifference := slices.Contains(split.Transitions[i].Args, split.NewInfections[i])
		v[i] = slices.DeleteFunc(row, func(entry Entry) bool {
			k, found := slices.BinarySearchFunc(f[i], entry.Column, func(e Entry, column int) int { return e.Column - column })
			return found && (isDifference || entry.Column != i) && math.Abs(entry.Value) <= rounding*f[i][k].Value && !math.IsInf(entry.Value, 0)
		})
	}
	return f, v
}
