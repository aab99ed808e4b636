package follow

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// reflective follows the functions that work on functions and on the script itself.
func (m *machine) reflective(name string, c call) value {
	switch name {
	case "error", "stop":
		m.flow = raised
		return none{}
	case "return", "RETURN":
		m.leave(append(values(c.args), none{})[0])
		return none{}
	case "jacobian", "Jacobian":
		m.jacobian(c)
	case "Eq":
		if len(c.args) == 2 {
			return m.operate(c.Node, "==", c.args[0].value, c.args[1].value)
		}
	case "symbols", "Symbol", "sym", "var", "Function":
		if len(c.args) > 0 && m.language != code.R && m.language != code.Maple {
			return m.symbol(c.Node)
		}
	case "diff":
		if d := m.doubtOf(append(values(c.args), nil)[0]); d != nil && d.symbolic && (len(c.args) == 1 || len(c.args) == 2 && c.args[1].node.Text == "t") {
			return scalar{dsl.Node(dsl.OpRate, m.formula(c.args[0].value, c.Node))}
		}
	case "ArgumentParser":
		return outsider{path: "argparse", name: name, imported: true, at: c.Place}
	case "parse_args": // the script as it runs with no arguments
		return m.startingOptions(m.unknown(c.Node, "it comes from the command line"))
	case "super":
		return m.super(c)
	case "namedtuple":
		return m.namedTuple(c)
	case "load", "attach", "list2env", "assign", "eval", "evalin", "assignin", "exec", "setattr", "globals", "data":
		return m.intrusion(name, c)
	}
	if len(c.args) == 0 {
		return nil
	}
	first, rest := c.args[0].value, call{c.Node, c.args[1:]}
	l, _ := first.(*list)
	switch name {
	case "source", "run":
		if file, ok := first.(text); ok {
			m.source(string(file))
		}
		return none{}
	case "inline":
		return m.inline(c)
	case "add_argument":
		if given, _ := c.matched("flag", "alias", "default"); given[2] != nil {
			flag, _ := m.key(given[0])
			if long, ok := given[1].(text); ok {
				flag = string(long)
			}
			flag = strings.ReplaceAll(strings.TrimLeft(flag, "-"), "-", "_")
			m.options = m.options.with(flag, m.option(given[2], flag, c.Node))
		}
	case "sliderInput", "numericInput": // of Shiny
		order := []string{"inputId", "label", "min", "max", "value"}
		if name == "numericInput" {
			order = []string{"inputId", "label", "value", "min", "max"}
		}
		given, _ := c.matched(order...)
		if id, ok := given[0].(text); ok && given[slices.Index(order, "value")] != nil {
			m.options = m.options.with(string(id), m.option(given[slices.Index(order, "value")], string(id), c.Node))
		}
	case "interact", "interactive", "interact_manual":
		if f, ok := first.(*function); ok {
			return m.interact(f, rest)
		}
	case "fixed":
		return first
	case "feval":
		return m.invoke(first, rest)
	case "partial":
		if f, ok := first.(*function); ok {
			fixed := *f
			fixed.bound = slices.Concat(f.bound, rest.args)
			return &fixed
		}
	case "sapply", "lapply", "vapply":
		if len(rest.args) > 0 {
			return m.mapped(c.Node, rest.args[0].value, first)
		}
	case "map", "arrayfun":
		if len(rest.args) == 1 {
			return m.mapped(c.Node, first, rest.args[0].value)
		}
	case "is.null":
		return truth(first == none{})
	case "isempty":
		if l != nil && l.size != unknownSize || !math.IsNaN(m.number(first)) {
			return truth(l != nil && l.size == 0)
		}
	case "isinstance":
		_, isFunction := first.(*function)
		if types := m.flat(c.args[len(c.args)-1].value); types != nil && (isFunction || m.doubtOf(first) != nil || !math.IsNaN(m.number(first)) && l == nil) {
			named := func(name string) bool {
				return slices.ContainsFunc(types.items, func(v value) bool { o, _ := v.(outsider); return o.name == name })
			}
			if named("float") && named("int") || named("Number") {
				return truth(!isFunction)
			}
		}
	case "isnumeric", "is.numeric", "isscalar", "isreal":
		if _, isNumber := first.(scalar); isNumber {
			return truth(true)
		}
	case "callable", "is.function":
		if _, ok := first.(*function); ok || !math.IsNaN(m.number(first)) {
			return truth(ok)
		}
	case "isfield", "hasattr":
		if key, ok := m.key(c.args[len(c.args)-1].value); ok && l != nil && (l.get(key) != nil || l.rest == nil && l.class == nil) {
			return truth(l.get(key) != nil)
		}
	}
	return nil
}

// startingOptions are the defaults of the command line or of Shiny's controls. Rest stands for all others.
func (m *machine) startingOptions(rest value) *list {
	options := snapshot(m.options)
	options.rest = rest
	return options
}

// interact calls a notebook's function as its widgets start. A range or a list of choices leaves the default.
func (m *machine) interact(f *function, c call) value {
	given := slices.DeleteFunc(slices.Clone(c.args), func(a argument) bool { _, ok := a.value.(scalar); return !ok || a.label == "" })
	for _, a := range m.unknownArguments(f, len(f.bound)) {
		if !slices.ContainsFunc(given, func(b argument) bool { return b.label == a.label }) {
			given = append(given, a)
		}
	}
	return m.invoke(f, call{c.Node, given})
}

func (m *machine) option(v value, name string, n *code.Node) value {
	if _, ok := v.(scalar); ok {
		return m.named(scalar{m.bare(v, n)}, name, n)
	}
	return v
}

// inline is MATLAB's old way to make a function of a text. It sees none of the script's variables.
func (m *machine) inline(c call) value {
	var parts []string
	for _, a := range c.args {
		part, ok := a.value.(text)
		if !ok {
			return nil
		}
		parts = append(parts, string(part))
	}
	source := draft.Text{Body: "@(" + strings.Join(parts[1:], ", ") + ") " + parts[0], Places: []draft.Place{c.Place}}
	m.spend(len(source.Body))
	if tree := code.Read(m.language, source); len(parts) > 1 && len(tree.Kids) == 1 && tree.Kids[0].Kind == code.Function {
		return &function{Node: tree.Kids[0]}
	}
	return nil
}

func (m *machine) mapped(n *code.Node, f, over value) value {
	l, ok := over.(*list)
	if !ok || !l.complete() || l.size > 64 {
		return nil
	}
	results := &list{kind: l.kind, column: l.column}
	for _, item := range l.items {
		results = results.plus("", m.invoke(f, callWith(n, item)))
	}
	return results
}

// intrusion is a call that sets variables which it does not spell out.
func (m *machine) intrusion(name string, c call) value {
	var first, last value
	if len(c.args) > 0 {
		first, last = c.args[0].value, c.args[len(c.args)-1].value
	}
	l, _ := first.(*list)
	switch {
	case l != nil && l.complete() && (name == "attach" || name == "list2env"):
		for i, field := range l.names {
			if name == "list2env" || m.scope.find(field) == nil {
				m.set(m.scope.cell(field), l.items[i])
			}
		}
	case l != nil && name == "setattr" && len(c.args) == 3:
		if key, ok := m.key(c.args[1].value); ok {
			m.mutate(l, l.with(key, m.named(last, key, c.Node)))
		}
	default:
		m.open = true
		if name != "load" && name != "data" {
			m.spoil(c.Remarkf("%s(...) may set any variable, so the rates cannot be followed", name))
		}
		return nil
	}
	return none{}
}
