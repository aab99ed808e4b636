package syntax

import (
	"slices"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// Form is the kind of a node.
type Form uint8

// The kinds of node.
const (
	Literal  Form = iota // a number
	Name                 // with its subscripts as Args
	Call                 // Args[0], a Name, applied to the other Args
	Unary                // Text is "-" or "not"
	Binary               // Text is the operator, or empty between operands side by side
	Binder               // Args[0] in the index Text
	List                 // Args in square brackets
	DataFile             // Text is the path
	Interval             // Args[0]..Args[1]
	Prime                // the derivative of Args[0], a Name
	Broken               // already reported
)

// Node is a formula as it was written.
type Node struct {
	Form      Form
	Bracketed bool
	Text      string
	Args      []*Node
	Span      dsl.Span // the whole, with its brackets
	At        dsl.Span // the token that Text comes from
	Brackets  dsl.Span // of a call: its arguments, with their brackets
}

// Walk visits n and then what is under it, wherever visit returns true.
func (n *Node) Walk(visit func(*Node) bool) {
	if n != nil && visit(n) {
		for _, arg := range n.Args {
			arg.Walk(visit)
		}
	}
}

// IsWord reports whether n is a name without subscripts.
func (n *Node) IsWord() bool { return n.Form == Name && len(n.Args) == 0 }

var operators = map[string]dsl.Op{
	"+": dsl.OpAdd, "-": dsl.OpSub, "*": dsl.OpMul, "": dsl.OpMul, "/": dsl.OpDiv, "^": dsl.OpPow,
	"<": dsl.OpLess, "<=": dsl.OpLessEqual, ">": dsl.OpGreater, ">=": dsl.OpGreaterEqual,
	"=": dsl.OpEqual, "!=": dsl.OpNotEqual, "~": dsl.OpAbout, "and": dsl.OpAnd, "or": dsl.OpOr,
}

// Op is the operator of a Binary node.
func (n *Node) Op() dsl.Op { return operators[n.Text] }

// IsBinary reports whether n has one of the operators.
func (n *Node) IsBinary(operators ...string) bool {
	return n.Form == Binary && slices.Contains(operators, n.Text)
}

// IsCall reports whether n applies one of the names.
func (n *Node) IsCall(names ...string) bool { return n.Form == Call && slices.Contains(names, n.Text) }

// IsComparison reports whether n compares two values.
func (n *Node) IsComparison() bool { return n.Form == Binary && n.Op().IsComparison() }

// builder turns what participle captured into nodes.
type builder struct {
	*Statement
	log    *diag.Log
	tokens []Token
	depth  int
}

func (b *builder) token(t lexer.Token) Token { return b.tokens[t.Pos.Offset] }

func (b *builder) optional(t *lexer.Token) Token {
	if t == nil {
		return Token{}
	}
	return b.token(*t)
}

func (b *builder) leaf(form Form, captured lexer.Token) *Node {
	t := b.token(captured)
	return &Node{Form: form, Text: t.Text, Span: t.Span, At: t.Span}
}

// run is a formula that is being arranged by precedence climbing.
type run struct {
	*builder
	operand *operand
	rest    []*link
}

func (b *builder) formula(f *formula) *Node {
	if f == nil {
		return nil
	}
	r := run{builder: b, operand: f.First, rest: f.Rest}
	return r.climb(dsl.BindsOr, 0)
}

// climb reads the operators that bind at least as tightly as least, starting
// after the given number of the current operand's prefixes.
func (r *run) climb(least dsl.Precedence, prefixes int) *Node {
	r.depth++
	defer func() { r.depth-- }()
	if r.depth > diag.MaxOperators {
		whole := diag.Join(r.tokens[0].Span, r.tokens[len(r.tokens)-1].Span)
		r.log.Add(diag.Limit, whole, "operators nest deeper than the limit of %d", diag.MaxOperators)
		r.rest = nil
		return &Node{Form: Broken, Span: whole}
	}
	left := r.prefixed(least, prefixes)
	for len(r.rest) > 0 {
		node := &Node{Form: Binary}
		if operator := r.rest[0].Operator; operator != nil {
			node = r.leaf(Binary, *operator)
		}
		level := (&dsl.Expr{Op: node.Op()}).Precedence()
		if level < least {
			break
		}
		r.operand, r.rest = r.rest[0].Operand, r.rest[1:]
		right := r.climb(min(level+1, dsl.BindsPower), 0)
		if node.Text == "" {
			node.At = diag.Between(left.Span, right.Span)
		}
		node.Args, node.Span = []*Node{left, right}, diag.Join(left.Span, right.Span)
		left = node
	}
	return left
}

// prefixed gives a sign the whole product after it, so that -a*b is -(a*b).
// After "*", "/" or "^" it takes only a power.
func (r *run) prefixed(least dsl.Precedence, done int) *Node {
	if done == len(r.operand.Prefixes) {
		return r.atom(r.operand)
	}
	node := r.leaf(Unary, r.operand.Prefixes[done].Sign)
	level := max(least, dsl.BindsProduct)
	if node.Text == "not" {
		level = max(least, dsl.BindsNot)
	}
	arg := r.climb(level, done+1)
	node.Args, node.Span = []*Node{arg}, diag.Join(node.Span, arg.Span)
	if node.Text == "+" {
		arg.Span = node.Span
		return arg
	}
	return node
}

func (b *builder) atom(o *operand) *Node {
	switch {
	case o.Number != nil:
		return b.leaf(Literal, *o.Number)
	case o.Group != nil:
		return b.group(o.Group)
	}
	name := b.reference(o.Name)
	if o.Prime != nil {
		name = &Node{Form: Prime, Args: []*Node{name}, At: name.At, Span: diag.Join(name.Span, b.token(*o.Prime).Span)}
		if diag.Compare(diag.After(name.Span), diag.After(name.Args[0].Span)) < 0 { // S'[a]
			name.Span = name.Args[0].Span
		}
	}
	if o.Call == nil {
		return name
	}
	return &Node{
		Form: Call, Text: name.Text, At: b.token(o.Call.Open).Span,
		Args: slices.Insert(b.arguments(o.Call.Items), 0, name), Brackets: diag.Join(b.token(o.Call.Open).Span, b.token(o.Call.Close).Span),
		Span: diag.Join(name.Span, b.token(o.Call.Close).Span),
	}
}

func (b *builder) group(g *arguments) *Node {
	span := diag.Join(b.token(g.Open).Span, b.token(g.Close).Span)
	items := b.arguments(g.Items)
	if len(items) > 1 || items[0].Form == Binder {
		b.log.Add(diag.Syntax, span, "these brackets should hold one formula")
		return &Node{Form: Broken, Span: span}
	}
	items[0].Bracketed, items[0].Span = true, span
	return items[0]
}

func (b *builder) reference(r *reference) *Node {
	if r == nil {
		return nil
	}
	node := b.leaf(Name, r.Name)
	if r.Close != nil {
		node.Args, node.Span = b.arguments(r.Subscripts), diag.Join(node.Span, b.token(*r.Close).Span)
	}
	return node
}

func (b *builder) arguments(items []*argument) []*Node {
	nodes := make([]*Node, len(items))
	for i, item := range items {
		nodes[i] = b.formula(item.Value)
		if item.Index != nil {
			binder := b.leaf(Binder, *item.Index)
			binder.Args, binder.Span = []*Node{nodes[i]}, diag.Join(nodes[i].Span, binder.Span)
			nodes[i] = binder
		}
	}
	return nodes
}

func (b *builder) value(v *value) *Node {
	switch {
	case v == nil:
		return nil
	case v.File != nil:
		return b.leaf(DataFile, *v.File)
	case v.Formula != nil:
		return b.formula(v.Formula)
	}
	list := b.leaf(List, *v.Open)
	list.Span = diag.Join(list.Span, b.token(*v.Close).Span)
	for _, item := range v.Items {
		list.Args = append(list.Args, b.value(item))
	}
	return list
}
