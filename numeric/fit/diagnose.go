package fit

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// diagnose gives the rank-normalised split R-hat and the bulk effective sample size of
// Vehtari and others (2021), for chains of even length that stand end to end.
func diagnose(draws []float64, chains int) (rHat, size float64) {
	sorted := slices.Sorted(slices.Values(draws))
	if !(sorted[0] < sorted[len(sorted)-1]) {
		return math.NaN(), math.NaN()
	}
	folded := lists.Map(draws, func(x float64) float64 { return math.Abs(x - sorted[len(sorted)/2]) })
	halves := slices.Collect(slices.Chunk(normalScores(draws), len(draws)/(2*chains)))
	within, total := variances(halves)
	tailWithin, tailTotal := variances(slices.Collect(slices.Chunk(normalScores(folded), len(draws)/(2*chains))))
	return math.Sqrt(max(total/within, tailTotal/tailWithin)), float64(len(draws)) / correlationTime(halves, within, total)
}

// normalScores gives equal draws their mean rank.
func normalScores(draws []float64) []float64 {
	sorted, order, scores := slices.Clone(draws), make([]int, len(draws)), make([]float64, len(draws))
	floats.Argsort(sorted, order)
	for from, to := 0, 0; from < len(sorted); from = to {
		for to++; to < len(sorted) && sorted[to] == sorted[from]; {
			to++
		}
		score := distuv.UnitNormal.Quantile((float64(from+to+1)/2 - 0.375) / (float64(len(sorted)) + 0.25))
		for _, i := range order[from:to] {
			scores[i] = score
		}
	}
	return scores
}

// variances also centres each chain.
func variances(chains [][]float64) (within, total float64) {
	n, means := float64(len(chains[0])), make([]float64, len(chains))
	for i, chain := range chains {
		mean, variance := stat.MeanVariance(chain, nil)
		floats.AddConst(-mean, chain)
		means[i], within = mean, within+variance/float64(len(chains))
	}
	return within, within*(n-1)/n + stat.Variance(means, nil)
}

// correlationTime sums the autocorrelations in pairs, while those are positive and falling (Geyer).
func correlationTime(chains [][]float64, within, total float64) float64 {
	n := len(chains[0])
	correlation := func(lag int) float64 {
		covariance := 0.0
		for _, chain := range chains {
			covariance += floats.Dot(chain[lag:], chain[:n-lag]) / float64((n-1)*len(chains))
		}
		return 1 - (within-covariance)/total
	}
	time, last := -1.0, math.Inf(1)
	for lag := 0; lag+1 < n; lag += 2 {
		if last = min(last, correlation(lag)+correlation(lag+1)); !(last > 0) {
			break
		}
		time += 2 * last
	}
	return max(time, 1/math.Log10(float64(n*len(chains))))
}
