package shoot

import (
	"math"
	"slices"
	"sort"
)

// Curve is linear between its knots. A jump repeats its time.
type Curve struct{ Times, Values []float64 }

func (c *Curve) add(t, value float64) {
	c.Times, c.Values = append(c.Times, t), append(c.Values, value)
}

// Before is the value just before a time.
func (c Curve) Before(t float64) float64 { return c.on(sort.SearchFloat64s(c.Times, t), t) }

// After is the value just after a time.
func (c Curve) After(t float64) float64 {
	return c.on(sort.Search(len(c.Times), func(i int) bool { return c.Times[i] > t }), t)
}

// on evaluates the piece that ends at knot i.
func (c Curve) on(i int, t float64) float64 {
	switch {
	case i == len(c.Times):
		return c.Values[i-1]
	case i == 0 || t == c.Times[i]:
		return c.Values[i]
	}
	return c.Values[i-1] + (c.Values[i]-c.Values[i-1])*(t-c.Times[i-1])/(c.Times[i]-c.Times[i-1])
}

// ArcKind says what decides a control over a stretch of time.
type ArcKind string

// The kinds of arc.
const (
	Lower    ArcKind = "lower"    // its lower bound
	Upper    ArcKind = "upper"    // its upper bound
	Interior ArcKind = "interior" // the Hamiltonian is stationary in it
	Singular ArcKind = "singular" // the Hamiltonian is linear in it, and the slope stays zero
	Boundary ArcKind = "boundary" // it keeps to a limit
)

// Arc is a stretch of time of one kind.
type Arc struct {
	Kind     ArcKind
	From, To float64
	Switch   bool // the control jumps at From
}

const (
	// layer is the share of the horizon below which cells are only there to locate a jump.
	layer = 1.3 * finest
	// reached is the excess above which a plan is at a limit.
	reached = -1e-5
	// onBound is the share of its size within which a control is on a bound.
	onBound = 2e-5
)

// stretch is a cell, or what a jump has left of several, with a control's mean on it.
type stretch struct {
	from, to, mean float64
	kind           ArcKind
	jumps          bool // at its end
}

func (p stretch) middle() float64 { return (p.from + p.to) / 2 }

// trace turns a control's means on the cells into a curve with sharp jumps.
func (s *search) trace(j int) (curve Curve, arcs []Arc) {
	size := s.size(j)
	stretches := s.stretches(j, size)
	if s.isLinear(j) {
		stretches = s.sharpen(stretches, size)
	}
	start := 0
	for k, p := range stretches {
		if p.jumps {
			s.draw(&curve, stretches[start:k+1], j)
			start = k + 1
		}
	}
	for _, p := range stretches {
		jumps := math.Abs(curve.After(p.from)-curve.Before(p.from)) > size/100
		if last := len(arcs) - 1; last >= 0 && !jumps && (arcs[last].Kind == p.kind || p.to-p.from < layer*s.until && s.isLinear(j)) {
			arcs[last].To = p.to
		} else {
			arcs = append(arcs, Arc{p.kind, p.from, p.to, jumps})
		}
	}
	return curve, arcs
}

func (s *search) stretches(j int, size float64) (list []stretch) {
	for k, at := range s.mesh {
		p := stretch{from: at.from, to: at.to, mean: at.now.setting[j], kind: Interior, jumps: at.atBreak}
		near := onBound * size
		if !s.isLinear(j) {
			near /= 200 // such a control often only tends to its bound
		}
		switch {
		case p.mean-s.Low[j] < near:
			p.mean, p.kind = s.Low[j], Lower
		case s.High[j]-p.mean < near:
			p.mean, p.kind = s.High[j], Upper
		case s.isAtLimit(j, at, s.mesh[max(k-1, 0)]):
			p.kind = Boundary
		case s.isLinear(j):
			p.kind = Singular
		}
		list = append(list, p)
	}
	return list
}

// isAtLimit reports whether a limit decides a control in a cell.
func (s *search) isAtLimit(j int, at, before *cell) bool {
	for i, limit := range s.Limits {
		if at.now.excess[i] > reached && (limit.Place == AtNodes && s.isLinear(j) && before.now.excess[i] > reached ||
			limit.Place == AtMiddles && slices.ContainsFunc(s.limits[i].slopeAt, func(e entry) bool { return e.column == s.states+j })) {
			return true
		}
	}
	return false
}

// sharpen puts one jump for each layer of narrow cells across which the control changes, where it leaves the same integral.
func (s *search) sharpen(list []stretch, size float64) (sharp []stretch) {
	narrow := func(p stretch) bool { return p.to-p.from < layer*s.until }
	for k := 0; k < len(list); {
		end := k + 1
		for narrow(list[k]) && end < len(list) && narrow(list[end]) && !list[end-1].jumps {
			end++
		}
		cells := list[k:end]
		left, right := cells[0], cells[len(cells)-1]
		if k > 0 && !list[k-1].jumps {
			left = list[k-1]
		}
		if !right.jumps {
			right = list[end]
		}
		from, to, area := cells[0].from, cells[len(cells)-1].to, 0.0
		for _, p := range cells {
			area += (p.mean - right.mean) * (p.to - p.from)
		}
		at := from + area/(left.mean-right.mean)
		if k = end; !narrow(cells[0]) || math.Abs(left.mean-right.mean) < size/50 || !(at > from && at < to) {
			sharp = append(sharp, cells...)
			continue
		}
		// Controls that take turns under one limit jump together.
		if i := slices.IndexFunc(s.jumpTimes, func(t float64) bool { return t > from && t < to }); i >= 0 {
			at = s.jumpTimes[i]
		}
		s.jumpTimes = append(s.jumpTimes, at)
		sharp = append(sharp, stretch{from, at, left.mean, left.kind, true}, stretch{at, to, right.mean, right.kind, cells[len(cells)-1].jumps})
	}
	return sharp
}

// draw adds a line through the middles of stretches with no jump between them, which keeps their means.
func (s *search) draw(curve *Curve, run []stretch, j int) {
	var line Curve
	line.add(run[0].from, 0)
	for _, p := range run {
		line.add(p.middle(), p.mean)
	}
	line.add(run[len(run)-1].to, 0)
	clip := func(u float64) float64 { return min(max(u, s.Low[j]), s.High[j]) }
	pinned := func(p stretch) bool { return p.kind == Lower || p.kind == Upper }
	extend := func(end, inward int, p stretch) {
		if line.Values[end] = line.Values[end+inward]; len(run) > 1 && !pinned(p) {
			t, u := line.Times, line.Values
			u[end] = clip(u[end+inward] + (u[end+2*inward]-u[end+inward])*(t[end]-t[end+inward])/(t[end+2*inward]-t[end+inward]))
		}
	}
	const corrections = 4
	for round := 0; ; round++ {
		extend(0, 1, run[0])
		if extend(len(run)+1, -1, run[len(run)-1]); round == corrections {
			break
		}
		corrected := slices.Clone(line.Values)
		for k, p := range run {
			if mean := (line.After(p.from) + 2*line.Values[k+1] + line.Before(p.to)) / 4; !pinned(p) && (p.kind != Boundary || !s.hasMixedLimit()) {
				corrected[k+1] = clip(line.Values[k+1] + p.mean - mean)
			}
		}
		line.Values = corrected
	}
	for i, u := range line.Values {
		if i == 0 || i == len(run)+1 || u != line.Values[i-1] || u != line.Values[i+1] {
			curve.add(line.Times[i], u)
		}
	}
}
