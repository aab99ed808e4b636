package branch

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/symbolic"
)

const (
	cellsAcross = 160
	maxRegions  = 40
	// regionBudget is the work, as in orbit.Budget, for telling where stable cycles lie beside a stable equilibrium.
	regionBudget = 30_000_000
)

// Region is a part of a Plane that no curve crosses, with what holds at one point of it.
type Region struct {
	Behaviour Behaviour
	Share     float64    // of the plane, as it is drawn
	At        [2]float64 // that point
	Endemic   int        // the number of endemic equilibria there
	Stable    int        // and of those that are stable
}

// Behaviour is what solutions do in the long run.
type Behaviour string

// The behaviours.
const (
	Clears      Behaviour = "disease-free" // a disease-free equilibrium is the only stable one
	Persists    Behaviour = "endemic"      // one endemic equilibrium is
	Bistable    Behaviour = "bistable"     // two equilibria or more are stable
	Oscillating Behaviour = "oscillating"  // none is, and a simulation keeps oscillating
	MayCycle    Behaviour = "cycle-or-equilibrium"
	BurnsOut    Behaviour = "outbreak" // the disease can invade, but there is no endemic equilibrium and a continuum of others
	DiesOut     Behaviour = "extinction"
	Unsettled   Behaviour = "other" // no equilibrium is stable, and no oscillation was found
)

func (c *chart) centre(at cell) (values [2]float64) {
	for k, r := range c.Ranges {
		values[k] = r.at((float64(at[k]) + 0.5) / cellsAcross)
	}
	return values
}

// position counts in cells, from the centre of the first. It is a little off, so that a diagonal misses the centres.
func (c *chart) position(values [2]float64) [2]float64 {
	return [2]float64{c.Ranges[0].share(values[0])*cellsAcross - 0.50013, c.Ranges[1].share(values[1])*cellsAcross - 0.49971}
}

// divide finds the regions between the curves, and names each by the equilibria at its innermost cell.
func (c *chart) divide() {
	g := lattice{map[[2]cell]bool{}, map[cell]int{}}
	for _, line := range c.Curves {
		for i, to := range line.Points[1:] {
			g.sever(c.position(line.Points[i]), c.position(to))
		}
	}
	c.budget.Left = regionBudget
	parts := g.parts()
	var named []cell
	for _, part := range parts[:min(len(parts), maxRegions)] {
		named = append(named, c.name(g, part)...)
	}
	if named == nil {
		return
	}
	// Slivers too many to name go with their neighbours.
	lattice{}.spread(named, func(from, to cell) { g.region[to] = g.region[from] })
	c.Cells = make([][]int, cellsAcross)
	for i := range c.Cells {
		for j := range cellsAcross {
			c.Cells[i] = append(c.Cells[i], g.region[cell{i, j}])
			c.Regions[c.Cells[i][j]].Share += 1. / (cellsAcross * cellsAcross)
		}
	}
	for _, p := range c.probes {
		at := c.position(p.values)
		a := cell{int(math.Round(at[0])), int(math.Round(at[1]))}
		own, region := describe(p), c.Regions[g.region[a]]
		inside := len(g.neighbours(a)) == 4 && !slices.ContainsFunc(g.neighbours(a), func(b cell) bool { return len(g.neighbours(b)) < 4 })
		differs := own.Behaviour != region.Behaviour && region.Behaviour != Oscillating && region.Behaviour != MayCycle
		if inside && differs || inside && p.Complete && (own.Endemic != region.Endemic || own.Stable != region.Stable) {
			c.warn(prose.New("plane.uneven", c.where(p.values), c.where(region.At)))
			break
		}
	}
}

func describe(p probe) Region {
	r, free, empty, continuum := Region{At: p.values}, 0, 0, false
	for _, e := range p.Equilibria {
		switch {
		case e.Kind == symbolic.Endemic:
			if r.Endemic++; e.Stability == numeric.Stable {
				r.Stable++
			}
		case e.Kind == symbolic.DiseaseFree && e.Family:
			continuum = true
		case e.Kind == symbolic.DiseaseFree && e.Stability != numeric.Unstable:
			free++
		case e.Kind == symbolic.Extinction && e.Stability == numeric.Stable:
			empty = 1
		}
	}
	if continuum && (p.R0 == nil || p.R0.Side < 0) {
		free = 1
	}
	switch {
	case r.Stable+free > 1:
		r.Behaviour = Bistable
	case r.Stable == 1:
		r.Behaviour = Persists
	case free == 1:
		r.Behaviour = Clears
	case continuum && r.Endemic == 0:
		r.Behaviour = BurnsOut
	case empty == 1:
		r.Behaviour = DiesOut
	default:
		r.Behaviour = Unsettled
	}
	return r
}

