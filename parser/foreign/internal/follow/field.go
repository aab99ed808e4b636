package follow

import (
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

func (m *machine) field(n *code.Node, base value, name string) value {
	switch base := base.(type) {
	case outsider:
		if name == "val" || name == "value" { // of a slider or a fitted parameter
			return base
		}
		return outsider{path: base.path + "." + name, name: name, imported: base.imported, at: n.Place}
	case *class:
		if v := base.find(name); v != nil {
			return v
		}
	case *list:
		if v := base.get(name); v != nil {
			return v
		} else if v := base.class.find(name); v != nil {
			return m.boundTo(n, v, base)
		} else if v := m.attribute(n, base, name); v != nil {
			return v
		} else if base.rest != nil {
			return m.field(n, base.rest, name)
		}
	case scalar:
		if m.language == code.Python && (name == "value" || name == "val" || name == "T") {
			return base
		}
		return m.part(n, base.Expr, name)
	}
	key := child{key: n.Root() + "." + name}
	if m.children[key] == nil {
		m.children[key] = m.named(m.doubt(doubt{Remark: *n.Remarkf("nothing in the script defines %s", name), undefined: true}), name, n)
	}
	return m.children[key]
}

func (m *machine) attribute(n *code.Node, l *list, name string) value {
	switch {
	case m.language != code.Python || l.kind == record:
		return nil
	case name == "T":
		return m.transpose(n, l)
	case name == "shape" && l.row() != nil:
		return listOf(sequence, m.length(n, l), m.length(n, l.row()))
	case name == "shape":
		return listOf(sequence, m.length(n, l))
	case name == "size" && l.row() == nil:
		return m.length(n, l)
	}
	return m.unknown(n, "cannot follow .%s", name)
}
