package fit

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/internal/observe"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"gonum.org/v1/gonum/floats"
)

// maxUnknowns bounds what is estimated at once.
const maxUnknowns = 100

// problem is a model, its data and their noise. It does not change once it is posed.
type problem struct {
	Options
	written     *dsl.Model
	model       *dsl.Model // with a parameter for each unknown
	values      []float64
	unknown     []int
	coordinates []coordinate // one an unknown, and then that of k
	starts      []*dsl.Expr  // the initial amounts that depend on unknowns

	data     *table.Series
	formulas []*dsl.Expr // one a series
	rows     schedule    // of the observations that are fitted
	y        []float64   // as rows has them

	noise      Noise
	resolution float64 // the least variance, so that exact data do not chase the solver's error
	threads    int
	maxSteps   int
	absTol     float64
}

func pose(m *dsl.Model, data *table.Series, o Options, warn func(prose.Note)) (*problem, error) {
	p := &problem{Options: o, written: m, data: data, threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0))}
	if err := p.free(m); err != nil {
		return nil, err
	}
	if err := p.lay(warn); err != nil {
		return nil, err
	}
	return p, p.requireValues("beside what it estimates, a fit")
}

func (p *problem) requireValues(task string) error {
	return dsl.RequireValues(task, p.values, observe.Problem(p.model, p.formulas).Formulas()...)
}

func (p *problem) free(m *dsl.Model) error {
	if len(p.Estimate) == 0 || len(p.Estimate) > maxUnknowns {
		return dsl.OptionErrorf("{estimate} must name from 1 to %d parameters or initial values", maxUnknowns)
	}
	for i, e := range p.Estimate {
		if e.Op != dsl.OpParameter && e.Op != dsl.OpCompartment {
			return dsl.OptionErrorf("{estimate}: %s is neither a parameter nor a compartment", e)
		}
		if slices.ContainsFunc(p.Estimate[:i], func(other *dsl.Expr) bool { return other.Name == e.Name }) {
			return dsl.OptionErrorf("{estimate} names %s twice", e)
		}
	}
	p.model, p.unknown = m.Freeing(p.Estimate...)
	p.values = p.model.Values()
	for j, index := range p.unknown {
		guess := p.values[index]
		if p.Estimate[j].Op == dsl.OpCompartment && guess == 0 {
			guess = smallestAmount(m)
		}
		low, high := p.model.Parameters[index].Range.Bounds()
		p.coordinates = append(p.coordinates, newCoordinate(low, high, guess))
	}
	p.put(p.guess(), p.values)
	for _, c := range p.model.Compartments {
		if c.Initial.Op != dsl.OpParameter && c.Initial.Contains(dsl.OpParameter) && c.Initial.Eval(dsl.Point{Parameters: p.values}) >= 0 {
			p.starts = append(p.starts, c.Initial)
		}
	}
	return nil
}

func smallestAmount(m *dsl.Model) float64 {
	amounts := slices.DeleteFunc(m.InitialState(), func(x float64) bool { return !(x > 0) })
	if len(amounts) == 0 {
		return 1
	}
	return slices.Min(amounts)
}

// lay lists the observations to fit.
func (p *problem) lay(warn func(prose.Note)) error {
	data := p.data
	for s, name := range data.Names {
		observed := p.model.Observed(name)
		if len(observed) != 1 || len(data.Values) != len(data.Names) || len(data.Values[s]) != len(data.Times) {
			return fmt.Errorf("the series %s needs an observe line of that name, and a value or NaN at each time", name)
		}
		p.formulas = append(p.formulas, observed[0])
	}
	if !slices.IsSorted(data.Times) || len(slices.Compact(slices.Clone(data.Times))) < len(data.Times) || len(data.Times) == 0 || !(data.Times[0] >= 0) {
		return fmt.Errorf("%s: the times must rise, from 0 or more", data.File)
	}
	if p.Holdout < 0 || p.Holdout >= len(data.Times) {
		return dsl.OptionErrorf("{holdout} must leave some of the %d rows to fit", len(data.Times))
	}
	for k, t := range data.Times[:len(data.Times)-p.Holdout] {
		var series []int
		for s, values := range data.Values {
			if p.observes(s, k) {
				series, p.y = append(series, s), append(p.y, values[k])
			} else if values[k] != 0 && !math.IsNaN(values[k]) {
				warn(prose.New("fit.warn.first", prose.Text(data.Place(s, k))))
			}
		}
		p.rows.add(t, true, series)
	}
	if _, err := (ode.Options{Until: p.rows.times[len(p.rows.times)-1]}).Checked(); err != nil || len(p.y) <= len(p.unknown) {
		return fmt.Errorf("%s: %d observations are too few to estimate %d quantities; there must be more of them, some after t = 0", data.File, len(p.y), len(p.unknown))
	}
	if last := data.Times[len(data.Times)-1]; p.Until != 0 && !(p.Until >= last && p.Until <= 1e100) {
		return dsl.OptionErrorf("{until} ends the forecast, so it cannot be before the last row, at t = %g", last)
	}
	return nil
}

