package branch

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// nudge is the change in a logarithm for a central difference.
const nudge = 5e-6

// orbit is the curve of cycles in a face, by single shooting. Its unknowns are the logarithms
// of the state when the leading compartment is at its greatest, that of the period, and u.
type orbit struct {
	*face
	ctx     context.Context
	leading int
	flow    *flow
}

func (f *face) newOrbit(ctx context.Context, leading int) *orbit {
	return &orbit{face: f, ctx: ctx, leading: leading, flow: f.newFlow(f.present)}
}

func (o *orbit) period(z []float64) float64 { return math.Exp(z[len(z)-2]) }

func (o *orbit) residual(z []float64) []float64 {
	state := o.load(z)
	end := o.flow.run(o.ctx, o.parameters, state, o.period(z), nil)
	if end == nil {
		return nil
	}
	r := make([]float64, 0, len(z))
	for k, i := range o.present {
		if row := o.rows.Rows[k]; row == i {
			r = append(r, math.Log(end[i]/state[i]))
		} else {
			r = append(r, o.system.Residuals[row]/state[i])
		}
	}
	if r = append(r, o.system.Residuals[o.leading]/state[o.leading]); math.IsNaN(floats.Sum(r)) || math.IsInf(floats.Sum(r), 0) {
		return nil
	}
	return r
}

func (o *orbit) jacobian(z []float64) *mat.Dense {
	jacobian := mat.NewDense(len(z), len(z), nil)
	for j := range z {
		up, down := o.residual(dense.Along(z, dense.Unit(len(z), j), nudge)), o.residual(dense.Along(z, dense.Unit(len(z), j), -nudge))
		if up == nil || down == nil {
			return nil
		}
		for i := range up {
			jacobian.Set(i, j, (up[i]-down[i])/(2*nudge))
		}
	}
	return jacobian
}

// extent follows a cycle once round. It also returns the greatest growth of a block of absent compartments, as a factor.
func (o *orbit) extent(n *curve.Node) (cycle Cycle, invasion float64, ok bool) {
	const looks = 8 // at each step
	state := o.load(n.Z)
	cycle = Cycle{o.axis.value(n.U()), o.period(n.Z), slices.Clone(state), slices.Clone(state)}
	inside := make([]float64, len(state))
	ok = nil != o.flow.run(o.ctx, o.parameters, state, cycle.Period, func(step *ode.Step) {
		for look := range looks {
			step.Interpolate(float64(look)/looks, inside)
			for i, x := range o.flow.decode(inside) {
				cycle.Low[i], cycle.High[i] = min(cycle.Low[i], x), max(cycle.High[i], x)
			}
		}
	})
	for _, block := range o.blocks {
		invasion = max(invasion, o.invasion(block, state, cycle.Period))
	}
	return cycle, invasion, ok
}

// invasion is the factor by which a trace of some absent compartments grows each period, by power iteration.
func (o *orbit) invasion(block []int, state []float64, period float64) (factor float64) {
	const trace, maxTurns = 1e-60, 8
	mix := slices.Repeat([]float64{1 / float64(len(block))}, len(block))
	for range maxTurns {
		seeded := slices.Clone(state)
		for k, i := range block {
			seeded[i] = trace * mix[k]
		}
		end := o.plain().run(o.ctx, o.parameters, seeded, period, nil)
		if end == nil {
			return math.Inf(1)
		}
		for k, i := range block {
			mix[k] = end[i] / trace
		}
		previous := factor
		if factor = floats.Sum(mix); len(block) == 1 || factor == 0 || math.Abs(factor-previous) < 1e-3*factor {
			break
		}
		floats.Scale(1/factor, mix)
	}
	return factor
}

// multiplier is the largest Floquet multiplier within the face, but for the 1 along the cycle.
func (o *orbit) multiplier(n *curve.Node) float64 {
	jacobian := o.jacobian(n.Z)
	if jacobian == nil {
		return 1
	}
	state, free := o.load(n.Z), o.rows.Free()
	monodromy, velocity := mat.NewDense(len(free), len(free), nil), mat.NewVecDense(len(free), nil)
	for column, i := range free {
		velocity.SetVec(column, o.system.Residuals[i]/state[i])
		change := o.rows.Expand(dense.Unit(len(free), column))
		for row, j := range free {
			derivatives, sum := jacobian.RawRowView(slices.Index(o.present, j)), change[j]
			for k, l := range o.present {
				sum += derivatives[k] * change[l] * state[i] / state[l]
			}
			monodromy.Set(row, column, sum)
		}
	}
	var carried mat.VecDense
	carried.MulVec(monodromy.T(), velocity)
	monodromy.RankOne(monodromy, -1/mat.Dot(velocity, velocity), velocity, &carried)
	largest := 0.0
	for _, z := range spectrum(monodromy) {
		largest = max(largest, cmplx.Abs(z))
	}
	return largest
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
