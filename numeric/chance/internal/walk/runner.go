package walk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// Method is a way of following a run.
type Method uint8

// The methods.
const (
	Exact Method = iota
	Leaping
	Diffusion
	Environmental
)

// ErrExploded is the kind of error of a run that reached a limit.
var ErrExploded = errors.New("a run reached its limit")

// largestCount is where whole numbers begin to lose their last digit.
const largestCount = 1e15

// Settings are the same for all runs.
type Settings struct {
	Method    Method
	Times     []float64 // of the rows, ascending; the last is the end
	Seed      uint64
	MaxEvents int64   // of a run; a step of an approximate method counts as stepCost
	Accuracy  float64 // the share by which an approximate method lets a count change in a step
	Dt        float64 // its longest step, or 0
}

// Outcome is what became of a run.
type Outcome struct {
	Infections float64
	Peak       float64 // of the sum of the infected compartments
	Extinction float64 // since when that sum has been 0, or NaN
	Events     int64
	Rounded    bool // an event's assignment gave no whole number
}

// Runner follows runs, one at a time.
type Runner struct {
	*Plan
	Settings
	Outcome

	ctx        context.Context
	stream     stream
	random     *rand.Rand
	t, end     float64
	slot       []slot
	parameters []float64
	infected   float64
	work       int64 // events, rejected ones too, and steps
	looked     int64 // the work when the context was last looked at

	machines                       []*kernel.Machine // of the formulas
	fixed, initial, times, outputs *kernel.Machine
	effects                        []*kernel.Machine
	state, scratch                 []float64
	counts, accrued                []float64 // each reaction's events since the last row, and the state that outputs read
	agenda                         []appointment

	thinning
	leaps
}

// slot is a value, and the range within which the bounds on the rates hold.
type slot struct{ x, low, high float64 }

// Runner is a new runner.
func (p *Plan) Runner(settings Settings) *Runner {
	r := &Runner{
		Plan: p, Settings: settings, end: settings.Times[len(settings.Times)-1],
		slot: make([]slot, p.slots), state: make([]float64, p.one()), agenda: make([]appointment, len(p.effects)),
		fixed: p.fixed.Machine(nil), initial: p.initial.Machine(nil), times: p.times.Machine(nil), outputs: p.outputs.Machine(nil),
	}
	r.random = rand.New(&r.stream) //nolint:gosec // a simulation must be repeatable
	r.counts = make([]float64, len(p.channels))
	longest := max(len(p.constants), len(p.effects))
	for _, f := range p.formulas {
		r.machines, longest = append(r.machines, f.program.Machine(nil)), max(longest, len(f.inputs))
	}
	for i, effect := range p.effects {
		r.effects, longest = append(r.effects, effect.Machine(nil)), max(longest, len(p.Model.Events[i].Assignments))
	}
	r.scratch, r.thinning, r.leaps = make([]float64, longest), newThinning(p, longest), newLeaps(p)
	return r
}

// Width is the length of a row: the compartments, and then the outputs.
func (p *Plan) Width() int { return int(p.one()) + len(p.Outputs) }

// Run fills in the rows of the run with that number, and Outcome. After an error the later rows are NaN.
func (r *Runner) Run(ctx context.Context, parameters []float64, run int, rows []float64) error {
	r.ctx, r.stream, r.t, r.work, r.looked = ctx, streamOf(r.Seed, run), 0, 0, 0
	r.Outcome, r.window = Outcome{Extinction: math.NaN()}, r.end
	r.parameters = append(r.parameters[:0], parameters...)
	r.initial.SetParameters(parameters)
	r.initial.Eval(0, nil, r.state)
	err := r.schedule()
	if err == nil {
		err = r.begin()
	}
	width := r.Width()
	for k, time := range r.Times {
		for err == nil && r.t < time {
			if err = r.advance(min(time, r.nextAppointment())); err == nil {
				err = r.fireDue()
			}
		}
		row := rows[k*width:][:width]
		if err != nil {
			for i := range row {
				row[i] = math.NaN()
			}
			continue
		}
		if r.readState(); len(r.Outputs) > 0 {
			r.observe(time, row[len(r.state):])
		}
		copy(row, r.state)
	}
	return err
}

func (r *Runner) observe(time float64, out []float64) {
	r.accrued = append(r.accrued[:0], r.state...)
	for _, group := range r.Accrued {
		events := 0.0
		for _, k := range group {
			events += r.counts[k]
		}
		r.accrued = append(r.accrued, events)
	}
	clear(r.counts)
	r.outputs.Eval(time, r.accrued, out)
}

// count notes n events of a reaction.
func (r *Runner) count(k int, n float64) {
	if r.counts[k] += n; r.Reactions[k].New {
		r.Infections += n
	}
}

