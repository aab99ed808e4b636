package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// criticize warns of each known way in which a fit misleads.
func (f *fitter) criticize() {
	f.criticizeSearch()
	f.criticizeEstimates()
	f.criticizeRows()
	f.criticizeNoise()
	f.criticizeSamples()
}

func (f *fitter) criticizeSearch() {
	r := f.result
	switch {
	case !r.Converged:
		r.warn(prose.New("fit.warn.stalled"))
	case r.Hits < 2:
		r.warn(prose.New("fit.warn.once", prose.Count(r.Starts)))
	}
	if len(r.Rivals) > 0 && r.Rivals[0].Rise < Threshold {
		r.warn(prose.New("fit.warn.rival", figure(r.Rivals[0].Rise)))
	}
	for _, target := range f.Estimate {
		if other := f.writtenWith(target); other != nil {
			r.warn(prose.New("fit.warn.start", prose.Math(other), prose.Math(target)))
		}
	}
	for _, assumption := range r.Model.Unmet() {
		r.warn(prose.New("fit.warn.assumption", prose.Math(assumption)))
	}
}

// writtenWith finds a compartment whose initial value subtracts the target's, as in S = N - I, and so was meant to follow it.
func (f *fitter) writtenWith(target *dsl.Expr) (other *dsl.Expr) {
	for i, c := range f.model.Compartments {
		dsl.Walk(func(e *dsl.Expr) {
			if target.Op == dsl.OpCompartment && e.Op == dsl.OpSub && e.Args[1].String() == f.written.Compartments[target.Index].Initial.String() {
				other = f.model.Compartment(i)
			}
		}, c.Initial)
	}
	return other
}

func (f *fitter) criticizeEstimates() {
	r := f.result
	estimates := slices.Clone(r.Estimates)
	if r.R0 != nil {
		estimates = append(estimates, *r.R0)
	}
	for _, e := range estimates {
		name := prose.Math(dsl.Symbol(e.Name))
		switch below, above := math.IsInf(e.Low, 0), math.IsInf(e.High, 0); {
		case !r.Converged:
		case math.IsNaN(e.Low) || math.IsNaN(e.High):
			r.warn(prose.New("fit.warn.lost", name))
		case e.Name == dispersionName && above:
			r.warn(prose.New("fit.warn.poisson"))
		case e.AtBound:
			r.warn(prose.New("fit.warn.bound", name))
		case below && above:
			r.warn(prose.New("fit.warn.flat", name))
		case e.Flat:
			r.warn(prose.New("fit.warn.level", name))
		case below:
			r.warn(prose.New("fit.warn.below", name))
		case above:
			r.warn(prose.New("fit.warn.above", name))
		}
	}
}

// criticizeRows looks for data that do not mean what the model's observation does.
func (f *fitter) criticizeRows() {
	const fewestRising = 12
	r, step := f.result, f.usualStep()
	var cumulative []*dsl.Expr
	for s, c := range r.Curves {
		rising := slices.IsSortedFunc(c.Points, func(a, b Point) int { return int(math.Copysign(1, a.Observed-b.Observed)) })
		if f.accumulates(c.Formula) {
			cumulative = append(cumulative, c.Formula)
		} else if c.Formula.Accrues() && len(c.Points) >= fewestRising && rising {
			r.warn(prose.New("fit.warn.rising", prose.Math(c.Formula)))
		}
		if k := f.longRow(s, step); k >= 0 {
			r.warn(prose.New("fit.warn.gap", prose.Text(f.data.Place(s, k)), figure(f.span(k)), figure(step)))
		}
		if k := slices.IndexFunc(c.Points, func(p Point) bool { return p.Fitted <= leastMean && p.Observed > 0 }); k >= 0 && f.noise != Normal {
			row, _ := slices.BinarySearch(f.data.Times, c.Points[k].Time)
			r.warn(prose.New("fit.warn.zero", prose.Text(f.data.Place(s, row))))
		}
	}
	if cumulative != nil {
		r.warn(prose.New("fit.warn.cumulative", prose.Math(cumulative...)))
	}
}

func (f *fitter) span(row int) float64 {
	if row == 0 {
		return f.data.Times[0]
	}
	return f.data.Times[row] - f.data.Times[row-1]
}

// longRow finds a value that accrues over far more than the usual step, or gives -1.
func (f *fitter) longRow(series int, step float64) int {
	for k := range f.data.Times {
		if f.span(k) > 1.5*step && f.formulas[series].Accrues() && f.observes(series, k) {
			return k
		}
	}
	return -1
}

