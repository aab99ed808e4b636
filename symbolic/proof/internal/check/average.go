package check

import "github.com/epi-lang/epi/symbolic/internal/poly"

// Ratio is a positive formula whose average over time is at most 1: Of - 1 is at most Factor times the rate of Sum,
// or of its logarithm, and those are bounded.
type Ratio struct {
	Weight, Of  poly.Frac
	Factor, Sum poly.Frac
	Logged      bool
}

// Drift is the rate that bounds Of - 1.
func (z Ratio) Drift(p *Problem) poly.Frac {
	rate := z.Factor.Mul(p.Along(z.Sum, p.Rates))
	if z.Logged {
		return rate.Div(z.Sum)
	}
	return rate
}

// Harmonic is the weighted harmonic mean of the Ratios. It is at most their arithmetic mean, so its average over time
// is at most 1 too.
func (l Limit) Harmonic(p *Problem) poly.Frac {
	sum := p.Int(0)
	for _, z := range l.Ratios {
		require(!z.Of.IsZero(), "a ratio is zero")
		sum = sum.Add(z.Weight.Div(z.Of))
	}
	require(!sum.IsZero(), "there are no ratios")
	return sum.Inv()
}

// average demands that one or two infected compartments grow no faster than h F - V says, where h is Harmonic, and
// that the only new infections be those of the first by the last. For one, its logarithm then falls on average if
// R0 < 1. For two, their quotient u obeys a Riccati equation in which h is a summand; as the average of u^2 is at least
// the square of that of u, the latter is at most what it is for h = 1, and so is the growth of the last compartment.
func (c *Checker) average(r *Region, l Limit) {
	n := len(l.Members)
	require(n == 1 || n == 2 && l.Members[0] != l.Members[1], "averages serve one or two compartments")
	total := c.Int(0)
	for _, z := range l.Ratios {
		c.weight(z.Weight, c.parameters)
		require(!c.Moves(z.Factor), "a factor depends on the state")
		c.defined(c.parameters, z.Factor)
		if c.defined(r, z.Sum); z.Logged {
			c.need(Routine, r, z.Sum, Positive)
		}
		c.need(Routine, r, z.Of, Positive)
		c.need(Slack, r, z.Drift(c.Problem).Sub(z.Of).Add(c.Int(1)), NonNegative)
		total = total.Add(z.Weight)
	}
	c.need(Routine, c.parameters, total.Sub(c.Int(1)), Zero)
	rows, y, h := c.Rows(l.Members), c.Vector(), l.Harmonic(c.Problem)
	for k, row := range rows {
		slack := c.Rates[l.Members[k]].Neg()
		for j, column := range rows {
			births := c.F[row][column]
			require(births.IsZero() || k == 0 && j == n-1, "there are other new infections")
			slack = slack.Add(h.Mul(births).Sub(c.Known.Generation.V[row][column]).Mul(y[l.Members[j]]))
		}
		c.need(Slack, r, slack, NonNegative)
	}
}
