package pontryagin

import (
	"cmp"
	"context"
	"math/big"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Budgets of algebra: for one formula, and for all of them. Past these, formulas are right but not tidied.
const (
	workForOne = 4_000_000
	workForAll = 200_000_000
)

// workshop tidies formulas, and decides what it can about them.
type workshop struct {
	model  *dsl.Model
	space  *algebra.Space
	reader *algebra.Reader // keeps the model's names
	writer *algebra.Writer
	plain  func(*dsl.Expr) *dsl.Expr // drops marks, and the names of derivatives
}

func newWorkshop(ctx context.Context, m *dsl.Model) *workshop {
	space := algebra.NewSpace(ctx, m)
	w := &workshop{model: m, space: space, reader: space.NewReader(), writer: space.NewWriter()}
	w.reader.Brackets, w.reader.StateBrackets = true, true
	w.plain = dsl.Opening(func(e *dsl.Expr) bool {
		return e.Op == dsl.OpNew || e.Op == dsl.OpNamed && strings.HasSuffix(e.Name, calculus.Prime)
	})
	dsl.Walk(func(e *dsl.Expr) {
		for _, factor := range e.Args {
			if e.Op == dsl.OpMul && factor.Precedence() == dsl.BindsSum && !factor.Contains(dsl.OpCompartment) {
				w.try(func() {
					if value, defined := w.reader.Frac(factor); defined && space.IsRational(value) {
						w.writer.Know(factor, value)
					}
				})
			}
		}
	}, m.Rates()...)
	return w
}

func (w *workshop) try(f func()) {
	if w.space.Ring.Used() < workForAll {
		w.space.Ring.Try(workForOne, f)
	}
}

// tidy is e as a paper would write it, with any minus sign in front.
func (w *workshop) tidy(e *dsl.Expr) *dsl.Expr {
	written := w.plain(e)
	w.try(func() {
		if value, defined := w.reader.Frac(e); defined {
			written = withDecimal(w.writer.Write(value))
			if opposite := withDecimal(w.writer.Write(value.Neg())); algebra.Length(opposite) < algebra.Length(written) || w.space.SignOf(value) < 0 {
				written = dsl.Neg(opposite)
			}
		}
	})
	return written
}

// withDecimal turns 3*x/(10*N) back into the 0.3*x/N that its author wrote.
func withDecimal(e *dsl.Expr) *dsl.Expr {
	if e.Op != dsl.OpDiv {
		return e
	}
	top, over := leadingNumber(e.Args[0])
	bottom, under := leadingNumber(e.Args[1])
	quotient := new(big.Rat).Quo(top, bottom)
	if _, ends := quotient.FloatPrec(); !ends || new(big.Int).Mod(quotient.Denom(), big.NewInt(5)).Sign() != 0 {
		return e
	}
	return dsl.Div(dsl.Times(dsl.Number(quotient), over), under)
}

func leadingNumber(product *dsl.Expr) (number *big.Rat, rest *dsl.Expr) {
	switch product.Op {
	case dsl.OpNumber:
		return product.Value, dsl.Int(1)
	case dsl.OpMul:
		number, rest = leadingNumber(product.Args[0])
		return number, dsl.Mul(rest, product.Args[1])
	}
	return big.NewRat(1, 1), product
}

// commonDivisor is the divisor that all the terms have, or 1.
func (w *workshop) commonDivisor(terms []term) *dsl.Expr {
	var common *dsl.Expr
	for _, t := range terms {
		e := w.tidy(t.formula)
		if e.Op == dsl.OpNeg {
			e = e.Args[0]
		}
		switch {
		case e.IsInt(0):
		case e.Op != dsl.OpDiv || common != nil && common.String() != e.Args[1].String():
			return dsl.Int(1)
		default:
			common = e.Args[1]
		}
	}
	return cmp.Or(common, dsl.Int(1))
}

// decide applies a test to e with all its names written out. It is false past the budget.
func (w *workshop) decide(e *dsl.Expr, test func(poly.Frac) bool) (holds bool) {
	w.space.Ring.Try(workForOne, func() {
		value, defined := w.space.Frac(e)
		holds = defined && test(value)
	})
	return holds
}

func (w *workshop) isZero(e *dsl.Expr) bool { return e.IsInt(0) || w.decide(e, poly.Frac.IsZero) }

func (w *workshop) isNonNegative(e *dsl.Expr) bool {
	return w.decide(e, func(f poly.Frac) bool { return f.IsZero() || w.space.SignOf(f) > 0 })
}

// sum writes sign times a sum of terms. A difference of adjoints is turned round rather than given a minus sign.
func (w *workshop) sum(terms []term, sign int) *dsl.Expr {
	var parts []*dsl.Expr
	for _, t := range terms {
		if sign < 0 {
			t.formula = dsl.Neg(t.formula)
		}
		factor := w.tidy(t.formula)
		if factor.Op == dsl.OpNeg && t.weight.Op == dsl.OpSub {
			factor, t.weight = factor.Args[0], dsl.Sub(t.weight.Args[1], t.weight.Args[0])
		}
		if factor.IsInt(1) && t.weight.Op == dsl.OpSub {
			parts = append(parts, t.weight)
		} else {
			parts = append(parts, dsl.Times(t.weight, factor))
		}
	}
	return algebra.Join(parts...)
}

// with is e with a value put for a parameter or a compartment. A name that changes is written out.
func with(e, leaf, value *dsl.Expr) *dsl.Expr {
	holding := map[*dsl.Expr]bool{}
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if node.Op == leaf.Op && node.Index == leaf.Index {
			holding[value] = true
			return value
		}
		for _, arg := range node.Args {
			holding[node] = holding[node] || holding[arg]
		}
		if node.Op == dsl.OpNamed && holding[node] {
			return node.Args[0]
		}
		return node
	})(e)
}
