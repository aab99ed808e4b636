package branch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
)

const (
	firstAmplitude = 0.02
	maxCycles      = 250  // in one family
	doubt          = 1e-3 // how near 1 a multiplier may be and still decide
	repelling      = 10   // a multiplier at which shooting begins to fail
	longestPeriod  = 30   // times the first, as a cycle nears a loop through a saddle
)

func (o *orbit) tracker() *curve.Curve {
	return &curve.Curve{Equations: func(z []float64) ([]float64, *mat.Dense) { return o.residual(z), o.jacobian(z) }, Box: []curve.Interval{o.axis.Interval}, Tolerance: 1e-6, Noise: 2e-5}
}

// stretch is a cycle of a family, with its verdict.
type stretch struct {
	Cycle
	node     *curve.Node
	attracts bool // within its face
	stable   bool // and no absent compartment can invade it
}

// landing is where a family of cycles has reached the end of the range.
type landing struct {
	face  *face
	value float64
}

// followFromHopf continues the cycles born at a Hopf point.
func (p *problem) followFromHopf(ctx context.Context, c *crossing, h *centre) {
	c.followed = true
	lead := cmplxs.MaxAbsIdx(h.q)
	o := c.path.newOrbit(ctx, h.rows.Free()[lead])
	shape, _ := parts(cmplxs.ScaleTo(make([]complex128, len(h.q)), 1/h.q[lead], h.q))
	change, m := h.absolute(shape), len(o.present)
	z, direction := slices.Insert(slices.Clone(c.node.Z), m, math.Log(c.Period)), make([]float64, m+2)
	for k, i := range o.present {
		direction[k] = change[i] / c.State[i]
	}
	for _, size := range []float64{firstAmplitude, firstAmplitude / 8} {
		if start := o.tracker().Correct(dense.Along(z, direction, size), direction); start != nil {
			attracts := c.Direction == Supercritical
			family := o.walk(start, attracts)
			if len(family) > 0 && attracts {
				family = slices.Insert(family, 0, stretch{Cycle: c.cycle(), stable: family[0].stable})
			}
			p.keepStable(family)
			return
		}
	}
	p.warn(prose.New("branch.cycles-lost", p.at(c.Value)))
}

// cycle is the cycle of no size at a Hopf point.
func (c *crossing) cycle() Cycle { return Cycle{c.Value, c.Period, c.State, c.State} }

// walk follows a family of cycles. Where the multipliers cannot decide, attracts holds until the family turns.
func (o *orbit) walk(n *curve.Node, attracts bool) (family []stretch) {
	t, length, atEnd, lastMove := o.tracker(), firstAmplitude, false, 0.0
	if n.U() < o.axis.Low || n.U() > o.axis.High {
		return nil
	}
	for {
		here, ok := o.judge(n, attracts)
		if !ok {
			o.warn(prose.New("branch.cycles-lost", o.at(here.Value)))
			return family
		}
		if len(family) > 0 && here.stable != family[len(family)-1].stable {
			family = append(family, o.lastStable(t, family[len(family)-1], here))
		}
		family, attracts = append(family, here), here.attracts
		cycle := here.Cycle
		switch {
		case atEnd:
			o.reached = append(o.reached, landing{o.face, cycle.Value})
			return family
		case len(family) > 2 && cycle.amplitude() < min(firstAmplitude, family[len(family)-2].amplitude()):
			return o.closeAtHopf(family)
		case cycle.Period > longestPeriod*family[0].Period, o.isHomoclinic(family):
			o.warn(prose.New("branch.cycles-long", o.at(cycle.Value)))
			return family
		}
		longest := min(o.axis.stride(n.U(), 30)/math.Abs(n.Slope()), cycle.amplitude()/2, 2.5)
		var next *curve.Node
		if next, length, atEnd = t.Advance(n, min(length, longest), longest/200); next == nil || len(family) >= maxCycles {
			if o.multiplier(n) > repelling {
				o.warn(prose.New("branch.cycles-repel", o.at(cycle.Value)))
			} else {
				o.warn(prose.New("branch.cycles-lost", o.at(cycle.Value)))
			}
			return family
		}
		if move := next.U() - n.U(); math.Abs(move) > t.Tolerance {
			attracts, lastMove = attracts != (move*lastMove < 0), move
		}
		n = next
	}
}

func (o *orbit) judge(n *curve.Node, presumed bool) (s stretch, ok bool) {
	cycle, invasion, ok := o.extent(n)
	if multiplier := o.multiplier(n); math.Abs(multiplier-1) > doubt {
		presumed = multiplier < 1
	}
	return stretch{cycle, n, presumed, presumed && invasion < 1}, ok
}

// lastStable bisects between a stable cycle and an unstable one.
func (o *orbit) lastStable(t *curve.Curve, stable, unstable stretch) stretch {
	const halvings = 8
	if unstable.stable {
		stable, unstable = unstable, stable
	}
	for range halvings {
		n := t.Between(stable.node, unstable.node, 0.5)
		if n == nil {
			break
		}
		if middle, ok := o.judge(n, true); ok && middle.stable {
			stable = middle
		} else {
			unstable.node = n
		}
	}
	return stable
}

// isHomoclinic is true once the period has grown by a third while the parameter all but stood still.
func (o *orbit) isHomoclinic(family []stretch) bool {
	last := family[len(family)-1]
	for _, earlier := range slices.Backward(family) {
		if !o.axis.same(earlier.Value, last.Value, 1e-4*min(1, o.axis.High-o.axis.Low)) {
			break
		}
		if last.Period > 1.3*earlier.Period {
			return true
		}
	}
	return false
}

// closeAtHopf ends a family that has shrunk to nothing at the Hopf point inside it.
func (o *orbit) closeAtHopf(family []stretch) []stretch {
	last := family[len(family)-1]
	for _, c := range o.points {
		if c.Type == Hopf && math.Abs(c.Period/last.Period-1) < 0.05 && sameState(c.State, last.High, 0.1) &&
			o.axis.same(c.Value, last.Value, 0.05) && !c.followed {
			c.followed = true
			return append(family, stretch{Cycle: c.cycle(), stable: last.stable})
		}
	}
	return family
}

func (p *problem) keepStable(family []stretch) {
	var run []Cycle
	for _, s := range append(family, stretch{}) {
		if s.stable {
			run = append(run, s.Cycle)
			continue
		}
		if len(run) > 1 {
			p.cycles = append(p.cycles, run)
		}
		run = nil
	}
}
