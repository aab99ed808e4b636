package working

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

const iterates = 5

// RungeKutta is the classical scheme for this model, with its first iterates. They must be those of the integrator's own RK4.
func (s *Steps) RungeKutta() []doc.Block {
	if s == nil || len(s.m.Events) > 0 || slices.ContainsFunc(s.m.Values(), math.IsNaN) {
		return nil
	}
	h := s.stepSize()
	states, firstStages := [][]float64{s.m.InitialState()}, s.stages(0, h, s.m.InitialState())
	for n := range iterates {
		k, next := s.stages(float64(n)*h, h, states[n]), slices.Clone(states[n])
		for c := range next {
			next[c] += h / 6 * (k[0][c] + 2*k[1][c] + 2*k[2][c] + k[3][c])
		}
		states = append(states, next)
	}
	gap := func(options numeric.SimulationOptions) (worst float64) {
		options.Until, options.Step, worst = iterates*h, iterates*h, math.NaN()
		_, _ = numeric.Simulate(s.ctx, s.m, options, func(t float64, row []float64) error { // a failure leaves NaN
			if t > 0 {
				worst = 0
				for c, level := range states[iterates] {
					worst = max(worst, math.Abs(row[c]-level)/max(math.Abs(row[c]), 1e-300))
				}
			}
			return nil
		})
		return worst
	}
	distance := gap(numeric.SimulationOptions{RelTol: 1e-12})
	if !(gap(numeric.SimulationOptions{Method: numeric.RK4, Dt: h}) < 1e-9) || math.IsNaN(distance) {
		return nil
	}
	step := dsl.Symbol(doc.FreeName(s.m, "h", "tau", "Delta"))
	return slices.Concat([]doc.Block{doc.Subsection(prose.New("steps.runge-kutta"))}, s.scheme(step), []doc.Block{
		doc.Say(prose.New("steps.first-step", prose.Math(doc.Value(step, h)))),
		s.byCompartment(prose.New("steps.caption.stages"), firstStages, func(k int) *dsl.Expr { return stage(k + 1) }),
		doc.Say(prose.New("steps.iterates", prose.Math(doc.Rounded(max(distance, 1e-12), 1)))),
		s.byCompartment(prose.New("steps.caption.iterates"), states, func(n int) *dsl.Expr { return doc.Equal(dsl.Node(dsl.OpTime), doc.Number(float64(n)*h)) }),
	})
}

// stepSize is a power of ten, small beside the fastest rate at the start.
func (s *Steps) stepSize() float64 {
	fastest, eval := 0.0, dsl.Point{Parameters: s.m.Values(), State: s.m.InitialState()}.Evaluator()
	for c, compartment := range s.m.Compartments {
		if rate := math.Abs(eval(symbolic.Derivative(compartment.Rate, s.m.Compartment(c)))); rate > fastest {
			fastest = rate
		}
	}
	return math.Pow10(int(math.Floor(math.Log10(0.5 / min(max(fastest, 1e-6), 1e12)))))
}

func (s *Steps) stages(t, h float64, state []float64) (k [][]float64) {
	for stage, share := range []float64{0, 0.5, 0.5, 1} {
		at := slices.Clone(state)
		for c := 0; c < len(at) && stage > 0; c++ {
			at[c] += share * h * k[stage-1][c]
		}
		eval, slopes := dsl.Point{Parameters: s.m.Values(), State: at, Time: t + share*h}.Evaluator(), []float64{}
		for _, rate := range s.m.Rates() {
			slopes = append(slopes, eval(rate))
		}
		k = append(k, slopes)
	}
	return k
}

// stage is a vector, and so bold: the plain k1 is an abbreviation.
func stage(n int) *dsl.Expr { return dsl.Symbol(`\mathbf{k}_` + strconv.Itoa(n)) }

func (s *Steps) scheme(h *dsl.Expr) []doc.Block {
	x, n := doc.FreeName(s.m, "x", "y", "X", "Y"), doc.FreeName(s.m, "n", "j", "i")
	if x == view.EigenvalueSymbol(s.m).Name {
		x = doc.FreeName(s.m, "y", "X", "Y")
	}
	now, time := dsl.Symbol(x+"_"+n), dsl.Symbol("t_"+n)
	f := func(t, state *dsl.Expr) *dsl.Expr {
		return dsl.Call(doc.FreeName(s.m, "f", "g", "phi", "Phi"), t, state)
	}
	half, two := dsl.Div(h, dsl.Int(2)), dsl.Int(2)
	general := []*dsl.Expr{
		doc.Equal(stage(1), f(time, now)),
		doc.Equal(stage(2), f(dsl.Add(time, half), dsl.Add(now, dsl.Mul(half, stage(1))))),
		doc.Equal(stage(3), f(dsl.Add(time, half), dsl.Add(now, dsl.Mul(half, stage(2))))),
		doc.Equal(stage(4), f(dsl.Add(time, h), dsl.Add(now, dsl.Mul(h, stage(3))))),
		doc.Equal(dsl.Symbol(dsl.ElementName(x, n+"+1")), dsl.Add(now, dsl.Mul(dsl.Div(h, dsl.Int(6)), dsl.Add(stage(1), dsl.Mul(two, stage(2)), dsl.Mul(two, stage(3)), stage(4))))),
	}
	atStep := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpCompartment:
			return dsl.Symbol(e.Name + "^(" + n + ")")
		case e.Op == dsl.OpTime:
			return time
		case e.Op == dsl.OpNamed && e.Contains(dsl.OpSymbol):
			return dsl.Named(e.Name+"^("+n+")", e.Args[0])
		}
		return e
	})
	var levels, first []*dsl.Expr
	for c, rate := range s.a.Equations {
		levels = append(levels, atStep(s.m.Compartment(c)))
		first = append(first, doc.Equal(dsl.Symbol(`\mathbf{k}_1,`+strconv.Itoa(c+1)), atStep(rate)))
	}
	return []doc.Block{doc.Say(
		prose.New("steps.scheme", prose.Math(doc.Equal(now, dsl.Node(dsl.OpTuple, levels...))), prose.Math(f(dsl.Node(dsl.OpTime), dsl.Symbol(x))), doc.Ref("system"), prose.Math(h), prose.Math(dsl.Symbol(n))).Showing(general...),
		prose.New("steps.first-stage", prose.Math(stage(1))).Showing(first...),
	)}
}

// byCompartment has a row for each compartment, and a column for each of the vectors.
func (s *Steps) byCompartment(caption prose.Note, vectors [][]float64, heading func(int) *dsl.Expr) doc.Table {
	table := doc.Table{Caption: caption, Header: []prose.Note{{}}}
	for k := range vectors {
		table.Header = append(table.Header, doc.Math(heading(k)))
	}
	for c := range s.m.Compartments {
		row := []prose.Note{doc.Math(s.m.Compartment(c))}
		for _, vector := range vectors {
			row = append(row, doc.Math(doc.Rounded(vector[c], 7)))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
