package proof

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/sign"
)

// Chart maps real vectors to parameters and an endemic equilibrium at them. It solves the equilibrium equations for
// parameters, so it reaches unstable equilibria as easily as stable ones.
type Chart struct {
	Dimension int
	At        func(u []float64) (parameters, state []float64, ok bool)
	Leads     [][]float64 // vectors at which the equilibrium seems to be unstable, or R0 to be below 1
}

// Charts covers the endemic equilibria as far as it can, with one chart for each set of compartments that they occupy.
func (p *Prover) Charts() (charts []Chart) {
	const maxCharts = 8
	t := p.root.interior().theory(true)
	if t.err != nil || len(t.Opaque) > 0 {
		return nil
	}
	t.Ring.Try(theoremWork*p.effort, func() {
		if !t.search.Seek(check.Faces) {
			return
		}
		for _, face := range t.search.Known.Live {
			if chart, ok := t.chart(face); ok && len(charts) < maxCharts*int(p.effort) {
				charts = append(charts, chart)
			}
		}
	})
	return charts
}

func (t *theory) chart(face check.Face) (Chart, bool) {
	best := t.Prover.Charts(t.search.Equilibria(face))[0]
	if best.Region.Empty() || slices.ContainsFunc(best.Region.Facts(), func(f check.Fact) bool { return f.Is == check.Zero }) {
		return Chart{}, false
	}
	n, first := len(t.Model.Compartments), t.Space.ParameterVar(0)
	var vars []int
	for v := range t.Ring.Vars() {
		isParameter := v >= first && v < first+len(t.Model.Parameters)
		if best.Region.Of(v) != check.Any || isParameter && !removes(best, v) {
			vars = append(vars, v)
		}
	}
	point := func(u []float64) (parameters, state []float64, ok bool) {
		x, state := make([]float64, t.Ring.Vars()), make([]float64, n)
		for k, v := range vars {
			if x[v] = math.Exp(u[k]); best.Region.Of(v) == check.Any {
				x[v] = math.Sinh(u[k])
			}
		}
		ok = best.Back(x)
		for i, v := range t.Starred {
			state[i] = x[v]
		}
		return x[first:][:len(t.Model.Parameters)], state, ok
	}
	return Chart{len(vars), point, t.search.Leads(face, best, vars)}, true
}

func removes(chart *sign.Chart, v int) bool {
	return slices.ContainsFunc(chart.Steps, func(s check.Step) bool { return s.Kind != check.Scale && s.Var == v })
}
