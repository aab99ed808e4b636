package branch

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/symbolic"
)

// maxPlaneCompartments bounds a model, since each step finds the eigenvalues once for every unknown.
const maxPlaneCompartments = 40

// Plane is what was found over the ranges of two parameters. All of it is computed in floating point, none of it proved.
type Plane struct {
	Model   *dsl.Model
	Ranges  [2]Range
	Curves  []Curve
	Points  []PlanePoint
	Regions []Region // the largest first
	// Cells divides the plane evenly, as it is drawn. Cells[i][j], with i along the first range, is a place in Regions.
	Cells    [][]int
	Lines    [2]int // at how many values of each parameter the other was searched from end to end
	Complete bool   // the equilibria that those searches started from were all that there are
	Warnings []prose.Note
}

// Curve is a stretch of a curve of bifurcations that has one character.
type Curve struct {
	Type      Type          // Transcritical, Fold or Hopf
	Kind      symbolic.Kind // of the equilibrium
	Direction Direction
	Invaders  []int // on a transcritical curve
	Threshold bool  // R0 = 1 on it
	Points    [][2]float64
}

// PlanePoint is a bifurcation that takes two parameters.
type PlanePoint struct {
	Type   Type
	Values [2]float64
	State  []float64
}

// The types of such a point.
const (
	BogdanovTakens Type = "bogdanov-takens" // a Hopf curve ends on a fold curve
	Cusp           Type = "cusp"            // two fold curves meet
	Bautin         Type = "bautin"          // a Hopf bifurcation turns from supercritical to subcritical
	BackwardOnset  Type = "backward-onset"  // a fold curve meets a transcritical one, which turns from forward to backward
)

// chart is a Plane being computed. Its problem varies the second parameter, and the first as the other.
type chart struct {
	problem
	Plane
	ctx    context.Context
	loci   []*locus
	marked []*mark
	probes []probe
}

// probe is the equilibria at one place.
type probe struct {
	values [2]float64
	*numeric.Numbers
}

// seed is a guess at a point of a locus, and the unknowns that may be held to find it.
type seed struct {
	kind   Type
	state  []float64
	values [2]float64
	block  []int
	pinned []float64
	pins   []int
}

// Map computes the bifurcation diagram in two parameters. The error is a prose.Note if the model has none.
func Map(ctx context.Context, m *dsl.Model, first, second Range) (*Plane, error) {
	if first.Varied.Op == second.Varied.Op && first.Varied.Index == second.Varied.Index {
		return nil, fmt.Errorf("%s is varied twice", first.Varied)
	}
	ranges := [2]Range{first, second}
	s, warnings, err := forEquilibria(ctx, m, maxPlaneCompartments, ranges[:])
	if err != nil {
		return nil, err
	}
	c := &chart{ctx: ctx, Plane: Plane{Model: s.core, Ranges: ranges, Complete: true}}
	for k, r := range c.Ranges {
		if r.Low == 0 {
			s.ranges[k].axis = newAxis(1e-5*r.High, r.High, 0) // too near 0 to see, and not yet degenerate
		}
	}
	c.problem = problem{setting: s, ranged: s.ranges[1], other: &s.ranges[0], notes: warnings}
	seeds, err := c.search()
	if err != nil {
		return nil, err
	}
	for _, kind := range []Type{Transcritical, Fold, Hopf} {
		for _, s := range seeds {
			if s.kind == kind {
				c.trace(s)
			}
		}
	}
	for i := 0; i < len(c.marked); i++ { // tracing may find more
		c.branchOff(c.marked[i])
		c.Points = append(c.Points, c.marked[i].PlanePoint)
	}
	for _, l := range c.loci {
		c.tieEnds(l)
		c.Curves = append(c.Curves, l.pieces()...)
	}
	slices.SortStableFunc(c.Points, func(a, b PlanePoint) int { return slices.Compare(a.Values[:], b.Values[:]) })
	c.divide()
	c.Warnings = c.notes
	return &c.Plane, ctx.Err()
}

func (c *chart) place(values [2]float64) {
	c.parameters[c.ranges[0].varied], c.parameters[c.ranges[1].varied] = values[0], values[1]
}

