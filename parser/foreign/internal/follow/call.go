package follow

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

type argument struct {
	label string
	value value
	node  *code.Node
}

// A call is a place in the script with the arguments given there.
type call struct {
	*code.Node
	args []argument
}

func callWith(n *code.Node, given ...value) call {
	c := call{Node: n}
	for _, v := range given {
		c.args = append(c.args, argument{value: v, node: &code.Node{Place: n.Place}})
	}
	return c
}

func values(args []argument) []value {
	return lists.Map(args, func(a argument) value { return a.value })
}

// matched sorts the arguments under the names: by label, by the start of a label as R allows, then in order.
func (c call) matched(names ...string) (given []value, extra []argument) {
	given = make([]value, len(names))
	var unlabelled []argument
	for _, a := range c.args {
		i := slices.Index(names, a.label)
		if i < 0 && a.label != "" {
			i = slices.IndexFunc(names, func(name string) bool {
				return strings.HasPrefix(name, a.label) && !slices.ContainsFunc(c.args, func(b argument) bool { return b.label == name })
			})
		}
		switch {
		case a.label == "":
			unlabelled = append(unlabelled, a)
		case i >= 0:
			given[i] = a.value
		default:
			extra = append(extra, a)
		}
	}
	for _, a := range unlabelled {
		if i := slices.Index(given, nil); i >= 0 {
			given[i] = a.value
		} else {
			extra = append(extra, a)
		}
	}
	return given, extra
}

// A frame is a call under way.
type frame struct {
	function  *function
	scope     *scope
	arguments int
	path      []*dsl.Expr // the conditions that hold where the call has got to
	results   []result
	unrolling int
	depth     int
}

type result struct {
	path  []*dsl.Expr
	value value
}

func (m *machine) arguments(nodes []*code.Node) (args []argument) {
	for _, n := range nodes {
		v := m.eval(n)
		if m.flow == raised { // R works an argument out only if it is needed
			m.flow = onward
		}
		l, _ := v.(*list)
		starred := n.Kind == code.Unary && strings.HasPrefix(n.Text, "*") || n.Kind == code.Name && n.Text == "..."
		switch {
		case l != nil && l.complete() && (starred || l.kind == spread):
			m.spend(l.size)
			for i, item := range l.items {
				a := argument{value: item, node: &code.Node{Place: n.Place}}
				if n.Text == "**" || n.Text == "..." {
					a.label = l.nameAt(i)
				}
				args = append(args, a)
			}
		case starred:
			args = append(args, argument{label: "*", value: v, node: n})
		default:
			if n.Label != "" {
				v = m.namedItems(v, n.Label, n)
			}
			args = append(args, argument{label: n.Label, value: v, node: n})
		}
	}
	return args
}

func (m *machine) call(n *code.Node) value {
	head := n.Kids[0]
	var callee value
	if fractionalSolver.MatchString(head.Text) && head.Kind == code.Name && m.study == nil { // often a file beside the script
		m.refuse(n.Remarkf("%s solves fractional equations; a model has ordinary ones only", head.Text))
		return m.unknown(n, "it comes from a solver")
	}
	switch {
	case head.Kind == code.Name:
		callee = m.callable(head)
	case head.Kind == code.Field && m.language == code.Python:
		base := m.eval(head.Kids[0])
		if l, ok := base.(*list); ok && l.get(head.Text) == nil && l.class.find(head.Text) == nil {
			return m.method(l, head.Text, call{n, m.arguments(n.Kids[1:])})
		}
		if d := m.doubtOf(base); d != nil && d.symbolic && head.Text == "diff" {
			return m.invoke(outsider{name: "diff"}, call{n, append(callWith(n, base).args, m.arguments(n.Kids[1:])...)})
		}
		callee = m.field(head, base, head.Text)
	default:
		callee = m.eval(head)
	}
	switch callee := callee.(type) {
	case *list, scalar:
		if m.language == code.MATLAB {
			return m.indexed(n, callee)
		}
	case outsider:
		if v := m.specialForm(n, callee.name); v != nil {
			return v
		}
	}
	return m.invoke(callee, call{n, m.arguments(n.Kids[1:])})
}

// callable looks up a name that is called. R passes over variables that are no functions.
func (m *machine) callable(n *code.Node) value {
	if m.language != code.R {
		return m.lookup(n)
	}
	for s := m.scope; s != nil; s = s.parent {
		if c := s.cells[n.Text]; c != nil {
			switch c.value.(type) {
			case *function, outsider:
				return c.value
			}
		}
	}
	return outsider{path: n.Text, name: n.Text, at: n.Place}
}

func (m *machine) invoke(callee value, c call) value {
	name := c.Root()
	switch callee := callee.(type) {
	case *function:
		if callee.native != nil {
			return callee.native(c)
		}
		return m.enter(callee, c)
	case *class:
		return m.construct(callee, c)
	case text:
		return m.invoke(m.callable(&code.Node{Kind: code.Name, Text: strings.TrimSuffix(string(callee), ".m"), Place: c.Place}), c)
	case outsider:
		if v := m.builtIn(callee.name, c); v != nil && !strings.Contains(callee.path, "random") {
			return v
		}
		name = callee.path
	case scalar:
		if m.language == code.Maple {
			return m.mapleApply(callee.Expr, c)
		} else if d := m.doubtOf(callee); d != nil && d.symbolic && len(c.args) == 1 && c.args[0].node.Text == "t" {
			return callee
		}
	}
	switch {
	case m.study == nil:
		return m.unknown(c.Node, "it comes from %s(...), which is not followed", name)
	case name == "c" || name == "sum" || strings.HasPrefix(name, "numpy.") && !isRandom.MatchString(name):
		return m.unknownFrom(c.Node, values(c.args), "cannot follow %s(...) here", name)
	case isRandom.MatchString(name):
		return m.unknownFrom(c.Node, values(c.args), "%s draws random numbers, so this is no system of ordinary differential equations", name)
	case m.scope.find(name) != nil && m.language != code.MATLAB && !m.doubtful(m.formula(m.scope.find(name).value, c.Node)):
		return m.unknownFrom(c.Node, values(c.args), "%s(...) calls something that is not a function; if a product is meant, a * is missing", name)
	}
	return m.unknownFrom(c.Node, values(c.args), "the rates use %s(...), which is neither a function of this script nor one that a model can have", name)
}
