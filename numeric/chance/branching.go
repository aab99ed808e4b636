package chance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// Extinction is the branching process that a model's infected follow while they are few.
// Its lists go by the infected compartments. Numbers are NaN for a model without values.
type Extinction struct {
	Infected    []*dsl.Expr
	Initial     []float64
	Probability float64   // that the infection dies out, from the initial infected at t = 0
	Each        []float64 // the same from one individual
	R0          float64

	Unknowns   []*dsl.Expr // the arguments of the generating functions
	Generating []*dsl.Expr // of each type's offspring; nil if the rates at the disease-free state have no formulas
	Formulas   []*dsl.Expr // names for Each; nil if it has no formulas
	Formula    *dsl.Expr   // Probability, in those names

	Varying bool      // rates change with time, so that the probability depends on when the infection arrives
	Times   []float64 // over a period, if the model has one
	Season  []float64 // Probability, had the infected arrived at those times
	Notes   []prose.Note
}

// birth is an event that befalls one infected individual, and what it leaves in its place.
type birth struct {
	parent    int
	rate      *dsl.Expr // per head
	offspring []dsl.Change
}

// branching has the infected compartments as types, numbered from 0.
type branching struct {
	model    *dsl.Model
	system   *symbolic.System
	infected []int
	births   []birth
}

// Extinguish finds the probability that an infection dies out before it grows large (Whittle 1955;
// Allen and van den Driessche 2013). The error is a prose.Note where the model has no such process.
func Extinguish(ctx context.Context, whole *dsl.Model) (*Extinction, error) {
	return extinguish(ctx, whole, true)
}

// Probability is that of Extinguish, without the work on formulas.
func Probability(ctx context.Context, m *dsl.Model) (float64, error) {
	e, err := extinguish(ctx, m, false)
	if err != nil {
		return math.NaN(), err
	}
	if math.IsNaN(e.Probability) {
		return math.NaN(), cmp.Or[error](symbolic.MissingValues(m), prose.New("chance.extinction.notWhole"))
	}
	return e.Probability, nil
}

func extinguish(ctx context.Context, whole *dsl.Model, withFormulas bool) (*Extinction, error) {
	m := symbolic.CoreOf(whole).Model
	b := &branching{model: m, system: symbolic.Derive(ctx, m)}
	split, err := b.system.Split()
	if err != nil {
		return nil, err
	}
	b.infected = split.Infected
	reactions, err := transitions(m, b.system)
	if err != nil {
		return nil, err
	}
	valued, hasValues := m, symbolic.MissingValues(m) == nil
	if !hasValues {
		valued = symbolic.AtTypical(m)
	}
	r0, err := threshold(ctx, valued)
	if err != nil {
		return nil, err
	}
	e := &Extinction{R0: r0.Value, Varying: b.system.DependsOnTime() || slices.ContainsFunc(m.Events, func(e dsl.Event) bool { return e.When == nil })}
	if e.Varying = e.Varying && m.FrozenAt == nil; m.FrozenAt != nil && (b.system.DependsOnTime() || m.Events != nil) {
		frozen := periodic.Frozen(m).With()
		frozen.FrozenAt, frozen.Events, frozen.Period = nil, nil, nil
		return extinguish(ctx, frozen, withFormulas)
	}
	free := dsl.Point{Parameters: valued.Values(), State: slices.Clone(r0.State)}
	for i, x := range free.State {
		if math.IsNaN(x) { // a running count, which nothing reads
			free.State[i] = 0
		}
	}
	if err := b.linearize(reactions, free, e.Varying); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(m.Events, func(e dsl.Event) bool { return e.When != nil }) {
		e.Notes = append(e.Notes, prose.New("chance.extinction.when"))
	}
	start := m.InitialState()
	for _, i := range b.infected {
		e.Infected, e.Initial = append(e.Infected, m.Compartment(i)), append(e.Initial, start[i])
	}
	if e.Varying && hasValues {
		err = b.followBack(ctx, free, e)
	} else if e.Varying {
		err = symbolic.MissingValues(m)
	} else if e.Each, err = b.fixedPoint(free, r0.Side); err == nil && withFormulas {
		b.deriveFormulas(free, hasValues, e)
	}
	if err != nil {
		return nil, err
	}
	if !hasValues {
		e.R0, e.Each = math.NaN(), slices.Repeat([]float64{math.NaN()}, len(e.Each))
	}
	e.Probability = e.from(e.Each)
	if slices.ContainsFunc(e.Initial, func(x float64) bool { return math.Abs(x-math.Round(x)) > 1e-9 }) {
		e.Probability, e.Formula, e.Season, e.Notes = math.NaN(), nil, nil, append([]prose.Note{prose.New("chance.extinction.notWhole")}, e.Notes...)
	} else if slices.Max(e.Initial) == 0 {
		e.Notes = append(e.Notes, prose.New("chance.extinction.nobody"))
	}
	return e, ctx.Err()
}