func (c *chart) where(values [2]float64) prose.Part {
	return prose.Math(c.equals(c.ranges[0].varied, values[0]), c.equals(c.ranges[1].varied, values[1]))
}

func (c *chart) probe(values [2]float64) (p probe, err error) {
	c.place(values)
	p.values = values
	p.Numbers, err = numeric.Solve(c.ctx, c.current())
	return p, err
}

// search follows the equilibria along a lattice of lines, and gives the bifurcations on them.
func (c *chart) search() (seeds []seed, failure error) {
	var lines [2][]float64
	for k, r := range c.ranges {
		inner := r.axis.spread(max(2, min(8, 60/c.system.Size)))
		edges := []float64{r.axis.short(c.Ranges[k].at(0.0013)), r.axis.short(c.Ranges[k].at(0.9987))}
		lines[k] = slices.Compact(slices.Sorted(slices.Values(append(inner, edges...))))
		c.Lines[k] = len(lines[k])
	}
	for i, x := range lines[0] {
		for j, y := range lines[1] {
			if (i+j)%2 == 1 {
				continue
			}
			p, err := c.probe([2]float64{x, y})
			if c.Complete = c.Complete && err == nil && p.Complete; err != nil {
				failure = cmp.Or(failure, err)
			} else if len(p.Equilibria) > 0 {
				c.probes = append(c.probes, p)
			}
		}
	}
	if c.probes == nil {
		return nil, cmp.Or(c.ctx.Err(), failure, error(prose.New("branch.none")))
	}
	for held := range lines {
		for _, value := range lines[held] {
			seeds = append(seeds, c.searchLine(held, value)...)
		}
	}
	return seeds, c.ctx.Err()
}

func (c *chart) searchLine(held int, value float64) (seeds []seed) {
	var starts []start
	for _, p := range c.probes {
		for _, e := range p.Equilibria {
			if p.values[held] == value {
				starts = append(starts, start{p.values[1-held], e})
			}
			if e.Family {
				c.warn(prose.New("branch.continuum"))
			}
		}
	}
	line := &problem{setting: c.setting, ranged: c.ranges[1-held]}
	c.parameters[c.ranges[held].varied] = value
	clear(c.scales)
	line.setScales(starts)
	line.followAll(c.ctx, starts)
	for _, point := range line.points {
		s := seed{kind: point.Type, state: point.State, block: point.invaders, pinned: point.path.pinned, pins: []int{held - 2, -1 - held}}
		s.values[held], s.values[1-held] = value, point.Value
		if point.Type == Fold || point.Type == Hopf || point.Type == Transcritical && point.invaders != nil {
			seeds = append(seeds, s)
		} else {
			c.warn(prose.New("plane.not-followed"))
		}
	}
	return seeds
}

// trace adds the locus through a seed, unless it is known.
func (c *chart) trace(s seed) {
	f := c.newFace(s.state)
	f.pinned = s.pinned
	z := append(f.rows.Logs(s.state), c.ranges[0].axis.coordinate(s.values[0]), c.axis.coordinate(s.values[1]))
	known := func(z []float64) bool {
		return slices.ContainsFunc(c.loci, func(old *locus) bool {
			return old.kind == s.kind && slices.Equal(old.present, f.present) && slices.Equal(old.block, s.block) && old.Covers(z)
		})
	}
	if c.ctx.Err() != nil || known(z) {
		return
	}
	l := f.newLocus(s.kind, s.block)
	start := l.begin(z, s.pins...)
	switch {
	case start == nil:
		c.warn(prose.New("plane.lost", c.where(s.values)))
		return
	case known(start.Z):
		return
	case len(c.loci) >= maxPaths:
		c.warn(prose.New("branch.too-many", prose.Count(maxPaths)))
		return
	}
	l.Trace(c.ctx, start)
	l.locate(func(n *curve.Node, kind Type) *PlanePoint { return c.record(l, n, kind) })
	if len(l.Nodes) > 1 {
		c.loci = append(c.loci, l)
	}
}
