package system

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// DiseaseFreeTotals are what is conserved while there is no disease, valued at
// the initial state with the infected handed back. Family says that this is more
// than the whole model conserves, so that the disease-free states form a continuum.
// The error says that the infected compartments do not stay empty.
func (s *System) DiseaseFreeTotals() (totals []Total, family bool, err error) {
	reader := s.Reader(s.Split.Infected)
	reader.Brackets, reader.Reduce = false, nil
	rates := make([]poly.Frac, len(s.Rates))
	for c, compartment := range s.Model.Compartments {
		var defined bool
		if rates[c], defined = reader.Frac(compartment.Rate); !defined {
			return nil, false, prose.New("dfe.undefined", prose.Math(s.Model.Compartment(c)))
		}
		if s.IsInfected(c) && !rates[c].IsZero() {
			return nil, false, s.leak(c, rates[c])
		}
	}
	totals = s.invariants(rates, s.All(s.Split.Infected...))
	start := s.Start()
	for i := range totals {
		total := &totals[i]
		name := "N^0"
		if members := total.Sum.Vars(); len(members) == 1 {
			name = s.Model.Compartments[members[0]].Name + "^0"
		} else if len(totals) > 1 {
			name = "N_" + s.Model.Compartments[total.Eliminated].Name + "^0"
		}
		s.evaluate(total, start, name)
		for _, whole := range s.Totals {
			if whole.Initial.Equal(total.Initial) && whole.Weights[total.Eliminated].Sign() != 0 {
				total.Value, total.Name = whole.Value, whole.Name
			}
		}
	}
	kept := slices.DeleteFunc(slices.Clone(s.Totals), func(t Total) bool { return s.IsInfected(t.Eliminated) })
	return totals, len(totals) > len(kept), nil
}

// Start is the initial state with the infected handed back.
func (s *System) Start() []*dsl.Expr { return s.start(s.Model) }

// leak says why an infected compartment fills although there is no infection.
func (s *System) leak(c int, inflow poly.Frac) error {
	shown := s.Space.NewWriter().Write(inflow)
	if feeders := dsl.Indices(dsl.OpCompartment, shown); len(feeders) > 0 && !s.Split.InfectedInferred {
		return prose.New("dfe.leakFrom", prose.Math(s.Model.Compartment(c)), prose.Math(shown), prose.Math(s.Model.Compartment(feeders[0])))
	}
	return prose.New("dfe.leak", prose.Math(s.Model.Compartment(c)), prose.Math(shown))
}

// Declared is the state on the model's dfe line. If that is no disease-free
// equilibrium, wrong is a compartment that shows it, and else -1.
func (s *System) Declared() (state []poly.Frac, wrong int) {
	reader := s.Space.NewReader()
	state = slices.Repeat([]poly.Frac{s.Space.Int(0)}, len(s.Rates))
	for _, assignment := range s.Model.DiseaseFree {
		c := assignment.Target.Index
		var defined bool
		if state[c], defined = reader.Frac(assignment.Value); !defined || s.IsInfected(c) && !state[c].IsZero() {
			return nil, c
		}
	}
	at := s.Space.NewReader()
	at.Bind = map[int]poly.Frac{}
	for c, value := range state {
		at.Bind[c] = value
	}
	for c, tree := range s.trees {
		if rate, defined := at.Frac(tree); !defined || !rate.IsZero() && !s.zeroButForRounding(c, state) {
			return nil, c
		}
	}
	return state, -1
}

func (s *System) zeroButForRounding(c int, state []poly.Frac) bool {
	if !s.Space.Rounded {
		return false
	}
	at := dsl.Point{Parameters: s.Model.Values()}
	for _, value := range state {
		at.State = append(at.State, value.Float(nil))
	}
	const rounding = 1e-13
	size := 0.0
	for _, part := range s.trees[c].Summands() {
		size = max(size, part.Eval(at), -part.Eval(at))
	}
	rate := s.trees[c].Eval(at)
	return max(rate, -rate) <= rounding*size
}

// HasSusceptibles reports whether infection drains an uninfected compartment.
// If not they have been eliminated, as in beta*I*(N - I - R), and the state with
// every compartment empty is a whole population without disease.
func (s *System) HasSusceptibles() bool {
	return !s.Split.Unlisted && slices.ContainsFunc(s.Terms, func(t terms.Term) bool {
		return t.Sign > 0 && s.IsInfected(t.Compartment) && t.Shape.IsContact() && !s.IsInfected(t.Shape.Source)
	})
}
