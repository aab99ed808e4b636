package numeric

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/observe"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/symbolic"
)

// BuiltInColumn is a column for SimulationOptions.Also that needs no formula, or nil: "incidence",
// the rate of all new infections, or "Rt", the effective reproduction number.
func BuiltInColumn(name string) *dsl.Expr {
	if name != "incidence" && name != "Rt" {
		return nil
	}
	return &dsl.Expr{Op: dsl.OpResult, Name: name}
}

// columns are those of a simulation after the state.
type columns struct {
	formulas []*dsl.Expr
	rt       []int // where Rt goes
	split    *symbolic.Split
}

func newColumns(ctx context.Context, m *dsl.Model, also []*dsl.Expr) (c columns, err error) {
	c.formulas = slices.Clone(also)
	for i, e := range also {
		if e.Op != dsl.OpResult || BuiltInColumn(e.Name) == nil {
			continue
		}
		if c.split == nil {
			if c.split, err = symbolic.Derive(ctx, m).Split(); err != nil {
				return c, dsl.OptionErrorf("%s needs to know what infection is. %v", e.Name, err)
			}
		}
		if c.formulas[i] = dsl.Add(c.split.NewInfections...); e.Name == "Rt" {
			c.rt = append(c.rt, i)
		}
	}
	return c, nil
}

func (c columns) complete(ctx context.Context, p *ode.Point, values []float64) {
	for _, i := range c.rt {
		values[i] = observe.Rt(ctx, c.split, dsl.Point{Parameters: p.Parameters, State: p.State, Time: p.Time})
	}
}
