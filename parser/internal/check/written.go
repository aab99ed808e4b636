package check

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// renaming replaces index variables, in subscripts too.
type renaming map[string]*dsl.Expr

func writtenName(n *syntax.Node) string { return renaming(nil).name(n) }

func (r renaming) name(n *syntax.Node) string {
	subscripts := make([]string, len(n.Args))
	for i, arg := range n.Args {
		if subscripts[i] = r.subscript(arg).String(); !strings.HasPrefix(subscripts[i], `"`) {
			subscripts[i] = strings.ReplaceAll(subscripts[i], " ", "")
		}
	}
	return dsl.ElementName(n.Text, subscripts...)
}

// subscript adds up the steps of (k - 1) + 1.
func (r renaming) subscript(n *syntax.Node) *dsl.Expr {
	e, total := r.formula(n), int64(0)
	for (e.Op == dsl.OpAdd || e.Op == dsl.OpSub) && e.Args[1].Op == dsl.OpNumber && e.Args[1].Value.IsInt() && e.Args[1].Value.Num().BitLen() < 32 {
		total += pick(e.Op == dsl.OpAdd, int64(1), -1) * e.Args[1].Value.Num().Int64()
		e = e.Args[0]
	}
	return shifted(e, int(total))
}

func shifted(e *dsl.Expr, step int) *dsl.Expr {
	if step < 0 {
		return dsl.Sub(e, dsl.Int(int64(-step)))
	}
	return dsl.Add(e, dsl.Int(int64(step)))
}

// formula copies a formula as it was written, with every name a symbol.
func (r renaming) formula(n *syntax.Node) *dsl.Expr {
	args := func(nodes []*syntax.Node) (list []*dsl.Expr) {
		for _, arg := range nodes {
			list = append(list, r.formula(arg))
		}
		return list
	}
	switch {
	case n.Form == syntax.Binder:
		return r.formula(n.Args[0])
	case n.Form == syntax.Literal:
		if number := exactNumber(n); number != nil {
			return number
		}
	case n.IsWord() && r[n.Text] != nil:
		return r[n.Text]
	case n.IsWord() && n.Text == "t":
		return &dsl.Expr{Op: dsl.OpTime}
	case n.Form == syntax.Name:
		return dsl.Symbol(r.name(n))
	case n.Form == syntax.Prime:
		return dsl.Node(dsl.OpRate, args(n.Args)...)
	case n.Form == syntax.Unary:
		return dsl.Node(pick(n.Text == "not", dsl.OpNot, dsl.OpNeg), args(n.Args)...)
	case n.IsComparison() && n.Args[0].IsComparison() && !n.Args[0].Bracketed:
		return dsl.Node(dsl.OpAnd, r.formula(n.Args[0]), dsl.Node(n.Op(), r.formula(n.Args[0].Args[1]), r.formula(n.Args[1])))
	case n.Form == syntax.Binary:
		return dsl.Node(n.Op(), args(n.Args)...)
	case n.IsCall("sum"):
		return r.sum(n.Args[1:len(n.Args)-1], n.Args[len(n.Args)-1])
	case n.Form == syntax.Call && (n.Text == "if" && len(n.Args) == 4 || n.Text == "new"):
		return dsl.Node(pick(n.Text == "if", dsl.OpIf, dsl.OpNew), args(n.Args[1:])...)
	case n.Form == syntax.Call:
		return dsl.Call(n.Text, args(n.Args[1:])...)
	case n.Form == syntax.List:
		return dsl.Node(dsl.OpTuple, args(n.Args)...)
	}
	return dsl.Symbol(n.Text)
}

func (r renaming) sum(binders []*syntax.Node, body *syntax.Node) *dsl.Expr {
	if len(binders) == 0 || binders[0].Form != syntax.Binder {
		return r.formula(body)
	}
	inner := maps.Clone(r)
	if inner == nil {
		inner = renaming{}
	}
	variable := inner.fresh(binders[0].Args[0].Text)
	return dsl.Node(dsl.OpSum, variable, dsl.Symbol(binders[0].Text), inner.sum(binders[1:], body))
}

