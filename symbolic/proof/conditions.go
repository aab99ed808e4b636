package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// sufficient turns an obligation into short inequalities in the parameters, by asking it of each coefficient.
func (t *theory) sufficient(o *check.Obligation) (conditions []*dsl.Expr) {
	const maxTerms, maxConditions = 8, 2
	if o == nil || len(o.Wanted) != 1 || o.Wanted[0] == check.Zero || o.Wanted[0] == check.Impossible {
		return nil
	}
	is, parts := o.Wanted[0], []poly.Poly{o.Goal.Num()}
	n := len(t.Model.Compartments)
	for _, v := range o.Goal.Num().Vars() {
		if v < n || v >= n+len(t.Model.Parameters) {
			var finer []poly.Poly
			for _, part := range parts {
				finer = append(finer, part.Coeffs(v)...)
			}
			parts, is = finer, is|check.Zero
		}
	}
	for _, part := range parts {
		if t.search.Shows(t.search.Parameters(), part.Frac(), is) {
			continue
		}
		core, sign := t.narrator().core(part.Frac())
		condition := t.narrator().inequality(core, is.Times(sign))
		if core.Num().Len() > maxTerms || core.Num().Len() < 2 {
			return nil
		}
		if !slices.ContainsFunc(conditions, func(e *dsl.Expr) bool { return e.String() == condition.String() }) {
			conditions = append(conditions, condition)
		}
	}
	if len(conditions) > maxConditions {
		return nil
	}
	return conditions
}

// belowMajorant is the condition that the disease could not spread even if everybody were fully susceptible.
func (t *theory) belowMajorant() []condition {
	majorant := t.search.Majorant()
	if majorant == nil {
		return nil
	}
	for _, row := range majorant {
		for j := range row {
			row[j] = row[j].Neg()
		}
	}
	number := t.Int(1).Sub(poly.Det(majorant).Div(poly.Det(t.search.Known.Generation.V)))
	if number.Len() > writtenTerms || slices.ContainsFunc(number.Vars(), func(v int) bool { return t.Space.Variables[v].Kind != algebra.Parameter }) {
		return nil
	}
	return []condition{{inequalities: []*dsl.Expr{dsl.Node(dsl.OpLess, t.narrator().write(number), dsl.Int(1))}, subcritical: true}}
}

// conditions lists the candidates, those that papers make first: a threshold without vaccination; an inequality that the proof lacked; no deaths from
// the disease; no return to a susceptible compartment; and then each other parameter set to zero.
func (t *theory) conditions(id ID) (list []condition) {
	t.Ring.Try(variantWork*t.search.Effort, func() {
		if id == DFEGlobal {
			list = t.belowMajorant()
		}
		if inequalities := t.sufficient(t.obstacles[id]); inequalities != nil {
			list = append(list, condition{inequalities: inequalities})
		}
	})
	m := t.Model
	deaths, returns, others, rest := optionalParameters(m, t.system.Network().Flows, t.Infected)
	add := func(zero ...int) {
		for _, i := range zero {
			if r := m.Parameters[i].Range; r.Low != nil && r.Low.Sign() > 0 || r.High != nil && r.High.Sign() < 0 {
				return
			}
		}
		if len(zero) > 0 && !slices.ContainsFunc(list, func(c condition) bool { return slices.Equal(c.zero, zero) }) {
			list = append(list, condition{zero: zero})
		}
	}
	add(deaths...)
	for _, i := range slices.Concat(returns, others) {
		add(i)
	}
	add(returns...)
	add(slices.Concat(deaths, returns)...)
	for _, i := range others {
		add(append(slices.Clone(deaths), i)...)
	}
	for _, i := range rest {
		add(i)
	}
	return list
}

// optionalParameters sorts those that births and the deaths of susceptibles do not need: the rates of further deaths,
// of return to a susceptible compartment, of nonlinear flows, and then all of them.
func optionalParameters(m *dsl.Model, flows []dsl.Flow, infected []int) (deaths, returns, nonlinear, all []int) {
	susceptible, mortal := map[int]bool{}, map[int]bool{}
	for _, flow := range flows {
		if flow.From != dsl.Outside && !slices.Contains(infected, flow.From) && slices.Contains(infected, flow.To) {
			susceptible[flow.From] = true
		}
	}
	var vital []int
	for _, flow := range flows {
		if flow.From == dsl.Outside || flow.To == dsl.Outside && susceptible[flow.From] {
			vital = append(vital, dsl.Indices(dsl.OpParameter, flow.Rate)...)
		}
	}
	optional := func(formulas ...*dsl.Expr) []int {
		return slices.DeleteFunc(dsl.Indices(dsl.OpParameter, formulas...), func(i int) bool { return slices.Contains(vital, i) })
	}
	for _, flow := range flows {
		mortal[flow.From] = mortal[flow.From] || flow.To == dsl.Outside && len(optional(flow.Rate)) < len(dsl.Indices(dsl.OpParameter, flow.Rate))
	}
	var dying, returning, meeting []*dsl.Expr
	for _, flow := range flows {
		switch {
		case flow.To == dsl.Outside && mortal[flow.From]:
			dying = append(dying, flow.Rate)
		case flow.From != dsl.Outside && susceptible[flow.To]:
			returning = append(returning, flow.Rate)
		case len(dsl.Indices(dsl.OpCompartment, flow.Rate)) > 1:
			meeting = append(meeting, flow.Rate)
		}
	}
	return optional(dying...), optional(returning...), optional(meeting...), optional(m.Rates()...)
}
