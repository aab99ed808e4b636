package script

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// event is an event at known times. Its items are its assignments; one to a
// parameter has no Row, and Column is a value's place among those computed first.
type event struct {
	block
	Number    int
	At, Every string
	Comment   string
}

const noRow = -1

func (p *program) addEvents(w *writer, target string) error {
	assigned := map[int]bool{}
	for _, e := range w.model.Events {
		for _, a := range e.Assignments {
			assigned[a.Target.Index] = assigned[a.Target.Index] || a.Target.Op == dsl.OpParameter
		}
	}
	fixed := func(e *dsl.Expr) bool {
		moves := false
		dsl.Walk(func(n *dsl.Expr) {
			moves = moves || n.Op == dsl.OpTime || n.Op == dsl.OpCompartment || n.Op == dsl.OpParameter && assigned[n.Index]
		}, e)
		return !moves
	}
	for i, e := range w.model.Events {
		place := fmt.Sprintf("%s:%d", w.model.File, e.Span.Line)
		if w.symbolic {
			return fmt.Errorf("%s: events are not supported for %s; matlab, python, r, julia and sbml have them", place, target)
		}
		if e.When != nil {
			// A condition that turns true once, at a time that is known, is an event at that time.
			if e.At = startOf(e.When); e.At == nil || !fixed(e.At) || !(e.At.Eval(dsl.Point{Parameters: w.model.Values()}) > 0) {
				return fmt.Errorf(`%s: "when" events are not supported for %s, unless they are on time alone, as in "when t > 20"; sbml has them`, place, target)
			}
		}
		p.Events = append(p.Events, w.event(e, i+1))
	}
	dsl.Walk(func(e *dsl.Expr) {
		p.Timed = p.Timed || e.Op == dsl.OpTime
		if side := slices.IndexFunc(e.Args, isTime); side >= 0 && e.Op.IsComparison() && fixed(e.Args[1-side]) {
			if time := w.formula(e.Args[1-side].WrittenOut()); !slices.Contains(p.Breaks, time) {
				p.Breaks = append(p.Breaks, time)
			}
		}
	}, w.model.Rates()...)
	return nil
}

func isTime(e *dsl.Expr) bool { return e.Op == dsl.OpTime }

// startOf is T for t > T or t >= T, and otherwise nil.
func startOf(condition *dsl.Expr) *dsl.Expr {
	switch op := condition.Op; {
	case (op == dsl.OpGreater || op == dsl.OpGreaterEqual) && isTime(condition.Args[0]):
		return condition.Args[1]
	case (op == dsl.OpLess || op == dsl.OpLessEqual) && isTime(condition.Args[1]):
		return condition.Args[0]
	}
	return nil
}

func (w *writer) event(e dsl.Event, number int) event {
	values := lists.Map(e.Assignments, func(a dsl.Assignment) *dsl.Expr { return a.Value })
	time := cmp.Or(e.At, e.Every)
	written := event{block: w.block(values), Number: number, At: w.formula(time.WrittenOut()), Comment: "At t = " + time.String()}
	if e.Every != nil {
		written.At, written.Every, written.Comment = "", written.At, "Every "+time.String()
	}
	for i, a := range e.Assignments {
		entry := &written.Items[i]
		entry.Name, entry.Row, entry.Column = w.names[a.Target.Name], noRow, i+w.firstIndex
		if a.Target.Op == dsl.OpCompartment {
			entry.Row = a.Target.Index + w.firstIndex
		}
	}
	return written
}
