package sbml

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// The limits on formulas, once functions are written out.
const (
	mostNodes      = 2_000_000 // in all of them
	deepestFormula = 2000
	longestNumber  = 400 // characters
)

const (
	mathNamespace = "http://www.w3.org/1998/Math/MathML"
	symbolPrefix  = "http://www.sbml.org/sbml/symbols/"
	// rateAnnotation marks the function by which tools wrote rateOf before SBML had it.
	rateAnnotation = "http://en.wikipedia.org/wiki/Derivative"
)

// scope is what names mean in a formula.
type scope struct {
	names map[string]*dsl.Expr // local parameters, or a function's arguments
	depth int
}

// spend takes from the budget of work, and reports whether there was enough.
func (t *translator) spend(at *element, nodes int) bool {
	if t.budget >= 0 && nodes > t.budget {
		t.fail(at, "the formulas, with their functions written out, are past the limit of %d terms", mostNodes)
	}
	t.budget = max(t.budget-nodes, -1)
	return t.budget >= 0
}

// formula reads the <math> of an element, and is nil if it has none.
func (t *translator) formula(holder *element, locals map[string]*dsl.Expr) *dsl.Expr {
	math := holder.child("math")
	if math == nil || len(math.content) == 0 {
		return nil
	}
	if len(math.children) != 1 {
		return t.fail(math, "<math> must hold one formula")
	}
	return t.read(math.children[0], scope{names: locals})
}

func (t *translator) read(e *element, in scope) *dsl.Expr {
	if in.depth++; in.depth > deepestFormula {
		t.budget = -1
		return t.fail(e, "a function calls itself, or calls are nested past the limit of %d", deepestFormula)
	}
	if !t.spend(e, 1+len(e.children)) {
		return dsl.Int(0)
	}
	switch symbol := strings.TrimPrefix(e.attribute("definitionURL"), symbolPrefix); {
	case e.name == "cn":
		return t.readNumber(e)
	case e.name == "ci":
		return t.readName(e, in)
	case e.name == "apply" && len(e.children) > 0:
		return t.readApply(e, in)
	case e.name == "piecewise":
		return t.readPiecewise(e, in)
	case e.name == "semantics" && len(e.children) > 0:
		return t.read(e.children[0], in)
	case e.name == "csymbol" && symbol == "time":
		return dsl.Node(dsl.OpTime)
	case e.name == "csymbol" && symbol == "avogadro":
		return t.literal(e, "6.02214179e23") // the value that SBML fixes
	case e.name == "csymbol":
		return t.refuse(e, "the symbol %s", symbol)
	case e.name == "pi":
		return dsl.Node(dsl.OpPi)
	case e.name == "exponentiale":
		return dsl.Call("exp", dsl.Int(1))
	case e.name == "true":
		return dsl.Int(1)
	case e.name == "false":
		return dsl.Int(0)
	case e.name == "infinity" || e.name == "notanumber":
		return t.refuse(e, "<%s>: the language has only finite numbers", e.name)
	}
	return t.fail(e, "<%s> is not a formula of SBML", e.name)
}