// name adds the region of some cells, and another for those where stable cycles lie beside a stable equilibrium.
func (c *chart) name(g lattice, part []cell) []cell {
	innermost := part[len(part)-1]
	values := c.centre(innermost)
	p, err := c.probe([2]float64{c.ranges[0].axis.short(values[0]), c.ranges[1].axis.short(values[1])})
	if err != nil {
		return nil
	}
	region, own := describe(p), len(c.Regions)
	for _, a := range part {
		g.region[a] = own
	}
	c.Regions = append(c.Regions, region)
	i := slices.IndexFunc(p.Equilibria, func(e numeric.Equilibrium) bool {
		return (e.Kind == symbolic.Endemic || len(c.infected) == 0) && repelsInPairs(e.Eigenvalues)
	})
	if i < 0 {
		return part
	}
	f := c.newFace(p.Equilibria[i].State)
	flow := f.newFlow()
	flow.Tolerance, flow.MaxSteps = 1e-6, 6000 // more are taken only where the infection underflows
	if region.Behaviour == Unsettled {
		if flow.Budget = nil; f.oscillates(c.ctx, flow, p.Equilibria[i].State, true) {
			c.Regions[own].Behaviour = Oscillating
		}
		return part
	}
	foci := map[cell][]float64{innermost: p.Equilibria[i].State}
	g.spread([]cell{innermost}, func(from, to cell) {
		c.place(c.centre(to))
		if foci[to] = c.system.Nearby(c.parameters, foci[from]); foci[to] == nil {
			foci[to] = foci[from]
		}
	})
	cycling := cellsWhere(part, func(a cell) bool {
		c.place(c.centre(a))
		return f.oscillates(c.ctx, flow, foci[a], false)
	})
	if c.budget.Left < 0 {
		c.warn(prose.New("plane.cycles-budget"))
	}
	if region.Behaviour = MayCycle; len(cycling) == len(part) {
		c.Regions[own] = region
	} else if len(cycling) > 0 {
		for _, a := range cycling {
			g.region[a] = own + 1
		}
		region.At = c.centre(cycling[len(cycling)/2])
		c.Regions = append(c.Regions, region)
		if rest := slices.DeleteFunc(slices.Clone(part), func(a cell) bool { return g.region[a] != own }); g.region[innermost] != own {
			c.Regions[own].At = c.centre(rest[len(rest)-1])
		}
	}
	return part
}

// repelsInPairs is true of an unstable equilibrium that is no saddle, round which solutions may turn.
func repelsInPairs(eigenvalues []complex128) bool {
	growing := len(slices.DeleteFunc(slices.Clone(eigenvalues), func(z complex128) bool { return real(z) <= 0 }))
	return growing > 0 && growing%2 == 0
}

// oscillates simulates from near an unstable equilibrium, and reports whether the swings stop growing and go on.
// Where nothing else attracts, it is enough that they go on.
func (f *face) oscillates(ctx context.Context, flow *orbit.Flow, focus []float64, alone bool) bool {
	const rounds, fewestTurns, mostTurns = 8, 6, 40
	f.system.Eval(f.parameters, focus)
	inner := f.inner()
	if !repelsInPairs(inner) {
		return false
	}
	turn := 2 * math.Pi / cmplx.Abs(inner[1])
	span := orbit.Span{To: min(max(fewestTurns*turn, 1/real(inner[0])), mostTurns*turn)}
	z, before, lead := flow.Encode(f.kicked(focus, 0.05)), math.NaN(), f.rows.Free()[0]
	quiet, mostQuiet := 0, 1
	if alone {
		mostQuiet = rounds
	}
	for range rounds {
		low, high, crossings, above := math.Inf(1), 0.0, 0, false
		z = flow.Run(ctx, f.parameters, z, span, func(_ float64, state []float64) {
			if low, high = min(low, state[lead]), max(high, state[lead]); above != (state[lead] > focus[lead]) {
				above, crossings = !above, crossings+1
			}
		})
		swing := math.Log(high / low)
		switch {
		case z == nil || swing < 1e-6 || slices.Min(z) < -300:
			return false
		case crossings < 4 && quiet == mostQuiet:
			return false
		case crossings < 4:
			span.To, swing, quiet = 2*span.To, math.NaN(), quiet+1
		case alone || swing < 1.001*before && swing > 0.95*before:
			return true
		}
		before = swing
	}
	return false
}
