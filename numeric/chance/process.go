package chance

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/chance/internal/walk"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

// Method is a way of following random runs.
type Method string

// The methods. The empty one is Noise for a model with a noise line, and else Exact.
const (
	Exact     Method = "exact"     // every event of the Markov chain
	Leaping   Method = "tau"       // many events in a step
	Diffusion Method = "diffusion" // the Itô equation with the chain's drift and covariance
	Noise     Method = "noise"     // the Itô equation of the model's noise lines
)

var methods = map[Method]walk.Method{Exact: walk.Exact, Leaping: walk.Leaping, Diffusion: walk.Diffusion, Noise: walk.Environmental}

// ErrLimit is the kind of error of a run that was stopped at a limit.
var ErrLimit = walk.ErrExploded

// mostNumbers bounds the numbers in one run's rows.
const mostNumbers = 2_000_000

// Options describe the runs. Only Until is needed.
type Options struct {
	Until     float64
	Step      float64 // between rows; by default a round number that gives 80 to 200 of them
	Runs      int     // by default 1000
	Seed      uint64
	Threads   int     // by default one a core; results do not depend on it
	MaxEvents int64   // at which a run is stopped; by default 100,000,000
	Accuracy  float64 // the share by which an approximate method lets a count change in a step; by default 0.03
	Dt        float64 // its longest step
	// Outbreak is the number of new infections that makes a major outbreak: by default N^(2/3), for N individuals at the start.
	Outbreak float64
	Kept     int                 // the number of runs that a Summary keeps whole
	Progress func(done, all int) // may be nil
}

// Process is a model compiled for random runs, at any parameters. It is safe for concurrent use.
type Process struct {
	Method   Method
	Columns  []*dsl.Expr // of a row: the compartments, and then the formulas that were asked for
	Infected []int
	Warnings []prose.Note

	plan  *walk.Plan
	needs []*dsl.Expr
}

// Compile prepares a model. The formulas in also are worked out in each row. In them, accrued counts
// the events since the row before; one that cannot be had is left out, with a warning.
func Compile(ctx context.Context, m *dsl.Model, method Method, also ...*dsl.Expr) (*Process, error) {
	if method == "" && m.Noise != nil {
		method = Noise
	}
	system := symbolic.Derive(ctx, m)
	p := &Process{Method: cmp.Or(method, Exact), Infected: system.Infected(), needs: slices.Concat(ode.Of(m).Formulas(), also)}
	problem := walk.Problem{Model: m, Infected: p.Infected}
	var err error
	switch _, known := methods[p.Method]; {
	case !known:
		err = dsl.OptionErrorf("the {method} of random runs is exact, tau, diffusion or noise")
	case p.Method != Noise:
		if problem.Reactions, err = transitions(m, system); m.Noise != nil {
			p.Warnings = append(p.Warnings, prose.New("chance.noiseUnused"))
		}
	default:
		problem.Noise, err = NoiseTerms(m)
		for _, term := range m.Noise {
			p.needs = append(p.needs, term.Value)
		}
	}
	if err != nil {
		return nil, err
	}
	p.Warnings = append(p.Warnings, doubts(m, p.Method)...)
	p.Columns = lists.Map(lists.UpTo(len(m.Compartments)), m.Compartment)
	for _, formula := range also {
		_, rates := dsl.Integrals(0, formula)
		isCounted := !slices.ContainsFunc(rates, func(rate *dsl.Expr) bool { return counted(m, problem.Reactions, rate) == nil })
		if isCounted && !formula.Contains(dsl.OpResult) && !formula.Contains(dsl.OpSymbol) {
			p.Columns = append(p.Columns, formula)
		} else {
			p.Warnings = append(p.Warnings, prose.New("chance.noColumn", prose.Math(dsl.Symbol(formula.String()))))
		}
	}
	var rates []*dsl.Expr
	problem.Outputs, rates = dsl.Integrals(len(m.Compartments), p.Columns[len(m.Compartments):]...)
	for _, rate := range rates {
		problem.Accrued = append(problem.Accrued, counted(m, problem.Reactions, rate))
	}
	p.plan = walk.Compile(problem)
	return p, nil
}

// Run is one realization.
type Run struct {
	Number     int       // from 0
	Rows       []float64 // one row of Columns after another; NaN once it is stopped
	Infections float64   // the new ones; NaN for the method Noise
	Peak       float64   // of the sum of the infected compartments
	Extinction float64   // the time since which that sum is 0, or NaN
	Events     int64
	Stopped    error // why it ends early, if it reached a limit
	Rounded    bool  // an event of the model left a count that was not whole, and was rounded at random
}

// Times are those of the rows.
func (o Options) Times() ([]float64, error) {
	if _, err := (ode.Options{Until: o.Until}).Forward(); err != nil {
		return nil, err
	}
	step := o.Step
	if step == 0 {
		scale := math.Pow10(int(math.Floor(math.Log10(o.Until))) - 2)
		for _, round := range []float64{5, 2, 1} {
			if o.Until/(round*scale) <= 200*(1+1e-9) {
				step = round * scale
			}
		}
	}
	if !(step > 0 && o.Until/step <= mostNumbers) {
		return nil, dsl.OptionErrorf("{step} must be positive, and give at most %d rows", mostNumbers)
	}
	var times []float64
	for k := 0; ode.Multiple(k, step) < o.Until*(1-1e-14); k++ {
		times = append(times, ode.Multiple(k, step))
	}
	return append(times, o.Until), nil
}

