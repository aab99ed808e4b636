package script

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic"
)

// writer writes one model's formulas in one dialect.
type writer struct {
	dialect
	model    *dsl.Model
	names    map[string]string // of compartments and parameters
	taken    map[string]bool   // by variables
	lets     map[*dsl.Expr]item
	defined  map[[2]string]item // by name and formula, since a let may have several nodes
	allLets  []item
	atStart  func(*dsl.Expr) float64
	constant map[*dsl.Expr]bool
	needs
}

var (
	word = regexp.MustCompile(`[A-Za-z]\w*`)
	// notCode matches a template's actions, comments and strings.
	notCode   = regexp.MustCompile(`\{\{.*?\}\}|[#%] .*|\(\*.*?\*\)|"[^"\n]*"|'[^'\n]*'`)
	notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)
)

// newWriter keeps the model's names clear of the language's keywords, and of every name that the template uses.
func newWriter(d dialect, m *dsl.Model, template string) *writer {
	w := &writer{
		dialect: d, model: m, names: map[string]string{}, lets: map[*dsl.Expr]item{}, defined: map[[2]string]item{}, constant: map[*dsl.Expr]bool{},
		atStart: dsl.Point{Parameters: m.Values(), State: m.InitialState()}.Evaluator(),
	}
	used := notCode.ReplaceAllString(template, " ") + " " + d.pi + " min max " + strings.Join(dsl.FunctionNames(), " ")
	for _, pattern := range d.functions {
		used += " " + strings.ReplaceAll(pattern, "%s", "")
	}
	w.taken = set(d.keywords + " " + used)
	for i := range m.Events {
		w.taken[fmt.Sprint("event", i+1)], w.taken[fmt.Sprint("due", i+1)] = true, true
	}
	fields := set(d.keywords)
	if d.symbolic {
		fields = w.taken
	}
	for _, c := range m.Compartments {
		w.names[c.Name] = w.rename(c.Name, w.taken)
	}
	for _, p := range m.Parameters {
		w.names[p.Name] = w.rename(p.Name, fields)
	}
	return w
}

func set(text string) map[string]bool {
	words := map[string]bool{}
	for _, w := range word.FindAllString(text, -1) {
		words[w] = true
	}
	return words
}

func (w *writer) rename(name string, taken map[string]bool) string {
	if rest, isDerivative := strings.CutSuffix(name, "'"); isDerivative {
		name = "d" + rest
	}
	name = strings.Trim(notInName.ReplaceAllString(strings.ReplaceAll(name, "*", "_star"), "_"), "_")
	if at := word.FindStringIndex(name); at == nil || at[0] > 0 {
		name = "x" + name
	}
	if w.variable != nil {
		name = w.variable(name)
	}
	free := name
	for n := 1; taken[free]; n++ {
		if free = name + w.suffix; n > 1 {
			free += fmt.Sprint(n)
		}
	}
	taken[free] = true
	return free
}

// block writes formulas, and the lets that they use.
func (w *writer) block(formulas []*dsl.Expr) block {
	var b block
	listed := map[string]bool{}
	dsl.Walk(func(e *dsl.Expr) {
		w.constant[e] = e.Op != dsl.OpTime && e.Op != dsl.OpCompartment && lists.All(e.Args, func(arg *dsl.Expr) bool { return w.constant[arg] })
		if e.Op != dsl.OpNamed {
			return
		}
		if let := w.let(e); !listed[let.Name] {
			b.Lets, listed[let.Name] = append(b.Lets, let), true
		}
	}, formulas...)
	for _, formula := range formulas {
		b.Items = append(b.Items, item{Value: w.formula(formula)})
	}
	markLast(b.Items)
	return b
}

func (w *writer) let(e *dsl.Expr) item {
	if let, ok := w.lets[e]; ok {
		return let
	}
	key := [2]string{e.Name, w.formula(e.Args[0])}
	let, ok := w.defined[key]
	if !ok {
		let = item{Name: w.rename(e.Name, w.taken), Value: key[1]}
		if w.letsAreFunctions {
			let.Value = "@" + w.arguments(e) + " " + let.Value
		}
		w.defined[key], w.allLets = let, append(w.allLets, let)
	}
	w.lets[e] = let
	return let
}

func (w *writer) arguments(let *dsl.Expr) string {
	switch {
	case !w.letsAreFunctions:
		return ""
	case w.constant[let]:
		return "(p)"
	}
	return "(t, y, p)"
}

func (w *writer) matrix(rows [][]symbolic.Partial) block {
	var entries []*dsl.Expr
	for _, row := range rows {
		for _, entry := range row {
			entries = append(entries, entry.Value)
		}
	}
	b := w.block(entries)
	rest := b.Items
	for i, row := range rows {
		for _, entry := range row {
			rest[0].Row, rest[0].Column, rest = i+w.firstIndex, entry.Index+w.firstIndex, rest[1:]
		}
	}
	return b
}

