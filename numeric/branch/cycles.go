package branch

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
)

const (
	firstAmplitude = 0.02
	maxCycles      = 400  // in one family
	doubt          = 1e-5 // how near 1 a multiplier may be and still decide
	longestPeriod  = 60   // times the first, as a cycle nears a loop through an equilibrium
)

// stretch is a cycle of a family, with its verdict.
type stretch struct {
	Cycle
	node     *curve.Node
	attracts bool // within its face
	stable   bool // and no absent compartment can invade it; this holds as far as the next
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
	o := c.path.newLoop(ctx, h.rows.Free()[lead])
	var z, direction []float64
	for k := range o.shooting.Spans {
		turned := cmplx.Rect(1, 2*math.Pi*float64(k)/float64(len(o.shooting.Spans))) / h.q[lead]
		shape, _ := parts(cmplxs.ScaleTo(make([]complex128, len(h.q)), turned, h.q))
		change := h.absolute(shape)
		for j, i := range o.present {
			z, direction = append(z, c.node.Z[j]), append(direction, change[i]/c.State[i])
		}
	}
	z, direction = append(z, math.Log(c.Period), c.node.U()), append(direction, 0, 0)
	for _, size := range []float64{firstAmplitude, firstAmplitude / 8} {
		if start := o.Correct(dense.Along(z, direction, size), direction); start != nil {
			if family := o.walk(start, c.Direction == Supercritical); len(family) > 0 {
				p.keep(slices.Insert(family, 0, stretch{Cycle: c.cycle(), stable: family[0].stable}))
			}
			return
		}
	}
	p.warn(prose.New("branch.cycles-lost", p.at(c.Value)))
}

// cycle is the cycle of no size at a Hopf point.
func (c *crossing) cycle() Cycle { return Cycle{c.Value, c.Period, c.State, c.State} }

// walk follows a family of cycles. Where the multipliers cannot decide, attracts holds until the family turns.
func (o *loop) walk(n *curve.Node, attracts bool) (family []stretch) {
	length, atEnd, spread := firstAmplitude, false, math.Sqrt(float64(len(o.shooting.Spans)))
	if o.Margin(n.Z) < 0 {
		return nil
	}
	for {
		here := o.judge(n, attracts)
		if here.Low == nil {
			o.warn(prose.New("branch.cycles-lost", o.at(here.Value)))
			return family
		}
		if len(family) > 0 {
			family = append(family, o.between(family[len(family)-1], here)...)
		}
		family, attracts = append(family, here), here.attracts
		switch {
		case atEnd:
			o.reached = append(o.reached, landing{o.face, here.Value})
			return family
		case len(family) > 2 && here.amplitude() < min(firstAmplitude, family[len(family)-2].amplitude()):
			return o.closeAtHopf(family)
		case here.Period > longestPeriod*family[0].Period, o.slowsInPlace(family, 1e-6):
			o.endSlowly(family, prose.New("branch.cycles-long", o.at(here.Value)))
			return family
		}
		longest := min(o.axis.stride(n.U(), 30)/math.Abs(n.Slope()), spread*min(here.amplitude()/2, 2.5))
		var next *curve.Node
		if next, length, atEnd = o.Advance(n, min(length, longest), longest/300); next == nil || len(family) >= maxCycles {
			o.endSlowly(family, prose.New("branch.cycles-lost", o.at(here.Value)))
			return family
		}
		n, attracts = next, attracts != turns(n, next)
	}
}

// turns reports whether the parameter turns back between two nodes, by more than the error of integration.
func turns(a, b *curve.Node) bool {
	return a.Slope()*b.Slope() < 0 && max(math.Abs(a.Slope()), math.Abs(b.Slope())) > 1e-6
}

func (o *loop) judge(n *curve.Node, presumed bool) stretch {
	if size := cmplx.Abs(o.multiplier(n)); math.Abs(size-1) > doubt {
		presumed = size < 1
	}
	return stretch{o.extent(n), n, presumed, presumed && o.invasion(n) < 0}
}

