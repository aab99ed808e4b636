package ode

import (
	"fmt"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Problem is differential equations with events. Its formulas read the state as
// compartments and the parameters, both by index, and the time. Only Rates is needed.
type Problem struct {
	Rates   []*dsl.Expr
	Kinds   []Kind      // of each state; those left out are amounts
	Initial []*dsl.Expr // in parameters; states that are left out start at 0
	Events  []dsl.Event
	// Outputs are formulas whose values are wanted at asked times.
	Outputs []*dsl.Expr
	// By are parameters, and compartments for their initial values. States and
	// outputs then come with their derivatives by each: see System.Derivatives.
	By []*dsl.Expr
	// Loose leaves to error control the kinks (min, max and abs) on the state.
	// It has no effect together with By.
	Loose bool
	// Model, if there is one, gives messages their names and lines.
	Model *dsl.Model
}

// Kind says what values a state takes, and so how its error is measured.
type Kind uint8

// The kinds of state.
const (
	Amount    Kind = iota // not negative, or else a warning says why; its error is relative
	Signed                // of either sign; its error is relative
	Logarithm             // of either sign; its error is absolute, so that of its exponential is relative
)

// Of is the problem that a model poses. Its slices are the caller's to extend.
func Of(m *dsl.Model) Problem {
	p := Problem{Rates: m.Rates(), Events: m.Events[:len(m.Events):len(m.Events)], Model: m}
	for _, c := range m.Compartments {
		p.Initial = append(p.Initial, c.Initial)
	}
	return p
}

// State is the node that stands for state i.
func State(i int) *dsl.Expr { return &dsl.Expr{Op: dsl.OpCompartment, Name: "y", Index: i} }

// Formulas are all that a run evaluates. Some may be nil.
func (p Problem) Formulas() []*dsl.Expr {
	var formulas []*dsl.Expr
	formulas = append(append(formulas, p.Rates...), p.Initial...)
	for _, event := range p.Events {
		formulas = append(formulas, event.At, event.Every, event.When)
		for _, assignment := range event.Assignments {
			formulas = append(formulas, assignment.Value)
		}
	}
	return append(formulas, p.Outputs...)
}

// Assigned are the parameters that events change, each once.
func (p Problem) Assigned() (parameters []int) {
	seen := map[int]bool{}
	for _, event := range p.Events {
		for _, assignment := range event.Assignments {
			if target := assignment.Target; target.Op == dsl.OpParameter && !seen[target.Index] {
				seen[target.Index], parameters = true, append(parameters, target.Index)
			}
		}
	}
	return parameters
}

// mirrored is the problem in the time -t, which a backward run follows forward.
func (p Problem) mirrored() Problem {
	mirror := dsl.Substitution(dsl.OpTime, func(e *dsl.Expr) *dsl.Expr { return dsl.Neg(e) })
	p.Rates = lists.Map(p.Rates, func(rate *dsl.Expr) *dsl.Expr { return dsl.Neg(mirror(rate)) })
	return p
}

// name is what messages call state i.
func (p Problem) name(i int) *dsl.Expr {
	if p.Model != nil && i < len(p.Model.Compartments) {
		return p.Model.Compartment(i)
	}
	return dsl.Symbol(fmt.Sprintf("y_%d", i+1))
}

func (p Problem) place(span dsl.Span) string {
	switch {
	case p.Model == nil:
		return "the equations"
	case span.Line == 0:
		return p.Model.File
	}
	return fmt.Sprintf("%s:%d", p.Model.File, span.Line)
}
