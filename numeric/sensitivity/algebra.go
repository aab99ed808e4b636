package sensitivity

import (
	"math/big"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// simplify also writes out the names that differentiation makes up, such as S0', which do not say by what.
func (a *analysis) simplify(e *dsl.Expr) *dsl.Expr {
	return a.derived.Simplify(dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if node.Op == dsl.OpNamed && strings.HasSuffix(node.Name, "'") {
			return a.derived.Simplify(node.Args[0])
		}
		return node
	})(e))
}

// asFraction writes the number 0.5 as 1/2.
func asFraction(e *dsl.Expr) *dsl.Expr {
	value := e.Exact(nil, nil)
	switch {
	case value == nil:
		return e
	case value.Sign() < 0:
		return dsl.Neg(asFraction(dsl.Number(new(big.Rat).Neg(value))))
	}
	return dsl.Div(dsl.Number(new(big.Rat).SetInt(value.Num())), dsl.Number(new(big.Rat).SetInt(value.Denom())))
}

// withNumbersAdded gathers the terms of a sum that are numbers into one, which goes first.
func withNumbersAdded(terms []*dsl.Expr) (rest []*dsl.Expr) {
	total := new(big.Rat)
	for _, term := range terms {
		if value := term.Exact(nil, nil); value != nil {
			total.Add(total, value)
		} else {
			rest = append(rest, term)
		}
	}
	if total.Sign() == 0 {
		return rest
	}
	return append([]*dsl.Expr{asFraction(dsl.Number(total))}, rest...)
}

// substitute puts a constant in place of a parameter, and drops the zeros and ones that this makes.
func substitute(e *dsl.Expr, parameter int, value *dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		switch node.Op {
		case dsl.OpParameter:
			if node.Index == parameter {
				return value
			}
		case dsl.OpPow:
			if node.Args[0].IsInt(1) {
				return node.Args[0]
			}
		}
		return node.Folded()
	})(opened(e, parameter))
}

// opened writes out the names that depend on a parameter.
func opened(e *dsl.Expr, parameter int) *dsl.Expr {
	return dsl.Opening(func(node *dsl.Expr) bool { return node.Op == dsl.OpNamed && depends(node, parameter) })(e)
}

func depends(e *dsl.Expr, parameter int) bool {
	return e.Uses(&dsl.Expr{Op: dsl.OpParameter, Index: parameter})
}

// negated turns a difference round, where a minus sign in front would be clumsy.
func negated(e *dsl.Expr) *dsl.Expr {
	if e.Op == dsl.OpSub {
		return dsl.Sub(e.Args[1], e.Args[0])
	}
	return dsl.Neg(e)
}

// size counts what is written, a name being one thing.
func size(e *dsl.Expr) int {
	return e.Size(100 * maxFormulaSize)
}

func shorter(first, second *dsl.Expr) *dsl.Expr {
	if size(second) < size(first) {
		return second
	}
	return first
}
