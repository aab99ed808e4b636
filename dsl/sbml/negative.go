package sbml

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// findNegative finds the quantities to which an event may give a value below zero.
func (w *writer) findNegative() {
	w.negative = map[*quantity]bool{}
	for more := true; more; { // one may be copied to another
		more = false
		known := map[*dsl.Expr]bool{}
		for _, e := range w.events {
			for _, a := range e.assignments {
				if !w.negative[a.target] && w.mayBeNegative(w.tidy(a.value), known) {
					w.negative[a.target], more = true, true
				}
			}
		}
	}
}

// mayBeNegative is false where a formula's shape, or its one value, shows that it is not.
func (w *writer) mayBeNegative(e *dsl.Expr, known map[*dsl.Expr]bool) (may bool) {
	if may, seen := known[e]; seen {
		return may
	}
	defer func() { known[e] = may }()
	some := func(args []*dsl.Expr) bool {
		return slices.ContainsFunc(args, func(arg *dsl.Expr) bool { return w.mayBeNegative(arg, known) })
	}
	switch {
	case w.tempoOf(e) <= betweenRuns:
		return w.startValue(e) < 0
	case e.Op == dsl.OpSymbol:
		q := w.quantities[e.Index]
		return w.negative[q] || w.startValue(e) < 0 || q.rate != nil || q.rule != nil && w.mayBeNegative(w.tidy(q.rule), known)
	case e.Op == dsl.OpIf:
		return some(e.Args[1:])
	case e.Op == dsl.OpPow:
		return some(e.Args[:1])
	case e.Calls(dsl.NeverNegative):
		return false
	case e.Op == dsl.OpCall && e.Name != "min" && e.Name != "max" && !e.Calls(dsl.Stepwise), e.Op == dsl.OpSub, e.Op == dsl.OpNeg:
		return true
	}
	return some(e.Args)
}

// isSetNegative reports whether an event gives q a fixed value below zero.
func (w *writer) isSetNegative(q *quantity) bool {
	return w.negative[q] && slices.ContainsFunc(w.events, func(e *event) bool {
		return slices.ContainsFunc(e.assignments, func(a assignment) bool {
			return a.target == q && w.tempoOf(a.value) <= betweenRuns && w.startValue(a.value) < 0
		})
	})
}
