package check

import "github.com/epi-lang/epi/symbolic/internal/poly"

func init() { method[Planar]("planar") }

// Planar shows that if R0 > 1, the one endemic equilibrium attracts every positive solution, where two compartments
// drive the rest. Dulac's criterion leaves no closed orbit and no loop in their plane, so by the theorem of Poincaré
// and Bendixson the equilibrium is globally asymptotically stable there. The criterion
// rests on Green's theorem, so it holds piece by piece for a field that is continuous.
type Planar struct {
	Driver
	Multiplier poly.Frac
	Stable     bool // it shows stability too, as Squeeze does: no other compact invariant set keeps away from the boundary
}

func (a Planar) verify(c *Checker) {
	inside := a.drives(c, 2, FaceOf(a.Members...), a.Multiplier)
	c.use(Regular)
	for _, piece := range c.smoothings() {
		divergence, field := c.Int(0), piece.of(a.Field(c.Problem))
		for _, i := range a.Members {
			divergence = divergence.Add(c.Diff(a.Multiplier.Mul(field[i]), i))
		}
		c.need(Main, piece.within(inside, nil), divergence, Negative)
	}
	if c.give(Attracts); a.Stable {
		require(c.onlyFace() == c.Whole(), "the equilibrium lies on the boundary")
		c.use(NoneBelow)
		c.give(Stable(c.Whole()))
	}
}
