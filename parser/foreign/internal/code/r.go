package code

func (r *reader) rStatement() *Node { return r.endStatement(r.expression(0), "}") }

func (r *reader) rPrimary() *Node {
	switch t := r.peek(); {
	case r.accept("{"):
		body := r.block(func() bool { return r.peek().is("}") })
		r.expect("}")
		return body
	case r.accept("function", `\`):
		r.expect("(")
		parameters := r.parameters(")")
		return over(Function, "", parameters, r.rBody(), nil)
	case r.accept("if"):
		condition := r.rCondition()
		n := over(If, "", condition, r.rBody(), nil)
		end := r.at
		if r.passLines(); r.accept("else") {
			n.Kids[2] = r.rBody()
		} else {
			r.at = end
		}
		return n
	case r.accept("for"):
		r.expect("(")
		target := r.node(Name, r.name())
		r.expect("in")
		leave := r.enter(context{skipLines: true})
		source := r.expression(0)
		r.expect(")")
		leave()
		return over(For, "", target, source, r.rBody())
	case r.accept("while"):
		condition := r.rCondition()
		return over(While, "", condition, r.rBody())
	case r.accept("repeat"):
		return over(While, "", r.node(Name, "TRUE"), r.rBody())
	case r.accept("break", "next"):
		return r.node(Leave, map[string]string{"break": "break", "next": "continue"}[t.text])
	}
	return nil
}

func (r *reader) rCondition() *Node {
	r.require(r.peek().is("("))
	return r.atom()
}

func (r *reader) rBody() *Node {
	r.passLines()
	return r.expression(0)
}
