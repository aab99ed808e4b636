package follow

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

// length grows with the loop that lengthens the list.
func (m *machine) length(n *code.Node, v value) value {
	l, ok := v.(*list)
	switch {
	case !ok && !m.doubtful(m.formula(v, n)):
		return whole(1)
	case !ok || l.size == unknownSize:
		return m.unknown(n, "the length of this is not known")
	case l.carry != nil && l.carry.grows:
		return scalar{dsl.Add(whole(l.size).Expr, counter)}
	}
	return whole(l.size)
}

// subscripts reads those of n, which indexes base.
func (m *machine) subscripts(n *code.Node, base value) []value {
	var subscripts []value
	nodes := slices.DeleteFunc(slices.Clone(n.Kids[1:]), func(kid *code.Node) bool { return kid.Label == "drop" })
	for axis, kid := range nodes {
		along := m.axis(base, axis, len(nodes))
		if m.language == code.Python && kid.Kind == code.Range {
			subscripts = append(subscripts, m.slice(kid, along))
			continue
		}
		m.ends = append(m.ends, m.length(n, along))
		subscripts = append(subscripts, m.eval(kid))
		m.ends = m.ends[:len(m.ends)-1]
	}
	return subscripts
}

// axis is something as long as the base is along one of its axes.
func (m *machine) axis(base value, axis, axes int) value {
	l, ok := base.(*list)
	switch {
	case !ok || m.language == code.Python && axis == 0:
		return base
	case axes == 1 && l.row() != nil && l.kind == vector && l.size == 1:
		return l.row()
	case axes == 1 && l.row() != nil && l.kind == vector && l.row().size != 1:
		return &list{size: unknownSize}
	case axes == 1 || l.row() != nil && axis == 0:
		return l
	case l.row() != nil:
		return l.row()
	case l.column == (axis == 0):
		return l
	}
	return whole(1)
}

func (m *machine) slice(n *code.Node, along value) value {
	if n.Kids[0] == nil && n.Kids[1] == nil && n.Kids[2] == nil {
		return colon{}
	}
	size := m.formula(m.length(n, along), n)
	bounds := []*dsl.Expr{dsl.Int(0), size, dsl.Int(1)}
	for i, kid := range n.Kids {
		if kid == nil {
			continue
		}
		bounds[i] = m.formula(m.eval(kid), n)
		if x := m.constant(bounds[i]); x < 0 && i == 2 {
			return m.unknown(n, "cannot follow a slice that runs backward")
		} else if x < 0 {
			bounds[i] = dsl.Add(size, bounds[i])
		} else if x > m.constant(size) {
			bounds[i] = size
		}
	}
	return m.progression(bounds[0], bounds[1], bounds[2], false)
}

func (m *machine) indexed(n *code.Node, base value) value {
	if symbol := m.mapleIndexed(n, base); symbol != nil {
		return symbol
	}
	subscripts := m.subscripts(n, base)
	l, ok := base.(*list)
	if !ok {
		return m.indexedScalar(n, base, subscripts)
	}
	if len(subscripts) == 1 && subscripts[0] == (colon{}) && m.language == code.MATLAB {
		all := snapshot(l)
		if n.Text == "[[" {
			all.kind = spread
		} else if l.row() != nil {
			if all = m.flat(l); all == nil {
				return m.unknown(n, "cannot follow this large matrix")
			}
		}
		all.column = true
		return all
	}
	if len(subscripts) == 1 && l.kind == vector && l.row() != nil && m.language != code.Python && l.size != 1 && l.row().size != 1 {
		if l = m.flat(l); l == nil {
			return m.unknown(n, "cannot follow this large matrix")
		}
	}
	result := m.selected(n, l, m.fitted(l, subscripts))
	if part, ok := result.(*list); ok && m.language == code.Python && l.kind == vector && slices.ContainsFunc(n.Kids[1:], isSlice) {
		part = snapshot(part)
		part.view = true
		return part
	}
	if part, ok := result.(*list); ok && len(subscripts) == 2 && part.row() == nil && m.language == code.MATLAB {
		part = snapshot(part)
		_, oneColumn := subscripts[1].(scalar)
		part.column = oneColumn
		return part
	}
	return result
}

func isSlice(n *code.Node) bool { return n.Kind == code.Range }

// fitted matches the number of subscripts to the list, which may hold a matrix of one row or column as a vector.
func (m *machine) fitted(l *list, subscripts []value) []value {
	if m.language == code.R && l.kind == sequence && l.names != nil && len(subscripts) == 2 { // a data frame is a list of columns
		return []value{subscripts[1], subscripts[0]}
	}
	if m.language == code.Python || l.kind != vector {
		return subscripts
	}
	isOne := func(v value) bool { return m.number(v) == 1 || v == colon{} }
	switch row := l.row(); {
	case len(subscripts) == 1 && row != nil && l.size == 1:
		return []value{whole(1), subscripts[0]}
	case len(subscripts) == 1 && row != nil && row.size == 1:
		return []value{subscripts[0], whole(1)}
	case len(subscripts) != 2 || row != nil || l.size == 0:
	case (l.column || l.size == 1) && isOne(subscripts[1]):
		return subscripts[:1]
	case (!l.column || l.size == 1) && isOne(subscripts[0]):
		return subscripts[1:]
	}
	return subscripts
}

