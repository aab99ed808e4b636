package problem

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Explain adds what is known of the functions in the model: facts for those of the parameters, and an atom or a
// corner for each of the state. Any other is beyond the checker.
func (t *Statement) Explain() error {
	for v := 0; v < len(t.Space.Variables); v++ {
		kernel := t.Space.Variables[v]
		if kernel.Kind != algebra.Kernel {
			continue
		}
		for _, argument := range kernel.Args {
			t.Opaque = append(t.Opaque, argument.Vars()...)
		}
		t.Opaque = append(t.Opaque, v)
		r := check.Everywhere().With(t.Admissible...)
		if !kernel.HasState {
			t.Admissible = append(t.Admissible, t.kernelFacts(r, v)...)
			continue
		}
		for _, x := range t.State {
			r = r.With(check.Fact{P: t.Ring.Var(x), Is: check.NonNegative})
		}
		if !t.atom(r, v) && !t.corner(r, v) {
			return prose.New("open.notRational", prose.Math(kernel.Expr))
		}
	}
	return nil
}

// tame reports whether formulas are rational in the state, and defined throughout the orthant.
func (t *Statement) tame(orthant *check.Region, formulas ...poly.Frac) bool {
	return !slices.ContainsFunc(formulas, func(f poly.Frac) bool {
		below := f.Den().Frac()
		return !t.Space.IsRational(f) || t.Space.HasState(below) && !t.Shows(orthant, below, check.Positive) && !t.Shows(orthant, below, check.Negative)
	})
}

func (t *Statement) atDFE(f poly.Frac) poly.Frac {
	values := map[int]poly.Frac{}
	for i, x := range t.DFE {
		values[t.State[i]] = x
	}
	if value, defined := t.Space.Subs(f, values); defined {
		return value
	}
	return f // the checker will not take that state for an equilibrium
}

// atom enters an exponential, or a logarithm or power of what is positive throughout the orthant.
func (t *Statement) atom(orthant *check.Region, v int) bool {
	kernel, y := t.Space.Variables[v], t.Space.Var(v)
	name, power := kernel.Expr.Name, kernel.Expr.Op == dsl.OpPow
	if !power && !slices.Contains([]string{"exp", "log", "sqrt"}, name) || power && t.Space.HasState(kernel.Args[1]) ||
		!t.tame(orthant, kernel.Args...) || name != "exp" && !t.Shows(orthant, kernel.Args[0], check.Positive) {
		return false
	}
	slope := y
	switch {
	case power:
		slope = y.Mul(kernel.Args[1]).Div(kernel.Args[0])
	case name == "sqrt":
		slope = y.Div(kernel.Args[0]).Div(t.Int(2))
	case name == "log":
		slope = kernel.Args[0].Inv()
	}
	atom := check.Atom{Var: v, Facts: t.kernelFacts(orthant, v), AtDFE: t.atDFE(y)}
	for _, x := range t.State {
		atom.Gradient = append(atom.Gradient, kernel.Args[0].Diff(x).Mul(slope))
	}
	t.Atoms = append(t.Atoms, atom)
	return true
}

// corner enters a function with two pieces: min, max, abs, an inequality, or an if on one.
func (t *Statement) corner(orthant *check.Region, v int) bool {
	kernel := t.Space.Variables[v]
	var side, above, below poly.Frac
	switch name, args := kernel.Expr.Name, kernel.Args; {
	case name == "max" && len(args) == 2:
		side, above, below = args[0].Sub(args[1]), args[0], args[1]
	case name == "min" && len(args) == 2:
		side, above, below = args[0].Sub(args[1]), args[1], args[0]
	case name == "abs":
		side, above, below = args[0], args[0], args[0].Neg()
	case kernel.Expr.Op == dsl.OpIf:
		var ok bool
		if side, ok = t.sideOf(args[0]); !ok {
			return false
		}
		above, below = args[1], args[2]
	default:
		var ok bool
		if side, ok = t.sideOf(t.Space.Var(v)); !ok {
			return false
		}
		if above, below = t.Int(1), t.Int(0); !slices.ContainsFunc(t.Rates, func(rate poly.Frac) bool { return rate.Has(v) }) {
			return true // it is only the condition of an if
		}
	}
	if !t.tame(orthant, side, above, below) {
		return false
	}
	corner := check.Corner{Var: v, Pieces: []check.Piece{{Side: side, Value: above}, {Side: side.Neg(), Value: below}}}
	if _, corner.Continuous = above.Sub(below).Num().Divide(side.Num()); t.Shows(orthant, t.atDFE(side), check.Negative) {
		slices.Reverse(corner.Pieces)
	}
	t.Corners = append(t.Corners, corner)
	return true
}

// sideOf is a formula that is not negative where an inequality holds, and not positive elsewhere.
func (t *Statement) sideOf(condition poly.Frac) (side poly.Frac, ok bool) {
	vars := condition.Vars()
	if len(vars) != 1 || !condition.Equal(t.Space.Var(vars[0])) {
		return side, false
	}
	switch kernel := t.Space.Variables[vars[0]]; kernel.Expr.Op {
	case dsl.OpGreater, dsl.OpGreaterEqual:
		return kernel.Args[0].Sub(kernel.Args[1]), true
	case dsl.OpLess, dsl.OpLessEqual:
		return kernel.Args[1].Sub(kernel.Args[0]), true
	}
	return side, false
}
