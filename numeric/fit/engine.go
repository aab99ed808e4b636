package fit

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/epi-lang/epi/numeric/internal/ensemble"
	"github.com/epi-lang/epi/numeric/internal/observe"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

const (
	// fewestInLanes is the least number of runs for which lanes beat one solver.
	fewestInLanes = 8
	laneCount     = 64
)

// schedule says which series are wanted at which times.
type schedule struct {
	times   []float64
	endsRow []bool
	series  [][]int // by time
	first   []int   // by time, the number of values before it; and last, that of all
}

func (s *schedule) add(t float64, endsRow bool, series []int) {
	if s.first == nil {
		s.first = []int{0}
	}
	s.times, s.endsRow, s.series = append(s.times, t), append(s.endsRow, endsRow), append(s.series, series)
	s.first = append(s.first, s.size()+len(series))
}

func (s schedule) size() int { return s.first[len(s.first)-1] }

func (s schedule) head(times int) schedule {
	return schedule{s.times[:times], s.endsRow[:times], s.series[:times], s.first[:times+1]}
}

// run is the model's values on a schedule, and if wanted their derivatives by the coordinates.
type run struct {
	means, slopes []float64
	err           error
}

var errNegative = errors.New("an initial value is negative")

// engine runs the model at many points. What it finds does not depend on the number of threads.
type engine struct {
	*problem
	schedule
	system  *ode.System
	options ode.Options
	lanes   func() (*ensemble.Ensemble, error)
	idle    chan *worker
}

type worker struct {
	*engine
	solver *ode.Solver
	runner *ensemble.Runner
	meter  *observe.Meter
	runs   [laneCount]run
	values []float64
}

func (p *problem) engine(on schedule, tolerance float64, slopes bool) *engine {
	posed := observe.Problem(p.model, p.formulas)
	if slopes {
		for _, index := range p.unknown {
			posed.By = append(posed.By, p.model.Parameter(index))
		}
	}
	e := &engine{problem: p, schedule: on, system: posed.Compile(), idle: make(chan *worker, p.threads)}
	e.options, _ = ode.Options{Until: on.times[len(on.times)-1], RelTol: tolerance, AbsTol: p.absTol, MaxSteps: p.maxSteps}.Checked() // pose has checked the times
	e.lanes = sync.OnceValues(func() (*ensemble.Ensemble, error) {
		return ensemble.Compile(posed, ensemble.Options{Options: e.options, Parameters: p.values, Varied: p.unknown})
	})
	for range p.threads {
		e.idle <- &worker{engine: e, values: slices.Clone(p.values)}
	}
	return e
}

// each shows the run at each point, from several goroutines at once. A run lasts only until see returns.
func (e *engine) each(ctx context.Context, points [][]float64, see func(i int, r *run)) {
	if len(points) < fewestInLanes {
		w := <-e.idle
		for i, u := range points {
			see(i, w.one(ctx, u))
		}
		e.idle <- w
		return
	}
	var group sync.WaitGroup
	for from := 0; from < len(points); from += laneCount {
		w := <-e.idle
		group.Go(func() {
			batch := points[from:min(from+laneCount, len(points))]
			w.many(ctx, batch)
			for i := range batch {
				see(from+i, &w.runs[i])
			}
			e.idle <- w
		})
	}
	group.Wait()
}

// scores are the costs at the points, of the problem's own data.
func (e *engine) scores(ctx context.Context, points ...[]float64) []local {
	list := make([]local, len(points))
	e.each(ctx, points, func(i int, r *run) { list[i] = e.score(r, points[i], e.y) })
	return list
}

// at is a copy of the run at one point.
func (e *engine) at(ctx context.Context, u []float64) (kept run) {
	e.each(ctx, [][]float64{u}, func(_ int, r *run) { kept = run{slices.Clone(r.means), slices.Clone(r.slopes), r.err} })
	return kept
}

func (w *worker) one(ctx context.Context, u []float64) *run {
	if w.solver == nil {
		w.solver = w.system.Solver(w.options)
	}
	r := &w.runs[0]
	if w.load(0, u, w.values) {
		r.err = w.solver.At(ctx, w.values, nil, w.times, func(k int, p *ode.Point) { w.record(0, k, p) })
		w.chain(r, u)
	}
	return r
}

func (w *worker) many(ctx context.Context, points [][]float64) {
	lanes, err := w.lanes()
	if err == nil {
		if w.runner == nil {
			w.runner = lanes.Runner()
		}
		err = w.runner.Run(ctx, ensemble.Job{
			Members: len(points), Times: w.times, Show: w.record,
			Load: func(i int, values []float64) ([]float64, bool) { return nil, w.load(i, points[i], values) },
			Done: func(i int, result *ensemble.Result) {
				if r := &w.runs[i]; r.err == nil {
					r.err = result.Err
					w.chain(r, points[i])
				}
			},
		})
	}
	for i := range points {
		if err != nil {
			w.runs[i].err = err
		}
	}
}

func (w *worker) load(i int, u, values []float64) bool {
	if w.meter == nil {
		w.meter = observe.NewMeter(w.system, laneCount)
	}
	r := &w.runs[i]
	if r.err = nil; r.means == nil {
		if r.means = make([]float64, w.size()); len(w.system.By) > 0 {
			r.slopes = make([]float64, w.size()*len(w.unknown))
		}
	}
	if w.put(u, values); w.startsNegative(values) {
		r.err = errNegative
	}
	return r.err == nil
}

func (w *worker) record(i, k int, p *ode.Point) {
	outputs, r, moved := w.meter.Read(i, k, p, w.endsRow[k]), &w.runs[i], len(w.system.By)
	for place, series := range w.series[k] {
		place += w.first[k]
		r.means[place] = outputs[series]
		for j := range moved {
			r.slopes[place*moved+j] = outputs[(1+j)*len(w.formulas)+series]
		}
	}
}

// chain turns derivatives by the parameters into those by their coordinates.
func (w *worker) chain(r *run, u []float64) {
	moved := len(w.system.By)
	for j := range moved {
		slope := w.coordinates[j].slope(u[j])
		for i := j; i < len(r.slopes); i += moved {
			r.slopes[i] *= slope
		}
	}
}
