package follow

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

func (c *class) find(name string) value {
	for ; c != nil; c = c.base {
		if v := c.members.get(name); v != nil {
			return v
		}
	}
	return nil
}

func (m *machine) defineClass(n *code.Node) {
	c := &class{members: listOf(record)}
	for _, a := range m.arguments(n.Kids[1:]) {
		if base, ok := a.value.(*class); ok && c.base == nil {
			c.base, c.fields = base, slices.Clone(base.fields)
		}
	}
	outer, defined := m.scope, len(m.defined)
	m.scope = newScope(outer)
	for _, s := range n.Kids[0].Kids {
		name := s.Text
		if s.Kind == code.Assign {
			name = s.Kids[0].Root()
			c.fields = append(c.fields, name)
		}
		m.eval(s)
		if member := m.scope.cells[name]; member != nil && member.value != nil {
			if f, ok := member.value.(*function); ok && s.Kind == code.Function {
				f.home, f.owner = outer, c
			}
			c.members = c.members.with(name, member.value)
		}
	}
	m.scope, m.defined = outer, m.defined[:defined]
	if !m.files.inside {
		m.classes = append(m.classes, c)
	}
	m.set(m.scope.cell(n.Text), c)
}

// boundTo is a member of a class as seen from one of its objects.
func (m *machine) boundTo(n *code.Node, member value, object *list) value {
	f, ok := member.(*function)
	if !ok || f.native != nil || len(f.Kids[0].Kids) == 0 || f.Label == "staticmethod" {
		return member
	}
	method := *f
	method.bound = callWith(n, object).args
	if f.Label == "property" {
		return m.named(m.enter(&method, call{Node: n}), f.Text, n)
	}
	return &method
}

func (m *machine) construct(of *class, c call) value {
	object := &list{kind: record, class: of}
	initialiser := of.find("__init__")
	if initialiser == nil {
		given, _ := c.matched(of.fields...)
		for i, name := range of.fields {
			if given[i] == nil {
				given[i] = of.find(name)
			}
			if given[i] != nil {
				object = object.with(name, m.namedItems(given[i], name, &code.Node{Place: c.Place}))
			}
		}
		initialiser, c.args = of.find("__post_init__"), nil
	}
	if initialiser != nil {
		m.invoke(m.boundTo(c.Node, initialiser, object), c)
	}
	return object
}

// super is the methods of the base of the class whose method is running.
func (m *machine) super(c call) value {
	f := m.frame.function
	if f == nil || f.owner == nil || f.owner.base == nil || len(f.Kids[0].Kids) == 0 {
		return nil
	}
	self, ok := m.lookup(f.Kids[0].Kids[0]).(*list)
	methods := listOf(record)
	for base := f.owner.base; ok && base != nil; base = base.base {
		for i, name := range base.members.names {
			if member, ok := base.members.items[i].(*function); ok && methods.get(name) == nil && member.Node != nil && member.Label == "" {
				methods = methods.with(name, m.boundTo(c.Node, member, self))
			}
		}
	}
	return methods
}

func (m *machine) namedTuple(c call) value {
	if len(c.args) < 2 {
		return nil
	}
	made := &class{members: listOf(record)}
	if fields := m.flat(c.args[1].value); fields != nil {
		for _, field := range fields.items {
			if names, ok := field.(text); ok {
				made.fields = append(made.fields, strings.Fields(strings.ReplaceAll(string(names), ",", " "))...)
			}
		}
	}
	return made
}

// method follows one of those that Python's lists, dictionaries and arrays have.
func (m *machine) method(l *list, name string, c call) value {
	given, extra := c.matched("", "value")
	first, _ := given[0].(*list)
	key, hasKey := m.key(given[0])
	switch {
	case name == "append" && given[0] != nil:
		m.spend(len(l.items) / 16)
		m.mutate(l, l.plus("", given[0]))
	case name == "extend" && first != nil && first.complete() && l.complete():
		m.apply(change{list: l}, m.operate(c.Node, "+", l, listOf(sequence, first.items...)))
	case name == "update" && l.kind == record && (given[0] == nil || first != nil && first.kind == record):
		changed := m.updated(l, gathered(extra, "**", m.language))
		if first != nil {
			changed = m.updated(changed, first)
		}
		m.mutate(l, snapshot(changed))
	case name == "add" && l.kind == record && hasKey && given[1] != nil: // lmfit's parameters
		m.mutate(l, l.with(key, m.named(scalar{m.bare(given[1], c.Node)}, key, c.Node)))
	case name == "get" && hasKey && l.get(key) == nil && l.rest == nil:
		if given[1] != nil {
			return m.named(given[1], key, c.Node)
		}
	case name == "get" && hasKey:
		return m.field(c.Node, l, key)
	case name == "keys":
		return texts(l.names)
	case name == "values":
		return listOf(sequence, l.items...)
	case name == "items":
		return m.zip(callWith(c.Node, texts(l.names), listOf(sequence, l.items...)))
	default:
		c.args = slices.Concat(callWith(c.Node, l).args, c.args)
		if v := m.builtIn(name, c); v != nil {
			return v
		}
		if slices.Contains([]string{"pop", "insert", "extend", "update", "sort", "reverse", "remove", "clear", "fill", "setdefault"}, name) {
			m.apply(change{list: l}, m.unknown(c.Node, "it is changed by .%s(...), which is not followed", name))
		}
		return m.unknown(c.Node, "it comes from .%s(...), which is not followed", name)
	}
	return none{}
}
