package identify

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// jet is a number with its derivatives by the unknowns, which are nil where all are zero.
type jet struct {
	value residue
	slope vector
}

// series is a formula along the solution, as a power series in the time since the
// start. Its coefficients, and their derivatives, are worked out as they are asked for.
type series struct {
	op      dsl.Op
	a, b    *series // the arguments; for a compartment, a is its rate; for a call, b is the function's slope
	first   jet     // of a leaf
	call    *dsl.Expr
	still   bool // it does not change with time
	values  []residue
	slopes  []vector
	inverse residue // of a divisor's first coefficient
}

// expansion turns formulas into series, at one point and on one side of each switch.
type expansion struct {
	width      int
	seed       uint64
	parameters []jet
	state      []*series
	time       *series
	holds      func(condition *dsl.Expr) bool
	exactRoots bool // a square root is a true one, and else has a factor of its own

	done      map[*dsl.Expr]*series
	calls     map[callKey]*series
	switches  [][2]*series // the sides of comparisons
	undefined bool         // something was divided by zero, or has no root
	work      int
}

type callKey struct {
	name     string
	argument *series
}

func newExpansion(width int, seed uint64, parameters, state []jet, time residue) *expansion {
	x := &expansion{width: width, seed: seed, parameters: parameters, done: map[*dsl.Expr]*series{}, calls: map[callKey]*series{}}
	x.time = &series{op: dsl.OpTime, values: []residue{time, 1}}
	for _, first := range state {
		x.state = append(x.state, &series{op: dsl.OpCompartment, first: first})
	}
	return x
}

func constant(first jet) *series { return &series{op: dsl.OpNumber, first: first, still: true} }

func combine(op dsl.Op, a, b *series) *series {
	return &series{op: op, a: a, b: b, still: a.still && b.still}
}

// arbitrary stands for a value that is not rational: it is random, but the same for the same name and argument.
func (x *expansion) arbitrary(name string, argument residue) residue {
	h := fnv.New64()
	h.Write([]byte(name))
	return residue(1 + rand.New(rand.NewPCG(x.seed^h.Sum64(), uint64(argument))).Uint64N(prime-1))
}

func (x *expansion) of(e *dsl.Expr) *series {
	if x.done[e] == nil {
		x.done[e] = x.expand(e)
	}
	return x.done[e]
}

func (x *expansion) expand(e *dsl.Expr) *series {
	switch e.Op {
	case dsl.OpNumber:
		return constant(jet{value: residueOf(e.Value)})
	case dsl.OpParameter:
		return constant(x.parameters[e.Index])
	case dsl.OpCompartment:
		return x.state[e.Index]
	case dsl.OpTime:
		return x.time
	case dsl.OpPi:
		return constant(jet{value: x.arbitrary("pi", 0)})
	case dsl.OpNamed, dsl.OpNew:
		return x.of(e.Args[0])
	case dsl.OpNeg:
		return combine(dsl.OpSub, constant(jet{}), x.of(e.Args[0]))
	case dsl.OpAdd, dsl.OpSub, dsl.OpMul, dsl.OpDiv:
		return combine(e.Op, x.of(e.Args[0]), x.of(e.Args[1]))
	case dsl.OpPow:
		return x.power(e.Args[0], e.Args[1])
	case dsl.OpIf:
		return x.choose(e.Args[0], e.Args[1], e.Args[2])
	case dsl.OpCall:
		return x.apply(e)
	case dsl.OpSymbol, dsl.OpResult:
		x.undefined = true
		return constant(jet{})
	}
	return x.choose(e, dsl.Int(1), dsl.Int(0))
}

func (x *expansion) choose(condition, then, otherwise *dsl.Expr) *series {
	x.watch(condition)
	if x.holds(condition) {
		return x.of(then)
	}
	return x.of(otherwise)
}

// watch notes the comparisons in a condition that can change.
func (x *expansion) watch(condition *dsl.Expr) {
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op.IsComparison() && changes(e) {
			x.switches = append(x.switches, [2]*series{x.of(e.Args[0]), x.of(e.Args[1])})
		}
	}, condition)
}

func changes(e *dsl.Expr) bool { return e.Contains(dsl.OpTime) || e.Contains(dsl.OpCompartment) }

func (x *expansion) power(base, exponent *dsl.Expr) *series {
	n := exponent.Exact(nil, nil)
	if n == nil || !n.IsInt() || !n.Num().IsInt64() {
		return x.of(dsl.Call("exp", dsl.Mul(exponent, dsl.Call("log", base))))
	}
	one := constant(jet{value: 1})
	result, square := one, x.of(base)
	for k := n.Num().Int64(); k != 0; k, square = k/2, combine(dsl.OpMul, square, square) {
		if k%2 != 0 {
			result = combine(dsl.OpMul, result, square)
		}
	}
	if n.Sign() < 0 {
		return combine(dsl.OpDiv, one, result)
	}
	return result
}

func (x *expansion) apply(e *dsl.Expr) *series {
	first := e.Args[0]
	switch {
	case len(e.Args) > 1:
		rest := e.Args[1]
		if len(e.Args) > 2 {
			rest = dsl.Call(e.Name, e.Args[1:]...)
		}
		return x.choose(dsl.Node(map[string]dsl.Op{"min": dsl.OpLess, "max": dsl.OpGreater}[e.Name], first, rest), first, rest)
	case e.Name == "abs":
		return x.choose(dsl.Node(dsl.OpLess, first, dsl.Int(0)), dsl.Neg(first), first)
	case e.IsAccrued(): // integrals over short spans tell what their rate does
		return x.of(first)
	}
	key := callKey{e.Name, x.of(first)}
	if x.calls[key] == nil {
		x.calls[key] = &series{op: dsl.OpCall, a: key.argument, call: e, still: key.argument.still}
	}
	return x.calls[key]
}

// slopeOf is the derivative of a call's function, along the solution.
func (x *expansion) slopeOf(s *series) *series {
	if s.b == nil {
		slope := dsl.Slope(s.call)
		if s.call.Name == "sqrt" { // this form holds whatever constant factor the root has
			slope = dsl.Div(s.call, dsl.Mul(dsl.Int(2), s.call.Args[0]))
		}
		s.b = x.of(slope)
	}
	return s.b
}

func (x *expansion) callValue(name string, argument residue) residue {
	switch {
	case argument == 0 && slices.Contains([]string{"exp", "cos", "cosh"}, name):
		return 1
	case argument == 0 && slices.Contains([]string{"sin", "tan", "sinh", "tanh", "asin", "atan"}, name), argument == 1 && name == "log":
		return 0
	case name == "sin" || name == "cos": // a point of the unit circle
		u := x.arbitrary("angle", argument)
		top := map[string]residue{"sin": u.plus(u), "cos": residue(1).minus(u.times(u))}[name]
		return top.times(u.times(u).plus(1).inverse())
	case name == "sqrt" && x.exactRoots:
		root, ok := argument.root()
		x.undefined = x.undefined || !ok
		return root
	}
	return x.arbitrary(name, argument)
}
