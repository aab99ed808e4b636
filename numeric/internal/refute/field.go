package refute

import (
	"math"
	"math/cmplx"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// Point is a set of parameters, and perhaps an equilibrium at them.
type Point struct{ Parameters, State []float64 }

// Field judges a model's equilibria at any parameters.
type Field struct{ *steady.Field }

// NewField compiles m.
func NewField(m *dsl.Model, conserved []symbolic.Conservation) *Field {
	return &Field{steady.NewField(m, conserved...).Compile()}
}

// Eigenvalues are those of the Jacobian at p with the conserved totals held fixed, or nil if they cannot be had.
func (f *Field) Eigenvalues(p Point) []complex128 {
	if f.Eval(p.Parameters, p.State); !dense.Finite(f.Residuals) {
		return nil
	}
	return dense.Spectrum(f.Whole(p.State).Linearization())
}

// Instability is the cosine of the smallest angle between an eigenvalue and the positive real axis. It is positive
// where p is unstable, does not depend on the unit of time, and is NaN where rounding could decide its sign.
func (f *Field) Instability(p Point) float64 { return instability(f.Eigenvalues(p)) }

// Undamped is Instability where that is positive, and else rises as the least damped oscillation nears the slowest
// rate of the model. The angle would lead astray there: it nears a right one wherever life is long beside the illness.
func (f *Field) Undamped(p Point) float64 {
	const noOscillation = 1e12
	values := f.Eigenvalues(p)
	if cosine := instability(values); !(cosine < 0) || values == nil {
		return cosine
	}
	damping, slowest := math.Inf(1), math.Inf(1)
	for _, z := range values {
		if slowest = min(slowest, cmplx.Abs(z)); imag(z) != 0 {
			damping = min(damping, -real(z))
		}
	}
	return -math.Log1p(min(damping/slowest, noOscillation))
}

func instability(values []complex128) float64 {
	const noise = 1e-11
	worst, largest := math.Inf(-1), dense.Radius(values)
	for _, z := range values {
		if math.Abs(real(z)) <= noise*largest {
			return math.NaN()
		}
		worst = max(worst, real(z)/cmplx.Abs(z))
	}
	return worst
}
