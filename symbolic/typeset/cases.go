package typeset

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// piece is a value, and the condition under which it holds unless an earlier one does. The last has none.
type piece struct{ value, condition *dsl.Expr }

// pieces flattens a chain of ifs.
func pieces(e *dsl.Expr) []piece {
	if e.Op != dsl.OpIf {
		return []piece{{value: e}}
	}
	condition, then, otherwise := e.Args[0], e.Args[1], e.Args[2]
	if then.Op != dsl.OpIf {
		rest := pieces(otherwise)
		if next := rest[0].condition; next != nil && opposites[condition.Op] != 0 && opposites[next.Op] != 0 && next.Args[0].String() == condition.Args[0].String() {
			rest[0].condition = dsl.Node(dsl.OpAnd, dsl.Node(opposites[condition.Op], condition.Args...), next) // the next of a row of thresholds
		}
		return append([]piece{{then, condition}}, rest...)
	}
	inner := pieces(then)
	if first := inner[0].condition; len(inner) == 2 && opposites[first.Op] != 0 { // two that exclude each other can be read in any order
		inner[1].condition = dsl.Node(opposites[first.Op], first.Args...)
		inner = slices.DeleteFunc(inner, func(p piece) bool { return p.value.String() == otherwise.String() })
	}
	for i, p := range inner {
		if inner[i].condition = condition; p.condition != nil {
			inner[i].condition = dsl.Node(dsl.OpAnd, condition, p.condition)
		}
	}
	return append(inner, pieces(otherwise)...)
}

var opposites = map[dsl.Op]dsl.Op{
	dsl.OpLess: dsl.OpGreaterEqual, dsl.OpLessEqual: dsl.OpGreater, dsl.OpGreater: dsl.OpLessEqual, dsl.OpGreaterEqual: dsl.OpLess,
}

func (l layout) word(key string) string { return prose.New("doc." + key).Parts(l.language)[0].Text }

// cases sets an if as a paper does: in rows behind a brace, or along the line if they cannot stand there.
func (l layout) cases(e *dsl.Expr) []box {
	if l.notation == Unicode {
		return append([]box{{kind: function, text: "if"}}, bracket(l.list(e.Args))...)
	}
	built := box{kind: cases}
	var line []box
	for _, p := range pieces(e) {
		when := []box{{kind: words, text: l.word("otherwise")}}
		if p.condition != nil {
			when = append([]box{{kind: words, text: l.word("if") + "\u00a0"}}, l.flat().condition(p.condition)...)
		}
		value := l.flat().of(p.value)
		built.parts = append(built.parts, value, when)
		line = slices.Concat(line, value, []box{{kind: words, text: "\u00a0"}}, when, []box{{kind: comma, text: ";"}})
	}
	if l.stacked && l.fits([]box{built}) {
		return []box{built}
	}
	return fence("{", line[:len(line)-1], "}")
}

// condition says "and" and "or" in words, and joins two bounds on one quantity.
func (l layout) condition(e *dsl.Expr) (row []box) {
	if e.Op != dsl.OpAnd && e.Op != dsl.OpOr {
		return l.of(e)
	}
	operands, joint := e.Operands(e.Op), box{kind: words, text: "\u00a0" + l.word(map[dsl.Op]string{dsl.OpAnd: "and", dsl.OpOr: "or"}[e.Op]) + "\u00a0"}
	for i := 0; i < len(operands); i++ {
		if i > 0 {
			row = append(row, joint)
		}
		if operand := operands[i]; operand.Op == dsl.OpAnd || operand.Op == dsl.OpOr {
			row = append(row, bracket(l.condition(operand))...)
		} else if chain := between(operands[i:]); chain != nil && e.Op == dsl.OpAnd {
			row, i = append(row, l.of(chain)...), i+1
		} else {
			row = append(row, l.of(operand)...)
		}
	}
	return row
}

// between is a < x < b if the first two conditions say so, and else nil.
func between(conditions []*dsl.Expr) *dsl.Expr {
	var rising []*dsl.Expr
	for _, c := range conditions[:min(2, len(conditions))] {
		if mirrored, falls := map[dsl.Op]dsl.Op{dsl.OpGreater: dsl.OpLess, dsl.OpGreaterEqual: dsl.OpLessEqual}[c.Op]; falls {
			rising = append(rising, dsl.Node(mirrored, c.Args[1], c.Args[0]))
		} else if c.Op == dsl.OpLess || c.Op == dsl.OpLessEqual {
			rising = append(rising, c)
		}
	}
	for k := 0; k < 2 && len(rising) == 2; k++ {
		if low, high := rising[k], rising[1-k]; low.Args[1].String() == high.Args[0].String() {
			return dsl.Node(high.Op, low, high.Args[1])
		}
	}
	return nil
}

// set holds the values of its first argument that meet the others. A vector that is at least 0 lies in the orthant.
func (l layout) set(e *dsl.Expr) []box {
	first := e.Args[0]
	members := l.of(first)
	if first.Op == dsl.OpGreaterEqual && first.Args[0].Op == dsl.OpTuple && first.Args[1].IsInt(0) {
		vector, orthant := first.Args[0], Name{Base: "R", Accent: "mathbb", Sub: "+"}
		if len(vector.Args) == 1 {
			vector = vector.Args[0]
		} else {
			orthant.Sup = dsl.Int(int64(len(vector.Args))).String()
		}
		members = joined(l.of(vector), box{kind: operator, text: "∈"}, []box{{kind: symbol, name: meet(orthant)}})
	}
	return fence("{", joined(members, box{kind: operator, text: ":"}, l.list(e.Args[1:])), "}")
}
