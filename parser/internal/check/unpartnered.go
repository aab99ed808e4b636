package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// This file knows the gains that have no partner by right.

// isCounted holds for a gain that repeats another term, or a share of one, as a tally of cases does.
func (c *checker) isCounted(gain loose, gains, moved []loose) bool {
	return slices.ContainsFunc(moved, gain.equals) || !c.feeds(gain.compartment) && slices.ContainsFunc(slices.Concat(gains, moved), func(t loose) bool {
		return t.rate != gain.rate && c.feeds(t.compartment) && slices.Equal(t.compartments, gain.compartments) && (len(t.compartments) > 1 || gain.equals(t))
	})
}

// noteActors marks the compartments that drive a flow without being its source. A total below the line is none.
func noteActors(e *dsl.Expr, source int, actors map[int]bool, budget *int) {
	if e.Op == dsl.OpCompartment && e.Index != source {
		actors[e.Index] = true
	}
	for i, arg := range e.Args {
		if *budget--; *budget > 0 && (e.Op != dsl.OpDiv || i == 0) {
			noteActors(arg, source, actors, budget)
		}
	}
}

func drawsOnRemainder(rate *dsl.Expr) bool {
	return dsl.Occurs(func(e *dsl.Expr) bool { return e.Op == dsl.OpMul && hasRemainder(e, 0) }, rate)
}

// hasRemainder holds for a term with a factor such as 1 - x or N - I - V: it comes from a class that has no equation.
func hasRemainder(e *dsl.Expr, depth int) bool {
	switch {
	case depth > 20:
	case e.Op == dsl.OpSub:
		return e.Args[1].Contains(dsl.OpCompartment)
	case e.Op == dsl.OpMul:
		return hasRemainder(e.Args[0], depth+1) || hasRemainder(e.Args[1], depth+1)
	case e.Op == dsl.OpDiv, e.Op == dsl.OpNamed:
		return hasRemainder(e.Args[0], depth+1)
	}
	return false
}

// totalsAmong finds the compartments that stand first in a factor such as N - I - V. Their equations repeat the others' terms.
func totalsAmong(m *dsl.Model) map[int]bool {
	totals := map[int]bool{}
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op != dsl.OpMul && e.Op != dsl.OpNamed {
			return
		}
		for _, factor := range e.Args {
			first := factor
			for first.Op == dsl.OpSub {
				first = first.Args[0]
			}
			if first != factor && first.Op == dsl.OpCompartment && hasRemainder(factor, 0) {
				totals[first.Index] = true
			}
		}
	}, m.Rates()...)
	return totals
}
