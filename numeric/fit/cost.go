package fit

import (
	"math"
	"slices"
)

// local is the cost near a point. The cost is -2 times the log-likelihood, less a constant of
// the data, with any variance at its best value. It is infinite where the model cannot be run.
type local struct {
	cost     float64
	misfit   float64   // the sum of squares, or the deviance
	gradient []float64 // in coordinates; nil if it was not asked for
	hessian  []float64 // by rows
}

var impossible = local{cost: math.Inf(1)}

// lawAt is the noise at a point. Only k is taken from it.
func (p *problem) lawAt(u []float64) law {
	if p.noise == NegativeBinomial {
		return law{p.noise, math.Exp(u[len(p.unknown)])}
	}
	return law{Noise: p.noise}
}

// score compares a run with the first observations of y, as many as the run has.
func (p *problem) score(r *run, u, y []float64) local {
	if r.err != nil {
		return impossible
	}
	noise, size, moved := p.lawAt(u), len(u), len(p.unknown)
	var l local
	if r.slopes != nil {
		l.gradient, l.hessian = make([]float64, size), make([]float64, size*size)
	}
	for i, m := range r.means {
		deviance, slope, curvature := noise.misfit(y[i], m)
		if l.misfit += deviance; r.slopes == nil || curvature == 0 {
			continue
		}
		row := r.slopes[i*moved:][:moved]
		for j, dj := range row {
			l.gradient[j] += slope * dj
			for k, dk := range row {
				l.hessian[j*size+k] += curvature * dj * dk
			}
		}
	}
	switch n := float64(len(r.means)); p.noise {
	case Poisson:
		l.cost = l.misfit
	case NegativeBinomial:
		l.cost = l.misfit + l.addDispersion(noise.size, r.means, y)
	default:
		squares := l.misfit + n*p.resolution
		l.cost = n * math.Log(squares)
		for _, list := range [][]float64{l.gradient, l.hessian} {
			for i := range list {
				list[i] *= n / squares
			}
		}
	}
	if !finite(l.cost) || slices.ContainsFunc(l.hessian, func(x float64) bool { return !finite(x) }) {
		return impossible
	}
	return l
}

// addDispersion gives what k adds to the deviance, and fills in the derivatives by log k.
// The model's parameters are orthogonal to k, so the mixed derivatives are left at 0.
func (l *local) addDispersion(k float64, means, y []float64) (added float64) {
	for i := range means {
		added += widening(y[i], k)
	}
	if l.gradient == nil {
		return added
	}
	const h = 1e-3
	at := func(k float64) (sum float64) {
		for i, m := range means {
			m = max(m, leastMean)
			sum += widening(y[i], k) + 2*(y[i]+k)*logRatio(m+k, y[i]+k, m-y[i])
		}
		return sum
	}
	below, here, above := at(k*math.Exp(-h)), at(k), at(k*math.Exp(h))
	slope := (above - below) / (2 * h)
	l.gradient[len(l.gradient)-1] = slope
	l.hessian[len(l.hessian)-1] = max((above-2*here+below)/(h*h), math.Abs(slope)/2)
	return added
}

// logLikelihood is the whole of it, with every constant.
func (p *problem) logLikelihood(l local) float64 {
	n, twice := float64(len(p.y)), l.cost
	if !p.noise.counts() {
		twice += n * (1 + math.Log(2*math.Pi/n))
	}
	for _, y := range p.y {
		if p.noise.counts() {
			twice += saturated(y)
		} else if p.noise == LogNormal {
			twice += 2 * math.Log(y)
		}
	}
	return -twice / 2
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
