package kernel

import (
	"math"

	"github.com/epi-lang/epi/dsl"
)

// Interval is a range of numbers. Its ends are not rounded outwards: it
// encloses what Eval computes, which is what a search for a switch needs.
type Interval struct{ Low, High float64 }

// Hull is the least interval that holds a and b.
func Hull(a, b float64) Interval { return Interval{min(a, b), max(a, b)} }

// Bounds is an interval in a graph. Both ends are one node if it is a point.
type Bounds struct{ Low, High Value }

// Enclosure is a program on boxes of times and states. Its state is the low and
// the high end of the time, and then of each compartment: see Box.
// The function makes its outputs from the bounds of the formulas.
func Enclosure(formulas []*dsl.Expr, outputs func(*Graph, []Bounds) []Value) *Program {
	points := openScope()
	points.Values(formulas)
	g, box := points.Graph, map[Value]Bounds{}
	ends := Scope{Graph: g, Parameters: points.Parameters, Time: g.Variable(), State: g.Variables(2 + 2*len(points.State))}
	for i, point := range append([]Value{points.Time}, points.State...) {
		box[point] = Bounds{ends.State[2*i], ends.State[2*i+1]}
	}
	return ends.program(outputs(g, points.Enclose(formulas, box)))
}

// Box is the state of an Enclosure, appended to a slice.
func Box(to []float64, t Interval, state []Interval) []float64 {
	to = append(to, t.Low, t.High)
	for _, x := range state {
		to = append(to, x.Low, x.High)
	}
	return to
}

func (p *Program) compileEnclosure() *Program {
	return Enclosure(p.formulas, func(_ *Graph, all []Bounds) (ends []Value) {
		for _, b := range all {
			ends = append(ends, b.Low, b.High)
		}
		return ends
	})
}

// Enclose puts in out the range of each formula over a box of times and states.
// Ranges may be too wide, and an end is NaN where nothing is known.
func (m *Machine) Enclose(t Interval, state, out []Interval) {
	p := m.program
	if m.enclosure == nil {
		m.enclosure, m.ends = p.enclosure().Machine(m.parameters()), make([]float64, 2*len(p.outputs))
	}
	m.box = Box(m.box[:0], t, state[:min(len(state), p.compartments)])
	m.enclosure.Eval(0, m.box, m.ends)
	for i := range p.outputs {
		out[i] = Interval{m.ends[2*i], m.ends[2*i+1]}
	}
}

// Enclose bounds formulas while the scope's time and state range over a box.
// It adds to the box the bounds of all that it meets.
func (s *Scope) Enclose(formulas []*dsl.Expr, box map[Value]Bounds) []Bounds {
	plain := Scope{Graph: s.Graph, Parameters: s.Parameters, State: s.State, Time: s.Time}
	e, all := encloser{s, s.Graph, box}, make([]Bounds, len(formulas))
	for i, v := range plain.Values(formulas) {
		all[i] = e.bounds(v)
	}
	return all
}

type encloser struct {
	scope *Scope
	*Graph
	box map[Value]Bounds
}

func (e encloser) bounds(v Value) Bounds {
	b, known := e.box[v]
	if n := e.nodes[v]; !known {
		if b = (Bounds{v, v}); n.pace == varying && n.op != opInput {
			b = e.operation(n)
		}
		e.box[v] = b
	}
	return b
}

