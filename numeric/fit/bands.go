package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A band rests on at most this many runs, and on at most this many numbers in all.
const mostBandRuns, mostBandValues = 1000, 20_000_000

// banding gives, for a value of the drawing, the ends of its confidence band and then those of its prediction band.
type banding func(value int) [4]float64

// linearBands is the delta method: on the logarithm of the model's value, unless the noise is normal.
func (f *fitter) linearBands(fitted run) banding {
	moved, noise := len(f.unknown), f.law()
	spread := covariance(f.best.at).SliceSym(0, moved)
	n := float64(len(f.y))
	t := distuv.StudentsT{Sigma: 1, Nu: n - float64(moved)}.Quantile(0.975)
	return func(i int) [4]float64 {
		m, slope := fitted.means[i], mat.NewVecDense(moved, fitted.slopes[i*moved:][:moved])
		se := math.Sqrt(max(mat.Inner(slope, spread, slope), 0))
		if !f.noise.counts() {
			se *= math.Sqrt(n / (n - float64(moved)))
		}
		if f.noise == Normal {
			whole := math.Hypot(se, noise.size)
			return [4]float64{m - t*se, m + t*se, m - t*whole, m + t*whole}
		}
		if se /= m; m <= leastMean {
			return [4]float64{m, m, m, m}
		}
		if f.noise == LogNormal {
			whole := math.Hypot(se, noise.size)
			return [4]float64{m * math.Exp(-t*se), m * math.Exp(t*se), m * math.Exp(-t*whole), m * math.Exp(t*whole)}
		}
		low, high := f.predicted(func(_ int, z float64) (float64, law) { return m * math.Exp(z*se), noise })
		return [4]float64{m * math.Exp(-z95*se), m * math.Exp(z95*se), low, high}
	}
}

// predicted gives the central 95% of new observations. Every value of a curve gets the same random
// numbers, which keeps a band smooth. From gives draw i its mean and noise, with a normal deviate to use.
func (f *fitter) predicted(from func(i int, z float64) (float64, law)) (low, high float64) {
	draws := make([]float64, max(400, min(2000, mostBandValues/10/len(f.y))))
	for i := range draws {
		random := f.random(bandStream, i)
		m, noise := from(i, random.NormFloat64())
		draws[i] = noise.draw(m, random)
	}
	slices.Sort(draws)
	return quantile(draws, 0.025), quantile(draws, 0.975)
}

// sampledBands are the quantiles over runs at the points of a sample.
func (f *fitter) sampledBands(e *engine, sample [][]float64) banding {
	points := make([][]float64, min(len(sample), mostBandRuns, max(mostBandValues/e.size(), 40)))
	for i := range points {
		points[i] = sample[i*len(sample)/len(points)]
	}
	runs := make([][]float64, len(points))
	e.each(f.ctx, points, func(i int, r *run) {
		if runs[i] = slices.Clone(r.means); r.err != nil {
			runs[i] = slices.Repeat([]float64{math.NaN()}, len(r.means))
		}
	})
	return func(value int) [4]float64 {
		means := column(runs, value)
		sorted := slices.DeleteFunc(slices.Sorted(slices.Values(means)), math.IsNaN)
		low, high := f.predicted(func(i int, _ float64) (float64, law) {
			noise := f.law()
			if i %= len(points); f.noise.counts() {
				noise = f.lawAt(points[i])
			}
			return means[i], noise
		})
		return [4]float64{quantile(sorted, 0.025), quantile(sorted, 0.975), low, high}
	}
}

// bends reports whether the model is too far from linear in its estimates for the delta method. Where it is linear,
// the curve at either end of each axis of their 95% ellipsoid lies within the confidence band.
func (f *fitter) bends(e *engine, fitted run, bands banding) bool {
	const noticeable, small = 0.25, 0.02 // shares of the prediction band's width, and of the largest value
	var axes mat.Dense
	var ends [][]float64
	moved := len(f.unknown)
	spread := mat.NewSymDense(moved, nil)
	spread.CopySym(covariance(f.best.at))
	for k, variance := range eigen(spread, &axes) {
		for _, side := range []float64{-z95, z95} {
			end := slices.Clone(f.best.u)
			for j := range moved {
				end[j] = f.coordinates[j].clamp(end[j] + side*math.Sqrt(variance)*axes.At(j, k))
			}
			ends = append(ends, end)
		}
	}
	strays, largest := make([]bool, len(ends)), floats.Norm(fitted.means, math.Inf(1))
	e.each(f.ctx, ends, func(k int, r *run) {
		for i := 0; i < len(r.means) && r.err == nil && !strays[k]; i++ {
			if x := r.means[i]; math.Abs(x-fitted.means[i]) > small*largest {
				band := bands(i)
				strays[k] = max(band[0]-x, x-band[1]) > max(noticeable*(band[3]-band[2]), small*largest)
			}
		}
	})
	return slices.Contains(strays, true)
}
