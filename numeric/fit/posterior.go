package fit

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epi-lang/epi/dsl"
)

// Prior is what is believed of a quantity before the data. It is cut off at the quantity's range.
type Prior struct {
	Text string // as results state it
	Law  interface {
		LogProb(x float64) float64
		Quantile(p float64) float64
	}
}

// What a sample must reach to be trusted, after Vehtari and others (2021).
const (
	largestRHat = 1.01
	smallestESS = 400
)

func (p *problem) checkPriors() error {
	for _, name := range slices.Sorted(maps.Keys(p.Priors)) {
		known := name == dispersionName
		for j := range p.unknown {
			known = known || p.name(j) == name
		}
		if !known {
			return dsl.OptionErrorf("{prior}: %s is not estimated", name)
		}
	}
	return nil
}

// prior is the one given; or else uniform on a closed range, and otherwise wide about the first guess.
func (p *problem) prior(j int) Prior {
	const decade = 2.3
	c := p.coordinates[j]
	guess := c.value(c.guess)
	switch given, ok := p.Priors[p.name(j)]; {
	case ok:
		return given
	case c.closed():
		return Prior{fmt.Sprintf("uniform(%g, %g)", c.low, c.high), distuv.Uniform{Min: c.low, Max: c.high}}
	case c.low == 0:
		mean := math.Round(100*c.guess) / 100
		return Prior{fmt.Sprintf("lognormal(%g, %g)", mean+0, decade), distuv.LogNormal{Mu: mean, Sigma: decade}}
	}
	return Prior{fmt.Sprintf("normal(%g, %g)", guess, 10*c.scale), distuv.Normal{Mu: guess, Sigma: 10 * c.scale}}
}

// sampler is Metropolis and Hastings's method, with one chain a lane. Its proposals are by turns a random
// walk and independent draws from a t distribution, both shaped during the warm-up and fixed after it.
type sampler struct {
	*fitter
	engine  *engine
	priors  []Prior
	random  *rand.Rand
	points  [][]float64
	density []float64 // its logarithm at the points
	stride  float64
	walk    *distmv.Normal
	leap    *distmv.StudentsT
}

// posterior takes a variance to have the prior 1/sigma, under which it integrates out to the cost itself.
func (f *fitter) posterior() *Sample {
	const chains, windows, window, draws, mostDoublings = 16, 5, 200, 1500, 3
	s := &sampler{fitter: f, engine: f.quick(false), random: f.random(posteriorStream, 0), stride: 2.38 / math.Sqrt(float64(len(f.coordinates)))}
	for j := range f.coordinates {
		s.priors = append(s.priors, f.prior(j))
	}
	if !s.start(chains) {
		return &Sample{}
	}
	for w := range windows {
		f.progress("warming up, %d of %d", w+1, windows)
		s.adapt(s.advance(make([][][]float64, chains), window, true))
	}
	history, sample := make([][][]float64, chains), &Sample{Chains: chains}
	var rHat, size []float64
	for doubling := 0; doubling <= mostDoublings && f.ctx.Err() == nil; doubling++ {
		f.progress("sampling, %d of at most %d draws a chain", len(history[0]), draws*max(f.Effort, 1)<<mostDoublings)
		history, rHat, size = s.advance(history, max(len(history[0]), draws*max(f.Effort, 1)), false), nil, nil
		for j := range f.coordinates {
			r, n := diagnose(column(slices.Concat(history...), j), chains)
			rHat, size = append(rHat, r), append(size, n)
		}
		if slices.Max(rHat) < largestRHat && slices.Min(size) > smallestESS {
			break
		}
	}
	if f.ctx.Err() != nil {
		return &Sample{}
	}
	sample.points = slices.Concat(history...)
	f.summarize(sample)
	for j := range sample.Summaries {
		if summary := &sample.Summaries[j]; j < len(s.priors) {
			summary.Prior, summary.RHat, summary.ESS = s.priors[j].Text, rHat[j], size[j]
		} else {
			summary.RHat, summary.ESS = diagnose(column(sample.Draws, j), chains)
		}
	}
	return sample
}

