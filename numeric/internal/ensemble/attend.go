package ensemble

import (
	"context"

	"github.com/epi-lang/epi/numeric/internal/ode"
)

// resume gives a lane its parameters and the state of the runner's point.
func (f *fleet) resume(lane int, parameters []float64) {
	p := f.passengers[lane]
	p.arrival, f.fresh[lane], f.changed = f.options.Until, 1, true
	if p.control != nil {
		p.arrival = p.control.NextStop(f.t[lane])
	}
	for i := range f.low {
		band := p.control.Band(i)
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
	p := f.passengers[lane]
	times, k := f.job.Times, &p.shown
	for ; *k < len(times) && times[*k] <= f.t[lane]; *k++ {
		f.point.Observe(f.t[lane], parameters)
		f.job.Show(p.member, *k, f.point)
	}
	if f.stop[lane] = p.arrival; *k < len(times) {
		f.stop[lane] = min(f.stop[lane], times[*k])
	}
}

// cross has the careful solver take a lane's next step, from the state of the runner's point.
func (f *fleet) cross(lane int) bool {
	c := ode.Crossing{Control: f.passengers[lane].control, State: f.point.State, Time: f.t[lane], Step: f.h[lane], Stop: f.stop[lane], Units: f.scales}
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

// attend serves a lane that is at its stop, blocked, out of credit or lost.
func (f *fleet) attend(ctx context.Context, lane int) {
	p, t, state, parameters := f.passengers[lane], f.t[lane], f.point.State, f.parameters
	for i := range state {
		if state[i] = f.y[i][lane]; state[i] < 0 && f.Kind(i) == ode.Amount {
			state[i] = 0 // it is within the absolute tolerance, or lost
		}
	}
	p.arrivals++
	sound, blocked := f.lost[lane] == 0 && p.arrivals < f.options.MaxSteps, f.blocked[lane] != 0
	if sound && blocked {
		sound = f.cross(lane)
		t = f.t[lane]
	}
	arrived := t == p.arrival
	if p.control != nil {
		parameters, sound = p.control.Parameters, sound && (!arrived || p.control.Arrive(t, state) == nil)
	} else {
		for i, parameter := range f.stepper.live {
			parameters[parameter] = f.live[i][lane]
		}
	}
	if sound && (arrived || blocked) {
		f.resume(lane, parameters)
	}
	if !sound || f.lost[lane] != 0 {
		f.followCarefully(ctx, p.member)
	} else if f.show(lane, parameters); t < f.options.Until {
		if f.credit[lane] < 0 && f.review(lane) {
			f.handOver(lane)
		}
		return
	} else {
		f.gatherPeaks(lane)
		f.finish(p.member, parameters, Result{})
	}
	f.spare = append(f.spare, p)
	f.vacate(lane)
}
