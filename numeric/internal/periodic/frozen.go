package periodic

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/symbolic"
)

// NeedsFreezing reports whether a model's R0 is that of Frozen(m).
func NeedsFreezing(m *dsl.Model) bool {
	timed := func(m *dsl.Model) bool { return dsl.Node(dsl.OpTuple, m.Rates()...).Contains(dsl.OpTime) }
	return m.FrozenAt != nil || m.Period == nil && timed(m) && timed(symbolic.CoreOf(m).Model)
}

// FrozenTime is when a model's rates are frozen.
func FrozenTime(m *dsl.Model) *dsl.Expr { return cmp.Or(m.FrozenAt, dsl.Int(0)) }

// Frozen is the model whose rates stay for ever as they are at its FrozenTime. After time 0, the parameters are
// as the events at fixed times have left them, and those events are gone.
func Frozen(m *dsl.Model) *dsl.Model { return freeze(m, func(int) bool { return false }) }

func freeze(m *dsl.Model, varies func(parameter int) bool) *dsl.Model {
	time := FrozenTime(m)
	var done, left []dsl.Event
	for _, event := range m.Events {
		if event.At == nil || time.Eval(dsl.Point{}) == 0 {
			left = append(left, event)
		} else if done = append(done, event); slices.ContainsFunc(event.Assignments, needsState) {
			left = append(left, event)
		}
	}
	changed, places := map[int]*dsl.Expr{}, placesInTime(m, done, varies)
	for place := range done {
		for i, event := range done {
			isNext := settled(m, dsl.Node(dsl.OpEqual, places[i], dsl.Int(int64(place))))
			fires := settled(m, dsl.Node(dsl.OpAnd, isNext, settled(m, dsl.Node(dsl.OpLessEqual, event.At, time))))
			before, next := atTime(m, event.At, changed), maps.Clone(changed)
			for _, a := range event.Assignments {
				if !needsState(a) && !fires.IsInt(0) {
					next[a.Target.Index] = settled(m, dsl.Node(dsl.OpIf, fires, before(a.Value), before(a.Target)))
				}
			}
			changed = next
		}
	}
	// Initial values and the like keep the parameters as they were.
	whole, frozen := m.Rewritten(atTime(m, time, changed)), m.With()
	frozen.Lets, frozen.Flows, frozen.Events, frozen.Period, frozen.FrozenAt, frozen.Written = whole.Lets, whole.Flows, left, nil, nil, nil
	for i, c := range whole.Compartments {
		frozen.Compartments[i].Rate = c.Rate
	}
	return frozen
}

// FrozenOver is Frozen where some parameters are to vary. One may reach the edge of its range, so nothing is
// settled by its being positive.
func FrozenOver(m *dsl.Model, varies func(parameter int) bool) *dsl.Model {
	open := m.With()
	for j := range open.Parameters {
		open.Parameters[j].Range.LowClosed = open.Parameters[j].Range.LowClosed || varies(j)
	}
	frozen := freeze(open, varies)
	frozen.Parameters = m.Parameters
	return frozen
}

// placesInTime counts the events that come before each. The count is a formula where a time is to vary.
func placesInTime(m *dsl.Model, events []dsl.Event, varies func(parameter int) bool) []*dsl.Expr {
	eval := dsl.Point{Parameters: symbolic.Typical(m)}.Evaluator()
	places := make([]*dsl.Expr, len(events))
	for i, event := range events {
		places[i] = dsl.Int(0)
		for j, other := range events {
			earlier := dsl.Node(dsl.OpLess, other.At, event.At)
			if j < i {
				earlier = dsl.Node(dsl.OpLessEqual, other.At, event.At)
			}
			if i == j || !slices.ContainsFunc(dsl.Indices(dsl.OpParameter, earlier), varies) {
				earlier = dsl.Int(int64(eval(earlier)))
			}
			places[i] = settled(m, dsl.Node(dsl.OpAdd, places[i], settled(m, dsl.Node(dsl.OpIf, earlier, dsl.Int(1), dsl.Int(0)))))
		}
	}
	return places
}

