package code

import "strings"

func (r *reader) pythonStatement() *Node {
	first := r.peek()
	indent := first.column
	r.accept("async")
	switch {
	case r.accept("@"):
		defer r.enter(r.context)()
		decorator := r.expression(0)
		r.passLines()
		decorated := r.pythonStatement()
		decorated.Label = decorator.Path()
		return decorated
	case r.accept("def"):
		function := r.node(Function, r.name(), nil, nil, nil)
		r.expect("(")
		function.Kids[0] = r.parameters(")")
		if r.accept("->") {
			r.expression(0)
		}
		function.Kids[1] = r.pythonSuite(indent)
		return function
	case r.accept("class"):
		class := r.node(Class, r.name(), nil)
		if r.accept("(") {
			class.Kids = r.arguments(nil, ")")
		}
		class.Kids[0] = r.pythonSuite(indent)
		return class
	case r.accept("if"):
		return r.pythonIf(indent)
	case r.accept("for"):
		target := r.pythonTargets()
		r.expect("in")
		source := r.pythonTuple()
		return over(For, "", target, source, r.pythonSuite(indent))
	case r.accept("while"):
		condition := r.expression(0)
		return over(While, "", condition, r.pythonSuite(indent))
	case r.accept("try", "finally", "else"):
		return r.pythonSuite(indent)
	case r.accept("with", "except"):
		for !r.peek().is(":") {
			if !r.accept("as", ",") {
				r.expression(0)
			}
		}
		if body := r.pythonSuite(indent); first.is("with") {
			return body
		}
		return r.node(Block, "")
	}
	return r.endStatement(r.pythonSimple())
}

func (r *reader) pythonSimple() *Node {
	switch t := r.peek(); {
	case r.accept("return"):
		if r.peek().kind == newline {
			return r.node(Return, "", nil)
		}
		n := r.node(Return, "")
		n.Kids = []*Node{r.pythonTuple()}
		return n
	case r.accept("break", "continue"):
		return r.node(Leave, t.text)
	case t.is("raise", "pass", "assert", "del"), t.is("print") && !r.ahead(1).is("(", "="):
		for r.peek().kind != newline {
			if r.next().is("(") {
				r.arguments(nil, ")")
			}
		}
		if t.is("raise") {
			return r.node(Leave, t.text)
		}
		return r.node(Block, "")
	case r.accept("global", "nonlocal"):
		return r.node(Global, t.text, r.pythonTargets())
	case t.is("import", "from"):
		return r.pythonImport()
	}
	return r.pythonAssignment(r.pythonTuple())
}

func (r *reader) pythonAssignment(target *Node) *Node {
	defer r.enter(r.context)()
	if r.accept(":") {
		if r.expression(0); !r.peek().is("=") {
			return over(Assign, "", target, nil) // a field that has only its type
		}
	}
	if t := r.peek(); r.accept("=", "+=", "-=", "*=", "/=", "**=", "//=", "%=") {
		op := r.infix[strings.TrimSuffix(t.text, "=")]
		return over(Assign, op.text, target, r.pythonAssignment(r.pythonTuple()))
	}
	return target
}

func (r *reader) pythonImport() *Node {
	dotted := func() (path string) {
		for r.peek().is(".") || r.peek().kind == word && !r.peek().is("import") && (path == "" || strings.HasSuffix(path, ".")) {
			path += r.next().text
		}
		return path
	}
	module := ""
	if r.accept("from") {
		module = dotted()
	}
	r.expect("import")
	bracketed := r.accept("(")
	defer r.enter(context{skipLines: bracketed})()
	n := r.node(Import, module)
	for more := true; more && !r.peek().is(")"); more = r.accept(",") {
		name := r.node(Name, "*")
		if !r.accept("*") {
			name.Text = dotted()
		}
		if name.Label = name.Text; r.accept("as") {
			name.Label = r.name()
		}
		n.Kids = append(n.Kids, name)
	}
	r.require(!bracketed || r.accept(")"))
	return n
}

func (r *reader) pythonSuite(indent int) *Node {
	r.expect(":")
	if line := r.peek().line; r.peek().kind != newline {
		return r.block(func() bool { return r.peek().line > line })
	}
	return r.block(func() bool { return r.peek().column <= indent })
}

func (r *reader) pythonIf(indent int) *Node {
	defer r.enter(r.context)()
	condition := r.expression(0)
	n := over(If, "", condition, r.pythonSuite(indent), nil)
	switch {
	case r.peek().column != indent:
	case r.accept("elif"):
		n.Kids[2] = r.pythonIf(indent)
	case r.accept("else"):
		n.Kids[2] = r.pythonSuite(indent)
	}
	return n
}

// commas reads items with commas between, as a List if there is a comma.
func (r *reader) commas(item func() *Node) *Node {
	first := item()
	if !r.peek().is(",") {
		return first
	}
	list := over(List, ",", first)
	for r.accept(",") && r.peek().kind != newline && !r.peek().is(")", "]", "}", "=", ":", ";", "in") {
		list.Kids = append(list.Kids, item())
	}
	return list
}

func (r *reader) pythonTuple() *Node { return r.commas(r.pythonItem) }

func (r *reader) pythonTargets() *Node {
	return r.commas(func() *Node { return r.expression(bindsBitOr) })
}

func (r *reader) pythonItem() *Node {
	if t := r.peek(); r.accept("*", "**") {
		return over(Unary, t.text, r.expression(bindsBitOr))
	}
	return r.pythonComprehension(r.expression(0))
}

func (r *reader) pythonComprehension(item *Node) *Node {
	if !r.skipLines || !r.accept("for") {
		return item
	}
	defer r.enter(r.context)()
	n := over(Comprehension, "", item, r.pythonTargets(), nil, nil)
	r.expect("in")
	n.Kids[2] = r.expression(bindsOr)
	if r.accept("if") {
		n.Kids[3] = r.expression(bindsOr)
	}
	if r.peek().is("for") {
		n.Text, n.Kids[0] = "nested", r.pythonComprehension(item)
	}
	return n
}

func (r *reader) pythonSlice() *Node {
	parts := make([]*Node, 3)
	for i := range parts {
		if !r.peek().is(":", ",", "]") {
			parts[i] = r.expression(0)
		}
		if i == 2 || !r.accept(":") {
			if i == 0 {
				r.require(parts[0] != nil)
				return parts[0]
			}
			break
		}
	}
	return r.node(Range, "", parts...)
}

func (r *reader) pythonPrimary() *Node {
	t := r.peek()
	if r.accept("lambda") {
		parameters := r.parameters(":")
		return over(Function, "", parameters, r.expression(0), nil)
	} else if !r.accept("(", "[", "{") {
		return nil
	}
	defer r.enter(context{skipLines: true})()
	closing := map[string]string{"(": ")", "[": "]", "{": "}"}[t.text]
	list := r.node(List, t.text)
	for !r.accept(closing) {
		item := r.pythonItem()
		if t.is("{") && r.accept(":") {
			value := *r.expression(0)
			if list.Kind = Dict; item.Kind == String {
				value.Label = item.Text
			}
			item = r.pythonComprehension(over(List, ",", item, &value))
		} else if item.Kind == Unary && item.Text == "**" {
			list.Kind = Dict
		}
		if list.Kind == List && len(list.Kids) == 0 && (t.is("(") || item.Kind == Comprehension) && r.accept(closing) {
			return item
		}
		list.Kids = append(list.Kids, item)
		r.require(r.accept(",") || r.peek().is(closing))
	}
	return list
}
