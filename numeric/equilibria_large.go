package numeric

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// spreadOut is the disease-free state with a trace of infection everywhere, too
// small to change a conserved total beyond rounding.
func (s *solver) spreadOut(diseaseFree []float64) []float64 {
	const trace = 1e-14
	state := slices.Clone(diseaseFree)
	level := trace * floats.Sum(state) / float64(len(state))
	for c := range state {
		state[c] = max(state[c], level)
	}
	return state
}

// followedEquilibria serves large models: the disease-free state, and the
// endemic one that an outbreak settles at.
func (s *solver) followedEquilibria() {
	const atRest = 1e-9
	s.result.Searched = true
	state, err := s.diseaseFree()
	if err != nil {
		s.warn(prose.New("equilibria.notSought"))
		return
	}
	conserved := s.countConserved()
	diseaseFree := Equilibrium{Kind: s.kind(state), State: state}
	diseaseFree.judgeLarge(s.field.Jacobian(state), conserved, s.result.R0)
	s.result.Equilibria = append(s.result.Equilibria, diseaseFree)
	if diseaseFree.Family || diseaseFree.Stability != Unstable {
		s.warn(prose.New("equilibria.notSought"))
		return
	}
	s.warn(prose.New("equilibria.followed"))
	settled := steady.Settle(s.ctx, s.model, s.system.Network().Flows, s.spreadOut(state))
	if settled == nil || s.field.Restless(settled, atRest) >= 0 {
		return
	}
	if s.kind(s.withoutTraces(settled)) == symbolic.Endemic {
		endemic := Equilibrium{Kind: symbolic.Endemic, State: settled}
		endemic.judgeLarge(s.field.Jacobian(settled), conserved, nil)
		s.result.Equilibria = append(s.result.Equilibria, endemic)
	}
}

// countConserved counts the groups, joined by flows, whose rates add up to zero.
func (s *solver) countConserved() int {
	state := make([]float64, len(s.model.Compartments))
	for c := range state {
		state[c] = 1 + float64(c*7919%1009)/1009 // any state that is not special
	}
	return len(steady.ClosedPopulations(s.system, s.field.Rates(state)))
}
