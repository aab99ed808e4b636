package ode

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
)

// tangents lays out the derivatives that follow the state, one block for each
// of Problem.By. A block has the derivative of each state, then that of each
// parameter that events change, and last that of the time, which is not 0 only
// while a jump is being crossed.
type tangents struct {
	by       []*dsl.Expr
	states   int
	assigned []int
}

func (d tangents) block() int { return d.states + len(d.assigned) + 1 }

func (d tangents) size() int { return d.states + len(d.by)*d.block() }

// start is the place of block j in the state.
func (d tangents) start(j int) int { return d.states + j*d.block() }

// clock is the place of the time's derivative in block j.
func (d tangents) clock(j int) int { return d.start(j+1) - 1 }

// place is where block j has the derivative of a state or a parameter, or -1.
func (d tangents) place(j int, op dsl.Op, index int) int {
	if op == dsl.OpCompartment {
		return d.start(j) + index
	}
	if k := slices.Index(d.assigned, index); k >= 0 {
		return d.start(j) + d.states + k
	}
	return -1
}

// of are the derivatives of formulas by each of By, through the state and the
// parameters, and through the time too if it moves.
func (d tangents) of(formulas []*dsl.Expr, moving bool) [][]*dsl.Expr {
	if len(d.by) == 0 {
		return nil
	}
	ops := []dsl.Op{dsl.OpCompartment, dsl.OpParameter}
	if moving {
		ops = append(ops, dsl.OpTime)
	}
	all := make([][]*dsl.Expr, len(d.by))
	for j := range all {
		all[j] = slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(formulas))
	}
	for _, op := range ops {
		for i, row := range symbolic.Gradients(formulas, op) {
			for _, partial := range row {
				for j := range d.by {
					all[j][i] = dsl.Add(all[j][i], d.term(j, op, partial))
				}
			}
		}
	}
	return all
}

func (d tangents) term(j int, op dsl.Op, partial symbolic.Partial) *dsl.Expr {
	place := d.clock(j)
	if op != dsl.OpTime {
		place = d.place(j, op, partial.Index)
	}
	switch {
	case place >= 0:
		return dsl.Mul(partial.Value, State(place))
	case d.by[j].Op == op && d.by[j].Index == partial.Index:
		return partial.Value
	}
	return dsl.Int(0)
}

// extend is a formula for each state, followed by those for all blocks.
func (d tangents) extend(formulas []*dsl.Expr) []*dsl.Expr {
	all := slices.Clone(formulas)
	for _, block := range d.of(formulas, false) {
		all = append(append(all, block...), slices.Repeat([]*dsl.Expr{dsl.Int(0)}, d.block()-d.states)...)
	}
	return all
}

// follow is the formulas, and then their derivatives by each of By in turn.
func (d tangents) follow(formulas []*dsl.Expr, moving bool) []*dsl.Expr {
	return append(slices.Clone(formulas), slices.Concat(d.of(formulas, moving)...)...)
}

// seed sets to 1 the derivative of each of By by itself, and all others to 0.
func (d tangents) seed(y []float64) {
	clear(y[d.states:])
	for j, by := range d.by {
		if place := d.place(j, by.Op, by.Index); place >= 0 {
			y[place] = 1
		}
	}
}

// Derivatives are those of the states by Problem.By[j], within a whole state.
func (s *System) Derivatives(state []float64, j int) []float64 {
	return state[s.tangents.start(j):][:s.tangents.states]
}

// Anchor says what the error of an entry of the whole state is measured against,
// beside its own size. For a derivative that is its state, over the size of By[j].
func (s *System) Anchor(i int) (state, j int, ok bool) {
	d := s.tangents
	if i < d.states {
		return i, 0, false
	}
	state, j = (i-d.states)%d.block(), (i-d.states)/d.block()
	return state, j, state < d.states
}

// Units puts in units the reciprocal of the size of each of By.
func (s *System) Units(parameters, initial, units []float64) {
	for j, by := range s.By {
		size := 1.0
		if by.Op == dsl.OpParameter {
			size = parameters[by.Index]
		} else if s.Kind(by.Index) != Logarithm {
			size = initial[by.Index]
		}
		if units[j] = 1 / math.Abs(size); !finite(units[j]) {
			units[j] = 0
		}
	}
}