func (r *Runner) begin() error {
	for i, x := range r.state {
		if whole := math.Round(x); r.Method <= Leaping && math.Abs(x-whole) <= 1e-9*max(1, whole) {
			r.state[i] = whole
		} else if r.Method <= Leaping || !(x >= 0) {
			return prose.New("chance.notWhole", prose.Text(r.Model.Place(r.Model.Compartments[i].Span)), prose.Math(r.Model.Compartment(i)), number(x))
		}
		if x < 0 || x > largestCount && r.Method <= Leaping {
			return prose.New("chance.notWhole", prose.Text(r.Model.Place(r.Model.Compartments[i].Span)), prose.Math(r.Model.Compartment(i)), number(x))
		}
	}
	clear(r.fired)
	clear(r.counts)
	r.setParameters()
	r.writeState()
	err := r.fireDue()
	r.Peak = r.infected
	return err
}

// advance goes on to a time, or to the first moment before it at which an event's condition may have changed.
func (r *Runner) advance(to float64) error {
	switch r.Method {
	case Exact:
		return r.thin(to, math.MaxInt64)
	case Leaping:
		return r.leap(to)
	case Diffusion:
		return r.diffuse(to)
	}
	return r.shake(to)
}

func (r *Runner) setParameters() {
	r.fixed.SetParameters(r.parameters)
	r.outputs.SetParameters(r.parameters)
	if r.fixed.Eval(0, nil, r.scratch); r.noisy != nil {
		r.noisy.SetParameters(r.parameters)
	}
	for k, at := range r.constantAt {
		r.slot[at] = slot{r.scratch[k], r.scratch[k], r.scratch[k]}
	}
	r.slot[r.one()] = slot{1, 1, 1}
	r.prepareProducts()
}

// readState brings the state up to date, with the counts that no rate reads.
func (r *Runner) readState() {
	for k, n := range r.fired {
		if n == 0 {
			continue
		}
		for _, s := range r.channels[k].unwatched {
			r.slot[s.slot].x += s.by * float64(n)
		}
		r.count(k, float64(n))
		r.Events, r.fired[k] = r.Events+n, 0
	}
	for i := range r.state {
		r.state[i] = r.slot[i].x
	}
}

// load puts a state in the slots.
func (r *Runner) load(state []float64) {
	for i, x := range state {
		r.slot[i].x = x
	}
	for _, at := range r.sumSlots {
		total := 0.0
		for _, i := range r.sums[at] {
			total += state[i]
		}
		r.slot[at].x = total
	}
	r.bounded = false
}

// writeState makes the run go on from its state.
func (r *Runner) writeState() {
	r.load(r.state)
	r.infected = 0
	for _, i := range r.Infected {
		r.infected += r.state[i]
	}
	r.Peak = max(r.Peak, r.infected)
	r.noteExtinction()
}

func (r *Runner) noteExtinction() {
	if r.infected > 0 {
		r.Extinction = math.NaN()
	} else if math.IsNaN(r.Extinction) {
		r.Extinction = r.t
	}
}

func (r *Runner) value(k int32, t float64) float64 {
	inputs := r.formulas[k].inputs
	for i, at := range inputs {
		r.scratch[i] = r.slot[at].x
	}
	r.machines[k].Eval(t, r.scratch[:len(inputs)], r.result[:])
	return r.result[0]
}

func (r *Runner) rate(c *channel, t float64) float64 {
	rate := r.slot[c.a].x * r.slot[c.b].x
	if rate != 0 && c.formula >= 0 {
		rate *= r.value(c.formula, t)
	}
	if rate == 0 {
		return 0
	}
	return rate * r.slot[c.factor].x / r.slot[c.below].x
}

// spend counts work, and stops a run that has done too much or is no longer wanted.
func (r *Runner) spend(work int64) error {
	const betweenLooks = 1 << 20
	if r.work += work; r.work > r.MaxEvents {
		return prose.New("chance.exploded", number(r.t), number(float64(r.MaxEvents))).Because(ErrExploded)
	}
	if r.work-r.looked > betweenLooks {
		r.looked = r.work
		return r.ctx.Err()
	}
	return nil
}

func (r *Runner) badRate(k int, rate float64) error {
	reaction, key := r.Reactions[k], "chance.rateUndefined"
	if rate < 0 {
		key = "chance.rateNegative"
	}
	return prose.New(key, prose.Text(r.Model.Place(reaction.Span)), prose.Math(reaction.Rate), number(r.t))
}

func (r *Runner) overdrawn(k, compartment int) error {
	reaction := r.Reactions[k]
	return prose.New("chance.overdrawn", prose.Text(r.Model.Place(reaction.Span)), prose.Math(reaction.Rate), prose.Math(r.Model.Compartment(compartment)), number(r.t))
}

func number(x float64) prose.Part {
	if !isFinite(x) {
		return prose.Text(fmt.Sprint(x))
	}
	return prose.Math(dsl.Rounded(x, 6))
}

func isFinite(x float64) bool { return x-x == 0 }

// Work is what the last run counted towards its limit.
func (r *Runner) Work() int64 { return r.work }
