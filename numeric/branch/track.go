package branch

import (
	"cmp"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

// track is a curve of endemic periodic solutions as it is computed. Its unknowns are its family's, and then u.
type track struct {
	curve.Path
	*periodic.Family
	of          *forcing
	multipliers map[*curve.Node][]complex128
}

// The tests of a track's nodes.
const (
	flipTest  = iota // zero where a multiplier is -1
	innerTest        // the logarithm of the largest multiplier's size
	outerTest        // the same for the infected compartments that are absent
)

// doubling is a point at which solutions of twice the period are born.
type doubling struct {
	on       *track
	node     *curve.Node
	followed bool
}

func (f *forcing) newTrack(family *periodic.Family) *track {
	t := &track{Family: family, of: f, multipliers: map[*curve.Node][]complex128{}}
	t.Budget = &f.budget
	spread := math.Sqrt(float64(len(t.Spans)))
	t.Path = curve.Path{
		Curve:   curve.Curve{Equations: t.equations, Box: []curve.Interval{f.axis.Interval}, Tolerance: 1e-6, Noise: 2e-5, Measure: t.measure},
		Longest: func(from *curve.Node) float64 { return min(f.axis.stride(from.U(), 40)/math.Abs(from.Slope()), spread) },
		Least:   1e-5, MaxNodes: 400, Done: t.done,
	}
	return t
}

func (t *track) equations(z []float64) ([]float64, *mat.Dense) {
	f, u := t.of, z[len(z)-1]
	f.parameters[f.varied] = f.axis.value(u)
	return t.Close(f.ctx, f.parameters, z, f.axis.rate(u))
}

func (t *track) measure(n *curve.Node) []float64 {
	multipliers := orbit.Multipliers(t.Monodromy(n.Z, nil))
	if t.multipliers[n] = multipliers; multipliers == nil || !t.IsEndemic(n.Z) {
		return []float64{math.NaN(), math.NaN(), math.NaN()}
	}
	flip := complex(1, 0)
	for _, z := range multipliers {
		flip *= (1 + z) / complex(1+cmplx.Abs(z), 0)
	}
	return []float64{real(flip), math.Log(cmplx.Abs(multipliers[0])), max(t.Outer(t.of.ctx, t.of.parameters, n.Z).Growth, -1e3)}
}

// asymmetry is how the second half of a solution differs from the first.
func (t *track) asymmetry(n *curve.Node) []float64 {
	half := (len(n.Z) - 1) / 2
	return dense.Difference(n.Z[:half], n.Z[half:2*half])
}

// merges reports whether a step has passed through the solution of half the period.
func (t *track) merges(a, b *curve.Node) bool {
	return t.Turns%2 == 0 && floats.Dot(t.asymmetry(a), t.asymmetry(b)) < 0
}

// done is true at a solution of half the period, where infection vanishes, and where a solution is of no
// more use: in very deep troughs, or with a long period and a multiplier above 100.
func (t *track) done(nodes []*curve.Node, _ float64) bool {
	last := nodes[len(nodes)-1]
	fades := math.Abs(last.Slope()) < 1e-5 && slices.Max(last.Tangent) < 1e-3
	return fades || t.Turns > 2 && last.Tests[innerTest] > math.Log(100) || math.IsNaN(last.Tests[flipTest]) || t.merges(nodes[len(nodes)-2], last) || slices.Min(last.Z) < -150
}

// follow adds the curve through a solution, which may be nil, unless it is known.
func (f *forcing) follow(family *periodic.Family, z []float64, value float64) {
	if z == nil || f.ctx.Err() != nil {
		return
	}
	u := f.axis.coordinate(value)
	for _, old := range f.tracks {
		for n := 0; n < family.Turns && old.Flow == family.Flow && old.Turns == family.Turns; n++ {
			if shift := n * len(z) / family.Turns; old.Covers(slices.Concat(z[shift:], z[:shift], []float64{u})) {
				return
			}
		}
	}
	t := f.newTrack(family)
	if start := t.Pinned(append(slices.Clone(z), u), -1); start != nil {
		t.Trace(f.ctx, start)
		f.keep(t)
	} else {
		f.warn(prose.New("forced.lost", f.at(value)))
	}
}

// double follows the solutions that are born at a period doubling.
func (f *forcing) double(d *doubling) {
	const first = 0.02
	parent, n := d.on, d.node
	if d.followed || 2*parent.Turns > longestTurns {
		return
	}
	d.followed = true
	if _, jacobian := parent.equations(n.Z); jacobian == nil {
		return
	}
	// One step of inverse iteration gives the eigenvector of -1, which the pieces then carry round.
	shifted := parent.Monodromy(n.Z, nil)
	size, m := shifted.RawMatrix().Rows, len(parent.Present)
	source := make([]float64, size)
	for i := range source {
		shifted.Set(i, i, shifted.At(i, i)+1+1e-7)
		source[i] = 1 / float64(i+2)
	}
	var start *curve.Node
	t := f.newTrack(parent.Times(2 * parent.Turns))
	if solver := dense.NewSolver(shifted); solver != nil {
		var change mat.VecDense
		var half []float64
		change.MulVec(parent.Keeping(n.Z), mat.NewVecDense(size, solver.Solve(source)))
		for _, derivatives := range parent.Maps {
			half = append(half, change.RawVector().Data...)
			change.MulVec(derivatives.Slice(0, m, 0, m), mat.VecDenseCopyOf(&change))
		}
		floats.Scale(1/floats.Norm(half, math.Inf(1)), half)
		direction := slices.Concat(half, dense.Along(half, half, -2), []float64{0})
		start = t.Correct(dense.Along(slices.Concat(n.Z[:len(half)], n.Z), direction, first), direction)
	}
	if start == nil {
		f.warn(prose.New("forced.lost", f.at(f.axis.value(n.U()))))
	} else if t.Margin(start.Z) > 0 {
		t.Nodes, t.Endings[1] = t.Walk(f.ctx, start)
		f.keep(t)
		t.Nodes = slices.Insert(t.Nodes, 0, t.doubled(d, start))
	}
}

// doubled is a period doubling as a node of the curve that it starts, with the tests of its neighbour there.
func (t *track) doubled(d *doubling, beside *curve.Node) *curve.Node {
	z := d.node.Z
	return &curve.Node{Z: slices.Concat(z[:len(z)-1], z), Tangent: beside.Tangent, Tests: beside.Tests}
}

// keep trims a track, locates its special points, and ties its ends to the doublings that they run into.
func (f *forcing) keep(t *track) {
	var merged [2]bool
	for side, how := range t.Endings {
		end := side * (len(t.Nodes) - 1)
		last := t.Nodes[end]
		merged[side] = how == curve.AtLimit && len(t.Nodes) > 1 && t.merges(t.Nodes[end+1-2*side], last)
		invalid := math.IsNaN(last.Tests[flipTest])
		if len(t.Nodes) > 1 && (merged[side] || invalid) {
			t.Nodes = slices.Delete(t.Nodes, end, end+1)
		}
		if lost := how == curve.Stuck || invalid || slices.Min(last.Z) < -150; lost && t.Prevalence(last.Z) > 1e-9 {
			f.warn(prose.New("forced.lost", f.at(f.axis.value(last.U()))))
		}
	}
	if len(t.Nodes) < 2 {
		return
	}
	t.locate()
	f.tracks = append(f.tracks, t)
	for side := range merged {
		end := t.End(side)
		var nearest *doubling
		distance := func(d *doubling) float64 { return math.Abs(d.node.U() - end.U()) }
		for _, d := range f.doublings {
			if merged[side] && d.on.Flow == t.Flow && 2*d.on.Turns == t.Turns && distance(d) < 0.1 && (nearest == nil || distance(d) < distance(nearest)) {
				nearest = d
			}
		}
		if nearest != nil {
			nearest.followed, t.Nodes = true, slices.Insert(t.Nodes, side*len(t.Nodes), t.doubled(nearest, end))
		}
	}
}

// locate finds the special points, and makes each a node.
func (t *track) locate() {
	f, nodes := t.of, t.Nodes[:1:1]
	for i, b := range t.Nodes[1:] {
		a, found := t.Nodes[i], map[*curve.Node]float64{}
		changes := func(test int) bool { return a.Tests[test]*b.Tests[test] < 0 }
		look := func(kind Type, quantity func(*curve.Node) float64) {
			n, share := t.Zero(a, b, quantity)
			if kind == "" && t.multipliers[n] != nil {
				kind = crossingType(t.multipliers[n][0])
			}
			// Where a multiplier is huge, the others are lost in its error, and so is the test.
			if kind == "" || kind == PeriodDoubling && !slices.ContainsFunc(t.multipliers[n], func(z complex128) bool { return cmplx.Abs(z+1) < 1e-3 }) {
				return
			}
			found[n], f.Points = share, append(f.Points, ForcedPoint{kind, f.axis.value(n.U()), t.Turns, symbolic.Endemic, false, t.Starts(n.Z)})
			if kind == PeriodDoubling {
				f.doublings = append(f.doublings, &doubling{on: t, node: n})
			}
		}
		test := func(k int) func(*curve.Node) float64 { return func(n *curve.Node) float64 { return n.Tests[k] } }
		if turns(a, b) {
			look(Fold, (*curve.Node).Slope)
		}
		if changes(flipTest) {
			look(PeriodDoubling, test(flipTest))
		}
		if changes(innerTest) && len(found) == 0 && t.Prevalence(b.Z) > 1e-9 && math.Abs(a.Tests[innerTest]-b.Tests[innerTest]) > 1e-6 {
			look("", test(innerTest))
		}
		if changes(outerTest) {
			look(Transcritical, test(outerTest))
		}
		delete(found, a)
		delete(found, b)
		nodes = append(append(nodes, slices.SortedFunc(maps.Keys(found), func(x, y *curve.Node) int { return cmp.Compare(found[x], found[y]) })...), b)
	}
	t.Nodes = nodes
}

// branch is the track as a result. Near the threshold a multiplier is 1 but for rounding, and the verdict nearby holds.
func (t *track) branch() ForcedBranch {
	const rounding = 1e-7
	b, nodes := ForcedBranch{Turns: t.Turns}, make([]*curve.Node, len(t.Nodes))
	for i, n := range t.Nodes {
		nodes[i] = &curve.Node{Tests: slices.Clone(n.Tests[innerTest:])}
		for k, growth := range nodes[i].Tests {
			if !(math.Abs(growth) > rounding) {
				nodes[i].Tests[k] = 0
			}
		}
	}
	for i, verdict := range verdicts(nodes) {
		b.Samples = append(b.Samples, ForcedSample{t.of.axis.value(t.Nodes[i].U()), t.Starts(t.Nodes[i].Z), verdict})
	}
	return b
}
