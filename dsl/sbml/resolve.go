package sbml

import (
	"cmp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// tempo says when a value may change. Each of the language's statements accepts
// formulas only up to some tempo.
type tempo uint8

const (
	never       tempo = iota // a number
	betweenRuns              // a parameter
	atEvents                 // a parameter that an event sets
	always
)

// resolver rewrites formulas as their values at time 0.
type resolver struct {
	*translator
	tempos  map[*dsl.Expr]tempo
	started [always]map[*dsl.Expr]*dsl.Expr // by the tempo that may remain; nil while under way
	tidy    func(*dsl.Expr) *dsl.Expr
}

// newResolver fills in missing values, and refuses definitions that go round in a circle.
func newResolver(t *translator) *resolver {
	r := &resolver{translator: t, tempos: map[*dsl.Expr]tempo{}}
	for i := range r.started {
		r.started[i] = map[*dsl.Expr]*dsl.Expr{}
	}
	r.tidy = dsl.Rewriter(r.tidyNode)
	for _, q := range t.quantities {
		switch {
		case q.initial != nil || q.rule != nil:
		case q.element.name == "compartment" || q.element.name == "speciesReference":
			q.initial = dsl.Int(1)
			if q.element.name == "compartment" && q.element.attribute("spatialDimensions") != "0" {
				t.note("the compartment %s has no size, and was given 1", q.id)
			}
		case q.isState():
			q.initial = dsl.Int(0)
			t.note("%s has no initial value, and was given 0", q.id)
		}
	}
	for _, q := range t.quantities {
		r.atStart(q.node, never)
	}
	return r
}

// tempoOf may be called only once circles are ruled out.
func (r *resolver) tempoOf(e *dsl.Expr) tempo {
	result, known := r.tempos[e]
	if known {
		return result
	}
	switch e.Op {
	case dsl.OpTime:
		result = always
	case dsl.OpSymbol:
		switch q := r.quantities[e.Index]; {
		case q.isState():
			result = always
		case q.assigned:
			result = atEvents
		case q.rule != nil:
			result = max(betweenRuns, r.tempoOf(q.rule))
		default:
			result = betweenRuns
		}
	}
	for _, arg := range e.Args {
		result = max(result, r.tempoOf(arg))
	}
	r.tempos[e] = result
	return result
}

// atStart is the value of e at time 0, in names of at most the given tempo. A name that has no value stays.
func (r *resolver) atStart(e *dsl.Expr, most tempo) *dsl.Expr {
	if e == nil || most != never && r.tempoOf(e) <= most {
		return e
	}
	done := r.started[most]
	if result, seen := done[e]; seen && result == nil && e.Op == dsl.OpSymbol {
		return r.fail(r.quantities[e.Index].element, "%s is defined in terms of itself", r.quantities[e.Index].id)
	} else if result != nil {
		return result
	}
	done[e] = nil
	result := e
	switch {
	case e.Op == dsl.OpTime:
		result = dsl.Int(0)
	case e.Op == dsl.OpSymbol:
		q := r.quantities[e.Index]
		result = cmp.Or(r.atStart(cmp.Or(q.rule, q.initial), most), e)
	case e.Op == dsl.OpNew:
		result = r.atStart(e.Args[0], most)
	case len(e.Args) > 0:
		result = &dsl.Expr{Op: e.Op, Name: e.Name, Args: slices.Clone(e.Args)}
		for i, arg := range e.Args {
			result.Args[i] = r.atStart(arg, most)
		}
	}
	done[e] = result
	return result
}

// tidyNode leaves out what only clutters a formula: compartments of size 1, and
// COPASI's copies of constants.
func (r *resolver) tidyNode(e *dsl.Expr) *dsl.Expr {
	switch e.Op {
	case dsl.OpSymbol:
		if q := r.quantities[e.Index]; q.isUnitSize() {
			return dsl.Int(1)
		} else if r.isCopy(q) {
			return r.tidy(r.atStart(q.initial, betweenRuns))
		}
	case dsl.OpMul, dsl.OpDiv, dsl.OpAdd, dsl.OpSub:
		return e.Folded()
	}
	return e
}

func (r *resolver) isCopy(q *quantity) bool {
	return strings.HasPrefix(q.label, copyLabel) && q.rule == nil && q.initial != nil && r.tempoOf(q.node) == betweenRuns &&
		r.atStart(q.initial, betweenRuns).Op == dsl.OpSymbol
}

// copyLabel starts the name of a parameter in which COPASI keeps another's initial value.
const copyLabel = "Initial for "

// role is the statement that declares a quantity.
type role uint8

const (
	asCompartment role = iota
	asParameter
	asLet
)

// definition is a quantity's statement, with its initial value, value or formula; that is nil for a parameter with none.
func (r *resolver) definition(q *quantity) (role, *dsl.Expr) {
	if q.isState() {
		return asCompartment, r.tidy(r.atStart(q.initial, atEvents))
	}
	value := q.rule
	switch {
	case q.assigned:
		value = r.atStart(q.initial, never)
	case value == nil:
		value = r.atStart(q.initial, betweenRuns)
	}
	if value = r.tidy(value); value == nil || r.tempoOf(value) == never {
		return asParameter, value
	}
	if q.assigned || q.rule == nil && r.tempoOf(value) > betweenRuns {
		r.fail(q.element, "the initial value of %s needs a parameter that has no value", q.id)
	}
	return asLet, value
}
