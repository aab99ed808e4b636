package follow

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

// pairwise applies f element by element, spreading a number over a vector and a vector over a matrix.
func (m *machine) pairwise(n *code.Node, a, b value, f func(x, y *dsl.Expr) *dsl.Expr) value {
	m.spend(1)
	if m.depth++; m.depth > maxDepth {
		panic(exhausted{})
	}
	defer func() { m.depth-- }()
	left, right := m.operand(a), m.operand(b)
	if left == nil && right == nil {
		return scalar{f(m.formula(a, n), m.formula(b, n))}
	}
	if left != nil && right != nil {
		left, right = m.aligned(left, right)
	}
	shape := left
	if left == nil || right != nil && left.size == 1 {
		shape = right
	}
	side := func(l *list, v value, at func(*list) value) value {
		if l == nil {
			return v
		} else if l.size == 1 && l.complete() {
			return l.items[0]
		}
		return at(l)
	}
	result := &list{size: shape.size, names: shape.names, column: shape.column}
	known, regular := len(shape.items), true
	for _, l := range []*list{left, right} {
		if l != nil && l.size != 1 {
			if l.size != shape.size {
				return m.unknown(n, "vectors of different lengths are combined")
			}
			known, regular = min(known, len(l.items)), regular && l.fill != nil && !l.stored
		}
	}
	for i := range known {
		at := func(l *list) value { return l.items[i] }
		result.items = append(result.items, m.pairwise(n, side(left, a, at), side(right, b, at), f))
	}
	if known < len(result.names) {
		result.names = nil
	}
	if regular && shape.size != 1 {
		left, right = snapshot(left), snapshot(right)
		result.fill = func(index *dsl.Expr) value {
			at := func(l *list) value { return l.fill(index) }
			return m.pairwise(n, side(left, a, at), side(right, b, at), f)
		}
	}
	return result
}

func snapshot(l *list) *list {
	if l == nil {
		return nil
	}
	clone := *l
	return &clone
}

func (m *machine) operand(v value) *list {
	l, _ := v.(*list)
	switch {
	case l == nil || l.kind == record:
		return nil
	case m.language == code.MATLAB:
		return l.squeezed()
	}
	return l
}

// aligned turns a vector that runs along a matrix's rows into a matrix of one row.
func (m *machine) aligned(left, right *list) (*list, *list) {
	across := func(l, other *list) *list {
		if l.row() == nil && l.size != 1 && (m.language == code.Python && other.row() != nil ||
			m.language == code.MATLAB && !l.column && (other.row() != nil || other.column && other.size != 1)) {
			return listOf(vector, l)
		}
		return l
	}
	return across(left, right), across(right, left)
}

// product multiplies matrices.
func (m *machine) product(n *code.Node, a, b *list) value {
	if m.language == code.MATLAB {
		if a, b = a.squeezed(), b.squeezed(); a.column && a.row() == nil {
			if b.column || b.row() != nil {
				return m.unknown(n, "the sizes of these matrices do not fit")
			}
			return m.operate(n, "*", a, b)
		}
	}
	if m.language == code.R && a.row() == nil && b.row() != nil && b.size == 1 { // a column times a row
		return m.operate(n, "*", a, b)
	}
	if b.row() != nil {
		if b = b.transposed(); b == nil {
			return m.unknown(n, "a large or uneven matrix is multiplied")
		}
	}
	return m.dots(n, a, b)
}

// dots takes the inner product of each row of a with each row of b.
func (m *machine) dots(n *code.Node, a, b *list) value {
	outer := a
	if a.row() == nil {
		outer = b
	}
	if outer.row() == nil && a.size != b.size {
		return m.unknown(n, "the sizes of these matrices do not fit")
	} else if outer.row() == nil {
		a, b = snapshot(a), snapshot(b)
		a.column, b.column = false, false
		return m.reduce(n, m.pairwise(n, a, b, func(x, y *dsl.Expr) *dsl.Expr { return dsl.Mul(x, y) }), dsl.Add)
	}
	result := listOf(vector)
	for _, item := range outer.items {
		row, ok := item.(*list)
		switch {
		case !ok || !outer.complete() || row.row() != nil:
			return m.unknown(n, "a large or uneven matrix is multiplied")
		case outer == a:
			result = result.plus("", m.dots(n, row, b))
		default:
			result = result.plus("", m.dots(n, a, row))
		}
	}
	result.column = outer == a && b.row() == nil
	return result
}

// reduce combines all the numbers of a value.
func (m *machine) reduce(n *code.Node, v value, combine func(...*dsl.Expr) *dsl.Expr) value {
	all := m.flat(v)
	if l, _ := v.(*list); all == nil || l != nil && l.carry != nil && l.carry.grows || l == nil && m.doubtful(m.formula(v, n)) {
		return m.unknown(n, "a sum or an extreme is taken over something that could not be followed")
	}
	terms := make([]*dsl.Expr, all.size)
	for i, item := range all.items {
		terms[i] = m.formula(item, n)
	}
	return scalar{combine(terms...)}
}
