package follow

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

type cell struct {
	name  string
	value value // nil until it is assigned
}

type scope struct {
	cells  map[string]*cell
	parent *scope
	shared bool  // assigns to its parent's variables, as a nested MATLAB function does
	rest   value // R's with() on something unknown, which may hold any name
}

func newScope(parent *scope) *scope { return &scope{cells: map[string]*cell{}, parent: parent} }

// cell is the scope's own variable of that name.
func (s *scope) cell(name string) *cell {
	if s.cells[name] == nil {
		s.cells[name] = &cell{name: name}
	}
	return s.cells[name]
}

// find is the nearest variable of that name that has a value, or nil.
func (s *scope) find(name string) *cell {
	for ; s != nil; s = s.parent {
		if c := s.cells[name]; c != nil && c.value != nil {
			return c
		}
	}
	return nil
}

// A change is to a variable, or to a list that Python changes in place.
type change struct {
	cell     *cell
	list     *list
	was, now value
}

func (c change) sameTarget(other change) bool { return c.cell == other.cell && c.list == other.list }

func (c change) current() value {
	if c.cell != nil {
		return c.cell.value
	}
	snapshot := *c.list
	return &snapshot
}

func (c change) put(v value) {
	if c.cell != nil {
		c.cell.value = v
	} else if l, ok := v.(*list); ok {
		*c.list = *l
	} else {
		*c.list = list{kind: c.list.kind, size: unknownSize, rest: v}
	}
}

func (m *machine) apply(target change, v value) {
	// A list that was made within the attempt has no earlier content to go back to.
	if m.attempts > 0 && (target.list == nil || target.list.born <= m.attemptStart) {
		target.was = target.current()
		m.trail = append(m.trail, target)
	}
	target.put(v)
}

// fresh marks a value that nothing else refers to yet.
func (m *machine) fresh(v value) value {
	if l, ok := v.(*list); ok && l != nil {
		l.born = m.steps
	}
	return v
}

func (m *machine) set(c *cell, v value) { m.apply(change{cell: c}, v) }
func (m *machine) mutate(l, to *list)   { m.apply(change{list: l}, to) }

// attempt does the work, undoes it, and lists what it changed.
func (m *machine) attempt(work func()) (changes []change) {
	mark, outerStart := len(m.trail), m.attemptStart
	m.attempts, m.attemptStart = m.attempts+1, m.steps
	defer func() {
		m.attempts, m.attemptStart = m.attempts-1, outerStart
		seen := map[change]bool{}
		for _, c := range m.trail[mark:] {
			if target := (change{cell: c.cell, list: c.list}); !seen[target] {
				seen[target], c.now = true, c.current()
				changes = append(changes, c)
			}
		}
		for _, c := range changes {
			c.put(c.was)
		}
		m.trail = m.trail[:mark]
	}()
	work()
	return nil
}

// branch follows both arms of a condition that is not constant, and joins what they leave.
func (m *machine) branch(n *code.Node, condition *dsl.Expr) value {
	var results [2]value
	var flows [2]flow
	var changes [2][]change
	frame, path := m.frame, m.frame.path
	for i, holds := range []*dsl.Expr{condition, dsl.Node(dsl.OpNot, condition)} {
		frame.path = append(slices.Clip(path), holds)
		changes[i] = m.attempt(func() { results[i] = m.eval(n.Kids[1+i]) })
		flows[i], m.flow, frame.path = m.flow, onward, path
		if flows[i] == continued || flows[i] == broke && frame.unrolling > 0 {
			m.spoil(n.Remarkf("cannot follow a loop that skips some of its work on this condition"))
		}
	}
	if flows[0] != onward || flows[1] != onward {
		live := slices.Index(flows[:], onward)
		if live < 0 {
			m.flow = min(flows[0], flows[1])
			return none{}
		}
		for _, c := range changes[live] {
			m.apply(c, c.now)
		}
		return results[live]
	}
	m.spend(len(changes[0]) * len(changes[1]) / 16)
	for _, c := range changes[0] {
		other := c.was
		if i := slices.IndexFunc(changes[1], c.sameTarget); i >= 0 {
			other = changes[1][i].now
		}
		m.apply(c, m.joined(n, c, condition, c.now, other))
	}
	for _, c := range changes[1] {
		if !slices.ContainsFunc(changes[0], c.sameTarget) {
			m.apply(c, m.joined(n, c, condition, c.was, c.now))
		}
	}
	return m.either(n, condition, results[0], results[1])
}

// joined is a variable's value after a branch, under one name.
func (m *machine) joined(n *code.Node, c change, condition *dsl.Expr, yes, no value) value {
	if c.cell == nil {
		return m.either(n, condition, yes, no)
	}
	bare := func(v value) value {
		if s, ok := v.(scalar); ok && v != c.was && s.Op == dsl.OpNamed && s.Name == c.cell.name {
			return scalar{s.Args[0]}
		}
		return v
	}
	name := c.cell.name
	if was, ok := c.was.(scalar); ok && m.varies(condition) && !m.varies(was.Expr) {
		name += "_t" // the constant keeps its name
	}
	return m.named(m.either(n, condition, bare(yes), bare(no)), name, n)
}

// either is yes where the condition holds, and otherwise no.
func (m *machine) either(n *code.Node, condition *dsl.Expr, yes, no value) value {
	m.spend(1)
	a, aList := yes.(*list)
	b, bList := no.(*list)
	switch {
	case yes == no:
		return yes
	case (yes == nil || no == nil) && m.study != nil:
		return m.unknown(n, "a variable gets a value only where this condition goes one way")
	case yes == nil:
		return no
	case no == nil:
		return yes
	case aList && bList && a.size == b.size && slices.Equal(a.names, b.names) && m.depth < maxDepth:
		m.depth += 10
		both := *a
		both.items, both.stored = a.first(len(b.items)), true
		others := b.first(len(both.items))
		for i := range min(len(both.items), len(others)) {
			both.items[i] = m.either(n, condition, both.items[i], others[i])
		}
		m.depth -= 10
		return &both
	}
	return scalar{dsl.Node(dsl.OpIf, condition, m.formula(yes, n), m.formula(no, n))}
}