func needsState(a dsl.Assignment) bool {
	return a.Target.Op == dsl.OpCompartment || a.Value.Contains(dsl.OpCompartment)
}

// atTime puts in a time and new formulas for some parameters, and works out what that settles.
func atTime(m *dsl.Model, time *dsl.Expr, changed map[int]*dsl.Expr) func(*dsl.Expr) *dsl.Expr {
	touched := map[*dsl.Expr]bool{}
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpTime:
			e = time
		case e.Op == dsl.OpParameter && changed[e.Index] != nil:
			e = changed[e.Index]
		case e.Op == dsl.OpNew || !slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return touched[arg] }):
			return e
		default:
			e = settled(m, e)
		}
		touched[e] = true
		return e
	})
}

// settled simplifies a node whose arguments have been simplified.
func settled(m *dsl.Model, e *dsl.Expr) *dsl.Expr {
	constant := !e.Contains(dsl.OpParameter) && !e.Contains(dsl.OpCompartment)
	switch {
	case constant:
		if exact := e.Exact(nil, nil); exact != nil && (exact.IsInt() || e.Op == dsl.OpCall) {
			return dsl.Signed(exact)
		}
		if x := e.Eval(dsl.Point{}); e.Op == dsl.OpCall && math.Abs(x-math.Round(x)) < 1e-14 && (e.Args[0].IsInt(0) || e.Contains(dsl.OpPi) && e.Name != "exp") {
			return dsl.Signed(big.NewRat(int64(math.Round(x)), 1)) // as cos(pi) and exp(0) are
		}
	case e.Op == dsl.OpIf && e.Args[0].IsInt(1), e.Op == dsl.OpAnd && e.Args[0].IsInt(1), e.Op == dsl.OpOr && e.Args[0].IsInt(0):
		return e.Args[1]
	case e.Op == dsl.OpIf && e.Args[0].IsInt(0):
		return e.Args[2]
	case e.Op == dsl.OpAnd && (e.Args[0].IsInt(0) || e.Args[1].IsInt(0)):
		return dsl.Int(0)
	case e.Op == dsl.OpOr && (e.Args[0].IsInt(1) || e.Args[1].IsInt(1)):
		return dsl.Int(1)
	case e.Op.IsComparison() && e.Args[0].IsInt(0) && isPositive(m, e.Args[1]):
		return settled(m, dsl.Node(e.Op, e.Args[0], dsl.Int(1)))
	case e.Op.IsComparison() && e.Args[1].IsInt(0) && isPositive(m, e.Args[0]):
		return settled(m, dsl.Node(e.Op, dsl.Int(1), e.Args[1]))
	}
	return orbit.Folded(e)
}

// isPositive is true where the ranges make that plain, and the model's values bear it out.
func isPositive(m *dsl.Model, e *dsl.Expr) bool {
	switch e.Op {
	case dsl.OpNumber:
		return e.Value.Sign() > 0
	case dsl.OpParameter:
		p := m.Parameters[e.Index]
		return p.Range.Low != nil && p.Range.Low.Sign() >= 0 && !p.Range.LowClosed && (p.Value == nil || p.Value.Eval(dsl.Point{}) > 0)
	case dsl.OpAdd, dsl.OpMul, dsl.OpDiv, dsl.OpNamed:
		return lists.All(e.Args, func(arg *dsl.Expr) bool { return isPositive(m, arg) })
	}
	return false
}

// Notes say what a model's R0 is, where its rates or events change with time and it is not the periodic one.
func Notes(m *dsl.Model) (notes []prose.Note) {
	if NeedsFreezing(m) {
		notes = append(notes, prose.New("frozen.r0", prose.Math(dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpTime), FrozenTime(m)))))
	}
	if m.Period == nil && (notes != nil || len(m.Events) > 0) {
		if period := NewCheck(m).Guess(symbolic.Typical(m)); period != nil {
			notes = append(notes, prose.New("periodic.undeclared", prose.Text("period "+period.String())))
		}
	}
	return notes
}
