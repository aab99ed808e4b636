package paper

import (
	"cmp"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (p *parser) arguments() (args []*dsl.Expr) {
	for p.at++; ; {
		if args = append(args, p.comparison()); p.accept(")", "]", "}") {
			return args
		} else if !p.accept(",") {
			p.unexpected()
		}
	}
}

func (p *parser) named(t token) *dsl.Expr {
	end := p.ts.closing(p.at)
	var inner tokens
	if end > 0 && p.peek().is("(") {
		inner = p.ts[p.at+1 : end]
	}
	isTime := func(t token) bool { return t.kind == name && t.text == p.time }
	switch {
	case functionNames[t.text] && !p.known[t.text] || t.text == "if" && end > 0:
		return p.function(t)
	case t.text == p.time:
		return &dsl.Expr{Op: dsl.OpTime}
	case t.text == "pi" && p.inWave > 0:
		return &dsl.Expr{Op: dsl.OpPi}
	case p.isAtTime() && p.isState(t.text):
		p.at += 3
	case p.isState(t.text) && isTime(inner.at(0)) && inner.at(1).is("-", "+"):
		panic(slipf(t, "%s(%s) is a delay, which ordinary differential equations cannot have", t.text, inner))
	case p.isState(t.text) && len(inner) == 1 && inner[0].text == "0":
		p.at += 3
		return dsl.Symbol(t.text + "(0)")
	case p.isAtTime() || inner != nil && (p.defined(t.text) || len(inner.cut(isComma)) > 1):
		return &dsl.Expr{Op: dsl.OpTuple, Name: t.text, Span: dsl.Span{Line: t.line}, Args: p.arguments()}
	case inner != nil && !p.isState(t.text) && (len(atPresent(inner, p.time)) == 1 && inner[0].kind == name && (p.isState(inner[0].text) || inner[0].text[0] == 'N') || isZero(inner) ||
		isTime(inner.at(0)) && inner.at(1).is("-") && len(inner) == 3 && inner[2].text == "tau"):
		panic(slipf(t, "%s(%s) may be a function that is not defined here, or the product %[1]s*(%[2]s); define it, or put in the *", t.text, inner))
	}
	return dsl.Symbol(t.text)
}

func atPresent(ts tokens, time string) tokens {
	if len(ts) == 4 && ts[1].is("(") && ts[2].text == time {
		return ts[:1]
	}
	return ts
}

func (p *parser) function(t token) *dsl.Expr {
	called := cmp.Or(syntax.ForeignFunctions[t.text], t.text)
	if called == "sin" || called == "cos" {
		p.inWave++
		defer func() { p.inWave-- }()
	}
	exponent := dsl.Int(1)
	if p.accept("^") {
		exponent = p.factor()
	}
	var args []*dsl.Expr
	if p.peek().is("(", "[", "{") {
		args = p.arguments()
	} else if p.depth++; p.depth < maxNesting && p.startsFactor() { // cos 2 pi t
		args = append(args, p.power())
		for p.inWave > 0 && p.peek().kind == name && !p.isState(p.peek().text) && !functionNames[p.peek().text] {
			args[0] = dsl.Mul(args[0], p.power())
		}
		if p.depth--; p.startsFactor() || p.peek().is("/") {
			panic(slipf(t, "cannot tell where the argument of %s ends; put it in brackets", t.text))
		}
	}
	switch {
	case called == "if" && len(args) == 3:
		return dsl.Node(dsl.OpIf, args...)
	case called == "if" || len(args) == 0 || (len(args) > 1) != (called == "min" || called == "max") || exponent.Op != dsl.OpNumber:
		panic(slipf(t, "cannot read this use of %s", t.text))
	}
	return dsl.Pow(dsl.Call(called, args...), exponent)
}

var comparisons = map[string]dsl.Op{"<": dsl.OpLess, "<=": dsl.OpLessEqual, ">": dsl.OpGreater, ">=": dsl.OpGreaterEqual}

// comparison reads a formula, or a chain such as 0 <= t < 30.
func (p *parser) comparison() *dsl.Expr {
	left := p.sum()
	var all *dsl.Expr
	for p.peek().kind == sign && comparisons[p.peek().text] != 0 {
		op := comparisons[p.peek().text]
		p.at++
		right := p.sum()
		if all == nil {
			all = dsl.Node(op, left, right)
		} else {
			all = dsl.Node(dsl.OpAnd, all, dsl.Node(op, left, right))
		}
		left = right
	}
	if all == nil {
		return left
	}
	return all
}

// cases reads rows of a value and its condition. The last row holds wherever no other does.
func (p *parser) cases() *dsl.Expr {
	pass := func(kinds ...kind) {
		for slices.Contains(kinds, p.peek().kind) && p.at < len(p.ts) || p.peek().is(",", ".", ";") {
			p.at++
		}
	}
	var parts []*dsl.Expr
	for p.at++; !p.accept("}"); pass(row, prose, tab, gap) {
		pass(row, tab)
		parts = append(parts, p.sum(), nil)
		if pass(tab, prose, gap); p.peek().kind != row && !p.peek().is("}") {
			parts[len(parts)-1] = p.comparison()
		}
	}
	if len(parts) < 4 {
		p.unexpected()
	}
	result := parts[len(parts)-2]
	for i := len(parts) - 4; i >= 0; i -= 2 {
		if condition := parts[i+1]; condition == nil || !condition.Op.IsComparison() && condition.Op != dsl.OpAnd {
			panic(slipf(p.ts.at(p.at-1), "cannot read the conditions of these cases"))
		}
		result = dsl.Node(dsl.OpIf, parts[i+1], parts[i], result)
	}
	return result
}
