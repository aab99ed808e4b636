package ensemble

import (
	"context"
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

const (
	// stepsPerVisit is how many steps the lanes take before they are looked at, if they seldom stop.
	stepsPerVisit = 6
	// firstStep is a share of the run. The controller soon mends it.
	firstStep = 1e-5
	idle      = -1
)

// fleet keeps the lanes of a stepper supplied with members.
type fleet struct {
	*Runner
	stepper                   *stepper
	limited, stiff            *lanes.Vector
	bank                      *kernel.Bank
	y, live, top, when, units []*lanes.Vector
	t, stop, h, steps         *lanes.Vector
	previous, lost            *lanes.Vector
	emergence, fresh          *lanes.Vector
	blocked                   *lanes.Vector
	low, high                 []*lanes.Vector
	crosser                   *ode.Solver
	arrivals                  [lanes.Width]int
	waiting                   *lanes.Vector
	members, shown            [lanes.Width]int     // in each lane: its member, and how many of the asked times it has passed
	arrival                   [lanes.Width]float64 // the next event, switch or end
	scales                    []float64
	loader                    *ode.Control
	changed                   bool           // some lane has new parameters or a new state
	controls                  []*ode.Control // by lane; nil for a model with no events or switches
	waitingRoom               []int          // the members that have no lane yet
	busy                      int            // the number of lanes that have one
}

func newFleet(f *Runner, s *stepper) *fleet {
	options := f.options.Options
	if s.implicit {
		options.Method = "stiff"
	}
	b := s.assembly.Bank(f.set)
	fl := &fleet{
		Runner: f, stepper: s, limited: b.Lanes(s.limited), stiff: b.Lanes(s.stiff),
		blocked: b.Lanes(s.blocked), low: b.All(s.low), high: b.All(s.high), crosser: f.Solver(options),
		scales: make([]float64, len(f.By)), loader: s.Control(), units: b.All(s.units), bank: b, y: b.All(s.y), top: b.All(s.top), when: b.All(s.when),
		t: b.Lanes(s.t), stop: b.Lanes(s.stop), h: b.Lanes(s.h), steps: b.Lanes(s.steps), previous: b.Lanes(s.previous),
		lost: b.Lanes(s.lost), emergence: b.Lanes(s.emergence), fresh: b.Lanes(s.fresh), waiting: b.Lanes(s.waiting),
	}
	for _, i := range s.live {
		fl.live = append(fl.live, b.Lanes(s.parameters[i]))
	}
	if f.Switches() {
		for range lanes.Width {
			fl.controls = append(fl.controls, s.Control())
		}
	}
	return fl
}

func (f *fleet) run(ctx context.Context, members []int) error {
	f.waitingRoom, f.busy, f.bank.InUse = members, lanes.Width, lanes.Width
	for lane := range f.members {
		f.launch(ctx, lane)
	}
	steps := stepsPerVisit
	if f.controls != nil || len(f.job.Times) > 0 {
		steps = 1
	}
	for f.busy > 0 && ctx.Err() == nil {
		for f.members[f.bank.InUse-1] == idle {
			f.bank.InUse--
		}
		if f.changed {
			f.bank.Prepare()
			f.bank.Run(&f.stepper.resume)
		}
		for range steps {
			f.bank.Run(&f.stepper.step)
		}
		f.changed = false
		for lane, waiting := range f.waiting[:f.bank.InUse] {
			if waiting != 0 && f.members[lane] != idle {
				f.attend(ctx, lane)
			}
		}
	}
	return ctx.Err()
}

// launch starts the next member in a lane, or leaves the lane idle.
func (f *fleet) launch(ctx context.Context, lane int) {
	o, state, control := &f.options, f.point.State, f.loader
	if f.controls != nil {
		control = f.controls[lane]
	}
	for len(f.waitingRoom) > 0 {
		member := f.waitingRoom[0]
		f.waitingRoom = f.waitingRoom[1:]
		initial, wanted := f.job.Load(member, f.parameters)
		if !wanted {
			continue
		}
		control.Load(f.parameters, initial, state)
		f.emergence[lane] = ode.Emergence(state[:len(f.Rates)], o.RelTol) / o.RelTol
		f.Units(f.parameters, state, f.scales)
		scatter(f.units, lane, f.scales)
		if f.controls != nil && control.Start(state, o.From, o.Until, o.MaxSteps) != nil {
			f.followCarefully(ctx, member)
			continue
		}
		f.t[lane], f.h[lane], f.previous[lane], f.steps[lane], f.lost[lane] = o.From, firstStep*f.span(), calmLogError, 0, 0
		for i := range f.top {
			f.top[i][lane], f.when[i][lane] = math.Inf(-1), 0
		}
		f.members[lane], f.shown[lane], f.arrivals[lane] = member, 0, 0
		f.limited[lane], f.stiff[lane] = 0, 0
		f.resume(lane, control.Parameters)
		f.show(lane, control.Parameters)
		return
	}
	f.members[lane], f.stop[lane] = idle, f.t[lane]
	f.busy--
}

func scatter(vectors []*lanes.Vector, lane int, values []float64) {
	for i, vector := range vectors {
		vector[lane] = values[i]
	}
}

// resume gives a lane its parameters and the state of the runner's point.
func (f *fleet) resume(lane int, parameters []float64) {
	f.arrival[lane], f.fresh[lane], f.changed = f.options.Until, 1, true
	if f.controls != nil {
		f.arrival[lane] = f.controls[lane].NextStop(f.t[lane])
	}
	for i := range f.low {
		band := f.controls[lane].Band(i)
		f.low[i][lane], f.high[i][lane] = band.Low, band.High
	}
	for i, parameter := range f.stepper.live {
		f.live[i][lane] = parameters[parameter]
	}
	for i, y := range f.point.State {
		if f.y[i][lane] = y; !(y >= 0) && f.Kind(i) == ode.Amount {
			f.lost[lane] = 1
		}
	}
}

// show reports the runner's point at the asked times that a lane has reached, and sets its next stop.
func (f *fleet) show(lane int, parameters []float64) {
	times, k := f.job.Times, &f.shown[lane]
	for ; *k < len(times) && times[*k] <= f.t[lane]; *k++ {
		f.point.Observe(f.t[lane], parameters)
		f.job.Show(f.members[lane], *k, f.point)
	}
	if f.stop[lane] = f.arrival[lane]; *k < len(times) {
		f.stop[lane] = min(f.stop[lane], times[*k])
	}
}

// cross has the careful solver take a lane's next step, from the state of the runner's point.
func (f *fleet) cross(lane int) bool {
	c := ode.Crossing{Control: f.controls[lane], State: f.point.State, Time: f.t[lane], Step: f.h[lane], Stop: f.stop[lane], Units: f.scales}
	for j, unit := range f.units {
		f.scales[j] = unit[lane]
	}
	f.gatherPeaks(lane)
	sound := f.crosser.Cross(&c, f.climb)
	for i, peak := range f.peaks {
		f.top[i][lane], f.when[i][lane] = peak.Value, peak.Time
	}
	if f.t[lane] = c.Time; !c.Flipped {
		f.steps[lane]++
	}
	return sound
}

func (f *fleet) gatherPeaks(lane int) {
	for i := range f.peaks {
		f.peaks[i] = Peak{f.top[i][lane], f.when[i][lane]}
	}
}

// attend serves a lane that is at its stop, blocked or lost.
func (f *fleet) attend(ctx context.Context, lane int) {
	member, t, state, parameters := f.members[lane], f.t[lane], f.point.State, f.parameters
	for i := range state {
		if state[i] = f.y[i][lane]; state[i] < 0 && f.Kind(i) == ode.Amount {
			state[i] = 0 // it is within the absolute tolerance, or lost
		}
	}
	f.arrivals[lane]++
	sound, blocked := f.lost[lane] == 0 && f.arrivals[lane] < f.options.MaxSteps, f.blocked[lane] != 0
	if sound && blocked {
		sound = f.cross(lane)
		t = f.t[lane]
	}
	arrived := t == f.arrival[lane]
	if f.controls != nil {
		parameters, sound = f.controls[lane].Parameters, sound && (!arrived || f.controls[lane].Arrive(t, state) == nil)
	} else {
		for i, parameter := range f.stepper.live {
			parameters[parameter] = f.live[i][lane]
		}
	}
	if sound && (arrived || blocked) {
		f.resume(lane, parameters)
	}
	if f.stiff[lane] != 0 {
		f.stiffQueue = append(f.stiffQueue, member)
	} else if !sound || f.lost[lane] != 0 {
		f.followCarefully(ctx, member)
	} else if f.show(lane, parameters); t < f.options.Until {
		return
	} else {
		f.gatherPeaks(lane)
		f.finish(member, parameters, Result{})
	}
	f.launch(ctx, lane)
}
