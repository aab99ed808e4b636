// Package shoot minimizes a cost over controls that are constant on the cells of a mesh.
//
// The method is differential dynamic programming (Jacobson and Mayne, 1970): Newton's method,
// in which one pass backward in time solves for the step, and one pass forward takes it under
// feedback. The derivatives are exactly those of the Runge-Kutta steps. Bounds have a primal-dual
// barrier and limits an augmented Lagrangian, so that costs linear in a control, singular arcs
// and limits on states need no method of their own. The mesh is refined as the barrier falls.
package shoot

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

// Problem has its integrals among the states. Its formulas read the states and then the controls as ode.State.
type Problem struct {
	Rates      []*dsl.Expr
	Integrals  int // the number of states, at the end, that only accumulate
	Initial    []float64
	Parameters []float64
	Low, High  []float64 // of each control; may be infinite
	Cost       *dsl.Expr // in the final state
	Limits     []Limit
	Breaks     []Break // ascending; the last is the end
}

// Limit keeps Formula - Bound at or below zero, or at zero.
type Limit struct {
	Formula, Bound *dsl.Expr
	Place          Place
	Equal          bool
}

// Place is where a limit is imposed.
type Place uint8

// The places. A limit that holds a control is imposed in the middle of each cell, where a constant stands for it best.
const (
	AtEnd Place = iota
	AtNodes
	AtMiddles
)

// Break is a time at which rates or states may jump.
type Break struct {
	Time  float64
	Jumps []*Field // each gives the change of every state
}

// Field is formulas in the states and controls, compiled with two orders of derivatives.
type Field struct {
	rows                    int
	value, slope, curvature *kernel.Program
	slopeAt, curvatureAt    []entry
}

type entry struct{ row, column int }

// NewField compiles formulas in width variables. Its curvature is that of their weighted
// sum, whose weights follow the variables.
func NewField(formulas []*dsl.Expr, width int) *Field {
	f := &Field{rows: len(formulas), value: kernel.Compile(formulas)}
	var slopes, curvatures []*dsl.Expr
	weighted := make([][]*dsl.Expr, width)
	for i, row := range symbolic.Gradients(formulas, dsl.OpCompartment) {
		for _, partial := range row {
			f.slopeAt, slopes = append(f.slopeAt, entry{i, partial.Index}), append(slopes, partial.Value)
			weighted[partial.Index] = append(weighted[partial.Index], dsl.Mul(ode.State(width+i), partial.Value))
		}
	}
	gradient := make([]*dsl.Expr, width)
	for j, terms := range weighted {
		gradient[j] = dsl.Add(terms...)
	}
	for i, row := range symbolic.Gradients(gradient, dsl.OpCompartment) {
		for _, partial := range row {
			if partial.Index <= i && !partial.Value.IsInt(0) {
				f.curvatureAt, curvatures = append(f.curvatureAt, entry{i, partial.Index}), append(curvatures, partial.Value)
			}
		}
	}
	f.slope, f.curvature = kernel.Compile(slopes), kernel.Compile(curvatures)
	return f
}

func (f *Field) isLinearIn(variable int) bool {
	for _, at := range f.curvatureAt {
		if at.row == variable && at.column == variable {
			return false
		}
	}
	return true
}

// machine evaluates a field. It is not safe for concurrent use.
type machine struct {
	*Field
	value, slope, curvature *kernel.Machine
	slopes, curvatures      []float64
}

func (f *Field) machine(parameters []float64) *machine {
	return &machine{
		Field: f, value: f.value.Machine(parameters), slope: f.slope.Machine(parameters), curvature: f.curvature.Machine(parameters),
		slopes: make([]float64, len(f.slopeAt)), curvatures: make([]float64, len(f.curvatureAt)),
	}
}

// compiled is a problem that any number of searches share.
type compiled struct {
	Problem
	states, controls, width int
	until                   float64
	rates, objective        *Field
	limits                  []*Field    // each of the one formula that must not be positive
	kinks                   []*dsl.Expr // each changes sign at a min, max or abs
	sides                   *kernel.Program
	least                   float64 // an amount below which less accuracy will do
}

func compile(p Problem) *compiled {
	c := &compiled{Problem: p, states: len(p.Rates), controls: len(p.Low), until: p.Breaks[len(p.Breaks)-1].Time, least: 1}
	c.width = c.states + c.controls
	field := c.rounding()
	c.rates, c.objective = field(p.Rates...), field(p.Cost)
	var sides []*dsl.Expr
	for _, limit := range p.Limits {
		c.limits = append(c.limits, field(dsl.Sub(limit.Formula, limit.Bound)))
		sides = append(sides, limit.Formula, limit.Bound)
	}
	c.sides = kernel.Compile(sides)
	for _, x := range p.Initial {
		if x != 0 {
			c.least = min(c.least, math.Abs(x))
		}
	}
	c.least *= 1e-7
	return c
}

// span is the width of a control's range, or 1 if that is infinite.
func (c *compiled) span(j int) float64 {
	if width := c.High[j] - c.Low[j]; !math.IsInf(width, 0) {
		return width
	}
	return 1
}

func (c *compiled) isBounded(j int) bool { return !math.IsInf(c.High[j]-c.Low[j], 0) }

// isLinear reports whether the Hamiltonian is linear in a control.
func (c *compiled) isLinear(j int) bool { return c.rates.isLinearIn(c.states + j) }

func (c *compiled) hasMixedLimit() bool {
	return slices.ContainsFunc(c.Limits, func(l Limit) bool { return l.Place == AtMiddles })
}
