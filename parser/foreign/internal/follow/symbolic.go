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

// A statedRate is a state's right side, in symbols.
type statedRate struct {
	state string
	rate  *dsl.Expr
	draft.Place
}

const fromJacobian = "no derivative is written, so the formulas of which the Jacobian is taken here were read as the rates of its variables"

// jacobian remembers the largest system of which one is taken, if it has the form of an epidemic's.
func (m *machine) jacobian(c call) {
	if len(c.args) != 2 {
		return
	}
	rates, states := m.flat(c.args[0].value), m.flat(c.args[1].value)
	if rates == nil || states == nil || rates.size != states.size || rates.size <= len(m.linearised) || rates.size > draft.MaxStates {
		return
	}
	var system []statedRate
	for i, state := range states.items {
		system = append(system, statedRate{m.formula(state, c.Node).Name, m.formula(rates.items[i], c.Node), c.Place})
	}
	if m.spend(len(system) * len(system) * len(system)); hasContacts(system) {
		m.linearised = system
	}
}

// hasContacts reports whether a state falls through a product with another, which holds for neither F nor V of the next-generation method.
func hasContacts(system []statedRate) bool {
	at := func(rate *dsl.Expr, doubled ...string) float64 {
		return draft.Evaluator(func(e *dsl.Expr) (float64, bool) {
			x := draft.Arbitrary(e.Name) / 4
			if slices.Contains(doubled, e.Name) {
				x *= 2
			}
			return x, e.Op == dsl.OpSymbol || isDoubt(e.Unnamed())
		})(rate)
	}
	return !slices.ContainsFunc(system, func(s statedRate) bool { return s.state == "" || at(s.rate) == 0 }) && slices.ContainsFunc(system, func(s statedRate) bool {
		loss := at(s.rate) - at(s.rate, s.state)
		return loss > 0 && slices.ContainsFunc(system, func(other statedRate) bool {
			return other.state != s.state && !draft.Close(loss, at(s.rate, other.state)-at(s.rate, s.state, other.state))
		})
	})
}

// statedRates lists the variables that hold diff(S, t) == ..., or are called dS.
func (m *machine) statedRates() (rates []statedRate) {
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
	for _, e := range stated {
		state, rate := derivativeOf(e), e.Args[0]
		if equal := e.Unnamed(); equal.Op == dsl.OpEqual && equal.Args[0].Op == dsl.OpRate {
			state, rate = equal.Args[0].Args[0].Name, equal.Args[1]
		}
		isListed := slices.ContainsFunc(rates, func(r statedRate) bool { return r.state == state })
		if c := m.scope.find(state); c != nil && m.doubtOf(c.value) != nil && m.doubtOf(c.value).symbolic && !isListed && m.doubtful(rate) {
			rates = append(rates, statedRate{state, rate, m.abouts[e.Index].Place})
		}
	}
	return rates
}

// symbolic reads equations that a script states in symbols, and that no solver is given.
func (m *machine) symbolic() {
	if m.language == code.Maple || slices.ContainsFunc(m.runs, func(r *run) bool { return r.refusal == nil }) {
		return
	}
	r, stated := &run{open: true}, m.statedRates()
	if len(stated) < len(m.linearised) {
		stated, r.notes = m.linearised, []draft.Remark{{Place: m.linearised[0].Place, Message: fromJacobian}}
	}
	states := map[string]*slot{}
	for _, s := range stated {
		states[s.state] = m.newSlot(nil)
		states[s.state].suggest(s.state, byLabel, "")
		r.states, r.rates, r.Place = append(r.states, states[s.state]), append(r.rates, s.rate), stated[0].Place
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
