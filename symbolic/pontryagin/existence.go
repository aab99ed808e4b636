package pontryagin

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Status says what is known of a statement.
type Status string

// The statuses. What holds was proved: for all admissible parameters, unless its grounds say otherwise.
const (
	Holds    Status = "holds"
	Fails    Status = "fails"
	NotShown Status = "not-shown"
)

// Condition is a hypothesis of the existence theorem (Fleming and Rishel, 1975, Theorem III.4.1).
type Condition struct {
	Name    string // bounded, closed, linear, convex or coercive
	Status  Status
	Grounds prose.Note
}

func condition(name string, status Status, grounds string, formulas ...*dsl.Expr) Condition {
	note := prose.New("control.exists." + name + "." + grounds)
	if formulas != nil {
		note.Args = []prose.Part{prose.Math(formulas...)}
	}
	return Condition{name, status, note}
}

func (w *workshop) existence(ctx context.Context, flows []dsl.Flow) []Condition {
	var controls, unbounded []*dsl.Expr
	for _, control := range w.model.Control.Controls {
		if control.Held {
			continue
		}
		if controls = append(controls, control.Target); control.Low == nil || control.High == nil {
			unbounded = append(unbounded, control.Target)
		}
	}
	cost := w.model.Control.Running
	if cost == nil {
		cost = dsl.Int(0)
	} else if w.model.Control.Maximize {
		cost = dsl.Neg(cost)
	}
	bounded := w.bounded(flows)
	if m := w.model; bounded.Status != Holds && symbolic.MissingValues(m) == nil {
		if m = atValues(m); newWorkshop(ctx, m).bounded(m.Network().Flows).Status == Holds {
			bounded = condition("bounded", Holds, "atValues")
		}
	}
	coercive := condition("coercive", Holds, "compact")
	if unbounded != nil {
		coercive = condition("coercive", NotShown, "unbounded", unbounded...)
	} else if bounded.Status != Holds {
		coercive = condition("coercive", NotShown, "states")
	}
	return []Condition{bounded, condition("closed", Holds, "box"), w.linear(controls), w.convex(cost, controls), coercive}
}

// atValues puts in the number of each parameter but the controls.
func atValues(m *dsl.Model) *dsl.Model {
	fixed := m.Rewritten(dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpParameter && m.Control.Position(e) < 0 {
			return m.Parameters[e.Index].Value
		}
		return e
	}))
	fixed.Assumptions = nil
	for _, control := range fixed.Control.Controls {
		if r := &fixed.Parameters[control.Target.Index].Range; control.High != nil && r.High == nil && !control.Held {
			if high := control.High.Exact(nil, nil); high != nil && high.Sign() > 0 {
				r.High, r.HighClosed = high, true
			}
		}
	}
	return fixed
}

// bounded shows that no compartment turns negative, and that the total grows at most linearly in itself.
func (w *workshop) bounded(flows []dsl.Flow) Condition {
	m := w.model
	if len(m.Events) > 0 {
		return condition("bounded", NotShown, "events")
	}
	for i, rate := range m.Rates() {
		if !w.isNonNegative(with(rate, m.Compartment(i), dsl.Int(0))) {
			return condition("bounded", NotShown, "sign", m.Compartment(i))
		}
	}
	for _, flow := range flows {
		growth := flow.Rate
		if flow.To == dsl.Outside {
			growth = dsl.Neg(growth)
		} else if flow.From != dsl.Outside {
			continue
		}
		if !w.decide(growth, w.growsLinearly) {
			return condition("bounded", NotShown, "growth", w.plain(flow.Rate))
		}
	}
	return condition("bounded", Holds, "linear")
}

// growsLinearly holds if each term of f that may be positive is a bounded multiple of at most one compartment.
func (w *workshop) growsLinearly(f poly.Frac) bool {
	if w.space.SignOf(f) < 0 {
		return true
	}
	if !w.space.IsRational(f) || w.space.Sign(f.Den()) == 0 {
		return false
	}
	for _, control := range w.model.Control.Controls {
		if (control.Low == nil || control.High == nil) && !control.Held && f.Has(w.space.ParameterVar(control.Target.Index)) {
			return false
		}
	}
	ring, states := w.space.Ring, len(w.model.Compartments)
	var divisors [][]poly.Power
	for _, t := range f.Den().Terms() {
		if divisors = append(divisors, t.Powers); t.Coef.Sign() < 0 {
			return false
		}
	}
	return !slices.ContainsFunc(f.Num().Terms(), func(t poly.Term) bool {
		if w.space.Sign(ring.Term(t.Coef, t.Powers)) < 0 {
			return false
		}
		return !slices.ContainsFunc(divisors, func(divisor []poly.Power) bool {
			left := map[int]int{}
			for _, p := range t.Powers {
				left[p.Var] += p.Exp
			}
			for _, p := range divisor {
				if left[p.Var] -= p.Exp; left[p.Var] < 0 && (p.Var < states || w.model.Control.Uses(w.space.Variables[p.Var].Expr)) {
					return false
				}
			}
			degree := 0
			for v := range states {
				degree += left[v]
			}
			return degree <= 1
		})
	})
}

// curvatures visits the second derivatives of e by the controls that are not zero.
func (w *workshop) curvatures(e *dsl.Expr, controls []*dsl.Expr, visit func(u, v, value *dsl.Expr)) {
	for _, u := range controls {
		for _, partial := range calculus.Gradients([]*dsl.Expr{calculus.Derivative(e, u)}, dsl.OpParameter)[0] {
			i := slices.IndexFunc(controls, func(v *dsl.Expr) bool { return v.Index == partial.Index })
			if i >= 0 && !w.isZero(partial.Value) {
				visit(u, controls[i], partial.Value)
			}
		}
	}
}

func kinked(e *dsl.Expr, controls []*dsl.Expr) bool {
	return slices.ContainsFunc(controls, func(u *dsl.Expr) bool { return switchesOn(calculus.Derivative(e, u), u) || switchesOn(e, u) })
}

func (w *workshop) linear(controls []*dsl.Expr) Condition {
	for i, rate := range w.model.Rates() {
		curved := kinked(rate, controls)
		w.curvatures(rate, controls, func(_, _, _ *dsl.Expr) { curved = true })
		if curved {
			return condition("linear", Fails, "curved", w.model.Compartment(i))
		}
	}
	return condition("linear", Holds, "affine")
}

func (w *workshop) convex(cost *dsl.Expr, controls []*dsl.Expr) Condition {
	verdict := condition("convex", Holds, "diagonal")
	if kinked(cost, controls) {
		verdict = condition("convex", NotShown, "open")
	}
	// A diagonal that dominates its rows is enough.
	margins := map[int]*dsl.Expr{}
	for _, u := range controls {
		margins[u.Index] = dsl.Int(0)
	}
	w.curvatures(cost, controls, func(u, v, value *dsl.Expr) {
		switch {
		case u.Index == v.Index && w.isNonNegative(dsl.Neg(value)):
			verdict = condition("convex", Fails, "concave", u)
		case u.Index == v.Index || w.isNonNegative(dsl.Neg(value)):
			margins[u.Index] = dsl.Add(margins[u.Index], value)
		case w.isNonNegative(value):
			margins[u.Index] = dsl.Sub(margins[u.Index], value)
		case verdict.Status == Holds:
			verdict = condition("convex", NotShown, "open")
		}
	})
	if verdict.Status == Holds && slices.ContainsFunc(controls, func(u *dsl.Expr) bool { return !w.isNonNegative(margins[u.Index]) }) {
		return condition("convex", NotShown, "open")
	}
	return verdict
}
