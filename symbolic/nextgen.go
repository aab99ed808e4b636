package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// NextGeneration derives F, V and R0. The error says why the method does not
// apply, or that the model is too large for formulas.
func (s *System) NextGeneration() (*NextGeneration, error) { return s.nextGeneration() }

func (s *System) deriveNextGeneration() (*NextGeneration, error) {
	g, err := s.general()
	if err != nil {
		return nil, err
	}
	if err := s.reading().err; err != nil {
		return nil, err
	}
	if explicit := s.explicit(); explicit != nil {
		inner, _ := explicit.general()
		result, err := explicit.NextGeneration()
		if err != nil {
			return nil, err
		}
		return inner.authorsGeneration(result), nil
	}
	found := s.diseaseFreeStates(g)
	if found.err != nil {
		return nil, found.err
	}
	result := &NextGeneration{}
	at := g.unknownDiseaseFree()
	if found.main != nil {
		result.State, result.Conditions, at = found.main.State, found.main.Conditions, found.main.place
	} else {
		result.Notes = append(result.Notes, prose.New("dfe.noFormula"))
	}
	if !g.space.Ring.Try(largeWork, func() { err = g.transmission(result, at) }) {
		if result.F == nil {
			return nil, prose.New("budget.r0").Because(ErrBudget)
		}
		result.Notes = append(result.Notes, prose.New("budget.r0"))
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// unknownDiseaseFree leaves the uninfected compartments as they are.
func (g *general) unknownDiseaseFree() *place {
	state := make([]*dsl.Expr, len(g.model.Compartments))
	for c := range state {
		if state[c] = g.model.Compartment(c); g.exact.IsInfected(c) {
			state[c] = dsl.Int(0)
		}
	}
	return &place{zero: g.exact.Split.Infected, rename: g.placing(state, "^0")}
}

// transmission fills in the result step by step, so that what is done survives
// the end of the budget.
func (g *general) transmission(result *NextGeneration, at *place) error {
	reader := g.abbreviated.Reader(at.zero)
	reader.StateBrackets = true
	f, v, err := g.abbreviated.Transmission(reader)
	if err != nil {
		return err
	}
	show := func(entry poly.Frac) *dsl.Expr { return g.writeAt(at, entry, g.write) }
	result.F, result.V = system.Map(f, show), system.Map(v, show)
	inverse, err := g.exact.Inverse(v)
	if err != nil {
		return err
	}
	if g.hidesZeroDivisor(inverse) {
		_, err = g.exact.Inverse(system.Map(v, func(entry poly.Frac) poly.Frac {
			opened, _ := g.space.Expand(entry) // V itself is defined
			return opened
		}))
		return err
	}
	g.nameDivisors(inverse)
	shown, err := g.exact.Hypotheses(f, v, inverse, g.signOfFactors)
	if err != nil {
		return err
	}
	hypotheses := prose.New("r0.hypothesesOpen")
	if result.Hypotheses = shown; shown {
		hypotheses = prose.New("r0.hypotheses")
	} else if conditions := g.conditionsOfMethod(at, f, v, inverse); conditions != nil {
		result.Hypotheses, result.Provisos = true, conditions
		hypotheses = prose.New("r0.hypothesesPresumed", prose.Math(conditions...))
		for _, condition := range conditions {
			if !slices.ContainsFunc(result.Conditions, func(c *dsl.Expr) bool { return c.String() == condition.String() }) {
				result.Conditions = append(slices.Clip(result.Conditions), condition)
			}
		}
	}
	result.Notes = slices.Insert(result.Notes, 0, hypotheses)
	k := system.Product(f, inverse)
	g.spectralRadius(result, at, k, system.Product(inverse, f))
	result.VInverse, result.K = system.Map(inverse, show), system.Map(k, show)
	return nil
}

// nameDivisors gives a name to each long factor of det V, which recurs in
// nearly every formula.
func (g *general) nameDivisors(inverse [][]poly.Frac) {
	const long = 50
	var seen []poly.Poly
	for i, row := range inverse {
		_, factors := row[i].Den().Factor()
		for _, factor := range factors {
			if slices.ContainsFunc(seen, factor.P.Equal) || g.space.HasState(factor.P.Frac()) {
				continue
			}
			seen = append(seen, factor.P)
			value := factor.P.Frac()
			if g.space.TypicalSign(factor.P) < 0 {
				value = value.Neg()
			}
			if shown := g.write(value); algebra.Length(shown) > long {
				g.abbreviation(shown, value)
			}
		}
	}
}

// hidesZeroDivisor reports whether V is singular once its brackets are opened.
func (g *general) hidesZeroDivisor(inverse [][]poly.Frac) (singular bool) {
	g.space.Ring.Try(smallWork, func() {
		for i, row := range inverse {
			_, factors := row[i].Den().Factor()
			for _, factor := range factors {
				singular = singular || g.space.Vanishes(factor.P)
			}
		}
	})
	return singular
}
