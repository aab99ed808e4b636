// Package fit estimates a model's parameters and initial values from data, by maximum
// likelihood, and says how well the data determine them.
//
// Many local searches run at once, with exact derivatives, in coordinates that keep each
// parameter in its range. Intervals come from profiles of the likelihood, and if asked
// from a parametric bootstrap and from the posterior.
package fit

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/symbolic/identify"
)

// Options describe a fit. Only Estimate is needed.
type Options struct {
	// Estimate lists parameters, and compartments for their initial values. The model's values are the first guess.
	Estimate []*dsl.Expr
	Noise    Noise   // by default it is chosen from the data
	Holdout  int     // the number of rows at the end that are not fitted, but predicted
	Until    float64 // the end of the forecast; by default there is none

	Bootstrap int // the number of refits
	Bayes     bool
	Priors    map[string]Prior // by the name of an Estimate; see Summary.Prior for the defaults

	Seed     uint64
	Effort   int                // multiplies the length of the search, and of sampling
	Threads  int                // by default one a core; results do not depend on it
	Progress func(stage string) // may be nil
}

// fitter holds a fit as it grows.
type fitter struct {
	*problem
	ctx    context.Context
	result *Result
	search *search
	exact  *engine
	best   *descent
	others []*descent // optima that are nearly as good
	r0     *reproduction
}

// Fit fits a model to data, whose series are named as its observations. The error is a prose.Note
// if the model cannot be run at any point tried. A search that stalls is no error, but is not Converged.
func Fit(ctx context.Context, m *dsl.Model, data *table.Series, options Options) (*Result, error) {
	r := &Result{Data: data, Sigma: math.NaN()}
	p, err := pose(m, data, options, r.warn)
	if err != nil {
		return nil, err
	}
	if err := p.checkPriors(); err != nil {
		return nil, err
	}
	p.identify(ctx, r)
	f, err := p.chooseNoise(ctx, r)
	if err != nil {
		return nil, err
	}
	f.profiles()
	f.describe()
	if r.Converged && options.Bootstrap > 0 {
		r.Bootstrap = f.bootstrap()
	}
	if r.Converged && options.Bayes {
		r.Posterior = f.posterior()
	}
	if err := f.curves(); err != nil {
		return nil, err
	}
	f.criticize()
	return r, ctx.Err()
}

func (r *Result) warn(note prose.Note) { r.Warnings = append(r.Warnings, note) }

// identify asks what exact data could tell, of the series that there are and the events that they reach.
func (p *problem) identify(ctx context.Context, r *Result) {
	seen := p.written.With()
	seen.Observations = slices.DeleteFunc(seen.Observations, func(o dsl.Observation) bool {
		s := slices.Index(p.data.Names, o.Name)
		return !slices.ContainsFunc(p.rows.series, func(series []int) bool { return slices.Contains(series, s) })
	})
	found, err := identify.Analyze(ctx, seen, identify.Options{Unknown: p.Estimate})
	if r.Identifiability = found; err != nil {
		r.warn(prose.New("fit.warn.unidentified"))
		return
	}
	if found.Unidentifiable != nil {
		r.warn(prose.New("fit.warn.unidentifiable", prose.Math(found.Unidentifiable...), prose.Math(found.Fix...)))
	}
	if found.Combinations != nil {
		r.warn(prose.New("fit.warn.combinations", prose.Math(found.Combinations...)))
	}
}

// limited is the problem with a bound on the solver's steps, so that no wild point takes far longer than these do.
func (p *problem) limited(ctx context.Context, tolerance float64, factor int, points ...[]float64) *problem {
	const least, most = 100, 200_000
	q := *p
	q.maxSteps = most
	w, steps := <-q.engine(q.rows, tolerance, false).idle, 0
	for _, u := range points {
		if w.one(ctx, u).err == nil {
			steps = max(steps, w.solver.Steps+w.solver.Rejected)
		}
	}
	if steps == 0 {
		steps = 10 * least
	}
	q.maxSteps = factor * (least + steps + len(q.rows.times)/2)
	return &q
}

// fit finds the optimum under one noise.
func (p *problem) fit(ctx context.Context, noise Noise, r *Result) (*fitter, error) {
	const rivalRise, mostPolished = 10, 6
	q, err := p.under(noise)
	if err != nil {
		return nil, err
	}
	f := &fitter{ctx: ctx, result: r, search: q.optimize(ctx)}
	f.problem = q.limited(ctx, finalTolerance, 30, f.search.ends[0].u)
	f.exact = f.engine(f.rows, finalTolerance, true)
	for _, d := range f.search.candidates(rivalRise, mostPolished) {
		f.offer(d.u)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if f.best == nil {
		return nil, f.failure()
	}
	return f, nil
}

// offer polishes a point, and keeps it as the best or as one of the others.
func (f *fitter) offer(u []float64) {
	const tolerance, steps = 1e-9, 300
	d := f.descent(u, tolerance, steps)
	if f.exact.descend(f.ctx, d); !finite(d.at.cost) {
		return
	}
	if f.best == nil || d.at.cost < f.best.at.cost-negligible {
		if !d.converged {
			f.exact.crawl(f.ctx, d)
		}
		d, f.best = f.best, d
	}
	if d != nil && d.converged {
		f.others = append(f.others, d)
	}
}

// failure says what goes wrong at the first guess.
func (f *fitter) failure() error {
	r := f.exact.at(f.ctx, f.guess())
	if r.err != nil {
		return prose.New("fit.failed", prose.Text(r.err.Error()))
	}
	if i := slices.IndexFunc(r.means, func(m float64) bool { return !finite(m) }); i >= 0 {
		return prose.New("fit.failed.value", prose.Text(f.place(i)))
	}
	return prose.New("fit.failed.slope")
}
