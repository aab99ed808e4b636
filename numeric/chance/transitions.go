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
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// Transitions are the events of a model's Markov chain; New marks the infections, also where the file marks none.
// Where equations can be read in several ways, the error is a prose.Note with the lines to write.
func Transitions(ctx context.Context, m *dsl.Model) ([]dsl.Reaction, error) {
	return transitions(m, symbolic.Derive(ctx, m))
}

func transitions(m *dsl.Model, system *symbolic.System) ([]dsl.Reaction, error) {
	reactions, declared, err := join(m, system.Network())
	if err == nil {
		err = requireOneReading(m, reactions[declared:])
	}
	if err != nil {
		return nil, err
	}
	markInfections(reactions, membership(m, system.Infected()))
	return reactions, nil
}

func membership(m *dsl.Model, members []int) []bool {
	is := make([]bool, len(m.Compartments))
	for _, i := range members {
		is[i] = true
	}
	return is
}

// join makes one event of each of the model's reaction lines. Those come first.
func join(m *dsl.Model, network *dsl.Network) (reactions []dsl.Reaction, declared int, err error) {
	if m.Joint == nil {
		return slices.Clone(network.Reactions), 0, nil
	}
	place, taken := map[string]int{}, map[*dsl.Expr]bool{}
	for _, rate := range m.Joint {
		if _, twice := place[rate.Name]; !twice {
			place[rate.Name], reactions = len(reactions), append(reactions, dsl.Reaction{Rate: rate})
		}
	}
	values := m.Values()
	for _, flow := range network.Flows {
		named, times := multipleOf(flow.Rate, place, values)
		if named == nil {
			continue
		}
		by := math.Round(times)
		if !(math.Abs(times-by) < 1e-9 && math.Abs(by) < 1e9) {
			return nil, 0, prose.New("chance.notMultiple", prose.Text(at(m, flow.Span)), prose.Math(flow.Rate), prose.Math(named))
		}
		r := &reactions[place[named.Name]]
		r.Changes = plus(plus(r.Changes, flow.From, -int(by)), flow.To, int(by))
		r.New, r.Span, taken[flow.Rate] = r.New || flow.New, cmp.Or(r.Span, flow.Span), true
	}
	reactions = slices.DeleteFunc(reactions, func(r dsl.Reaction) bool { return len(r.Changes) == 0 })
	declared = len(reactions)
	// The network may have joined a count to a flow that is now part of a reaction, so the rest is read anew.
	rest := m.With()
	rest.Flows = slices.DeleteFunc(slices.Clone(network.Flows), func(f dsl.Flow) bool { return taken[f.Rate] })
	for i := range rest.Compartments {
		rest.Compartments[i].HasEquation = false
	}
	return append(reactions, rest.Network().Reactions...), declared, nil
}

// multipleOf finds a listed let among the factors of a rate, and the value of the other factors.
func multipleOf(rate *dsl.Expr, listed map[string]int, values []float64) (named *dsl.Expr, times float64) {
	switch _, isListed := listed[rate.Name]; {
	case rate.Op == dsl.OpNamed && isListed:
		return rate, 1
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
