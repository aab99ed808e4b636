package follow

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

// constructor follows the functions that make vectors and records.
func (m *machine) constructor(name string, c call) value {
	switch name {
	case "c":
		if m.language == code.R {
			return m.combined(c)
		}
	case "list", "data.frame", "tibble", "dict", "SimpleNamespace", "Namespace", "Parameters", "OrderedDict":
		return m.labelled(name, c)
	case "struct":
		fields := listOf(record)
		for pair := range slices.Chunk(c.args, 2) {
			if key, ok := m.key(pair[0].value); ok && len(pair) == 2 {
				fields = fields.with(key, m.namedItems(pair[1].value, key, pair[1].node))
			}
		}
		return fields
	case "zeros", "zeros_like", "empty", "empty_like", "numeric", "nan", "NaN", "cell":
		return m.filled(c, whole(0))
	case "mat.or.vec":
		if sizes := values(c.args); len(sizes) == 2 && m.number(sizes[1]) == 1 {
			return m.array(sizes[:1], whole(0))
		}
		return m.array(values(c.args), whole(0))
	case "diag", "eye":
		if len(c.args) == 1 {
			return m.diagonal(c.Node, c.args[0].value)
		}
	case "Slider":
		if given, _ := c.matched("ax", "label", "valmin", "valmax", "valinit"); given[4] != nil {
			return scalar{m.bare(given[4], c.Node)}
		}
	case "FloatSlider", "IntSlider", "FloatText", "IntText", "BoundedFloatText", "BoundedIntText":
		if given, _ := c.matched("value"); given[0] != nil {
			return scalar{m.bare(given[0], c.Node)}
		}
	case "slider", "number_input": // of a dashboard, which starts at its value
		given, _ := c.matched("label", "min_value", "max_value", "value")
		if given[3] != nil {
			return scalar{m.bare(given[3], c.Node)}
		}
	case "array":
		if given, _ := c.matched("data", "dim"); m.language == code.R && given[0] != nil && given[1] != nil && !isList(given[0]) {
			return m.filled(callWith(c.Node, given[1]), given[0])
		}
	case "ones", "ones_like":
		return m.filled(c, whole(1))
	case "vector", "full":
		given, _ := c.matched("mode", "length")
		if name == "full" && given[1] != nil {
			return m.filled(callWith(c.Node, given[0]), given[1])
		} else if given[1] != nil {
			return m.filled(callWith(c.Node, given[1]), whole(0))
		}
	case "rep":
		if given, extra := c.matched("x", "times"); given[1] != nil && len(extra) == 0 && m.flat(given[0]) != nil {
			return m.repeated(c.Node, m.flat(given[0]), given[1])
		}
	case "range", "xrange", "trange", "arange", "seq", "linspace":
		return m.spaced(name, c)
	case "seq_len", "seq_along":
		if len(c.args) == 1 && name == "seq_len" {
			return m.evenly(dsl.Int(1), dsl.Int(1), m.number(c.args[0].value))
		} else if len(c.args) == 1 {
			return m.evenly(dsl.Int(1), dsl.Int(1), m.number(m.length(c.Node, c.args[0].value)))
		}
	case "matrix":
		if given, _ := c.matched("data", "nrow", "ncol", "byrow"); m.language == code.R {
			return m.shaped(c.Node, given[0], given[1], given[2], given[3] != nil && m.number(given[3]) != 0)
		}
	}
	return nil
}

func (m *machine) combined(c call) value {
	all := listOf(vector)
	for _, a := range c.args {
		part, isList := a.value.(*list)
		switch {
		case a.value == none{}:
			continue
		case !isList && a.label == "" && m.doubtOf(a.value) != nil && m.study != nil:
			all.rest = a.value // may hold any names, for with()
			part = listOf(vector, a.value)
		case !isList || part.kind == vector:
			part = m.flat(a.value)
		default:
			all.kind = sequence
		}
		if part == nil || !part.complete() {
			return nil
		}
		m.spend(part.size * (1 + all.size/16))
		for j, item := range part.items {
			name := partName(a.label, part, j)
			if a.label != "" && part.size > 1 {
				item = m.named(item, name, a.node)
			}
			all = all.plus(name, item)
		}
		if part.rest != nil {
			all.rest = part.rest
		}
	}
	return all
}

func (m *machine) labelled(name string, c call) value {
	l := listOf(sequence)
	if m.language == code.Python && name != "list" {
		l.kind = record
	}
	for _, a := range c.args {
		source, _ := a.value.(*list)
		switch {
		case a.label != "" && a.label != "*":
			l = l.with(a.label, a.value)
		case m.language != code.Python:
			l = l.plus("", a.value)
		case source == nil:
			return a.value
		case name == "list":
			l = snapshot(m.iterable(source))
			l.kind = sequence
		case source.kind == record:
			l = snapshot(source)
		default:
			if l = m.pairs(c.Node, source); l == nil {
				return nil
			}
		}
	}
	return l
}

