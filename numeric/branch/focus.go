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
	"github.com/epi-lang/epi/numeric/internal/orbit"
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
		o := p.newLoop(ctx, p.rows.Free()[0])
		guess := o.settle(state, end.U(), 2*math.Pi/cmplx.Abs(inner[0]))
		if guess == nil {
			continue
		}
		inwards := dense.Unit(len(guess), len(guess)-1)
		floats.Scale(-math.Copysign(1, end.Slope()), inwards)
		if start := o.Correct(guess, inwards); start != nil {
			start.Z[len(guess)-1] = min(max(start.U(), o.axis.Low), o.axis.High)
			p.keep(o.walk(start, true))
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
func (o *loop) settle(state []float64, u, period float64) []float64 {
	const rounds, turns = 12, 25
	s, z := &o.shooting, o.shooting.Encode(o.kicked(state, 0.1))
	var guess []float64
	for range rounds {
		var times, peak []float64
		before, rising, moved := s.State(z), false, 0.0
		z = s.Run(o.ctx, o.parameters, z, orbit.Span{To: turns * period}, func(t float64, now []float64) {
			if change := now[o.leading] - before[o.leading]; change != 0 {
				if rising && change < 0 {
					times, peak = append(times, t), before
				}
				if before, rising = now, change > 0; t > turns*period/2 {
					moved += math.Abs(change) / now[o.leading]
				}
			}
		})
		if z == nil || moved < 1e-4 {
			return nil
		}
		if len(times) < 2 {
			guess, period = nil, 2*period
			continue
		}
		previous := guess
		period = times[len(times)-1] - times[len(times)-2]
		if guess = append(s.Encode(peak), math.Log(period), u); previous != nil && floats.Distance(previous, guess, math.Inf(1)) < 0.01 {
			break
		}
	}
	if guess == nil {
		return nil
	}
	o.cut(guess)
	if z = s.Sample(o.ctx, o.parameters, s.Piece(guess, 0)); z == nil {
		return nil
	}
	return append(z, math.Log(period), u)
}

// kicked is a state with its first free compartment lowered by a share, and the same totals.
func (f *face) kicked(state []float64, share float64) []float64 {
	free := f.rows.Free()
	return dense.Along(state, f.rows.Expand(dense.Unit(len(free), 0)), -share*state[free[0]])
}
