package pontryagin

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// LawKind says how the optimality condition gives a control.
type LawKind string

// The kinds of law.
const (
	Explicit  LawKind = "explicit"  // by a formula, between its bounds
	Switching LawKind = "switching" // the Hamiltonian is linear in it, so the sign of the slope picks a bound
	Implicit  LawKind = "implicit"  // as the best point of its range, for which there is no formula
)

// Law characterises one control.
type Law struct {
	dsl.Control
	Kind  LawKind
	Slope *dsl.Expr // the derivative of the Hamiltonian by the control
	// Stationary is where the slope is zero, and Formula is that kept within the bounds.
	// They are nil unless the law is Explicit, and may hold other controls.
	Stationary, Formula *dsl.Expr
	// Proviso must be positive for Formula to be the best value. It is nil if it always is.
	Proviso *dsl.Expr
}

// maxPower bounds the powers of a control that a cost is tested for.
const maxPower = 6

func (w *workshop) law(control dsl.Control, slope []term) Law {
	u := control.Target
	law := Law{Control: control, Kind: Implicit, Slope: w.sum(slope, 1)}
	curved := lists.Filter(slope, func(t term) bool { return !w.isZero(calculus.Derivative(t.formula, u)) })
	// The slope of a kink, as in abs(u), is constant too, but only piece by piece.
	if slices.ContainsFunc(slope, func(t term) bool { return switchesOn(t.formula, u) }) {
		return law
	}
	if curved == nil {
		law.Kind = Switching
		return law
	}
	for power := int64(1); power < maxPower && law.Kind == Implicit; power++ {
		w.solve(&law, slope, power)
	}
	return law
}

func switchesOn(e, u *dsl.Expr) bool {
	return dsl.Occurs(func(node *dsl.Expr) bool { return node.Op.IsComparison() && node.Uses(u) }, e)
}

// solve makes the law explicit if the slope is a*u^power + b.
func (w *workshop) solve(law *Law, slope []term, power int64) {
	u, sign := law.Target, 1
	if w.model.Control.Maximize {
		sign = -1
	}
	var leading, rest []term
	for _, t := range slope {
		b := with(t.formula, u, dsl.Int(0))
		a := dsl.Sub(with(t.formula, u, dsl.Int(1)), b)
		if !w.isZero(dsl.Sub(t.formula, dsl.Add(dsl.Mul(a, dsl.Pow(u, dsl.Int(power))), b))) {
			return
		}
		leading, rest = append(leading, term{t.weight, a}), append(rest, term{t.weight, b})
	}
	a, b := w.sum(leading, sign), w.sum(rest, -sign)
	if w.isNonNegative(dsl.Neg(a)) || power > 1 && (law.Low == nil || !w.isNonNegative(law.Low)) {
		return // the stationary point is the worst, or there may be two
	}
	if !w.decide(a, func(f poly.Frac) bool { return w.space.SignOf(f) > 0 }) {
		law.Proviso = a
	}
	if a.Contains(dsl.OpCompartment) && !a.Contains(dsl.OpSymbol) && a.Precedence() > dsl.BindsSum {
		for i := range rest {
			rest[i].formula = dsl.Div(rest[i].formula, a) // so that compartments cancel
		}
		a, b = dsl.Int(1), w.sum(rest, -sign)
	}
	if divisor := w.commonDivisor(rest); !divisor.IsInt(1) {
		for i := range rest {
			rest[i].formula = dsl.Mul(rest[i].formula, divisor)
		}
		a, b = dsl.Times(a, divisor), w.sum(rest, -sign)
	}
	if a.Op == dsl.OpDiv {
		a, b = a.Args[0], dsl.Times(a.Args[1], b)
	}
	if b.Op == dsl.OpDiv {
		a, b = dsl.Times(a, b.Args[1]), b.Args[0]
	}
	law.Kind, law.Stationary = Explicit, dsl.Div(b, a)
	if positive := dsl.Call("max", dsl.Int(0), law.Stationary); power == 2 {
		law.Stationary = dsl.Call("sqrt", positive)
	} else if power > 2 {
		law.Stationary = dsl.Pow(positive, dsl.Div(dsl.Int(1), dsl.Int(power)))
	}
	law.Formula = law.Stationary
	if law.Low != nil && (power == 1 || !law.Low.IsInt(0)) {
		law.Formula = dsl.Call("max", law.Low, law.Formula)
	}
	if law.High != nil {
		law.Formula = dsl.Call("min", law.High, law.Formula)
	}
}
