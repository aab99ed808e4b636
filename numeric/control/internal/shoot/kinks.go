package shoot

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// sharpest is the least width to which a kink is rounded, as a share of how far the plan gets from it.
const sharpest = 1e-4

// rounding gives a compiler of fields in which |x| is sqrt(x^2 + w^2), in min and max too. An optimal
// plan often runs along a kink, where Newton's method fails. Each width w is one more parameter.
func (c *compiled) rounding() func(...*dsl.Expr) *Field {
	size := func(x *dsl.Expr) *dsl.Expr {
		width := &dsl.Expr{Op: dsl.OpParameter, Name: "width", Index: len(c.Parameters) + len(c.kinks)}
		c.kinks = append(c.kinks, x)
		return dsl.Call("sqrt", dsl.Add(dsl.Pow(x, dsl.Int(2)), dsl.Pow(width, dsl.Int(2))))
	}
	round := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op != dsl.OpCall || e.Name != "abs" && e.Name != "min" && e.Name != "max" || !e.Contains(dsl.OpCompartment):
			return e
		case e.Name == "abs":
			return size(e.Args[0])
		}
		extreme := e.Args[0]
		for _, arg := range e.Args[1:] {
			apart := size(dsl.Sub(extreme, arg))
			if e.Name == "min" {
				apart = dsl.Neg(apart)
			}
			extreme = dsl.Div(dsl.Add(extreme, arg, apart), dsl.Int(2))
		}
		return extreme
	})
	return func(formulas ...*dsl.Expr) *Field {
		rounded := lists.Map(formulas, round)
		return NewField(rounded, c.width)
	}
}

// measureKinks takes the mean distance of the plan from each kink.
func (s *search) measureKinks() {
	machine, distances := kernel.Compile(s.kinks).Machine(s.parameters), make([]float64, len(s.kinks))
	s.kinkSizes = make([]float64, len(s.kinks))
	for _, at := range s.mesh {
		machine.Eval(at.to, s.end(&at.now), distances)
		for i, distance := range distances {
			s.kinkSizes[i] += math.Abs(distance) * s.share(at)
		}
	}
}

// round narrows the kinks with the barrier.
func (s *search) round() {
	for i, size := range s.kinkSizes {
		s.parameters[len(s.Parameters)+i] = size * max(math.Sqrt(s.barrier)/10, sharpest)
		clear(s.machines)
	}
}
