package portray

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
)

// largestPlane is the most compartments for which nullclines are sought.
const largestPlane = 16

// plane gives the whole state from two compartments. The rest are fixed by the
// conserved totals, or else taken at rest, so that nullclines cross at equilibria.
type plane struct {
	model      *dsl.Model
	parameters []float64
	start      []float64
	x, y       int
	laws       []law
	resting    []int // those that the two depend on, and no law fixes
	gradients  [][]symbolic.Partial
}

// law is a conserved total, solved for a compartment that no other law holds.
type law struct {
	weights []float64 // that of the pivot is 1
	pivot   int
}

// newPlane is nil unless x and y are compartments of a small model with no t in its rates.
func newPlane(ctx context.Context, m *dsl.Model, x, y *dsl.Expr) *plane {
	if x.Op != dsl.OpCompartment || y.Op != dsl.OpCompartment || len(m.Compartments) > largestPlane || dsl.Add(m.Rates()...).Contains(dsl.OpTime) {
		return nil
	}
	p := &plane{model: m, parameters: m.Values(), start: m.InitialState(), x: x.Index, y: y.Index, gradients: symbolic.Gradients(m.Rates(), dsl.OpCompartment)}
	for _, weights := range conservedWeights(ctx, m) {
		p.addLaw(weights)
	}
	needed := []int{p.x, p.y}
	need := func(i int) {
		if !slices.Contains(needed, i) {
			needed = append(needed, i)
		}
	}
	for k := 0; k < len(needed); k++ {
		fixing := slices.IndexFunc(p.laws, func(l law) bool { return l.pivot == needed[k] })
		if k >= 2 && fixing >= 0 {
			for i, weight := range p.laws[fixing].weights {
				if weight != 0 {
					need(i)
				}
			}
			continue
		}
		if k >= 2 {
			p.resting = append(p.resting, needed[k])
		}
		for _, entry := range p.gradients[needed[k]] {
			need(entry.Index)
		}
	}
	slices.Sort(p.resting)
	return p
}

// addLaw solves for the last compartment that is not shown, by Gauss-Jordan elimination.
func (p *plane) addLaw(weights []float64) {
	subtract := func(from []float64, l law) {
		times := from[l.pivot]
		for i := range from {
			from[i] -= times * l.weights[i]
		}
	}
	for _, l := range p.laws {
		subtract(weights, l)
	}
	pivot := -1
	for i, weight := range weights {
		if math.Abs(weight) > 1e-12 && i != p.x && (i != p.y || pivot < 0) {
			pivot = i
		}
	}
	if pivot < 0 {
		return
	}
	scale := weights[pivot]
	for i := range weights {
		weights[i] /= scale
	}
	for _, l := range p.laws {
		subtract(l.weights, law{weights, pivot})
	}
	p.laws = append(p.laws, law{weights, pivot})
}

// lift is the initial state with the two compartments changed, and its totals kept.
func (p *plane) lift(x, y float64) []float64 {
	state := slices.Clone(p.start)
	state[p.x], state[p.y] = x, y
	p.conserve(state, -1)
	return state
}

// conserve restores the totals by changing each pivot but the kept one.
func (p *plane) conserve(state []float64, kept int) {
	for _, l := range p.laws {
		if l.pivot != kept {
			excess := 0.0
			for i, weight := range l.weights {
				excess += weight * (state[i] - p.start[i])
			}
			state[l.pivot] -= excess
		}
	}
}

// rates are those of the two compartments, and NaN where the rest have no non-negative state.
func (p *plane) rates(x, y float64) [2]float64 {
	const iterations = 20
	state := slices.Clone(p.start)
	state[p.x], state[p.y] = x, y
	for iteration, moved := 0, len(p.resting) > 0; moved; iteration++ {
		p.conserve(state, p.y)
		step, ok := p.newtonStep(state)
		if !ok || iteration == iterations {
			return [2]float64{math.NaN(), math.NaN()}
		}
		moved = false
		for k, i := range p.resting {
			state[i] -= step[k]
			moved = moved || !(math.Abs(step[k]) <= 1e-7*math.Abs(state[i])+1e-13*slices.Max(state))
		}
	}
	p.conserve(state, p.y)
	// A little beyond the edge is kept, so that curves reach it.
	if slices.Min(state) < -0.03*slices.Max(state) && slices.Min(p.start) >= 0 {
		return [2]float64{math.NaN(), math.NaN()}
	}
	evaluate := dsl.Point{Parameters: p.parameters, State: state}.Evaluator()
	return [2]float64{evaluate(p.model.Compartments[p.x].Rate), evaluate(p.model.Compartments[p.y].Rate)}
}

func (p *plane) newtonStep(state []float64) ([]float64, bool) {
	evaluate := dsl.Point{Parameters: p.parameters, State: state}.Evaluator()
	n := len(p.resting)
	jacobian, residual := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for row, i := range p.resting {
		residual.SetVec(row, evaluate(p.model.Compartments[i].Rate))
		slopes := make([]float64, len(state))
		for _, entry := range p.gradients[i] {
			slopes[entry.Index] = evaluate(entry.Value)
		}
		for column, j := range p.resting {
			slope := slopes[j]
			for _, l := range p.laws {
				slope -= slopes[l.pivot] * l.weights[j]
			}
			if math.IsNaN(slope) || math.IsInf(slope, 0) {
				return nil, false
			}
			jacobian.Set(row, column, slope)
		}
	}
	var step mat.VecDense
	err := step.SolveVec(jacobian, residual)
	return step.RawVector().Data, err == nil
}
