package ode

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// jacobian is the derivatives of a system's smooth rates.
type jacobian struct {
	program          *kernel.Program // the entries by row, and then each rate's derivative by time, if any reads it
	columns          [][]int32       // of each row's entries
	entries, outputs int
	pattern          *sparse.Pattern
}

func newJacobian(s *System) *jacobian {
	j := &jacobian{columns: make([][]int32, len(s.Smooth))}
	var formulas []*dsl.Expr
	for i, row := range symbolic.Gradients(s.Smooth, dsl.OpCompartment) {
		for _, partial := range row {
			j.columns[i] = append(j.columns[i], int32(partial.Index))
			formulas = append(formulas, partial.Value)
		}
	}
	j.entries = len(formulas)
	if s.readsTime {
		for _, row := range symbolic.Gradients(s.Smooth, dsl.OpTime) {
			if len(row) == 0 {
				row = []symbolic.Partial{{Value: dsl.Int(0)}}
			}
			formulas = append(formulas, row[0].Value)
		}
	}
	j.outputs, j.program, j.pattern = len(formulas), kernel.Compile(formulas), sparse.NewPattern(j.columns)
	return j
}

// rosenbrock is the method for stiff systems.
type rosenbrock struct {
	solver         *Solver
	jacobian       *jacobian
	machine        *kernel.Machine
	derivatives    []float64
	linear         *sparse.LU
	stages         [][]float64
	inside, defect []float64
	bend           func()
}

func newRosenbrock(s *Solver) *rosenbrock {
	j, n := s.system.jacobian(), len(s.rate)
	r := &rosenbrock{
		solver: s, jacobian: j, machine: j.program.Machine(s.control.Parameters),
		derivatives: make([]float64, j.outputs), linear: sparse.NewLU(j.pattern, s.accuracy.tolerance),
		stages: vectors(len(Rodas.Nodes), n), inside: make([]float64, n), defect: make([]float64, n),
	}
	r.bend = r.setBend
	return r
}

func (r *rosenbrock) attempt(h float64) {
	s := r.solver
	r.machine.Eval(s.step.Start, s.step.From, r.derivatives)
	for i, x := range r.derivatives {
		if !finite(x) { // as that of sqrt(I) is at zero; error control makes up for it
			r.derivatives[i] = 0
		}
	}
	if r.linear.Iterates() {
		s.setTolerance(s.step.From, s.step.From)
	}
	r.linear.Factor(1/(Rodas.Gamma*h), r.derivatives)
	byTime := r.derivatives[r.jacobian.entries:]
	for j, stage := range r.stages {
		f := s.rate
		if j > 0 {
			f = s.endRate
			r.move(j)
			s.rates(s.step.Time(Rodas.Nodes[j]), s.step.To, f)
		}
		combine(stage, f, 1/h, Rodas.Slope[j], r.stages)
		for i, x := range byTime {
			stage[i] += float64(h * Rodas.Drift[j] * x)
		}
		if !r.linear.Solve(stage) {
			stage[0] = math.NaN()
		}
	}
	r.move(len(r.stages))
	copy(s.estimate, r.stages[len(r.stages)-1])
	s.rates(s.step.End, s.step.To, s.endRate)
	if s.step.finish = r.bend; s.readsInside() {
		r.checkInside(h)
	}
}

// checkInside adds to the estimate the error of the interpolant, from how far it misses the
// equations. A fast compartment that follows a slow one is right at the end of any step, but not inside it.
func (r *rosenbrock) checkInside(h float64) {
	s, step := r.solver, &r.solver.step
	step.prepare()
	for i, from := range step.From {
		r.inside[i] = from + float64(Rodas.Value[0]*(step.To[i]-from))
	}
	combine(r.defect, r.inside, 1, Rodas.Value[1:], step.bend[:])
	s.rates(step.Time(Rodas.Check), r.defect, r.inside)
	combine(r.defect, r.inside, -1/h, Rodas.Pace, step.bend[:])
	for i, from := range step.From {
		r.defect[i] -= (step.To[i] - from) / h
	}
	if !r.linear.Solve(r.defect) {
		r.defect[0] = math.NaN()
	}
	for i, x := range r.defect {
		s.estimate[i] = math.Abs(s.estimate[i]) + math.Abs(x)
	}
}

// move takes the step's To from the state of one stage to that of the next, stage j.
func (r *rosenbrock) move(j int) {
	if step := &r.solver.step; j < len(Rodas.State) {
		combine(step.To, step.From, 1, Rodas.State[j], r.stages)
	} else {
		floats.Add(step.To, r.stages[j-1])
	}
}

func (r *rosenbrock) setBend() {
	for i, bend := range r.solver.step.bend {
		combine(bend, nil, 1, Rodas.Dense[i], r.stages)
	}
}

func (r *rosenbrock) spread(noise []float64) {
	if !r.linear.Solve(noise) {
		clear(noise)
	}
	for i := range noise {
		noise[i] /= Rodas.Gamma
	}
}

func (*rosenbrock) order() float64 { return float64(Rodas.Order) }

// cost is the work of one step, in instructions.
func (r *rosenbrock) cost() int {
	return r.solver.system.StepCost()*len(r.stages)/6 + r.jacobian.program.Cost() + r.linear.Cost(len(r.stages))
}
