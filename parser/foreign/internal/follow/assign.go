package follow

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

func (m *machine) assignment(n *code.Node) value {
	target := n.Kids[0]
	if n.Kids[1] == nil {
		return none{}
	}
	var v value
	switch {
	case target.Kind == code.Matrix:
		v = m.evalAll(n.Kids[1])
	case n.Text == "" || n.Text == "<<":
		v = m.eval(n.Kids[1])
	default:
		old := m.eval(target)
		v = m.operate(n, n.Text, old, m.eval(n.Kids[1]))
		if l, ok := old.(*list); ok && m.language == code.Python {
			m.apply(change{list: l}, v)
			return l
		}
	}
	if m.flow == onward {
		m.assign(target, v, n)
	}
	return v
}

// variable is the cell that an assignment to the name changes.
func (m *machine) variable(name string, by *code.Node) *cell {
	if by.Text == "<<" {
		owner := m.scope
		for owner.parent != nil && (owner == m.scope || owner.cells[name] == nil) {
			owner = owner.parent
		}
		return owner.cell(name)
	}
	if c := m.scope.find(name); c != nil && m.scope.shared {
		return c
	}
	return m.scope.cell(name)
}

// bind gives a loop's variables their values, which stay numbers inside right sides.
func (m *machine) bind(target *code.Node, v value) {
	if s, ok := v.(scalar); ok && target.Kind == code.Name && (m.study != nil || m.varies(s.Expr)) {
		m.set(m.scope.cell(target.Text), v)
		return
	}
	m.assign(target, v, target)
}

func (m *machine) assign(target *code.Node, v value, by *code.Node) {
	switch target.Kind {
	case code.Name:
		if s, ok := v.(scalar); !ok || s.Op != dsl.OpSymbol || s.Name != target.Text {
			v = m.namedItems(v, target.Text, by)
		} else {
			v = nil // Maple's x := 'x'
		}
		m.set(m.variable(target.Text, by), v)
	case code.List:
		m.unpack(target.Kids, v, by)
	case code.Matrix:
		if len(target.Kids) == 1 {
			m.unpack(target.Kids[0].Kids, v, by)
		}
	case code.Field:
		m.assignField(target, target.Text, v, by)
	case code.Call, code.Index:
		if !m.assignSpecial(target, v, by) {
			m.assignItem(target, v, by)
		}
	}
}

func (m *machine) unpack(targets []*code.Node, v value, by *code.Node) {
	l, _ := v.(*list)
	if m.language == code.MATLAB && (l == nil || l.kind != outputs && l.kind != spread) && m.doubtOf(v) == nil {
		l = listOf(outputs, v)
	} else if l != nil && m.language == code.Python {
		l = m.iterable(l)
	}
	starred := slices.IndexFunc(targets, func(t *code.Node) bool { return t.Kind == code.Unary })
	if l != nil && l.complete() && starred >= 0 && l.size >= len(targets)-1 {
		end := starred + l.size - len(targets) + 1
		l = listOf(sequence, slices.Concat(l.items[:starred], []value{listOf(sequence, l.items[starred:end]...)}, l.items[end:])...)
	}
	if l != nil && l.complete() && (l.size < len(targets) || l.size > len(targets) && m.language != code.MATLAB) {
		m.spoil(by.Remarkf("%d names are given %d values", len(targets), l.size))
		l = nil
	}
	at := &code.Node{Place: by.Place, Text: by.Text}
	for i, target := range targets {
		var item value
		switch d := m.doubtOf(v); {
		case l != nil && i < len(l.items):
			item = l.items[i]
		case d != nil && d.run != nil && len(targets) == len(d.run.states):
			d.state = i + 1
			item = m.doubt(*d)
		default:
			item = m.part(by, m.formula(v, by), strconv.Itoa(i))
		}
		if i == starred {
			target = target.Kids[0]
		}
		m.assign(target, item, at)
	}
}

// replace gives a collection its new content: in place in Python, and elsewhere by assigning a copy.
func (m *machine) replace(holder *code.Node, old value, changed *list, by *code.Node) {
	switch l, ok := old.(*list); {
	case ok && m.language == code.Python:
		if l.view {
			m.spoil(by.Remarkf("this writes to a slice, and so to the array that it was cut from; assign to that array instead"))
		}
		m.mutate(l, changed)
	case holder.Kind == code.Name:
		m.set(m.variable(holder.Text, by), changed)
	default:
		m.assign(holder, changed, &code.Node{Place: by.Place, Text: by.Text})
	}
}

func (m *machine) assignField(target *code.Node, name string, v value, by *code.Node) {
	old := m.eval(target.Kids[0])
	l, _ := old.(*list)
	switch c, isClass := old.(*class); {
	case isClass:
		l, old = c.members, c.members
	case l == nil:
		l = &list{kind: record, rest: old}
	case !l.complete():
		l = &list{kind: record, class: l.class, rest: m.unknown(by, "it is a field of something that could not be followed")}
	case l.size == 0 && m.language != code.R:
		l = &list{kind: record, class: l.class, rest: l.rest}
	}
	m.spend(l.size / 8)
	m.replace(target.Kids[0], old, l.with(name, m.namedItems(v, name, by)), by)
}

