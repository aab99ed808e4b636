package check

import "github.com/epi-lang/epi/symbolic/internal/poly"

func init() { method[Planar]("planar") }

// Planar shows that if R0 > 1, the one endemic equilibrium attracts every positive solution, where two compartments
// drive the rest. Dulac's criterion leaves no closed orbit and no loop in their plane, so by the theorem of Poincaré
// and Bendixson the equilibrium is globally asymptotically stable there.
type Planar struct {
	Driver
	Multiplier poly.Frac
}

// Divergence is that of the planar field times the multiplier.
func (a Planar) Divergence(p *Problem) poly.Frac {
	sum, field := p.Int(0), a.Field(p)
	for _, i := range a.Members {
		sum = sum.Add(p.Diff(a.Multiplier.Mul(field[i]), i))
	}
	return sum
}

func (a Planar) verify(c *Checker) {
	inside := a.drives(c, 2, FaceOf(a.Members...), a.Multiplier)
	c.need(Main, inside, a.Divergence(c.Problem), Negative)
	c.give(Attracts)
}
