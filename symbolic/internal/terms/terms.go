// Package terms reads the structure of a model off its trees: the terms of each
// equation, who infects whom, and the split into new infections and
// transitions. It does no algebra, so its cost is linear in the model's size.
package terms

import (
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// maxProduct bounds the terms that one product of sums is multiplied out to.
const maxProduct = 1 << 14

// Term is one summand of a compartment's rate.
type Term struct {
	Compartment int
	Coefficient *dsl.Expr // free of compartments, with its sign
	Sign        int       // of the coefficient, at the reference values
	State       *dsl.Expr // the rest of the term, such as S*I/N
	Shape       *Shape
	summand     int // the same for the terms that one product expands to
}

// IsOutflow reports whether the term is -k*X in the rate of X.
func (t Term) IsOutflow() bool {
	return t.Sign < 0 && t.State.Op == dsl.OpCompartment && t.State.Index == t.Compartment
}

// Shape is shared by the terms whose states look alike. They are matched by
// value, so a Shape tells of structure only, and never stands for the formula.
type Shape struct {
	// Source is the compartment that terms of this shape drain, or dsl.Outside.
	Source int
	// Drivers are the other compartments without which the shape vanishes.
	Drivers []int
	// Joint says that it vanishes without any one driver, not only without all.
	Joint bool
	needs []int
}

// IsContact reports whether the shape is a source meeting other compartments.
func (s *Shape) IsContact() bool { return s.Source != dsl.Outside && len(s.Drivers) > 0 }

// Decompose multiplies out the rates. Sums of parameters, denominators and sums
// that hold functions of the state, such as 1 - exp(-I), stay whole.
func Decompose(m *dsl.Model) []Term {
	point := genericPoint(m)
	x := expander{
		point: point, eval: point.Evaluator(),
		traits: map[*dsl.Expr]traits{}, expanded: map[*dsl.Expr][]product{}, shapes: map[shapeKey]*Shape{},
	}
	var all []Term
	summand := 0
	for i, c := range m.Compartments {
		for _, part := range c.Rate.Summands() {
			summand++
			for _, p := range x.expand(part) {
				if p.coefficient.IsInt(0) {
					continue
				}
				all = append(all, Term{
					Compartment: i, Coefficient: p.coefficient, Sign: sign(x.eval(p.coefficient)),
					State: p.state, Shape: x.shape(p.state), summand: summand,
				})
			}
		}
	}
	assignSources(m, all)
	return all
}

func sign(x float64) int {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return 0
}

type product struct{ coefficient, state *dsl.Expr }

type traits struct{ hasState, hasFunction bool }

type shapeKey struct {
	needs       string
	value       uint64
	hasFunction bool // min(I, 20) has the value of I
}

type expander struct {
	point    dsl.Point
	eval     func(*dsl.Expr) float64
	traits   map[*dsl.Expr]traits
	expanded map[*dsl.Expr][]product
	shapes   map[shapeKey]*Shape
	scratch  []float64
}

var one = dsl.Int(1)

func (x *expander) traitsOf(e *dsl.Expr) traits {
	if len(e.Args) == 0 {
		return traits{hasState: e.Op == dsl.OpCompartment}
	}
	t, ok := x.traits[e]
	if ok {
		return t
	}
	for _, arg := range e.Args {
		inner := x.traitsOf(arg)
		t.hasState, t.hasFunction = t.hasState || inner.hasState, t.hasFunction || inner.hasFunction
	}
	t.hasFunction = t.hasFunction || t.hasState && (e.Op == dsl.OpCall || e.Op == dsl.OpIf)
	x.traits[e] = t
	return t
}

func (x *expander) expand(e *dsl.Expr) []product {
	if e.Op == dsl.OpNew {
		return x.expand(e.Args[0])
	}
	if !x.traitsOf(e).hasState {
		return []product{{coefficient: e, state: one}}
	}
	whole := []product{{coefficient: one, state: e}}
	switch e.Op {
	case dsl.OpNamed:
		if _, ok := x.expanded[e]; !ok {
			x.expanded[e] = x.expand(e.Args[0])
		}
		return x.expanded[e]
	case dsl.OpNeg:
		return lists.Map(x.expand(e.Args[0]), func(p product) product { p.coefficient = dsl.Neg(p.coefficient); return p })
	case dsl.OpAdd, dsl.OpSub:
		if x.traitsOf(e).hasFunction && x.vanishes(e) {
			return whole
		}
		var sum []product
		for _, part := range e.Summands() {
			if sum = append(sum, x.expand(part)...); len(sum) > maxProduct {
				return whole
			}
		}
		return sum
	case dsl.OpMul:
		left, right := x.expand(e.Args[0]), x.expand(e.Args[1])
		if len(left)*len(right) > maxProduct {
			return whole
		}
		return multiplied(left, right)
	case dsl.OpDiv:
		divisor := e.Args[1]
		return lists.Map(x.expand(e.Args[0]), func(p product) product {
			if x.traitsOf(divisor).hasState {
				p.state = dsl.Div(p.state, divisor)
			} else {
				p.coefficient = dsl.Div(p.coefficient, divisor)
			}
			return p
		})
	}
	return whole
}

func multiplied(left, right []product) []product {
	result := make([]product, 0, len(left)*len(right))
	for _, a := range left {
		for _, b := range right {
			result = append(result, product{dsl.Mul(a.coefficient, b.coefficient), dsl.Mul(a.state, b.state)})
		}
	}
	return result
}

// shape identifies a formula by its factors and its value at the generic point.
func (x *expander) shape(state *dsl.Expr) *Shape {
	needs, some := x.vanishing(state)
	slices.Sort(needs)
	needs = slices.Compact(needs)
	const roundingBits = 16
	key := shapeKey{fmt.Sprint(needs), math.Float64bits(x.eval(state)) >> roundingBits, x.traitsOf(state).hasFunction}
	if _, ok := x.shapes[key]; !ok {
		x.shapes[key] = &Shape{Source: dsl.Outside, needs: needs, Drivers: some}
	}
	return x.shapes[key]
}
