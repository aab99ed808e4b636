package numeric

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

const (
	// onTheAxis is the real part, relative to the largest eigenvalue, that
	// floating point cannot tell from zero.
	onTheAxis = 1e-11
	// maxDenseBlock is the largest irreducible block whose eigenvalues are taken.
	maxDenseBlock = 250
)

func verdict(growth int) Stability { return [...]Stability{Stable, NonHyperbolic, Unstable}[growth+1] }

// judge records an exact test. Eigenvalues that it shows to be zero, or to lie on
// the axis, lose their rounding error.
func (e *Equilibrium) judge(jacobian [][]float64, spectrum symbolic.Spectrum) {
	e.Characteristic, e.Hurwitz = spectrum.Characteristic, spectrum.Hurwitz
	e.Stability, e.Certified = verdict(spectrum.Growth), spectrum.Certain
	matrix := sparse.FromDense(jacobian)
	if !matrix.IsFinite() {
		return
	}
	values := matrix.Eigenvalues()
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
	for i := 0; i < len(values) && e.Characteristic[len(values)-i] == 0; i++ {
		values[i] = 0
	}
	polishSmallest(values, e.Characteristic)
	for i, value := range values {
		if spectrum.Growth == 0 && real(value) > -onTheAxis*cmplx.Abs(value) {
			values[i] = complex(0, imag(value))
		}
	}
	dense.SortRightmost(values)
	e.Eigenvalues = values
}

// polishSmallest mends the least of some eigenvalues, in order of size, where it is lost in the rounding
// of the largest. The exact characteristic polynomial still has all of its digits.
func polishSmallest(values []complex128, characteristic []float64) {
	const lost, apart = 1e-7, 10
	if len(values) < 2 || values[0] == 0 && characteristic[len(values)] == 0 {
		return
	}
	least, x := cmplx.Abs(values[0]), 0.0
	if least > lost*cmplx.Abs(values[len(values)-1]) || apart*least > cmplx.Abs(values[1]) {
		return
	}
	for range 20 {
		value, slope := 0.0, 0.0
		for _, coefficient := range characteristic {
			value, slope = value*x+coefficient, slope*x+value
		}
		x -= value / slope
	}
	if math.Abs(x-real(values[0])) < onTheAxis*cmplx.Abs(values[len(values)-1]) {
		values[0] = complex(x, 0)
	}
}

// judgeIsolated serves an equilibrium at which Newton's method has converged: it
// is no continuum, and only the rounding of the eigenvalues limits their signs.
func (e *Equilibrium) judgeIsolated(jacobian sparse.Matrix, totals []steady.Total) {
	const rounding = 1e-14
	values := sparse.FromDense(withoutTotals(jacobian, totals)).Eigenvalues()
	if len(values) == 0 {
		return
	}
	size := dense.Radius(values)
	dense.SortRightmost(values)
	if e.Eigenvalues = values; math.Abs(real(values[0])) > rounding*size {
		e.Stability = verdict(cmp.Compare(real(values[0]), 0))
	}
}

// judgeInFloats serves an equilibrium that is not known exactly.
func (e *Equilibrium) judgeInFloats(jacobian sparse.Matrix, totals []steady.Total) {
	if !jacobian.IsFinite() {
		return
	}
	reduced := withoutTotals(jacobian, totals)
	spectrum := symbolic.RouthHurwitz(reduced)
	e.Characteristic, e.Hurwitz = spectrum.Characteristic, spectrum.Hurwitz
	if e.Eigenvalues = sparse.FromDense(reduced).Eigenvalues(); e.Eigenvalues != nil {
		growth, _ := growthOf(e.Eigenvalues)
		e.Stability = verdict(growth)
	}
}

// withoutTotals is the Jacobian on the set where the totals are fixed.
func withoutTotals(jacobian sparse.Matrix, totals []steady.Total) [][]float64 {
	rows := jacobian.Rows()
	var eliminated []int
	for _, total := range totals {
		eliminated = append(eliminated, total.Eliminated)
		for _, row := range rows {
			through := row[total.Eliminated]
			for j, weight := range total.Weights {
				row[j] -= through * weight
			}
		}
	}
	return lists.Principal(rows, lists.Except(len(rows), eliminated))
}

// growthOf gives the sign of the largest real part, and how many eigenvalues lie on the axis.
func growthOf(values []complex128) (growth, neutral int) {
	size, growth := dense.Radius(values), -1
	for _, value := range values {
		if math.Abs(real(value)) <= onTheAxis*size {
			growth, neutral = max(growth, 0), neutral+1
		} else if real(value) > 0 {
			growth = 1
		}
	}
	return growth, neutral
}

// judgeLarge goes block by block. At the disease-free state r0 settles the
// infected blocks, by the theorem of van den Driessche and Watmough.
func (e *Equilibrium) judgeLarge(jacobian sparse.Matrix, conserved int, r0 *Reproduction) {
	if !jacobian.IsFinite() {
		return
	}
	growth, neutral, known, listed := -1, 0, true, true
	var values []complex128
	for _, members := range jacobian.Blocks() {
		block := jacobian.Principal(members)
		own, zeros := -1, 0
		switch {
		case len(members) <= maxDenseBlock && len(jacobian) <= 8*maxDenseBlock:
			found := block.Eigenvalues()
			own, zeros = growthOf(found)
			values, known = append(values, found...), known && found != nil
		case isInfected(r0, members[0]):
			listed = false
		default:
			var settled bool
			own, settled = metzlerGrowth(block)
			known, listed, zeros = known && settled, false, 1-own*own
		}
		if isInfected(r0, members[0]) {
			continue
		}
		if neutral += zeros; own > 0 {
			growth = 1
		}
	}
	if e.Family = neutral > conserved; e.Family {
		growth = max(growth, 0)
	}
	if r0 != nil {
		growth = max(growth, r0.Side)
	}
	if known || growth > 0 {
		e.Stability = verdict(growth)
	}
	if known && listed {
		slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
		e.Eigenvalues = values[min(conserved, neutral):]
		dense.SortRightmost(e.Eigenvalues)
	}
}

func isInfected(r0 *Reproduction, c int) bool {
	if r0 == nil {
		return false
	}
	_, found := slices.BinarySearch(r0.Infected, c)
	return found
}

// metzlerGrowth is the sign of the largest real part for an irreducible block
// with no negative entry off its diagonal: all lie left of s exactly when
// (s I - A) x = 1 has x > 0.
func metzlerGrowth(block sparse.Matrix) (growth int, known bool) {
	const maxWork = 1e10
	size := 0.0
	if _, _, found := block.Find(func(i int, entry sparse.Entry) bool {
		if entry.Column == i {
			size = max(size, math.Abs(entry.Value))
		}
		return entry.Column != i && entry.Value < 0
	}); found {
		if len(block) > maxDenseBlock {
			return -1, false
		}
		values := block.Eigenvalues()
		growth, _ = growthOf(values)
		return growth, values != nil
	}
	if size == 0 {
		return min(len(block)-1, 1), true
	}
	for side := -1; side <= 1; side += 2 {
		factors, err := sparse.Factor(sparse.Identity(len(block)).Combine(float64(side)*onTheAxis*size, -1, block), maxWork)
		if err == sparse.ErrTooDense { //nolint:errorlint // it is never wrapped
			return -1, false
		}
		if err == nil && slices.Min(factors.Solve(slices.Repeat([]float64{1}, len(block)))) > 0 {
			return min(side, 0), true
		}
	}
	return 1, true
}
