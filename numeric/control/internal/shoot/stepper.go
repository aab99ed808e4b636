package shoot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/numeric/internal/ode"
)

var (
	pair = ode.Methods[0].Explicit
	// A jump is one step of Euler's method, of length 1.
	euler = &ode.Tableau{Nodes: []float64{0}, Weights: [][]float64{{1}}}
)

// stepper takes Runge-Kutta steps of a point, which is the states and then the
// controls, and carries the derivatives of a function of the point back over them.
type stepper struct {
	*compiled
	parameters []float64 // the problem's, and then the width to which each kink is rounded
	machines   map[*Field]*machine
	points     [][]float64 // at each stage, with room for the weights of a curvature
	stages     [][]float64 // the rates there
	slopes     [][]float64
	// The matrices have a row for each variable, and a column for each too; those of
	// the backward pass have a last column for the gradient.
	tangents, changes, pulls [][]float64
	product, weights         []float64
}

func newStepper(c *compiled) *stepper {
	stages, size := len(pair.Weights)+1, c.width*(c.width+1)
	rows := func(length int) [][]float64 {
		list := make([][]float64, stages)
		for i := range list {
			list[i] = make([]float64, length)
		}
		return list
	}
	return &stepper{
		compiled: c, parameters: slices.Concat(c.Parameters, make([]float64, len(c.kinks))), machines: map[*Field]*machine{},
		points: rows(c.width + c.states), stages: rows(c.states), slopes: rows(0),
		tangents: rows(size), changes: rows(size), pulls: rows(size), product: make([]float64, size), weights: make([]float64, size),
	}
}

func (s *stepper) machine(f *Field) *machine {
	if s.machines[f] == nil {
		s.machines[f] = f.machine(s.parameters)
	}
	return s.machines[f]
}

// step is one step of a method.
type step struct {
	field  *machine
	method *ode.Tableau
	t, h   float64
	drift  []float64 // the rate of each control
}

func (s *stepper) jump(f *Field, t float64) step { return step{s.machine(f), euler, t, 1, nil} }

// time is that of a stage. It is kept off the ends, where a rate may switch.
func (p step) time(stage int) float64 {
	const inside = 1e-9
	if p.method == euler {
		return p.t
	} else if stage == 0 {
		return p.t + max(p.h*inside, math.Abs(p.t)*1e-15)
	}
	return min(p.t+p.h*p.method.Nodes[stage-1], p.t+p.h-max(p.h*inside, math.Abs(p.t)*1e-15))
}

// take gives the point after a step. It lasts until the next.
func (s *stepper) take(p step, from []float64) []float64 {
	copy(s.points[0], from[:s.width])
	for i, weights := range p.method.Weights {
		p.field.value.Eval(p.time(i), s.points[i], s.stages[i])
		next := s.points[i+1]
		copy(next, s.points[0][:s.width])
		for j, weight := range weights {
			addScaled(next, p.h*weight, s.stages[j])
		}
		addScaled(next[s.states:], p.h*p.method.Nodes[i], p.drift)
	}
	return s.points[len(p.method.Weights)][:s.width]
}

// misfit is the relative error of the step just taken, and NaN if it has no finite end.
func (s *stepper) misfit(p step) (worst float64) {
	last := len(pair.Weights)
	p.field.value.Eval(p.time(last), s.points[last], s.stages[last])
	for i := range s.states {
		estimate := 0.0
		for j, weight := range pair.Error {
			estimate += weight * s.stages[j][i]
		}
		// A tiny amount can grow back, and must keep its sign, so only one that emerges from nothing is let off.
		before, after := math.Abs(s.points[0][i]), math.Abs(s.points[last][i])
		size := max(before, after) + s.least
		if before > 0 && (after < 10*before || math.Signbit(s.points[0][i]) != math.Signbit(s.points[last][i])) {
			size = min(size, 300*max(before, after)+ode.Smallest)
		}
		if i >= s.states-s.Integrals {
			size += math.Abs(s.stages[last][i]) * s.until / 100
		}
		worst = max(worst, math.Abs(p.h*estimate)/size)
	}
	return worst
}

