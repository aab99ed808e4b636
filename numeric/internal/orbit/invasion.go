package orbit

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

// mostAtOnce is the largest block whose whole matrix is carried in one run. A larger one goes column by column.
const mostAtOnce = 6

// Invasion is the linear equations w' = A(t) w of some absent compartments, along a flow.
type Invasion struct {
	flow          *Flow
	run           *run
	size, columns int
	mode          []float64 // the dominant eigenvector, as last found
}

// Linearized differentiates formulas by the compartments of a block, whose places in it index the result.
func Linearized(formulas []*dsl.Expr, block []int) [][]symbolic.Partial {
	rows := symbolic.Gradients(formulas, dsl.OpCompartment)
	for i, row := range rows {
		rows[i] = nil
		for _, partial := range row {
			if partial.Index = slices.Index(block, partial.Index); partial.Index >= 0 {
				rows[i] = append(rows[i], partial)
			}
		}
	}
	return rows
}

// Invasion linearizes the given rates of a block of absent compartments, and the events that act on it.
// The solution is kept at one size and its growth is summed apart, so that neither overflows.
func (f *Flow) Invasion(block []int, rates []*dsl.Expr) *Invasion {
	v := &Invasion{flow: f, size: len(block), columns: len(block)}
	if v.Forget(); v.size > mostAtOnce {
		v.columns = 1
	}
	w := func(i, column int) *dsl.Expr { return ode.State(len(f.Present) + column*v.size + i) }
	times := func(row []symbolic.Partial, column int) *dsl.Expr {
		sum := dsl.Int(0)
		for _, partial := range row {
			sum = dsl.Add(sum, dsl.Mul(f.onChart(partial.Value), w(partial.Index, column)))
		}
		return sum
	}
	p, a := f.problem(), Linearized(rates, block)
	var changes, entries []*dsl.Expr
	for column := range v.columns {
		for i, row := range a {
			changes, entries = append(changes, times(row, column)), append(entries, w(i, column))
		}
	}
	growth := dsl.Named("growth", dsl.Div(dsl.Add(changes...), dsl.Add(entries...)))
	for k, change := range changes {
		p.Rates, p.Kinds = append(p.Rates, dsl.Sub(change, dsl.Mul(growth, entries[k]))), append(p.Kinds, ode.Signed)
	}
	p.Rates, p.Kinds = append(p.Rates, growth), append(p.Kinds, ode.Logarithm)
	for e, event := range f.model.Events {
		for _, assignment := range event.Assignments {
			i := slices.Index(block, assignment.Target.Index)
			for column := 0; column < v.columns && i >= 0 && assignment.Target.Op == dsl.OpCompartment; column++ {
				value := times(Linearized([]*dsl.Expr{assignment.Value}, block)[0], column)
				p.Events[e].Assignments = append(p.Events[e].Assignments, dsl.Assignment{Target: w(i, column), Value: value})
			}
		}
	}
	v.run = f.compile(p)
	return v
}

// carry moves columns along, and gives them as multiples of the exponential of a number.
func (v *Invasion) carry(ctx context.Context, parameters, z, columns []float64, span Span) (carried []float64, logarithm float64) {
	y := v.flow.integrate(ctx, v.run, parameters, slices.Concat(v.flow.held(z), columns, []float64{0}), span, nil)
	if y == nil {
		return nil, math.NaN()
	}
	return y[len(v.flow.Present) : len(y)-1], y[len(y)-1]
}

// Spectrum gives the Floquet multipliers along the solution from z, largest first, as multiples of the exponential
// of a number. That number is NaN on failure.
func (v *Invasion) Spectrum(ctx context.Context, parameters, z []float64, span Span) (multipliers []complex128, logarithm float64) {
	transposed, logarithms := make([]float64, v.size*v.size), make([]float64, v.size/v.columns)
	for i := range v.size {
		transposed[i*v.size+i] = 1
	}
	parts := slices.Collect(slices.Chunk(transposed, v.size*v.columns))
	for k, part := range parts {
		var carried []float64
		if carried, logarithms[k] = v.carry(ctx, parameters, z, part, span); carried == nil {
			return nil, math.NaN()
		}
		copy(part, carried)
	}
	logarithm = slices.Max(logarithms)
	for k, part := range parts {
		floats.Scale(math.Exp(logarithms[k]-logarithm), part)
	}
	if multipliers = Multipliers(mat.NewDense(v.size, v.size, transposed)); multipliers == nil {
		return nil, math.NaN()
	}
	return multipliers, logarithm
}

// Rough is the same equations, to another tolerance.
func (v *Invasion) Rough(tolerance float64) *Invasion {
	rough := *v
	rough.run = v.flow.newRun(v.run.System, tolerance)
	return &rough
}

// Forget makes the next Growth independent of those before it.
func (v *Invasion) Forget() { v.mode = slices.Repeat([]float64{1}, v.size) }

// Growth is the logarithm of the largest Floquet multiplier, or NaN.
func (v *Invasion) Growth(ctx context.Context, parameters, z []float64, span Span) float64 {
	// Where one mode soon dominates, a few runs with one vector stand for a run with each column. The largest and
	// the least of its entries' factors enclose the answer (Collatz and Wielandt).
	for turn := 0; turn < v.size/2 && v.columns < v.size; turn++ {
		next, logarithm := v.carry(ctx, parameters, z, v.mode, span)
		if next == nil || !(slices.Min(next) > 0) {
			break
		}
		factors := floats.DivTo(make([]float64, v.size), next, v.mode)
		if v.mode = next; slices.Max(factors)/slices.Min(factors)-1 < 10*v.run.tolerance {
			return logarithm + math.Log(factors[0])
		}
	}
	multipliers, logarithm := v.Spectrum(ctx, parameters, z, span)
	if multipliers == nil {
		return math.NaN()
	}
	return logarithm + math.Log(cmplx.Abs(multipliers[0]))
}

// Multipliers are the eigenvalues of a matrix, largest first, or nil if they cannot be had.
func Multipliers(monodromy *mat.Dense) []complex128 {
	values := dense.Spectrum(monodromy)
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
	return values
}

// Means prepares the averages of formulas along a flow. The function gives them over a span, with the least value
// that each was seen to take and the parameters as events have left them, or nil.
func (f *Flow) Means(formulas []*dsl.Expr) func(ctx context.Context, parameters, z []float64, span Span) (means, least, after []float64) {
	p, m := f.problem(), len(f.Present)
	for _, formula := range formulas {
		p.Rates, p.Kinds = append(p.Rates, f.onChart(formula)), append(p.Kinds, ode.Signed)
	}
	r, machine, values := f.compile(p), kernel.Compile(p.Rates[m:]).Machine(nil), make([]float64, len(formulas))
	return func(ctx context.Context, parameters, z []float64, span Span) (means, least, after []float64) {
		least = slices.Repeat([]float64{math.Inf(1)}, len(formulas))
		y := f.integrate(ctx, r, parameters, append(f.held(z), make([]float64, len(formulas))...), span, func(step *ode.Step) {
			if !slices.Equal(after, step.Parameters) {
				after = slices.Clone(step.Parameters)
				machine.SetParameters(after)
			}
			machine.Eval(step.Start, step.From, values)
			for k, value := range values {
				least[k] = min(least[k], value)
			}
		})
		if y == nil {
			return nil, nil, nil
		}
		floats.Scale(1/(span.To-span.From), y)
		return y[m:], least, after
	}
}
