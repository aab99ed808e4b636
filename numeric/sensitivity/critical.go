package sensitivity

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/newton"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/numeric/sweep"
	"github.com/epi-lang/epi/symbolic"
)

// ErrManyParameters is the cause of the warning that critical values were left out, as Options named none.
var ErrManyParameters = errors.New("too many parameters for all critical values")

const (
	decades = 12 // searched on each side of a parameter's value
	// maxSearched bounds parameters times compartments, for a search without a formula that nobody asked for.
	maxSearched = 400
	onTheLevel  = 1e-13 // an excess whose sign may be rounding
)

func (a *analysis) findCritical(parameters []int) {
	if parameters == nil {
		for j := range a.values {
			if a.whole != nil && depends(a.whole, j) || a.whole == nil && a.Elasticities != nil && (a.Elasticities[j] != 0 || a.values[j] == 0) {
				parameters = append(parameters, j)
			}
		}
		if a.whole == nil && len(parameters)*len(a.Model.Compartments) > maxSearched {
			a.Warnings = append(a.Warnings, prose.New("sensitivity.no-critical").Because(ErrManyParameters))
			return
		}
	}
	if len(parameters) == 0 {
		return
	}
	r0, perDecade := a.quickR0(parameters)
	for _, j := range parameters {
		values := slices.Clone(a.values)
		excess := func(value float64) float64 {
			values[j] = value
			return r0(values) - 1
		}
		low, high := a.Model.Parameters[j].Range.Bounds()
		grid := searchGrid(a.values[j], low, high, decades, perDecade)
		levels := lists.Map(grid, excess)
		// Another disease-free state may take over far from the model's numbers, so the model itself confirms each root.
		c := Critical{Parameter: j, Crossings: crossings(grid, levels, excess, func(value float64) bool {
			r0, err := numeric.R0(a.ctx, steady.WithValue(a.Model, j, value))
			return err == nil && math.Abs(r0.Value-1) < 1e-7
		})}
		if len(c.Crossings) == 1 && a.Formula != nil {
			c.Formula = a.solveForOne(j, c.Crossings[0].Value)
		}
		a.Critical = append(a.Critical, c)
	}
}

// quickR0 is R0 as some parameters change, and how many points a decade it can afford.
func (a *analysis) quickR0(parameters []int) (r0 func(values []float64) float64, perDecade int) {
	if a.whole != nil {
		machine, out := kernel.Compile([]*dsl.Expr{a.whole}).Machine(a.values), []float64{0}
		return func(values []float64) float64 {
			machine.SetParameters(values)
			machine.Eval(0, nil, out)
			return out[0]
		}, 50
	}
	inputs, block := make([]*dsl.Expr, len(parameters)), sweep.Block{Rows: 1, Inputs: make([][]float64, len(parameters))}
	for k, j := range parameters {
		inputs[k] = a.Model.Parameter(j)
	}
	evaluator, err := sweep.Compile(a.ctx, a.Model, inputs, []*dsl.Expr{{Op: dsl.OpResult, Name: "ngm.R0"}}, sweep.Options{})
	if err != nil {
		return func([]float64) float64 { return math.NaN() }, 1
	}
	worker := evaluator.Worker()
	return func(values []float64) float64 {
		for k, j := range parameters {
			block.Inputs[k] = values[j : j+1]
		}
		_ = worker.Evaluate(a.ctx, &block) // once the context has ended, the output is NaN
		return block.Outputs[0][0]
	}, 1
}

// crossings finds the roots of excess between the points of a grid, where it has the given levels.
func crossings(grid, levels []float64, excess func(float64) float64, confirmed func(float64) bool) (found []Crossing) {
	grid, levels = withTurns(grid, levels, excess)
	last, before := math.NaN(), math.NaN()
	for i, value := range grid {
		now := levels[i]
		if math.IsNaN(now) || math.Abs(now) < onTheLevel {
			continue
		}
		if now*before < 0 {
			root, ok := newton.Root(excess, last, value, before, now, 1e-15*max(math.Abs(last), math.Abs(value)))
			if ok && confirmed(root) {
				found = append(found, Crossing{root, now > 0})
			}
		}
		last, before = value, now
	}
	return found
}