func (m *machine) indexedScalar(n *code.Node, base value, subscripts []value) value {
	e := m.formula(base, n)
	picked := slices.DeleteFunc(slices.Clone(subscripts), func(v value) bool { return v == colon{} })
	if len(picked) == 0 {
		return base
	}
	if d := m.doubtOf(base); d != nil && d.symbolic && len(n.Kids) == 2 && n.Kids[1].Text == "t" {
		return base
	}
	if name, ok := picked[0].(text); ok && len(picked) == 1 {
		return m.field(n, base, string(name))
	}
	i, fixed := m.integer(picked[0])
	if d := m.doubtOf(base); d != nil && d.run != nil {
		return m.columnOf(*d, subscripts)
	}
	switch {
	case !m.doubtful(e) && m.language != code.Python && !slices.ContainsFunc(picked, func(v value) bool { return m.number(v) != 1 }):
		return base
	case !m.doubtful(e) && m.study != nil && m.study.loose:
		return base
	case !m.doubtful(e) && m.language == code.MATLAB:
		return m.unknownFrom(n, picked, "%s(...) takes an element of a single number; if a product is meant, a * is missing", n.Root())
	case fixed && len(subscripts) == 1:
		return m.part(n, e, strconv.Itoa(i-m.language.Base))
	case m.study != nil:
		return m.unknownFrom(n, picked, "%s is a table or a function that could not be followed", n.Root())
	}
	return m.unknown(n, "it is part of something that could not be followed")
}

// position is the place that a subscript names, and whether it moves on with the loop.
func (m *machine) position(n *code.Node, l *list, subscript value) (at int, moves, ok bool) {
	if name, isText := subscript.(text); isText || l.kind == record && m.language == code.Python && l.class == nil {
		key, _ := m.key(subscript)
		at = slices.Index(l.names, key)
		return at, false, at >= 0 && (name != "" || !isText)
	}
	e := m.formula(subscript, n)
	if m.language == code.Python && m.constant(e) < 0 {
		e = dsl.Add(m.formula(m.length(n, l), n), e)
	}
	at, ok = toInteger(m.atFirstStep(e))
	if at -= m.language.Base; m.language == code.Maple && l.kind == vector {
		at++ // a table, which may start at 0
	}
	if moves = m.counts(e); moves {
		ok = ok && math.Abs(m.atSecondStep(e)-m.atFirstStep(e)-1) < 1e-6
	}
	return at, moves, ok && at >= 0
}

func (m *machine) selected(n *code.Node, v value, subscripts []value) value {
	l, ok := v.(*list)
	if len(subscripts) == 0 {
		return v
	} else if !ok {
		return m.indexedScalar(n, v, subscripts)
	}
	m.spend(1)
	several, _ := subscripts[0].(*list)
	if subscripts[0] == (colon{}) {
		if len(subscripts) == 1 {
			return snapshot(l)
		}
		several = m.evenly(whole(m.language.Base).Expr, dsl.Int(1), float64(l.size))
		several.size = l.size
	}
	if subscripts[0] == (none{}) && m.language == code.Python {
		return listOf(vector, m.selected(n, l, subscripts[1:]))
	} else if several == nil || several.size == 1 && m.language != code.Python && several.complete() {
		if several != nil {
			subscripts = append([]value{several.items[0]}, subscripts[1:]...)
		}
		return m.selected(n, m.item(n, l, subscripts[0]), subscripts[1:])
	}
	if !several.complete() || slices.ContainsFunc(several.items, isCondition) {
		return m.unknown(n, "cannot follow this choice of elements")
	}
	result := &list{kind: l.kind, column: l.column}
	for _, subscript := range several.items {
		if m.language == code.R && m.number(subscript) == 0 { // selects nothing
			continue
		}
		name := ""
		if at, _, ok := m.position(n, l, subscript); ok && m.language == code.R {
			name = l.nameAt(at)
		}
		item := m.item(n, l, subscript)
		if len(subscripts) == 2 && subscripts[1] == (none{}) {
			result = result.plus(name, listOf(vector, item))
		} else {
			result = result.plus(name, m.selected(n, item, subscripts[1:]))
		}
	}
	return result
}

// uniform is the one number that a table holds for every step, such as a control that starts at 0.
func (m *machine) uniform(n *code.Node, number scalar) value {
	key := child{number.Expr, n.Root()}
	if m.children[key] == nil {
		m.children[key] = m.named(number, n.Root(), n)
	}
	return m.children[key]
}

func isCondition(v value) bool {
	s, ok := v.(scalar)
	return ok && s.Op.IsCondition()
}

func (m *machine) item(n *code.Node, l *list, subscript value) value {
	if name, ok := subscript.(text); ok {
		return m.field(n, l, string(name))
	}
	at, moves, ok := m.position(n, l, subscript)
	switch {
	case ok && moves && l.carry != nil && at < len(l.items):
		return m.moving(n, l.items[at], l.carry.depth)
	case ok && moves && l.carry == nil && l.fill != nil && !l.stored:
		v := l.fill(dsl.Add(whole(at).Expr, counter))
		if s, ok := v.(scalar); ok && s.Op == dsl.OpNumber && n.Kids != nil && n.Kids[0].Kind == code.Name {
			return m.uniform(n, s)
		}
		return v
	case ok && moves && (m.study == nil || !m.study.loose) || !ok && m.varies(m.formula(subscript, n)):
		return m.unknownFrom(n, []value{subscript}, "%s is looked up in a table as time goes on; a model needs a formula for it", n.Root())
	case ok && at < len(l.items):
		return l.items[at]
	case ok && l.fill != nil && (at < l.size || l.size == unknownSize):
		return l.fill(whole(at).Expr)
	case ok && l.complete() && m.language != code.Maple:
		return m.unknown(n, "element %d of %s is used, but it has only %d", at+m.language.Base, n.Root(), l.size)
	}
	return m.unknown(n, "cannot tell which element of %s this is, or what it holds", n.Root())
}
