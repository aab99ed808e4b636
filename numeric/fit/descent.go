package fit

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

const (
	longestStep, shortestStep = 3, 1e-8
	// negligible is a fall in the cost that may be lost in the error of integration.
	negligible = 2e-3
)

// descent is Levenberg and Marquardt's method in a trust region. It asks for one point
// at a time, so that many descents can share the lanes.
type descent struct {
	y         []float64
	held      int     // a coordinate that does not move, or -1
	tether    *tether // may be nil
	tolerance float64 // it has converged when no step promises more
	left      int     // points that it may still ask for

	u         []float64
	at        local
	converged bool
	hope      float64 // the fall that a long step from u promises

	trial           []float64 // nil once it has ended
	radius, promise float64
}

// tether pulls a quantity toward a target. Wherever it comes to rest, the cost is the least for its value there.
type tether struct {
	quantity       func(u []float64) (value float64, gradient []float64)
	target, weight float64
}

func (p *problem) descent(from []float64, tolerance float64, points int) *descent {
	d := &descent{y: p.y, held: -1, tolerance: tolerance, left: points, at: impossible, radius: 1, u: slices.Clone(from)}
	for j, c := range p.coordinates {
		d.u[j] = c.clamp(d.u[j])
	}
	d.trial = d.u
	return d
}

// descend takes the descents to their ends.
func (e *engine) descend(ctx context.Context, descents ...*descent) {
	descents = slices.Clone(descents)
	for len(descents) > 0 && ctx.Err() == nil {
		points := lists.Map(descents, func(d *descent) []float64 { return d.trial })
		e.each(ctx, points, func(i int, r *run) { descents[i].take(e.problem, e.score(r, points[i], descents[i].y)) })
		descents = slices.DeleteFunc(descents, func(d *descent) bool { return d.trial == nil })
	}
}

// take learns the cost at the trial point, and chooses the next.
func (d *descent) take(p *problem, l local) {
	if d.tether != nil && finite(l.cost) {
		l = d.tether.pull(l, d.trial)
	}
	if length := floats.Distance(d.u, d.trial, 2); length > 0 {
		switch kept := (d.at.cost - l.cost) / d.promise; {
		case !(kept > 0.25):
			d.radius = length / 3
		case kept > 0.7:
			d.radius = min(max(d.radius, 2*length), longestStep)
		}
	}
	if l.cost < d.at.cost {
		d.u, d.at = d.trial, l
	}
	if d.trial, d.left = nil, d.left-1; !finite(d.at.cost) {
		return
	}
	q := d.quadratic(p)
	_, _, d.hope = q.step(1)
	if d.converged = d.hope < d.tolerance; d.converged {
		return
	}
	for ; d.left > 0 && d.radius > shortestStep; d.radius /= 3 {
		if d.trial, d.promise, _ = q.step(d.radius); d.promise > d.tolerance/10 {
			return
		}
	}
	d.trial, d.converged = nil, d.hope < negligible
}

func (t *tether) pull(l local, u []float64) local {
	value, gradient := t.quantity(u)
	gap := value - t.target
	if !finite(gap + floats.Sum(gradient)) {
		return impossible
	}
	l.cost += t.weight * gap * gap
	for j, g := range gradient {
		l.gradient[j] += 2 * t.weight * gap * g
		floats.AddScaled(l.hessian[j*len(u):][:len(u)], 2*t.weight*g, gradient)
	}
	return l
}

// quadratic is the cost about a descent's point, along the axes of its curvature.
type quadratic struct {
	*descent
	coordinates       []coordinate
	axes              mat.Dense
	curvature, slopes []float64
}

func (d *descent) quadratic(p *problem) *quadratic {
	n := len(d.u)
	gradient, hessian := slices.Clone(d.at.gradient), mat.NewSymDense(n, slices.Clone(d.at.hessian))
	for j, c := range p.coordinates {
		if j == d.held || d.u[j] <= c.least && gradient[j] > 0 || d.u[j] >= c.most && gradient[j] < 0 {
			for k := range n {
				hessian.SetSym(j, k, 0)
			}
			hessian.SetSym(j, j, 1)
			gradient[j] = 0
		}
	}
	q := &quadratic{descent: d, coordinates: p.coordinates, slopes: make([]float64, n)}
	q.curvature = eigen(hessian, &q.axes)
	mat.NewVecDense(n, q.slopes).MulVec(q.axes.T(), mat.NewVecDense(n, gradient))
	return q
}

// eigen gives the eigenvalues of a finite matrix that is semidefinite but for rounding, least first.
func eigen(symmetric *mat.SymDense, vectors *mat.Dense) []float64 {
	var e mat.EigenSym
	if n := symmetric.SymmetricDim(); !e.Factorize(symmetric, true) {
		vectors.CloneFrom(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
		return make([]float64, n)
	}
	e.VectorsTo(vectors)
	values := e.Values(nil)
	for i, v := range values {
		values[i] = max(v, 0)
	}
	return values
}

// step is the best point within about a radius, and the fall that it promises. Hope is
// at least half of what it would promise if no edge cut it short.
func (q *quadratic) step(radius float64) (to []float64, promise, hope float64) {
	n := len(q.u)
	along, damping := make([]float64, n), 1e-12
	for range 30 { // Newton's method on 1/length, which is nearly linear in the damping
		bend := 0.0
		for i, slope := range q.slopes {
			along[i] = -slope / (q.curvature[i] + damping)
			bend += along[i] * along[i] / (q.curvature[i] + damping)
		}
		length := floats.Norm(along, 2)
		if length < 1.05*radius {
			break
		}
		damping += (length/radius - 1) * length * length / bend
	}
	to, move := make([]float64, n), make([]float64, n)
	for j, c := range q.coordinates {
		if to[j] = c.clamp(q.u[j] + floats.Dot(q.axes.RawRowView(j), along)); j == q.held {
			to[j] = q.u[j]
		}
		move[j] = to[j] - q.u[j]
	}
	for j, dj := range move {
		promise -= dj * (q.at.gradient[j] + floats.Dot(q.at.hessian[j*n:][:n], move)/2)
	}
	return to, promise, -floats.Dot(along, q.slopes) / 2
}

// crawl ends a stalled descent without derivatives. It gets past a kink, such as where
// an estimated time of an event meets the time of an observation.
func (e *engine) crawl(ctx context.Context, d *descent) {
	const stillFor, mostPoints = 15, 200
	inside := func(u []float64) []float64 {
		if u = e.descent(u, 0, 0).u; d.held >= 0 {
			u[d.held] = d.u[d.held]
		}
		return u
	}
	score := func(u []float64) local {
		l := e.scores(ctx, u)[0]
		if d.tether != nil && finite(l.cost) {
			return d.tether.pull(l, u)
		}
		return l
	}
	cost := func(u []float64) float64 { return score(inside(u)).cost }
	for range 4 {
		result, err := optimize.Minimize(optimize.Problem{Func: cost}, d.u, &optimize.Settings{
			FuncEvaluations: mostPoints * len(d.u), Converger: &optimize.FunctionConverge{Absolute: max(d.tolerance, 1e-6), Iterations: stillFor * len(d.u)},
		}, &optimize.NelderMead{})
		if err != nil || ctx.Err() != nil {
			return
		}
		gain := d.at.cost - result.F
		if gain > 0 {
			d.u = inside(result.X)
			d.at = score(d.u)
		}
		if d.converged = result.Status == optimize.FunctionConvergence && gain < negligible; d.converged {
			return
		}
	}
}
