package numeric

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

// Analyze derives a model's formulas and works out its numbers. A part that has
// no answer is left out with a warning. The error is for a wrong dfe line, a
// cancelled context, or ErrDisagreement.
func Analyze(ctx context.Context, m *dsl.Model) (*Analysis, error) { return analyze(ctx, m, true) }

// AnalyzeR0 is Analyze without the Jacobian and the equilibria.
func AnalyzeR0(ctx context.Context, m *dsl.Model) (*Analysis, error) { return analyze(ctx, m, false) }

func analyze(ctx context.Context, m *dsl.Model, whole bool) (*Analysis, error) {
	if m.IsPeriodic() {
		return analyzePeriodic(ctx, m, whole)
	}
	core := embed(m)
	if m.FrozenAt != nil || periodic.NeedsFreezing(core.Model) {
		return analyzeFrozen(ctx, m, whole)
	}
	a, err := analyzeCore(ctx, core.Model, whole)
	if err != nil {
		return nil, err
	}
	if core.analysis(a, symbolic.Derive(ctx, m)); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return a, nil
}

func analyzeCore(ctx context.Context, m *dsl.Model, whole bool) (*Analysis, error) {
	solver := newSolver(ctx, m)
	numbers, err := solver.numbers(whole)
	if err != nil {
		return nil, err
	}
	a, system := &Analysis{Model: m, Numbers: *numbers}, solver.system
	narrowed, shares := withShares(m)
	if narrowed != m {
		system = symbolic.Derive(ctx, narrowed)
	}
	noFormulas, noGeneration := system.NoFormulas(), error(nil)
	if !errors.Is(solver.noExact, symbolic.ErrTooLarge) {
		a.warn(noFormulas)
	}
	a.Equations, a.Conserved = system.Equations(), system.Conserved()
	if !system.DependsOnTime() {
		a.Split, err = system.Split()
		_, a.Implicit = system.Explicit()
		a.warn(err)
	}
	if noFormulas == nil && a.Split != nil {
		a.NextGeneration, noGeneration = system.NextGeneration()
	}
	if whole {
		a.Jacobian = solver.system.Jacobian()
		a.deriveForms(system)
	}
	a.disclose(shares)
	a.explainR0(noGeneration, solver)
	if err := review(ctx, a, narrowed, whole); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if whole && noFormulas == nil && !a.FormsComplete && (a.Equilibria == nil || slices.ContainsFunc(a.Equilibria, func(e Equilibrium) bool { return e.Form == nil })) {
		a.warn(prose.New("equilibria.noFormula"))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Analysis) deriveForms(system *symbolic.System) {
	var forms []symbolic.ClosedForm
	forms, a.FormsComplete = system.ClosedForms()
	for _, form := range forms {
		a.Forms = append(a.Forms, Form{ClosedForm: form, Linearization: system.Linearize(form)})
	}
	for i, form := range forms {
		a.Forms[i].Invasions, a.Forms[i].Decisive = system.Invasions(form)
	}
	if linear := linearCase(forms, a.Model); linear != nil {
		a.Forms = append(a.Forms, Form{ClosedForm: *linear})
	}
}

// explainR0 warns of an R0 that lacks its formula, for the given reason.
func (a *Analysis) explainR0(noGeneration error, s *solver) {
	switch {
	case noGeneration == nil:
	case errors.Is(a.NoR0, symbolic.ErrNoValues):
		a.NoR0 = noGeneration
		a.warn(noGeneration)
	case a.R0 != nil && errors.Is(noGeneration, symbolic.ErrBudget):
		a.warn(noGeneration)
	case a.R0 != nil:
		a.warn(s.whyNoFormula())
	}
}

// whyNoFormula explains an R0 that has a value only. Mostly, births and deaths have
// different names and equal values.
func (s *solver) whyNoFormula() prose.Note {
	if s.exact != nil {
		for _, total := range s.exact.Conserved() {
			if !slices.ContainsFunc(s.system.Conserved(), func(c symbolic.Conservation) bool { return c.Sum.String() == total.Sum.String() }) {
				return prose.New("r0.coincidence", prose.Math(total.Sum))
			}
		}
	}
	return prose.New("r0.noFormula")
}

// linearCase is the closed form at values, such as a perfect vaccine, where a
// quadratic loses its leading term and the formula for its roots is 0/0.
func linearCase(forms []symbolic.ClosedForm, m *dsl.Model) *symbolic.ClosedForm {
	eval := dsl.Point{Parameters: m.Values()}.Evaluator()
	for _, form := range forms {
		r := form.Reduction
		if r == nil || form.State == nil || eval(r.Coefficients[0]) != 0 || eval(r.Coefficients[1]) == 0 {
			continue
		}
		root := dsl.Named(r.Unknown.Name, dsl.Neg(dsl.Div(r.Coefficients[2], r.Coefficients[1])))
		atRoot := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
			if e.Op == dsl.OpSymbol && e.Name == root.Name {
				return root
			}
			return e
		})
		linear := symbolic.ClosedForm{Kind: form.Kind, Zero: form.Zero, Conditions: []*dsl.Expr{
			dsl.Node(dsl.OpEqual, r.Coefficients[0], dsl.Int(0)), dsl.Node(dsl.OpGreater, root, dsl.Int(0)),
		}}
		for _, level := range r.State {
			linear.State = append(linear.State, atRoot(level))
		}
		return &linear
	}
	return nil
}