// accumulates holds for a formula that grows in whatever state the model is.
func (f *fitter) accumulates(formula *dsl.Expr) bool {
	const tries, rounding = 200, 1e-9
	if formula.Accrues() {
		return false
	}
	random := f.random(searchStream, 1)
	gradient, grows := symbolic.Gradients([]*dsl.Expr{formula}, dsl.OpCompartment)[0], false
	values, rates := f.parameters(f.best.u), f.model.Rates()
	for range tries {
		state := make([]float64, len(rates))
		for i := range state {
			state[i] = math.Exp(8 * random.NormFloat64())
		}
		eval, change, size := dsl.Point{Parameters: values, State: state}.Evaluator(), 0.0, 0.0
		for _, partial := range gradient {
			term := eval(partial.Value) * eval(rates[partial.Index])
			change, size = change+term, size+math.Abs(term)
		}
		if change < -rounding*size {
			return false
		}
		grows = grows || change > rounding*size
	}
	return grows
}

func (f *fitter) criticizeNoise() {
	const overdispersed, unlike, fewest, leastCoverage = 2, 3, 10, 0.92
	r, squares := f.result, 0.0
	var sizes []float64
	var serial []*dsl.Expr
	for _, c := range r.Curves {
		var residuals []float64
		own := 0.0
		for _, p := range c.Points[:c.Errors.Count] {
			residuals, own = append(residuals, p.Residual), own+p.Residual*p.Residual
		}
		n := len(residuals)
		if squares += own; n < fewest {
			continue
		}
		sizes = append(sizes, math.Sqrt(own/float64(n)))
		if stat.Correlation(residuals[1:], residuals[:n-1], nil) > max(0.3, 2.6/math.Sqrt(float64(n))) && f.best.at.misfit > float64(n)*f.resolution {
			serial = append(serial, c.Formula)
		}
	}
	if serial != nil {
		r.warn(prose.New("fit.warn.serial", prose.Math(serial...)))
	}
	if ratio := squares / float64(len(f.y)-len(f.unknown)); f.noise == Poisson && ratio > overdispersed {
		r.warn(prose.New("fit.warn.overdispersed", figure(ratio)))
	}
	if share := coverage(len(f.y), len(f.unknown)); !f.noise.counts() && share < leastCoverage {
		r.warn(prose.New("fit.warn.few", prose.Count(len(f.y)), prose.Count(int(math.Round(100*share)))))
	}
	if len(sizes) > 1 && !f.noise.counts() && slices.Max(sizes) > unlike*slices.Min(sizes) {
		r.warn(prose.New("fit.warn.unlike", figure(slices.Max(sizes)/slices.Min(sizes))))
	}
	if i := slices.IndexFunc(f.y, isFraction); i >= 0 && f.noise.counts() {
		r.warn(prose.New("fit.warn.fraction", prose.Text(f.place(i))))
	}
	if i := slices.IndexFunc(f.y, func(y float64) bool { return y < 0 }); i >= 0 && !slices.ContainsFunc(f.y, isFraction) {
		r.warn(prose.New("fit.warn.negative", prose.Text(f.place(i))))
	}
}

// coverage is how often a 95% profile interval holds the truth, in a linear model with normal errors of unknown variance.
func coverage(observations, unknowns int) float64 {
	n, freedom := float64(observations), float64(observations-unknowns)
	if freedom <= 0 {
		return 0
	}
	t := math.Sqrt(freedom * math.Expm1(distuv.ChiSquared{K: 1}.Quantile(0.95)/n))
	return 2*distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(t) - 1
}

func (f *fitter) criticizeSamples() {
	r := f.result
	if s := r.Bootstrap; s != nil && s.Failed > 0 {
		r.warn(prose.New("fit.warn.refits", prose.Count(s.Failed), prose.Count(f.Bootstrap)))
	}
	if r.Posterior == nil {
		return
	}
	if r.Posterior.Draws == nil {
		r.Posterior = nil
		r.warn(prose.New("fit.warn.unsampled"))
		return
	}
	var unmixed []*dsl.Expr
	for _, s := range r.Posterior.Summaries[:len(f.coordinates)] {
		if !(s.RHat < largestRHat && s.ESS > smallestESS) {
			unmixed = append(unmixed, dsl.Symbol(s.Name))
		}
	}
	if unmixed != nil {
		r.warn(prose.New("fit.warn.unmixed", prose.Math(unmixed...)))
	}
}
