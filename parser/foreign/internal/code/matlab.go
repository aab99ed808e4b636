package code

import "strings"

var matlabEnds = []string{"end", "endif", "endfor", "endwhile", "endfunction", "endswitch", "end_try_catch"}

// functionsEnd reports whether a file has more ends than its other blocks need.
func functionsEnd(tokens []token) bool {
	open, depth, functions := 0, 0, 0
	for i, t := range tokens {
		switch {
		case t.is("(", "[", "{"):
			depth++
		case t.is(")", "]", "}"):
			depth = max(0, depth-1)
		case depth > 0 || i > 0 && tokens[i-1].is("."):
		case t.is("if", "for", "parfor", "while", "switch", "try"):
			open++
		case t.is("function"):
			functions++
		case t.is(matlabEnds...):
			open--
		}
	}
	return functions > 0 && -open >= functions
}

func (r *reader) matlabBlock(ends ...string) *Node {
	return r.block(func() bool { return r.peek().is(matlabEnds...) || r.peek().is(ends...) })
}

func (r *reader) matlabBody() *Node {
	body := r.matlabBlock()
	r.accept(matlabEnds...)
	return body
}

func (r *reader) matlabStatement() *Node {
	switch t, after := r.peek(), r.ahead(1); {
	case r.accept("function"):
		return r.matlabFunction()
	case r.accept("if"):
		return r.matlabIf()
	case r.accept("for", "parfor"):
		bracketed := r.accept("(")
		target := r.node(Name, r.name())
		r.expect("=")
		source := r.expression(0)
		r.require(!bracketed || r.accept(")"))
		return over(For, "", target, source, r.matlabBody())
	case r.accept("while"):
		condition := r.expression(0)
		return over(While, "", condition, r.matlabBody())
	case r.accept("switch"):
		subject := r.expression(0)
		r.matlabBlock("case", "otherwise")
		return r.matlabCases(subject)
	case r.accept("try"):
		body := r.matlabBlock("catch")
		if r.accept("catch") {
			r.matlabBlock()
		}
		r.accept(matlabEnds...)
		return body
	case t.is("arguments") && after.kind == newline && r.accept("arguments"):
		r.matlabBody()
		return r.node(Block, "")
	case r.accept(matlabEnds...):
		return r.node(Block, "")
	case r.accept("return"):
		return r.node(Return, "", nil)
	case r.accept("break", "continue"):
		return r.node(Leave, t.text)
	case t.kind == word && after.spaced && (after.kind == word || after.kind == quoted || after.kind == number ||
		after.is("-") && !r.ahead(2).spaced):
		return r.matlabCommand()
	}
	target := r.expression(0)
	if t := r.peek(); r.accept("=", "+=", "-=", "*=", "/=") {
		target = over(Assign, strings.TrimSuffix(t.text, "="), target, r.expression(0))
	}
	return r.endStatement(target, ",", "end")
}

func (r *reader) matlabCommand() *Node {
	command := r.node(Command, r.next().text)
	if command.Text == "global" {
		command.Kind = Global
	}
	for t := r.peek(); t.kind != newline && !t.is(";", ","); t = r.peek() {
		r.require(!t.is("=") || command.Kind == Global)
		if r.next().kind != sign {
			command.Kids = append(command.Kids, r.node(Name, t.text))
		}
	}
	return command
}

func (r *reader) matlabIf() *Node {
	defer r.enter(r.context)()
	condition := r.expression(0)
	n := over(If, "", condition, r.matlabBlock("elseif", "else"), nil)
	switch {
	case r.accept("elseif"):
		n.Kids[2] = r.matlabIf()
	case r.accept("else"):
		n.Kids[2] = r.matlabBody()
	default:
		r.accept(matlabEnds...)
	}
	return n
}

func (r *reader) matlabCases(subject *Node) *Node {
	defer r.enter(r.context)()
	if !r.accept("case") {
		r.accept("otherwise")
		return r.matlabBody()
	}
	condition := over(Binary, "in", subject, r.expression(0))
	body := r.matlabBlock("case", "otherwise")
	return over(If, "", condition, body, r.matlabCases(subject))
}

func (r *reader) matlabFunction() *Node {
	outputs := r.node(List, "[")
	if r.accept("[") {
		for !r.accept("]") {
			outputs.Kids = append(outputs.Kids, r.node(Name, r.name()))
			r.accept(",")
		}
		r.expect("=")
	} else if r.ahead(1).is("=") {
		outputs.Kids = append(outputs.Kids, r.node(Name, r.name()))
		r.at++
	}
	function := r.node(Function, r.name(), r.node(List, "("), nil, outputs)
	if r.accept("(") {
		function.Kids[0] = r.parameters(")")
	}
	if r.functionsEnd {
		function.Kids[1] = r.matlabBody()
	} else {
		function.Kids[1] = r.matlabBlock("function")
	}
	return function
}

func (r *reader) matlabPrimary() *Node {
	switch t := r.peek(); {
	case r.accept("~"):
		return r.node(Name, "~")
	case r.accept("@"):
		if !r.accept("(") {
			return r.node(Unary, "@", r.node(Name, r.name()))
		}
		parameters := r.parameters(")")
		return over(Function, "", parameters, r.expression(0), nil)
	case r.accept("["):
		return r.matlabMatrix(t.text, "]")
	case r.accept("{"):
		return r.matlabMatrix(t.text, "}")
	}
	r.require(r.inIndex || !r.peek().is("end"))
	return nil
}

func (r *reader) matlabMatrix(opening, closing string) *Node {
	defer r.enter(context{inMatrix: true, inIndex: r.inIndex})()
	matrix := r.node(Matrix, opening)
	var row *Node
	for !r.accept(closing) {
		switch t := r.peek(); {
		case t.kind == newline || t.is(";"):
			r.at, row = r.at+1, nil
		case r.accept(","):
		default:
			r.require(row == nil || t.spaced || r.tokens[r.at-1].is(","))
			if row == nil {
				row = r.node(List, ",")
				matrix.Kids = append(matrix.Kids, row)
			}
			row.Kids = append(row.Kids, r.expression(0))
		}
	}
	return matrix
}
