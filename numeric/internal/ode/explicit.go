package ode

// stepper takes steps for a solver.
type stepper interface {
	// attempt sets the step's To, and the solver's estimate and endRate.
	attempt(h float64)
	// spread turns an error in the rates into one in the state, in place.
	spread(noise []float64)
	// order is the power of the step size to which the estimate is proportional.
	order() float64
	// interpolates reports whether the inside of a step is as good a place to go on from as its end.
	interpolates() bool
}

type explicit struct {
	*Tableau
	solver *Solver
	stages [][]float64
	inner  []float64 // the state at the last stage but one
	h      float64
	bend   func()
}

func newExplicit(s *Solver, t *Tableau) *explicit {
	n := len(s.rate)
	e := &explicit{Tableau: t, solver: s, stages: vectors(len(t.Nodes)+1, n), inner: make([]float64, n)}
	e.bend = e.setBend
	return e
}

func (e *explicit) attempt(h float64) {
	s, last := e.solver, len(e.Nodes)
	e.h, e.stages[0], e.stages[last] = h, s.rate, s.endRate
	for j, weights := range e.Weights {
		y := e.inner
		if j+1 == last {
			y = s.step.To
		}
		combine(y, s.step.From, h, weights, e.stages)
		s.rates(s.step.Time(e.Nodes[j]), y, e.stages[j+1])
	}
	combine(s.estimate, nil, h, e.Error, e.stages)
	s.step.finish = e.bend
}

func (e *explicit) setBend() {
	step, first, last := &e.solver.step, e.stages[0], e.stages[len(e.Nodes)]
	for i := range step.From {
		change := step.To[i] - step.From[i]
		step.bend[0][i] = e.h*first[i] - change
		step.bend[1][i] = change - e.h*last[i] - step.bend[0][i]
	}
	combine(step.bend[2], nil, e.h, e.Dense, e.stages)
}

func (e *explicit) spread(noise []float64) {
	for i := range noise {
		noise[i] *= e.h
	}
}

func (e *explicit) order() float64 { return float64(e.Order) }

func (e *explicit) interpolates() bool { return e.Error != nil && e.DenseOrder() >= e.Order-1 }