var infix = map[dsl.Op]string{
	dsl.OpAdd: " + ", dsl.OpSub: " - ", dsl.OpMul: "*", dsl.OpDiv: "/", dsl.OpPow: "^", dsl.OpNeg: "-",
	dsl.OpLess: " < ", dsl.OpLessEqual: " <= ", dsl.OpGreater: " > ", dsl.OpGreaterEqual: " >= ", dsl.OpEqual: " = ", dsl.OpNotEqual: " != ",
	dsl.OpAnd: " and ", dsl.OpOr: " or ", dsl.OpNot: "not ",
}

func (w *writer) formula(e *dsl.Expr) string {
	operator := cmp.Or(w.operators[e.Op], infix[e.Op])
	if pattern, isCall := w.connectives[e.Op]; isCall {
		return fmt.Sprintf(pattern, w.list(e.Args))
	}
	switch e.Op {
	case dsl.OpNumber:
		parts := strings.Split(dsl.Number(e.Value).String(), "/")
		for i, part := range parts {
			parts[i] = w.number(part)
		}
		return strings.Join(parts, "/")
	case dsl.OpParameter:
		return fmt.Sprintf(w.parameter, w.names[e.Name])
	case dsl.OpCompartment:
		return fmt.Sprintf(w.state, w.names[e.Name])
	case dsl.OpNamed:
		return w.let(e).Name + w.arguments(e)
	case dsl.OpTime:
		return "t"
	case dsl.OpPi:
		return w.pi
	case dsl.OpNew:
		if e.Args[0].Precedence() < dsl.BindsProduct {
			return "(" + w.formula(e.Args[0]) + ")"
		}
		return w.formula(e.Args[0])
	case dsl.OpIf:
		w.Chooses = true
		return fmt.Sprintf(w.choice, w.formula(e.Args[0]), w.formula(e.Args[1]), w.formula(e.Args[2]))
	case dsl.OpCall:
		return w.function(e)
	case dsl.OpNeg, dsl.OpNot:
		return operator + w.argument(e, 0)
	case dsl.OpAdd, dsl.OpSub:
		return w.sum(e)
	}
	// An empty group has S*I/N = 0 in epi, and NaN elsewhere.
	if e.Op == dsl.OpDiv && w.atStart(e.Args[1]) == 0 && w.atStart(e.Args[0]) == 0 {
		w.Divides = true
		return fmt.Sprintf(cmp.Or(w.functions["ratio"], "ratio(%s)"), w.formula(e.Args[0])+", "+w.formula(e.Args[1]))
	}
	return w.argument(e, 0) + operator + w.argument(e, 1)
}

// sum walks along a long sum, rather than copy each of its beginnings.
func (w *writer) sum(e *dsl.Expr) string {
	links := []*dsl.Expr{e}
	for ; e.Args[0].Op == dsl.OpAdd || e.Args[0].Op == dsl.OpSub; e = e.Args[0] {
		links = append(links, e.Args[0])
	}
	parts := []string{w.argument(e, 0)}
	for _, link := range slices.Backward(links) {
		parts = append(parts, cmp.Or(w.operators[link.Op], infix[link.Op]), w.argument(link, 1))
	}
	return strings.Join(parts, "")
}

// argument adds brackets where languages disagree: in powers of powers, after "not", and around a mark that hides a product.
func (w *writer) argument(e *dsl.Expr, i int) string {
	arg := e.Args[i]
	binds := e.Op == dsl.OpPow || e.Op == dsl.OpDiv && i == 1
	if e.NeedsBrackets(i) || e.Op == dsl.OpNot || arg.Op == dsl.OpNot || binds && arg.Op == dsl.OpNew || e.Op == dsl.OpPow && arg.Op == dsl.OpPow {
		return "(" + w.formula(arg) + ")"
	}
	if e.Op == dsl.OpPow && i == 1 && arg.Op == dsl.OpNumber && arg.Value.IsInt() && arg.Value.Num().BitLen() < 16 {
		return arg.Value.Num().String() // a whole power is defined for a negative base too
	}
	return w.formula(arg)
}

func (w *writer) list(formulas []*dsl.Expr) string {
	texts := lists.Map(formulas, w.formula)
	return strings.Join(texts, ", ")
}

func (w *writer) function(e *dsl.Expr) string {
	w.Factorial = w.Factorial || e.Name == "factorial"
	if pattern, ok := w.functions[e.Name]; ok {
		return fmt.Sprintf(pattern, w.list(e.Args))
	}
	return fmt.Sprintf(w.call, e.Name, w.list(e.Args))
}
