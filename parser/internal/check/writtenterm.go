package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// termWriter writes what one flow statement adds to, or takes from, the
// general element of a family: its rate in that element's variables, summed
// over any others, and guarded where it holds for some elements only.
type termWriter struct {
	*checker
	variables []binding
	names     renaming
	guards    []*dsl.Expr
}

func (c *checker) writtenTerm(flow *syntax.FlowStatement, own, other *syntax.Node, general []string) *dsl.Expr {
	w := termWriter{checker: c, variables: c.flowVariables(flow), names: renaming{}}
	dims := c.symbols[own.Text].dims
	var pinned []int
	for d, subscript := range own.Args {
		w.names["#"+general[d]] = dsl.Symbol(general[d]) // so that no sum takes this letter
		b, step := w.stepOf(subscript)
		if b == nil || b.index != dims[d] || w.names[b.name] != nil {
			pinned = append(pinned, d)
			continue
		}
		w.names[b.name] = shifted(dsl.Symbol(general[d]), -step)
		w.stayWithin(dsl.Symbol(general[d]), -step, dims[d])
	}
	var summed []binding
	for _, b := range w.variables {
		if w.names[b.name] == nil {
			w.names.fresh(b.name)
			summed = append(summed, b)
		}
	}
	for _, d := range pinned {
		w.guards = append(w.guards, dsl.Node(dsl.OpEqual, dsl.Symbol(general[d]), w.label(own.Args[d], dims[d])))
	}
	if other != nil {
		w.guardOtherEnd(other)
	}
	term := w.names.formula(flow.Rate)
	if len(w.guards) > 0 {
		condition := w.guards[0]
		for _, guard := range w.guards[1:] {
			condition = dsl.Node(dsl.OpAnd, condition, guard)
		}
		term = dsl.Node(dsl.OpIf, condition, term, dsl.Int(0))
	}
	for _, b := range slices.Backward(summed) {
		term = dsl.Node(dsl.OpSum, w.names[b.name], dsl.Symbol(b.index.Name), term)
	}
	return term
}

// stepOf reads a subscript as a variable plus a constant, if it is one.
func (w *termWriter) stepOf(subscript *syntax.Node) (*binding, int) {
	w.env = w.variables
	defer func() { w.env = nil }()
	if b, step, ok := w.step(subscript); ok {
		return b, step
	}
	return w.bound(subscript), 0
}

func (w *termWriter) label(subscript *syntax.Node, dim *index) *dsl.Expr {
	if subscript.IsWord() && !dim.has(subscript.Text) && w.names[subscript.Text] == nil && !w.sizes[subscript.Text] {
		return dim.labelNode(w.labelPosition(subscript, dim))
	}
	return w.names.subscript(subscript)
}

func (x *index) labelNode(position int) *dsl.Expr {
	label := x.Labels[min(max(position, 0), len(x.Labels)-1)]
	if x.Numbered {
		return exactNumber(&syntax.Node{Form: syntax.Literal, Text: label})
	}
	return dsl.Symbol(label)
}

// stayWithin adds the guard that a step from a variable does not leave its index.
func (w *termWriter) stayWithin(variable *dsl.Expr, step int, dim *index) {
	if step > 0 {
		w.guards = append(w.guards, dsl.Node(dsl.OpLess, variable, dim.labelNode(len(dim.Labels)-step)))
	} else if step < 0 {
		w.guards = append(w.guards, dsl.Node(dsl.OpGreater, variable, dim.labelNode(-step-1)))
	}
}

func (w *termWriter) guardOtherEnd(other *syntax.Node) {
	for d, subscript := range other.Args {
		b, step := w.stepOf(subscript)
		switch dim := w.symbols[other.Text].dims[d]; {
		case b != nil && b.index == dim:
			w.stayWithin(w.names[b.name], step, dim)
		case !subscript.IsWord() && subscript.Form != syntax.Literal && subscript.Form != syntax.Binder:
			at := w.names.subscript(subscript)
			w.guards = append(w.guards, dsl.Node(dsl.OpLessEqual, dim.labelNode(0), at), dsl.Node(dsl.OpLessEqual, at, dim.labelNode(len(dim.Labels)-1)))
		}
	}
}
