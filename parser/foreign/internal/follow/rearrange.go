package follow

import (
	"regexp"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

// takesBody matches R's functions, most of them Shiny's, whose argument is followed as a function's body is.
var takesBody = regexp.MustCompile(`^(local|reactive|eventReactive|observe|observeEvent|render[A-Z]\w*)$`)

// rearranging follows the functions that hand on what they are given, in another form.
func (m *machine) rearranging(name string, c call) value {
	if len(c.args) == 0 {
		return nil
	}
	args := values(c.args)
	l, _ := args[0].(*list)
	switch name {
	case "float", "float64", "double", "as.double", "as.numeric", "as.vector", "unname", "real", "invisible", "suppressWarnings",
		"tqdm", "jit", "njit", "evalf", "simplify", "expand", "factor", "normal", "user", "isolate":
		if l != nil && m.language == code.R {
			l = snapshot(l)
			l.names = nil
			return l
		}
		return args[0]
	case "array", "asarray", "tensor", "Series", "as.matrix", "Vector", "vector", "Matrix":
		if m.language == code.R && name != "as.matrix" || name == "Matrix" && m.language != code.Python {
			return nil
		}
		return m.converted(args[0], vector, 2)
	case "as.list", "tuple", "tolist", "num2cell":
		return m.converted(args[0], sequence, 0)
	case "copy", "deepcopy", "astype", "valuesdict", "vars", "asdict":
		if l != nil {
			return m.converted(l, l.kind, 1)
		}
		return args[0]
	case "unlist", "flatten", "ravel", "squeeze", "cell2mat", "concatenate", "hstack":
		if all := m.flat(args[0]); all != nil && (l == nil || l.row() == nil || l.row().row() == nil || name[0] == 'f' || name[0] == 'r') {
			return all
		}
	case "deal":
		if len(args) == 1 {
			args = slices.Repeat(args, 50)
		}
		return listOf(outputs, args...)
	case "vertcat":
		return m.stacked(c.Node, args)
	case "vstack":
		if l != nil && l.complete() {
			return m.stacked(c.Node, l.items)
		}
	case "horzcat":
		return m.beside(c.Node, args)
	case "len", "length", "numel", "nrow", "nops":
		if l != nil && l.row() != nil && l.kind == vector && m.language != code.Python && name != "nrow" {
			return nil
		}
		return m.length(c.Node, args[0])
	case "zip":
		return m.zip(c)
	}
	if l == nil {
		return nil
	}
	return m.rearrangedList(name, c, l, args[1:])
}

func (m *machine) rearrangedList(name string, c call, l *list, more []value) value {
	switch name {
	case "t", "transpose":
		if m.language == code.R && l.row() == nil {
			return listOf(vector, l)
		}
		return m.transpose(c.Node, l)
	case "append":
		if len(more) == 1 && l.row() == nil {
			if all := m.flat(listOf(sequence, l, more[0])); all != nil {
				return all
			}
		}
	case "size", "dim", "shape":
		sizes := listOf(vector, m.length(c.Node, m.axis(l, 0, 2)), m.length(c.Node, m.axis(l, 1, 2)))
		if m.language == code.Python {
			return m.attribute(c.Node, l, name)
		} else if len(more) == 1 {
			return m.item(c.Node, sizes, more[0])
		}
		return sizes
	case "ncol":
		return m.length(c.Node, m.axis(l, 1, 2))
	case "names":
		return texts(l.names)
	case "setNames":
		if len(more) == 1 {
			return m.renamed(c.Node, l, more[0])
		}
	case "enumerate":
		return m.zip(callWith(c.Node, m.evenly(m.formula(append(more, whole(0))[0], c.Node), dsl.Int(1), m.number(m.length(c.Node, l))), l))
	case "reshape":
		if sizes := m.flat(listOf(sequence, more...)); sizes != nil && sizes.size == 2 {
			return m.shaped(c.Node, l, sizes.items[0], sizes.items[1], m.language == code.Python)
		} else if sizes != nil && sizes.size == 1 && m.flat(l) != nil {
			return m.flat(l)
		}
	case "split":
		if len(more) == 1 && m.language == code.Python && l.row() == nil {
			return m.shaped(c.Node, l, more[0], nil, true)
		}
	}
	return nil
}

// converted is a copy of another kind, with so many levels below it converted too.
func (m *machine) converted(v value, kind listKind, levels int) value {
	l, ok := v.(*list)
	if !ok {
		return v
	}
	m.spend(1 + len(l.items)/8)
	l = snapshot(l)
	l.born, l.view = m.steps, false
	if l.kind != record {
		l.kind = kind
	}
	if levels > 0 {
		l.items = slices.Clone(l.items)
		for i, item := range l.items {
			if inner, ok := item.(*list); ok && kind != vector {
				l.items[i] = m.converted(item, inner.kind, levels-1)
			} else {
				l.items[i] = m.converted(item, kind, levels-1)
			}
		}
	}
	return l
}

// renamed is R's names(x) <- names.
func (m *machine) renamed(n *code.Node, v, names value) value {
	l, given := m.flat(v), m.flat(names)
	if l == nil || given == nil || l.size != given.size || m.doubtOf(names) != nil {
		return m.unknown(n, "it or its names could not be followed")
	}
	l.names = make([]string, l.size)
	for i, name := range given.items {
		l.names[i], _ = m.key(name)
		l.items[i] = m.named(l.items[i], l.names[i], &code.Node{Place: n.Place})
	}
	return l
}

// withColumns is a matrix whose rows have the names.
func (m *machine) withColumns(matrix, names *list) *list {
	keys := lists.Map(names.items, func(name value) string { key, _ := m.key(name); return key })
	named := func(v value) value {
		if row, ok := v.(*list); ok && row.size == len(keys) {
			row = snapshot(row)
			row.names = keys
			return row
		}
		return v
	}
	m.spend(len(matrix.items))
	result := snapshot(matrix)
	if result.items = lists.Map(matrix.items, named); matrix.fill != nil {
		result.fill = func(index *dsl.Expr) value { return named(matrix.fill(index)) }
	}
	return result
}

func (m *machine) zip(c call) value {
	var sources []*list
	size, regular := unknownSize, true
	for _, a := range c.args {
		l := m.iterable(a.value)
		if l == nil {
			return m.unknown(c.Node, "this runs over something that could not be followed")
		}
		if sources = append(sources, snapshot(l)); size == unknownSize || l.size != unknownSize && l.size < size {
			size = l.size
		}
		regular = regular && l.fill != nil && !l.stored
	}
	m.spend(min(max(size, 0), longest))
	zipped := generated(size, func(index *dsl.Expr) value {
		items := make([]value, len(sources))
		for i, l := range sources {
			items[i] = m.item(c.Node, l, scalar{dsl.Add(index, whole(m.language.Base).Expr)})
		}
		return listOf(sequence, items...)
	})
	zipped.kind, zipped.stored = sequence, !regular
	return zipped
}

// specialForm follows the calls whose arguments are not simply worked out first. It is nil for others.
func (m *machine) specialForm(n *code.Node, name string) value {
	switch {
	case m.language == code.R && name == "with" && len(n.Kids) == 3:
		return m.with(n)
	case m.language == code.R && name == "missing" && len(n.Kids) == 2:
		c := m.scope.cells[n.Kids[1].Text]
		return truth(c == nil || c.value == nil)
	case m.language == code.R && (name == "quote" || name == "expression" || name == "aes" || name == "library"):
		return m.unknown(n, "it is a quoted expression")
	case m.language == code.R && takesBody.MatchString(name) && len(n.Kids) > 1:
		body := n.Kids[max(1, slices.IndexFunc(n.Kids, func(kid *code.Node) bool { return kid.Kind == code.Block }))]
		if name == "eventReactive" || name == "observeEvent" {
			body = n.Kids[min(2, len(n.Kids)-1)]
		}
		v := m.enter(&function{Node: &code.Node{Kind: code.Function, Place: n.Place, Kids: []*code.Node{{}, body, nil}}, home: m.scope}, call{Node: n})
		if name == "local" {
			return v
		}
		return &function{native: func(call) value { return v }}
	}
	return nil
}

// with follows R's with(data, body), where the first of two equal names wins.
func (m *machine) with(n *code.Node) value {
	data := m.eval(n.Kids[1])
	scope, caller := m.scope, m.frame
	m.scope, m.frame = newScope(scope), &frame{depth: caller.depth + 1}
	if l, ok := data.(*list); ok {
		m.scope.rest = l.rest
		for i, name := range slices.Backward(l.names) {
			if name == "" && m.doubtOf(l.items[i]) != nil { // may have brought a name with it
				m.scope.rest = l.items[i]
			}
			m.scope.cell(name).value = m.named(l.items[i], name, &code.Node{Place: n.Place})
		}
	} else {
		m.scope.rest = data
	}
	v := m.completed(n, m.eval(n.Kids[2]))
	m.scope, m.frame = scope, caller
	return v
}

// assignSpecial follows R's names(x) <- and Maple's subscripted names and functions.
func (m *machine) assignSpecial(target *code.Node, v value, by *code.Node) bool {
	switch {
	case m.language == code.Maple:
		return m.mapleAssign(target, v, by)
	case m.language != code.R || target.Kind != code.Call:
		return false
	case target.Kids[0].Text == "names" && len(target.Kids) == 2:
		m.assign(target.Kids[1], m.renamed(by, m.eval(target.Kids[1]), v), &code.Node{Place: by.Place})
	case target.Kids[0].Text == "colnames" && len(target.Kids) == 2:
		l, _ := m.eval(target.Kids[1]).(*list)
		if names := m.flat(v); l != nil && names != nil && l.row() != nil && l.row().size == names.size && l.row().complete() {
			m.assign(target.Kids[1], m.withColumns(l, names), &code.Node{Place: by.Place})
		}
	case target.Kids[0].Text == "diag" && len(target.Kids) == 2:
		m.assign(target.Kids[1], m.unknown(by, "its diagonal is changed, which is not followed"), &code.Node{Place: by.Place})
	}
	return true
}
