package refute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// manifold is the set of parameters and positive equilibria. Each balance is written as log(gains/losses) = 0, in the
// logarithms of the state and the coordinates of the parameters, where it is nearly linear.
type manifold struct {
	space   *Space
	size    int
	jet     *steady.Jet
	sides   [][2]int // for each formula, the balances that lose and gain it, or dsl.Outside
	slopes  [2]*mat.Dense
	amounts [2][]float64
}

// Manifold is a chart of the equilibria at which no compartment is empty. It moves any point the shortest way onto
// them, so it needs no algebra, and reaches unstable equilibria as easily as stable ones.
func (s *Space) Manifold(flows []dsl.Flow, totals []symbolic.Conservation) proof.Chart {
	m := &manifold{space: s, size: len(s.model.Compartments)}
	balance := func(i int) int {
		if slices.ContainsFunc(totals, func(t symbolic.Conservation) bool { return t.Eliminated == i }) {
			return dsl.Outside
		}
		return i
	}
	var formulas []*dsl.Expr
	for _, flow := range flows {
		formulas, m.sides = append(formulas, flow.Rate), append(m.sides, [2]int{balance(flow.From), balance(flow.To)})
	}
	for _, total := range totals {
		formulas = append(formulas, total.Sum, total.Value)
		m.sides = append(m.sides, [2]int{total.Eliminated, dsl.Outside}, [2]int{dsl.Outside, total.Eliminated})
	}
	m.jet = steady.NewJet(formulas)
	for k := range m.slopes {
		m.slopes[k], m.amounts[k] = mat.NewDense(m.size, m.size+len(s.home), nil), make([]float64, m.size)
	}
	return proof.Chart{Dimension: m.size + len(s.home), At: m.project}
}

func (m *manifold) project(start []float64) (parameters, state []float64, ok bool) {
	const steps, longestStep, tolerance = 25, 4, 1e-10
	u := mat.NewVecDense(len(start), slices.Clone(start))
	var gram mat.SymDense
	var factors mat.Cholesky
	var weights, step mat.VecDense
	for range steps {
		parameters, state = m.point(u.RawVector().Data)
		gaps, slopes := m.balances(u.RawVector().Data, parameters, state)
		if size := floats.Norm(gaps, 1); size < tolerance {
			return parameters, state, true
		} else if math.IsNaN(size) || math.IsInf(size, 0) {
			break
		}
		if gram.SymOuterK(1, slopes); !factors.Factorize(&gram) || factors.SolveVecTo(&weights, mat.NewVecDense(m.size, gaps)) != nil {
			break
		}
		step.MulVec(slopes.T(), &weights)
		u.AddScaledVec(u, -min(1, longestStep/mat.Norm(&step, math.Inf(1))), &step)
	}
	return parameters, state, false
}

func (m *manifold) point(u []float64) (parameters, state []float64) {
	for i, x := range u {
		if i < m.size {
			state = append(state, math.Exp(x))
		} else {
			parameters = append(parameters, m.space.value(i-m.size, x))
		}
	}
	return parameters, state
}

// balances are log(gains/losses), and their derivatives by u.
func (m *manifold) balances(u, parameters, state []float64) ([]float64, *mat.Dense) {
	m.jet.Eval(parameters, state)
	for k := range m.slopes {
		m.slopes[k].Zero()
		clear(m.amounts[k])
	}
	enter := func(formula int, x float64, into func(side, balance int, x float64)) {
		for side, balance := range m.sides[formula] {
			if balance != dsl.Outside && m.jet.Residuals[formula] < 0 { // it runs the other way
				into(1-side, balance, -x)
			} else if balance != dsl.Outside {
				into(side, balance, x)
			}
		}
	}
	for formula, x := range m.jet.Residuals {
		enter(formula, x, func(side, balance int, x float64) { m.amounts[side][balance] += x })
	}
	for _, e := range m.jet.ByState {
		enter(e.Row, e.Value*state[e.Column], func(side, balance int, x float64) { m.slopes[side].RawRowView(balance)[e.Column] += x })
	}
	speeds := make([]float64, len(parameters))
	for i := range speeds {
		speeds[i] = m.space.speed(i, u[m.size+i], parameters[i])
	}
	for _, e := range m.jet.ByParameter {
		enter(e.Row, e.Value*speeds[e.Column], func(side, balance int, x float64) { m.slopes[side].RawRowView(balance)[m.size+e.Column] += x })
	}
	gaps := make([]float64, m.size)
	for i := range gaps {
		gaps[i] = math.Log(m.amounts[1][i] / m.amounts[0][i])
		floats.Scale(1/m.amounts[1][i], m.slopes[1].RawRowView(i))
		floats.AddScaled(m.slopes[1].RawRowView(i), -1/m.amounts[0][i], m.slopes[0].RawRowView(i))
	}
	return gaps, m.slopes[1]
}
