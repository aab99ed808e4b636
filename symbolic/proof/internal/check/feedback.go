package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

func init() { method[Feedback]("feedback") }

// Loop is one incidence, linearised at an endemic equilibrium. Each vector runs over the Kept compartments.
type Loop struct {
	Moves  []poly.Frac // what a new infection does to each compartment
	Direct []poly.Frac // how the infectious raise the incidence
	Back   []poly.Frac // the rest of its gradient, such as the depletion of the susceptible
}

// Feedback shows by Krasnoselskii's trick (Hethcote and Thieme 1985) that every positive equilibrium is stable.
//
// The Jacobian is Open + sum of Moves (Direct + Back), where Open is stable and leaves the infected to themselves.
// For an eigenvalue z with Re z >= 0, the changes u of the incidences solve (1 + A[k](z)) u[k] = (B(z) u)[k], with A
// from Back and B from Direct. Now |B(z)| <= B(0), whose spectral radius is at most 1 at an equilibrium. So if
// Re A[k] > 0 on the imaginary axis, and hence to its right, then u = 0.
//
// A loop may have a lag r, which is at least the rate at which the newly infected move on. Its column of B then has
// the further factor 1/|1 + z/r|, so it is enough that Re (1 + z/r) A[k] > 0, as in Popov's criterion.
type Feedback struct {
	Loops []Loop
	Lags  []poly.Frac // one a loop, or nil
}

// Open is the Jacobian without the loops.
func (a Feedback) Open(p *Problem) [][]poly.Frac {
	open := p.Jacobian(p.Whole(), p.Kept())
	for _, loop := range a.Loops {
		for i, row := range open {
			for j := range row {
				row[j] = row[j].Sub(loop.Moves[i].Mul(loop.Direct[j].Add(loop.Back[j])))
			}
		}
	}
	return open
}

// Responses has, for each pair of loops, A[k][l] = -Back[k] (X - Open)^-1 Moves[l].
func (a Feedback) Responses(p *Problem) (responses [][]poly.Frac) {
	shifted, moves := a.Open(p), make([][]poly.Frac, len(p.Kept()))
	for i, row := range shifted {
		row[i] = row[i].Sub(p.Var(p.X))
		for _, loop := range a.Loops {
			moves[i] = append(moves[i], loop.Moves[i])
		}
	}
	states, ok := poly.Solve(shifted, moves)
	require(ok, "a matrix is singular")
	for _, loop := range a.Loops {
		row := lists.Map(Transposed(states), func(state []poly.Frac) poly.Frac { return p.Dot(loop.Back, state) })
		responses = append(responses, row)
	}
	return responses
}

func (a Feedback) verify(c *Checker) {
	c.checkTotals()
	require(c.Smooth(), "the rates have corners")
	r, open := c.Equilibria(c.Whole()), a.Open(c.Problem)
	var infected, others []int
	for k, i := range c.Kept() {
		if slices.Contains(c.Infected, i) {
			infected = append(infected, k)
		} else {
			others = append(others, k)
		}
	}
	a.gainsAtMostOne(c, open, infected, others)
	c.metzler(Routine, r, lists.Principal(open, infected))
	c.hurwitz(r, lists.Principal(open, others))
	for k, row := range a.Responses(c.Problem) {
		for l, response := range row {
			if k != l {
				c.need(Routine, r, response.Num().Frac(), Zero)
				continue
			}
			if a.Lags != nil {
				response = response.Mul(a.lagged(c, k, open, infected))
			}
			// The denominator divides the characteristic polynomial of Open, up to a factor that does not vanish.
			below := response.Den().Coeffs(c.X)
			c.need(Routine, r, below[len(below)-1].Frac(), Positive, Negative)
			is := Positive
			for _, coefficient := range RealPart(response, c.X) {
				c.need(Main, r, coefficient.Frac(), is)
				is = NonNegative
			}
		}
	}
	c.give(Stable(c.Whole()))
}

// lagged demands that the lag of loop k be as Feedback says, and returns z + r.
func (a Feedback) lagged(c *Checker, k int, open [][]poly.Frac, infected []int) poly.Frac {
	r, lag, z := c.Equilibria(c.Whole()), a.Lags[k], c.Var(c.X)
	require(!lag.Has(c.X), "a lag depends on the eigenvalue")
	c.weight(lag, r)
	for _, i := range infected {
		if !a.Loops[k].Moves[i].IsZero() {
			c.need(Routine, r, lag.Add(open[i][i]), NonNegative)
		}
	}
	return z.Add(lag)
}

// gainsAtMostOne demands that with Direct alone the infected block be a Metzler matrix M with M y* <= 0.
func (a Feedback) gainsAtMostOne(c *Checker, open [][]poly.Frac, infected, others []int) {
	r, star := c.Equilibria(c.Whole()), slices.Repeat([]poly.Frac{c.Int(0)}, len(open))
	for _, k := range infected {
		star[k] = c.Var(c.Starred[c.Kept()[k]])
	}
	for _, loop := range a.Loops {
		for _, x := range slices.Concat(loop.Moves, loop.Direct, loop.Back) {
			require(!slices.ContainsFunc(c.State, x.Has), "a loop depends on the state")
			c.defined(r, x)
		}
		require(!slices.ContainsFunc(others, func(j int) bool { return !loop.Direct[j].IsZero() }), "the uninfected transmit")
	}
	for _, i := range infected {
		require(!slices.ContainsFunc(others, func(j int) bool { return !open[i][j].IsZero() }), "an incidence is in no loop")
		growth := c.Dot(open[i], star)
		for _, loop := range a.Loops {
			c.need(Routine, r, loop.Moves[i], NonNegative)
			c.need(Routine, r, loop.Direct[i], NonNegative)
			growth = growth.Add(loop.Moves[i].Mul(c.Dot(loop.Direct, star)))
		}
		c.need(Slack, r, growth, NonPositive)
	}
}

// RealPart lists the coefficients, by rising powers of w^2, of the real part of f times |its denominator|^2 at x = iw.
func RealPart(f poly.Frac, x int) []poly.Poly {
	above, below := f.Num().Coeffs(x), f.Den().Coeffs(x)
	part := slices.Repeat([]poly.Poly{f.Ring().Int(0)}, (len(above)+len(below))/2)
	for j, a := range above {
		for k, b := range below {
			if (j-k)%4 == 0 {
				part[(j+k)/2] = part[(j+k)/2].Add(a.Mul(b))
			} else if (j-k)%2 == 0 {
				part[(j+k)/2] = part[(j+k)/2].Sub(a.Mul(b))
			}
		}
	}
	return part
}
