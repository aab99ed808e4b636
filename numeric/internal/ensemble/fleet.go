package ensemble

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

const (
	// stepsPerVisit is how many steps the lanes take before they are looked at, if they seldom stop.
	stepsPerVisit = 6
	// firstStep is a share of the run. The controller soon mends it.
	firstStep = 1e-5
)

// passenger is a member that is under way.
type passenger struct {
	member, arrivals int
	shown            int          // how many of the asked times it has passed
	arrival          float64      // its next event, switch or end
	control          *ode.Control // nil for a problem with no events or switches
	patience         float64
	luggage          []float64 // what its lane held, while it waits for another
}

// fleet keeps the lanes of a stepper supplied with members.
type fleet struct {
	*Runner
	stepper                   *stepper
	bank                      *kernel.Bank
	y, live, top, when, units []*lanes.Vector
	low, high                 []*lanes.Vector
	t, stop, h, steps         *lanes.Vector
	previous, emergence       *lanes.Vector
	credit, stride            *lanes.Vector
	fresh, lost               *lanes.Vector
	blocked, waiting          *lanes.Vector
	carried                   []*lanes.Vector // all that a member takes to the other fleet
	crosser                   *ode.Solver
	passengers                [lanes.Width]*passenger // nil in an idle lane
	busy                      int                     // the number of lanes that are not
	queue                     []*passenger            // from the other fleet
	changed                   bool                    // some lane has new parameters or a new state
}

func newFleet(r *Runner, s *stepper) *fleet {
	options := r.options.Options
	if s.implicit {
		options.Method = "stiff"
	}
	b := s.assembly.Bank(r.set)
	f := &fleet{
		Runner: r, stepper: s, bank: b, crosser: r.Solver(options),
		y: b.All(s.y), top: b.All(s.top), when: b.All(s.when), units: b.All(s.units), low: b.All(s.low), high: b.All(s.high),
		t: b.Lanes(s.t), stop: b.Lanes(s.stop), h: b.Lanes(s.h), steps: b.Lanes(s.steps), previous: b.Lanes(s.previous),
		emergence: b.Lanes(s.emergence), credit: b.Lanes(s.credit), stride: b.Lanes(s.stride),
		fresh: b.Lanes(s.fresh), lost: b.Lanes(s.lost), blocked: b.Lanes(s.blocked), waiting: b.Lanes(s.waiting),
	}
	for _, i := range s.live {
		f.live = append(f.live, b.Lanes(s.parameters[i]))
	}
	f.carried = slices.Concat(f.y, f.live, f.top, f.when, f.units, f.low, f.high,
		[]*lanes.Vector{f.t, f.stop, f.h, f.steps, f.previous, f.emergence, f.credit, f.stride, f.lost})
	return f
}

// load is the number of members that the fleet has, or will take.
func (f *fleet) load() int {
	if f == nil {
		return 0
	}
	return f.busy + len(f.queue)
}

// dismiss drops what a cancelled job has left.
func (f *fleet) dismiss() {
	if f != nil {
		f.passengers, f.busy, f.queue = [lanes.Width]*passenger{}, 0, f.queue[:0]
	}
}

// visit fills the idle lanes, takes some steps, and serves the lanes that then need it.
func (f *fleet) visit(ctx context.Context) {
	for lane := 0; lane < lanes.Width && f.busy < lanes.Width; lane++ {
		if f.passengers[lane] == nil && len(f.queue) > 0 {
			f.board(lane)
		} else if f.passengers[lane] == nil && !f.stepper.implicit {
			f.launch(ctx, lane)
		}
	}
	if f.busy == 0 {
		return
	}
	for f.bank.InUse = lanes.Width; f.passengers[f.bank.InUse-1] == nil; {
		f.bank.InUse--
	}
	if f.changed {
		f.bank.Prepare()
		f.bank.Run(&f.stepper.resume)
	}
	steps := stepsPerVisit
	if f.Switches() || len(f.job.Times) > 0 {
		steps = 1
	} else if f.stepper.implicit {
		steps /= 2
	}
	for range steps {
		f.bank.Run(&f.stepper.step)
	}
	f.changed = false
	for lane, waiting := range f.waiting[:f.bank.InUse] {
		if waiting != 0 && f.passengers[lane] != nil {
			f.attend(ctx, lane)
		}
	}
}

func (f *fleet) seat(lane int, p *passenger) {
	f.passengers[lane] = p
	f.busy++
}

func (f *fleet) vacate(lane int) {
	f.passengers[lane], f.stop[lane] = nil, f.t[lane]
	f.busy--
}

// launch starts the next member in a lane, if there is one.
func (f *fleet) launch(ctx context.Context, lane int) {
	o, state := &f.options, f.point.State
	for f.launched < f.job.Members && ctx.Err() == nil {
		member := f.launched
		f.launched++
		initial, wanted := f.job.Load(member, f.parameters)
		if !wanted {
			continue
		}
		if len(f.spare) == 0 {
			f.spare = append(f.spare, &passenger{})
		}
		p := f.spare[len(f.spare)-1]
		if p.control == nil && f.Switches() {
			p.control = f.Control()
		}
		control := cmp.Or(p.control, f.loader)
		control.Load(f.parameters, initial, state)
		f.emergence[lane] = ode.Emergence(state[:len(f.Rates)], o.RelTol) / o.RelTol
		f.Units(f.parameters, state, f.scales)
		scatter(f.units, lane, f.scales)
		if p.control != nil && control.Start(state, o.From, o.Until, o.MaxSteps) != nil {
			f.followCarefully(ctx, member)
			continue
		}
		f.t[lane], f.h[lane], f.previous[lane], f.steps[lane], f.lost[lane] = o.From, firstStep*f.span(), calmLogError, 0, 0
		for i := range f.top {
			f.top[i][lane], f.when[i][lane] = math.Inf(-1), 0
		}
		p.member, p.shown, p.arrivals, p.patience, f.credit[lane] = member, 0, 0, leastPatience, leastPatience
		f.spare = f.spare[:len(f.spare)-1]
		f.seat(lane, p)
		f.resume(lane, control.Parameters)
		f.show(lane, control.Parameters)
		return
	}
}

func scatter(vectors []*lanes.Vector, lane int, values []float64) {
	for i, vector := range vectors {
		vector[lane] = values[i]
	}
}
