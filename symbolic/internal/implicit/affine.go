package implicit

import (
	"maps"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// constant is the key of an affine sum's constant term.
const constant = -1

// affine is a sum of compartments with coefficients in the parameters. It is nil for any other formula.
type affine map[int]*dsl.Expr

func (a affine) add(b affine, scale func(*dsl.Expr) *dsl.Expr) {
	for c, coefficient := range b {
		if old, ok := a[c]; ok {
			a[c] = dsl.Add(old, scale(coefficient))
		} else {
			a[c] = scale(coefficient)
		}
	}
}

func (a affine) keys() []int { return slices.Sorted(maps.Keys(a)) }

func same(e *dsl.Expr) *dsl.Expr { return e }

// reader reads sums, and signs their coefficients at parameters that are not special.
type reader struct {
	model  *dsl.Model
	eval   func(*dsl.Expr) float64
	tidy   func(*dsl.Expr) *dsl.Expr // nil in a large model
	traits map[*dsl.Expr]traits
	sums   map[*dsl.Expr]affine
}

type traits struct {
	hasState      bool
	hasDifference bool // a compartment is taken from something
}

func (r *reader) of(e *dsl.Expr) traits {
	if len(e.Args) == 0 {
		return traits{hasState: e.Op == dsl.OpCompartment}
	}
	t, known := r.traits[e]
	if !known {
		for _, arg := range e.Args {
			inner := r.of(arg)
			t = traits{t.hasState || inner.hasState, t.hasDifference || inner.hasDifference}
		}
		t.hasDifference = t.hasDifference || (e.Op == dsl.OpSub || e.Op == dsl.OpNeg) && r.of(e.Args[len(e.Args)-1]).hasState
		r.traits[e] = t
	}
	return t
}

func isSum(e *dsl.Expr) bool { return e.Op == dsl.OpAdd || e.Op == dsl.OpSub }

func (r *reader) affine(e *dsl.Expr) affine {
	switch {
	case e.Op == dsl.OpCompartment:
		return affine{e.Index: dsl.Int(1)}
	case !r.of(e).hasState:
		return affine{constant: e}
	}
	sum, known := r.sums[e]
	if !known {
		sum = r.readAffine(e)
		r.sums[e] = sum
	}
	return sum
}

func (r *reader) readAffine(e *dsl.Expr) affine {
	parts, scale := e.Args[:1], same
	switch {
	case isSum(e):
		parts = e.Summands()
	case e.Op == dsl.OpNamed:
	case e.Op == dsl.OpNeg:
		scale = dsl.Neg
	case e.Op == dsl.OpMul && !r.of(e.Args[0]).hasState:
		parts, scale = e.Args[1:], func(x *dsl.Expr) *dsl.Expr { return dsl.Mul(e.Args[0], x) }
	case e.Op == dsl.OpMul && !r.of(e.Args[1]).hasState:
		scale = func(x *dsl.Expr) *dsl.Expr { return dsl.Mul(x, e.Args[1]) }
	case e.Op == dsl.OpDiv && !r.of(e.Args[1]).hasState:
		scale = func(x *dsl.Expr) *dsl.Expr { return dsl.Div(x, e.Args[1]) }
	default:
		return nil
	}
	sum := affine{}
	for _, part := range parts {
		own := r.affine(part)
		if own == nil {
			return nil
		}
		sum.add(own, scale)
	}
	return sum
}

// quotient reads a sum as an affine one over a divisor, which is 1, or the compartment N of 1 - I/N.
func (r *reader) quotient(e *dsl.Expr) (sum affine, divisor *dsl.Expr) {
	if sum = r.affine(e); sum != nil {
		return sum, dsl.Int(1)
	}
	sum, whole := affine{}, dsl.Int(0)
	for _, part := range e.Summands() {
		if !r.of(part).hasState {
			whole = dsl.Add(whole, part)
			continue
		}
		scale := same
		if part.Op == dsl.OpNeg {
			part, scale = part.Args[0], dsl.Neg
		}
		for part.Op == dsl.OpNamed {
			part = part.Args[0]
		}
		if part.Op != dsl.OpDiv || part.Args[1].Op != dsl.OpCompartment || divisor != nil && divisor.Index != part.Args[1].Index || r.affine(part.Args[0]) == nil {
			return nil, nil
		}
		divisor = part.Args[1]
		sum.add(r.affine(part.Args[0]), scale)
	}
	sum.add(affine{divisor.Index: whole}, same)
	return sum, divisor
}

// equal reports whether two formulas in the parameters are the same.
func (r *reader) equal(a, b *dsl.Expr) bool {
	return near(r.eval(a), r.eval(b)) && r.mayVanish(dsl.Sub(a, b))
}

// mayVanish is false for a formula that algebra shows not to be zero.
func (r *reader) mayVanish(e *dsl.Expr) bool { return r.tidy == nil || r.tidy(e.WrittenOut()).IsInt(0) }

// near reports whether two values are equal but for rounding.
func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b)) }
