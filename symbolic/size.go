package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// The largest models that get formulas, exact arithmetic at their numbers, and a Jacobian written out.
const (
	maxFormulaCompartments  = 20
	maxFormulaParameters    = 150
	maxExactCompartments    = 24
	maxJacobianCompartments = 64
)

// The longest rate that gets any of those, with its names written out, and the
// most functions that it may have one inside another. Algebra on a function
// writes out its argument, so the work grows fast with either.
const (
	maxRateOperations = 20_000
	maxNesting        = 8
)

// hasLongRates reports whether a rate is too long for algebra.
func hasLongRates(m *dsl.Model) bool {
	type extent struct{ operations, nesting int }
	extents := map[*dsl.Expr]extent{}
	dsl.Walk(func(e *dsl.Expr) {
		if len(e.Args) == 0 {
			return
		}
		own := extent{operations: 1}
		for _, arg := range e.Args {
			own = extent{min(own.operations+extents[arg].operations, maxRateOperations+1), max(own.nesting, extents[arg].nesting)}
		}
		if e.Op == dsl.OpCall && e.Name != "min" && e.Name != "max" || e.Op == dsl.OpPow {
			own.nesting++
		}
		extents[e] = own
	}, m.Rates()...)
	return slices.ContainsFunc(m.Rates(), func(rate *dsl.Expr) bool {
		return extents[rate].operations > maxRateOperations || extents[rate].nesting > maxNesting
	})
}

func (s *System) fitsFormulas() bool {
	return len(s.model.Compartments) <= maxFormulaCompartments && len(s.model.Parameters) <= maxFormulaParameters && !s.hasLongRates()
}

// isWrittenOut reports whether the equations are small enough to be rearranged and differentiated for showing.
func (s *System) isWrittenOut() bool {
	return len(s.model.Compartments) <= maxJacobianCompartments && !s.hasLongRates()
}
