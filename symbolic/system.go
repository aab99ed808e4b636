// Package symbolic derives exact results for a model: its Jacobian, the
// next-generation matrix and R0, its equilibria, and their Routh-Hurwitz
// conditions, both as formulas and exactly at the model's numbers.
//
// Every step has a budget counted in work, not in seconds, so results are the
// same on every machine. A step that outruns it says so.
package symbolic

import (
	"context"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/system"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// Budgets, in units of very roughly 10 ns.
const (
	smallWork  = 4_000_000
	mediumWork = 20_000_000
	largeWork  = 100_000_000
)

// System derives a model's results as they are asked for, and remembers them.
// It is not safe for concurrent use.
type System struct {
	ctx   context.Context
	model *dsl.Model

	dependsOnTime  func() bool
	hasLongRates   func() bool
	network        func() *dsl.Network
	terms          func() []terms.Term
	reading        func() reading
	general        func() (*general, error)
	explicit       func() *System
	nextGeneration func() (*NextGeneration, error)
	closedForms    func() ([]ClosedForm, bool)
}

// Derive prepares the derivation of a model's results. Once ctx is cancelled,
// every step gives up as if past its budget.
func Derive(ctx context.Context, m *dsl.Model) *System {
	s := &System{ctx: ctx, model: m}
	s.dependsOnTime = sync.OnceValue(func() bool { return dependsOnTime(m) })
	s.hasLongRates = sync.OnceValue(func() bool { return hasLongRates(m) })
	s.network = sync.OnceValue(m.Network)
	s.terms = sync.OnceValue(func() []terms.Term { return terms.Decompose(m) })
	s.reading = sync.OnceValue(s.read)
	s.general = sync.OnceValues(s.newGeneral)
	s.explicit = sync.OnceValue(s.deriveExplicit)
	s.nextGeneration = sync.OnceValues(s.deriveNextGeneration)
	s.closedForms = sync.OnceValues(s.deriveClosedForms)
	return s
}

// Typical is an admissible parameter set: the model's values, with seeded ones
// wherever a value is missing or on the edge of its range.
func Typical(m *dsl.Model) []float64 { return terms.Reference(m) }

// DependsOnTime reports whether t occurs in a rate. Such a model has a
// Jacobian, but no equilibria and no R0 of this kind.
func (s *System) DependsOnTime() bool { return s.dependsOnTime() }

// Network is the model's flows, reactions and populations.
func (s *System) Network() *dsl.Network { return s.network() }

// NoFormulas says why the model gets no formulas, and is nil if it gets them.
func (s *System) NoFormulas() error {
	_, err := s.general()
	return err
}

// exactly reads the model into a space, within budget.
func (s *System) exactly(space *algebra.Space) (exact *system.System, err error) {
	split := s.reading().split // equilibria do not need one
	if !space.Ring.Try(mediumWork, func() { exact, err = system.New(space, s.terms(), split, s.handedBack) }) {
		return nil, prose.New("budget.rates").Because(ErrBudget)
	}
	return exact, err
}

// Split divides the infected compartments' rates, by the model's marks where it
// has them and by inference where not. The rates may depend on t.
// The error shows the line to add.
func (s *System) Split() (*Split, error) {
	found, err := s.reading().split, s.reading().err
	if err != nil {
		return nil, err
	}
	split := &Split{Infected: found.Infected, InfectedInferred: found.InfectedInferred, MarksInferred: found.MarksInferred}
	split.Alone = found.Unlisted && s.reading().implicit == nil
	equations, plain := s.Equations(), unmarker()
	if !s.isWrittenOut() {
		plain = func(e *dsl.Expr) *dsl.Expr { return e }
	}
	for k, c := range found.Infected {
		gain := plain(found.New[k])
		split.NewInfections = append(split.NewInfections, gain)
		split.Transitions = append(split.Transitions, s.transitions(gain, equations[c]))
	}
	return split, nil
}

// Matrices gives F and V as sparse rows of formulas in the compartments, the
// parameters and t. Rows and columns are positions in Infected.
func (s *Split) Matrices() (f, v [][]Partial) {
	return calculus.Transmission(s.Infected, s.NewInfections, s.Transitions)
}

// Infected lists the infected compartments, if they are known. They can be
// known although Split fails.
func (s *System) Infected() []int { return s.reading().split.Infected }

// Conserved lists the totals that never change, whatever the parameters. It is
// empty for a model that gets no formulas.
func (s *System) Conserved() []Conservation {
	g, err := s.general()
	if err != nil {
		return nil
	}
	return conservations(g.exact)
}

func conservations(exact *system.System) []Conservation {
	var all []Conservation
	for _, total := range exact.Totals {
		all = append(all, Conservation{
			Weights: slices.Clone(total.Weights), Eliminated: total.Eliminated,
			Sum: exact.Space.NewWriter().Plain(total.Sum), Value: total.Name,
		})
	}
	return all
}

// Simplify gives an equal formula, arranged as in a paper, or e itself if no
// shorter one is found.
func (s *System) Simplify(e *dsl.Expr) *dsl.Expr {
	g, err := s.general()
	if err != nil {
		return e
	}
	return g.simplify(e)
}
