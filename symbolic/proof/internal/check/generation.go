package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// What is known of R0.
const (
	Threshold Finding = "R0 decides the stability of the infected block" // and Knowledge has the Generation
	DFEStable Finding = "R0 decides the stability of the disease-free equilibrium"
	Anchored  Finding = "R0 is taken at the right state"
)

func init() {
	method[NextGeneration]("next-generation")
	method[LocalThreshold]("local-threshold")
	method[Anchor]("anchor")
}

// Generation is the linearisation of the infected compartments at the DFE. Its spectral bound has the sign of R0 - 1
// (van den Driessche and Watmough 2002, theorem 2).
type Generation struct {
	Linear, V [][]poly.Frac // F - V, and V
	Rows      []int         // the rows of F that are not zero
	K         [][]poly.Frac // F V^-1 in those rows and columns; R0 is its spectral radius
	Power     int           // if positive, R0^Power = T
	T         poly.Frac
}

// NextGeneration shows that the DFE is an equilibrium, that infection cannot arise from none, that F is not
// negative and that V is a non-singular M-matrix.
type NextGeneration struct{}

func (NextGeneration) verify(c *Checker) {
	c.checkTotals()
	require(c.DFE != nil && len(c.Infected) > 0, "there is no disease-free equilibrium")
	for _, x := range slices.Concat(c.DFE, slices.Concat(c.F...)) {
		require(!c.Moves(x) && !slices.ContainsFunc(c.Starred, x.Has), "the disease-free equilibrium or F is not in the parameters")
	}
	c.smoothAtDFE()
	at, healthy := c.At(0), c.withoutInfection()
	for _, d := range c.Denominators() {
		c.need(Routine, c.parameters, d.Subs(at), Positive, Negative)
	}
	for i, x := range c.DFE {
		c.need(Routine, c.parameters, x, NonNegative)
		c.need(Routine, c.parameters, subs(c.NearDFE(c.Rates[i]), at), Zero)
	}
	for _, t := range c.Totals {
		c.need(Routine, c.parameters, c.Dot(t.Weights, c.DFE).Sub(t.Value), Zero)
	}
	g := &Generation{Linear: c.Jacobian(0, c.Infected)}
	var transitions, births [][]poly.Frac
	for row, i := range c.Infected {
		require(c.DFE[i].IsZero() && subs(c.NearDFE(c.Rates[i]), healthy).IsZero(), "infection arises from none")
		require(slices.Contains(c.Kept(), i), "a total replaces an infected compartment")
		transitions, g.V = append(transitions, nil), append(g.V, nil)
		for column, x := range c.F[row] {
			c.need(Routine, c.parameters, x, NonNegative)
			transitions[row] = append(transitions[row], g.Linear[row][column].Sub(x))
			g.V[row] = append(g.V[row], transitions[row][column].Neg())
		}
		if slices.ContainsFunc(c.F[row], func(x poly.Frac) bool { return !x.IsZero() }) {
			g.Rows = append(g.Rows, row)
		}
	}
	c.metzler(Pivot, c.parameters, transitions)
	for row := range c.Infected {
		births = append(births, slices.Repeat([]poly.Frac{c.Int(0)}, len(g.Rows)))
		if k := slices.Index(g.Rows, row); k >= 0 {
			births[row][k] = c.Int(1)
		}
	}
	g.reduce(c, births)
	c.Known.Generation = g
	c.give(Threshold)
}

// withoutInfection empties the infected compartments. An atom of those alone then has its value at the DFE.
func (p *Problem) withoutInfection() map[int]poly.Frac {
	infected := FaceOf(p.Infected...)
	values := p.Outside(p.Whole() &^ infected)
	for _, a := range p.Atoms {
		if !slices.ContainsFunc(p.State, func(i int) bool { return !infected.Has(i) && !a.Gradient[i].IsZero() }) {
			values[a.Var] = a.AtDFE
		}
	}
	return values
}

// reduce finds K, and T if the characteristic polynomial of K has only two terms.
func (g *Generation) reduce(c *Checker, births [][]poly.Frac) {
	g.Power, g.T = 1, c.Int(0)
	if len(g.Rows) == 0 {
		return
	}
	lives, ok := poly.Solve(g.V, births)
	require(ok, "V is singular")
	for _, row := range g.Rows {
		entries := slices.Repeat([]poly.Frac{c.Int(0)}, len(g.Rows))
		for k := range entries {
			for j, x := range c.F[row] {
				entries[k] = entries[k].Add(x.Mul(lives[j][k]))
			}
		}
		g.K = append(g.K, entries)
	}
	for k, x := range poly.CharPoly(g.K) {
		if k > 0 && !x.IsZero() {
			if !g.T.IsZero() {
				g.Power = 0
				return
			}
			g.Power, g.T = k, x.Neg()
		}
	}
}

// Excess has the sign of R0 - 1.
func (c *Checker) Excess() poly.Frac {
	require(c.Known.Generation != nil && c.Known.Generation.Power > 0, "R0 has no simple formula")
	return c.Known.Generation.T.Sub(c.Int(1))
}

// side says that R0 - 1 has a sign, by its numerator alone.
func (c *Checker) side(is Sign) Fact {
	return Fact{c.Excess().Num(), is.Times(c.need(Routine, c.parameters, c.Excess().Den().Frac(), Positive, Negative))}
}

// Uninfected lists the Kept compartments that are not infected.
func (p *Problem) Uninfected() []int {
	return slices.DeleteFunc(p.Kept(), func(i int) bool { return slices.Contains(p.Infected, i) })
}

// LocalThreshold shows that R0 decides the stability of the DFE. The Jacobian there is block triangular, so only the
// uninfected block remains to be shown stable.
type LocalThreshold struct{}

func (LocalThreshold) verify(c *Checker) {
	c.use(Threshold)
	c.hurwitz(c.parameters, c.Jacobian(0, c.Uninfected()))
	c.give(DFEStable)
}

// Anchor shows that R0 is taken at the same state for all parameters: because the file says so, because the model is
// linear without disease, or because that state is always stable then.
type Anchor struct{}

func (Anchor) verify(c *Checker) {
	c.use(Threshold)
	healthy := c.withoutInfection()
	nonlinear := func(rate poly.Frac) bool {
		rate, defined := rate.Subs(healthy)
		return !defined || c.Cornered(rate) || slices.ContainsFunc(c.State, func(i int) bool { return c.Moves(c.Diff(rate, i)) })
	}
	if !c.Declared && slices.ContainsFunc(c.Rates, nonlinear) {
		c.use(DFEStable)
	}
	c.give(Anchored)
}

// invades demands that, near the DFE, each infected rate be its linear part up to a small relative error. If R0 > 1,
// the left Perron vector of an unstable block of F - V then weighs a sum that grows there: no positive solution tends
// to the DFE.
func (c *Checker) invades() {
	c.use(Threshold)
	if !c.Smooth() {
		c.staysEmpty(c.Infected)
	}
	linear := c.Known.Generation.Linear
	for _, block := range Blocks(linear) {
		for _, row := range block {
			rest := c.Whole()
			for column, x := range linear[row] {
				if column != row && !x.IsZero() {
					c.need(Routine, c.parameters, x, Positive)
				}
				if !x.IsZero() || slices.Contains(block, column) {
					rest &^= FaceOf(c.Infected[column])
				}
			}
			require(subs(c.NearDFE(c.Rates[c.Infected[row]]), c.Outside(rest)).IsZero(), "an infected rate is not led by its linear part")
		}
	}
}
