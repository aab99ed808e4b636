package follow

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

func (m *machine) define(n *code.Node) value {
	f := &function{Node: n, home: m.scope}
	switch {
	case m.language == code.MATLAB && n.Text != "":
		return none{} // known since its file or its parent was entered
	case m.language == code.MATLAB: // takes the values of the moment
		f.home = newScope(nil)
		n.Kids[1].Visit(func(name *code.Node) {
			if c := m.scope.find(name.Text); name.Kind == code.Name && c != nil {
				f.home.cell(name.Text).value = c.value
			}
			m.spend(1)
		})
	case n.Text != "":
		m.set(m.scope.cell(n.Text), f)
	}
	if m.study == nil && !m.files.inside {
		m.defined = append(m.defined, f)
	}
	return f
}

func (m *machine) enter(f *function, c call) value {
	if m.frame.depth > draft.MaxNesting/4 {
		return m.unknown(c.Node, "calls nest too deeply here")
	}
	m.called[f.Node] = true
	scope, caller, ends := m.scope, m.frame, m.ends
	m.scope, m.ends = newScope(f.home), nil
	m.scope.shared = m.language == code.MATLAB && f.Text != "" && f.home != nil
	m.frame = &frame{function: f, scope: m.scope, arguments: len(c.args), depth: caller.depth + 1}
	c.args = slices.Concat(f.bound, c.args)
	m.bindParameters(f, c)
	m.hoist(f.Kids[1], m.scope)
	v := m.completed(f.Node, m.eval(f.Kids[1]))
	m.scope, m.frame, m.ends = scope, caller, ends
	return v
}

// completed is what the frame gives back, now that its body has ended with the value.
func (m *machine) completed(n *code.Node, last value) value {
	if m.flow == onward {
		if m.language == code.Python && n.Text != "" {
			last = none{}
		}
		m.leave(last)
	}
	m.flow = onward
	var v value
	for _, r := range slices.Backward(m.frame.results) {
		if v == nil || len(r.path) == 0 {
			v = r.value
			continue
		}
		condition := r.path[0]
		for _, more := range r.path[1:] {
			condition = dsl.Node(dsl.OpAnd, condition, more)
		}
		v = m.either(n, condition, r.value, v)
	}
	if v == nil {
		return m.unknown(n, "this function stops with an error")
	}
	return v
}

func (m *machine) leave(v value) {
	if f := m.frame.function; f != nil && f.Kids[2] != nil && len(f.Kids[2].Kids) > 0 {
		all := listOf(outputs)
		for _, name := range f.Kids[2].Kids {
			if c := m.frame.scope.find(name.Text); c != nil {
				all = all.plus("", c.value)
			} else {
				all = all.plus("", m.unknown(name, "the function never sets its output %s", name.Text))
			}
		}
		v = all
	}
	m.frame.results = append(m.frame.results, result{m.frame.path, v})
	m.flow = returned
}

func (m *machine) bindParameters(f *function, c call) {
	var names []string
	parameters := f.Kids[0].Kids
	for _, p := range parameters {
		if p.Label == "" {
			names = append(names, p.Text)
		}
	}
	unknownRest := slices.IndexFunc(c.args, func(a argument) bool { return a.label == "*" })
	given, extra := c.matched(names...)
	if len(extra) > 0 && unknownRest < 0 && len(names) == len(parameters) && m.language != code.Maple {
		m.spoil(c.Remarkf("the function on line %d takes %d arguments, but is given %d", f.Line, len(names), len(c.args)))
	}
	for _, p := range parameters {
		var v value
		if p.Label == "" {
			v, given = given[0], given[1:]
		} else {
			v = gathered(extra, p.Label, m.language)
		}
		switch s, _ := v.(scalar); {
		case v == nil && unknownRest >= 0:
			v = outsider{path: p.Text, name: p.Text, imported: true, at: p.Place}
		case v == nil && p.Kids[0] != nil:
			v = m.namedItems(m.eval(p.Kids[0]), p.Text, p)
		case v == nil:
			continue
		case s.Expr != nil && s.Op == dsl.OpCompartment:
			m.slots[s.Index].suggest(p.Text, byArgument, "")
		case s.Expr == nil && m.study == nil, m.numbered[v], s.Expr != nil && s.Op != dsl.OpNamed && !m.varies(s.Expr) && m.language != code.Maple:
			v = m.namedItems(v, p.Text, p)
		}
		m.set(m.scope.cell(p.Text), v)
	}
}

// gathered holds the arguments that a parameter such as *args or **kwargs takes.
func gathered(extra []argument, stars string, language *code.Language) *list {
	rest := listOf(sequence)
	if stars == "**" {
		rest.kind = record
	}
	for _, a := range extra {
		if language == code.R || (a.label != "") == (stars == "**") {
			rest = rest.plus(a.label, a.value)
		}
	}
	return rest
}
