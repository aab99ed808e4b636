package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// What is known of the endemic equilibria.
const (
	NoneBelow Finding = "an endemic equilibrium needs R0 > 1"
	Exists    Finding = "there is an endemic equilibrium if R0 > 1"
	AtMostOne Finding = "there is at most one endemic equilibrium if R0 > 1"
	Attracts  Finding = "if R0 > 1 and there is an endemic equilibrium, every positive solution tends to one of them"
)

func init() {
	method[Supercritical]("supercritical")
	method[Descartes]("descartes")
	method[Index]("index")
	method[Subcritical]("subcritical")
}

// Supercritical shows that R0 > 1 at every endemic equilibrium: by the formula, or by a vector z with K z > z
// wherever z is not zero (Collatz and Wielandt).
type Supercritical struct {
	Vectors [][]poly.Frac // one a live face, or nil to use the formula
}

func (s Supercritical) verify(c *Checker) {
	c.use(Faces, Threshold)
	for k, f := range c.Known.Live {
		if s.Vectors == nil {
			for _, piece := range c.smoothings() {
				_, r := c.onPiece(piece, f)
				c.need(Main, r, c.Excess(), Positive)
			}
			continue
		}
		z, some := s.Vectors[k], false
		for i, row := range c.Known.Generation.K {
			if !z[i].IsZero() {
				some = true
				c.need(Routine, c.Equilibria(f), z[i], Positive)
				c.need(Main, c.Equilibria(f), c.Dot(row, z).Sub(z[i]), Positive)
			}
		}
		require(some, "the vector is zero")
	}
	c.give(NoneBelow)
}

// Descartes shows that endemic equilibria correspond to the positive roots of a polynomial, whose coefficients
// change sign exactly once if R0 > 1.
type Descartes struct {
	Unknown    int
	Meaning    poly.Frac   // the unknown, in the compartments
	State      []poly.Frac // the compartments, in the unknown
	Polynomial poly.Poly
	Turn       int  // the power whose coefficient may have either sign
	Rootless   bool // moreover no coefficient is negative if R0 <= 1
}

func (d Descartes) verify(c *Checker) {
	c.use(Threshold)
	face, z := c.onlyFace(), c.Ring.Var(d.Unknown)
	require(c.Rational() && !c.Equilibria(face).Mentions(d.Unknown) && !c.states.Mentions(d.Unknown), "the unknown is not new")
	require(!c.Excess().Has(d.Unknown) && !slices.ContainsFunc(c.Rates, func(f poly.Frac) bool { return f.Has(d.Unknown) }), "the unknown is not new")
	for _, f := range append([]poly.Frac{d.Polynomial.Frac()}, d.State...) {
		require(!c.Moves(f) && !slices.ContainsFunc(c.Starred, f.Has), "a formula has more than one unknown")
	}
	roots := c.parameters.With(Fact{z, Positive}, Fact{d.Polynomial, Zero})
	d.fromEquilibrium(c, face, roots)
	d.toEquilibrium(c, face, roots.With(c.side(Positive)))

	coefficients := d.Polynomial.Coeffs(d.Unknown)
	above, below := c.parameters.With(c.side(Positive)), c.parameters.With(c.side(NonPositive))
	top := len(coefficients) - 1
	c.need(Coefficient, above, coefficients[top].Frac(), Positive)
	c.need(Coefficient, above, coefficients[0].Frac(), Negative)
	for k := 1; k < top; k++ {
		if k < d.Turn {
			c.need(Coefficient, above, coefficients[k].Frac(), NonPositive)
		} else if k > d.Turn {
			c.need(Coefficient, above, coefficients[k].Frac(), NonNegative)
		}
	}
	c.give(Exists, AtMostOne)
	if d.Rootless {
		c.need(Routine, below, coefficients[top].Frac(), Positive)
		for _, x := range coefficients[:top] {
			c.need(Main, below, x.Frac(), NonNegative)
		}
		c.give(NoneBelow)
	}
}

