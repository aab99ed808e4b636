package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// What is known of the solutions with positive initial values.
const (
	DFEAttracts Finding = "the disease-free equilibrium attracts if R0 < 1"
	DFECritical Finding = "the disease-free equilibrium is globally stable if R0 = 1"
)

func init() {
	method[Comparison]("comparison")
	method[CriticalComparison]("critical-comparison")
}

// LimitKind is a way to learn about a compact invariant set, such as the limit set of a solution. Every solution in
// it is bounded for all time, past and future.
type LimitKind uint8

// The kinds of step.
const (
	Compare    LimitKind = iota // Y' <= A Y for a stable Metzler matrix A, so Y <= 0 (Kamke's comparison theorem)
	Decay                       // Y' = A Y for a stable matrix A, so Y = 0
	Fade                        // the infected compartments Members grow no faster than F - V says, so they are 0 if R0 < 1
	Repel                       // the sum of Members grows wherever it is small, so it is positive
	Stationary                  // Y = 0, so Y' = 0
	Wane                        // Fade for one irreducible block, which holds if R0 = 1 too, since it keeps each Y below 0
	Barrier                     // each Y falls wherever it is not negative, so it is negative
	Ceiling                     // whichever Y most exceeds its level, in proportion, falls; so none exceeds it
	Floor                       // and the other way round, for positive Y
	Invade                      // Repel for a population in stages Y, whose linearisation at 0 is the unstable matrix A
	Average                     // Fade for a short cycle whose exposure is at most the disease-free one on average over time, by some Ratios
)

// The kinds that hold of any compact invariant set, and of the limit set of a positive solution.
var (
	ofAnySet    = []LimitKind{Compare, Decay, Stationary, Barrier, Ceiling, Floor}
	ofLimitSets = append([]LimitKind{Repel, Invade}, ofAnySet...)
)

// Limit is a step that adds facts about an invariant set.
type Limit struct {
	Kind    LimitKind
	Y       []poly.Frac
	A       [][]poly.Frac
	Levels  []poly.Frac
	Members []int
	Ratios  []Ratio
}

// Facts lists what a valid step shows.
func (l Limit) Facts(p *Problem) (facts []Fact) {
	switch l.Kind {
	case Repel, Invade:
		return []Fact{That(p.Sum(l.Members), Positive)}
	case Fade, Wane, Average:
		return p.Empty(l.Members)
	}
	is := map[LimitKind]Sign{Compare: NonPositive, Decay: Zero, Stationary: Zero, Barrier: Negative, Ceiling: NonPositive, Floor: NonNegative}[l.Kind]
	for i, y := range l.Y {
		switch l.Kind {
		case Stationary:
			y = p.Along(y, p.Rates)
		case Ceiling, Floor:
			y = y.Sub(l.Levels[i])
		}
		facts = append(facts, That(y, is))
	}
	return facts
}

// Trial runs one step on a region, and establishes nothing. It is for the search.
type Trial struct {
	Region *Region
	Step   Limit
}

func (t Trial) verify(c *Checker) { c.limit(t.Region, t.Step) }

// follow takes steps of the allowed kinds, and returns the region that is left.
func (c *Checker) follow(r *Region, steps []Limit, allowed ...LimitKind) *Region {
	for _, step := range steps {
		require(slices.Contains(allowed, step.Kind), "a step is not allowed here")
		c.limit(r, step)
		r = r.With(step.Facts(c.Problem)...)
	}
	return r
}

func (c *Checker) limit(r *Region, l Limit) {
	switch l.Kind {
	case Compare:
		c.metzler(Routine, c.constants(r, l.A), l.A)
		c.linear(r, l.Y, l.A, NonNegative)
	case Decay:
		c.hurwitz(c.constants(r, l.A), l.A)
		c.linear(r, l.Y, l.A, Zero)
	case Fade: // a principal submatrix of a stable Metzler matrix is stable
		c.subordinate(r, l.Members)
	case Average:
		c.average(r, l)
	case Wane:
		c.wane(r, l)
	case Repel:
		require(len(l.Members) > 0, "a compartment is needed")
		x := c.Sum(l.Members)
		c.need(Routine, r.With(c.Empty(l.Members)...), c.Along(x, c.Rates).Div(x), Positive)
	case Barrier:
		c.barrier(r, l)
	case Ceiling:
		c.squeeze(r, l, Positive)
	case Floor:
		c.squeeze(r, l, Negative)
	case Invade:
		c.invade(r, l)
	case Stationary:
		require(c.Smooth(), "the rates have corners")
		for _, y := range l.Y {
			c.need(Routine, r, y, Zero)
		}
	}
}