func (e encloser) operation(n node) Bounds {
	a, b := e.bounds(n.args[0]), e.bounds(n.args[1])
	switch n.op {
	case opNeg:
		return Bounds{e.Neg(a.High), e.Neg(a.Low)}
	case opAbs:
		return e.Size(a)
	case opSub:
		return Bounds{e.Sub(a.Low, b.High), e.Sub(a.High, b.Low)}
	case opMul:
		if n.args[0] == n.args[1] {
			a = e.Size(a)
			return Bounds{e.Mul(a.Low, a.Low), e.Mul(a.High, a.High)}
		}
		return e.corners(e.Mul, a, b)
	case opDiv, opQuo:
		return e.unless(e.Mul(e.holdsZero(b), e.Size(a).High), e.corners(e.Div, a, b))
	case opPow:
		return e.power(a, b)
	case opLess, opLessEqual:
		return Bounds{e.apply(n.op, a.High, b.Low), e.Not(e.apply(opLess+opLessEqual-n.op, b.High, a.Low))}
	case opEqual:
		return Bounds{e.Mul(e.Equal(a.Low, b.High), e.Equal(a.High, b.Low)), e.Not(e.Add(e.Less(a.High, b.Low), e.Less(b.High, a.Low)))}
	case opSelect:
		c, some, open := e.bounds(n.args[2]), e.Size(a).High, e.holdsZero(a)
		if a.Low == a.High {
			return Bounds{e.Select(a.Low, b.Low, c.Low), e.Select(a.Low, b.High, c.High)}
		}
		return Bounds{e.Select(some, e.Select(open, e.Min(b.Low, c.Low), b.Low), c.Low), e.Select(some, e.Select(open, e.Max(b.High, c.High), b.High), c.High)}
	case opCall:
		return e.call(e.functions[n.data], a)
	}
	// What is left rises with each argument.
	low, high := n, n
	low.args, high.args = [3]Value{a.Low, b.Low}, [3]Value{a.High, b.High}
	return Bounds{e.build(low), e.build(high)}
}

// Size bounds the absolute value.
func (g *Graph) Size(a Bounds) Bounds {
	return Bounds{g.Max(g.Max(a.Low, g.Neg(a.High)), Zero), g.Max(g.Neg(a.Low), a.High)}
}

func (e encloser) holdsZero(a Bounds) Value { return e.Not(e.Size(a).Low) }

// unless is a, but anything where the condition holds.
func (e encloser) unless(condition Value, a Bounds) Bounds {
	return Bounds{e.Select(condition, e.Const(math.Inf(-1)), a.Low), e.Select(condition, e.Const(math.Inf(1)), a.High)}
}

// corners bounds a function that is monotonic in each argument.
func (e encloser) corners(f func(a, b Value) Value, a, b Bounds) Bounds {
	p, q, r, s := f(a.Low, b.Low), f(a.Low, b.High), f(a.High, b.Low), f(a.High, b.High)
	if a.Low == a.High || b.Low == b.High {
		return Bounds{e.Min(p, s), e.Max(p, s)}
	}
	return Bounds{e.Min(e.Min(p, q), e.Min(r, s)), e.Max(e.Max(p, q), e.Max(r, s))}
}

// power knows the even powers of negative numbers, and no others.
func (e encloser) power(a, b Bounds) Bounds {
	even := e.Mul(e.Equal(b.Low, b.High), e.Equal(b.Low, e.Scale(2, e.Call("floor", e.Scale(0.5, b.Low)))))
	return e.unless(e.Mul(e.Less(a.Low, Zero), e.Not(even)), e.corners(e.scope.power, e.Size(a), b))
}

func (e encloser) call(name string, a Bounds) Bounds {
	if name == "cosh" {
		a = e.Size(a)
	}
	p, q := e.scope.function(name, a.Low), e.scope.function(name, a.High)
	ends := Bounds{e.Min(p, q), e.Max(p, q)}
	passes := func(phase, period float64) Value {
		turns := func(x Value) Value { return e.Quo(e.Sub(x, e.Const(phase)), e.Const(period)) }
		return e.LessEqual(turns(a.Low), e.Call("floor", turns(a.High)))
	}
	switch name {
	case "sin", "cos":
		crest := 0.0
		if name == "sin" {
			crest = math.Pi / 2
		}
		return Bounds{e.Select(passes(crest+math.Pi, 2*math.Pi), e.Const(-1), ends.Low), e.Select(passes(crest, 2*math.Pi), One, ends.High)}
	case "tan":
		return e.unless(passes(math.Pi/2, math.Pi), ends)
	case "factorial": // it falls until 0.46
		return e.unless(e.Mul(e.Less(a.Low, e.Const(0.5)), e.Less(a.Low, a.High)), ends)
	}
	return ends
}
