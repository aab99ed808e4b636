package branch

import (
	"cmp"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/symbolic"
)

// locus is a curve of bifurcations of one type, in two parameters. Its unknowns are those of its face, with the
// first parameter's coordinate before the last, and its last equation says that the equilibrium is critical.
type locus struct {
	*face
	curve.Path
	kind      Type
	block     []int   // for a transcritical curve, the compartments that invade
	reference float64 // the logarithm of the size of a determinant without its least factor

	differenced, gradient []float64 // of the last equation, and where it was taken
	marks                 map[*curve.Node]*PlanePoint
}

// The tests of a locus's nodes.
const (
	ownTest   = iota // zero at a Bogdanov-Takens point, or where the direction of a transcritical bifurcation turns
	otherTest        // the first Lyapunov coefficient, or the growth of the other absent compartments
)

func (f *face) newLocus(kind Type, block []int) *locus {
	l := &locus{face: f, kind: kind, block: block, marks: map[*curve.Node]*PlanePoint{}}
	l.Path = curve.Path{
		Curve: curve.Curve{
			Equations: l.equations, Box: []curve.Interval{f.other.axis.Interval, f.axis.Interval}, Tolerance: 1e-10, Noise: 1e-6, Measure: l.measure,
		},
		Longest: l.longestStep, Least: curve.LeastStep, MaxNodes: 1500, Done: l.done,
	}
	return l
}

// criticalPair is the sum and the product of the two eigenvalues that are nearest to being opposite. Both are
// smooth through a Bogdanov-Takens point, where the pair is a double zero and its angle says nothing.
func criticalPair(values []complex128) (sum, product float64) {
	best, nearest := math.Inf(1), math.Inf(1)
	for i, a := range values {
		for _, b := range values[:i] {
			s, p := real(a+b), real(a*b)
			if imag(a+b) != 0 || imag(a*b) != 0 && math.Abs(imag(a*b)) > 1e-12*math.Abs(p) {
				continue
			}
			if angle := math.Abs(s) / math.Sqrt(math.Abs(p)); angle < min(best, 1) || best >= 1 && math.Abs(s) < nearest {
				best, nearest, sum, product = angle, math.Abs(s), s, p
			}
		}
	}
	return sum, product
}

// product multiplies the eigenvalues but for the one at a place, in units of the reference.
func (l *locus) product(values []complex128, except int) complex128 {
	logarithm := complex(-l.reference, 0)
	for k, z := range values {
		if k != except && z == 0 {
			return 0
		} else if k != except {
			logarithm += cmplx.Log(z)
		}
	}
	return cmplx.Exp(logarithm)
}

// critical is zero on the locus. The field must have been evaluated.
func (l *locus) critical() float64 {
	switch l.kind {
	case Fold:
		size, sign := mat.LogDet(l.rows.Linearization())
		return sign * math.Exp(size-l.reference)
	case Hopf:
		sum, _ := criticalPair(l.inner())
		return sum
	}
	return real(spectrum(l.part(l.block))[0])
}

func (l *locus) equations(z []float64) ([]float64, *mat.Dense) {
	const nudge, stale = 1e-6, 1e-5
	at := func(z []float64) float64 {
		l.load(z)
		return l.critical()
	}
	value := at(z)
	if l.differenced == nil || floats.Distance(z, l.differenced, math.Inf(1)) > stale {
		l.differenced, l.gradient = slices.Clone(z), make([]float64, len(z))
		for j := range z {
			l.gradient[j] = (at(dense.Along(z, dense.Unit(len(z), j), nudge)) - value) / nudge
		}
	}
	residual, jacobian := l.face.equations(z)
	if jacobian != nil {
		jacobian.SetRow(len(residual), l.gradient)
	}
	return append(residual, value), jacobian
}

