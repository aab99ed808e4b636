package follow

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// mapleState is the unknown function whose derivative is one side of an equation, or nil.
func mapleState(e *dsl.Expr) *dsl.Expr {
	for _, side := range e.Args {
		if side = side.Unnamed(); side.Op == dsl.OpRate && side.Args[0].Op == dsl.OpTuple && side.Args[0].Args[0].Op == dsl.OpSymbol {
			return side.Args[0]
		}
	}
	return nil
}

func (m *machine) mapleSystem(equations []equation) {
	r := &run{open: true}
	states := map[string]*slot{}
	var time *dsl.Expr
	var rates []equation
	for _, e := range equations {
		state := mapleState(e.Expr)
		if r.Line == 0 && e.Contains(dsl.OpRate) {
			r.Place = e.Place
		}
		if state == nil && e.Contains(dsl.OpRate) {
			r.refusal = e.Remarkf("each equation needs one first derivative alone on one side")
		}
		if state == nil || states[state.Name] != nil {
			continue
		}
		s := m.newSlot(nil)
		s.suggest(strings.ReplaceAll(state.Name, "__", "_"), byLabel, "")
		states[state.Name], r.states, time = s, append(r.states, s), state.Args[0]
		rate := e.Args[1]
		if e.Args[0].Unnamed().Op != dsl.OpRate {
			rate = e.Args[0]
		}
		rates = append(rates, equation{rate, e.Place})
	}
	if r.Line == 0 {
		return
	}
	given := map[string]*dsl.Expr{}
	for _, e := range equations {
		if left := e.Args[0]; left.Op == dsl.OpTuple && left.Args[0] == time && states[left.Name] == nil {
			given[left.Name] = e.Args[1]
		}
	}
	resolve := m.mapleResolver(r, states, given, time)
	for _, rate := range rates {
		r.rates = append(r.rates, resolve(rate.Expr))
	}
	for _, e := range equations {
		if left := e.Args[0]; left.Op == dsl.OpTuple && states[left.Name] != nil && m.constant(left.Args[0]) == 0 && states[left.Name].initial == nil {
			states[left.Name].initial = resolve(e.Args[1])
		}
	}
	m.runs = append(m.runs, r)
}

// mapleResolver returns a function that gives each name the meaning that it has by now.
func (m *machine) mapleResolver(r *run, states map[string]*slot, given map[string]*dsl.Expr, time *dsl.Expr) (resolve func(*dsl.Expr) *dsl.Expr) {
	var under []string
	resolve = draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		m.spend(1)
		if e.Op != dsl.OpSymbol && e.Op != dsl.OpTuple && e.Op != dsl.OpRate {
			return nil
		}
		at := &code.Node{Place: r.Place}
		if e.Index > 0 {
			at.Place = m.abouts[e.Index].Place
		}
		fatal := func(format string) *dsl.Expr {
			return m.doubt(doubt{Remark: *at.Remarkf(format, e.Name), fatal: true}).Expr
		}
		definition := given[e.Name]
		if c := m.scope.find(e.Name); c != nil && states[e.Name] == nil && c.value != value(scalar{e}) {
			if f, ok := c.value.(*function); ok && e.Op == dsl.OpTuple {
				definition = m.formula(m.invoke(f, callWith(at, scalar{e.Args[0]})), at)
			} else {
				definition = m.formula(c.value, at)
			}
		}
		switch {
		case e == time:
			return clock
		case e.Op == dsl.OpRate:
			return fatal("a derivative on a right side cannot be read%s")
		case states[e.Name] != nil && (e.Op == dsl.OpSymbol || e.Args[0] == time):
			return states[e.Name].node
		case states[e.Name] != nil:
			return fatal("%s is taken at another time than the present one, or a * is missing after it")
		case slices.Contains(under, e.Name):
			return fatal("%s is defined in terms of itself")
		case definition != nil && (e.Op == dsl.OpSymbol || e.Args[0] == time):
			under = append(under, e.Name)
			defer func() { under = under[:len(under)-1] }()
			return m.formula(m.named(scalar{resolve(definition)}, e.Name, at), at)
		case e.Op == dsl.OpTuple && e.Args[0] == time:
			return fatal("%s changes with time, but has neither an equation nor a formula")
		case e.Op == dsl.OpTuple:
			return fatal("%s(...) is an unknown function to Maple; if a product is meant, a * is missing")
		}
		return m.formula(m.named(m.doubt(doubt{Remark: draft.Remark{Place: r.Place}}), strings.ReplaceAll(e.Name, "__", "_"), at), at)
	})
	return resolve
}
