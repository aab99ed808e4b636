package code

import (
	"slices"
	"strings"
)

// expression reads operators that bind at least as tightly as loosest.
func (r *reader) expression(loosest int) *Node {
	const longestChain = 2000
	defer r.enter(r.context)()
	left := r.operand()
	var compared *Node // the right side of the comparison just read
	for range longestChain {
		negated := r.Language == Python && r.peek().is("not") && r.ahead(1).is("in") && loosest <= bindsComparison
		if negated {
			r.at++
		}
		op, ok := r.operator()
		if !ok || op.binds < loosest {
			return r.conditional(left, loosest)
		}
		if r.next().is("is") && r.accept("not") {
			negated = true
		}
		right := r.rightSide(op)
		switch {
		case op.binds == bindsComparison && compared != nil && r.Language == Python:
			left = over(Binary, "and", left, over(Binary, op.text, compared, right))
		case op.text == ":" && r.Language == MATLAB && r.accept(":"):
			left = over(Range, "", left, r.rightSide(op), right)
		default:
			left = joined(op.text, left, right)
		}
		if compared = nil; op.binds == bindsComparison {
			compared = right
		}
		if negated {
			left = over(Unary, "not", left)
		}
	}
	panic(unreadable{})
}

func (r *reader) operator() (operator, bool) {
	t := r.peek()
	op, ok := r.infix[t.text]
	switch {
	case t.kind != sign && t.kind != word:
		return op, false
	case r.inMatrix && t.is("+", "-") && t.spaced && !r.ahead(1).spaced: // [a -b] has two elements
		return op, false
	case !ok && r.Language == R && len(t.text) > 1 && strings.HasPrefix(t.text, "%"):
		return operator{text: t.text, binds: bindsSpecial}, true
	}
	return op, ok
}

func (r *reader) rightSide(op operator) *Node {
	if r.Language == R {
		r.passLines()
	}
	if r.Language == MATLAB && op.binds == bindsPower && r.peek().is("-", "+") { // 2^-a^b is (2^-a)^b
		return r.node(Unary, r.next().text, r.expression(bindsPower+1))
	}
	if op.right {
		return r.expression(op.binds)
	}
	return r.expression(op.binds + 1)
}

func joined(op string, left, right *Node) *Node {
	switch op {
	case ":":
		return over(Range, "", left, right, nil)
	case "=":
		return over(Assign, "", left, right)
	case "<<":
		return over(Assign, op, left, right)
	case "->":
		return over(Assign, "", right, left)
	case "::":
		return left
	case "=>":
		names := []*Node{left}
		if left.Kind == List {
			names = left.Kids
		}
		parameters := &Node{Kind: List, Place: left.Place}
		for _, name := range names {
			parameters.Kids = append(parameters.Kids, &Node{Kind: Parameter, Text: name.Text, Kids: []*Node{nil}, Place: name.Place})
		}
		return over(Function, "", parameters, right, nil)
	case "|>":
		if right.Kind == Call {
			return over(Call, "", slices.Insert(right.Kids, 1, left)...)
		}
		return over(Call, "", right, left)
	}
	return over(Binary, op, left, right)
}

// conditional reads the rest of Python's "a if c else b".
func (r *reader) conditional(value *Node, loosest int) *Node {
	if r.Language != Python || loosest > bindsFormula || !r.accept("if") {
		return value
	}
	condition := r.expression(bindsOr)
	r.expect("else")
	return over(If, "?", condition, value, r.expression(bindsFormula))
}

func (r *reader) operand() *Node {
	t := r.peek()
	if op, ok := r.prefix[t.text]; ok && t.is(t.text) && (!t.is("~") || !r.ahead(1).is(",", "]", ")")) {
		r.at++
		if r.Language == R {
			r.passLines()
		}
		return over(Unary, op.text, r.expression(op.binds))
	}
	n := r.primary(r)
	if n == nil {
		n = r.atom()
	}
	return r.suffixes(n)
}