func (l *locus) measure(n *curve.Node) []float64 {
	tests, state := []float64{math.NaN(), math.NaN()}, l.load(n.Z)
	switch values := l.inner(); l.kind {
	case Fold:
		tests[ownTest] = 0
		for k := range values {
			tests[ownTest] += real(l.product(values, k))
		}
	case Hopf:
		if _, tests[ownTest] = criticalPair(values); tests[ownTest] > 0 {
			if h := l.newCentre(state, math.Sqrt(tests[ownTest])); h != nil {
				var direction Direction
				if tests[otherTest], direction = h.lyapunov(); direction == Degenerate {
					tests[otherTest] *= 0
				}
			}
		}
	default:
		tests[ownTest], tests[otherTest] = l.bending(state), -1
		for _, block := range l.blocks {
			if !slices.Equal(block, l.block) {
				tests[otherTest] = max(tests[otherTest], real(spectrum(l.part(block))[0]))
			}
		}
	}
	return tests
}

// nullVector is the change of state in which the block invades, and the left null vector on the free compartments.
// Each adds up to 1 over the block. They are nil where the equilibrium is one of a continuum.
func (l *locus) nullVector(state []float64) (change, left []float64, free []int) {
	whole := l.system.Whole(state)
	a, free := whole.Linearization(), whole.Free()
	inBlock := make([]float64, len(free))
	shift := 1e-11 * max(mat.Norm(l.part(l.block), 1), 1e-3)
	for k, i := range free {
		if a.Set(k, k, a.At(k, k)-shift); slices.Contains(l.block, i) {
			inBlock[k] = 1
		}
	}
	solver := dense.NewSolver(a)
	if solver == nil || l.pinned != nil {
		return nil, nil, nil
	}
	right, left := solver.Solve(solver.Solve(inBlock)), solver.SolveTransposed(solver.SolveTransposed(inBlock))
	floats.Scale(1/floats.Dot(right, inBlock), right)
	floats.Scale(1/floats.Dot(left, inBlock), left)
	return whole.Expand(right), left, free
}

// bending is Castillo-Chavez and Song's coefficient a, which is positive where the bifurcation is backward, or NaN.
func (l *locus) bending(state []float64) (a float64) {
	change, left, free := l.nullVector(state)
	if change == nil {
		return math.NaN()
	}
	second := make([]float64, 2*len(state))
	l.curvature().Machine(l.parameters).Eval(0, slices.Concat(state, change), second)
	for k, i := range free {
		if state[i] == 0 {
			a += left[k] * second[i]
		}
	}
	return a
}

// drift is the part of a tangent that moves the parameters.
func drift(n *curve.Node) []float64 { return n.Tangent[len(n.Z)-2:] }

func (l *locus) longestStep(from *curve.Node) float64 {
	const stepsAcross = 80
	u, way := from.Z[len(from.Z)-2:], drift(from)
	return min(0.5, l.other.axis.stride(u[0], stepsAcross)/math.Abs(way[0]), l.axis.stride(u[1], stepsAcross)/math.Abs(way[1]))
}

// done is true past a Bogdanov-Takens point on a Hopf curve, and once compartments vanish or grow as the parameters settle.
func (l *locus) done(nodes []*curve.Node, length float64) bool {
	from, next := nodes[len(nodes)-2], nodes[len(nodes)-1]
	ratio := floats.Dot(drift(next), drift(from)) / floats.Dot(drift(from), drift(from))
	settles := l.reach(next) < 1e-3 && ratio > 0 && ratio < 0.9 && floats.Dot(from.Tangent, next.Tangent) > 1-1e-5 && length > 0.2
	return settles || l.kind == Hopf && next.Tests[ownTest] < 0 || floats.Norm(next.Z, math.Inf(1)) > 600
}

// reach is how far the parameters move in a step of length 1, against their ranges if those are narrow.
func (l *locus) reach(n *curve.Node) float64 {
	return math.Hypot(drift(n)[0]/min(1, l.other.axis.High-l.other.axis.Low), drift(n)[1]/min(1, l.axis.High-l.axis.Low))
}

