package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Persistent says that if R0 > 1, the infected of every positive solution end up above one positive bound.
const Persistent Finding = "the infection is uniformly persistent if R0 > 1"

func init() {
	method[Persistence]("persistence")
	method[StrainPersistence]("strain-persistence")
	method[Lone]("lone")
	method[Squeeze]("squeeze")
}

// Persistence shows uniform persistence by acyclicity (Thieme 1993), where one irreducible block of F - V holds all
// the cycles of infection. The boundary is where that block is empty, or a population that a step of Healthy repels.
// Its invariant sets are those without such a population, one step after another, and last the DFE. Each repels, and
// none leads back to an earlier one. A persistent dissipative flow on a convex set has an equilibrium (Zhao 1995).
type Persistence struct {
	Healthy  []Limit   // lead from the empty block to the DFE
	Deserted [][]Limit // for each step that repels, lead from its empty members to the empty block
}

// Cycles lists the compartments of each irreducible block of F - V that has new infections of its own. The other
// blocks are parts of -V, and so are stable.
func (c *Checker) Cycles() (cycles [][]int) {
	for _, block := range Blocks(c.Known.Generation.Linear) {
		if slices.ContainsFunc(slices.Concat(lists.Principal(c.F, block)...), func(x poly.Frac) bool { return !x.IsZero() }) {
			for k, row := range block {
				block[k] = c.Infected[row]
			}
			cycles = append(cycles, block)
		}
	}
	return cycles
}

// Hosts lists the members of each step that repels.
func (a Persistence) Hosts() (hosts [][]int) {
	for _, step := range a.Healthy {
		if step.Kind == Repel || step.Kind == Invade {
			hosts = append(hosts, step.Members)
		}
	}
	return hosts
}

func (a Persistence) verify(c *Checker) {
	c.use(Threshold, Dissipative, Regular)
	c.convex()
	cycles := c.Cycles()
	require(len(cycles) == 1, "the infection has not one cycle")
	c.spreads(cycles[0])
	c.pinned(c.follow(c.states.With(c.Empty(cycles[0])...), a.Healthy, ofLimitSets...), 0)
	for k, hosts := range a.Hosts() {
		c.staysEmpty(hosts)
		deserted := c.follow(c.states.With(c.Empty(hosts)...), a.Deserted[k], Compare, Decay)
		c.need(Routine, deserted, c.Sum(cycles[0]), Zero)
	}
	c.give(Persistent, Exists)
}

// spreads demands that an irreducible block of F - V grow in proportion to itself. If it is unstable, its left
// Perron vector then weighs a sum that grows near the DFE.
func (c *Checker) spreads(block []int) {
	c.staysEmpty(block)
	for _, i := range block {
		for _, j := range block {
			if x := c.Known.Generation.Linear[slices.Index(c.Infected, i)][slices.Index(c.Infected, j)]; i != j && !x.IsZero() {
				c.need(Routine, c.parameters, x, Positive)
			}
		}
	}
}

func (c *Checker) staysEmpty(members []int) {
	for _, i := range members {
		c.need(Routine, c.states.With(c.Empty(members)...), c.Rates[i], Zero)
	}
}

// StrainPersistence shows the same for several strains. The boundary is where those that can invade are absent. The
// others die out there by the steps of the critical comparison, which take each block by itself.
type StrainPersistence struct{}

func (StrainPersistence) verify(c *Checker) {
	c.use(Threshold, Dissipative, Regular, DFECritical)
	c.convex()
	steps := c.Known.By(DFECritical).Argument.(CriticalComparison).Steps
	require(Persistence{Healthy: steps}.Hosts() == nil, "a population may die out")
	for _, strain := range c.Cycles() {
		c.spreads(strain)
	}
	c.give(Persistent, Exists)
}

// Enduring is the set of compartments that are positive throughout the limit set of a positive solution, if R0 > 1.
// The support of each point there is closed, and meets each sum that persists.
func (c *Checker) Enduring() Face {
	c.use(Faces, Persistent)
	sums, enduring := [][]int{c.Infected}, c.Whole()
	if a, ok := c.Known.By(Persistent).Argument.(Persistence); ok {
		sums = append(a.Hosts(), c.Cycles()[0])
	}
	for _, f := range c.Known.Closed {
		if f == 0 || !slices.ContainsFunc(sums, func(sum []int) bool { return f&FaceOf(sum...) == 0 }) {
			enduring &= f
		}
	}
	return enduring
}

// Lone shows that there is only one endemic equilibrium if R0 > 1, as each is asymptotically stable and so has index
// 1, and the indices within a persistent dissipative flow add up to 1.
type Lone struct{}

func (Lone) verify(c *Checker) {
	require(c.onlyFace() == c.Whole(), "an endemic equilibrium may lie on the boundary")
	c.use(Persistent, Stable(c.Whole()))
	c.give(AtMostOne)
}

// Squeeze shows that if R0 > 1, an endemic equilibrium is the only compact invariant set on which the enduring
// compartments are positive. So it is unique and attracts. It is stable too, since otherwise a solution would come
// from it, and the closure of that would be such a set.
type Squeeze struct{ Steps []Limit }

// Persisting is the region of a positive equilibrium, and of a state that a persistent solution may approach.
func (c *Checker) Persisting() *Region {
	return c.Occupied(c.states, c.Enduring()).With(c.equilibriumFacts(c.Whole())...)
}

func (a Squeeze) verify(c *Checker) {
	require(c.onlyFace() == c.Whole() && c.Rational(), "an endemic equilibrium may lie on the boundary")
	c.use(NoneBelow)
	c.pinned(c.follow(c.Persisting(), a.Steps, ofAnySet...), c.Whole())
	c.give(Attracts, AtMostOne, Stable(c.Whole()))
}
