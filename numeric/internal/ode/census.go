package ode

import "github.com/epi-lang/epi/dsl"

// census is what one walk finds in some formulas. A large model has millions of
// nodes, so it spares the passes that would find nothing.
type census struct {
	parameters int // up to the last that is read
	readsTime  bool
	switches   bool        // there may be something to lock
	curves     []*dsl.Expr // quotients, powers and calls
}

func takeCensus(formulas ...*dsl.Expr) (c census) {
	dsl.Walk(func(e *dsl.Expr) {
		switch e.Op {
		case dsl.OpParameter:
			c.parameters = max(c.parameters, e.Index+1)
		case dsl.OpTime:
			c.readsTime = true
		case dsl.OpDiv, dsl.OpPow, dsl.OpCall:
			c.curves, c.switches = append(c.curves, e), c.switches || e.Calls(dsl.Stepwise) || isKink(e)
		default:
			c.switches = c.switches || e.Op == dsl.OpIf || e.Op.IsCondition()
		}
	}, formulas...)
	return c
}

// countParameters is the number that the problem has, given a census of its rates.
func (p Problem) countParameters(rates census) int {
	p.Rates = nil
	count := max(rates.parameters, takeCensus(append(p.Formulas(), p.By...)...).parameters)
	if p.Model != nil {
		count = max(count, len(p.Model.Parameters))
	}
	for _, i := range p.Assigned() {
		count = max(count, i+1)
	}
	return count
}
