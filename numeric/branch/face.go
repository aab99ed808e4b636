package branch

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// face is the curve of equilibria at which the same compartments are present.
type face struct {
	*problem
	present []int
	rows    *steady.Face
	blocks  [][]int   // the absent compartments, in groups that invade together
	pinned  []float64 // the logarithms of the state that stands for a continuum, or nil
}

func (p *problem) newFace(state []float64) *face {
	present := steady.Support(state)
	return &face{problem: p, present: present, rows: p.system.Face(present, state)}
}

func (f *face) encode(state []float64, value float64) []float64 {
	return append(f.rows.Logs(state), f.axis.coordinate(value))
}

// load evaluates the field at z, which starts with the logarithms and ends with u, and returns the state.
func (f *face) load(z []float64) []float64 {
	state := f.rows.State(z)
	if f.parameters[f.varied] = f.axis.value(z[len(z)-1]); f.other != nil {
		f.parameters[f.other.varied] = f.other.axis.value(z[len(z)-2])
	}
	f.system.Eval(f.parameters, state)
	return state
}

func (f *face) equations(z []float64) ([]float64, *mat.Dense) {
	for i, x := range f.load(z) {
		if x == 0 && f.system.Residuals[i] != 0 {
			return nil, nil // it does not stay absent
		}
	}
	varied, speeds := []int{f.varied}, []float64{f.axis.rate(z[len(z)-1])}
	if f.other != nil {
		varied, speeds = []int{f.other.varied, f.varied}, []float64{f.other.axis.rate(z[len(z)-2]), speeds[0]}
	}
	residual, jacobian := f.rows.PerHead(z, varied, speeds)
	for k := 0; k < len(residual) && f.pinned != nil; k++ {
		residual[k] = z[k] - f.pinned[k]
		jacobian.SetRow(k, dense.Unit(len(z), k))
	}
	return residual, jacobian
}

// findBlocks splits the Jacobian of the absent compartments, as last evaluated, into irreducible blocks.
func (f *face) findBlocks(state []float64) {
	feeds, free := make([][]int, len(state)), f.system.Whole(state).Free()
	absent := func(i int) bool { return slices.Contains(free, i) && state[i] == 0 }
	for _, e := range f.system.ByState {
		if e.Value != 0 && absent(e.Row) && absent(e.Column) {
			feeds[e.Row] = append(feeds[e.Row], e.Column)
		}
	}
	for _, block := range symbolic.Blocks(feeds) {
		if absent(block[0]) {
			f.blocks = append(f.blocks, slices.Sorted(slices.Values(block)))
		}
	}
	slices.SortFunc(f.blocks, slices.Compare)
}

// part is the Jacobian of some absent compartments, as last evaluated.
func (f *face) part(compartments []int) *mat.Dense {
	part := mat.NewDense(len(compartments), len(compartments), nil)
	for _, e := range f.system.ByState {
		if i, found := slices.BinarySearch(compartments, e.Row); found {
			if j, found := slices.BinarySearch(compartments, e.Column); found {
				part.Set(i, j, e.Value)
			}
		}
	}
	return part
}

// inner is the spectrum within the face, as last evaluated.
func (f *face) inner() []complex128 { return spectrum(f.rows.Linearization()) }

// growth is each block's invasion rate, then the real parts of the inner spectrum in falling order, as last
// evaluated. Each is continuous along a smooth branch, and 0 if lost in rounding.
func (f *face) growth(*curve.Node) (rates []float64) {
	for _, block := range f.blocks {
		rates = append(rates, growthRates(spectrum(f.part(block)))[0])
	}
	return append(rates, growthRates(f.inner())...)
}

func growthRates(eigenvalues []complex128) []float64 {
	largest, rates := dense.Radius(eigenvalues), make([]float64, len(eigenvalues))
	for i, z := range eigenvalues {
		if math.Abs(real(z)) > 4e-15*largest+1e-13*cmplx.Abs(z) {
			rates[i] = real(z)
		}
	}
	return rates
}

// spectrum is all 0 for a matrix that has no eigenvalues to give.
func spectrum(a *mat.Dense) []complex128 {
	values := dense.Spectrum(a)
	if values == nil && a != nil {
		return make([]complex128, a.RawMatrix().Rows)
	}
	return values
}
