// Package sensitivity says how much a model's results depend on its parameters:
// at its own numbers, by elasticities and critical values, and over ranges, by PRCC and Sobol' indices.
package sensitivity

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// Local is the sensitivity at a model's numbers. The elasticity of y in p is (p/y) dy/dp.
type Local struct {
	Model        *dsl.Model
	R0           float64     // NaN if there is none
	Elasticities []float64   // of R0, by parameter; nil or NaN if they do not exist, and Warnings say why
	Formula      *dsl.Expr   // R0, or its part that is the largest at these numbers; nil if it has no formula
	Partial      bool        // Formula is only that part
	Formulas     []*dsl.Expr // the elasticities of Formula, by parameter; nil where there is none
	Critical     []Critical
	Endemic      []Endemic
	FrozenAt     *dsl.Expr // if not nil, all here is about the rates frozen at this time
	Warnings     []prose.Note
}

// Critical is where R0 = 1 as one parameter moves.
type Critical struct {
	Parameter int
	Crossings []Crossing // in rising order; empty if the search found none in the parameter's range
	Formula   *dsl.Expr  // of the only crossing, or nil
}

// Crossing is a value at which R0 passes 1.
type Crossing struct {
	Value  float64
	Rising bool // R0 < 1 just below it
}

// Endemic is the sensitivity of an endemic equilibrium.
type Endemic struct {
	numeric.Equilibrium
	// Elasticities is by compartment and then by parameter. It is nil at a singular
	// equilibrium, and a row is nil for an empty compartment or one that was not asked for.
	Elasticities [][]float64
}

// Options choose what Analyze reports beside the elasticities of R0.
type Options struct {
	Critical []int // parameters; if nil, all that R0 depends on, where that is quick
	Levels   []int // compartments; if nil, all of a small model and the first infected ones of a large one
}

const maxDefaultLevels = 24

// analysis is a Local being computed.
type analysis struct {
	Local
	ctx     context.Context
	derived *symbolic.System
	totals  []symbolic.Conservation
	values  []float64
	whole   *dsl.Expr // the formula of R0, or nil
}

// Analyze differentiates R0 and the endemic equilibria. The error is a prose.Note if the model has neither.
func Analyze(ctx context.Context, m *dsl.Model, options Options) (*Local, error) {
	if m.IsPeriodic() {
		return analyzePeriodic(ctx, m, options)
	}
	core := symbolic.CoreOf(m).AtItsValues()
	if m.FrozenAt != nil || periodic.NeedsFreezing(core.Model) {
		return analyzeFrozen(ctx, m, options)
	}
	m, options.Levels = core.Model, core.Places(options.Levels)
	a := &analysis{Local: Local{Model: m, R0: math.NaN(), Warnings: core.Notes}, ctx: ctx, derived: symbolic.Derive(ctx, m), values: m.Values()}
	if i := slices.IndexFunc(a.values, math.IsNaN); i >= 0 {
		return a.formulasAlone(m.Parameters[i].Name)
	}
	numbers, err := numeric.Solve(ctx, m)
	if err != nil {
		return nil, err
	}
	a.totals, a.Warnings = steady.Totals(m, a.derived), append(a.Warnings, numbers.Warnings...)
	a.differentiateEndemic(numbers.Equilibria, options.Levels)
	if numbers.R0 == nil {
		if len(a.Endemic) == 0 {
			return nil, numbers.NoR0
		}
		return &a.Local, ctx.Err()
	}
	a.R0 = numbers.R0.Value
	if a.Elasticities, err = a.perturb(numbers.R0); err != nil {
		note, ok := errors.AsType[prose.Note](err)
		if !ok {
			return nil, err
		}
		a.Warnings = append(a.Warnings, note)
	}
	if err := a.deriveFormulas(); err != nil {
		return nil, err
	}
	a.findCritical(options.Critical)
	return &a.Local, ctx.Err()
}

// formulasAlone serves a model that lacks some numbers.
func (a *analysis) formulasAlone(missing string) (*Local, error) {
	a.values = symbolic.Typical(a.Model)
	if err := a.deriveFormulas(); err != nil {
		return nil, err
	}
	if a.Formula == nil || a.Partial {
		return nil, dsl.ValueError{Task: "a sensitivity analysis", Parameters: []string{missing}}
	}
	a.Warnings = append(a.Warnings, prose.New("sensitivity.no-values", prose.Math(a.Model.Lookup(missing))))
	return &a.Local, a.ctx.Err()
}

// differentiateEndemic applies the implicit function theorem, dx/dp = -J^-1 df/dp, one row of J^-1 at a time.
func (a *analysis) differentiateEndemic(equilibria []numeric.Equilibrium, levels []int) {
	var system *steady.Field
	for _, e := range equilibria {
		if e.Kind != symbolic.Endemic {
			continue
		}
		if system == nil {
			system = a.field(nil)
		}
		result := Endemic{Equilibrium: e}
		system.Eval(a.values, e.State)
		if response := newResponse(system, system.Whole(e.State)); response != nil && !e.Family && !hasZeroEigenvalue(e) {
			result.Elasticities = make([][]float64, system.Size)
			for _, i := range a.chooseLevels(levels) {
				if e.State[i] > 0 {
					sums := newSums(len(a.values))
					response.add(sums, dense.Unit(system.Size, i))
					result.Elasticities[i] = sums.elasticities(a.values, e.State[i])
				}
			}
		} else {
			a.Warnings = append(a.Warnings, prose.New("sensitivity.singular"))
		}
		a.Endemic = append(a.Endemic, result)
	}
}

func hasZeroEigenvalue(e numeric.Equilibrium) bool {
	return e.Stability == numeric.NonHyperbolic && (len(e.Eigenvalues) == 0 || imag(e.Eigenvalues[0]) == 0)
}

func (a *analysis) chooseLevels(asked []int) []int {
	if asked != nil {
		return asked
	}
	if infected := a.derived.Infected(); len(a.Model.Compartments) > maxDefaultLevels {
		return infected[:min(len(infected), maxDefaultLevels)]
	}
	return lists.UpTo(len(a.Model.Compartments))
}
