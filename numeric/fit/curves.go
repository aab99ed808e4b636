package fit

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

const curvePoints, mostForecastRows = 150, 100_000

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
	} else if r.Bands == Delta && f.bends(long.engine(on, tolerance, false), fitted, bands) {
		r.warn(prose.New("fit.warn.bands"))
	}
	f.compare(r, on, fitted.means, f.law(), bands)
	return nil
}
