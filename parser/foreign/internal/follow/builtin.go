package follow

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

var isRandom = regexp.MustCompile(`(?i)rand|rnd$|^r(norm|binom|pois|unif|exp|gamma|multinom|nbinom)$|\.rvs$|^sample$`)

var binaryFunctions = map[string]string{
	"power": "^", "pow": "^", "mod": "%", "multiply": "*", "times": "*", "divide": "/", "add": "+", "subtract": "-", "matmul": "@",
	"dot": "@", "strcmp": "==", "strcmpi": "==", "identical": "==", "logical_and": "and", "logical_or": "or",
}

// builtIn follows a function of the language or of its usual libraries. It is nil for any other.
func (m *machine) builtIn(name string, c call) value {
	for _, family := range []func(string, call) value{m.solver, m.mathematical, m.constructor, m.rearranging, m.reflective} {
		if v := family(name, c); v != nil {
			return v
		}
	}
	return nil
}

// bare is a number without the name that a keyword argument gave it.
func (m *machine) bare(v value, n *code.Node) *dsl.Expr {
	e := m.formula(v, n)
	if e.Op == dsl.OpNamed && slices.ContainsFunc(n.Kids, func(kid *code.Node) bool { return kid != nil && kid.Label == e.Name }) {
		return e.Args[0]
	}
	return e
}

func (m *machine) mathematical(name string, c call) value {
	args := values(slices.DeleteFunc(slices.Clone(c.args), func(a argument) bool { return a.label == "na.rm" }))
	if len(args) == 0 {
		return nil
	}
	if usual, ok := syntax.ForeignFunctions[name]; ok {
		name = usual
	} else if name == "absolute" { // NumPy's
		name = "abs"
	}
	if op, ok := binaryFunctions[name]; ok && len(args) == 2 {
		a, _ := args[0].(*list)
		if b, _ := args[1].(*list); name == "dot" && a != nil && b != nil && a.row() == nil && b.row() == nil {
			return m.dots(c.Node, a, b)
		}
		return m.operate(c.Node, op, args[0], args[1])
	}
	if f := m.elementary(name, c.Node); f != nil && len(args) == 1 {
		return m.each(c.Node, args[0], f)
	}
	extreme := func(x, y *dsl.Expr) *dsl.Expr { return dsl.Call(strings.TrimLeft(name, "pf")[:3], x, y) }
	switch name {
	case "minimum", "maximum", "pmin", "pmax", "fmin", "fmax":
		if len(args) == 2 {
			return m.pairwise(c.Node, args[0], args[1], extreme)
		}
	case "min", "max":
		if m.language == code.MATLAB && len(args) == 2 {
			return m.pairwise(c.Node, args[0], args[1], extreme)
		}
		return m.total(c, args, func(terms ...*dsl.Expr) *dsl.Expr {
			if len(terms) < 2 {
				return dsl.Add(terms...)
			}
			return dsl.Call(name, terms...)
		})
	case "clip":
		if len(args) == 3 && args[2] == (none{}) {
			return m.mathematical("maximum", callWith(c.Node, args[:2]...))
		} else if len(args) == 3 {
			return m.mathematical("minimum", callWith(c.Node, m.mathematical("maximum", callWith(c.Node, args[:2]...)), args[2]))
		}
	case "sum", "fsum", "rowSums", "colSums":
		return m.sum(name, c, args)
	case "prod":
		return m.total(c, args, dsl.Mul)
	case "ifelse", "if_else", "where", "if", "piecewise":
		return m.cases(c.Node, args)
	}
	return nil
}