var numeral = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?0*\d{1,3})?$`)

// literal reads a decimal number exactly.
func (t *translator) literal(at *element, text string) *dsl.Expr {
	if strings.TrimLeft(text, "+-") == "INF" || text == "NaN" {
		return t.refuse(at, "the value %s: the language has only finite numbers", text)
	}
	if nearest, _ := strconv.ParseFloat(text, 64); len(text) > longestNumber || !numeral.MatchString(text) || math.IsInf(nearest, 0) {
		return t.fail(at, "%.40q is not a number of ordinary size", text)
	} else if nearest == 0 {
		return dsl.Int(0)
	}
	value, _ := new(big.Rat).SetString(text) // it matched numeral
	return dsl.Signed(value)
}

func (t *translator) readNumber(e *element) *dsl.Expr {
	var parts []string
	for _, part := range e.content {
		if part.name != "sep" {
			parts = append(parts, strings.TrimSpace(part.text))
		}
	}
	switch kind := e.attribute("type"); {
	case e.attribute("base") != "" && e.attribute("base") != "10":
		return t.refuse(e, "numbers in base %s", e.attribute("base"))
	case kind == "e-notation" && len(parts) == 2:
		return t.literal(e, parts[0]+"e"+parts[1])
	case kind == "rational" && len(parts) == 2:
		return dsl.Div(t.literal(e, parts[0]), t.literal(e, parts[1]))
	}
	return t.literal(e, strings.Join(parts, " "))
}

func (t *translator) readName(e *element, in scope) *dsl.Expr {
	name := e.words()
	if value, ok := in.names[name]; ok {
		return value
	}
	if q := t.byID[name]; q != nil {
		return q.node
	}
	return t.fail(e, "%q is not declared", name)
}

func (t *translator) readAll(elements []*element, in scope) []*dsl.Expr {
	return lists.Map(elements, func(e *element) *dsl.Expr { return t.read(e, in) })
}

func (t *translator) readPiecewise(e *element, in scope) *dsl.Expr {
	result := dsl.Int(0)
	if len(e.all("otherwise")) == 0 {
		t.note("a piecewise formula has no otherwise; it is taken as 0 where no piece applies")
	}
	for i, piece := range slices.Backward(e.children) {
		switch parts := t.readAll(piece.children, in); {
		case piece.name == "otherwise" && len(parts) == 1 && i == len(e.children)-1:
			result = number(parts[0])
		case piece.name == "piece" && len(parts) == 2:
			result = choice(parts[1], number(parts[0]), result)
		default:
			return t.fail(piece, "<piecewise> must hold pieces of a value and a condition, and then at most one <otherwise>")
		}
	}
	return result
}

func (t *translator) readApply(e *element, in scope) *dsl.Expr {
	head, rest := e.children[0], e.children[1:]
	if len(rest) > 0 && len(rest[0].children) == 1 && (head.name == "root" && rest[0].name == "degree" || head.name == "log" && rest[0].name == "logbase") {
		rest = slices.Concat(rest[0].children, rest[1:])
	}
	args := t.readAll(rest, in)
	switch symbol := strings.TrimPrefix(head.attribute("definitionURL"), symbolPrefix); {
	case head.name == "ci":
		return t.call(e, head.words(), args, in)
	case head.name != "csymbol":
		if result := operate(head.name, args); result != nil {
			return result
		}
		return t.fail(e, "SBML has no <%s> of %d arguments", head.name, len(args))
	case symbol == "rateOf":
		return t.readRate(e, args)
	case symbol == "delay" && len(args) == 2 && args[1].IsInt(0):
		return args[0]
	case symbol == "delay":
		return t.refuse(e, "delays other than zero, as in delay(x, tau)")
	default:
		return t.refuse(e, "the function %s", symbol)
	}
}

func (t *translator) readRate(e *element, args []*dsl.Expr) *dsl.Expr {
	if len(args) != 1 || args[0].Op != dsl.OpSymbol {
		return t.fail(e, "rateOf takes one name")
	}
	return t.rateOf(t.quantities[args[0].Index], e)
}

// call writes a function out in place.
func (t *translator) call(e *element, name string, args []*dsl.Expr, in scope) *dsl.Expr {
	definition := t.functions[name]
	if definition == nil {
		return t.fail(e, "the function %q is not defined", name)
	}
	if annotation := definition.child("annotation"); annotation != nil {
		for _, a := range annotation.children {
			if a.name == "symbols" && a.attribute("definition") == rateAnnotation {
				return t.readRate(e, args)
			} else if a.name == "distribution" {
				return t.refuse(e, "random numbers, as %s draws them", name)
			}
		}
	}
	if hint(definition).attribute("new") == "true" && len(args) == 1 {
		return dsl.Node(dsl.OpNew, number(args[0]))
	}
	lambda := definition.child("math").child("lambda")
	if lambda == nil {
		lambda = definition.child("math").child("semantics").child("lambda")
	}
	variables := lambda.all("bvar")
	if lambda == nil || len(lambda.children) != len(variables)+1 {
		return t.fail(definition, "the function %s has no formula", name)
	}
	if len(variables) != len(args) {
		return t.fail(e, "the function %s takes %d arguments, not %d", name, len(variables), len(args))
	}
	inner := scope{names: map[string]*dsl.Expr{}, depth: in.depth}
	for i, variable := range variables {
		inner.names[variable.words()] = args[i]
	}
	return t.read(lambda.children[len(variables)], inner)
}
