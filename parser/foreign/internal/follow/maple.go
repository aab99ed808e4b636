package follow

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// In Maple a name with no value stands for itself. Such a name is an OpSymbol,
// S(t) is an OpTuple named S, and its derivative is an OpRate of that.

func (m *machine) mapleSymbol(n *code.Node, name string) *dsl.Expr {
	if name == "restart" {
		m.takeEquations()
		m.scope = newScope(nil)
	}
	key := child{key: name}
	if m.children[key] == nil {
		m.abouts = append(m.abouts, draft.About{Place: n.Place})
		m.children[key] = scalar{&dsl.Expr{Op: dsl.OpSymbol, Name: name, Index: len(m.abouts) - 1}}
	}
	return m.formula(m.children[key], n)
}

// subscripted spells beta[1] as beta1 and S[h] as S_h, or is "".
func (m *machine) subscripted(n *code.Node) string {
	if n.Kind != code.Index || n.Kids[0].Kind != code.Name {
		return ""
	}
	name := n.Kids[0].Text
	for _, kid := range n.Kids[1:] {
		if i, ok := m.integer(m.eval(kid)); ok {
			name += strconv.Itoa(i)
		} else if kid.Kind == code.Name && m.study == nil {
			name += "_" + kid.Text
		} else {
			return ""
		}
	}
	return name
}

func (m *machine) mapleIndexed(n *code.Node, base value) value {
	l, _ := base.(*list)
	if m.language != code.Maple || l != nil && (l.kind != vector || m.study != nil) || m.subscripted(n) == "" {
		return nil
	}
	return m.lookup(&code.Node{Kind: code.Name, Text: m.subscripted(n), Place: n.Place})
}

// mapleAssign is false where the target is also an entry of a table, which a loop may go on from.
func (m *machine) mapleAssign(target *code.Node, v value, by *code.Node) bool {
	name := m.subscripted(target)
	if target.Kind == code.Call { // N(t) := ...
		name = target.Root()
	}
	if name != "" {
		m.assign(&code.Node{Kind: code.Name, Text: name}, v, by)
	}
	_, numbered := m.integer(m.eval(target.Kids[len(target.Kids)-1]))
	return target.Kind == code.Call || name != "" && !numbered
}

func (m *machine) mapleApply(head *dsl.Expr, c call) value {
	args := values(c.args)
	switch {
	case head.Op == dsl.OpSymbol:
		if v := m.mapleBuiltIn(head.Name, c, args); v != nil {
			return v
		} else if v := m.builtIn(head.Name, c); v != nil {
			return v
		} else if len(args) == 1 && !isList(args[0]) {
			return scalar{&dsl.Expr{Op: dsl.OpTuple, Name: head.Name, Index: head.Index, Args: []*dsl.Expr{m.formula(args[0], c.Node)}}}
		}
	case len(args) != 1:
	case head.Op == dsl.OpRate && head.Args[0].Op == dsl.OpSymbol: // D(S)(t)
		return scalar{dsl.Node(dsl.OpRate, m.formula(m.mapleApply(head.Args[0], c), c.Node))}
	case m.formula(args[0], c.Node).Op == dsl.OpSymbol:
		return scalar{head}
	default:
		return m.doubt(doubt{Remark: *c.Remarkf("Maple reads a bracket after a number as a call, and drops it; if a product is meant, a * is missing"), fatal: true})
	}
	return m.doubt(doubt{Remark: *c.Remarkf("it comes from %s(...), which is not followed", c.Root())})
}

func (m *machine) mapleBuiltIn(name string, c call, args []value) value {
	if len(args) == 0 {
		return nil
	}
	last := len(args) - 1
	l, _ := args[last].(*list)
	switch name {
	case "D":
		if e := m.formula(args[0], c.Node); e.Op == dsl.OpSymbol && e.Name != "t" {
			return scalar{dsl.Node(dsl.OpRate, e)}
		}
	case "diff", "Diff":
		if e := m.formula(args[0], c.Node); e.Op == dsl.OpTuple && last == 1 && m.formula(args[1], c.Node) == e.Args[0] {
			return scalar{dsl.Node(dsl.OpRate, e)}
		}
		return m.doubt(doubt{Remark: *c.Remarkf("only the first derivative of one unknown function can be read"), fatal: true})
	case "=":
		return m.operate(c.Node, "==", args[0], args[last])
	case "rhs", "lhs":
		if e := m.formula(args[0], c.Node); e.Op == dsl.OpEqual {
			return scalar{e.Args[strings.Index("lr", name[:1])]}
		}
	case "unprotect":
		if slices.ContainsFunc(c.args, func(a argument) bool {
			return a.node.Text == "Pi" || a.node.Kind == code.Unary && a.node.Kids[0].Text == "Pi"
		}) {
			m.set(m.scope.cell("Pi"), scalar{m.mapleSymbol(c.Node, "Pi")})
		}
	case "unassign":
		for _, a := range c.args {
			if name := m.quotedName(a.node); name != "" {
				m.set(m.scope.cell(name), scalar{m.mapleSymbol(c.Node, name)})
			}
		}
		return none{}
	case "op":
		if l != nil && last == 0 {
			return listOf(spread, l.items...)
		}
	case "subs":
		v := args[last]
		for _, changes := range args[:last] {
			v = m.substituted(c.Node, v, changes)
		}
		return v
	case "eval":
		return m.substituted(c.Node, args[0], listOf(sequence, args[1:]...))
	case "assign":
		if last == 1 && len(m.equalities(args[0])) == 0 && m.quotedName(c.args[0].node) != "" {
			m.assign(&code.Node{Kind: code.Name, Text: m.quotedName(c.args[0].node)}, args[1], c.Node)
			return none{}
		}
		for _, e := range m.equalities(listOf(sequence, args...)) {
			if e.Args[0].Op == dsl.OpSymbol {
				m.assign(&code.Node{Kind: code.Name, Text: e.Args[0].Name}, scalar{e.Args[1]}, c.Node)
			}
		}
		return none{}
	case "zip":
		if pairs, ok := m.zip(call{c.Node, c.args[1:]}).(*list); ok && pairs.complete() {
			results := listOf(sequence)
			for _, pair := range pairs.items {
				results = results.plus("", m.invoke(args[0], callWith(c.Node, pair.(*list).items...)))
			}
			return results
		}
	case "dsolve", "DEplot", "DEplot3d", "phaseportrait", "dfieldplot":
		given := lists.Map(m.equalities(listOf(sequence, args...)), func(e *dsl.Expr) equation { return equation{e, c.Place} })
		solved := len(m.runs)
		m.mapleSystem(given)
		if len(m.runs) > solved && slices.ContainsFunc(c.args, hasEvents) {
			m.runs[solved].notes = append(m.runs[solved].notes, *c.Remarkf("left out the solver's events"))
		}
		return m.unknown(c.Node, "it comes from a solver")
	}
	return nil
}

