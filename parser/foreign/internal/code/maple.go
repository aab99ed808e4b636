package code

func (r *reader) mapleSequence() *Node {
	return r.commas(func() *Node { return r.expression(0) })
}

func (r *reader) mapleBlock() *Node {
	return r.block(func() bool { return r.peek().is("end", "fi", "od", "elif", "else") })
}

func (r *reader) mapleEnd() {
	if r.accept("end") {
		r.accept("if", "do", "proc")
	} else {
		r.expect("fi", "od")
	}
}

func (r *reader) mapleStatement() *Node {
	r.accept(">") // a worksheet's prompt
	var n *Node
	switch t := r.peek(); {
	case r.accept("local", "global", "option", "options", "description", "uses"):
		for !r.peek().is(";", ":") && !r.ahead(1).is(":=") {
			r.next()
		}
		return r.node(Block, "")
	case r.accept("if"):
		n = r.mapleIf()
	case t.is("for", "while", "to", "from", "do"):
		n = r.mapleLoop()
	case r.accept("return"):
		n = r.node(Return, "", r.mapleSequence())
	case r.accept("read"):
		n = over(Call, "", r.node(Name, "source"), r.expression(0))
	default:
		if n = r.mapleSequence(); r.accept(":=") {
			n = over(Assign, "", n, r.mapleSequence())
		}
	}
	if r.peek().line > r.tokens[r.at-1].line && r.peek().is(">") {
		return n
	}
	return r.endStatement(n, ":", "end", "fi", "od", "elif", "else")
}

func (r *reader) mapleIf() *Node {
	defer r.enter(r.context)()
	condition := r.expression(0)
	r.expect("then")
	n := over(If, "", condition, r.mapleBlock(), nil)
	if r.accept("elif") {
		n.Kids[2] = r.mapleIf()
		return n
	} else if r.accept("else") {
		n.Kids[2] = r.mapleBlock()
	}
	r.mapleEnd()
	return n
}

func (r *reader) mapleLoop() *Node {
	target := r.node(Name, "")
	source := r.node(Range, "", r.node(Number, "1"), r.node(Name, "infinity"), nil)
	if r.accept("for") {
		target = r.node(Name, r.name())
	}
	for !r.accept("do") {
		switch clause, value := r.name(), r.expression(0); {
		case clause == "in":
			source = value
		case source.Kind != Range:
		case clause == "from":
			source.Kids[0] = value
		case clause == "to":
			source.Kids[1] = value
		case clause == "by":
			source.Kids[2] = value
		default:
			source.Kids[1] = r.node(Name, "infinity")
		}
	}
	n := over(For, "", target, source, r.mapleBlock())
	r.mapleEnd()
	return n
}

func (r *reader) maplePrimary() *Node {
	switch t := r.peek(); {
	case r.accept("proc"):
		r.expect("(")
		parameters := r.parameters(")")
		n := over(Function, "", parameters, r.mapleBlock(), nil)
		r.mapleEnd()
		return n
	case r.accept("%"):
		return r.node(Name, "%")
	case r.accept("'"):
		defer r.enter(context{skipLines: true, inIndex: true})()
		inner := r.mapleSequence()
		r.expect("'")
		return over(Unary, "quote", inner)
	case r.accept("("):
		items := r.arguments(nil, ")")[1:]
		if len(items) == 1 {
			return items[0]
		}
		return r.node(List, ",", items...)
	case r.accept("["):
		return r.node(List, t.text, r.arguments(nil, "]")[1:]...)
	case r.accept("{"):
		return r.node(List, t.text, r.arguments(nil, "}")[1:]...)
	}
	return nil
}