// constants is where the signs in a constant matrix are sought: on r if it names an equilibrium.
func (c *Checker) constants(r *Region, a [][]poly.Frac) *Region {
	if slices.ContainsFunc(slices.Concat(a...), func(x poly.Frac) bool { return slices.ContainsFunc(c.Starred, x.Has) }) {
		return r
	}
	return c.parameters
}

// Rows lists the places of some infected compartments in F and V.
func (p *Problem) Rows(members []int) []int {
	return lists.Map(members, func(i int) int { return slices.Index(p.Infected, i) })
}

// subordinate demands that some infected compartments grow no faster than F - V says. It returns their rows in that
// matrix, and by how much they fall short in all.
func (c *Checker) subordinate(r *Region, members []int) (rows []int, slack poly.Frac) {
	var y []poly.Frac
	for _, i := range members {
		require(!slices.Contains(rows, slices.Index(c.Infected, i)), "a compartment is listed twice")
		rows, y = append(rows, slices.Index(c.Infected, i)), append(y, c.Var(c.State[i]))
	}
	return rows, c.linear(r, y, lists.Principal(c.Known.Generation.Linear, rows), NonNegative)
}

// If the block's spectral bound is 0, its positive left null vector weighs a sum that never grows. That sum is at its
// maximum on a compact invariant subset, where there is no slack. Were the maximum positive, so would every member be,
// the block being irreducible. A Y that cannot rest at its bound 0 is then negative, and that leaves some slack.
func (c *Checker) wane(r *Region, l Limit) {
	rows, slack := c.subordinate(r, l.Members)
	if !slices.ContainsFunc(slices.Concat(lists.Principal(c.F, rows)...), func(x poly.Frac) bool { return !x.IsZero() }) {
		return // a block of -V is stable
	}
	block := lists.Principal(c.Known.Generation.Linear, rows)
	require(len(Blocks(block)) == 1, "a block is reducible")
	for i, row := range block {
		for j, x := range row {
			if i != j && !x.IsZero() {
				c.need(Routine, c.parameters, x, Positive)
			}
		}
	}
	infected := c.Occupied(r, FaceOf(l.Members...))
	below := infected
	for _, y := range l.Y {
		c.need(Routine, r, y, NonPositive)
		c.need(Routine, infected.With(That(y, Zero)), c.Along(y, c.Rates), Negative)
		below = below.With(That(y, Negative))
	}
	c.need(Slack, below, slack, Positive)
}

// linear demands a sign of A y - y' on r, and returns the sum of its entries.
func (c *Checker) linear(r *Region, y []poly.Frac, a [][]poly.Frac, is Sign) poly.Frac {
	require(len(y) == len(a), "a matrix does not fit its vector")
	sum := c.Int(0)
	for i, row := range a {
		require(!slices.ContainsFunc(row, c.Moves), "a matrix depends on the state")
		for _, x := range row {
			c.defined(c.constants(r, a), x)
		}
		c.defined(r, y[i])
		slack := c.Dot(row, y).Sub(c.Along(y[i], c.Rates))
		c.need(Slack, r, slack, is)
		sum = sum.Add(slack)
	}
	return sum
}

// pinned demands that r hold only the equilibrium with support f.
func (c *Checker) pinned(r *Region, f Face) {
	at := c.At(f)
	for _, v := range c.State {
		c.need(Routine, r, c.Var(v).Sub(at[v]), Zero)
	}
}

// Settled adds to a region what the totals come to. It takes them on trust: follow proves them.
func (p *Problem) Settled(r *Region, totals []Limit) *Region {
	for _, total := range totals {
		r = r.With(total.Facts(p)...)
	}
	return r
}

// Healthy is the region of states without infection.
func (c *Checker) Healthy() *Region {
	return c.states.With(c.Empty(c.Infected)...)
}

// Comparison shows that if R0 < 1, the limit set of every positive solution is the DFE.
type Comparison struct{ Steps []Limit }

func (a Comparison) verify(c *Checker) {
	c.use(Regular, Threshold)
	c.pinned(c.follow(c.states, a.Steps, append([]LimitKind{Fade, Average}, ofLimitSets...)...), 0)
	c.give(DFEAttracts)
}

// CriticalComparison shows the same if R0 = 1. The DFE is then stable within the orthant too: were it not, some
// solution would leave it and return, and the steps hold on the closure of that.
type CriticalComparison struct{ Steps []Limit }

func (a CriticalComparison) verify(c *Checker) {
	c.use(Regular, Threshold)
	c.pinned(c.follow(c.states, a.Steps, append([]LimitKind{Wane}, ofLimitSets...)...), 0)
	c.give(DFECritical)
}