// quotedName is the name that an argument such as 'b' or b[1] stands for, or "".
func (m *machine) quotedName(n *code.Node) string {
	if n == nil {
		return ""
	} else if n.Kind == code.Unary {
		n = n.Kids[0]
	}
	return cmp.Or(m.subscripted(n), n.Root())
}

func hasEvents(a argument) (found bool) {
	if a.node != nil {
		a.node.Visit(func(n *code.Node) { found = found || n.Text == "events" || n.Text == "stop_cond" })
	}
	return found || a.label == "events"
}

func (m *machine) equalities(v value) (found []*dsl.Expr) {
	if all := m.flat(v); all != nil {
		for _, item := range all.items {
			if s, ok := item.(scalar); ok && s.Op == dsl.OpEqual {
				found = append(found, s.Expr)
			}
		}
	}
	return found
}

// substituted is subs(changes, v). A name that is given a number keeps its name.
func (m *machine) substituted(n *code.Node, v, changes value) value {
	by := map[*dsl.Expr]*dsl.Expr{}
	for _, e := range m.equalities(changes) {
		if target := e.Args[0]; target.Op == dsl.OpSymbol {
			by[target] = e.Args[1]
			if !e.Args[1].Contains(dsl.OpTuple) && e.Args[1].Op != dsl.OpSymbol {
				by[target] = dsl.Named(target.Name, e.Args[1])
				by[target].Index = target.Index
			}
		}
	}
	put := draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		m.spend(1)
		return by[e]
	})
	if l, ok := v.(*list); ok {
		if result, ok := m.each(n, l, put).(*list); ok {
			result.kind = l.kind
			return result
		}
	}
	return m.each(n, v, put)
}

// An equation is one that a Maple script states.
type equation struct {
	*dsl.Expr
	draft.Place
}

// keepEquations remembers what a statement says, in case that no solver is given it.
func (m *machine) keepEquations(n *code.Node, v value) {
	if m.language != code.Maple || m.frame.function != nil || n.Kind == code.Block || m.study != nil {
		return
	}
	for _, e := range m.equalities(v) {
		if e.Contains(dsl.OpRate) || e.Args[0].Op == dsl.OpTuple {
			m.equations = append(m.equations, equation{e, n.Place})
		}
	}
	if n.Kind != code.Assign || n.Kids[0].Kind != code.Name {
		return
	}
	// Worksheets that only look for equilibria write dS := ..., with no derivative.
	if named, ok := m.lookup(n.Kids[0]).(scalar); ok && derivativeOf(named.Expr) != "" && named.Contains(dsl.OpSymbol) && !named.Contains(dsl.OpRate) {
		state := derivativeOf(named.Expr)
		isUsed := func(e equation) bool {
			return dsl.Occurs(func(x *dsl.Expr) bool { return x.Name == state }, e.Expr)
		}
		if dsl.Occurs(func(x *dsl.Expr) bool { return derivativeOf(x) != "" }, named.Args[0]) && !slices.ContainsFunc(m.equations, isUsed) {
			return // a special case of another equation, or a sum of several
		}
		m.equations = append(m.equations, m.mapleEquation(statedRate{state, named.Args[0], n.Place}))
	}
}

func (m *machine) mapleEquation(s statedRate) equation {
	state := &dsl.Expr{Op: dsl.OpTuple, Name: s.state, Args: []*dsl.Expr{m.mapleSymbol(&code.Node{Place: s.Place}, "t")}}
	return equation{dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpRate, state), s.rate), s.Place}
}

// takeEquations makes systems of the equations that were stated, if none was solved.
func (m *machine) takeEquations() {
	stated, linearised := m.equations, m.linearised
	if m.language != code.Maple {
		return
	} else if m.equations, m.linearised = nil, nil; len(m.runs) > 0 {
		return
	}
	if !slices.ContainsFunc(stated, func(e equation) bool { return e.Contains(dsl.OpRate) }) && linearised != nil {
		for _, s := range linearised {
			stated = append(stated, m.mapleEquation(s))
		}
		m.mapleSystem(stated)
		m.runs[0].notes = append(m.runs[0].notes, *linearised[0].Remarkf(fromJacobian))
		return
	}
	var system []equation
	var states []string
	for _, e := range stated {
		if state := mapleState(e.Expr); state != nil {
			if slices.Contains(states, state.Name) {
				m.mapleSystem(system)
				system, states = nil, nil
			}
			states = append(states, state.Name)
		}
		system = append(system, e)
	}
	m.mapleSystem(system)
}
