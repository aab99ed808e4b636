package proof

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/roots"
)

// Enclosure is an equilibrium at given numbers that interval arithmetic has shown to exist. A growth is the sign of
// the largest real part of an eigenvalue, with conserved totals held fixed, and 0 if that is in doubt.
type Enclosure struct {
	State          []float64
	Growth         int
	InfectedGrowth int // of the infected compartments alone
}

// Enclose applies the interval Newton method near a guess, for the prover's model at other values. It serves rates
// that are not rational, and models too large to solve exactly. It is nil if it shows nothing.
func (p *Prover) Enclose(parameters []*big.Rat, guess []float64) *Enclosure {
	var laws []roots.Law
	for _, total := range p.root.system.Conserved() {
		laws = append(laws, roots.Law{Weights: total.Weights, Gap: dsl.Sub(total.Sum, total.Value)})
	}
	m := p.root.model
	if len(guess) != len(m.Compartments) || len(parameters) != len(m.Parameters) || slices.Contains(parameters, nil) {
		return nil
	}
	rest := roots.Enclose(m.Rates(), laws, parameters, guess)
	if rest == nil {
		return nil
	}
	return &Enclosure{rest.State, rest.Growth(nil), rest.Growth(p.root.system.Infected())}
}
