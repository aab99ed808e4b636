package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
)

const dispersionName = "noise.k"

func (p *problem) name(j int) string {
	if j < len(p.unknown) {
		return p.model.Parameters[p.unknown[j]].Name
	}
	return dispersionName
}

// estimates takes two walks for each, in order, or none.
func (f *fitter) estimates(walks []*walk) {
	r := f.result
	for j, c := range f.coordinates {
		e := Estimate{Name: f.name(j), Value: c.value(f.best.u[j]), Low: math.NaN(), High: math.NaN()}
		if j < len(f.unknown) {
			e.Target = f.Estimate[j]
		}
		if walks != nil {
			down, up := walks[2*j], walks[2*j+1]
			if e.interval(down, up, c.value); down.level() != up.level() {
				f.atBound(&e, j, up.level())
			}
			e.Flat = !e.AtBound && (down.level() || up.level() || math.IsInf(e.Low, 0) && math.IsInf(e.High, 0))
		}
		r.Estimates = append(r.Estimates, e)
	}
	if f.r0 == nil {
		return
	}
	shown := slices.Clone(f.best.u)
	for j, c := range f.coordinates {
		if r.Estimates[j].AtBound {
			shown[j] = c.of(r.Estimates[j].Value)
		}
	}
	r.R0 = &Estimate{Name: "R0", Value: f.r0.at(shown)[0], Low: math.NaN(), High: math.NaN()}
	if n := 2 * len(f.coordinates); len(walks) > n {
		r.R0.interval(walks[n], walks[n+1], math.Exp)
		r.R0.Flat = walks[n].level() || walks[n+1].level() || math.IsInf(r.R0.Low, 0) && math.IsInf(r.R0.High, 0)
		r.R0.Flat = r.R0.Flat && !slices.ContainsFunc(r.Estimates, func(e Estimate) bool { return e.AtBound && e.Target != nil })
	} else if walks != nil {
		r.R0.Low, r.R0.High = r.R0.Value, r.R0.Value
	}
}

// atBound marks an estimate whose profile is level toward an end of its range. It puts it on
// that end if the fit is as good there, which it is not on a ridge that only leads there.
func (f *fitter) atBound(e *Estimate, j int, upper bool) {
	c, edge := f.coordinates[j], slices.Clone(f.best.u)
	bound := c.low
	if edge[j] = c.least; upper {
		bound, edge[j] = c.high, c.most
	}
	if !finite(bound) {
		e.AtBound = j == len(f.unknown) // k, for which that is Poisson noise
		return
	}
	if e.AtBound = f.exact.scores(f.ctx, edge)[0].cost < f.best.at.cost+sameCost/5; e.AtBound && j < len(f.unknown) {
		if edge[j] = c.of(bound); f.engine(f.rows, finalTolerance, false).scores(f.ctx, edge)[0].cost < f.best.at.cost+sameCost/5 {
			e.Value = bound
		}
	}
}

// describe fills in what follows from the optimum alone.
func (f *fitter) describe() {
	const digits = 8
	r, n := f.result, float64(len(f.y))
	var changes []dsl.Assignment
	for _, e := range r.Estimates[:len(f.unknown)] {
		changes = append(changes, rounded(e.Target, e.Value, digits))
	}
	r.Model, r.Changes, r.Noise, r.Converged = f.written.With(changes...), changes, f.noise, f.best.converged
	r.Starts, r.Hits = f.search.starts, f.search.hits
	r.LogLikelihood = f.logLikelihood(f.best.at)
	parameters := float64(len(f.coordinates))
	if r.Objective = -r.LogLikelihood; !f.noise.counts() {
		r.Sigma, parameters = f.law().size, parameters+1
	}
	if f.noise == Normal {
		r.Objective = f.best.at.misfit
	}
	r.AIC, r.BIC = 2*parameters-2*r.LogLikelihood, math.Log(n)*parameters-2*r.LogLikelihood
	r.Correlation, r.Rivals = f.correlation(), f.rivals()
}

func rounded(target *dsl.Expr, value float64, digits int) dsl.Assignment {
	return dsl.Assignment{Target: target, Value: dsl.Rounded(value, digits)}
}

// law is the noise at the optimum. A variance allows for what was estimated.
func (f *fitter) law() law {
	if f.noise.counts() {
		return f.lawAt(f.best.u)
	}
	return law{f.noise, math.Sqrt(f.best.at.misfit/float64(len(f.y)-len(f.unknown)) + f.resolution)}
}

func (f *fitter) correlation() [][]float64 {
	spread, estimates := covariance(f.best.at), f.result.Estimates
	rows := make([][]float64, len(estimates))
	for j := range rows {
		rows[j] = make([]float64, len(rows))
		for k := range rows {
			if rows[j][k] = spread.At(j, k) / math.Sqrt(spread.At(j, j)*spread.At(k, k)); estimates[j].AtBound || estimates[k].AtBound {
				rows[j][k] = math.NaN()
			}
		}
	}
	return rows
}

// rivals are the other optima that a ridge does not join to a better one.
func (f *fitter) rivals() (rivals []Rival) {
	slices.SortStableFunc(f.others, byCost)
	kept := []*descent{f.best}
	unbounded := slices.ContainsFunc(f.result.Estimates, func(e Estimate) bool { return !finite(e.High - e.Low) })
	for _, d := range f.others {
		values, outside := f.natural(d.u), false
		for j, e := range f.result.Estimates {
			outside = outside || values[j] < e.Low || values[j] > e.High
		}
		joined := func(other *descent) bool {
			if other != f.best && d.at.cost < other.at.cost+sameCost {
				return true
			}
			middle := floats.AddTo(make([]float64, len(d.u)), d.u, other.u)
			floats.Scale(0.5, middle)
			return f.exact.scores(f.ctx, middle)[0].cost < max(d.at.cost, other.at.cost)+negligible
		}
		if (outside || !unbounded) && !slices.ContainsFunc(kept, joined) {
			kept, rivals = append(kept, d), append(rivals, Rival{values, max(d.at.cost-f.best.at.cost, 0)})
		}
	}
	return rivals
}