// threshold is R0 with the disease-free state. Rates that change with time may be 0 at the
// start, which leaves no R0 there, so the state is then that of a later time.
func threshold(ctx context.Context, m *dsl.Model) (*numeric.Reproduction, error) {
	r0, err := numeric.R0(ctx, m)
	for time := 1.0 / 1024; err != nil && m.FrozenAt == nil && periodic.NeedsFreezing(m) && time < 1e5; time *= 7 {
		later := m.With()
		later.FrozenAt = dsl.Rounded(time, 3)
		if r0, failure := numeric.R0(ctx, later); failure == nil {
			return r0, nil
		}
	}
	return r0, err
}

// from is the probability that the lines of all the initial infected end.
func (e *Extinction) from(each []float64) float64 {
	product := 1.0
	for j, q := range each {
		product *= math.Pow(q, e.Initial[j])
	}
	return product
}

// linearize finds what each reaction does to each type, at the disease-free state.
func (b *branching) linearize(reactions []dsl.Reaction, free dsl.Point, varying bool) error {
	m, typeOf := b.model, map[int]int{}
	for j, i := range b.infected {
		typeOf[i] = j
	}
	// What vanishes is told at other parameters and times too, so that it does so by its form.
	generic := dsl.Point{Parameters: symbolic.Typical(m), State: slices.Clone(free.State), Time: 0.377}
	for i := range generic.State {
		if _, isInfected := typeOf[i]; varying && !isInfected {
			generic.State[i] += 0.61
		}
	}
	here, elsewhere := free.Evaluator(), generic.Evaluator()
	rates := lists.Map(reactions, func(r dsl.Reaction) *dsl.Expr { return r.Rate })
	for k, slopes := range symbolic.Gradients(rates, dsl.OpCompartment) {
		r := reactions[k]
		var changes []dsl.Change
		for _, c := range r.Changes {
			if j, isInfected := typeOf[c.Compartment]; isInfected {
				changes = plus(changes, j, c.By)
			}
		}
		if len(changes) > 0 && here(r.Rate) != 0 {
			return prose.New("chance.extinction.imported", prose.Text(m.Place(r.Span)), prose.Math(r.Rate))
		}
		for _, slope := range slopes {
			j, isInfected := typeOf[slope.Index]
			rate := here(slope.Value)
			if !isInfected || len(changes) == 0 || rate == 0 && elsewhere(slope.Value) == 0 && !slope.Value.Contains(dsl.OpTime) {
				continue
			}
			offspring := plus(slices.Clone(changes), j, 1)
			takesOther := slices.ContainsFunc(offspring, func(c dsl.Change) bool { return c.By < 0 })
			if takesOther && rate == 0 && elsewhere(slope.Value) == 0 {
				continue
			}
			if takesOther || !(rate >= 0) || math.IsInf(rate, 1) {
				return prose.New("chance.extinction.notBranching", prose.Text(m.Place(r.Span)), prose.Math(r.Rate))
			}
			b.births = append(b.births, birth{j, slope.Value, offspring})
		}
	}
	return nil
}

// fixedPoint finds the least fixed point of the generating functions by Newton's method,
// which rises to it from 0 (Etessami and Yannakakis 2009).
func (b *branching) fixedPoint(free dsl.Point, side int) ([]float64, error) {
	const mostSteps, mostWork = 200, 2e9
	n, eval := len(b.infected), free.Evaluator()
	q, rates, totals := make([]float64, n), make([]float64, len(b.births)), make([]float64, n)
	for k, each := range b.births {
		rates[k] = eval(each.rate)
		totals[each.parent] += rates[k]
	}
	if side <= 0 && slices.Min(totals) > 0 {
		return slices.Repeat([]float64{1}, n), nil
	}
	for range mostSteps {
		gap, matrix := make([]float64, n), sparse.Identity(n)
		for k, each := range b.births {
			if rates[k] == 0 {
				continue
			}
			j, weight := each.parent, rates[k]/totals[each.parent]
			gap[j] += weight * (product(q, each.offspring, -1) - q[j])
			for i, child := range each.offspring {
				matrix[j] = append(matrix[j], sparse.Entry{Column: child.Compartment, Value: -weight * product(q, each.offspring, i)})
			}
		}
		for j := range matrix {
			matrix[j] = sparse.Tidy(matrix[j])
		}
		factors, err := sparse.Factor(matrix, mostWork)
		if err != nil && slices.Max(gap) < 1e-14 {
			return q, nil // a critical class makes the matrix singular at the very end
		} else if err != nil {
			break
		}
		moved := 0.0
		for j, step := range factors.Solve(gap) {
			next := min(max(q[j]+step, q[j]), 1)
			moved, q[j] = max(moved, next-q[j]), next
		}
		if moved <= 1e-15 {
			return q, nil
		}
	}
	return nil, prose.New("chance.extinction.unsolved")
}

// product is that of q over the offspring, or its derivative by the one at a place.
func product(q []float64, offspring []dsl.Change, by int) float64 {
	value := 1.0
	for i, child := range offspring {
		power := float64(child.By)
		if i == by {
			value, power = value*power, power-1
		}
		value *= math.Pow(q[child.Compartment], power)
	}
	return value
}
