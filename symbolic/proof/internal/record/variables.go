package record

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/proof/internal/problem"
)

// variable is one that the model does not declare: free, or a function of earlier ones.
type variable struct {
	Name     string   `json:"name"`
	Function string   `json:"function,omitempty"`
	Of       []string `json:"of,omitempty"`
}

// operators are the functions that have no name of their own.
var operators = map[string]dsl.Op{
	"pi": dsl.OpPi, "^": dsl.OpPow, "if": dsl.OpIf, "<": dsl.OpLess, "<=": dsl.OpLessEqual, ">": dsl.OpGreater, ">=": dsl.OpGreaterEqual,
	"=": dsl.OpEqual, "!=": dsl.OpNotEqual, "and": dsl.OpAnd, "or": dsl.OpOr, "not": dsl.OpNot,
}

// fixedNames are those of the compartments, the parameters, and the compartments at an equilibrium. The last is the
// checker's own variable, which has none.
func fixedNames(m *dsl.Model) (names []string) {
	for _, c := range m.Compartments {
		names = append(names, c.Name)
	}
	for _, p := range m.Parameters {
		names = append(names, p.Name)
	}
	for _, c := range m.Compartments {
		names = append(names, c.Name+"@")
	}
	return append(names, "")
}

// freeName is what a free variable is called in the space, where no name of the model can be mistaken for it.
func freeName(v int) string { return "#" + strconv.Itoa(v) }

func listVariables(t *problem.Statement, named *dsl.Model) (c codec, variables []variable) {
	c = codec{t.Ring, fixedNames(named)}
	for v := len(c.names); v < len(t.Space.Variables); v++ {
		entry, own := variable{Name: freeName(v)}, t.Space.Variables[v]
		if own.Kind == algebra.Kernel && slices.Contains(t.Opaque, v) {
			entry.Function = own.Expr.Name
			for name, op := range operators {
				if op == own.Expr.Op {
					entry.Function = name
				}
			}
			for _, argument := range own.Args {
				entry.Of = append(entry.Of, c.fracText(argument))
			}
		}
		c.names, variables = append(c.names, entry.Name), append(variables, entry)
	}
	return c, variables
}

var functionName = regexp.MustCompile(`^[a-z]+$`)

// declareVariables makes the variables in their order, so that each has the number that it had.
func declareVariables(t *problem.Statement, variables []variable) codec {
	const most = 5000
	c := codec{t.Ring, fixedNames(t.Model)}
	expect(len(variables) <= most, "it has too many variables")
	for _, entry := range variables {
		v := len(c.names)
		expect(entry.Name == freeName(v), "variable %d is not called %s", v, freeName(v))
		if c.names = append(c.names, entry.Name); entry.Function == "" {
			expect(t.Space.FreeVar(dsl.Symbol(entry.Name)) == v && entry.Of == nil, "%s is not new", entry.Name)
			continue
		}
		node := dsl.Call(entry.Function)
		if op, ok := operators[entry.Function]; ok {
			node = dsl.Node(op)
		} else {
			expect(functionName.MatchString(entry.Function), "%.40q is no function", entry.Function)
		}
		for _, argument := range entry.Of {
			node.Args = append(node.Args, t.Space.NewWriter().Plain(codec{t.Ring, c.names[:v]}.frac(argument)))
		}
		value, defined := t.Space.Frac(node)
		expect(defined && t.Ring.Vars() == v+1 && value.Equal(t.Var(v)), "%s is not new", entry.Name)
	}
	return c
}
