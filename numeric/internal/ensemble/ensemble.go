// Package ensemble follows many trajectories of one problem at once.
//
// The members of an ensemble differ in parameters and initial values. Each has
// a lane, with its own time and step size, so its results do not depend on the
// others. It moves between lanes of an explicit and of a stiff method, and is
// run again by ode's careful solver if lanes cannot follow it.
package ensemble

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// maxLaneCost is the work of a step past which a problem's lanes fit no cache.
const maxLaneCost = 250_000

// Options describe the runs of all members.
type Options struct {
	ode.Options           // checked. Lanes run forward with the default method; anything else is done carefully
	Parameters  []float64 // those that all members share are compiled in
	Varied      []int     // the parameters that Job.Load sets
	// Peaks are formulas whose greatest values are wanted.
	Peaks        []*dsl.Expr
	Instructions string // the name of a lanes.Set; empty for the fastest
}

// Ensemble is a problem compiled for lanes. It is safe for concurrent use.
type Ensemble struct {
	*ode.System
	options      Options
	set          lanes.Set
	heights      *kernel.Program // the formulas of the peaks, and then their slopes
	rough        bool            // one of them can jump
	stepper      *stepper        // nil if lanes cannot do this problem
	stiffStepper func() *stepper
}

// Compile prepares a problem for any number of jobs.
func Compile(p ode.Problem, o Options) (*Ensemble, error) {
	set, err := lanes.Choose(o.Instructions)
	if err != nil {
		return nil, err
	}
	e := &Ensemble{System: p.Compile(), options: o, set: set, rough: !ode.Smooth(o.Peaks)}
	e.heights = kernel.Compile(slices.Concat(o.Peaks, slopes(o.Peaks, e.Size())))
	if !e.rough && e.StepCost() <= maxLaneCost && o.From < o.Until && o.Method == "" {
		e.stepper, e.stiffStepper = newStepper(e, false), sync.OnceValue(func() *stepper { return newStepper(e, true) })
	}
	return e, nil
}

// Job is some members, numbered from 0. Its functions are called from the
// goroutine that runs it, in no order of members.
type Job struct {
	Members int
	// Load sets a member's varied parameters, and may be called for it more than
	// once. It gives the initial state as ode.Control.Load takes it, which is nil
	// for the problem's, and false for a member that is to be left out.
	Load func(member int, parameters []float64) (initial []float64, wanted bool)
	// Show, which may be nil without Times, sees a member at each of them in turn.
	// It sees them again, from the first, if the member is run again.
	Times []float64
	Show  func(member, k int, p *ode.Point)
	// Done, which may be nil, is called once for each member.
	Done func(member int, r *Result)
}

// Result is how a member ended. It lasts until Job.Done returns.
type Result struct {
	End      *ode.Point // nil if Err is not
	Peaks    []Peak
	Err      error
	Warnings []prose.Note
	Negative error // the first of the warnings that a state is negative
	Careful  bool  // it was not followed in a lane
}

// Runner runs jobs, one at a time. Each goroutine needs its own.
type Runner struct {
	*Ensemble
	job               Job
	solver            *ode.Solver
	point             *ode.Point
	heights           *kernel.Machine
	parameters        []float64
	curve             []float64 // what the slopes of the peaks read
	measured          []float64
	peaks             []Peak
	result            Result
	fleet, stiffFleet *fleet
	launched          int // the members that have been given a lane
	spare             []*passenger
	loader            *ode.Control
	scales            []float64
}

// Runner is a new runner.
func (e *Ensemble) Runner() *Runner {
	peaks := len(e.options.Peaks)
	r := &Runner{
		Ensemble: e, solver: e.Solver(e.options.Options), point: e.Point(), heights: e.heights.Machine(nil),
		parameters: slices.Clone(e.options.Parameters), curve: make([]float64, 2*e.Size()+1),
		measured: make([]float64, 2*peaks), peaks: make([]Peak, peaks),
	}
	if e.stepper != nil {
		r.fleet, r.loader, r.scales = newFleet(r, e.stepper), e.Control(), make([]float64, len(e.By))
	}
	return r
}

// Run follows the members of a job. Its error is the context's.
func (r *Runner) Run(ctx context.Context, job Job) error {
	if r.job = job; r.fleet != nil {
		return r.runFleets(ctx)
	}
	for member := 0; member < job.Members && ctx.Err() == nil; member++ {
		r.followCarefully(ctx, member)
	}
	return ctx.Err()
}

// runFleets runs the stiff method's lanes only when they are full, or nothing else is left.
func (r *Runner) runFleets(ctx context.Context) error {
	r.fleet.dismiss()
	r.stiffFleet.dismiss()
	for r.launched = 0; ctx.Err() == nil; {
		switch stiff := r.stiffFleet.load(); {
		case stiff < lanes.Width && (r.fleet.load() > 0 || r.launched < r.job.Members):
			r.fleet.visit(ctx)
		case stiff > 0:
			r.stiffFleet.visit(ctx)
		default:
			return nil
		}
	}
	return ctx.Err()
}

// finish reports a member, whose last state the runner's point holds.
func (r *Runner) finish(member int, parameters []float64, result Result) {
	if o := &r.options; result.Err == nil {
		r.point.Observe(o.Until, parameters)
		if result.End, result.Peaks = r.point, r.peaks; len(r.peaks) > 0 {
			r.heights.SetParameters(parameters)
			r.measure(o.Until, r.point.State)
		}
		// What rises to a plateau peaks at the end, wherever rounding put its highest ripple.
		for i, top := range r.peaks {
			if top.Time != o.From && top.Value-r.measured[i] <= 10*(o.RelTol*math.Abs(top.Value)+o.AbsTol) {
				r.peaks[i].Time = o.Until
			}
		}
	}
	if r.result = result; r.job.Done != nil {
		r.job.Done(member, &r.result)
	}
}