// observes is false of an empty cell, and of what would have accrued in no time.
func (p *problem) observes(series, row int) bool {
	return !math.IsNaN(p.data.Values[series][row]) && (p.data.Times[row] > 0 || !p.formulas[series].Accrues())
}

// place names the cell of observation i.
func (p *problem) place(i int) string {
	row, _ := slices.BinarySearch(p.rows.first, i+1)
	return p.data.Place(p.rows.series[row-1][i-p.rows.first[row-1]], row-1)
}

// under is the problem with a noise, which its data must admit.
func (p *problem) under(noise Noise) (*problem, error) {
	const relativeResolution, firstK, leastK, mostK = 1e-6, 3, 1e-3, 1e9
	q := *p
	q.noise, q.resolution = noise, relativeResolution*relativeResolution
	switch noise {
	case Normal:
		q.resolution *= max(floats.Dot(p.y, p.y)/float64(len(p.y)), leastMean)
		return &q, nil
	case NegativeBinomial:
		k := coordinate{high: math.Inf(1), guess: math.Log(firstK), least: math.Log(leastK), most: math.Log(mostK)}
		q.coordinates = append(slices.Clone(p.coordinates), k)
	case Poisson, LogNormal:
	default:
		return nil, dsl.OptionErrorf("{noise} must be normal, lognormal, poisson or negbin, not %q", noise)
	}
	for s, values := range p.data.Values {
		for k, y := range values {
			switch {
			case !p.observes(s, k):
			case y <= 0 && noise == LogNormal:
				return nil, fmt.Errorf("%s: %g has no logarithm, which log-normal noise needs; empty the cell, or choose another noise", p.data.Place(s, k), y)
			case y < 0:
				return nil, dsl.OptionErrorf("%s: %g is a negative count; correct or empty the cell, or if these are no counts, use {noise} normal", p.data.Place(s, k), y)
			}
		}
	}
	return &q, nil
}

// kinked holds for a model whose cost may have corners.
func (p *problem) kinked() bool {
	return len(p.model.Events) > 0 || !ode.Smooth(append(p.model.Rates(), p.formulas...))
}

func (p *problem) guess() []float64 {
	return lists.Map(p.coordinates, func(c coordinate) float64 { return c.guess })
}

// put sets the unknowns among the parameters' values.
func (p *problem) put(u, values []float64) {
	for j, index := range p.unknown {
		values[index] = p.coordinates[j].value(u[j])
	}
}

func (p *problem) parameters(u []float64) []float64 {
	values := slices.Clone(p.values)
	p.put(u, values)
	return values
}

// natural is a point in the parameters' own units.
func (p *problem) natural(u []float64) []float64 {
	values := make([]float64, len(u))
	for j, c := range p.coordinates {
		values[j] = c.value(u[j])
	}
	return values
}

func (p *problem) startsNegative(values []float64) bool {
	return slices.ContainsFunc(p.starts, func(e *dsl.Expr) bool { return e.Eval(dsl.Point{Parameters: values}) < -1e-12 })
}

// The streams of random numbers.
const (
	searchStream uint64 = (1 + iota) << 40
	bootstrapStream
	posteriorStream
	bandStream
)

func (p *problem) random(stream uint64, member int) *rand.Rand {
	return rand.New(rand.NewPCG(p.Seed, stream+uint64(member)))
}

func (p *problem) progress(format string, done, total int) {
	if p.Progress != nil {
		p.Progress(fmt.Sprintf(format, done, total))
	}
}