// withTurns adds a point of the other sign wherever the levels turn back from 0 and a search of that turn finds one.
func withTurns(grid, levels []float64, excess func(float64) float64) ([]float64, []float64) {
	const noise, rounds, golden = 1e-9, 80, 0.381966011250105
	for i := len(grid) - 2; i > 0; i-- {
		side := math.Copysign(1, levels[i])
		a, x, b, best := grid[i-1], grid[i], grid[i+1], side*levels[i]
		if left, right := side*levels[i-1], side*levels[i+1]; !(best < left && best <= right && best < (1-noise)*max(left, right)) {
			continue
		}
		for k := 0; k < rounds && best > -onTheLevel; k++ {
			near, far := &a, &b
			if x-a > b-x {
				near, far = far, near
			}
			trial := x + golden*(*far-x)
			if level := side * excess(trial); level < best {
				*near, x, best = x, trial, level
			} else {
				*far = trial
			}
		}
		if at := i + max(0, cmp.Compare(x, grid[i])); best <= -onTheLevel {
			grid, levels = slices.Insert(slices.Clip(grid), at, x), slices.Insert(slices.Clip(levels), at, side*best)
		}
	}
	return grid, levels
}

// searchGrid spreads over a parameter's range: by ratios from its value, and evenly if the range is finite.
func searchGrid(value, low, high float64, decades, perDecade int) []float64 {
	scale, grid := math.Abs(value), []float64{low, high}
	if scale == 0 {
		scale = 1
	}
	for k := -decades * perDecade; k <= decades*perDecade; k++ {
		value := scale * math.Pow(10, float64(k)/float64(perDecade))
		grid = append(grid, value, -value)
	}
	for k := 1; k < 4*perDecade; k++ {
		grid = append(grid, low+(high-low)*float64(k)/float64(4*perDecade))
	}
	grid = slices.DeleteFunc(grid, func(x float64) bool { return math.IsInf(x, 0) || !(low <= x && x <= high) })
	slices.Sort(grid)
	return slices.Compact(grid)
}

// solveForOne gives the root as a formula where R0 = 1, cleared of fractions, is linear in the parameter or a power of it. Else it is nil.
func (a *analysis) solveForOne(parameter int, root float64) *dsl.Expr {
	r0 := a.Formula.Unnamed()
	for r0.Op == dsl.OpCall && r0.Name == "sqrt" || r0.Op == dsl.OpPow && r0.Args[1].Exact(nil, nil) != nil {
		r0 = r0.Args[0].Unnamed()
	}
	var best *dsl.Expr
	consider := func(formula *dsl.Expr) {
		if depends(formula, parameter) || !(math.Abs(a.secondOpinion(formula)-root) <= 1e-8*math.Abs(root)) {
			return
		}
		if size(formula) <= maxFormulaSize && (best == nil || clumsiness(formula) < clumsiness(best)) {
			best = formula
		}
	}
	// A power of the parameter.
	if power := a.elasticity(r0, parameter).Exact(nil, nil); power != nil && power.Sign() != 0 {
		base := substitute(r0, parameter, dsl.Int(1))
		if power.Sign() > 0 {
			base = dsl.Div(dsl.Int(1), base)
		}
		base, exponent := a.simplify(base), new(big.Rat).Inv(new(big.Rat).Abs(power))
		if exponent.Cmp(big.NewRat(1, 2)) == 0 {
			consider(dsl.Call("sqrt", base))
		} else {
			consider(dsl.Pow(base, asFraction(dsl.Number(exponent))))
		}
	}
	top, bottom := fraction(opened(r0, parameter), parameter)
	excess := dsl.Sub(top, bottom)
	slope, rest := a.simplify(symbolic.Derivative(excess, a.Model.Parameter(parameter))), substitute(excess, parameter, dsl.Int(0))
	if depends(slope, parameter) {
		return best
	}
	if a.eval(slope) < 0 {
		slope = a.simplify(negated(slope))
	} else {
		rest = negated(rest)
	}
	consider(dsl.Over(a.simplify(rest), slope))
	consider(a.simplify(dsl.Div(rest, slope)))
	return best
}

// fraction writes e as a quotient with no division by the parameter left in either part.
func fraction(e *dsl.Expr, parameter int) (top, bottom *dsl.Expr) {
	if e.Op < dsl.OpAdd || e.Op > dsl.OpDiv || !depends(e, parameter) {
		return e, dsl.Int(1)
	}
	a, b := fraction(e.Args[0], parameter)
	c, d := fraction(e.Args[1], parameter)
	switch {
	case e.Op == dsl.OpMul:
		return dsl.Mul(a, c), dsl.Mul(b, d)
	case e.Op == dsl.OpDiv:
		return dsl.Mul(a, d), dsl.Mul(b, c)
	case b.String() == d.String():
		return dsl.Node(e.Op, a, c), b
	}
	return dsl.Node(e.Op, dsl.Mul(a, d), dsl.Mul(c, b)), dsl.Mul(b, d)
}

func clumsiness(e *dsl.Expr) int {
	const minusInFront = 4
	if strings.HasPrefix(e.String(), "-") {
		return size(e) + minusInFront
	}
	return size(e)
}
