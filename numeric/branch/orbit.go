package branch

import (
	"context"
	"math"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"gonum.org/v1/gonum/mat"
)

// orbitBudget is the integration steps, times the equations, spent on all cycles. A stiff step counts twice.
const orbitBudget = 60_000_000

// loop is the curve of cycles in a face. Its unknowns are the logarithms of the state at equal steps of time, from
// when the leading compartment is at its greatest, then that of the period, and u.
type loop struct {
	*face
	curve.Curve
	ctx       context.Context
	leading   int
	shooting  orbit.Shooting
	invasions []*orbit.Invasion // of each block

	velocities  [][]float64 // at the end of each piece, as last evaluated
	multipliers map[*curve.Node][]complex128
}

// newFlow follows the present compartments by their logarithms.
func (f *face) newFlow(varied ...int) *orbit.Flow {
	flow := orbit.NewFlow(f.model, orbit.Chart{Size: f.system.Size, Present: f.present, Units: make([]float64, len(f.present))}, varied...)
	flow.Budget, flow.Tolerance = &f.budget, 1e-8
	return flow
}

func (f *face) newLoop(ctx context.Context, leading int) *loop {
	const mostPieces, mostUnknowns = 8, 100
	o := &loop{face: f, ctx: ctx, leading: leading, multipliers: map[*curve.Node][]complex128{}}
	pieces := min(mostPieces, max(mostUnknowns/len(f.present), 1))
	o.shooting = orbit.Shooting{Flow: f.newFlow(f.varied), Field: f.system, Face: f.rows, Spans: make([]orbit.Span, pieces)}
	o.Curve = curve.Curve{Equations: o.equations, Box: []curve.Interval{f.axis.Interval}, Tolerance: 1e-6, Noise: 2e-5, Measure: o.measure}
	for _, block := range f.blocks {
		o.invasions = append(o.invasions, o.shooting.Invasion(block, lists.Pick(f.model.Rates(), block)))
	}
	return o
}

func (o *loop) period(z []float64) float64 { return math.Exp(z[len(z)-2]) }

// cut sets the parameter and the pieces for z, and gives the length of each.
func (o *loop) cut(z []float64) float64 {
	length := o.period(z) / float64(len(o.shooting.Spans))
	for k := range o.shooting.Spans {
		o.shooting.Spans[k].To = length
	}
	o.parameters[o.varied] = o.axis.value(z[len(z)-1])
	return length
}

func (o *loop) equations(z []float64) ([]float64, *mat.Dense) {
	s, length, speed, m := &o.shooting, o.cut(z), o.axis.rate(z[len(z)-1]), len(o.present)
	residual, jacobian := s.Close(o.ctx, o.parameters, z, speed)
	if jacobian == nil {
		return nil, nil
	}
	residual = append(residual, s.Equation(o.leading, z, speed, jacobian.RawRowView(len(residual))))
	o.velocities = nil
	for k, end := range s.Ends {
		state, velocity := s.State(end), make([]float64, m)
		o.system.Eval(o.parameters, state)
		for j, i := range o.present {
			if velocity[j] = o.system.Residuals[i] / state[i]; k > 0 || o.rows.Rows[j] == i {
				jacobian.Set(k*m+j, len(z)-2, velocity[j]*length)
			}
		}
		o.velocities = append(o.velocities, velocity)
	}
	return residual, jacobian
}

// measure keeps a node's Floquet multipliers within the face, but for the 1 along the cycle.
func (o *loop) measure(n *curve.Node) []float64 {
	o.multipliers[n] = orbit.Multipliers(o.shooting.Monodromy(n.Z, o.velocities))
	return nil
}

// multiplier is the largest of them.
func (o *loop) multiplier(n *curve.Node) complex128 { return append(o.multipliers[n], 1)[0] }

// invasion is the logarithm of the greatest factor by which a block of absent compartments grows in one turn.
func (o *loop) invasion(n *curve.Node) float64 {
	growth := math.Inf(-1)
	o.cut(n.Z)
	for _, v := range o.invasions {
		growth = max(growth, v.Growth(o.ctx, o.parameters, n.Z, orbit.Span{To: o.period(n.Z)}))
	}
	return growth
}

// extent follows a cycle once round. Its Low is nil on failure.
func (o *loop) extent(n *curve.Node) Cycle {
	o.cut(n.Z)
	low, high := o.shooting.Extent(o.ctx, o.parameters, n.Z, nil)
	return Cycle{o.axis.value(n.U()), o.period(n.Z), low, high}
}

// nearsSaddle reports whether the cycle's slowest point lies close to an equilibrium that is a saddle, and gives it.
func (o *loop) nearsSaddle(n *curve.Node) (saddle []float64, near bool) {
	var slowest []float64
	least := math.Inf(1)
	o.cut(n.Z)
	low, high := o.shooting.Extent(o.ctx, o.parameters, n.Z, func(_ float64, state []float64) {
		o.system.Eval(o.parameters, state)
		speed := 0.0
		for _, i := range o.present {
			speed += math.Abs(o.system.Residuals[i] / state[i])
		}
		if speed < least {
			least, slowest = speed, state
		}
	})
	if saddle = o.system.Nearby(o.parameters, slowest); saddle == nil {
		return nil, false
	}
	o.system.Eval(o.parameters, saddle)
	rates := growthRates(o.inner())
	return saddle, rates[0] > 0 && rates[len(rates)-1] < 0 && sameState(saddle, slowest, 0.05*min(1, Cycle{Low: low, High: high}.amplitude()))
}

// amplitude is half the greatest swing of a compartment's logarithm.
func (c Cycle) amplitude() (largest float64) {
	for i, high := range c.High {
		if high > 0 {
			largest = max(largest, math.Log(high/c.Low[i])/2)
		}
	}
	return largest
}
