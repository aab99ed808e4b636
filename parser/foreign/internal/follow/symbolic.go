package follow

import (
	"maps"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// symbol is one of MATLAB's syms or of SymPy's symbols.
func (m *machine) symbol(n *code.Node) scalar {
	return m.doubt(doubt{Remark: draft.Remark{Place: n.Place}, symbolic: true})
}

// symbolic reads equations that a script states in symbols, as diff(S, t) == ... or dS = ..., and no solver is given.
func (m *machine) symbolic() {
	if slices.ContainsFunc(m.runs, func(r *run) bool { return r.refusal == nil }) {
		return
	}
	var stated []*dsl.Expr
	for _, name := range slices.Sorted(maps.Keys(m.scope.cells)) {
		if all := m.flat(m.scope.cells[name].value); all != nil {
			for _, item := range all.items {
				if s, ok := item.(scalar); ok && s.Op == dsl.OpNamed && !slices.Contains(stated, s.Expr) {
					stated = append(stated, s.Expr)
				}
			}
		}
	}
	slices.SortStableFunc(stated, func(a, b *dsl.Expr) int { return a.Index - b.Index })
	r := &run{open: true}
	states := map[string]*slot{}
	for _, e := range stated {
		state, rate := derivativeOf(e), e.Args[0]
		if equal := unnamed(e); equal.Op == dsl.OpEqual && equal.Args[0].Op == dsl.OpRate {
			state, rate = equal.Args[0].Args[0].Name, equal.Args[1]
		}
		if c := m.scope.find(state); c == nil || m.doubtOf(c.value) == nil || !m.doubtOf(c.value).symbolic || states[state] != nil || !m.doubtful(rate) {
			continue
		}
		states[state] = m.newSlot(nil)
		states[state].suggest(state, byLabel, "")
		if r.states, r.rates = append(r.states, states[state]), append(r.rates, rate); r.Line == 0 {
			r.Place = m.abouts[e.Index].Place
		}
	}
	put := draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		switch d := m.doubtOf(scalar{e}); {
		case e.Op == dsl.OpRate:
			return m.doubt(doubt{Remark: *r.Remarkf("a derivative on a right side cannot be read"), fatal: true}).Expr
		case d == nil || !d.symbolic:
		case states[e.Name] != nil:
			return states[e.Name].node
		case e.Name == "t":
			return clock
		}
		return nil
	})
	for i, rate := range r.rates {
		r.rates[i] = put(rate)
	}
	if len(r.states) > 1 {
		m.runs = []*run{r}
	}
}
