package typeset

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

type kind uint8

const (
	symbol   kind = iota // name
	digits               // text
	function             // text, upright
	sign                 // text, a prefix or a slash
	operator             // text, between operands; a line may break before it
	times                // a product by juxtaposition; text is what Unicode shows
	comma                // text, after which a line may break
	opening              // text
	closing              // text
	raised               // parts[0] is the exponent of what stands before it
	fraction             // parts[0] over parts[1]
	root                 // of parts[0]
	bigSum               // over parts[0]
	integral             // from 0 to parts[0]
	cases                // parts are a value and its condition, by turns
	words                // text, of a sentence
)

// box is one piece of a row. Brackets are pieces of their own, so that a line
// can break between them.
type box struct {
	text    string
	name    *metName
	parts   [][]box
	kind    kind
	binds   dsl.Precedence // of an operator
	tall    bool           // the bracket encloses a fraction, a root or a sum
	builtIn bool           // the function has a command in TeX
	applied bool           // the symbol is a function, such as g in g(u)
}

// layout turns expressions into rows of boxes.
type layout struct {
	*Typesetter
	notation Notation
	stacked  bool    // fractions and roots may be built up
	limit    float64 // but no wider than this
}

func (t *Typesetter) layout(notation Notation, limit float64) layout {
	return layout{t, notation, notation != Unicode, limit}
}

func (l layout) flat() layout {
	l.stacked = false
	return l
}

var operators = map[dsl.Op]string{
	dsl.OpAdd: "+", dsl.OpSub: "−", dsl.OpLess: "<", dsl.OpLessEqual: "≤", dsl.OpGreater: ">",
	dsl.OpGreaterEqual: "≥", dsl.OpEqual: "=", dsl.OpNotEqual: "≠", dsl.OpAbout: "≈",
	dsl.OpAnd: "∧", dsl.OpOr: "∨",
}

func (l layout) of(e *dsl.Expr) []box {
	switch e.Op {
	case dsl.OpNumber:
		return l.number(e)
	case dsl.OpTime:
		return letter("t")
	case dsl.OpPi:
		return letter("π")
	case dsl.OpParameter, dsl.OpCompartment, dsl.OpNamed, dsl.OpSymbol:
		return []box{{kind: symbol, name: l.shared(e.Name)}}
	case dsl.OpResult:
		return []box{{kind: symbol, name: meet(l.result(e))}}
	case dsl.OpNew:
		return l.of(e.Args[0])
	case dsl.OpNeg:
		return append([]box{{kind: sign, text: "−"}}, l.argument(e, 0)...)
	case dsl.OpNot:
		return append([]box{{kind: sign, text: "¬"}}, bracket(l.of(e.Args[0]))...)
	case dsl.OpMul:
		return l.product(e)
	case dsl.OpDiv:
		return l.quotient(e)
	case dsl.OpPow:
		return l.power(e)
	case dsl.OpRate:
		return l.rate(e)
	case dsl.OpCall:
		return l.call(e)
	case dsl.OpIf:
		return l.cases(e)
	case dsl.OpTuple:
		return bracket(l.list(e.Args))
	case dsl.OpSum:
		return l.sum(e)
	}
	return joined(l.argument(e, 0), box{kind: operator, text: operators[e.Op], binds: e.Precedence()}, l.argument(e, 1))
}

// joined extends left, which nothing else may hold.
func joined(left []box, joint box, right []box) []box {
	return append(append(slices.Grow(left, 1+len(right)), joint), right...)
}

func (l layout) result(e *dsl.Expr) Name {
	group, member, dotted := strings.Cut(e.Name, ".")
	_, declared := l.names[member]
	switch {
	case e.Name == "hurwitz":
		return Name{Base: "Δ", Sub: strconv.Itoa(e.Index)}
	case !dotted:
		return l.Name(e.Name)
	case group == "endemic" && declared:
		return l.Name(member + "*")
	}
	return Name{Base: e.Name}
}

func letter(base string) []box { return []box{{kind: symbol, name: meet(Name{Base: base})}} }

func fence(open string, row []box, shut string) []box {
	tall := slices.ContainsFunc(row, isTall)
	return slices.Concat([]box{{kind: opening, text: open, tall: tall}}, row, []box{{kind: closing, text: shut, tall: tall}})
}

func bracket(row []box) []box { return fence("(", row, ")") }

// unmarked is e without the marks of new infections on itself and its
// arguments, which would hide their precedence.
func unmarked(e *dsl.Expr) *dsl.Expr {
	for e.Op == dsl.OpNew {
		e = e.Args[0]
	}
	for i, arg := range e.Args {
		if arg.Op == dsl.OpNew {
			clone := *e
			clone.Args = append([]*dsl.Expr(nil), e.Args...)
			clone.Args[i] = unmarked(arg)
			e = &clone
		}
	}
	return e
}

