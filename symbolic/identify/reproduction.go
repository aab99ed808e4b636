package identify

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
)

// forR0 is the model whose R0 is judged when the initial values are unknown. A class that
// the file leaves empty, such as the recovered, stays empty in its disease-free state.
func forR0(written, freed *dsl.Model) *dsl.Model {
	m := freed.With()
	if !tiedToRates(written) {
		m.DiseaseFree = nil
	}
	peopled := slices.ContainsFunc(written.Compartments, func(c dsl.Compartment) bool { return !c.Initial.IsInt(0) })
	for i, c := range written.Compartments {
		if peopled && c.Initial.IsInt(0) {
			m.Compartments[i].Initial = c.Initial
		}
	}
	return m
}

// tiedToRates reports whether the dfe line means something without the file's initial values.
// If not, the disease-free state follows from the unknown ones.
func tiedToRates(m *dsl.Model) bool {
	acting := dsl.Indices(dsl.OpParameter, m.Rates()...)
	for _, a := range m.DiseaseFree {
		if slices.ContainsFunc(dsl.Indices(dsl.OpParameter, a.Value), func(p int) bool { return slices.Contains(acting, p) }) {
			return true
		}
	}
	return false
}

// reproduction judges R0 at time 0, and gives its formula in parameters if it has one.
func (s *search) reproduction(m *dsl.Model) (verdict Verdict, formula *dsl.Expr) {
	system := symbolic.Derive(s.ctx, symbolic.AtStart(m))
	generation, err := system.NextGeneration()
	if err != nil {
		generation = &symbolic.NextGeneration{}
	}
	if e := generation.R0; e != nil && !e.Contains(dsl.OpCompartment) && !e.Contains(dsl.OpSymbol) {
		formula = e
	}
	if _, err := system.Split(); err == nil && len(s.points[0].hidden) == 0 {
		return Determined, formula
	} else if formula != nil {
		return s.judge(formula), formula
	}
	// Without a formula, R0 is determined if all the eigenvalues of K are: the traces of its powers say so.
	const largest = 12
	k := generation.K
	if len(k) == 0 || len(k) > largest || dsl.Node(dsl.OpTuple, slices.Concat(k...)...).Contains(dsl.OpCompartment) {
		return Undecided, nil
	}
	for power, left := k, len(k); left > 0; power, left = product(power, k), left-1 {
		trace := dsl.Int(0)
		for i := range k {
			trace = dsl.Add(trace, power[i][i])
		}
		if s.judge(trace) != Determined {
			return Undecided, nil
		}
	}
	return Determined, nil
}

func product(a, b [][]*dsl.Expr) [][]*dsl.Expr {
	c := make([][]*dsl.Expr, len(a))
	for i := range c {
		c[i] = slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(a))
		for j := range c {
			for k := range c {
				c[i][j] = dsl.Add(c[i][j], dsl.Mul(a[i][k], b[k][j]))
			}
		}
	}
	return c
}

// judge tries several points, since a square root has a value at only every other one.
func (s *search) judge(formula *dsl.Expr) Verdict {
	const tries = 24
	for i := range tries {
		p, err := s.point(i)
		if err != nil {
			break
		}
		if gradient := s.gradient(p, formula); gradient != nil && p.told.holds(gradient) {
			return Determined
		} else if gradient != nil {
			return Undetermined
		}
	}
	return Undecided
}
