package ode

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// jacobian is the derivatives of a system's smooth rates.
type jacobian struct {
	program *kernel.Program // the entries by row, and then each rate's derivative by time
	columns [][]int32       // of each row's entries
	entries int
	pattern *sparse.Pattern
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
	for _, row := range symbolic.Gradients(s.Smooth, dsl.OpTime) {
		if len(row) == 0 {
			row = []symbolic.Partial{{Value: dsl.Int(0)}}
		}
		formulas = append(formulas, row[0].Value)
	}
	j.program, j.pattern = kernel.Compile(formulas), sparse.NewPattern(j.columns)
	return j
}

// Rodas holds the coefficients of RODAS, the L-stable Rosenbrock pair of orders
// 4 and 3 of Hairer and Wanner (1996), section VI.4.
var Rodas = struct {
	Gamma        float64
	Nodes, Drift []float64
	State, Slope [][]float64
	Dense        [2][]float64
}{
	Gamma: 0.25,
	Nodes: []float64{0, 0.386, 0.21, 0.63, 1, 1},
	Drift: []float64{0.25, -0.1043, 0.1035, -0.0362, 0, 0},
	State: [][]float64{
		{},
		{1.544},
		{0.9466785280815826, 0.2557011698983284},
		{3.314825187068521, 2.896124015972201, 0.9986419139977817},
		{1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
		{1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
		{1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1, 1},
	},
	Slope: [][]float64{
		{},
		{-5.6688},
		{-2.430093356833875, -0.2063599157091915},
		{-0.1073529058151375, -9.594562251023355, -20.47028614809616},
		{7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
		{8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054},
	},
	Dense: [2][]float64{
		{10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662},
		{-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872},
	},
}

// rosenbrock is the method for stiff systems.
type rosenbrock struct {
	solver      *Solver
	jacobian    *jacobian
	machine     *kernel.Machine
	derivatives []float64
	linear      *sparse.LU
	stages      [][]float64
	y, f        []float64
	bend        func()
}

func newRosenbrock(s *Solver) *rosenbrock {
	j, n := s.system.jacobian(), len(s.rate)
	r := &rosenbrock{
		solver: s, jacobian: j, machine: j.program.Machine(s.control.Parameters),
		derivatives: make([]float64, j.entries+n), linear: sparse.NewLU(j.pattern, s.accuracy.tolerance),
		stages: vectors(len(Rodas.Nodes), n), y: make([]float64, n), f: make([]float64, n),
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
	s.setTolerance(s.step.From, s.step.From)
	r.linear.Factor(1/(Rodas.Gamma*h), r.derivatives)
	byTime := r.derivatives[r.jacobian.entries:]
	for j, stage := range r.stages {
		f := s.rate
		if j > 0 {
			f = r.f
			combine(r.y, s.step.From, 1, Rodas.State[j], r.stages)
			s.rates(s.step.Time(Rodas.Nodes[j]), r.y, f)
		}
		combine(stage, f, 1/h, Rodas.Slope[j], r.stages)
		for i := range stage {
			stage[i] += float64(h * Rodas.Drift[j] * byTime[i])
		}
		if !r.linear.Solve(stage) {
			stage[0] = math.NaN()
		}
	}
	last := len(r.stages)
	combine(s.step.To, s.step.From, 1, Rodas.State[last], r.stages)
	copy(s.estimate, r.stages[last-1])
	s.rates(s.step.End, s.step.To, s.endRate)
	s.step.finish = r.bend
}

func (r *rosenbrock) setBend() {
	bend := r.solver.step.bend
	combine(bend[0], nil, 1, Rodas.Dense[0], r.stages)
	combine(bend[1], nil, 1, Rodas.Dense[1], r.stages)
	clear(bend[2])
}

func (r *rosenbrock) spread(noise []float64) {
	if !r.linear.Solve(noise) {
		clear(noise)
	}
	for i := range noise {
		noise[i] /= Rodas.Gamma
	}
}

func (*rosenbrock) order() float64 { return 4 }

// cost is the work of one step, in instructions.
func (r *rosenbrock) cost() int {
	return r.solver.system.StepCost() + r.jacobian.program.Cost() + r.linear.Cost(len(r.stages))
}