// fromEquilibrium demands that each endemic equilibrium be State at a positive root.
func (d Descartes) fromEquilibrium(c *Checker, face Face, roots *Region) {
	r, at := c.Equilibria(face), c.At(face)
	z := map[int]poly.Frac{d.Unknown: subs(d.Meaning, at)}
	c.need(Routine, r, z[d.Unknown], Positive)
	c.need(Routine, r, d.Polynomial.Subs(z), Zero)
	for i, v := range c.State {
		c.defined(roots, d.State[i])
		c.need(Routine, r, subs(d.State[i], z).Sub(at[v]), Zero)
	}
}

// toEquilibrium demands that State be an endemic equilibrium at each of the roots.
func (d Descartes) toEquilibrium(c *Checker, face Face, roots *Region) {
	at := map[int]poly.Frac{}
	for i, v := range c.State {
		if at[v] = d.State[i]; face.Has(i) {
			c.need(Routine, roots, at[v], Positive)
		} else {
			require(at[v].IsZero(), "a compartment is not empty")
		}
	}
	for _, den := range c.Denominators() {
		c.need(Routine, roots, den.Subs(at), Positive, Negative)
	}
	for _, rate := range c.Rates {
		c.need(Routine, roots, subs(rate, at).Num().Frac(), Zero)
	}
	for _, t := range c.Totals {
		c.need(Routine, roots, c.Dot(t.Weights, d.State).Sub(t.Value), Zero)
	}
}

// Index shows by the fixed point index that an endemic equilibrium exists if R0 > 1. The indices of the equilibria
// of a dissipative flow on a convex set add up to 1. The DFE is the only one without infection, and as it repels
// into the orthant, its index is 0 (Dancer 1983). Where all endemic equilibria are positive and have det(-J) > 0,
// each has index 1, so there is just one. On a corner, if that holds for each piece that meets there, the equilibrium is
// isolated and every nearby value is taken with the same orientation, so its index is at least 1.
type Index struct {
	Healthy []Limit
	Unique  bool
	Chart   []Step
}

func (a Index) verify(c *Checker) {
	c.use(Dissipative, Regular)
	c.convex()
	c.invades()
	c.pinned(c.follow(c.Healthy(), a.Healthy, ofAnySet...), 0)
	c.give(Exists)
	if a.Unique {
		require(c.onlyFace() == c.Whole(), "an endemic equilibrium may lie on the boundary")
		a.oriented(c)
		c.give(AtMostOne)
	}
}

func (a Index) oriented(c *Checker) {
	if c.Smooth() {
		r, jacobian := Linearized{Face: c.Whole(), Chart: a.Chart}.jacobian(c)
		c.need(Determinant, r, negatedDet(jacobian), Positive)
		return
	}
	require(a.Chart == nil, "each piece has its own chart")
	for _, piece := range c.smoothings() {
		p, r := c.onPiece(piece, c.Whole())
		jacobian := p.Jacobian(c.Whole(), c.Kept())
		require(jacobian != nil, "the Jacobian is undefined")
		c.need(Determinant, r, negatedDet(jacobian), Positive)
	}
}

// Subcritical shows that R0 never exceeds 1, so that whatever is said of that case is true.
type Subcritical struct{}

func (Subcritical) verify(c *Checker) {
	c.use(Threshold)
	c.need(Main, c.parameters, c.Excess(), NonPositive)
	c.give(Exists, AtMostOne, Attracts, Persistent)
}

// convex demands that the conserved totals cut the orthant into simplices.
func (c *Checker) convex() {
	for i := range c.State {
		holders := 0
		for _, t := range c.Totals {
			if !t.Weights[i].IsZero() {
				holders++
				c.need(Routine, c.parameters, t.Weights[i].Mul(t.Value), Positive)
			}
		}
		require(holders <= 1, "the totals overlap")
	}
}
