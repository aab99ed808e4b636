// Package chance reads a model as a Markov chain or a stochastic differential
// equation. It follows random runs and sums them up, and finds the probability
// that an infection dies out.
package chance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// Transitions are the events of a model's Markov chain; New marks the infections, also where the file marks none.
// Where equations can be read in several ways, the error is a prose.Note with the lines to write.
func Transitions(ctx context.Context, m *dsl.Model) ([]dsl.Reaction, error) {
	return transitions(m, symbolic.Derive(ctx, m))
}

func transitions(m *dsl.Model, system *symbolic.System) ([]dsl.Reaction, error) {
	reactions, declared, err := join(m, system)
	if err == nil {
		err = requireOneReading(m, reactions[declared:])
	}
	if err != nil {
		return nil, err
	}
	markInfections(reactions, lists.Mask(len(m.Compartments), system.Infected()))
	return reactions, nil
}

// joiner takes the terms of reaction lines out of a model.
type joiner struct {
	model     *dsl.Model
	place     map[string]int
	reactions []dsl.Reaction
	err       error
}

// join makes one event of each of the model's reaction lines. Those come first.
func join(m *dsl.Model, system *symbolic.System) (reactions []dsl.Reaction, declared int, err error) {
	if m.Joint == nil {
		return slices.Clone(system.Network().Reactions), 0, nil
	}
	j, rest := &joiner{model: m, place: map[string]int{}}, m.With()
	for _, rate := range m.Joint {
		if _, twice := j.place[rate.Name]; !twice {
			j.place[rate.Name], j.reactions = len(j.reactions), append(j.reactions, dsl.Reaction{Rate: rate})
		}
	}
	rest.Flows = slices.DeleteFunc(rest.Flows, j.take)
	for i, c := range m.Compartments {
		if c.HasEquation {
			rest.Compartments[i].Rate = j.without(c.Rate, dsl.Flow{From: dsl.Outside, To: i, Span: c.Rate.Span})
		}
	}
	reactions = slices.DeleteFunc(j.reactions, func(r dsl.Reaction) bool { return len(r.Changes) == 0 })
	return append(reactions, rest.Network().Reactions...), len(reactions), j.err
}

// without is what is left of a part of an equation, which flows like another.
func (j *joiner) without(e *dsl.Expr, like dsl.Flow) *dsl.Expr {
	back := like
	back.From, back.To = like.To, like.From
	switch like.Rate, like.New = e, e.Contains(dsl.OpNew); {
	case e.Op == dsl.OpAdd:
		return dsl.Add(j.without(e.Args[0], like), j.without(e.Args[1], like))
	case e.Op == dsl.OpSub:
		return dsl.Sub(j.without(e.Args[0], like), j.without(e.Args[1], back))
	case e.Op == dsl.OpNeg:
		return dsl.Neg(j.without(e.Args[0], back))
	case j.take(like):
		return dsl.Int(0)
	}
	return e
}

// take adds a flow to its reaction, if it has one.
func (j *joiner) take(flow dsl.Flow) bool {
	named, times := multipleOf(flow.Rate, j.place, j.model.Values())
	if named == nil {
		return false
	}
	by := math.Round(times)
	if !(math.Abs(times-by) < 1e-9 && math.Abs(by) < 1e9) {
		j.err = prose.New("chance.notMultiple", prose.Text(j.model.Place(flow.Span)), prose.Math(flow.Rate), prose.Math(named))
		return true
	}
	r := &j.reactions[j.place[named.Name]]
	r.Changes = plus(plus(r.Changes, flow.From, -int(by)), flow.To, int(by))
	r.New, r.Span = r.New || flow.New, cmp.Or(r.Span, flow.Span)
	return true
}

// multipleOf finds a listed let among the factors of a rate, and the value of the other factors.
func multipleOf(rate *dsl.Expr, listed map[string]int, values []float64) (named *dsl.Expr, times float64) {
	switch _, isListed := listed[rate.Name]; {
	case isListed && (rate.Op == dsl.OpNamed || rate.Op == dsl.OpParameter):
		return rate, 1
	case rate.Op == dsl.OpNeg:
		named, times = multipleOf(rate.Args[0], listed, values)
		return named, -times
	case rate.Op == dsl.OpNew:
		return multipleOf(rate.Args[0], listed, values)
	case rate.Op == dsl.OpMul || rate.Op == dsl.OpDiv:
		for side, arg := range rate.Args {
			if named, times = multipleOf(arg, listed, values); named == nil {
				continue
			}
			other := rate.Args[1-side].Eval(dsl.Point{Parameters: values, Time: math.NaN()})
			if rate.Op == dsl.OpMul {
				return named, times * other
			} else if side == 0 {
				return named, times / other
			}
		}
	}
	return nil, 0
}

func plus(changes []dsl.Change, compartment, by int) []dsl.Change {
	if compartment == dsl.Outside {
		return changes
	}
	i := slices.IndexFunc(changes, func(c dsl.Change) bool { return c.Compartment == compartment })
	if i < 0 {
		i, changes = len(changes), append(changes, dsl.Change{Compartment: compartment})
	}
	changes[i].By += by
	return slices.DeleteFunc(changes, func(c dsl.Change) bool { return c.By == 0 })
}

// markInfections takes, in a file without marks, the events that turn the uninfected into infected,
// or if there are none, all that add to the infected.
func markInfections(reactions []dsl.Reaction, isInfected []bool) {
	for _, needsHost := range []bool{true, false} {
		if slices.ContainsFunc(reactions, func(r dsl.Reaction) bool { return r.New }) {
			return
		}
		for k, r := range reactions {
			gain, hasHost := 0, false
			for _, c := range r.Changes {
				if isInfected[c.Compartment] {
					gain += c.By
				} else {
					hasHost = hasHost || c.By < 0
				}
			}
			gains := slices.ContainsFunc(r.Changes, func(c dsl.Change) bool { return isInfected[c.Compartment] && c.By > 0 })
			reactions[k].New = needsHost && hasHost && gains || !needsHost && gain > 0
		}
	}
}