func (l layout) argument(e *dsl.Expr, i int) []box {
	e = unmarked(e)
	arg := e.Args[i]
	chained := e.Op.IsComparison() && arg.Op.IsComparison() // a = b < c
	if e.NeedsBrackets(i) && !chained || e.Op == dsl.OpOr && arg.Op == dsl.OpAnd {
		return bracket(l.of(arg))
	}
	return l.of(arg)
}

func (l layout) list(items []*dsl.Expr) []box {
	var row []box
	var commas []int
	for i, item := range items {
		if i > 0 {
			row, commas = append(row, box{kind: comma, text: ","}), append(commas, len(row))
		}
		row = append(row, l.of(item)...)
	}
	if l.hasDecimalComma() && hasDecimals(row) {
		for _, at := range commas {
			row[at].text = ";"
		}
	}
	return row
}

func hasDecimals(row []box) bool {
	return slices.ContainsFunc(row, func(b box) bool {
		return b.kind == digits && strings.Contains(b.text, ",") || slices.ContainsFunc(b.parts, hasDecimals)
	})
}

func (l layout) number(e *dsl.Expr) []box {
	text := e.String()
	var row []box
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		row, text = []box{{kind: sign, text: "−"}}, rest
	}
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		over, under := []box{{kind: digits, text: top}}, []box{{kind: digits, text: bottom}}
		if l.stacked {
			return append(row, box{kind: fraction, parts: [][]box{over, under}})
		}
		return append(row, slash(over, under)...)
	}
	mantissa, exponent, scientific := strings.Cut(strings.ToLower(text), "e")
	mantissa = strings.TrimLeft(strings.TrimSuffix(mantissa, "."), "0")
	if mantissa == "" || mantissa[0] == '.' {
		mantissa = "0" + mantissa
	}
	if l.hasDecimalComma() {
		mantissa = strings.Replace(mantissa, ".", ",", 1)
	}
	if !scientific {
		return append(row, box{kind: digits, text: mantissa})
	}
	if mantissa != "1" {
		row = append(row, box{kind: digits, text: mantissa}, box{kind: sign, text: "×"})
	}
	power, _ := strconv.ParseInt(exponent, 10, 64) // the text is a valid number
	return append(row, box{kind: digits, text: "10"}, box{kind: raised, parts: [][]box{l.number(dsl.Int(power))}})
}

// spellings are the functions that papers name otherwise than programs do.
var spellings = map[string]string{"log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}

func (l layout) call(e *dsl.Expr) []box {
	inside := l.list(e.Args)
	switch e.Name {
	case "∂":
		return append([]box{{kind: sign, text: "∂"}}, inside...)
	case "∫": // of Args[0], over the time from 0 to Args[1]
		if inside = l.of(e.Args[0]); e.Args[0].Precedence() < dsl.BindsProduct {
			inside = bracket(inside)
		}
		return slices.Concat([]box{{kind: integral, parts: [][]box{l.of(e.Args[1])}}}, inside, []box{{kind: times, text: " "}}, letter("d"), letter("t"))
	case "sqrt":
		if l.notation == Unicode {
			if len(inside) > 1 {
				inside = bracket(inside)
			}
			return append([]box{{kind: sign, text: "√"}}, inside...)
		}
		if built := []box{{kind: root, parts: [][]box{inside}}}; l.fits(built) {
			return built
		}
		return append(bracket(inside), box{kind: raised, parts: [][]box{slash(l.number(dsl.Int(1)), l.number(dsl.Int(2)))}})
	case "set":
		return l.set(e)
	case "abs":
		return fence("|", inside, "|")
	case "floor":
		return fence("⌊", inside, "⌋")
	case "ceil":
		return fence("⌈", inside, "⌉")
	}
	if builtIn := dsl.Function(e.Name) != nil && e.Name != "factorial" || e.Name == "min" || e.Name == "max" || e.Name == "det"; builtIn || l.Name(e.Name).IsWord() {
		return append([]box{{kind: function, text: cmp.Or(spellings[e.Name], e.Name), builtIn: builtIn}}, bracket(inside)...)
	}
	return append([]box{{kind: symbol, name: l.shared(e.Name), applied: true}}, bracket(inside)...)
}

func (l layout) sum(e *dsl.Expr) []box {
	body := l.of(e.Args[2])
	if e.Args[2].Precedence() < dsl.BindsProduct {
		body = bracket(body)
	}
	over := l.of(e.Args[0])
	if index := e.Args[1].Name; index != "" {
		over = append(over, box{kind: sign, text: "∈"}, box{kind: symbol, name: meet(Name{Base: index})})
	}
	return append([]box{{kind: bigSum, parts: [][]box{over}}}, body...)
}
