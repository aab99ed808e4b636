package algebra

import (
	"math/big"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// maxExponent is the largest whole power that is multiplied out.
const maxExponent = 64

// Reader turns trees into rational functions. Set its fields before first use.
type Reader struct {
	// Bind gives values to compartments.
	Bind map[int]poly.Frac
	// Strict leaves 0/0 undefined. Otherwise it is 0, as in simulation.
	Strict bool
	// Brackets keeps names for parameters whole, as aliases.
	Brackets bool
	// StateBrackets does the same for names and divisors that hold compartments.
	StateBrackets bool
	// Reduce may shorten a name or divisor, such as a conserved total.
	Reduce func(poly.Frac) poly.Frac

	space *Space
	done  map[*dsl.Expr]reading
	names map[*dsl.Expr]*dsl.Expr
}

type reading struct {
	value   poly.Frac
	defined bool
}

// NewReader makes a reader that writes everything out.
func (s *Space) NewReader() *Reader { return &Reader{space: s, done: map[*dsl.Expr]reading{}} }

// Frac reads one tree, writing everything out.
func (s *Space) Frac(e *dsl.Expr) (f poly.Frac, defined bool) { return s.NewReader().Frac(e) }

// Frac reads a tree. It is undefined where something is divided by zero.
func (r *Reader) Frac(e *dsl.Expr) (f poly.Frac, defined bool) {
	if known, ok := r.done[e]; ok {
		return known.value, known.defined
	}
	f, defined = r.read(e)
	// A derivative holds a name's definition without the name.
	if name := r.nameOf(e); defined && name != nil {
		f = r.alias(name, f)
	}
	r.done[e] = reading{f, defined}
	return f, defined
}

func (r *Reader) nameOf(definition *dsl.Expr) *dsl.Expr {
	if r.StateBrackets && r.names == nil {
		r.names = map[*dsl.Expr]*dsl.Expr{}
		for _, let := range r.space.Model.Lets {
			r.names[let.Expr.Args[0]] = let.Expr
		}
	}
	return r.names[definition]
}

func (r *Reader) read(e *dsl.Expr) (poly.Frac, bool) {
	if len(e.Args) == 0 {
		return r.leaf(e), true
	}
	if e.Op == dsl.OpIf {
		if condition, defined := r.Frac(e.Args[0]); defined && condition.IsZero() {
			return r.Frac(e.Args[2])
		} else if _, constant := condition.Constant(); defined && constant {
			return r.Frac(e.Args[1])
		}
	}
	args := make([]poly.Frac, len(e.Args))
	for i, arg := range e.Args {
		var defined bool
		if args[i], defined = r.Frac(arg); !defined {
			return args[i], false
		}
	}
	switch e.Op {
	case dsl.OpNamed:
		if strings.HasSuffix(e.Name, calculus.Prime) {
			return args[0], true
		}
		return r.alias(e, args[0]), true
	case dsl.OpNew:
		return args[0], true
	case dsl.OpNeg:
		return args[0].Neg(), true
	case dsl.OpAdd:
		return r.sum(args[0].Add(args[1])), true
	case dsl.OpSub:
		return r.sum(args[0].Sub(args[1])), true
	case dsl.OpMul:
		return args[0].Mul(args[1]), true
	case dsl.OpDiv:
		if args[0].IsZero() || args[1].IsZero() {
			return args[0], !args[1].IsZero() || args[0].IsZero() && !r.Strict
		}
		if op := e.Args[1].Op; (op == dsl.OpAdd || op == dsl.OpSub) && r.space.HasState(args[1]) {
			args[1] = r.alias(e.Args[1], args[1])
		}
		return args[0].Div(args[1]), true
	}
	return r.space.kernel(e, args)
}

func (r *Reader) sum(f poly.Frac) poly.Frac {
	if r.StateBrackets {
		return r.space.withoutEcho(f)
	}
	return f
}

func (r *Reader) leaf(e *dsl.Expr) poly.Frac {
	s := r.space
	switch e.Op {
	case dsl.OpNumber:
		return s.Ring.Const(e.Value).Frac()
	case dsl.OpCompartment:
		if value, ok := r.Bind[e.Index]; ok {
			return value
		}
		return s.Var(e.Index)
	case dsl.OpParameter:
		if s.IsNumeric() {
			return s.Ring.Const(s.values[e.Index]).Frac()
		}
		return s.Var(s.ParameterVar(e.Index))
	case dsl.OpPi:
		value, _ := s.kernel(e, nil)
		return value
	}
	if v, ok := s.byKey["free "+e.Name]; ok {
		return s.Var(v)
	}
	return s.Var(s.variable("symbol "+e.String(), Variable{Kind: Unsigned, Expr: e}))
}

// alias keeps a value whole, if the reader is set to and there is more to it
// than a number or one variable.
func (r *Reader) alias(shown *dsl.Expr, value poly.Frac) poly.Frac {
	s := r.space
	if r.Reduce != nil && s.HasState(value) {
		value = r.Reduce(value)
	}
	hasState := s.HasState(value)
	if hasState && !r.StateBrackets || !hasState && (!r.Brackets || shown.Contains(dsl.OpCompartment)) {
		return value
	}
	if variables := value.Vars(); len(variables) == 1 && value.Equal(s.Var(variables[0])) {
		inner := s.Variables[variables[0]]
		if shown.Op != dsl.OpNamed || inner.Kind != Alias || inner.Expr.Op == dsl.OpNamed {
			return value
		}
		value = inner.Args[0] // a name for a bracket replaces the bracket
	}
	if _, constant := value.Constant(); constant {
		return value
	}
	return s.Var(s.AliasVar(shown, value))
}

// kernel applies the operation of the node like to other arguments.
func (s *Space) kernel(like *dsl.Expr, args []poly.Frac) (poly.Frac, bool) {
	if value, defined, ok := s.simpleKernel(like, args); ok {
		return value, defined
	}
	shown := &dsl.Expr{Op: like.Op, Name: like.Name}
	key, hasState, constant := "kernel "+string(rune('a'+like.Op))+like.Name, false, true
	for _, arg := range args {
		key += " " + arg.Key()
		hasState = hasState || s.HasState(arg)
		value, ok := arg.Constant()
		if constant = constant && ok; ok {
			shown.Args = append(shown.Args, dsl.Number(value))
		} else {
			shown.Args = append(shown.Args, s.NewWriter().Write(arg))
		}
	}
	if constant {
		value, approximate := shown.Exact(nil, nil), dsl.Decimal(shown.Eval(dsl.Point{}))
		if value == nil && approximate != nil && (s.IsNumeric() || approximate.IsInt() && approximate.Num().BitLen() <= 1) {
			value, s.Rounded = approximate, s.Rounded || !approximate.IsInt()
		}
		if value != nil {
			return s.Ring.Const(value).Frac(), true
		} else if approximate == nil {
			return s.Int(0), false
		}
	}
	return s.Var(s.variable(key, Variable{Kind: Kernel, Expr: shown, Args: args, HasState: hasState})), true
}

// simpleKernel handles the cases that are rational after all.
func (s *Space) simpleKernel(like *dsl.Expr, args []poly.Frac) (value poly.Frac, defined, ok bool) {
	switch {
	case like.Op == dsl.OpPow:
		exponent, constant := args[1].Constant()
		if constant && exponent.IsInt() && exponent.Num().CmpAbs(big.NewInt(maxExponent)) <= 0 {
			if args[0].IsZero() && exponent.Sign() < 0 {
				return args[0], false, true
			}
			return args[0].Pow(int(exponent.Num().Int64())), true, true
		}
		if args[0].IsZero() {
			return args[0], s.SignOf(args[1]) > 0, true
		}
		return args[0], true, args[0].Equal(s.Int(1))
	case like.Op == dsl.OpIf:
		if args[0].IsZero() {
			return args[2], true, true
		}
		_, constant := args[0].Constant()
		return args[1], true, constant || args[1].Equal(args[2])
	case like.Op.IsComparison() && like.Op < dsl.OpEqual && (args[0].IsZero() || args[1].IsZero()):
		if difference := args[0].Sub(args[1]); !s.HasState(difference) && s.SignOf(difference) != 0 {
			return s.Ring.Const(dsl.Node(like.Op, dsl.Int(int64(s.SignOf(difference))), dsl.Int(0)).Exact(nil, nil)).Frac(), true, true
		}
	case like.Op == dsl.OpCall && len(args) == 2 && (args[0].IsZero() || args[1].IsZero()):
		if sign := s.SignOf(args[0].Sub(args[1])); sign != 0 && (sign > 0) == (like.Name == "max") {
			return args[0], true, true
		} else if sign != 0 {
			return args[1], true, true
		}
	}
	return value, false, false
}
