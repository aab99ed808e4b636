package paper

import (
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// A parser reads one formula whose letters are sorted into names. Names become
// OpSymbol, f(x) an OpTuple named f, and a derivative an OpRate.
type parser struct {
	*vocabulary
	ts      tokens
	at      int
	depth   int
	time    string
	defined func(string) bool // as a function
	inBars  bool
	inWave  int // inside sin or cos, where pi is the constant
}

func (p *parser) parse(ts tokens) (e *dsl.Expr, problem *slip) {
	if p.ts, problem = p.resolve(ts); problem != nil {
		return nil, problem
	}
	defer func() {
		if failure := recover(); failure != nil {
			if problem, _ = failure.(*slip); problem == nil {
				panic(failure)
			}
			if problem.line == 0 {
				problem.line = ts.at(len(ts) - 1).line
			}
		}
	}()
	p.at, p.depth, p.inWave, p.inBars = 0, 0, 0, false
	if e = p.sum(); p.at < len(p.ts) {
		p.unexpected()
	}
	return e, nil
}

func (p *parser) peek() token { return p.ts.at(p.at) }

func (p *parser) accept(signs ...string) bool {
	found := p.peek().is(signs...)
	if found {
		p.at++
	}
	return found
}

func (p *parser) unexpected() {
	switch t := p.peek(); {
	case p.at >= len(p.ts):
		panic(slipf(t, "the formula breaks off, or a bracket is not closed"))
	case t.kind == command && strings.Contains(t.text, " "):
		panic(slipf(t, "cannot read %s in an equation", t.text))
	case t.kind == command && (t.text == "sum" || strings.HasSuffix(t.text, "dots")), t.is("∑", "…", "⋯"):
		panic(slipf(t, "a sum over groups cannot be imported; write its terms out, or use an index in the model"))
	case t.kind == command:
		panic(slipf(t, "cannot read \\%s in an equation", t.text))
	default:
		panic(slipf(t, "cannot read %q here; something may have been lost in copying", t.text))
	}
}

func (p *parser) sum() *dsl.Expr {
	if p.depth++; p.depth > maxNesting {
		panic(slipf(p.peek(), "brackets nest deeper than the limit of %d", maxNesting))
	}
	defer func() { p.depth-- }()
	sum := dsl.Int(0)
	for first := true; ; first = false {
		switch {
		case p.accept("-"):
			sum = dsl.Sub(sum, p.product())
		case p.accept("+"):
			if !p.peek().plain && p.accept("-") {
				sum = dsl.Sub(sum, p.product())
			} else {
				sum = dsl.Add(sum, p.product())
			}
		case first:
			sum = p.product()
		default:
			return sum
		}
	}
}

func (p *parser) startsFactor() bool {
	t := p.peek()
	return t.kind == name || t.kind == rate || t.kind == number || t.kind == command || t.opens() || t.is("|") && !p.inBars
}

func (p *parser) product() *dsl.Expr {
	product := p.power()
	for {
		before, t := p.ts.at(p.at-1), p.peek()
		switch {
		case p.accept("*", "×"):
			if t.is("*") && t.plain && !t.spaced && p.isState(before.text) && p.peek().is("-", "+") {
				panic(slipf(t, "%s* may be an equilibrium, or a product that breaks off", before.text))
			}
			if before.kind == number && p.peek().text == "10" && t.plain && p.ts.at(p.at+1).is("-") && p.ts.at(p.at+2).kind == number {
				panic(slipf(t, "this may be a power of ten that was raised in print, 10^-%s, or a difference; write the power with ^", p.ts[p.at+2].text))
			}
			product = dsl.Mul(product, p.signed())
		case p.accept("/"):
			start := p.at
			divisor := p.signed()
			if p.startsFactor() && (!p.peek().spaced || !p.peek().plain || !p.ts[start].opens()) {
				panic(slipf(t, "%s/%s followed by %s may be a/(b*c) or (a/b)*c; put in brackets", before.text, divisor, p.peek().text))
			}
			product = dsl.Div(product, divisor)
		case !p.startsFactor():
			return product
		case t.kind == number && (t.plain || before.kind == number):
			panic(slipf(t, "%s after %s may be a factor, a power, a subscript or the bottom of a fraction; write it with *, ^, _ or /", t.text, before.text))
		case t.plain && t.is("[") && p.ts.at(p.at+1).kind == number && p.ts.at(p.at+2).is("]"):
			panic(slipf(t, "[%s] after %s may be a subscript or a citation; write it with _, or take it out", p.ts[p.at+1].text, before.text))
		case p.barLost && t.kind == name && (t.text[0] == 'N' || t.text == "K") && (p.isState(before.text) || before.closes() && t.spaced) && !p.isState(t.text):
			panic(slipf(t, "this text has lost the bars of its fractions, so %s %s may be %[1]s/%[2]s or %[1]s*%[2]s; write the one that is meant", before.text, t.text))
		case t.plain && t.kind == name && t.text == before.text && p.isState(t.text):
			panic(slipf(t, "%s %[1]s may be a square, or the first may be a subscript that was lowered in print; write it with ^ or _", t.text))
		default:
			product = dsl.Mul(product, p.power())
		}
	}
}

func (p *parser) signed() *dsl.Expr {
	if p.accept("-") {
		return dsl.Neg(p.power())
	}
	return p.power()
}

func (p *parser) power() *dsl.Expr {
	base := p.factor()
	if !p.peek().plain && p.accept("!") { // in plain text it may end a sentence
		base = dsl.Call("factorial", base)
	}
	if !p.accept("^") {
		return base
	}
	negative := p.accept("-")
	exponent := p.factor()
	if negative {
		exponent = dsl.Neg(exponent)
	}
	if base.Op == dsl.OpSymbol && base.Name == "e" && !p.known["e"] {
		return dsl.Call("exp", exponent)
	}
	if p.isState(base.Name) && p.isAtTime() { // I^2(t)
		p.at += 3
	}
	return dsl.Pow(base, exponent)
}

func (p *parser) isAtTime() bool {
	inner := p.ts.at(p.at + 1)
	return p.peek().is("(") && inner.kind == name && (inner.text == p.time || inner.text == "t") && p.ts.at(p.at+2).is(")")
}

func (p *parser) bracketed() *dsl.Expr {
	rounding := map[string]string{"⌊": "floor", "⌈": "ceil"}[p.peek().text]
	if !p.accept("(", "[", "{", "⌊", "⌈") {
		p.unexpected()
	}
	inBars := p.inBars
	p.inBars = false
	inner := p.sum()
	if p.inBars = inBars; !p.accept(")", "]", "}", "⌋", "⌉") {
		p.unexpected()
	} else if rounding != "" {
		return dsl.Call(rounding, inner)
	}
	return inner
}

func (p *parser) factor() *dsl.Expr {
	t := p.peek()
	if t.opens() {
		return p.bracketed()
	}
	switch p.at++; {
	case t.kind == number:
		return p.number(t)
	case t.kind == name:
		return p.named(t)
	case t.kind == rate:
		if p.isAtTime() {
			p.at += 3
		}
		return dsl.Node(dsl.OpRate, dsl.Symbol(t.text))
	case t.kind == command && t.text == "frac":
		top := p.bracketed()
		return dsl.Div(top, p.bracketed())
	case isCases(t):
		return p.cases()
	case t.is("|"):
		p.inBars = true
		inner := p.sum()
		if p.inBars = false; p.accept("|") {
			return dsl.Call("abs", inner)
		}
	default:
		p.at--
	}
	p.unexpected()
	return nil
}

func (p *parser) number(t token) *dsl.Expr {
	text := t.text
	if whole, rest, ok := strings.Cut(text, ","); ok && isDigits(rest) && (whole == "0" || len(rest) != 3) {
		text = whole + "." + rest
	} else if ok {
		panic(slipf(t, "%s may be %s or %s; write it without a comma", text, strings.ReplaceAll(text, ",", ""), strings.Replace(text, ",", ".", 1)))
	}
	if whole, rest, ok := strings.Cut(text, "·"); ok && whole != "0" {
		panic(slipf(t, "%s may be %s.%s or %[2]s*%[3]s", text, whole, rest))
	}
	e := draft.Literal(strings.Replace(text, "·", ".", 1))
	if e == nil {
		panic(slipf(t, "cannot read the number %s", text))
	}
	return e
}