func (r *reader) atom() *Node {
	switch t := r.next(); {
	case t.kind == number:
		return r.node(Number, t.text)
	case t.kind == quoted:
		for r.Language == Python && r.peek().kind == quoted {
			t.text += r.next().text
		}
		return r.node(String, t.text)
	case t.kind == word && !slices.Contains(r.reserved, t.text):
		return r.node(Name, t.text)
	case t.is("("):
		defer r.enter(context{skipLines: true, inIndex: r.inIndex})()
		inner := r.expression(0)
		r.expect(")")
		return inner
	}
	r.at--
	panic(unreadable{})
}

func (r *reader) suffixes(n *Node) *Node {
	const most = 200
	for range most {
		switch t := r.peek(); {
		case r.inMatrix && t.spaced:
			return n
		case r.accept("("):
			n = over(Call, "", r.arguments(n, ")")...)
		case r.Language == MATLAB && r.accept("{"):
			n = over(Index, "[[", r.arguments(n, "}")...)
		case r.Language == R && t.is("[") && r.ahead(1).is("["):
			r.at += 2
			n = over(Index, "[[", r.arguments(n, "]")...)
			r.expect("]")
		case r.Language != MATLAB && r.accept("["):
			n = over(Index, "[", r.arguments(n, "]")...)
		case r.Language == MATLAB && r.accept("'", ".'"):
			n = over(Unary, "'", n)
		case r.Language == MATLAB && t.is(".") && r.ahead(1).is("("):
			r.at += 2
			n = over(Index, "[[", r.arguments(n, ")")...)
		case r.Language == R && r.accept("::", ":::"), r.Language == Maple && r.accept(r.field): // of a package
			n = r.node(Name, r.name())
		case r.accept(r.field), r.Language == R && r.accept("@"):
			r.require(r.peek().kind == word || r.peek().kind == quoted)
			n = over(Field, r.next().text, n)
		case r.Language == Maple && t.is("'") && !t.spaced && !r.inIndex: // S'(t)
			r.at++
			n = over(Call, "", r.node(Name, "D"), n)
		default:
			return n
		}
	}
	panic(unreadable{})
}

// arguments reads up to the closing bracket, and puts first in front.
func (r *reader) arguments(first *Node, closing string) []*Node {
	defer r.enter(context{skipLines: true, inIndex: r.Language == MATLAB || r.inIndex})()
	nodes := []*Node{first}
	for !r.accept(closing) {
		nodes = append(nodes, r.argument(closing))
		if !r.peek().is(closing) {
			r.expect(",")
			if r.Language == R && closing == "]" && r.peek().is(closing) {
				nodes = append(nodes, r.node(Range, "", nil, nil, nil))
			}
		}
	}
	return nodes
}

func (r *reader) argument(closing string) *Node {
	switch t := r.peek(); {
	case r.Language == R && t.is(","), r.Language == MATLAB && t.is(":") && r.ahead(1).is(",", closing) && r.accept(":"):
		return r.node(Range, "", nil, nil, nil)
	case r.Language != Maple && (t.kind == word || t.kind == quoted) && r.ahead(1).is("="):
		r.at += 2
		value := *r.expression(bindsArrow)
		value.Label, value.Place = t.text, r.text.At(t.line)
		return &value
	case r.Language == Python && closing == "]":
		return r.pythonSlice()
	case r.Language == Python:
		return r.pythonItem()
	}
	return r.expression(bindsArrow)
}

// parameters reads a function's list of them, after its opening bracket.
func (r *reader) parameters(closing string) *Node {
	defer r.enter(context{skipLines: true})()
	list := r.node(List, "(")
	for !r.accept(closing) {
		spread := ""
		if r.peek().is("*", "**", "/") {
			spread = r.next().text
		}
		if spread == "" || r.peek().kind == word {
			r.require(r.peek().kind == word || r.peek().is("~"))
			p := r.node(Parameter, r.next().text, nil)
			if p.Label = spread; p.Text == "..." || p.Text == "varargin" {
				p.Label = "*"
			}
			if closing != ":" && r.accept(":", "::") {
				r.expression(bindsOr) // its type
			}
			if r.accept("=", ":=") {
				p.Kids[0] = r.expression(bindsArrow)
			}
			list.Kids = append(list.Kids, p)
		}
		if !r.peek().is(closing) {
			r.expect(",")
		}
	}
	return list
}
