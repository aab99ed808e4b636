package chance

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/prose"
)

// Levels are the probabilities of a Spread's quantiles.
func Levels() [5]float64 { return [5]float64{0.025, 0.25, 0.5, 0.75, 0.975} }

// Estimate is a number from random runs, with its Monte Carlo standard error. Either may be NaN.
type Estimate struct{ Value, Error float64 }

// Spread describes how a quantity varies between runs.
type Spread struct {
	Runs      int // in which it has a value
	Mean, SD  Estimate
	Quantiles [5]Estimate
	Sample    []float64 // the first runs' values, sorted, from which the quantiles are
}

// Summary is what many runs have in common. What a stopped run leaves unknown is NaN.
type Summary struct {
	Runs   int
	Times  []float64
	Course [][]Spread // by time, then by column
	// Infections, Peak and Extinction are as in a Run; the last is over the runs that died out.
	Infections, Peak, Extinction Spread
	DiedOut                      Estimate // the share of runs without infected at the end
	Outbreak                     Estimate // the share with at least OutbreakSize new infections
	OutbreakSize                 float64
	Events                       int64
	Stopped                      int
	Kept                         [][]float64 // the rows of the first runs
	Warnings                     []prose.Note
}

// Final is the spread of each column at the end.
func (s *Summary) Final() []Spread { return s.Course[len(s.Course)-1] }

// tally adds up the powers of the distances from the first value, which keeps their digits.
type tally struct {
	origin float64
	sums   [4]float64
	count  int
	sample []float64
}

func (t *tally) add(x float64, kept int) {
	if t.count++; t.count == 1 {
		t.origin = x
	}
	if t.count <= kept {
		t.sample = append(t.sample, x)
	}
	d := x - t.origin
	t.sums[0] += d
	t.sums[1] += d * d
	t.sums[2] += d * d * d
	t.sums[3] += d * d * d * d
}

func (t *tally) spread() Spread {
	n, unknown := float64(t.count), Estimate{math.NaN(), math.NaN()}
	s := Spread{Runs: t.count, Mean: unknown, SD: unknown, Quantiles: [5]Estimate{unknown, unknown, unknown, unknown, unknown}}
	m1, m2, m3, m4 := t.sums[0]/n, t.sums[1]/n, t.sums[2]/n, t.sums[3]/n
	if math.IsNaN(m1) {
		return s
	}
	variance, fourth := max(m2-m1*m1, 0)*n/(n-1), m4-4*m1*m3+6*m1*m1*m2-3*m1*m1*m1*m1
	s.Mean, s.SD = Estimate{(t.origin*n + t.sums[0]) / n, math.Sqrt(variance / n)}, Estimate{math.Sqrt(variance), variance}
	if variance > 0 {
		s.SD.Error = math.Sqrt(max(fourth-variance*variance*(n-3)/(n-1), 0) / n / (4 * variance))
	}
	s.Sample = t.sample
	slices.Sort(s.Sample)
	size := float64(len(s.Sample))
	rank := func(p float64) float64 { return s.Sample[int(min(max(math.Ceil(p*size-1e-9), 1), size))-1] }
	for i, p := range Levels() {
		// The order statistics two deviations of the rank away span four standard errors.
		reach := 2 * math.Sqrt(p*(1-p)/size)
		if s.Quantiles[i] = (Estimate{rank(p), (rank(p+reach) - rank(p-reach)) / 4}); size < 2 {
			s.Quantiles[i].Error = math.NaN()
		}
	}
	return s
}

// share has the error of Agresti and Coull (1998), which is not 0 where no run or every run counts.
func share(count, all int) Estimate {
	p := (float64(count) + 2) / (float64(all) + 4)
	return Estimate{float64(count) / float64(all), math.Sqrt(p * (1 - p) / (float64(all) + 4))}
}

// Summarize follows the runs at some parameter values. Means, deviations and shares are over all of them.
// So that memory is bounded, quantiles are over the first 100,000, and before the end over the first 2,000.
// A very large model has fewer: see Spread.Sample.
func (p *Process) Summarize(ctx context.Context, parameters []float64, o Options) (*Summary, error) {
	const keptAtEnd, keptOnTheWay, heldNumbers = 100_000, 2000, 1 << 23
	settings, err := p.settings(&o)
	if err != nil {
		return nil, err
	}
	_, population := initialState(p.plan.Model, parameters)
	s := &Summary{Runs: o.Runs, Times: settings.Times, OutbreakSize: cmp.Or(o.Outbreak, max(math.Ceil(math.Pow(population, 2.0/3)-1e-9), 2))}
	width := len(p.Columns)
	cells := make([]tally, len(s.Times)*width)
	early, late, last := min(keptOnTheWay, heldNumbers/len(cells)), min(keptAtEnd, heldNumbers/width), len(cells)-width
	var infections, peak, extinction tally
	var firstStop error
	outbreaks, rounded := 0, false
	err = p.Each(ctx, parameters, o, func(run *Run) error {
		for i, x := range run.Rows[:last] {
			cells[i].add(x, early)
		}
		for i, x := range run.Rows[last:] {
			cells[last+i].add(x, late)
		}
		if run.Number < o.Kept {
			s.Kept = append(s.Kept, slices.Clone(run.Rows))
		}
		if run.Infections >= s.OutbreakSize {
			outbreaks++
		}
		if run.Stopped != nil {
			s.Stopped, firstStop, run.Infections, run.Peak = s.Stopped+1, cmp.Or(firstStop, run.Stopped), math.NaN(), math.NaN()
		} else if !math.IsNaN(run.Extinction) {
			extinction.add(run.Extinction, keptAtEnd)
		}
		infections.add(run.Infections, keptAtEnd)
		peak.add(run.Peak, keptAtEnd)
		s.Events, rounded = s.Events+run.Events, rounded || run.Rounded
		return nil
	})
	if err != nil {
		return nil, err
	}
	for row := range slices.Chunk(cells, width) {
		spreads := make([]Spread, width)
		for i := range row {
			spreads[i] = row[i].spread()
		}
		s.Course = append(s.Course, spreads)
	}
	s.DiedOut, s.Outbreak = share(extinction.count, o.Runs), share(outbreaks, o.Runs)
	if unknown := (Estimate{math.NaN(), math.NaN()}); p.Infected == nil {
		infections, peak, extinction, s.DiedOut, s.Outbreak = tally{}, tally{}, tally{}, unknown, unknown
	} else if p.Method == Noise {
		infections, extinction, s.DiedOut, s.Outbreak = tally{}, tally{}, unknown, unknown
	}
	s.Infections, s.Peak, s.Extinction = infections.spread(), peak.spread(), extinction.spread()
	if reason, ok := errors.AsType[prose.Note](firstStop); ok {
		s.Warnings = append(s.Warnings, reason, prose.New("chance.stopped", prose.Count(s.Stopped), prose.Count(o.Runs)))
	}
	if rounded {
		s.Warnings = append(s.Warnings, prose.New("chance.rounded"))
	}
	return s, nil
}