func (m *machine) elementary(name string, n *code.Node) func(*dsl.Expr) *dsl.Expr {
	switch name {
	case "log10", "log2":
		return func(e *dsl.Expr) *dsl.Expr {
			return dsl.Div(dsl.Call("log", e), dsl.Call("log", draft.Literal(name[3:])))
		}
	case "square":
		if m.language == code.Python {
			return func(e *dsl.Expr) *dsl.Expr { return dsl.Pow(e, dsl.Int(2)) }
		}
	case "heaviside", "Heaviside":
		return func(e *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpGreater, e, dsl.Int(0)) }
	case "gamma":
		if m.scope.find(name) == nil { // else a * may be missing
			return func(e *dsl.Expr) *dsl.Expr { return dsl.Call("factorial", dsl.Sub(e, dsl.Int(1))) }
		}
	case "logical", "bool", "as.logical":
		return func(e *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpNotEqual, e, dsl.Int(0)) }
	case "expit", "plogis":
		return func(e *dsl.Expr) *dsl.Expr {
			return dsl.Div(dsl.Int(1), dsl.Add(dsl.Int(1), dsl.Call("exp", dsl.Neg(e))))
		}
	case "round", "int", "fix", "trunc", "as.integer":
		return func(e *dsl.Expr) *dsl.Expr {
			x := math.Trunc(m.constant(e))
			if name == "round" && m.language == code.MATLAB {
				x = math.Round(m.constant(e))
			} else if name == "round" {
				x = math.RoundToEven(m.constant(e))
			}
			if rounded := draft.Float(x); rounded != nil {
				return rounded
			}
			if isDoubt(e) {
				return e
			}
			return m.unknownFrom(n, []value{scalar{e}}, "%s(...) rounds to whole numbers, which differential equations do not do", name).Expr
		}
	}
	if dsl.Function(name) == nil {
		return nil
	}
	return func(e *dsl.Expr) *dsl.Expr { return dsl.Call(name, e) }
}

// total combines all its arguments' numbers, where that is what the language does.
func (m *machine) total(c call, args []value, combine func(...*dsl.Expr) *dsl.Expr) value {
	l, _ := args[0].(*list)
	if slices.ContainsFunc(c.args, func(a argument) bool { return a.label != "" && a.label != "na.rm" }) ||
		l != nil && m.language != code.R && (len(args) > 1 || l.squeezed().row() != nil && m.language == code.MATLAB) {
		return nil
	}
	if len(args) == 1 {
		return m.reduce(c.Node, args[0], combine)
	}
	return m.reduce(c.Node, listOf(sequence, args...), combine)
}

func (m *machine) sum(name string, c call, args []value) value {
	l, _ := args[0].(*list)
	if l == nil || l.row() == nil || m.language == code.R && name == "sum" {
		return m.total(c, args, dsl.Add)
	}
	axis := 0
	switch {
	case name == "rowSums":
		axis = 1
	case len(args) == 2:
		axis = int(m.number(args[1])) - m.language.Base
	case m.language == code.Python && c.Kids != nil && c.Kids[0].Kind == code.Field:
		return m.total(c, args, dsl.Add)
	}
	if axis == 0 {
		l = l.transposed()
	}
	if l == nil || !l.complete() || axis != 0 && axis != 1 {
		return nil
	}
	sums := &list{column: axis == 1}
	for _, row := range l.items {
		sums = sums.plus("", m.reduce(c.Node, row, dsl.Add))
	}
	return sums
}

// cases reads condition, value, condition, value, ..., otherwise.
func (m *machine) cases(n *code.Node, args []value) value {
	switch {
	case len(args) == 0:
		return whole(0)
	case len(args) == 1 && n.Kids != nil && len(n.Kids) == 2:
		return nil
	case len(args) == 1:
		return args[0]
	}
	rest := m.cases(n, args[2:])
	if conditions, ok := args[0].(*list); ok && conditions.size != 1 {
		_, manyYes := args[1].(*list)
		if _, manyNo := rest.(*list); manyYes || manyNo {
			return nil
		}
		return m.each(n, conditions, func(e *dsl.Expr) *dsl.Expr { return m.formula(m.either(n, e, args[1], rest), n) })
	}
	condition := m.condition(args[0], n)
	if x := m.constant(condition); math.IsNaN(x) {
		return m.either(n, condition, args[1], rest)
	} else if x != 0 {
		return args[1]
	}
	return rest
}
