package sensitivity

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// PValue is the two-sided p-value of a PRCC, under the hypothesis that it is 0: by Student's t with
// samples - 2 - controls degrees of freedom, where the controls are the other inputs.
func PValue(prcc float64, samples, inputs int) float64 {
	freedom := float64(samples - 1 - inputs)
	return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-math.Abs(prcc)*math.Sqrt(freedom/(1-prcc*prcc)))
}