// between locates and records a fold or a change of stability between two cycles.
func (o *loop) between(a, b stretch) []stretch {
	kind, quantity := Fold, (*curve.Node).Slope
	switch {
	case turns(a.node, b.node):
	case a.attracts != b.attracts:
		kind, quantity = "", func(n *curve.Node) float64 { return math.Log(cmplx.Abs(o.multiplier(n))) }
	case a.stable != b.stable:
		kind, quantity = Transcritical, o.invasion
	default:
		return nil
	}
	n, _ := o.Zero(a.node, b.node, quantity)
	found := stretch{o.extent(n), n, b.attracts, b.stable}
	if found.Low == nil {
		return nil
	}
	if kind == "" {
		kind = crossingType(o.multiplier(n))
	}
	if kind != Fold || slices.ContainsFunc(o.multipliers[n], func(z complex128) bool { return cmplx.Abs(z-1) < 0.05 }) {
		o.cyclePoints = append(o.cyclePoints, CyclePoint{Type: kind, Cycle: found.Cycle})
	}
	return []stretch{found}
}

// crossingType names the bifurcation, other than a fold, at which a multiplier crosses the unit circle.
func crossingType(multiplier complex128) Type {
	switch {
	case math.Abs(imag(multiplier)) > 1e-4:
		return Torus
	case real(multiplier) < 0:
		return PeriodDoubling
	}
	return Transcritical
}

// slowsInPlace is true once the period has grown by a tenth while the parameter stood still, to within a tolerance.
func (o *loop) slowsInPlace(family []stretch, tolerance float64) bool {
	last := family[len(family)-1]
	for _, earlier := range slices.Backward(family) {
		if !o.axis.same(earlier.Value, last.Value, tolerance*min(1, o.axis.High-o.axis.Low)) {
			break
		}
		if last.Period > 1.1*earlier.Period {
			return true
		}
	}
	return false
}

// endSlowly records the loop through an equilibrium in which a family ends, or else gives the warning.
func (o *loop) endSlowly(family []stretch, otherwise prose.Note) {
	last := family[len(family)-1]
	o.shooting.Budget = nil // for one more turn
	if saddle, near := o.nearsSaddle(last.node); near && o.slowsInPlace(family, 1e-4) {
		o.cyclePoints = append(o.cyclePoints, CyclePoint{Homoclinic, last.Cycle, saddle})
		return
	}
	for _, c := range o.points {
		// Near a fold that lies on the cycle, the period grows as the inverse square root of the distance.
		passage := func(s stretch) float64 { return s.Period * math.Sqrt(math.Abs(s.Value-c.Value)) }
		slower := slices.IndexFunc(family, func(s stretch) bool { return s.Period > last.Period/1.5 })
		if c.Type == Fold && slower > 0 && o.axis.same(c.Value, last.Value, 1e-2) && math.Abs(passage(family[slower])/passage(last)-1) < 0.1 &&
			family[slower].Period < last.Period/1.25 {
			last.Value = c.Value
			o.cyclePoints = append(o.cyclePoints, CyclePoint{SaddleNodeLoop, last.Cycle, c.State})
			return
		}
	}
	o.warn(otherwise)
}

// closeAtHopf ends a family that has shrunk to nothing at the Hopf point inside it.
func (o *loop) closeAtHopf(family []stretch) []stretch {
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

// keep cuts a family where its stability changes.
func (p *problem) keep(family []stretch) {
	var run []Cycle
	for i, s := range family {
		if run = append(run, s.Cycle); i == 0 || i+1 < len(family) && s.stable == family[i-1].stable {
			continue
		}
		if family[i-1].stable {
			p.cycles = append(p.cycles, run)
		} else {
			p.unstable = append(p.unstable, run)
		}
		run = []Cycle{s.Cycle}
	}
}
