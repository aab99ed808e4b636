package follow

import (
	"fmt"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// A doubt is something that could not be followed. It stands in formulas as an
// OpResult, and matters only if it reaches the equations. There a constant that
// holds one becomes a parameter with no value; a fatal one refuses the system.
type doubt struct {
	draft.Remark
	fatal     bool
	symbolic  bool // declared as a symbol, for algebra
	undefined bool // nothing in the script gives this name a value
	run       *run // it is, or is part of, what this run of a solver returns
	state     int  // and is this state's column, counted from 1
}

// A child is a field or an element of something unknown.
type child struct {
	parent *dsl.Expr
	key    string
}

func isDoubt(e *dsl.Expr) bool { return e.Op == dsl.OpResult }

func (m *machine) doubt(d doubt) scalar {
	m.steps += 4
	m.doubts = append(m.doubts, d)
	return scalar{&dsl.Expr{Op: dsl.OpResult, Index: len(m.doubts) - 1}}
}

// unknown is a value that could not be followed, which is fatal inside right sides.
func (m *machine) unknown(n *code.Node, format string, args ...any) scalar {
	return m.doubt(doubt{Remark: *n.Remarkf(format, args...), fatal: m.study != nil})
}

// unknownFrom is like unknown, but remembers what the value was made from.
func (m *machine) unknownFrom(n *code.Node, from []value, format string, args ...any) scalar {
	result := m.unknown(n, format, args...)
	for _, v := range from {
		if s, ok := v.(scalar); ok && m.varies(s.Expr) {
			result.Args = append(result.Args, s.Expr)
		}
	}
	return result
}

// doubtOf is the doubt that a value is, perhaps under names, or nil.
func (m *machine) doubtOf(v value) *doubt {
	s, ok := v.(scalar)
	if !ok {
		return nil
	}
	e := s.Expr
	for e.Op == dsl.OpNamed {
		e = e.Args[0]
	}
	if !isDoubt(e) {
		return nil
	}
	d := m.doubts[e.Index]
	return &d
}

// part is a field or an element of a value that is not known. It is the same at each use.
func (m *machine) part(n *code.Node, parent *dsl.Expr, key string) value {
	if known := m.children[child{parent, key}]; known != nil {
		return known
	}
	d := m.doubtOf(scalar{parent})
	if d == nil {
		if !m.doubtful(parent) || m.varies(parent) {
			return m.unknownFrom(n, []value{scalar{parent}}, "a part is taken of something that is a single number")
		}
		d = &doubt{Remark: *n.Remarkf("it is part of something that could not be followed")}
	}
	name := key
	if i, err := strconv.Atoi(key); err == nil {
		name = fmt.Sprintf("%s_%d", parent.Name, i+m.language.Base)
	}
	part := m.named(m.doubt(*d), name, n)
	m.children[child{parent, key}], m.numbered[part] = part, name != key
	return part
}

var constants = map[string]*dsl.Expr{
	"pi": {Op: dsl.OpPi}, "Pi": {Op: dsl.OpPi}, "numpy.e": dsl.Call("exp", dsl.Int(1)), "math.e": dsl.Call("exp", dsl.Int(1)),
	"true": dsl.Int(1), "True": dsl.Int(1), "TRUE": dsl.Int(1), "false": dsl.Int(0), "False": dsl.Int(0), "FALSE": dsl.Int(0),
}

// outside is a name that the script does not define, used as a number.
func (m *machine) outside(o outsider) *dsl.Expr {
	if e := constants[o.path]; e != nil {
		return e
	} else if o.name == "pi" {
		return constants["pi"]
	}
	key, at := child{key: o.path}, &code.Node{Place: o.at}
	switch o.name {
	case "rand", "randn":
		return m.unknown(at, "%s draws random numbers, which ordinary differential equations do not", o.name).Expr
	case "NaN", "nan", "NA", "NA_real_", "Inf", "inf", "infinity":
		return m.unknown(at, "%s is no finite number", o.name).Expr
	}
	if m.children[key] == nil {
		d := doubt{Remark: *o.at.Remarkf("nothing in the script defines %s", o.path), undefined: !o.imported}
		if o.imported {
			d.Message = "it comes from outside the script"
		}
		m.children[key] = m.named(m.doubt(d), o.name, at)
	}
	return m.formula(m.children[key], at)
}

// formula is a value used as a single number.
func (m *machine) formula(v value, n *code.Node) *dsl.Expr {
	switch v := v.(type) {
	case scalar:
		return v.Expr
	case outsider:
		return m.outside(v)
	case *list:
		if v.size == 1 && v.complete() && v.kind != record {
			if _, nested := v.items[0].(*list); !nested || v.row() != nil && v.row().row() == nil {
				return m.formula(v.items[0], n)
			}
		}
		return m.unknownFrom(n, v.items, "a whole vector or table is used where one number is needed").Expr
	}
	return m.unknown(n, "something that is not a number is used as one").Expr
}

// named is the value under the author's name for it.
func (m *machine) named(v value, name string, n *code.Node) value {
	s, ok := v.(scalar)
	switch {
	case !ok || name == "" || s.Op == dsl.OpTime || s.Op == dsl.OpEqual && m.language == code.Maple:
		return v
	case s.Op == dsl.OpCompartment:
		m.slots[s.Index].suggest(name, byAlias, n.Comment)
		return v
	case s.Op == dsl.OpNamed && s.Name == name:
		if m.abouts[s.Index].Description == "" && s.Index > 0 {
			m.abouts[s.Index].Description = n.Comment
		}
		return v
	}
	if d := m.doubtOf(v); d != nil && d.state > 0 {
		d.run.states[d.state-1].suggest(name, bySolution, "")
	}
	m.steps += 2
	m.abouts = append(m.abouts, draft.About{Place: n.Place, Description: n.Comment})
	e := dsl.Named(name, s.Expr)
	e.Index = len(m.abouts) - 1
	return scalar{e}
}

// namedItems names the numbers of a short vector after it: beta_1, C_2_3.
func (m *machine) namedItems(v value, name string, n *code.Node) value {
	l, ok := v.(*list)
	if !ok {
		return m.named(v, name, n)
	}
	if l.fill != nil || l.carry != nil || l.kind == record || !l.complete() || n.Kind == code.Assign && n.Kids[1].Path() != "" {
		return v
	}
	renamed := *l
	renamed.items = make([]value, l.size)
	changed := false
	m.spend(l.size)
	for i, item := range l.items {
		own := fmt.Sprintf("%s_%d", name, i+m.language.Base)
		if l.nameAt(i) != "" {
			own = l.nameAt(i)
		}
		renamed.items[i] = item
		switch item := item.(type) {
		case scalar:
			if item.Op == dsl.OpCompartment && n.Kind == code.Assign && n.Kids[1].Root() != "" && len(name) <= 3 {
				m.slots[item.Index].suggest(fmt.Sprintf("%s%d", name, i+1), byArgument, "")
			} else if item.Op != dsl.OpNamed && !m.varies(item.Expr) && !item.IsInt(0) && m.language != code.Maple {
				renamed.items[i] = m.named(item, own, &code.Node{Place: n.Place})
				m.numbered[renamed.items[i]] = l.nameAt(i) == ""
			}
		case *list:
			if item.size == 1 && item.complete() && l.kind == vector { // a matrix of one column
				if s, ok := item.items[0].(scalar); ok && s.Op == dsl.OpCompartment && len(name) <= 3 {
					m.slots[s.Index].suggest(fmt.Sprintf("%s%d", name, i+1), byArgument, "")
				}
			}
			if item.row() == nil && l.kind == vector {
				renamed.items[i] = m.namedItems(item, own, n)
			}
		}
		changed = changed || renamed.items[i] != item
	}
	if !changed {
		return v
	}
	return &renamed
}
