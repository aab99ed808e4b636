package ode

import (
	"maps"
	"math/big"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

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
		clone := new(*e.WithArgs(soften))
		result := blended(clone, partial)
		width, chatters := widths[e]
		if isKink(e) || width == 0 {
			loose[result] = chatters || loose[e]
		} else {
			result = ramp(clone, dsl.Number(new(big.Rat).SetFloat64(width)))
			partial[result] = !e.Calls(dsl.Stepwise)
		}
		done[e] = result
		return result
	}
	p := s.Problem
	p.Rates = lists.Map(s.Rates, soften)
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
	if e.Calls(dsl.Stepwise) {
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