// begin finds the locus near z, or is nil.
func (l *locus) begin(z []float64, pins ...int) *curve.Node {
	l.findBlocks(l.load(z))
	if values := l.inner(); l.kind == Fold {
		slices.SortFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
		for _, value := range values[min(2, len(values)):] {
			l.reference += math.Log(cmplx.Abs(value))
		}
	}
	for _, i := range pins {
		if n := l.Pinned(z, i); n != nil && l.Margin(n.Z) >= 0 {
			return n
		}
	}
	return nil
}

func (l *locus) values(n *curve.Node) [2]float64 {
	if p := l.marks[n]; p != nil {
		return p.Values
	}
	return [2]float64{l.other.axis.value(n.Z[len(n.Z)-2]), l.axis.value(n.U())}
}

// locate makes a node of each special point, and of each place where another group of compartments starts to invade.
func (l *locus) locate(record func(*curve.Node, Type) *PlanePoint) {
	nodes := l.Nodes[:1:1]
	for i, b := range l.Nodes[1:] {
		a, found := l.Nodes[i], map[*curve.Node]float64{}
		look := func(kind Type, quantity func(*curve.Node) float64) {
			if x, y := quantity(a), quantity(b); x < 0 && y >= 0 || x >= 0 && y < 0 {
				// A test can also change its sign through a pole, or at a corner.
				if n, share := l.Zero(a, b, quantity); math.Abs(quantity(n)) <= 1e-2*max(math.Abs(x), math.Abs(y)) &&
					math.Abs(quantity(n)) <= min(math.Abs(x), math.Abs(y)) {
					if found[n] = share; kind != "" {
						l.marks[n] = record(n, kind)
					}
				}
			}
		}
		own, other := func(n *curve.Node) float64 { return n.Tests[ownTest] }, func(n *curve.Node) float64 { return n.Tests[otherTest] }
		switch l.kind {
		case Fold:
			look(BogdanovTakens, own)
			look(Cusp, func(n *curve.Node) float64 { return floats.Dot(drift(n), drift(a)) })
		case Hopf:
			look(BogdanovTakens, own)
			look(Bautin, other)
		default:
			look(BackwardOnset, own)
			look("", other)
		}
		delete(found, a)
		delete(found, b)
		nodes = append(append(nodes, slices.SortedFunc(maps.Keys(found), func(x, y *curve.Node) int { return cmp.Compare(found[x], found[y]) })...), b)
	}
	// Beyond a Bogdanov-Takens point the two eigenvalues are real, and nothing happens.
	l.Nodes = slices.DeleteFunc(nodes, func(n *curve.Node) bool { return l.kind == Hopf && n.Tests[ownTest] < 0 && l.marks[n] == nil })
}

// pieces cuts the locus where its character changes.
func (l *locus) pieces() (curves []Curve) {
	side := func(i, test int) float64 {
		sum := 0.0
		for _, n := range l.Nodes[i : i+2] {
			if x := n.Tests[test]; !math.IsNaN(x) && (l.kind != Hopf || l.marks[n] == nil) {
				sum += x
			}
		}
		return sum
	}
	for i := range len(l.Nodes) - 1 {
		c := Curve{Type: l.kind, Kind: l.setting.kind(l.present), Invaders: l.block}
		switch l.kind {
		case Hopf:
			c.Direction = []Direction{Supercritical, "", Subcritical}[1+cmp.Compare(side(i, otherTest), 0)]
		case Transcritical:
			c.Direction = []Direction{Forward, "", Backward}[1+cmp.Compare(side(i, ownTest), 0)]
			c.Threshold = c.Kind == symbolic.DiseaseFree && slices.Contains(l.infected, l.block[0]) && side(i, otherTest) <= 1e-12
		}
		if last := len(curves) - 1; last < 0 || curves[last].Direction != c.Direction && c.Direction != "" || curves[last].Threshold != c.Threshold {
			c.Points = [][2]float64{l.values(l.Nodes[i])}
			curves = append(curves, c)
		}
		last := &curves[len(curves)-1]
		last.Points = append(last.Points, l.values(l.Nodes[i+1]))
	}
	return curves
}
