package follow

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// A value is what a variable of the script stands for.
type value interface{ isValue() }

type (
	// A scalar is a formula. What cannot be followed is a scalar too: see doubt.
	scalar struct{ *dsl.Expr }
	text   string
	none   struct{}
	colon  struct{} // the subscript that takes all

	// An outsider is a name that the script does not define, such as np.exp.
	outsider struct {
		path, name string
		imported   bool
		at         draft.Place
	}

	function struct {
		*code.Node
		home   *scope
		bound  []argument // self, or what functools.partial fixed
		owner  *class
		native func(call) value
	}

	class struct {
		members *list
		fields  []string // those that a dataclass or a named tuple takes as arguments
		base    *class
	}
)

type listKind uint8

const (
	vector   listKind = iota // takes part in arithmetic; a matrix is a vector of rows
	sequence                 // Python's list and tuple, a cell array, R's list
	record                   // a struct, a dictionary or an object
	spread                   // stands for its items, as c{:} and Maple's a, b do
	outputs                  // of a MATLAB function, of which most callers take the first
)

// A list is any collection. Its slices are never changed in place.
type list struct {
	kind   listKind
	items  []value  // the first of them, if it is long
	names  []string // of the items, or nil
	size   int      // unknownSize, or at least len(items)
	column bool
	fill   func(index *dsl.Expr) value // gives the items that were never stored
	stored bool                        // some item is not what fill gives
	rest   value                       // a record's other fields are those of this
	view   bool                        // a slice of a NumPy array, which shares its numbers
	born   int                         // the step at which it was made, or 0 if that is not known
	class  *class
	carry  *carry // set while a loop that changes it is studied
}

const (
	unknownSize = -1
	longest     = draft.MaxStates // items that a list spells out
)

func (scalar) isValue()    {}
func (text) isValue()      {}
func (none) isValue()      {}
func (colon) isValue()     {}
func (outsider) isValue()  {}
func (*function) isValue() {}
func (*class) isValue()    {}
func (*list) isValue()     {}

func whole(n int) scalar {
	if n < 0 {
		return scalar{dsl.Neg(dsl.Int(int64(-n)))}
	}
	return scalar{dsl.Int(int64(n))}
}

func truth(holds bool) scalar {
	if holds {
		return whole(1)
	}
	return whole(0)
}

func listOf(kind listKind, items ...value) *list {
	return &list{kind: kind, items: items, size: len(items)}
}

// generated is a vector whose items follow a formula.
func generated(size int, fill func(*dsl.Expr) value) *list {
	l := &list{size: size, fill: fill}
	if size <= longest {
		l.items = l.first(size)
	}
	return l
}

// first is the list's first n items, or as many as are known.
func (l *list) first(n int) []value {
	items := slices.Clone(l.items)
	for len(items) < n && l.fill != nil && (l.size == unknownSize || len(items) < l.size) {
		items = append(items, l.fill(whole(len(items)).Expr))
	}
	return items
}

func (l *list) complete() bool { return l.size == len(l.items) }

// get is the item with that name, or nil.
func (l *list) get(name string) value {
	if i := slices.Index(l.names, name); i >= 0 {
		return l.items[i]
	}
	return nil
}

func (l *list) nameAt(i int) string {
	if i < len(l.names) {
		return l.names[i]
	}
	return ""
}

// plus is a copy with one more item.
func (l *list) plus(name string, item value) *list {
	longer := *l
	longer.stored, longer.fill = true, nil
	if l.complete() && l.size < 10*longest {
		if name != "" || l.names != nil {
			longer.names = make([]string, len(l.items), len(l.items)+1)
			copy(longer.names, l.names)
			longer.names = append(longer.names, name)
		}
		longer.items = append(slices.Clip(l.items), item)
	}
	if l.size != unknownSize {
		longer.size++
	}
	return &longer
}

// with is a copy in which the name stands for the item.
func (l *list) with(name string, item value) *list {
	i := slices.Index(l.names, name)
	if i < 0 {
		return l.plus(name, item)
	}
	changed := *l
	changed.items = slices.Clone(l.items)
	changed.items[i] = item
	return &changed
}

// row is the first row of a matrix, and nil for anything else.
func (l *list) row() *list {
	if items := l.first(1); len(items) > 0 && l.kind != record {
		if row, ok := items[0].(*list); ok && row.kind != record {
			return row
		}
	}
	return nil
}

// transposed needs a matrix that is spelled out, and is nil for any other.
func (l *list) transposed() *list {
	if l.row() == nil {
		turned := *l
		turned.column = !l.column
		return &turned
	}
	columns := make([]value, len(l.row().items))
	for j := range columns {
		column := listOf(vector)
		for _, item := range l.items {
			row, ok := item.(*list)
			if !ok || !l.complete() || !row.complete() || row.size != len(columns) {
				return nil
			}
			column.items, column.size = append(column.items, row.items[j]), column.size+1
		}
		columns[j] = column
	}
	if !l.complete() || !l.row().complete() {
		return nil
	}
	return listOf(vector, columns...)
}

// squeezed makes a vector of a matrix with one row or one column.
func (l *list) squeezed() *list {
	switch row := l.row(); {
	case row == nil || l.kind != vector:
	case l.size == 1:
		return row
	case row.size == 1:
		if turned := l.transposed(); turned != nil {
			return turned.row().transposed()
		}
	}
	return l
}
