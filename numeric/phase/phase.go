// Package phase reduces a model to the plane of two of its compartments, for phase portraits.
package phase

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/symbolic"
)

// largestPlane is the most compartments for which nullclines are sought.
const largestPlane = 16

// Plane gives the whole state from two compartments. The rest are fixed by the
// conserved totals, or else taken at rest, so that nullclines cross at equilibria.
type Plane struct {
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

// NewPlane is nil unless x and y are compartments of a small model with no t in its rates.
func NewPlane(ctx context.Context, m *dsl.Model, x, y *dsl.Expr) *Plane {
	if x.Op != dsl.OpCompartment || y.Op != dsl.OpCompartment || len(m.Compartments) > largestPlane || dsl.Add(m.Rates()...).Contains(dsl.OpTime) {
		return nil
	}
	p := &Plane{model: m, parameters: m.Values(), start: m.InitialState(), x: x.Index, y: y.Index, gradients: symbolic.Gradients(m.Rates(), dsl.OpCompartment)}
	for _, total := range symbolic.Derive(ctx, m).Conserved() {
		p.addLaw(lists.Map(total.Weights, func(weight *big.Rat) float64 { value, _ := weight.Float64(); return value }))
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
func (p *Plane) addLaw(weights []float64) {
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

// Lift is the initial state with the two compartments changed, and its totals kept.
func (p *Plane) Lift(x, y float64) []float64 {
	state := slices.Clone(p.start)
	state[p.x], state[p.y] = x, y
	p.conserve(state, -1)
	return state
}

// conserve restores the totals by changing each pivot but the kept one.
func (p *Plane) conserve(state []float64, kept int) {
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

// Resting lists the compartments that are taken at rest.
func (p *Plane) Resting() []int { return p.resting }

// Rates are those of the two compartments, and NaN where the rest have no non-negative state.
func (p *Plane) Rates(x, y float64) [2]float64 {
	state := slices.Clone(p.start)
	state[p.x], state[p.y] = x, y
	scale := max(floats.Norm(state, math.Inf(1)), math.SmallestNonzeroFloat64)
	place := func(z []float64) {
		for k, i := range p.resting {
			state[i] = scale * z[k]
		}
		p.conserve(state, p.y)
	}
	z := lists.Map(p.resting, func(i int) float64 { return state[i] / scale })
	settled := len(z) == 0 || newton.Method{Steps: 20, Tolerance: 1e-9, Stride: math.Inf(1)}.Solve(func(z []float64) ([]float64, *mat.Dense) {
		place(z)
		return p.linearized(state, scale)
	}, z)
	// A little beyond the edge is kept, so that curves reach it.
	if place(z); !settled || slices.Min(state) < -0.03*slices.Max(state) && slices.Min(p.start) >= 0 {
		return [2]float64{math.NaN(), math.NaN()}
	}
	evaluate := dsl.Point{Parameters: p.parameters, State: state}.Evaluator()
	return [2]float64{evaluate(p.model.Compartments[p.x].Rate), evaluate(p.model.Compartments[p.y].Rate)}
}

// linearized is the rates of the resting compartments in units of scale, and their Jacobian with the totals kept.
func (p *Plane) linearized(state []float64, scale float64) (residual []float64, jacobian *mat.Dense) {
	evaluate := dsl.Point{Parameters: p.parameters, State: state}.Evaluator()
	jacobian = mat.NewDense(len(p.resting), len(p.resting), nil)
	for row, i := range p.resting {
		residual = append(residual, evaluate(p.model.Compartments[i].Rate)/scale)
		slopes := make([]float64, len(state))
		for _, entry := range p.gradients[i] {
			slopes[entry.Index] = evaluate(entry.Value)
		}
		for column, j := range p.resting {
			slope := slopes[j]
			for _, l := range p.laws {
				slope -= slopes[l.pivot] * l.weights[j]
			}
			jacobian.Set(row, column, slope)
		}
	}
	return residual, jacobian
}
