package numeric

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/refute"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// explore serves where exact algebra cannot: it looks for positive equilibria in floating point, near a state and
// from seeded starts.
func (r *refuter) explore(m *dsl.Model, near []float64) *Numbers {
	const starts = 24
	numbers, size := r.withThreshold(m), near
	numbers.Searched = true
	if size == nil && numbers.R0 != nil {
		size = numbers.R0.State
	}
	if size == nil || slices.Max(size) == 0 {
		return numbers
	}
	field := r.field()
	states := steady.NewField(m, r.system.Conserved()...).Compile().Search(r.ctx, nil, size, starts)
	if near != nil {
		states = append(states, near)
	}
	for _, state := range states {
		if state = field.Nearby(m.Values(), state); state == nil || slices.ContainsFunc(numbers.Equilibria, func(e Equilibrium) bool { return steady.Same(e.State, state) }) {
			continue
		}
		e := Equilibrium{Kind: r.kind(state), State: state}
		if e.Eigenvalues = field.Eigenvalues(refute.Point{Parameters: m.Values(), State: state}); e.Eigenvalues != nil {
			growth, _ := growthOf(e.Eigenvalues)
			e.Stability = verdict(growth)
		}
		numbers.Equilibria = append(numbers.Equilibria, e)
	}
	return numbers
}

// withThreshold has R0, and the state at which it is taken, if there are any.
func (r *refuter) withThreshold(m *dsl.Model) *Numbers {
	r0, err := R0(r.ctx, m)
	if err != nil {
		return &Numbers{}
	}
	return &Numbers{R0: r0, Equilibria: []Equilibrium{{Kind: symbolic.DiseaseFree, State: r0.State}}}
}

func (r *refuter) kind(state []float64) symbolic.Kind {
	if slices.ContainsFunc(r.system.Infected(), func(i int) bool { return state[i] > 0 }) {
		return symbolic.Endemic
	}
	return symbolic.DiseaseFree
}

// enclosed keeps of some states those that the interval Newton method shows to be distinct equilibria. It keeps R0
// only if the same method agrees on its side of 1.
func (r *refuter) enclosed(m *dsl.Model, r0 *Reproduction, states [][]float64) *Numbers {
	numbers, parameters := &Numbers{Searched: true}, exactValues(m)
	if r0 != nil {
		states = append([][]float64{r0.State}, states...)
	}
	for k, state := range states {
		found := r.prover.Enclose(parameters, state)
		if found == nil || found.Growth == 0 || slices.ContainsFunc(numbers.Equilibria, func(e Equilibrium) bool { return steady.Same(e.State, found.State) }) {
			continue
		}
		if k == 0 && r0 != nil && found.InfectedGrowth == r0.Side {
			numbers.R0 = &Reproduction{Value: r0.Value, Side: r0.Side, State: found.State}
		}
		numbers.Equilibria = append(numbers.Equilibria, Equilibrium{
			Kind: r.kind(found.State), State: found.State, Stability: verdict(found.Growth), Certified: true,
			Eigenvalues: r.field().Eigenvalues(refute.Point{Parameters: m.Values(), State: found.State}),
		})
	}
	return numbers
}

// counterexample is nil unless a theorem certainly fails at a model's values. What was found in floating point is
// enclosed first, if it seems to show that.
func (r *refuter) counterexample(id proof.ID, m *dsl.Model, n *Numbers) *witness {
	c := &witness{Counterexample: Counterexample{Parameters: m.Values()}}
	hopeful := *n
	hopeful.Equilibria = slices.Clone(n.Equilibria)
	for k, e := range n.Equilibria {
		hopeful.Equilibria[k].Certified = true
		if k > 0 || n.R0 == nil {
			c.equilibria = append(c.equilibria, e.State)
		}
	}
	if c.Evidence = r.contradiction(id, m, n); c.Evidence != nil {
		c.Evidence = append(c.Evidence, r.howVerified())
		return c
	}
	if !n.Searched || r.contradiction(id, m, &hopeful) == nil {
		return nil
	}
	if c.Evidence = r.contradiction(id, m, r.enclosed(m, n.R0, c.equilibria)); c.Evidence == nil {
		return nil
	}
	c.Evidence = append(c.Evidence, prose.New("refuted.enclosed"))
	return c
}

// confirm words how a stored counterexample contradicts a theorem, and is nil if it does not. It encloses the stored
// equilibria, and solves exactly only where they do not suffice, as when the point is that there are none.
func (r *refuter) confirm(id proof.ID, c *witness) []prose.Note {
	m := r.space.Model(c.Parameters)
	if id == proof.NonNegative || id == proof.Cooperative {
		return r.confirmAt(id, exactValues(m), c.state)
	}
	if id == proof.Bounded || r.system.NoFormulas() != nil || r.system.DependsOnTime() {
		return nil
	}
	numbers := r.enclosed(m, r.withThreshold(m).R0, c.equilibria)
	if evidence := r.contradiction(id, m, numbers); evidence != nil {
		return append(evidence, prose.New("refuted.enclosed"))
	}
	numbers, err := Solve(r.ctx, m)
	if err != nil {
		return nil
	}
	if evidence := r.contradiction(id, m, numbers); evidence != nil {
		return append(evidence, r.howVerified())
	}
	return nil
}
