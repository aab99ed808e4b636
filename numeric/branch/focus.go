package branch

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// followFromFocus looks for cycles round an unstable focus at the ends of a path,
// which is how those born outside the range are found.
func (p *path) followFromFocus(ctx context.Context) {
	for side, how := range p.Endings {
		end := p.End(side)
		state := p.load(end.Z)
		inner := p.inner()
		if how != curve.AtEdge || len(inner) < 2 || imag(inner[0]) == 0 || end.Tests[len(p.blocks)] <= 0 || p.hasCycleAt(end) {
			continue
		}
		o := p.newOrbit(ctx, p.rows.Free()[0])
		guess := o.settle(state, end.U(), 2*math.Pi/cmplx.Abs(inner[0]))
		if guess == nil {
			continue
		}
		inwards := dense.Unit(len(guess), len(guess)-1)
		floats.Scale(-math.Copysign(1, end.Slope()), inwards)
		if start := o.tracker().Correct(guess, inwards); start != nil {
			start.Z[len(guess)-1] = min(max(start.U(), o.axis.Low), o.axis.High)
			p.keepStable(o.walk(start, true))
		} else {
			p.warn(prose.New("branch.no-cycle", p.at(o.axis.value(end.U()))))
		}
	}
}

func (p *path) hasCycleAt(end *curve.Node) bool {
	return slices.ContainsFunc(p.reached, func(l landing) bool {
		return l.face == p.face && p.axis.same(l.value, p.axis.value(end.U()), 1e-9)
	})
}

// settle simulates from near a focus, and guesses a cycle from the last two peaks. It is nil if the oscillation dies.
func (o *orbit) settle(state []float64, u, period float64) (guess []float64) {
	const rounds, turns = 12, 25
	free := o.rows.Free()
	kick := o.rows.Expand(dense.Unit(len(free), 0))
	state = dense.Along(state, kick, -0.1*state[free[0]])
	for range rounds {
		var times []float64
		var peak []float64
		duration, rising := turns*period, false
		state = o.flow.run(o.ctx, o.parameters, state, duration, func(step *ode.Step) {
			was := rising
			if rising = step.To[o.leading] > step.From[o.leading]; was && !rising {
				times, peak = append(times, step.Start*duration), append(peak[:0], step.From...)
			}
		})
		if state == nil {
			return nil
		}
		if len(times) < 2 {
			guess, period = nil, 2*period
			continue
		}
		previous := guess
		period = times[len(times)-1] - times[len(times)-2]
		guess = slices.Insert(o.encode(o.flow.decode(peak), o.axis.value(u)), len(o.present), math.Log(period))
		if previous != nil && floats.Distance(previous, guess, math.Inf(1)) < 0.01 {
			break
		}
	}
	return guess
}