func (p *Process) settings(o *Options) (walk.Settings, error) {
	times, err := o.Times()
	o.Runs, o.Threads = cmp.Or(o.Runs, 1000), cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	o.MaxEvents, o.Accuracy = cmp.Or(o.MaxEvents, 100_000_000), cmp.Or(o.Accuracy, 0.03)
	switch {
	case err != nil:
	case o.Runs < 0 || o.Threads < 0 || o.MaxEvents < 0 || !(o.Dt >= 0) || !(o.Outbreak >= 0):
		err = dsl.OptionErrorf("{runs}, {threads}, {max-events}, {outbreak} and {dt} must be positive")
	case !(o.Accuracy > 0 && o.Accuracy <= 0.1):
		err = dsl.OptionErrorf("{accuracy} must be above 0, and at most 0.1")
	case len(times)*len(p.Columns) > mostNumbers:
		err = dsl.OptionErrorf("a run would hold more than %d numbers: take a longer {step}", mostNumbers)
	}
	return walk.Settings{Method: methods[p.Method], Times: times, Seed: o.Seed, MaxEvents: o.MaxEvents, Accuracy: o.Accuracy, Dt: o.Dt}, err
}

func initialState(m *dsl.Model, parameters []float64) (state []float64, total float64) {
	eval := dsl.Point{Parameters: parameters}.Evaluator()
	for i, c := range m.Compartments {
		state = append(state, eval(c.Initial))
		total += state[i]
	}
	return state, total
}

// requireCounts refuses a model whose compartments are shares of a population.
func requireCounts(m *dsl.Model, parameters []float64) error {
	state, _ := initialState(m, parameters)
	if slices.Max(state) <= 1 && slices.ContainsFunc(state, func(x float64) bool { return x > 0 && x < 1 }) {
		return prose.New("chance.shares", prose.Text(m.File))
	}
	return nil
}

// Each follows the runs at some parameter values, and visits them in order. A Run is valid only
// during its visit. The runs go on past one that is stopped at a limit, but not past twenty.
func (p *Process) Each(ctx context.Context, parameters []float64, o Options, visit func(*Run) error) error {
	const mostStopped, heldNumbers = 20, 1 << 20
	settings, err := p.settings(&o)
	if err = cmp.Or(err, dsl.RequireValues("a simulation", parameters, p.needs...)); err == nil && p.Method != Noise {
		err = requireCounts(p.plan.Model, parameters)
	}
	if err != nil {
		return err
	}
	runners := make([]func() *walk.Runner, min(o.Threads, o.Runs))
	for i := range runners {
		// Each is made by the thread that first uses it, so that two share no line of the cache.
		runners[i] = sync.OnceValue(func() *walk.Runner { return p.plan.Runner(settings) })
	}
	size := len(settings.Times) * len(p.Columns)
	var batch []Run
	// Batches grow while runs are short, so that threads seldom wait and progress still shows.
	for done, stopped, length := 0, 0, len(runners); done < o.Runs; {
		for length = min(length, o.Runs-done); len(batch) < length; {
			batch = append(batch, Run{Rows: make([]float64, size)})
		}
		work := p.fill(ctx, runners, parameters, done, batch[:length])
		for i := range length {
			run := &batch[i]
			if run.Stopped != nil && !errors.Is(run.Stopped, walk.ErrExploded) {
				return run.Stopped
			}
			if run.Stopped != nil {
				if stopped++; stopped > mostStopped {
					return errors.Join(run.Stopped, prose.New("chance.gaveUp", prose.Count(stopped), prose.Count(run.Number+1)))
				}
			}
			if err := cmp.Or(ctx.Err(), visit(run)); err != nil {
				return err
			}
		}
		if done += length; o.Progress != nil {
			o.Progress(done, o.Runs)
		}
		if work < int64(len(runners))<<24 {
			length = max(min(2*length, heldNumbers/size, 256*len(runners)), len(runners))
		}
	}
	return nil
}

// fill follows a batch of runs, and says how much work that was.
func (p *Process) fill(ctx context.Context, runners []func() *walk.Runner, parameters []float64, first int, batch []Run) int64 {
	var next, work atomic.Int64
	follow := func(r *walk.Runner) {
		for i := int(next.Add(1)) - 1; i < len(batch); i = int(next.Add(1)) - 1 {
			err := r.Run(ctx, parameters, first+i, batch[i].Rows)
			batch[i] = Run{first + i, batch[i].Rows, r.Infections, r.Peak, r.Extinction, r.Events, err, r.Rounded}
			if work.Add(r.Work()); p.Method == Noise {
				batch[i].Infections = math.NaN()
			}
		}
	}
	var group sync.WaitGroup
	for _, r := range runners[1:] {
		group.Go(func() { follow(r()) })
	}
	follow(runners[0]())
	group.Wait()
	return work.Load()
}