// addScaled adds a*x to the start of y. For rows this short, a call of gonum costs more than the loop.
func addScaled(y []float64, a float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

// expansion is the derivatives of a function of a point. Each row has order
// entries of the Hessian, which are all or none, and then one of the gradient.
type expansion struct {
	order   int
	entries []float64
}

func newExpansion(width, order int) expansion {
	return expansion{order, make([]float64, width*(order+1))}
}

func (e expansion) row(i int) []float64 { return e.entries[i*(e.order+1) : (i+1)*(e.order+1)] }

func (e expansion) gradient(i int) *float64 { return &e.entries[i*(e.order+1)+e.order] }

// pullBack turns the derivatives of a function of the end of a step into those by its start.
func (s *stepper) pullBack(p step, from []float64, value expansion) {
	s.take(p, from)
	stages, stride := len(p.method.Weights), value.order+1
	view := func(entries []float64) expansion { return expansion{value.order, entries[:s.width*stride]} }
	for i := range stages {
		p.field.slope.Eval(p.time(i), s.points[i], p.field.slopes)
		s.slopes[i] = append(s.slopes[i][:0], p.field.slopes...)
	}
	if value.order > 0 {
		s.pushForward(p)
		product, end := view(s.product), view(s.tangents[stages])
		clear(product.entries)
		for i := range s.width {
			for j, x := range value.row(i)[:s.width] {
				if x != 0 {
					addScaled(product.row(i), x, end.row(j))
				}
			}
			*product.gradient(i) = *value.gradient(i)
		}
		copy(value.entries, product.entries)
	}
	copy(s.pulls[stages], value.entries)
	for i := stages - 1; i >= 0; i-- {
		weights, pull := view(s.weights), view(s.pulls[i])
		used := weights.entries[:s.states*stride]
		clear(used)
		for j := i + 1; j <= stages; j++ {
			floats.AddScaled(used, p.h*p.method.Weights[j-1][i], s.pulls[j][:len(used)])
		}
		clear(pull.entries)
		for k, at := range p.field.slopeAt {
			addScaled(pull.row(at.column), s.slopes[i][k], weights.row(at.row))
		}
		if value.order > 0 {
			for k := range s.states {
				s.points[i][s.width+k] = *weights.gradient(k)
			}
			p.field.curvature.Eval(p.time(i), s.points[i], p.field.curvatures)
			tangent := view(s.tangents[i])
			for k, at := range p.field.curvatureAt {
				if addScaled(pull.row(at.row), p.field.curvatures[k], tangent.row(at.column)); at.row != at.column {
					addScaled(pull.row(at.column), p.field.curvatures[k], tangent.row(at.row))
				}
			}
		}
		floats.Add(value.entries, pull.entries)
	}
}

// pushForward differentiates each stage of the step just taken by its start.
func (s *stepper) pushForward(p step) {
	stride := s.width + 1
	for i := 0; ; i++ {
		tangent := expansion{s.width, s.tangents[i]}
		clear(tangent.entries)
		for k := range s.width {
			tangent.row(k)[k] = 1
		}
		for j := range i {
			floats.AddScaled(tangent.entries[:s.states*stride], p.h*p.method.Weights[i-1][j], s.changes[j][:s.states*stride])
		}
		if i == len(p.method.Weights) {
			return
		}
		change := expansion{s.width, s.changes[i]}
		clear(change.entries)
		for k, at := range p.field.slopeAt {
			addScaled(change.row(at.row), s.slopes[i][k], tangent.row(at.column))
		}
	}
}

// evaluate gives a field of one formula.
func (s *stepper) evaluate(f *Field, t float64, point []float64) float64 {
	s.machine(f).value.Eval(t, point, s.product[:1])
	return s.product[0]
}

// include adds to value a function of a field of one formula, given its first two derivatives.
func (s *stepper) include(value expansion, f *Field, t float64, point []float64, first, second float64) {
	m := s.machine(f)
	m.slope.Eval(t, point, m.slopes)
	for k, at := range m.slopeAt {
		*value.gradient(at.column) += first * m.slopes[k]
	}
	if value.order == 0 {
		return
	}
	for k, at := range m.slopeAt {
		for l, other := range m.slopeAt {
			value.row(at.column)[other.column] += second * m.slopes[k] * m.slopes[l]
		}
	}
	copy(s.points[0], point[:s.width])
	s.points[0][s.width] = first
	m.curvature.Eval(t, s.points[0], m.curvatures)
	for k, at := range m.curvatureAt {
		if value.row(at.row)[at.column] += m.curvatures[k]; at.row != at.column {
			value.row(at.column)[at.row] += m.curvatures[k]
		}
	}
}
