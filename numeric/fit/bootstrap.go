package fit

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/gonum/stat"
)

// bootstrap draws new data from the fitted model, and refits each from the optimum.
func (f *fitter) bootstrap() *Sample {
	const batch, tolerance, steps = 8 * laneCount, 1e-4, 200
	e, noise := f.quick(true), f.law()
	means := f.exact.at(f.ctx, f.best.u).means
	start := slices.Clone(f.best.u)
	f.felt()(start)
	s := &Sample{}
	for done := 0; done < f.Bootstrap && f.ctx.Err() == nil; done += batch {
		f.progress("bootstrap, %d of %d refits", done, f.Bootstrap)
		refits := make([]*descent, min(batch, f.Bootstrap-done))
		for i := range refits {
			random, y := f.random(bootstrapStream, done+i), make([]float64, len(means))
			for k, m := range means {
				y[k] = noise.draw(m, random)
			}
			refits[i] = f.descent(start, tolerance, steps)
			refits[i].y = y
		}
		e.descend(f.ctx, refits...)
		for _, d := range refits {
			if d.converged {
				s.points = append(s.points, d.u)
			} else {
				s.Failed++
			}
		}
	}
	f.summarize(s)
	return s
}

// summarize fills in a sample from its points.
func (f *fitter) summarize(s *Sample) {
	for _, u := range s.points {
		s.Draws = append(s.Draws, f.natural(u))
	}
	if f.r0 != nil {
		for i, value := range f.r0.at(s.points...) {
			s.Draws[i] = append(s.Draws[i], value)
		}
	}
	names := make([]string, len(f.coordinates))
	for j := range names {
		names[j] = f.name(j)
	}
	if f.r0 != nil {
		names = append(names, "R0")
	}
	for j, name := range names {
		values := slices.DeleteFunc(column(s.Draws, j), math.IsNaN)
		slices.Sort(values)
		summary := Summary{Name: name, Median: quantile(values, 0.5), Low: quantile(values, 0.025), High: quantile(values, 0.975)}
		summary.Mean, summary.SD = stat.MeanStdDev(values, nil)
		s.Summaries = append(s.Summaries, summary)
	}
}

func column(rows [][]float64, j int) []float64 {
	return lists.Map(rows, func(row []float64) float64 { return row[j] })
}

func quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, sorted, nil)
}
