package sensitivity

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sweep"
)

// ErrOutOfReach is the cause when no value that was tried gives the R0 asked for.
var ErrOutOfReach = errors.New("R0 is out of reach")

// Aim finds the value of a parameter at which R0 has a given size. Several
// parameters, such as the elements of a matrix, are scaled by one factor.
type Aim struct {
	name      string
	shares    []float64 // of each in the value that is sought, which is the largest one's
	start     float64
	low, high float64
	evaluator *sweep.Evaluator
}

// NewAim prepares to solve for the unknown parameters in rows that give the inputs, as those of sweep.Compile do.
func NewAim(ctx context.Context, m *dsl.Model, unknown []int, inputs []*dsl.Expr) (a *Aim, err error) {
	a = &Aim{name: m.Parameters[unknown[0]].Name, low: math.Inf(-1), high: math.Inf(1)}
	values := m.Values()
	for _, j := range unknown {
		if math.Abs(values[j]) > math.Abs(a.start) {
			a.start, a.name = values[j], m.Parameters[j].Name
		}
	}
	for _, j := range unknown {
		share := 1.0
		if a.start != 0 && !math.IsNaN(values[j]) {
			share = values[j] / a.start
		}
		if low, high := m.Parameters[j].Range.Bounds(); share != 0 {
			a.low, a.high = max(a.low, min(low/share, high/share)), min(a.high, max(low/share, high/share))
		}
		a.shares, inputs = append(a.shares, share), append(slices.Clip(inputs), m.Parameter(j))
	}
	a.evaluator, err = sweep.Compile(ctx, m, inputs, []*dsl.Expr{{Op: dsl.OpResult, Name: "ngm.R0"}}, sweep.Options{})
	return a, err
}

// SolveR0 gives the unknown parameters the values at which R0 is the target. Where
// several values give that, it takes the nearest to the model's own, and also returns the others.
func SolveR0(ctx context.Context, m *dsl.Model, unknown []int, target float64) (changes []dsl.Assignment, others []float64, err error) {
	a, err := NewAim(ctx, m, unknown, nil)
	if err != nil {
		return nil, nil, err
	}
	roots, err := a.solver()(ctx, nil, target)
	if err != nil {
		return nil, nil, err
	}
	for k, j := range unknown {
		changes = append(changes, dsl.Assignment{Target: m.Parameter(j), Value: simplest(roots[0] * a.shares[k])})
	}
	r0, err := numeric.R0(ctx, m.With(changes...))
	if err == nil && !(math.Abs(r0.Value-target) <= 1e-7*target) {
		err = fmt.Errorf("%w: where the search ends, at %s = %g, it is %g", ErrOutOfReach, a.name, roots[0], r0.Value)
	}
	return changes, roots[1:], err
}

// simplest writes x as a short decimal or a small fraction if it is one but for rounding, so that R0 = 1 can hold exactly.
func simplest(x float64) *dsl.Expr {
	const rounding, largestTerm = 4e-15, 100_000
	short, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', 11, 64)) // x is finite
	if rounded, _ := short.Float64(); math.Abs(rounded-x) > rounding*math.Abs(x) {
		for q := 3.0; q*max(math.Abs(x), 1) <= largestTerm; q++ {
			if p := math.Round(x * q); math.Abs(p/q-x) <= rounding*math.Abs(x) {
				return dsl.Number(big.NewRat(int64(p), int64(q)))
			}
		}
	}
	return dsl.Number(short)
}

// Worker returns a function that adds the unknowns' values to a block's inputs,
// with NaN and the reason in a row where there are none, and a warning where there are several. Each goroutine needs its own.
func (a *Aim) Worker() func(ctx context.Context, block *sweep.Block, target func(row int) float64) (failures, warnings []error) {
	solve := a.solver()
	return func(ctx context.Context, block *sweep.Block, target func(int) float64) (failures, warnings []error) {
		failures, warnings = make([]error, block.Rows), make([]error, block.Rows)
		given, found := make([]float64, len(block.Inputs)), make([][]float64, len(a.shares))
		for row := range block.Rows {
			for i := range given {
				given[i] = block.Inputs[i][row]
			}
			roots, err := solve(ctx, given, target(row))
			if failures[row] = err; err != nil {
				roots = []float64{math.NaN()}
			} else if len(roots) > 1 {
				warnings[row] = fmt.Errorf("several values of %s give that R0; the nearest to the model's own is used", a.name)
			}
			for k, share := range a.shares {
				found[k] = append(found[k], dsl.Round(roots[0]*share, 14)) // 0.3, not 0.30000000000000004
			}
		}
		block.Inputs = append(block.Inputs, found...)
		return failures, warnings
	}
}

// solver looks closely near the model's value, and far from it or more closely only if it must. The nearest root comes first.
func (a *Aim) solver() func(ctx context.Context, given []float64, target float64) ([]float64, error) {
	worker, block := a.evaluator.Worker(), sweep.Block{}
	grids := [][]float64{searchGrid(a.start, a.low, a.high, 2, 6), searchGrid(a.start, a.low, a.high, decades, 1), searchGrid(a.start, a.low, a.high, 2, 100)}
	return func(ctx context.Context, given []float64, target float64) (roots []float64, err error) {
		r0 := func(values ...float64) []float64 {
			block.Rows, block.Inputs = len(values), slices.Grow(block.Inputs[:0], len(given)+len(a.shares))[:len(given)+len(a.shares)]
			for i := range block.Inputs {
				block.Inputs[i] = block.Inputs[i][:0]
				for _, x := range values {
					if i < len(given) {
						block.Inputs[i] = append(block.Inputs[i], given[i])
					} else {
						block.Inputs[i] = append(block.Inputs[i], x*a.shares[i-len(given)])
					}
				}
			}
			_ = worker.Evaluate(ctx, &block) // once the context has ended, the output is NaN
			return block.Outputs[0]
		}
		excess := func(x float64) float64 { return r0(x)[0]/target - 1 }
		least, most := math.Inf(1), math.Inf(-1)
		for _, grid := range grids {
			levels := slices.Clone(r0(grid...))
			err = block.Failures[len(grid)/2]
			for i, level := range levels {
				if levels[i] = level/target - 1; !math.IsNaN(level) {
					least, most = min(least, level), max(most, level)
				}
			}
			for _, c := range crossings(grid, levels, excess, func(x float64) bool { return math.Abs(excess(x)) < 5e-8 }) {
				roots = append(roots, c.Value)
			}
			if at := slices.IndexFunc(levels, func(e float64) bool { return math.Abs(e) < onTheLevel }); roots == nil && at >= 0 && least < most {
				roots = []float64{grid[at]}
			}
			if roots != nil {
				slices.SortStableFunc(roots, func(x, y float64) int { return cmp.Compare(math.Abs(x-a.start), math.Abs(y-a.start)) })
				return roots, nil
			}
		}
		return nil, cmp.Or(ctx.Err(), a.missed(target, least, most, err))
	}
}

func (a *Aim) missed(target, least, most float64, failure error) error {
	switch {
	case least > most && failure != nil:
		return failure
	case least > most:
		return fmt.Errorf("%w: it has no value for any %s", ErrOutOfReach, a.name)
	case most-least <= 1e-12*most:
		return fmt.Errorf("%w: it is %.6g at every value of %s that was tried", ErrOutOfReach, most, a.name)
	}
	return fmt.Errorf("%w: no value of %s that was tried gives %g; they give from %.6g to %.6g. If R0 has a very narrow peak, start from a value on its slope", ErrOutOfReach, a.name, target, least, most)
}
