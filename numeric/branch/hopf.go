package branch

import (
	"math"
	"math/cmplx"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// compileCurvature gives the second and then the third derivatives of the rates along
// a line. The state that it takes is the point followed by the direction.
func compileCurvature(m *dsl.Model) *kernel.Program {
	n := len(m.Compartments)
	direction := func(c int) *dsl.Expr { return &dsl.Expr{Op: dsl.OpCompartment, Index: n + c} }
	return kernel.Compile(steady.Along(m.Rates(), direction, 3)[n:])
}

// centre is the flow near a Hopf point, in the free compartments, each relative to its equilibrium value.
type centre struct {
	rows      *steady.Face
	state     []float64
	units     []float64
	a         *mat.Dense
	omega     float64
	q, p      []complex128 // A q = i omega q, p^H A = i omega p^H, and p^H q = 1
	curvature *kernel.Machine
}

// newCentre is that of the state at which the field was last evaluated, or nil.
func (f *face) newCentre(state []float64, omega float64) *centre {
	h := &centre{rows: f.rows, state: state, omega: omega}
	h.a, h.curvature = f.rows.Linearization(), f.curvature().Machine(f.parameters)
	h.units = lists.Pick(state, f.rows.Free())
	h.a.Apply(func(i, j int, x float64) float64 { return x * h.units[j] / h.units[i] }, h.a)
	var eigen mat.Eigen
	if !eigen.Factorize(h.a, mat.EigenBoth) {
		return nil
	}
	var right, left mat.CDense
	eigen.VectorsTo(&right)
	eigen.LeftVectorsTo(&left)
	k := cmplxs.NearestIdx(eigen.Values(nil), complex(0, h.omega))
	for i := range h.units {
		h.q, h.p = append(h.q, right.At(i, k)), append(h.p, left.At(i, k))
	}
	cmplxs.Scale(1/cmplx.Conj(cmplxs.Dot(h.p, h.q)), h.p)
	return h
}

func parts(v []complex128) (re, im []float64) {
	return cmplxs.Real(make([]float64, len(v)), v), cmplxs.Imag(make([]float64, len(v)), v)
}

// absolute turns a relative change of the free compartments into a change of the whole state.
func (h *centre) absolute(v []float64) []float64 {
	return h.rows.Expand(floats.MulTo(make([]float64, len(v)), v, h.units))
}

// derivative is B(v, v) for order 2, and C(v, v, v) for order 3.
func (h *centre) derivative(order int, v []float64) []complex128 {
	n := len(h.state)
	out := make([]float64, 2*n)
	h.curvature.Eval(0, append(h.state[:n:n], h.absolute(v)...), out)
	result := make([]complex128, len(v))
	for k, i := range h.rows.Free() {
		result[k] = complex(out[(order-2)*n+i]/h.units[k], 0)
	}
	return result
}

// bilinear is B(x, y), from B(a, b) = (B(a + b, a + b) - B(a - b, a - b))/4 for real a and b of one size.
func (h *centre) bilinear(x, y []complex128) []complex128 {
	sum := make([]complex128, len(x))
	add := func(factor complex128, a, b []float64) {
		if ratio := floats.Norm(a, 2) / floats.Norm(b, 2); ratio > 0 && !math.IsInf(ratio, 0) {
			factor /= complex(4*ratio, 0)
			cmplxs.AddScaled(sum, factor, h.derivative(2, dense.Along(a, b, ratio)))
			cmplxs.AddScaled(sum, -factor, h.derivative(2, dense.Along(a, b, -ratio)))
		}
	}
	xRe, xIm := parts(x)
	yRe, yIm := parts(y)
	add(1, xRe, yRe)
	add(-1, xIm, yIm)
	add(1i, xRe, yIm)
	add(1i, xIm, yRe)
	return sum
}

// cubic is C(q, q, conj q), again from values along lines.
func (h *centre) cubic() []complex128 {
	a, b := parts(h.q)
	sum := make([]complex128, len(a))
	cmplxs.AddScaled(sum, 2./3, h.derivative(3, a))
	cmplxs.AddScaled(sum, 2i/3, h.derivative(3, b))
	cmplxs.AddScaled(sum, (1+1i)/6, h.derivative(3, dense.Along(a, b, 1)))
	cmplxs.AddScaled(sum, (1-1i)/6, h.derivative(3, dense.Along(a, b, -1)))
	return sum
}

// resolve solves (i frequency - A) x = b as a real system of twice the size. It is nil at a resonance.
func (h *centre) resolve(frequency float64, b []complex128) []complex128 {
	n := len(b)
	system := mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		for j := range n {
			system.Set(i, j, -h.a.At(i, j))
			system.Set(n+i, n+j, -h.a.At(i, j))
		}
		system.Set(i, n+i, -frequency)
		system.Set(n+i, i, frequency)
	}
	solver := dense.NewSolver(system)
	if solver == nil {
		return nil
	}
	re, im := parts(b)
	x := solver.Solve(append(re, im...))
	return cmplxs.Complex(make([]complex128, n), x[:n], x[n:])
}

// lyapunov is the first Lyapunov coefficient, by the invariant formula in Kuznetsov,
// Elements of Applied Bifurcation Theory, chapter 5, with q of length 1 in the model's own units.
func (h *centre) lyapunov() (float64, Direction) {
	conjugate := lists.Map(h.q, cmplx.Conj)
	mean, overtone := h.resolve(0, h.bilinear(h.q, conjugate)), h.resolve(2*h.omega, h.bilinear(h.q, h.q))
	if mean == nil || overtone == nil {
		return math.NaN(), Degenerate
	}
	terms := []complex128{
		cmplxs.Dot(h.p, h.cubic()), 2 * cmplxs.Dot(h.p, h.bilinear(h.q, mean)), cmplxs.Dot(h.p, h.bilinear(conjugate, overtone)),
	}
	sum := real(cmplxs.Sum(terms))
	re, im := parts(h.q)
	length := math.Hypot(floats.Norm(h.absolute(re), 2), floats.Norm(h.absolute(im), 2))
	coefficient := sum / (2 * h.omega * length * length)
	switch {
	case !(math.Abs(sum) > 1e-9*cmplxs.Norm(terms, 1)):
		return coefficient, Degenerate
	case sum < 0:
		return coefficient, Supercritical
	}
	return coefficient, Subcritical
}
