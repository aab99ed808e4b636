package kernel

import (
	"math"

	"github.com/epi-lang/epi/dsl"
)

// Series gives the Taylor coefficients of formulas from those of the time and the
// state, by the recurrences of automatic differentiation.
type Series struct {
	scope *Scope
	*Graph
	known map[Value][]Value
	// Broken is set once a formula with a kink or a jump is met.
	Broken bool
}

// Series expands about the scope's time and state.
func (s *Scope) Series() *Series {
	return &Series{scope: s, Graph: s.Graph, known: map[Value][]Value{}}
}

// Of are the formulas as the series reads them.
func (s *Series) Of(formulas []*dsl.Expr) []Value {
	plain := Scope{Graph: s.Graph, Parameters: s.scope.Parameters, State: s.scope.State, Time: s.scope.Time}
	return plain.Collected(formulas)
}

// Extend gives the time or a state its next coefficient. Those that it is not given are 0.
func (s *Series) Extend(input, coefficient Value) {
	s.Coefficient(input, 0)
	s.known[input] = append(s.known[input], coefficient)
}

// Coefficient is that of the power k.
func (s *Series) Coefficient(v Value, k int) Value {
	if k > 0 && (s.nodes[v].pace != varying || s.nodes[v].op == opInput && k >= len(s.known[v])) {
		return Zero
	}
	if s.nodes[v].pace != varying {
		return v
	}
	for len(s.known[v]) <= k {
		next := s.next(v, len(s.known[v]))
		s.known[v] = append(s.known[v], next)
	}
	return s.known[v][k]
}

func (s *Series) next(v Value, k int) Value {
	n := s.nodes[v]
	a, b := n.args[0], n.args[1]
	switch {
	case n.op == opInput:
		return v
	case n.op == opNeg:
		return s.Neg(s.Coefficient(a, k))
	case n.op == opAdd:
		return s.Add(s.Coefficient(a, k), s.Coefficient(b, k))
	case n.op == opSub:
		return s.Sub(s.Coefficient(a, k), s.Coefficient(b, k))
	case n.op == opMul:
		return s.product(a, b, k)
	case n.op == opSelect && s.nodes[a].pace != varying:
		return s.Select(a, s.Coefficient(b, k), s.Coefficient(n.args[2], k))
	case k == 0:
		return s.first(n)
	case n.op == opDiv || n.op == opQuo:
		rest := s.Coefficient(a, k)
		for j := k; j > 0; j-- {
			rest = s.Sub(rest, s.Mul(s.Coefficient(b, j), s.Coefficient(v, k-j)))
		}
		return s.Mul(rest, s.finite(s.Quo(One, s.Coefficient(b, 0))))
	case n.op == opPow:
		return s.Add(s.chain(a, s.Mul(b, s.Div(v, a)), k), s.chain(b, s.Mul(v, s.Call("log", a)), k))
	case n.op == opSqrt:
		return s.chain(a, s.slope("sqrt", a), k)
	case n.op == opCall && s.functions[n.data] != "factorial": // whose slope is only a difference
		return s.chain(a, s.slope(s.functions[n.data], a), k)
	}
	s.Broken = true
	return Zero
}

func (s *Series) first(n node) Value {
	for i, arg := range n.operands() {
		n.args[i] = s.Coefficient(arg, 0)
	}
	switch n.op {
	case opCall:
		return s.scope.function(s.functions[n.data], n.args[0])
	case opPow:
		return s.scope.power(n.args[0], n.args[1])
	}
	return s.build(n)
}

// product adds the newest coefficients last, so that the rest need not wait for them.
func (s *Series) product(a, b Value, k int) Value {
	sum := Zero
	for j := 1; j <= k+1; j++ {
		i := j % (k + 1)
		sum = s.Add(sum, s.Mul(s.Coefficient(a, i), s.Coefficient(b, k-i)))
	}
	return sum
}

func (s *Series) slope(name string, a Value) Value {
	scope := Scope{Graph: s.Graph, Time: a}
	return scope.Value(dsl.Slope(dsl.Call(name, &dsl.Expr{Op: dsl.OpTime})))
}

// chain is coefficient k of what changes as the slope times a does.
func (s *Series) chain(a, slope Value, k int) Value {
	sum := Zero
	for j := 1; j <= k; j++ {
		if change := s.Scale(float64(j), s.Coefficient(a, j)); change != Zero && j < k {
			sum = s.Add(sum, s.Mul(change, s.Coefficient(slope, k-j)))
		} else if change != Zero {
			sum = s.Add(sum, s.Mul(change, s.finite(s.Coefficient(slope, 0))))
		}
	}
	return s.Scale(1/float64(k), sum)
}

// finite is 0 in the place of a slope that has no value, as that of sqrt(I) has none
// at zero. The series is then right only if I stays there, which the caller must check.
func (s *Series) finite(v Value) Value {
	return s.Select(s.Less(s.Abs(v), s.Const(math.Inf(1))), v, Zero)
}
