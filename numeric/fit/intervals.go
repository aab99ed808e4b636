package fit

import (
	"math"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
)

// profiles gives each estimate its interval. A profile that finds a better optimum starts them all again.
func (f *fitter) profiles() {
	const mostRestarts = 8
	var formula *dsl.Expr
	if found := f.result.Identifiability; found != nil {
		formula = found.R0Formula
	}
	var walks []*walk
	for restart := 0; ; restart++ {
		if f.r0 = f.reproduction(f.ctx, formula, f.best.u); !f.best.converged {
			break
		}
		walks = f.walk()
		lower := slices.IndexFunc(walks, func(w *walk) bool { return w.better != nil })
		if lower < 0 {
			break
		}
		if f.offer(walks[lower].better.u); restart == mostRestarts {
			f.best.converged = false
		}
		f.search.hits, walks = 1, nil
	}
	f.estimates(walks)
}

// walk follows both sides of the profile of each coordinate, and then of R0.
func (f *fitter) walk() (walks []*walk) {
	const mostPasses = 3
	e := f.quick(true)
	// The rise is measured from the optimum as this engine sees it.
	base, felt := *f.best, f.felt()
	if base.at = e.scores(f.ctx, base.u)[0]; !finite(base.at.cost) {
		return nil
	}
	starts := map[*walk]station{}
	add := func(held int) {
		for _, side := range []float64{-1, 1} {
			w := &walk{engine: e, ctx: f.ctx, best: &base, felt: felt, held: held, side: side, r0: f.r0}
			walks, starts[w] = append(walks, w), station{descent: &base}
		}
	}
	for j := range f.coordinates {
		add(j)
	}
	if f.r0 != nil && !f.r0.fixed(base.u) {
		add(-1)
	}
	// One walk may find a valley that another has missed, which then goes on from there.
	for range mostPasses {
		f.follow(walks, starts)
		if clear(starts); slices.ContainsFunc(walks, func(w *walk) bool { return w.better != nil }) {
			break
		}
		for _, w := range walks {
			if from, found := w.beyond(walks); found {
				starts[w] = from
			}
		}
	}
	return walks
}

// quick is the engine for the many runs near the optimum. It saves the steps that follow
// a class down through hundreds of powers of ten, unless the cost depends on them.
func (f *fitter) quick(slopes bool) *engine {
	const tolerance, irrelevant = 1e-7, 1e-20
	rough := *f.problem
	rough.absTol = irrelevant * smallestAmount(f.model)
	if e := rough.engine(f.rows, tolerance, slopes); math.Abs(e.scores(f.ctx, f.best.u)[0].cost-f.best.at.cost) < sameCost/5 {
		return e
	}
	return f.engine(f.rows, finalTolerance, slopes)
}

func (f *fitter) follow(walks []*walk, starts map[*walk]station) {
	var group sync.WaitGroup
	turns := make(chan struct{}, f.threads)
	for i, w := range walks {
		if from, wanted := starts[w]; wanted {
			turns <- struct{}{}
			f.progress("profile %d of %d", 1+i/2, len(walks)/2)
			group.Go(func() {
				w.follow(from)
				<-turns
			})
		}
	}
	group.Wait()
}

// felt gives a function that moves a point back to where each coordinate begins to matter. From
// far out on a plateau, such as a rate of 1e-12, a descent would not feel its way back.
func (f *fitter) felt() func(u []float64) {
	const slight = 0.01
	n := len(f.coordinates)
	edges := slices.Clone(f.best.u)
	for j, c := range f.coordinates {
		u, inward := slices.Clone(f.best.u), math.Copysign(1, c.guess-f.best.u[j])
		for f.best.at.hessian[j*n+j] < slight && inward*(c.guess-u[j]) > 1 {
			if u[j] += inward; !(f.exact.scores(f.ctx, u)[0].cost < f.best.at.cost+slight) {
				break
			}
			edges[j] = u[j]
		}
	}
	return func(u []float64) {
		for j, edge := range edges {
			if (edge-f.best.u[j])*(edge-u[j]) > 0 {
				u[j] = edge
			}
		}
	}
}
