package chance

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

// stage is a stretch of the disease-free solution without an event, and the state at its end.
type stage struct {
	from, to          float64
	state, parameters []float64
}

// course is the disease-free solution, as far as it has been followed.
type course struct {
	model             *dsl.Model
	rates             []*dsl.Expr // of the births and deaths of the infected
	forward, backward *ode.Solver
	stages            []stage
	t, longest        float64
	state, parameters []float64
	due, periods      []float64 // of the events
	counts            []int
	period            float64 // or 0
	marks             int     // the stages end at multiples of longest
}

// followBack solves the backward Kolmogorov equations along the disease-free solution (Kendall 1948;
// Bacaër and Ait Dads 2014). They give the probability of dying out by a time, which is doubled until that settles.
func (b *branching) followBack(ctx context.Context, free dsl.Point, e *Extinction) error {
	const mostStages, settled = 100_000, 1e-9
	c, until, err := b.startCourse(free)
	if err != nil {
		return err
	}
	for change := 1.0; change > settled; until *= 2 {
		if len(c.stages) > mostStages {
			e.Notes = append(e.Notes, prose.New("chance.extinction.unsettled", number(c.t), number(change)))
			break
		}
		if err := c.extend(ctx, until); err != nil {
			return err
		}
		q := make([]float64, len(b.infected))
		e.Times, e.Season = nil, nil
		for _, s := range slices.Backward(c.stages) {
			c.backward.Between(s.to, s.from)
			end, err := c.backward.End(ctx, s.parameters, slices.Concat(s.state, q))
			if err != nil {
				return err
			}
			for j := range q {
				q[j] = min(max(end.State[len(s.state)+j], 0), 1)
			}
			if c.period > 0 && s.from <= c.period*(1+1e-9) {
				e.Times, e.Season = append(e.Times, s.from), append(e.Season, e.from(q))
			}
		}
		if e.Each != nil {
			change = 0
			for j := range q {
				change = max(change, math.Abs(q[j]-e.Each[j]))
			}
		}
		e.Each = q
	}
	if c.period == 0 && slices.Min(e.Each) < 1-1e-6 && c.changesLater() {
		e.Notes = append(e.Notes, prose.New("chance.extinction.later", number(c.t)))
	}
	slices.Reverse(e.Times)
	slices.Reverse(e.Season)
	if !b.model.IsPeriodic() {
		e.R0, e.Notes = math.NaN(), append(e.Notes, prose.New("chance.extinction.start"))
	}
	return nil
}

// changesLater reports whether some rate, at the last state, is clearly another far beyond the end of the course.
func (c *course) changesLater() bool {
	const farthest, clearly = 1e12, 0.01
	rates := func(t float64) []float64 {
		return lists.Map(c.rates, dsl.Point{Parameters: c.parameters, State: c.state, Time: t}.Evaluator())
	}
	last := rates(c.t)
	for t := c.t; t < farthest*c.t; t *= 1.1 {
		if !slices.EqualFunc(last, rates(t), func(a, b float64) bool { return !(math.Abs(a-b) > clearly*math.Abs(a)) }) {
			return true
		}
	}
	return false
}

func number(x float64) prose.Part { return prose.Math(dsl.Rounded(x, 4)) }

