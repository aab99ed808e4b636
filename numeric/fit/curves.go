package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

const (
	curvePoints, mostForecastRows = 150, 100_000
	// A band rests on at most this many runs, and on at most this many numbers in all.
	mostBandRuns, mostBandValues = 1000, 20_000_000
)

// usualStep is the median time between rows.
func (p *problem) usualStep() float64 {
	times := p.data.Times
	steps := []float64{times[0]}
	if len(times) > 1 {
		steps = nil
	}
	for k := 1; k < len(times); k++ {
		steps = append(steps, times[k]-times[k-1])
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}

// drawing has the data's rows, rows at their usual step through the forecast, and for what does not accrue, times between.
func (p *problem) drawing() (s schedule, err error) {
	rows, step := slices.Clone(p.data.Times), p.usualStep()
	last := rows[len(rows)-1]
	if (p.Until-last)/step > mostForecastRows {
		return s, dsl.OptionErrorf("{until} asks for a forecast of more than the limit of %d rows", mostForecastRows)
	}
	for k := 1.0; last+k*step <= p.Until*(1+1e-12); k++ {
		rows = append(rows, last+k*step)
	}
	var all, smooth []int
	for series, formula := range p.formulas {
		if all = append(all, series); !formula.Accrues() {
			smooth = append(smooth, series)
		}
	}
	end, from := max(rows[len(rows)-1], p.Until), 0.0
	between := func(to float64) {
		parts := math.Ceil((to - from) / end * curvePoints)
		for k := 1.0; k < parts && smooth != nil; k++ {
			s.add(from+(to-from)*k/parts, false, smooth)
		}
	}
	s.add(0, true, smooth)
	for _, t := range rows {
		if between(t); t > 0 {
			s.add(t, true, all)
		}
		from = t
	}
	if between(end); end > from && smooth != nil {
		s.add(end, false, smooth)
	}
	return s, nil
}

// curves follows the fitted model through the forecast, with its bands, and compares it with every observation.
func (f *fitter) curves() error {
	const tolerance = 1e-8
	on, err := f.drawing()
	if err != nil {
		return err
	}
	r, long := f.result, *f.problem
	long.maxSteps = 0
	fitted := long.engine(on, tolerance, true).at(f.ctx, f.best.u)
	if fitted.err != nil {
		return prose.New("fit.failed.forecast", prose.Text(fitted.err.Error())).Because(fitted.err)
	}
	bands := f.linearBands(fitted)
	if r.Bands = Delta; r.Posterior != nil && len(r.Posterior.points) > 0 {
		r.Bands, bands = Posterior, f.sampledBands(long.engine(on, tolerance, false), r.Posterior.points)
	} else if r.Bootstrap != nil && len(r.Bootstrap.points) > 0 {
		r.Bands, bands = Bootstrap, f.sampledBands(long.engine(on, tolerance, false), r.Bootstrap.points)
	}
	if !r.Converged {
		bands = nil
	}
	f.compare(r, on, fitted.means, f.law(), bands)
	return nil
}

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
