// Package pontryagin derives the optimality system of a model's control problem, in the form
// that a paper prints: the Hamiltonian, the adjoint equations with their transversality
// conditions, and a law for each control (Lenhart and Workman, 2007).
package pontryagin

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
)

// System is the necessary conditions for a plan to be optimal. A plan makes the
// Hamiltonian least where the objective is minimized, and greatest where it is maximized.
type System struct {
	Adjoints []*dsl.Expr // symbols, one a compartment
	// Multipliers are symbols, one a limit. They vary with time for a limit that holds at
	// all times, and are not negative for an inequality.
	Multipliers []*dsl.Expr
	Hamiltonian *dsl.Expr   // with the terms of the limits
	Rates       []*dsl.Expr // the time derivatives of the adjoints
	Terminal    []*dsl.Expr // their values at the end
	Laws        []Law       // one for each control that is not held
	Existence   []Condition

	algebra *workshop
}

// Derive gives the optimality system. The error says that the model poses no control problem.
func Derive(ctx context.Context, m *dsl.Model) (*System, error) {
	switch {
	case len(m.Control.Controls) == 0:
		return nil, prose.New("control.noControl")
	case !m.Control.Posed():
		return nil, prose.New("control.noObjective")
	}
	model := symbolic.Derive(ctx, m)
	s := &System{Adjoints: m.Adjoints(), Multipliers: m.FreeSymbols(len(m.Control.Limits), "nu", "eta", "kappa"), algebra: newWorkshop(ctx, m)}
	running, final := s.costs(m.Control)
	shown := lists.Map(running, func(t term) *dsl.Expr { return dsl.Times(t.weight, t.formula) })
	for i, equation := range model.Equations() {
		shown = append(shown, dsl.Times(s.Adjoints[i], equation))
	}
	s.Hamiltonian = algebra.Join(shown...)

	flows := model.Network().Flows
	terms := slices.Concat(running, s.flowTerms(flows))
	for _, slope := range slopes(terms, dsl.OpCompartment, len(m.Compartments)) {
		s.Rates = append(s.Rates, s.algebra.sum(slope, -1))
	}
	for _, slope := range slopes(final, dsl.OpCompartment, len(m.Compartments)) {
		s.Terminal = append(s.Terminal, s.algebra.sum(slope, 1))
	}
	byParameter := slopes(terms, dsl.OpParameter, len(m.Parameters))
	for _, control := range m.Control.Controls {
		if !control.Held {
			s.Laws = append(s.Laws, s.algebra.law(control, byParameter[control.Target.Index]))
		}
	}
	s.Existence = s.algebra.existence(ctx, flows)
	return s, ctx.Err()
}

// term is a formula of the model, times a weight made of adjoints or multipliers.
type term struct{ weight, formula *dsl.Expr }

// costs are the terms of the objective and of the limits: under the integral, and at the end.
func (s *System) costs(p dsl.ControlProblem) (running, final []term) {
	if p.Running != nil {
		running = append(running, term{dsl.Int(1), p.Running})
	}
	if p.Final != nil {
		final = append(final, term{dsl.Int(1), p.Final})
	}
	for i, limit := range p.Limits {
		t := term{s.Multipliers[i], limit.Formula}
		if limit.Kind != dsl.LimitTotal {
			t.formula = dsl.Sub(limit.Formula, limit.Bound)
		}
		if p.Maximize != (limit.Relation == dsl.OpGreaterEqual) {
			t.weight = dsl.Neg(t.weight)
		}
		if limit.Kind == dsl.LimitFinal {
			final = append(final, t)
		} else {
			running = append(running, t)
		}
	}
	return running, final
}

// flowTerms give each pair of compartments one term, whose weight is the difference of their adjoints.
func (s *System) flowTerms(flows []dsl.Flow) (terms []term) {
	places := map[[2]int]int{}
	for _, flow := range flows {
		ends, rate := [2]int{flow.From, flow.To}, flow.Rate
		if flow.From > flow.To {
			ends, rate = [2]int{flow.To, flow.From}, dsl.Neg(rate)
		}
		if i, seen := places[ends]; seen {
			terms[i].formula = dsl.Add(terms[i].formula, rate)
			continue
		}
		weight := s.Adjoints[ends[1]]
		if ends[0] != dsl.Outside {
			weight = dsl.Sub(weight, s.Adjoints[ends[0]])
		}
		places[ends], terms = len(terms), append(terms, term{weight, rate})
	}
	return terms
}

// slopes differentiates a sum of terms by each of count leaves of one kind.
func slopes(terms []term, by dsl.Op, count int) [][]term {
	formulas := lists.Map(terms, func(t term) *dsl.Expr { return t.formula })
	sums := make([][]term, count)
	for i, row := range calculus.Gradients(formulas, by) {
		for _, partial := range row {
			sums[partial.Index] = append(sums[partial.Index], term{terms[i].weight, partial.Value})
		}
	}
	return sums
}
