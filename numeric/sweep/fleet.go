package sweep

import (
	"context"
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

const (
	// stepsPerVisit is how many steps the lanes take before they are looked at.
	stepsPerVisit = 6
	// firstStep is a share of the run. The controller soon mends it.
	firstStep = 1e-5
	idle      = -1
)

// fleet keeps the lanes of a stepper supplied with rows.
type fleet struct {
	*follower
	bank               *kernel.Bank
	y, live, top, when []*lanes.Vector
	t, stop, h, steps  *lanes.Vector
	previous, lost     *lanes.Vector
	emergence, fresh   *lanes.Vector
	waiting            *lanes.Vector
	rows               [lanes.Width]int
	controls           []*ode.Control // by lane; nil for a model with no events or switches
	next, busy         int            // the next row, and the number of lanes that have one
}

func newFleet(f *follower, set lanes.Set) *fleet {
	s := f.stepper
	b := s.assembly.Bank(set)
	fl := &fleet{
		follower: f, bank: b, y: b.All(s.y), top: b.All(s.top), when: b.All(s.when),
		t: b.Lanes(s.t), stop: b.Lanes(s.stop), h: b.Lanes(s.h), steps: b.Lanes(s.steps), previous: b.Lanes(s.previous),
		lost: b.Lanes(s.lost), emergence: b.Lanes(s.emergence), fresh: b.Lanes(s.fresh), waiting: b.Lanes(s.waiting),
	}
	for _, i := range s.live {
		fl.live = append(fl.live, b.Lanes(s.parameters[i]))
	}
	if len(f.model.Events) > 0 || len(s.parameters) > len(f.parameters) {
		for range lanes.Width {
			fl.controls = append(fl.controls, s.system.Control())
		}
	}
	return fl
}

func (f *fleet) run(ctx context.Context, b *batch) error {
	f.next, f.busy = 0, lanes.Width
	for lane := range f.rows {
		f.launch(ctx, b, lane)
	}
	for changed := true; f.busy > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if changed {
			f.bank.Prepare()
			f.bank.Run(&f.stepper.resume)
		}
		for range stepsPerVisit {
			f.bank.Run(&f.stepper.step)
		}
		changed = false
		for lane, waiting := range f.waiting {
			if waiting != 0 && f.rows[lane] != idle {
				f.attend(ctx, b, lane)
				changed = true
			}
		}
	}
	return nil
}

// launch starts the next row in a lane, or leaves the lane idle.
func (f *fleet) launch(ctx context.Context, b *batch, lane int) {
	o := f.options
	for ; f.next < b.Rows; f.next++ {
		if !b.admitted[f.next] {
			continue
		}
		f.load(b, f.next)
		f.emergence[lane] = ode.Emergence(f.state, o.RelTol) / o.RelTol
		if f.controls != nil {
			f.controls[lane].Load(f.parameters, f.state, f.state)
		}
		if f.controls != nil && f.controls[lane].Start(f.state, 0, o.Until, o.MaxSteps) != nil {
			f.followCarefully(ctx, b, f.next)
			continue
		}
		f.t[lane], f.h[lane], f.previous[lane], f.steps[lane], f.lost[lane] = 0, firstStep*o.Until, calmLogError, 0, 0
		for i := range f.top {
			f.top[i][lane], f.when[i][lane] = math.Inf(-1), 0
		}
		f.proceed(lane)
		f.rows[lane] = f.next
		f.next++
		return
	}
	f.rows[lane], f.stop[lane] = idle, f.t[lane]
	f.busy--
}

// proceed sends a lane on to its next stop, from the follower's state.
func (f *fleet) proceed(lane int) {
	parameters := f.parameters
	f.stop[lane], f.fresh[lane] = f.options.Until, 1
	if f.controls != nil {
		parameters, f.stop[lane] = f.controls[lane].Parameters, f.controls[lane].NextStop(f.t[lane])
	}
	for i, parameter := range f.stepper.live {
		f.live[i][lane] = parameters[parameter]
	}
	for i, y := range f.state {
		f.y[i][lane] = y
		if !(y >= 0) {
			f.lost[lane] = 1
		}
	}
}

// attend serves a lane that is at its stop, or lost.
func (f *fleet) attend(ctx context.Context, b *batch, lane int) {
	row, t, parameters := f.rows[lane], f.t[lane], f.parameters
	sound := f.lost[lane] == 0
	for i := range f.state {
		f.state[i] = max(f.y[i][lane], 0) // anything lower is within the absolute tolerance, or lost
	}
	if f.controls != nil && sound {
		parameters, sound = f.controls[lane].Parameters, f.controls[lane].Arrive(t, f.state) == nil
	}
	switch {
	case !sound:
		f.followCarefully(ctx, b, row)
	case t < f.options.Until:
		f.proceed(lane)
		return
	default:
		for i := range f.summits {
			f.summits[i] = summit{f.top[i][lane], f.when[i][lane]}
		}
		f.setRow(f.parameters, b, row)
		f.record(b, row, parameters, f.state)
	}
	f.launch(ctx, b, lane)
}
