package follow

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// maxDepth bounds the nodes under way, through calls too.
const maxDepth = 25 * draft.MaxNesting

// eval follows a statement or an expression.
func (m *machine) eval(n *code.Node) value {
	v := m.evalAll(n)
	if l, ok := v.(*list); ok && l.kind == outputs {
		return l.items[0]
	}
	return v
}

// evalAll keeps all the outputs of a MATLAB function.
func (m *machine) evalAll(n *code.Node) value {
	if n == nil {
		return none{}
	}
	m.spend(1)
	if m.depth++; m.depth > maxDepth {
		panic(exhausted{})
	}
	v := m.expression(n)
	if v == nil {
		v = m.statement(n)
	}
	m.depth--
	return v
}

// expression is nil for a statement.
func (m *machine) expression(n *code.Node) value {
	switch n.Kind {
	case code.Number:
		if e := draft.Literal(n.Text); e != nil {
			return scalar{e}
		}
		return m.unknown(n, "the number %s is too long or too large", n.Text)
	case code.String:
		return text(n.Text)
	case code.Name:
		v := m.lookup(n)
		if f, ok := v.(*function); ok && m.language == code.MATLAB && m.scope.find(n.Text) == nil {
			return m.invoke(f, call{Node: n})
		}
		return v
	case code.Unary:
		return m.unary(n)
	case code.Binary:
		return m.binary(n)
	case code.Call:
		return m.call(n)
	case code.Index:
		return m.indexed(n, m.eval(n.Kids[0]))
	case code.Field:
		return m.field(n, m.eval(n.Kids[0]), n.Text)
	case code.Range:
		return m.rangeOf(n)
	case code.List:
		return m.fresh(m.listLiteral(n))
	case code.Matrix:
		return m.matrixLiteral(n)
	case code.Dict:
		return m.fresh(m.dictLiteral(n))
	case code.Comprehension:
		return m.fresh(m.comprehension(n))
	case code.Function:
		return m.define(n)
	}
	return nil
}

func (m *machine) statement(n *code.Node) value {
	switch n.Kind {
	case code.Block:
		return m.block(n)
	case code.Assign:
		return m.assignment(n)
	case code.If:
		return m.conditional(n)
	case code.For, code.While:
		m.loop(n)
	case code.Return:
		m.leave(m.eval(n.Kids[0]))
	case code.Leave:
		m.flow = map[string]flow{"break": broke, "continue": continued, "raise": raised}[n.Text]
	case code.Global:
		m.declareGlobal(n)
	case code.Import:
		m.importModule(n)
	case code.Class:
		m.defineClass(n)
	case code.Command:
		m.command(n)
	case code.Unread:
		m.spoil(n.Remarkf("this line cannot be read as %s", m.language.Name))
		for _, name := range n.Kids {
			m.assign(name, m.unknown(n, "this line cannot be read as %s", m.language.Name), n)
		}
	}
	return none{}
}

func (m *machine) block(n *code.Node) (last value) {
	last = none{}
	for i, s := range n.Kids {
		if i > 0 && n.Kids[i-1].Kind == code.Assign && startsWithSign(s) && (m.language != code.R || i+1 < len(n.Kids)) {
			m.spoil(s.Remarkf("%s ends the formula on the line before, and drops this line; was it meant to go on here? Join the two lines, or delete this one", m.language.Name))
		}
		if s.Kind == code.Name && m.language == code.MATLAB && m.scope.find(s.Text) == nil {
			m.command(s)
		} else {
			last = m.eval(s)
			m.keepEquations(s, last)
		}
		if m.flow != onward {
			break
		}
	}
	return last
}

func startsWithSign(n *code.Node) bool {
	for n.Kind == code.Binary {
		n = n.Kids[0]
	}
	return n.Kind == code.Unary && (n.Text == "+" || n.Text == "-")
}

func (m *machine) lookup(n *code.Node) value {
	if c := m.scope.find(n.Text); c != nil {
		return c.value
	}
	switch name := n.Text; {
	case m.language == code.MATLAB && name == "end" && len(m.ends) > 0:
		return m.ends[len(m.ends)-1]
	case m.language == code.MATLAB && name == "nargin":
		return whole(m.frame.arguments)
	case m.language == code.MATLAB:
		if f := m.matlabFunction(name); f != nil {
			return f
		}
	case m.language == code.Maple && (constants[name] == nil || name == "pi"): // only Pi is the number
		return scalar{m.mapleSymbol(n, name)}
	case name == "None" || name == "NULL":
		return none{}
	case m.language == code.R && name == "input" && m.options.size > 0:
		return m.startingOptions(outsider{path: name, name: name, imported: true, at: n.Place})
	}
	for s := m.scope; s != nil; s = s.parent {
		if s.rest != nil && constants[n.Text] == nil {
			return m.field(n, s.rest, n.Text)
		}
	}
	if m.language == code.R && (n.Text == "T" || n.Text == "F") && m.study == nil {
		return truth(n.Text == "T")
	}
	return outsider{path: n.Text, name: n.Text, at: n.Place}
}

// condition is a value used as true or false.
func (m *machine) condition(v value, n *code.Node) *dsl.Expr {
	switch v := v.(type) {
	case none:
		return dsl.Int(0)
	case text:
		return truth(v != "").Expr
	case *function, *class:
		return dsl.Int(1)
	case *list:
		if v.size == 0 || v.kind != vector && v.size > 0 {
			return truth(v.size > 0).Expr
		}
	}
	return m.formula(v, n)
}

func (m *machine) conditional(n *code.Node) value {
	condition := m.condition(m.eval(n.Kids[0]), n)
	x := m.constant(condition)
	isParameter := func(e *dsl.Expr) bool { return e.Op == dsl.OpNamed }
	switch {
	case math.IsNaN(x):
		return m.branch(n, condition)
	case m.study != nil && slices.ContainsFunc(condition.Args, isParameter) && assigns(n):
		m.note(n.Remarkf("took only the branch that the script's values select here"))
	}
	if x != 0 {
		return m.eval(n.Kids[1])
	}
	return m.eval(n.Kids[2])
}

func assigns(n *code.Node) (found bool) {
	n.Visit(func(kid *code.Node) {
		found = found || kid.Kind == code.Assign || kid.Kind == code.Return || kid.Text == "?"
	})
	return found
}

func (m *machine) declareGlobal(n *code.Node) {
	n.Visit(func(name *code.Node) {
		if name.Kind != code.Name {
			return
		}
		owner := m.scope
		for owner.parent != nil && (n.Text == "global" || owner == m.scope || owner.cells[name.Text] == nil) {
			owner = owner.parent
		}
		if m.language == code.MATLAB {
			owner = m.globals
		}
		shared := owner.cell(name.Text)
		if own := m.scope.cells[name.Text]; shared.value == nil && own != nil && own.value != nil {
			m.set(shared, own.value)
		} else if shared.value == nil && m.language == code.MATLAB {
			m.set(shared, outsider{path: name.Text, name: name.Text, at: n.Place})
		}
		m.scope.cells[name.Text] = shared
	})
}