// fresh gives a variable a name that no other has been given.
func (r renaming) fresh(variable string) *dsl.Expr {
	taken := map[string]bool{}
	for _, e := range r {
		dsl.Walk(func(node *dsl.Expr) { taken[node.Name] = true }, e)
	}
	name := variable
	for i := 2; taken[name]; i++ {
		name = variable + strconv.Itoa(i)
	}
	r[variable] = dsl.Symbol(name)
	return r[variable]
}

// writeIndexForm keeps a stratified model's statements for showing.
func (c *checker) writeIndexForm() {
	if len(c.model.Families) == 0 {
		return
	}
	form, plain := &dsl.IndexForm{}, renaming(nil)
	end := func(n *syntax.Node) *dsl.Expr {
		if n == nil {
			return nil
		}
		return dsl.Symbol(writtenName(n))
	}
	for _, s := range c.declared {
		for _, item := range s.items {
			if s.kind == syntax.Let && s.uses&usesResult == 0 || s.kind == syntax.Param && s.definesLet(item) {
				form.Lets = append(form.Lets, dsl.Named(writtenName(item.Target), plain.formula(item.Value)))
			}
		}
	}
	for _, s := range c.flows() {
		form.Flows = append(form.Flows, dsl.WrittenFlow{From: end(s.From), To: end(s.To), Rate: plain.formula(s.Rate), New: s.Arrow.Is("=>"), Span: s.Span})
	}
	for _, s := range c.declared {
		if s.kind == syntax.Compartments {
			form.Equations = append(form.Equations, c.writtenEquations(s)...)
		}
	}
	c.model.Written = form
}

func (s *symbol) definesLet(item syntax.Item) bool {
	for _, e := range s.elements {
		if e.source.item.Target == item.Target && e.value.expr.Op == dsl.OpNamed {
			return true
		}
	}
	return false
}

// writtenEquations are a family's own equations, and one that gathers its flows.
func (c *checker) writtenEquations(s *symbol) (list []dsl.WrittenEquation) {
	for _, equation := range bodies[*syntax.EquationStatement](c, syntax.Equation) {
		if equation.Target.Text == s.Name {
			list = append(list, dsl.WrittenEquation{Target: dsl.Symbol(writtenName(equation.Target)), Rate: renaming(nil).formula(equation.Rate)})
		}
	}
	variables := c.usualVariables(s)
	var gains, losses []*dsl.Expr
	for _, flow := range c.flows() {
		if flow.To != nil && flow.To.Text == s.Name {
			gain := c.writtenTerm(flow, flow.To, flow.From, variables)
			gains = append(gains, pick(flow.Arrow.Is("=>"), dsl.Node(dsl.OpNew, gain), gain))
		}
		if flow.From != nil && flow.From.Text == s.Name {
			losses = append(losses, dsl.Neg(c.writtenTerm(flow, flow.From, flow.To, variables)))
		}
	}
	if list == nil || gains != nil || losses != nil {
		gathered := dsl.WrittenEquation{Target: dsl.Symbol(dsl.ElementName(s.Name, variables...)), Rate: dsl.Add(append(gains, losses...)...)}
		list = slices.Insert(list, 0, gathered)
	}
	return list
}

// usualVariables are the letters that the author first uses for a family's indices.
func (c *checker) usualVariables(s *symbol) []string {
	variables := make([]string, len(s.dims))
	for _, flow := range c.flows() {
		for _, b := range c.flowVariables(flow) {
			if d := slices.Index(s.dims, b.index); d >= 0 && variables[d] == "" && !slices.Contains(variables, b.name) {
				variables[d] = b.name
			}
		}
	}
	for d := range variables {
		for n := 1; variables[d] == ""; n++ {
			if name := "i" + strconv.Itoa(n); !slices.Contains(variables, name) && c.symbols[name] == nil {
				variables[d] = name
			}
		}
	}
	return variables
}

func (c *checker) flowVariables(flow *syntax.FlowStatement) (variables []binding) {
	for _, end := range []*syntax.Node{flow.From, flow.To} {
		if end != nil {
			variables, _ = c.freeVariables(variables, c.symbols[end.Text], end)
		}
	}
	return variables
}