// startCourse also gives a first end, which lies well past the events, the period and the longest stay in a compartment.
func (b *branching) startCourse(free dsl.Point) (c *course, until float64, err error) {
	const pointsInPeriod = 96
	m, n := b.model, len(b.model.Compartments)
	c = &course{model: m, state: slices.Clone(free.State), parameters: slices.Clone(free.Parameters), counts: make([]int, len(m.Events))}
	isInfected := lists.Mask(len(m.Compartments), b.infected)
	healthy := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpCompartment && isInfected[e.Index] {
			return dsl.Int(0)
		}
		return e
	})
	rates, q := m.Rates(), make([]*dsl.Expr, len(b.infected))
	for i := range rates {
		if rates[i] = healthy(rates[i]); isInfected[i] {
			rates[i] = dsl.Int(0)
		}
	}
	eval, fastest, leaving := free.Evaluator(), 0.0, make([]float64, len(q))
	for i, row := range symbolic.Gradients(rates, dsl.OpCompartment) {
		fastest = max(fastest, math.Abs(eval(symbolic.Entry(row, i))))
	}
	for j := range q {
		q[j], rates = ode.State(n+j), append(rates, dsl.Int(0))
	}
	for _, each := range b.births {
		j := each.parent
		c.rates = append(c.rates, healthy(each.rate))
		rates[n+j] = dsl.Add(rates[n+j], dsl.Mul(healthy(each.rate), dsl.Sub(q[j], power(q, each.offspring))))
		if !slices.ContainsFunc(each.offspring, func(child dsl.Change) bool { return child.Compartment == j }) {
			leaving[j] += eval(each.rate)
		}
	}
	if until = 1; slices.Min(leaving) > 0 {
		until = 50 / slices.Min(leaving)
	}
	period := m.Period
	if period == nil {
		period = periodic.NewCheck(m).Guess(c.parameters)
	}
	// Backward, the disease-free state is unstable, so it is followed only a short way.
	if c.longest = min(until/8, 1/fastest); period != nil {
		c.period = eval(period)
		c.longest, until = c.period/max(math.Ceil(c.period/c.longest), pointsInPeriod), max(min(until, 50*c.period), 3*c.period)
	}
	dsl.Walk(func(e *dsl.Expr) { // a switch at a fixed time, as in if(t < 200, a, b)
		for side := 0; e.Op.IsComparison() && side < 2; side++ {
			if time := eval(e.Args[1-side]); e.Args[side].Op == dsl.OpTime && time > 0 {
				until = max(until, 2*time)
			}
		}
	}, rates...)
	for _, event := range m.Events {
		due, every := math.Inf(1), 0.0
		if event.At != nil {
			due = eval(event.At)
		} else if event.Every != nil {
			due, every = eval(event.Every), eval(event.Every)
		}
		if event.When == nil {
			until = max(until, 2*due)
			if slices.ContainsFunc(event.Assignments, func(a dsl.Assignment) bool { return a.Target.Op == dsl.OpCompartment && isInfected[a.Target.Index] }) {
				return nil, 0, prose.New("chance.extinction.event", prose.Text(m.Place(event.Span)))
			}
		}
		c.due, c.periods = append(c.due, due), append(c.periods, every)
	}
	options, err := ode.Options{Until: 1, RelTol: 1e-10, AbsTol: 1e-13}.Checked()
	kinds := slices.Repeat([]ode.Kind{ode.Signed}, len(rates))
	c.forward = ode.Problem{Rates: rates[:n:n], Kinds: kinds[:n:n]}.Compile().Solver(options)
	options.From, options.Until = 1, 0
	c.backward = ode.Problem{Rates: rates, Kinds: kinds}.Compile().Solver(options)
	return c, until, err
}

func (c *course) extend(ctx context.Context, until float64) error {
	for c.t < until {
		to := float64(c.marks+1) * c.longest
		for i, event := range c.model.Events {
			if c.due[i] <= c.t {
				c.apply(event)
				if c.due[i], c.counts[i] = math.Inf(1), c.counts[i]+1; c.periods[i] > 0 {
					c.due[i] = ode.Multiple(c.counts[i]+1, c.periods[i])
				}
			}
			to = min(to, c.due[i])
		}
		if to >= float64(c.marks+1)*c.longest {
			c.marks++
		}
		if to-c.t > 1e-12*to {
			c.forward.Between(c.t, to)
			end, err := c.forward.End(ctx, c.parameters, c.state)
			if err != nil {
				return err
			}
			c.state = slices.Clone(end.State[:len(c.state)])
			c.stages = append(c.stages, stage{c.t, to, c.state, c.parameters})
		}
		c.t = to
	}
	return nil
}

func (c *course) apply(event dsl.Event) {
	before := dsl.Point{Parameters: c.parameters, State: c.state, Time: c.t}
	c.parameters, c.state = slices.Clone(c.parameters), slices.Clone(c.state)
	for _, a := range event.Assignments {
		if a.Target.Op == dsl.OpParameter {
			c.parameters[a.Target.Index] = a.Value.Eval(before)
		} else {
			c.state[a.Target.Index] = a.Value.Eval(before)
		}
	}
}
