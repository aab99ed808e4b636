package dsl

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
)

// maxExactBits bounds the numbers that exact evaluation builds.
const maxExactBits = 1 << 16

// Exact is the value of e as a fraction, given those of the parameters and
// compartments. It is nil where a value is missing or undefined, or is not
// plainly rational, as exp(1) is not.
func (e *Expr) Exact(parameters, state []*big.Rat) *big.Rat {
	values := map[*Expr]*big.Rat{}
	Walk(func(node *Expr) {
		var x *big.Rat
		switch {
		case node.Op == OpNumber:
			x = node.Value
		case node.Op == OpParameter && node.Index < len(parameters):
			x = parameters[node.Index]
		case node.Op == OpCompartment && node.Index < len(state):
			x = state[node.Index]
		case len(node.Args) > 0:
			args := lists.Map(node.Args, func(arg *Expr) *big.Rat { return values[arg] })
			x = exactNode(node, args)
		}
		if x != nil && x.Num().BitLen()+x.Denom().BitLen() <= maxExactBits {
			values[node] = x
		}
	}, e)
	return values[e]
}

func exactNode(e *Expr, args []*big.Rat) *big.Rat {
	if e.Op == OpIf && args[0] != nil {
		if args[0].Sign() != 0 {
			return args[1]
		}
		return args[2]
	}
	if slices.Contains(args, nil) {
		return nil
	}
	a, result := args[0], new(big.Rat)
	switch e.Op {
	case OpNamed, OpNew:
		return a
	case OpNeg:
		return result.Neg(a)
	case OpAdd:
		return result.Add(a, args[1])
	case OpSub:
		return result.Sub(a, args[1])
	case OpMul:
		return result.Mul(a, args[1])
	case OpDiv:
		if args[1].Sign() == 0 {
			return nil
		}
		return result.Quo(a, args[1])
	case OpPow:
		return exactPower(a, args[1])
	case OpCall:
		return exactCall(e.Name, args)
	case OpNot:
		return result.SetFloat64(truth(a.Sign() == 0))
	case OpAnd, OpOr:
		return result.SetFloat64(binary(e.Op, float64(a.Sign()), float64(args[1].Sign())))
	}
	if e.Op.IsComparison() {
		return result.SetFloat64(binary(e.Op, float64(a.Cmp(args[1])), 0))
	}
	return nil
}

func exactPower(base, exponent *big.Rat) *big.Rat {
	n := new(big.Int).Abs(exponent.Num())
	if !exponent.IsInt() || n.BitLen() > 16 || int(n.Int64())*(base.Num().BitLen()+base.Denom().BitLen()) > maxExactBits {
		return nil
	}
	top, bottom := new(big.Int).Exp(base.Num(), n, nil), new(big.Int).Exp(base.Denom(), n, nil)
	if exponent.Sign() < 0 {
		top, bottom = bottom, top
	}
	if bottom.Sign() == 0 {
		return nil
	}
	return new(big.Rat).SetFrac(top, bottom)
}

func exactCall(name string, args []*big.Rat) *big.Rat {
	a := args[0]
	switch name {
	case "abs":
		return new(big.Rat).Abs(a)
	case "min":
		return slices.MinFunc(args, (*big.Rat).Cmp)
	case "max":
		return slices.MaxFunc(args, (*big.Rat).Cmp)
	case "sqrt":
		if a.Sign() < 0 {
			return nil
		}
		root := new(big.Rat).SetFrac(new(big.Int).Sqrt(a.Num()), new(big.Int).Sqrt(a.Denom()))
		if new(big.Rat).Mul(root, root).Cmp(a) == 0 {
			return root
		}
	}
	return nil
}
