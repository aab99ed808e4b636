package follow

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

const (
	stepsForLoop = MaxSteps / 12
	mostUnrolled = 64 // rounds of a loop outside right sides
	mostRuns     = 12 // rounds of a loop that solves equations in each
)

// loop follows a loop in one of three ways: as steps of time, round by round
// if it is short, or else once, after which all that it changes is unknown.
func (m *machine) loop(n *code.Node) {
	var source *list
	if n.Kind == code.For {
		source = snapshot(m.iterable(m.eval(n.Kids[1])))
	} else if m.constant(m.condition(m.eval(n.Kids[0]), n)) == 0 {
		return
	}
	if source != nil && source.size == 0 {
		return
	}
	if m.study != nil {
		if !m.unrolled(n, source, longest) {
			m.forget(n, m.attempt(func() { m.round(n, source, dsl.Int(0)) }))
		}
		return
	}
	runs, loops := len(m.runs), len(m.loops)
	var changes []change
	for first := range int64(2) { // a loop may solve nothing until its second round
		var changed []change
		m.within(stepsForLoop, func() { changed = m.attempt(func() { m.round(n, source, dsl.Int(first)) }) })
		if m.flow = onward; first == 0 {
			changes = changed
		}
		if len(m.runs) > runs {
			m.runs, m.loops = m.runs[:runs], m.loops[:loops]
			m.repeatedRuns(n, source, dsl.Int(first), changed)
			return
		} else if source == nil || source.size == 1 || !slices.ContainsFunc(n.Kids[len(n.Kids)-1].Kids, isIf) {
			break
		}
	}
	stepped := false
	m.within(stepsForLoop, func() { stepped = m.stepping(n, source) })
	if len(m.runs) > runs {
		m.loops = m.loops[:loops]
	}
	if !stepped && len(m.loops) == loops {
		done := false
		var all []change
		m.within(stepsForLoop, func() { all = m.attempt(func() { done = m.unrolled(n, source, mostUnrolled) }) })
		if done {
			for _, c := range all {
				m.apply(c, c.now)
			}
			return
		}
	}
	m.flow = onward
	m.forget(n, changes)
}

// advances reports whether a loop inside a while sets a variable that the while tests.
func advances(inner, outer *code.Node) (found bool) {
	tested := map[string]bool{}
	outer.Kids[0].Visit(func(n *code.Node) { tested[n.Text] = tested[n.Text] || n.Kind == code.Name })
	outer.Visit(func(loop *code.Node) {
		if loop == inner {
			inner.Visit(func(n *code.Node) {
				found = found || n.Kind == code.Assign && n.Kids[0].Kind == code.Name && tested[n.Kids[0].Text]
			})
		}
	})
	return found
}

func isIf(n *code.Node) bool { return n != nil && n.Kind == code.If }

// repeatedRuns follows the first rounds of a loop that solves equations in each.
func (m *machine) repeatedRuns(n *code.Node, source *list, start *dsl.Expr, changes []change) {
	first := len(m.runs)
	if source != nil && source.complete() && source.size <= mostRuns {
		if !m.within(4*stepsForLoop, func() { m.unrolled(n, source, mostRuns) }) {
			m.forget(n, changes)
		}
		return
	}
	m.within(stepsForLoop, func() { m.round(n, source, start) })
	for _, r := range m.runs[first:] {
		if n.Kind == code.While && r.steps != nil && advances(r.steps, n) {
			r.refusal = r.Remarkf("this loop takes only some of the steps of time, and the one on line %d goes on from it; write the rates once, with an if", n.Line)
		}
		r.notes = append(r.notes, *n.Remarkf("the equations are solved in each round of this loop; the model has the first round's numbers, and not what the loop changes"))
	}
	m.flow = onward
	m.forget(n, changes)
}

// round follows the body once, with the loop's variable at that position of its source.
func (m *machine) round(n *code.Node, source *list, position *dsl.Expr) {
	if n.Kind == code.For {
		var item value
		switch i, fixed := toInteger(m.constant(position)); {
		case source != nil && fixed && i < len(source.items):
			item = source.items[i]
		case source != nil && source.fill != nil && (fixed || !source.stored):
			item = source.fill(position)
		default:
			item = m.unknown(n, "the loop runs over something that could not be followed")
		}
		m.bind(n.Kids[0], item)
	}
	m.eval(n.Kids[len(n.Kids)-1])
	if m.flow == continued {
		m.flow = onward
	}
}

// unrolled follows every round, and reports whether there were at most so many.
func (m *machine) unrolled(n *code.Node, source *list, most int) bool {
	if n.Kind == code.For && (source == nil || !source.complete() || source.size > most) {
		return false
	}
	frame := m.frame
	frame.unrolling++
	defer func() { frame.unrolling-- }()
	for i := 0; m.flow == onward; i++ {
		if n.Kind == code.For && i == source.size {
			break
		} else if n.Kind == code.While {
			if goesOn := m.constant(m.condition(m.eval(n.Kids[0]), n)); goesOn == 0 {
				break
			} else if math.IsNaN(goesOn) || i == most {
				return false
			}
		}
		m.round(n, source, whole(i).Expr)
	}
	if m.flow == broke {
		m.flow = onward
	}
	return true
}

// forget makes unknown what one round changed, and whatever else the loop assigns.
func (m *machine) forget(n *code.Node, changes []change) {
	if m.flow == broke {
		m.flow = onward
	}
	lost := func() value { return m.unknown(n, "it is changed by this loop, which is not followed to its end") }
	for _, c := range changes {
		v := m.forgotten(c.was, c.now, lost, 3)
		if c.cell != nil {
			v = m.named(v, c.cell.name, n)
		}
		m.apply(c, v)
	}
	lose := func(target *code.Node) {
		if target.Root() == "" {
			return
		}
		c := m.scope.cell(target.Root())
		if (!isList(c.value) || m.language != code.Python) && !slices.ContainsFunc(changes, change{cell: c}.sameTarget) && (c.value != nil || target.Kind == code.Name) {
			m.set(c, m.named(lost(), c.name, n))
		}
	}
	n.Visit(func(s *code.Node) {
		if m.spend(1); s.Kind != code.Assign && s.Kind != code.For {
			return
		} else if s.Kids[0].Kind != code.List {
			lose(s.Kids[0])
			return
		}
		for _, target := range s.Kids[0].Kids {
			lose(target)
		}
	})
}

// forgotten keeps a record's other fields, and the first item of a series.
func (m *machine) forgotten(was, now value, lost func() value, levels int) value {
	before, _ := was.(*list)
	after, _ := now.(*list)
	if _, isFunction := now.(*function); was == now || isFunction {
		return now
	} else if before == nil || after == nil || levels == 0 {
		return lost()
	}
	m.spend(1 + len(after.items)/8)
	result := &list{kind: after.kind, size: unknownSize, column: after.column, class: after.class, rest: after.rest}
	if before.size == after.size {
		result.size = after.size
	}
	old := before.first(1)
	switch {
	case after.complete() && before.complete() && before.size <= after.size && after.names != nil,
		after.complete() && before.complete() && before.size == after.size && after.row() != nil && old[0] != after.items[0]:
		result.names, result.size = after.names, after.size
		for i, item := range after.items {
			if i < len(before.items) {
				result.items = append(result.items, m.forgotten(before.items[i], item, lost, levels-1))
			} else {
				result.items = append(result.items, lost())
			}
		}
	case len(before.items) > 0 && len(after.items) > 0 && old[0] == after.items[0]:
		result.items = old[:1]
	}
	return result
}
