package check

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
)

func init() {
	method[Dominance]("dominance")
	method[Exclusion]("exclusion")
}

// Dominant says that an equilibrium with support f attracts every positive solution, if nothing can invade it.
func Dominant(f Face) Finding { return Finding(fmt.Sprint("dominant on ", f)) }

// Dominance shows by LaSalle's principle that each equilibrium on one face that meets a condition is stable and
// attracts every positive solution, whatever lies on the other faces.
type Dominance struct{ Lyapunov }

func (a Dominance) verify(c *Checker) {
	c.use(Regular)
	require(a.Totals == nil, "the function is for settled totals only")
	a.stabilizes(c)
	if slices.EqualFunc(a.Given, c.Saturated(a.Face), Fact.Equal) {
		c.give(Dominant(a.Face))
	}
}

// Saturated lists what holds at an equilibrium with support f that no absent compartment can invade. The Jacobian of
// the absent ones is a Metzler matrix, and none of its irreducible blocks then has a positive eigenvalue.
func (p *Problem) Saturated(f Face) (facts []Fact) {
	jacobian := p.Jacobian(f, slices.DeleteFunc(p.Kept(), f.Has))
	for _, block := range Blocks(jacobian) {
		facts = append(facts, That(negatedDet(lists.Principal(jacobian, block)), NonNegative))
	}
	return facts
}

// Exclusion shows that if R0 > 1, one endemic equilibrium attracts every positive solution, where there are several
// faces. A dissipative flow has a saturated equilibrium (Hofbauer 1990). One without infection lacks no population
// that a step of Healthy repels, so it is the DFE, which the infection invades. So it is endemic, and Dominant.
type Exclusion struct {
	Healthy []Limit
	Invaded []Face // those on which no equilibrium is saturated
}

func (a Exclusion) verify(c *Checker) {
	c.use(Threshold, Dissipative, Regular, Faces)
	require(len(c.Totals) == 0 && c.Smooth(), "the flow is not smooth on a whole orthant")
	c.pinned(c.follow(c.Healthy(), a.Healthy, ofLimitSets...), 0)
	for _, f := range c.Known.Live {
		if slices.Contains(a.Invaded, f) {
			c.need(Routine, c.Where(f, c.Saturated(f)), c.Int(1), Impossible)
		} else {
			c.use(Dominant(f))
		}
	}
	c.give(Attracts, Exists)
}
