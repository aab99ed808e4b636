package kernel

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Scope puts formulas into a graph, and says what their leaves stand for.
// A leaf that it does not know is NaN.
type Scope struct {
	Graph      *Graph
	Parameters []Value
	State      []Value
	Time       Value
	Symbols    map[string]Value // for OpSymbol and OpResult, by name
	Strict     bool             // 0/0 is NaN, as it must be in a formula that was solved for
	Inline     bool             // elementary functions become arithmetic, which lanes do faster; see inline
	open       bool             // it makes inputs for the leaves that it meets
	done       map[*dsl.Expr]Value
}

// Values are the nodes of the formulas.
func (s *Scope) Values(formulas []*dsl.Expr) []Value {
	return lists.Map(formulas, s.Value)
}

// Value is the node of a formula.
func (s *Scope) Value(e *dsl.Expr) Value {
	if len(e.Args) == 0 {
		return s.leaf(e)
	}
	v, ok := s.done[e]
	if !ok {
		v = s.branch(e)
		if s.done == nil {
			s.done = map[*dsl.Expr]Value{}
		}
		s.done[e] = v
	}
	return v
}

func (s *Scope) leaf(e *dsl.Expr) Value {
	for s.open && e.Op == dsl.OpParameter && e.Index >= len(s.Parameters) {
		s.Parameters = append(s.Parameters, s.Graph.Parameter())
	}
	for s.open && e.Op == dsl.OpCompartment && e.Index >= len(s.State) {
		s.State = append(s.State, s.Graph.Variable())
	}
	switch {
	case e.Op == dsl.OpParameter && e.Index < len(s.Parameters):
		return s.Parameters[e.Index]
	case e.Op == dsl.OpCompartment && e.Index < len(s.State):
		return s.State[e.Index]
	case e.Op == dsl.OpTime:
		return s.Time
	case e.Op == dsl.OpSymbol, e.Op == dsl.OpResult:
		if v, ok := s.Symbols[e.String()]; ok {
			return v
		}
	}
	return s.Graph.Const(e.Eval(dsl.Point{}))
}

func (s *Scope) branch(e *dsl.Expr) Value {
	g, a := s.Graph, s.Value(e.Args[0])
	switch e.Op {
	case dsl.OpNamed, dsl.OpNew:
		return a
	case dsl.OpNeg:
		return g.Neg(a)
	case dsl.OpNot:
		return g.Not(a)
	case dsl.OpIf:
		return g.Select(a, s.Value(e.Args[1]), s.Value(e.Args[2]))
	case dsl.OpCall:
		return s.call(e, a)
	case dsl.OpRate, dsl.OpTuple, dsl.OpSum:
		return g.Const(math.NaN())
	}
	return s.binary(e.Op, a, s.Value(e.Args[1]))
}

func (s *Scope) call(e *dsl.Expr, a Value) Value {
	extreme := s.Graph.Min
	if e.Name == "max" {
		extreme = s.Graph.Max
	} else if e.Name != "min" {
		return s.function(e.Name, a)
	}
	for _, arg := range e.Args[1:] {
		a = extreme(a, s.Value(arg))
	}
	return a
}

func (s *Scope) binary(o dsl.Op, a, b Value) Value {
	g := s.Graph
	switch o {
	case dsl.OpAdd:
		return g.Add(a, b)
	case dsl.OpSub:
		return g.Sub(a, b)
	case dsl.OpMul:
		return g.Mul(a, b)
	case dsl.OpDiv:
		if s.Strict {
			return g.Quo(a, b)
		}
		return g.Div(a, b)
	case dsl.OpPow:
		return s.power(a, b)
	case dsl.OpLess:
		return g.Less(a, b)
	case dsl.OpLessEqual:
		return g.LessEqual(a, b)
	case dsl.OpGreater:
		return g.Less(b, a)
	case dsl.OpGreaterEqual:
		return g.LessEqual(b, a)
	case dsl.OpEqual:
		return g.Equal(a, b)
	case dsl.OpNotEqual:
		return g.Not(g.Equal(a, b))
	case dsl.OpAnd:
		return g.Select(a, g.Not(g.Not(b)), Zero)
	case dsl.OpOr:
		return g.Select(a, One, g.Not(g.Not(b)))
	}
	return g.Const(math.NaN())
}

// openScope has a new graph.
func openScope() *Scope {
	g := NewGraph()
	return &Scope{Graph: g, Time: g.Variable(), open: true}
}

// Identify gives equal formulas equal values.
func Identify(formulas []*dsl.Expr) []Value { return openScope().Values(formulas) }
