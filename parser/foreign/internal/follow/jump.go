package follow

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// jumps reports whether some branch changes the value even in a step of no length. One sample sees only one branch.
func (m *machine) jumps(u update, step, unmoved *dsl.Expr) bool {
	var branches []*dsl.Expr
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpIf {
			branches = append(branches, e)
		}
	}, unmoved)
	// Each condition is tried both ways, with the others all true and all false.
	for _, own := range branches {
		for way := range 4 {
			var taken func(*dsl.Expr) *dsl.Expr
			taken = draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
				switch m.spend(1); {
				case e.Op == dsl.OpIf && m.isCap(e, u, step):
					return u.node
				case e == own:
					return taken(e.Args[1+way%2])
				case e.Op == dsl.OpIf:
					return taken(e.Args[1+way/2])
				}
				return nil
			})
			if eval := m.sample(step); !draft.Close(eval(taken(unmoved)), eval(u.node)) {
				return true
			}
		}
	}
	return false
}

// isCap holds for "if x > N then N else x", which stops a state at a bound and does not move it.
func (m *machine) isCap(e *dsl.Expr, u update, step *dsl.Expr) bool {
	eval, test := m.sample(step), e.Args[0].Unnamed()
	same := func(a, b *dsl.Expr) bool { return draft.Close(eval(a), eval(b)) }
	if !test.Op.IsComparison() {
		return false
	}
	x, y, a, b := test.Args[0], test.Args[1], e.Args[1], e.Args[2]
	return (same(a, u.node) || same(b, u.node)) && (same(x, a) && same(y, b) || same(x, b) && same(y, a))
}
