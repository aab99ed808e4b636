package ode

import (
	"maps"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

const (
	readsTime = 1 << iota
	readsState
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

func isStair(e *dsl.Expr) bool { return e.Op == dsl.OpCall && (e.Name == "floor" || e.Name == "ceil") }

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
	case isStair(e):
		return locked{l.mode(result.Expr, result.reads, e), 0}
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
		return l.mode(x.Expr, x.reads, source)
	}
	equal := dsl.Node(dsl.OpAnd,
		l.mode(dsl.Node(dsl.OpLessEqual, x.Args...), x.reads, source),
		l.mode(dsl.Node(dsl.OpGreaterEqual, x.Args...), x.reads, source))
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
		best = dsl.Node(dsl.OpIf, l.mode(dsl.Node(beats, rival, best), x.reads, source), rival, best)
	}
	return best
}

func (l *locker) mode(formula *dsl.Expr, reads uint8, source *dsl.Expr) *dsl.Expr {
	s := l.system
	mode := &dsl.Expr{Op: dsl.OpParameter, Name: "mode", Index: s.Parameters()}
	w := &s.timed
	if reads&readsState != 0 {
		w = &s.crossed
	}
	w.guards = append(w.guards, len(s.guards))
	s.guards = append(s.guards, guard{formula, source, l.inEvent})
	return mode
}

// softened is s without switches that flip without end. A kink is unlocked.
// So is a jump if its width is 0; else it becomes a ramp that wide, on which the
// solution slides in Filippov's sense.
func (s *System) softened(widths map[*dsl.Expr]float64) *System {
	loose := map[*dsl.Expr]bool{}
	maps.Copy(loose, s.loose)
	done, partial := map[*dsl.Expr]*dsl.Expr{}, map[*dsl.Expr]bool{}
	var soften func(*dsl.Expr) *dsl.Expr
	soften = func(e *dsl.Expr) *dsl.Expr {
		if len(e.Args) == 0 {
			return e
		}
		if result, ok := done[e]; ok {
			return result
		}
		clone := *e
		clone.Args = make([]*dsl.Expr, len(e.Args))
		for i, arg := range e.Args {
			clone.Args[i] = soften(arg)
		}
		result := blended(&clone, partial)
		width, chatters := widths[e]
		if isKink(e) || width == 0 {
			loose[result] = chatters || loose[e]
		} else {
			result = ramp(&clone, dsl.Number(new(big.Rat).SetFloat64(width)))
			partial[result] = !isStair(e)
		}
		done[e] = result
		return result
	}
	rates := make([]*dsl.Expr, len(s.Rates))
	for i, rate := range s.Rates {
		rates[i] = soften(rate)
	}
	p := s.Problem
	p.Rates = rates
	return compile(p, loose)
}

// blended rewrites logic as arithmetic where a condition can be partly true.
func blended(e *dsl.Expr, partial map[*dsl.Expr]bool) *dsl.Expr {
	a, last, one := e.Args[0], e.Args[len(e.Args)-1], dsl.Int(1)
	switch {
	case e.Op == dsl.OpIf && partial[a]:
		return dsl.Add(dsl.Mul(a, e.Args[1]), dsl.Mul(dsl.Sub(one, a), last))
	case !partial[a] && !partial[last]:
		return e
	case e.Op == dsl.OpAnd:
		e = dsl.Node(dsl.OpMul, a, last)
	case e.Op == dsl.OpOr:
		e = dsl.Sub(dsl.Add(a, last), dsl.Mul(a, last))
	case e.Op == dsl.OpNot:
		e = dsl.Sub(one, a)
	case e.Op != dsl.OpNamed:
		return e
	}
	partial[e] = true
	return e
}

// ramp is a continuous form of a jump. It lies above a threshold, so that a
// compartment that is held at zero stays positive.
func ramp(e, width *dsl.Expr) *dsl.Expr {
	one := dsl.Int(1)
	rise := func(x *dsl.Expr) *dsl.Expr {
		return dsl.Call("min", one, dsl.Call("max", dsl.Int(0), dsl.Div(x, width)))
	}
	if isStair(e) {
		below := dsl.Call("floor", e.Args[0])
		up := dsl.Add(below, rise(dsl.Sub(e.Args[0], below)))
		if e.Name == "floor" {
			return dsl.Sub(up, one)
		}
		return up
	}
	if !e.Op.IsComparison() {
		return rise(dsl.Call("abs", e))
	}
	x, threshold := e.Args[0], e.Args[1]
	holdsAbove := e.Op == dsl.OpGreater || e.Op == dsl.OpGreaterEqual
	if !x.Contains(dsl.OpCompartment) {
		x, threshold, holdsAbove = threshold, x, !holdsAbove
	}
	gap := dsl.Sub(x, threshold)
	if e.Op == dsl.OpEqual || e.Op == dsl.OpNotEqual {
		gap, holdsAbove = dsl.Call("abs", gap), e.Op == dsl.OpNotEqual
	}
	if holdsAbove {
		return rise(gap)
	}
	return dsl.Sub(one, rise(gap))
}

// Smooth reports whether formulas have no switch on time or on the state.
func Smooth(formulas []*dsl.Expr) bool {
	l := &locker{system: &System{}, done: map[*dsl.Expr]locked{}}
	for _, formula := range formulas {
		l.lock(formula)
	}
	return len(l.system.guards) == 0
}