// start spreads the chains wider than the likelihood, and over its rival optima, so that R-hat can tell if they do not mix.
func (s *sampler) start(chains int) bool {
	const tries = 40
	centres := [][]float64{slices.Clone(s.best.u)}
	for _, d := range s.others {
		if d.at.cost < s.best.at.cost+Threshold {
			centres = append(centres, slices.Clone(d.u))
		}
	}
	for _, centre := range centres {
		for j, c := range s.coordinates {
			law := s.priors[j].Law
			centre[j] = c.clamp(c.of(min(max(c.value(centre[j]), law.Quantile(1e-4), c.low), law.Quantile(1-1e-4), c.high)))
		}
	}
	spread := covariance(s.best.at)
	if !s.shape(centres[0], spread) {
		return false
	}
	s.points, s.density = make([][]float64, chains), slices.Repeat([]float64{math.Inf(-1)}, chains)
	for try := 0; try < tries && !finite(slices.Min(s.density)); try++ {
		proposed := make([][]float64, chains)
		for i := range proposed {
			proposed[i] = s.step(centres[i%len(centres)], 2/float64(1+try*try))
		}
		for i, density := range s.densities(proposed) {
			if !finite(s.density[i]) {
				s.points[i], s.density[i] = proposed[i], density
			}
		}
	}
	return finite(slices.Min(s.density))
}

func (s *sampler) shape(centre []float64, spread *mat.SymDense) bool {
	const freedom = 5
	walk, ok := distmv.NewNormal(make([]float64, len(centre)), spread, s.random)
	if ok {
		s.walk = walk
		s.leap, _ = distmv.NewStudentsT(centre, spread, freedom, s.random) // the same matrix
	}
	return ok
}

func (s *sampler) step(from []float64, length float64) []float64 {
	to := s.walk.Rand(nil)
	for j := range to {
		to[j] = from[j] + length*to[j]
	}
	return to
}

// densities are those of the coordinates, so they include each map's slope.
func (s *sampler) densities(points [][]float64) []float64 {
	densities, possible := make([]float64, len(points)), slices.Clone(points)
	for i, u := range points {
		for j, c := range s.coordinates {
			densities[i] += s.priors[j].Law.LogProb(c.value(u[j])) + math.Log(c.slope(u[j]))
			if u[j] != c.clamp(u[j]) {
				densities[i] = math.NaN()
			}
		}
		if !finite(densities[i]) {
			densities[i], possible[i] = math.Inf(-1), s.best.u
		}
	}
	for i, l := range s.engine.scores(s.ctx, possible...) {
		densities[i] -= l.cost / 2
	}
	return densities
}

// advance adds steps to each chain's history.
func (s *sampler) advance(history [][][]float64, steps int, tuning bool) [][][]float64 {
	const wanted, tuningRate = 0.25, 0.03
	proposed := make([][]float64, len(s.points))
	for step := 0; step < steps && s.ctx.Err() == nil; step++ {
		leaping := step%2 == 1
		for i, u := range s.points {
			if proposed[i] = s.step(u, s.stride); leaping {
				proposed[i] = s.leap.Rand(nil)
			}
		}
		for i, density := range s.densities(proposed) {
			odds, accepted := density-s.density[i], 0.0
			if leaping {
				odds += s.leap.LogProb(s.points[i]) - s.leap.LogProb(proposed[i])
			}
			if math.Log(s.random.Float64()) < odds {
				s.points[i], s.density[i], accepted = proposed[i], density, 1
			}
			if history[i] = append(history[i], s.points[i]); tuning && !leaping {
				s.stride *= math.Exp(tuningRate * (accepted - wanted))
			}
		}
	}
	return history
}

// adapt shapes the proposals as the later half of a window.
func (s *sampler) adapt(history [][][]float64) {
	var flat []float64
	for _, chain := range history {
		flat = append(flat, slices.Concat(chain[len(chain)/2:]...)...)
	}
	n := len(s.coordinates)
	if len(flat) == 0 {
		return
	}
	points, centre := mat.NewDense(len(flat)/n, n, flat), make([]float64, n)
	for j := range centre {
		centre[j] = stat.Mean(mat.Col(nil, j, points), nil)
	}
	var spread mat.SymDense
	stat.CovarianceMatrix(&spread, points, nil)
	s.shape(centre, &spread)
}
