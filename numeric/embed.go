package numeric

import (
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
)

// embedding puts the results for a model's core among the compartments of the whole model.
type embedding struct {
	symbolic.Core
	whole   *dsl.Model
	formula func(*dsl.Expr) *dsl.Expr
}

func embed(m *dsl.Model) embedding {
	core := symbolic.CoreOf(m).AtItsValues()
	return embedding{core, m, dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr { return m.Compartment(core.Kept[e.Index]) })}
}

func mapped[T any](list []T, change func(T) T) []T {
	list = slices.Clone(list)
	for i, x := range list {
		list[i] = change(x)
	}
	return list
}

func (b embedding) places(compartments []int) []int {
	return mapped(compartments, func(c int) int { return b.Kept[c] })
}

func (b embedding) formulas(list []*dsl.Expr) []*dsl.Expr { return mapped(list, b.formula) }

// spread puts each of the core's entries in its place among the given ones.
func spread[T any](b embedding, core, whole []T) []T {
	if core == nil {
		return nil
	}
	for i, c := range b.Kept {
		whole[c] = core[i]
	}
	return whole
}

// levels gives a tally its initial value where it is at rest, and NaN where it keeps counting.
func (b embedding) levels(core []float64) []float64 {
	state := spread(b, core, b.whole.InitialState())
	for range min(len(b.Tallies), 8) { // one may count another
		eval := dsl.Point{Parameters: b.whole.Values(), State: slices.Clone(state)}.Evaluator()
		for _, c := range b.Tallies {
			if eval(b.whole.Compartments[c].Rate) != 0 {
				state[c] = math.NaN()
			}
		}
	}
	return state
}

// state leaves each tally as its bare name.
func (b embedding) state(core []*dsl.Expr) []*dsl.Expr {
	whole := make([]*dsl.Expr, len(b.whole.Compartments))
	for _, c := range b.Tallies {
		whole[c] = dsl.Symbol(b.whole.Compartments[c].Name)
	}
	return spread(b, b.formulas(core), whole)
}

func (b embedding) numbers(n *Numbers) {
	n.Warnings = slices.Concat(b.Notes, n.Warnings)
	if n.Tallies = b.Tallies; len(b.Tallies) == 0 {
		return
	}
	if n.Infected = b.places(n.Infected); n.R0 != nil {
		n.R0.Infected, n.R0.State = b.places(n.R0.Infected), b.levels(n.R0.State)
	}
	for i := range n.Equilibria {
		for k, invasion := range n.Equilibria[i].Invasions {
			n.Equilibria[i].Invasions[k].Invaders = b.places(invasion.Invaders)
		}
		n.Equilibria[i].State, n.Equilibria[i].exact = b.levels(n.Equilibria[i].State), nil
	}
}

func (b embedding) analysis(a *Analysis, whole *symbolic.System) {
	if b.numbers(&a.Numbers); a.Model == b.whole {
		return
	}
	if a.Model, a.Equations = b.whole, whole.Equations(); a.Jacobian != nil {
		a.Jacobian = whole.Jacobian()
	}
	if len(b.Tallies) == 0 {
		return
	}
	for i, total := range a.Conserved {
		none := make([]*big.Rat, len(b.whole.Compartments))
		a.Conserved[i].Weights = spread(b, total.Weights, mapped(none, func(*big.Rat) *big.Rat { return new(big.Rat) }))
		a.Conserved[i].Sum, a.Conserved[i].Eliminated = b.formula(total.Sum), b.Kept[total.Eliminated]
	}
	if s := a.Split; s != nil {
		s.Infected, s.NewInfections, s.Transitions = b.places(s.Infected), b.formulas(s.NewInfections), b.formulas(s.Transitions)
	}
	a.Implicit = b.formulas(a.Implicit)
	if g := a.NextGeneration; g != nil {
		g.State, g.R0, g.Polynomial = b.state(g.State), b.formula(g.R0), b.formula(g.Polynomial)
		for _, matrix := range []*[][]*dsl.Expr{&g.F, &g.V, &g.VInverse, &g.K} {
			*matrix = mapped(*matrix, b.formulas)
		}
		g.Routes = mapped(g.Routes, func(r symbolic.Route) symbolic.Route {
			return symbolic.Route{Through: b.places(r.Through), Formula: b.formula(r.Formula)}
		})
	}
	for i := range a.Forms {
		b.form(&a.Forms[i])
	}
}

func (b embedding) form(f *Form) {
	if f.Zero, f.State = b.places(f.Zero), b.state(f.State); f.Reduction != nil {
		f.Reduction.Meaning, f.Reduction.State = b.formula(f.Reduction.Meaning), b.state(f.Reduction.State)
	}
	for k, invasion := range f.Invasions {
		f.Invasions[k].Invaders = b.places(invasion.Invaders)
	}
	if l := f.Linearization; l != nil {
		l.Compartments = b.places(l.Compartments)
		for k := range l.Blocks {
			l.Blocks[k].Compartments = b.places(l.Blocks[k].Compartments)
		}
	}
}