func (m *machine) filled(c call, with value) value {
	var sizes []value
	for _, a := range c.args {
		l, isList := a.value.(*list)
		_, isText := a.value.(text)
		switch {
		case isText || a.label == "dtype" || m.language == code.Python && len(sizes) > 0:
		case isList && c.Kids != nil && (c.Kids[0].Text == "zeros_like" || c.Kids[0].Text == "empty_like" || c.Kids[0].Text == "ones_like"):
			sizes = append(sizes, m.length(c.Node, l))
			if l.row() != nil {
				sizes = append(sizes, m.length(c.Node, l.row()))
			}
		case isList:
			sizes = append(sizes, l.items...)
		default:
			sizes = append(sizes, a.value)
		}
	}
	if m.language == code.MATLAB && len(sizes) == 1 && m.doubtOf(sizes[0]) == nil {
		sizes = append(sizes, sizes[0])
	}
	return m.fresh(m.array(sizes, with))
}

func (m *machine) array(sizes []value, with value) value {
	if len(sizes) == 0 {
		return with
	} else if len(sizes) > 3 {
		return nil
	}
	column := m.language == code.MATLAB && len(sizes) == 2 && m.number(sizes[1]) == 1
	if column {
		sizes = sizes[:1]
	} else if m.language == code.MATLAB && len(sizes) == 2 && m.number(sizes[0]) == 1 {
		sizes = sizes[1:]
	}
	size, ok := toInteger(math.Floor(m.number(sizes[0]) + 1e-9))
	if !ok || size < 0 {
		size = unknownSize
	}
	m.spend(1 + min(max(size, 0), longest)/8)
	l := generated(size, func(*dsl.Expr) value {
		if len(sizes) == 2 && m.number(sizes[1]) == 1 {
			return listOf(vector, with)
		}
		return m.array(sizes[1:], with)
	})
	l.column = column
	return l
}

// diagonal is the matrix with a vector on its diagonal, or the identity of some size.
func (m *machine) diagonal(n *code.Node, v value) value {
	l, _ := v.(*list)
	if _, ok := m.integer(v); ok && l == nil {
		l, _ = m.repeated(n, listOf(vector, whole(1)), v).(*list)
	}
	if l == nil || !l.complete() || l.row() != nil {
		return nil
	}
	m.spend(l.size * l.size / 4)
	matrix := listOf(vector)
	for i, item := range l.items {
		row := listOf(vector, slices.Repeat([]value{whole(0)}, l.size)...)
		row.items[i] = item
		matrix = matrix.plus("", row)
	}
	return matrix
}

func (m *machine) spaced(name string, c call) value {
	names := map[string][]string{"seq": {"from", "to", "by", "length.out"}, "linspace": {"start", "stop", "num", "endpoint"}}[name]
	if names == nil {
		names = []string{"start", "stop", "step", "dtype"}
	}
	given, _ := c.matched(names...)
	if given[0] == nil || m.language == code.Maple || name == "range" && m.language != code.Python {
		return nil
	}
	if l, ok := given[0].(*list); ok && len(c.args) == 1 && l.size != 1 {
		return m.constructor("seq_along", c)
	}
	e := []*dsl.Expr{nil, nil, dsl.Int(1), nil}
	for i, v := range given {
		if v != nil {
			e[i] = m.bare(v, c.Node)
		}
	}
	switch {
	case name == "linspace" && given[3] == nil && e[1] != nil:
		if given[2] == nil {
			e[2] = dsl.Int(int64(50 + 50*m.language.Base))
		}
		return m.evenly(e[0], dsl.Div(dsl.Sub(e[1], e[0]), dsl.Sub(e[2], dsl.Int(1))), m.constant(e[2]))
	case name == "linspace":
		return nil
	case name == "seq" && e[3] != nil:
		if e[1] != nil {
			e[2] = dsl.Div(dsl.Sub(e[1], e[0]), dsl.Sub(e[3], dsl.Int(1)))
		}
		return m.evenly(e[0], e[2], m.constant(e[3]))
	case e[1] == nil:
		e[0], e[1] = whole(m.language.Base).Expr, e[0]
	}
	return m.progression(e[0], e[1], e[2], name == "seq")
}

// shaped lays numbers out as a matrix. A size may be nil or negative, and then follows from the other.
func (m *machine) shaped(n *code.Node, data, rows, columns value, byRow bool) value {
	if data == nil {
		data = whole(0)
	}
	all := m.flat(data)
	if all != nil && all.size == 1 && rows != nil && columns != nil {
		return m.array([]value{rows, columns}, all.items[0])
	}
	r, hasRows := m.integer(rows)
	k, hasColumns := m.integer(columns)
	switch {
	case all == nil:
		return nil
	case hasRows && r > 0:
		k = all.size / r
	case hasColumns && k > 0:
		r = all.size / k
	default:
		return nil
	}
	if r*k != all.size || r*k == 0 {
		return nil
	} else if !byRow {
		k = r
	}
	matrix := listOf(vector)
	for row := range slices.Chunk(all.items, k) {
		matrix = matrix.plus("", listOf(vector, row...))
	}
	if !byRow {
		return m.transpose(n, matrix)
	}
	return matrix
}
