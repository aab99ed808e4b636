package dsl

import "math/big"

// Observation is a quantity that is measured. Only its formula may hold calls of
// accrued, which have a value along a trajectory and none at a point.
type Observation struct {
	Declaration
	Expr *Expr // an OpNamed node
}

// Accrued is the integral of rate since the row before, or else since time 0.
func Accrued(rate *Expr) *Expr { return Call("accrued", rate) }

// IsAccrued reports whether e is a call of accrued.
func (e *Expr) IsAccrued() bool { return e.Op == OpCall && e.Name == "accrued" }

// Accrues reports whether a call of accrued occurs in e.
func (e *Expr) Accrues() bool { return Occurs((*Expr).IsAccrued, e) }

// Observed are the formulas of the observations with that name: one, or all the
// elements of a family, or none.
func (m *Model) Observed(name string) (formulas []*Expr) {
	for _, o := range m.Observations {
		if family, _ := SplitElement(o.Name); o.Name == name || family == name {
			formulas = append(formulas, o.Expr)
		}
	}
	return formulas
}

// Integrals puts a new state in the place of each call of accrued in the formulas.
// The states are numbered from first on, start at 0, and grow at the rates returned.
func Integrals(first int, formulas ...*Expr) (rewritten, rates []*Expr) {
	states := map[string]*Expr{}
	rewrite := Rewriter(func(e *Expr) *Expr {
		if !e.IsAccrued() {
			return e
		}
		text := e.String()
		if states[text] == nil {
			states[text] = &Expr{Op: OpCompartment, Name: text, Index: first + len(rates)}
			rates = append(rates, e.Args[0])
		}
		return states[text]
	})
	for _, formula := range formulas {
		rewritten = append(rewritten, rewrite(formula))
	}
	return rewritten, rates
}

// Freeing is a copy of m in which each unknown is a parameter, with the indices of those parameters.
// A compartment stands for its initial value, which becomes a new parameter such as S(0).
func (m *Model) Freeing(unknowns ...*Expr) (freed *Model, parameters []int) {
	freed, initial := m.With(), m.InitialState()
	for _, unknown := range unknowns {
		index := unknown.Index
		if unknown.Op == OpCompartment {
			start := Parameter{Declaration: Declaration{Name: unknown.Name + "(0)"}, Range: Range{Low: new(big.Rat)}}
			if value := new(big.Rat).SetFloat64(initial[index]); value != nil {
				start.Value = Number(value)
			}
			if initial[index] < 0 {
				start.Range.Low = nil
			}
			freed.Parameters = append(freed.Parameters, start)
			index = len(freed.Parameters) - 1
			freed.Compartments[unknown.Index].Initial = freed.Parameter(index)
		}
		parameters = append(parameters, index)
	}
	return freed, parameters
}
