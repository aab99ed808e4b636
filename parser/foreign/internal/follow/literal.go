package follow

import (
	"math"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

func (m *machine) listLiteral(n *code.Node) value {
	l := listOf(sequence)
	if m.language == code.Maple && n.Text == "," {
		l.kind = spread
	}
	for _, a := range m.arguments(n.Kids) {
		l.items = append(l.items, a.value)
	}
	l.size = len(l.items)
	return l
}

// key is a value used as the name of an entry.
func (m *machine) key(v value) (string, bool) {
	if t, ok := v.(text); ok {
		return string(t), true
	}
	x := m.number(v)
	return strconv.FormatFloat(x, 'g', 12, 64), !math.IsNaN(x)
}

func (m *machine) dictLiteral(n *code.Node) value {
	entries := listOf(record)
	for _, entry := range n.Kids {
		v := m.eval(entry)
		added, ok := v.(*list)
		switch {
		case ok && entry.Kind == code.Unary:
		case ok && entry.Kind == code.List && added.size == 2:
			added = m.pairs(entry.Kids[1], listOf(sequence, added))
		case ok:
			added = m.pairs(entry, added)
		}
		if added == nil || len(added.names) != added.size {
			return m.unknown(n, "the keys of this dictionary could not be followed")
		}
		entries = m.updated(entries, added)
	}
	return entries
}

// pairs is the dictionary of a list of keys with values, or nil.
func (m *machine) pairs(n *code.Node, l *list) *list {
	entries := listOf(record)
	for _, item := range l.items {
		pair, ok := item.(*list)
		if !ok || len(pair.items) != 2 {
			return nil
		}
		key, ok := m.key(pair.items[0])
		if !ok {
			return nil
		}
		entries = entries.with(key, m.namedItems(pair.items[1], key, n))
	}
	return entries
}

func (m *machine) updated(entries, by *list) *list {
	m.spend(len(by.names) * (1 + len(entries.names)/8))
	for i, name := range by.names {
		entries = entries.with(name, by.items[i])
	}
	return entries
}

func (m *machine) comprehension(n *code.Node) value {
	source := m.iterable(m.eval(n.Kids[2]))
	if source == nil || !source.complete() {
		return m.unknown(n, "this runs over something that could not be followed")
	}
	outer := m.scope
	m.scope = newScope(outer)
	defer func() { m.scope = outer }()
	var items []value
	for _, item := range source.items {
		m.bind(n.Kids[1], item)
		if n.Kids[3] != nil {
			if keep := m.constant(m.condition(m.eval(n.Kids[3]), n)); math.IsNaN(keep) {
				return m.unknown(n, "the condition of this list could not be followed")
			} else if keep == 0 {
				continue
			}
		}
		v := m.eval(n.Kids[0])
		if inner, ok := v.(*list); ok && n.Text == "nested" {
			items = append(items, inner.items...)
		} else {
			items = append(items, v)
		}
	}
	return listOf(sequence, items...)
}

// iterable is what a loop over the value runs through, or nil.
func (m *machine) iterable(v value) *list {
	l, ok := v.(*list)
	switch {
	case !ok && m.language != code.Python && !math.IsNaN(m.number(v)):
		return listOf(vector, v)
	case !ok:
		return nil
	case l.kind == record && m.language == code.Python && (l.class == nil || len(l.class.fields) == 0):
		return texts(l.names)
	case m.language == code.MATLAB && (l.row() != nil || l.column):
		return nil
	}
	return l
}

func texts(names []string) *list {
	l := listOf(vector, make([]value, len(names))...)
	for i, name := range names {
		l.items[i] = text(name)
	}
	return l
}

func (m *machine) rangeOf(n *code.Node) value {
	if n.Kids[0] == nil || n.Kids[1] == nil {
		return colon{}
	}
	from, to, step := m.formula(m.eval(n.Kids[0]), n), m.formula(m.eval(n.Kids[1]), n), dsl.Int(1)
	if n.Kids[2] != nil {
		step = m.formula(m.eval(n.Kids[2]), n)
	} else if m.language == code.R && m.constant(to) < m.constant(from) {
		step = dsl.Neg(step)
	}
	return m.progression(from, to, step, true)
}

// progression runs from one number toward another, which it may include.
func (m *machine) progression(from, to, step *dsl.Expr, closed bool) *list {
	steps := m.constant(dsl.Div(dsl.Sub(to, from), step))
	if closed {
		return m.evenly(from, step, math.Floor(steps+1e-9)+1)
	}
	return m.evenly(from, step, math.Ceil(steps-1e-9))
}

func (m *machine) evenly(from, step *dsl.Expr, count float64) *list {
	size, ok := toInteger(max(count, 0))
	if !ok {
		size = unknownSize
	}
	m.spend(min(max(size, 0), longest) / 4)
	return generated(size, func(index *dsl.Expr) value {
		e := dsl.Add(from, dsl.Mul(step, index))
		if x, ok := toInteger(m.constant(e)); ok && m.constant(e) == float64(x) {
			return whole(x)
		}
		return scalar{e}
	})
}

func (m *machine) matrixLiteral(n *code.Node) value {
	var rows []value
	for _, row := range n.Kids {
		items := values(m.arguments(row.Kids))
		if n.Text == "{" {
			rows = append(rows, items...)
		} else {
			rows = append(rows, m.beside(row, items))
		}
	}
	if n.Text == "{" {
		return listOf(sequence, rows...)
	}
	return m.stacked(n, rows)
}

// beside joins MATLAB's matrices side by side.
func (m *machine) beside(n *code.Node, parts []value) value {
	turned := lists.Map(parts, func(part value) value { return m.transpose(n, part) })
	return m.transpose(n, m.stacked(n, turned))
}

// stacked puts MATLAB's matrices one above the other.
func (m *machine) stacked(n *code.Node, parts []value) value {
	if len(parts) == 1 {
		return parts[0]
	}
	var rows []value
	width := 0
	for _, part := range parts {
		l, ok := part.(*list)
		if !ok {
			l = listOf(vector, part)
		}
		own := 1
		switch l = l.squeezed(); {
		case !l.complete() || l.kind == record:
			return m.unknown(n, "a long or unknown vector is joined to another")
		case l.size == 0:
			continue
		case l.row() != nil:
			rows, own = append(rows, l.items...), l.row().size
		case l.column || l.size == 1:
			rows = append(rows, l.items...)
		default:
			rows, own = append(rows, l), l.size
		}
		if m.spend(l.size / 4); width != 0 && own != width {
			return m.unknown(n, "the rows of this matrix differ in length; inside [ ], \"a -b\" is two elements and \"a - b\" is one")
		}
		width = own
	}
	stack := listOf(vector, rows...)
	stack.column = width == 1
	return stack.squeezed()
}

func (m *machine) transpose(n *code.Node, v value) value {
	l, ok := v.(*list)
	if !ok {
		return v
	}
	if row := l.row(); row != nil {
		m.spend(len(l.items) * len(row.items) / 4)
	}
	if turned := l.transposed(); turned != nil {
		return turned
	}
	return m.unknown(n, "a large or uneven matrix is transposed")
}

// flat lists the numbers of a value in the language's own order, or is nil.
func (m *machine) flat(v value) *list {
	l, ok := v.(*list)
	if !ok {
		return listOf(vector, v)
	}
	if l.kind == vector && l.row() != nil && m.language != code.Python {
		l = l.transposed()
	}
	if m.depth++; l == nil || !l.complete() || m.depth > maxDepth {
		m.depth--
		return nil
	}
	defer func() { m.depth-- }()
	m.spend(1 + l.size/4)
	all := listOf(vector)
	for i, item := range l.items {
		inner := m.flat(item)
		if inner == nil {
			return nil
		}
		for j, leaf := range inner.items {
			all.items, all.names = append(all.items, leaf), append(all.names, partName(l.nameAt(i), inner, j))
		}
	}
	all.size = len(all.items)
	return all
}

// partName is R's name for item j of a vector that is joined to others under a name.
func partName(outer string, inner *list, j int) string {
	switch own := inner.nameAt(j); {
	case outer == "":
		return own
	case own != "":
		return outer + "." + own
	case inner.size > 1:
		return outer + strconv.Itoa(j+1)
	}
	return outer
}
