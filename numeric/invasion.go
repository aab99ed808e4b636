package numeric

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// Invasion is how fast a group of compartments that are empty at an equilibrium multiplies there while it is rare.
type Invasion struct {
	Invaders []int
	Value    float64 // they grow exactly if it exceeds 1
}

// invasions finds the invasion numbers at an equilibrium of a small model. Where R0 is
// taken they are the strains' own reproduction numbers, and are given if there are several.
func (s *solver) invasions(e Equilibrium) (all []Invasion) {
	empty := lists.Where(len(e.State), func(c int) bool { return e.State[c] == 0 })
	if len(empty) == 0 || len(e.State) > sparse.MostDense {
		return nil
	}
	groups := s.field.Jacobian(e.State).Principal(empty).Blocks()
	slices.SortFunc(groups, slices.Compare)
	for _, group := range groups {
		group = lists.Pick(empty, group)
		split := s.system.Invading(group)
		if split == nil {
			continue
		}
		f, v := sparse.Transmission(split, dsl.Point{Parameters: s.model.Values(), State: e.State})
		if factors, err := s.checkedFactors(f, v, group); err == nil {
			if value := sparse.Generation(s.ctx, f, factors).Value; value > 0 && !math.IsInf(value, 0) {
				all = append(all, Invasion{group, value})
			}
		}
	}
	if r0 := s.result.R0; len(all) == 1 && r0 != nil && slices.Equal(r0.State, e.State) && slices.Contains(r0.Infected, all[0].Invaders[0]) {
		return nil
	}
	return all
}

// checkInvasions holds a form's invasion numbers against those found at the numbers.
func (r *reviewer) checkInvasions(form *Form, at viewpoint, e Equilibrium) {
	for _, general := range form.Invasions {
		for _, found := range e.Invasions {
			if general.Number != nil && slices.Equal(general.Invaders, found.Invaders) {
				r.expect("an invasion number", at, general.Number, found.Value, 0)
			}
		}
	}
}

// checkFold confirms that the quadratic has a double root where its fold is said to be.
func (r *reviewer) checkFold(fold *symbolic.Fold, coefficients []*dsl.Expr) {
	atFold := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpParameter && e.Index == fold.Parameter {
			return fold.Value
		}
		return e
	})
	at := r.at(nil)
	a, b, c := atFold(coefficients[0]), atFold(coefficients[1]), atFold(coefficients[2])
	r.expect("the threshold at its fold", at, atFold(fold.Threshold), at.value(fold.Critical), 0)
	r.expect("the discriminant at a fold", at, dsl.Sub(dsl.Mul(b, b), dsl.Mul(dsl.Int(4), a, c)), 0*at.value(fold.Value), math.Pow(at.value(b), 2))
}