func (m *machine) assignItem(target *code.Node, v value, by *code.Node) {
	old := m.eval(target.Kids[0])
	l, _ := old.(*list)
	switch s, isScalar := old.(scalar); {
	case l != nil:
	case isScalar && m.doubtful(s.Expr):
		l = &list{size: unknownSize}
	case isScalar && s.Op != dsl.OpSymbol:
		l = listOf(vector, old)
	default:
		l = listOf(vector)
	}
	if l.size == 0 && target.Text == "[[" && m.language == code.MATLAB {
		l = listOf(sequence)
	}
	subscripts := m.subscripts(target, l)
	if len(subscripts) == 1 {
		if _, isText := subscripts[0].(text); isText || l.kind == record && m.language == code.Python {
			if key, ok := m.key(subscripts[0]); ok {
				m.assignField(target, key, v, by)
				return
			}
		}
		if s, ok := v.(scalar); ok && s.Op != dsl.OpNamed && !m.varies(s.Expr) && !s.IsInt(0) && m.study == nil {
			if i, ok := m.integer(subscripts[0]); ok {
				name := fmt.Sprintf("%s_%d", target.Root(), i)
				if own := l.nameAt(max(0, i-m.language.Base)); own != "" {
					name = own
				}
				v = m.named(v, name, by)
			}
		}
	}
	if _, many := v.(*list); many && len(subscripts) == 2 && l.row() == nil && l.size > 1 && m.language == code.MATLAB {
		l = asMatrix(l)
	}
	changed := m.stored(target, l, m.fitted(l, subscripts), v)
	if d := m.doubtOf(old); d != nil && len(changed.items) == 0 && m.language == code.R && m.study == nil {
		m.assign(target.Kids[0], m.doubt(doubt{Remark: d.Remark}), by)
		return
	}
	m.replace(target.Kids[0], old, changed, by)
}

// asMatrix is a vector as a matrix of one row or one column.
func asMatrix(l *list) *list {
	row := snapshot(l)
	if row.column = false; l.column && l.complete() {
		return listOf(vector, row).transposed()
	}
	return listOf(vector, row)
}

// stored is a copy of the list with v at the subscripts.
func (m *machine) stored(n *code.Node, l *list, subscripts []value, v value) *list {
	lost := &list{kind: l.kind, size: unknownSize, column: l.column}
	if len(subscripts) == 0 {
		return lost
	}
	several, _ := subscripts[0].(*list)
	given, _ := v.(*list)
	if subscripts[0] == (colon{}) {
		count := l.size
		if given != nil && l.size == 0 {
			count = given.size
		}
		several = m.evenly(whole(m.language.Base).Expr, dsl.Int(1), float64(count))
		several.size = count
	}
	if several == nil {
		return m.storedOne(n, l, subscripts, v)
	}
	if given != nil && m.language != code.Python {
		given = given.squeezed()
	}
	if !several.complete() || given != nil && (!given.complete() || given.size != several.size && given.size != 1) {
		return lost
	}
	for i, subscript := range several.items {
		item := v
		if given != nil {
			item = given.items[i%given.size]
		}
		if isCondition(subscript) {
			if i >= len(l.items) || given != nil {
				return lost
			}
			subscript, item = whole(i+m.language.Base), m.either(n, m.formula(subscript, n), item, l.items[i])
		}
		l = m.storedOne(n, l, append([]value{subscript}, subscripts[1:]...), item)
	}
	return l
}

func (m *machine) storedOne(n *code.Node, l *list, subscripts []value, v value) *list {
	at, _, ok := m.position(n, l, subscripts[0])
	if !ok {
		return &list{kind: l.kind, size: unknownSize, column: l.column}
	}
	m.spend(1 + len(l.items)/16)
	changed := *l
	changed.stored = true
	if l.size != unknownSize && at >= l.size {
		changed.size, changed.names = at+1, nil
	}
	if at >= longest {
		changed.fill = nil
		return &changed
	}
	changed.items = l.first(at + 1)
	for len(changed.items) <= at {
		var gap value = whole(0)
		if !l.complete() || m.language != code.MATLAB {
			gap = m.unknown(n, "this element of %s has no known value", n.Root())
		}
		changed.items = append(changed.items, gap)
	}
	if len(subscripts) > 1 {
		row, ok := changed.items[at].(*list)
		if !ok && at < len(l.items) {
			row = listOf(vector, l.items[at])
		} else if !ok {
			row = listOf(vector)
		}
		v = m.stored(n, row, subscripts[1:], v)
	} else if row, ok := v.(*list); ok && l.kind == vector && row.size == 1 && row.complete() && l.row() == nil {
		v = row.items[0]
	} else if ok && l.kind == vector && row.kind != record {
		row = snapshot(row)
		row.kind, v = vector, row
	}
	changed.items[at] = v
	return &changed
}
