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
	settled, arrived := steady.Settle(s.ctx, s.model, s.system.Network().Flows, s.spreadOut(state))
	endemic := Equilibrium{Kind: symbolic.Endemic, State: settled}
	if arrived = arrived && s.field.Restless(settled, atRest) < 0; arrived {
		if s.kind(s.withoutTraces(settled)) != symbolic.Endemic {
			return
		}
		endemic.judgeLarge(s.field.Jacobian(settled), conserved, nil)
	}
	if (!arrived || endemic.Stability == NonHyperbolic) && s.refine(&endemic, atRest) || arrived {
		s.result.Equilibria = append(s.result.Equilibria, endemic)
	}
}

// refine finds an isolated endemic state by Newton's method, from where the iteration left off.
// Near the threshold that is a trace of infection in the proportions of the branch that
// leaves the disease-free state, and the rates per head lead along that branch.
func (s *solver) refine(e *Equilibrium, atRest float64) bool {
	const maxDense = 600
	if len(e.State) > maxDense {
		return false
	}
	laws := steady.Totals(s.model, s.system)
	field := steady.NewField(s.model, laws...).Compile()
	for _, share := range []float64{0, 1e-4, 1e-1} {
		start := slices.Clone(e.State)
		for _, c := range s.system.Infected() {
			start[c] *= max(1, share*floats.Sum(e.State)/s.prevalence(e.State))
		}
		state := field.Nearby(s.model.Values(), start)
		if state != nil && s.field.Restless(state, atRest) < 0 && s.kind(state) == symbolic.Endemic {
			*e = Equilibrium{Kind: symbolic.Endemic, State: state}
			e.judgeIsolated(s.field.Jacobian(state), floatTotals(laws, s.model.Values()))
			return true
		}
	}
	return false
}

// countConserved counts the groups, joined by flows, whose rates add up to zero.
func (s *solver) countConserved() int {
	state := make([]float64, len(s.model.Compartments))
	for c := range state {
		state[c] = 1 + float64(c*7919%1009)/1009 // any state that is not special
	}
	return len(steady.ClosedPopulations(s.system, s.field.Rates(state)))
}
