package sensitivity

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Confidence is the level of every interval.
const Confidence = 0.95

const resamples = 500

// Estimate is an index with its confidence interval.
type Estimate struct{ Value, Low, High float64 }

// PRCC is the partial rank correlation of an output with each input, where
// inputs[j][i] is input j in sample i. Intervals come from Fisher's z, with the
// variance 1.06/(n - 3 - controls) that Fieller, Hartley and Pearson (1957) give for ranks.
func PRCC(inputs [][]float64, output []float64) ([]Estimate, error) {
	n, k := len(output), len(inputs)
	if n < k+4 {
		return nil, prose.New("sensitivity.few-samples", prose.Count(n))
	}
	if isConstant(output) {
		return nil, prose.New("sensitivity.constant")
	}
	ranked := mat.NewDense(n, k+1, nil)
	for j, input := range inputs {
		ranked.SetCol(j, ranks(input))
	}
	ranked.SetCol(k, ranks(output))
	var correlation mat.SymDense
	stat.CorrelationMatrix(&correlation, ranked, nil)
	var factors mat.Cholesky
	var precision mat.SymDense
	if !factors.Factorize(correlation.SliceSym(0, k)) || factors.InverseTo(&precision) != nil {
		return nil, prose.New("sensitivity.dependent-inputs")
	}
	// Leaving input j out of the regression adds slope^2/precision to what is unexplained.
	withOutput := mat.NewVecDense(k, mat.Col(nil, k, &correlation)[:k])
	var slopes mat.VecDense
	slopes.MulVec(&precision, withOutput)
	unexplained := max(1-mat.Dot(&slopes, withOutput), 0)
	margin := distuv.UnitNormal.Quantile((1+Confidence)/2) * math.Sqrt(1.06/float64(n-k-2))
	estimates := make([]Estimate, k)
	for j := range estimates {
		r := 0.0 // where the others explain everything
		if part := slopes.AtVec(j) / math.Sqrt(precision.At(j, j)); part*part+unexplained > 1e-12 {
			r = max(-1, min(1, part/math.Sqrt(part*part+unexplained)))
		}
		estimates[j] = Estimate{r, math.Tanh(math.Atanh(r) - margin), math.Tanh(math.Atanh(r) + margin)}
	}
	return estimates, nil
}

// ranks gives equal values the mean of their places.
func ranks(values []float64) []float64 {
	order := lists.UpTo(len(values))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	result := make([]float64, len(values))
	for from, to := 0, 1; from < len(order); from, to = to, to+1 {
		for to < len(order) && values[order[to]] == values[order[from]] {
			to++
		}
		for _, i := range order[from:to] {
			result[i] = float64(from+to+1) / 2
		}
	}
	return result
}

// isConstant allows for rounding, which would otherwise be ranked like any other variation.
func isConstant(values []float64) bool {
	low, high := slices.Min(values), slices.Max(values)
	return high-low <= 1e-12*math.Abs(high)
}

// Sobol estimates each input's first-order and total index. a and b are the outputs
// at two independent samples, and mixed[j] those at a's inputs with input j taken from b's.
// The estimators are those of Saltelli et al. (2010) and Jansen (1999), and the
// intervals are percentiles of a bootstrap with a fixed seed.
func Sobol(ctx context.Context, a, b []float64, mixed [][]float64) (first, total []Estimate, err error) {
	n, k := len(a), len(mixed)
	if n < 8 {
		return nil, nil, prose.New("sensitivity.few-samples", prose.Count(n))
	}
	both := slices.Concat(a, b)
	if isConstant(both) {
		return nil, nil, prose.New("sensitivity.constant")
	}
	mean := stat.Mean(both, nil)
	// indices lists the first-order indices, then the total ones, counting sample i weights[i] times.
	indices := func(weights []float64) []float64 {
		var sum, squares float64
		for i, w := range weights {
			x, y := a[i]-mean, b[i]-mean
			sum, squares = sum+w*(x+y), squares+w*(x*x+y*y)
		}
		variance := max(squares/2-sum*sum/float64(4*n), math.SmallestNonzeroFloat64) // times n
		result := make([]float64, 2*k)
		for j, outputs := range mixed {
			for i, w := range weights {
				change := outputs[i] - a[i]
				result[j] += w * (b[i] - mean) * change
				result[k+j] += w * change * change / 2
			}
			result[j] /= variance
			result[k+j] /= variance
		}
		return result
	}
	weights := slices.Repeat([]float64{1}, n)
	values, replicates := indices(weights), make([][]float64, 2*k)
	random := rand.New(rand.NewPCG(1, 2))
	for range resamples {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		clear(weights)
		for range n {
			weights[random.IntN(n)]++
		}
		for j, index := range indices(weights) {
			replicates[j] = append(replicates[j], index)
		}
	}
	estimates := make([]Estimate, 2*k)
	for j, sample := range replicates {
		slices.Sort(sample)
		estimates[j] = Estimate{values[j],
			stat.Quantile((1-Confidence)/2, stat.Empirical, sample, nil), stat.Quantile((1+Confidence)/2, stat.Empirical, sample, nil)}
	}
	return estimates[:k:k], estimates[k:], nil
}
