package ode

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

const (
	readsTime = 1 << iota
	readsState
	readsMode
)

// locked is a smooth formula, and what it varies with.
type locked struct {
	*dsl.Expr
	reads uint8
}

type locker struct {
	system  *System
	done    map[*dsl.Expr]locked
	inEvent bool
}

func isKink(e *dsl.Expr) bool {
	return e.Op == dsl.OpCall && (e.Name == "abs" || e.Name == "min" || e.Name == "max")
}

func (l *locker) lock(e *dsl.Expr) locked {
	switch {
	case e.Op == dsl.OpTime:
		return locked{e, readsTime}
	case e.Op == dsl.OpCompartment:
		return locked{e, readsState}
	case len(e.Args) == 0:
		return locked{e, 0}
	}
	result, ok := l.done[e]
	if !ok {
		result = l.rebuild(e)
		l.done[e] = result
	}
	return result
}

func (l *locker) rebuild(e *dsl.Expr) locked {
	result := locked{Expr: e}
	for i, arg := range e.Args {
		inner := l.lock(arg)
		if e.Op == dsl.OpAnd || e.Op == dsl.OpOr || e.Op == dsl.OpNot || e.Op == dsl.OpIf && i == 0 {
			inner = l.condition(inner, arg)
		}
		result.reads |= inner.reads
		if inner.Expr != arg {
			if result.Expr == e {
				clone := *e
				clone.Args = slices.Clone(e.Args)
				result.Expr = &clone
			}
			result.Args[i] = inner.Expr
		}
	}
	switch {
	case result.reads == 0, l.system.loose[e]:
		return result
	case e.Op.IsComparison():
		return locked{l.comparison(result, e), 0}
	case e.Calls(dsl.Stepwise):
		return locked{l.mode(result.Expr, e), 0}
	case isKink(e):
		return locked{l.kink(result, e), result.reads}
	}
	return result
}

// condition locks a number that is used as true or false.
func (l *locker) condition(x locked, source *dsl.Expr) locked {
	if x.reads == 0 || l.system.loose[source] {
		return x
	}
	return locked{l.comparison(locked{dsl.Node(dsl.OpNotEqual, x.Expr, dsl.Int(0)), x.reads}, source), 0}
}

// comparison watches an equality from both sides, so that it is not stepped over.
func (l *locker) comparison(x locked, source *dsl.Expr) *dsl.Expr {
	if x.Op != dsl.OpEqual && x.Op != dsl.OpNotEqual {
		return l.mode(x.Expr, source)
	}
	equal := dsl.Node(dsl.OpAnd,
		l.mode(dsl.Node(dsl.OpLessEqual, x.Args...), source),
		l.mode(dsl.Node(dsl.OpGreaterEqual, x.Args...), source))
	if x.Op == dsl.OpNotEqual {
		return dsl.Node(dsl.OpNot, equal)
	}
	return equal
}

func (l *locker) kink(x locked, source *dsl.Expr) *dsl.Expr {
	best, rivals, beats := x.Args[0], x.Args[1:], dsl.OpGreater
	switch x.Name {
	case "abs":
		rivals = []*dsl.Expr{dsl.Neg(best)}
	case "min":
		beats = dsl.OpLess
	}
	for _, rival := range rivals {
		best = dsl.Node(dsl.OpIf, l.mode(dsl.Node(beats, rival, best), source), rival, best)
	}
	return best
}

func (l *locker) mode(formula, source *dsl.Expr) *dsl.Expr {
	s := l.system
	mode := &dsl.Expr{Op: dsl.OpParameter, Name: "mode", Index: s.parameters + len(s.guards)}
	s.guards = append(s.guards, guard{formula: formula, source: source, inEvent: l.inEvent})
	return mode
}

// Smooth reports whether formulas have no switch on time or on the state.
func Smooth(formulas []*dsl.Expr) bool {
	l := &locker{system: &System{}, done: map[*dsl.Expr]locked{}}
	for _, formula := range formulas {
		l.lock(formula)
	}
	return len(l.system.guards) == 0
}
