package symbolic

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
	"github.com/epi-lang/epi/symbolic/internal/system"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// diseaseFree holds the equilibria without disease, in general.
type diseaseFree struct {
	main     *ClosedForm // where R0 is taken; nil without a closed form
	others   []solution  // not yet written, so that R0's state gets the first names
	complete bool
	err      error // why there is no disease-free state at all
}

// diseaseFreeStates finds them once.
func (s *System) diseaseFreeStates(g *general) *diseaseFree {
	if g.diseaseFree == nil {
		found := &diseaseFree{}
		g.space.Ring.Try(largeWork, func() { s.findDiseaseFree(g, found) })
		g.diseaseFree = found
	}
	return g.diseaseFree
}

func (s *System) findDiseaseFree(g *general, found *diseaseFree) {
	totals, family, err := g.exact.DiseaseFreeTotals()
	if err != nil {
		found.err, found.complete = err, true
		return
	}
	all, complete := g.solveFaces(totals, false)
	if declared, ok := g.declaredSolution(); ok {
		all = slices.DeleteFunc(all, func(other solution) bool { return family || other.equals(declared) })
		if forms := g.present(declared, g.zeroMark(declared)); forms != nil {
			found.main = &forms[0]
		}
	} else if chosen := s.choose(g, all, complete); chosen >= 0 {
		forms := g.present(all[chosen], g.zeroMark(all[chosen]))
		if main := s.nearestToNumbers(forms); main >= 0 && forms[main].State != nil {
			found.main = &forms[main]
			// The other root of a quadratic is then an equilibrium that is not listed.
			complete = complete && len(forms) == 1
			all = slices.Delete(all, chosen, chosen+1)
		}
	} else if complete && len(all) == 0 {
		found.err = prose.New("dfe.none")
	}
	if found.main != nil {
		found.main.Family = family
	} else if family {
		all = nil // they are only the ends of the continuum
	}
	found.others, found.complete = all, complete
}

func (g *general) declaredSolution() (solution, bool) {
	if g.model.DiseaseFree == nil {
		return solution{}, false
	}
	state, wrong := g.exact.Declared()
	if wrong >= 0 {
		return solution{}, false // it may still be right at the model's numbers
	}
	face, branch := &system.Face{}, roots.Branch{Values: map[int]poly.Frac{}}
	for c, value := range state {
		if value.IsZero() {
			face.Zero = append(face.Zero, c)
		} else {
			branch.Values[c] = value
		}
	}
	// A total stays a name only if the line agrees with it.
	for _, total := range g.exact.Totals {
		if sum, _ := total.Sum.Subs(valuesOf(state)); sum.Equal(total.Initial) {
			for c, value := range branch.Values {
				if total.Weights[c].Sign() != 0 && !sum.IsZero() {
					branch.Values[c] = value.Mul(total.Value).Div(sum)
				}
			}
		}
	}
	return solution{face: face, versions: []roots.Branch{branch}}, true
}

func valuesOf(state []poly.Frac) map[int]poly.Frac {
	values := map[int]poly.Frac{}
	for c, value := range state {
		values[c] = value
	}
	return values
}

// zeroMark gives "0", as in S0, unless that could be misread.
func (g *general) zeroMark(at solution) func() string {
	mark := "0"
	for _, c := range g.exact.All(at.face.Zero...) {
		name := g.model.Compartments[c].Name
		if name == "R" || !g.isFree(name+"0") || !g.isFree(name+"_0") {
			mark = "^0"
		}
	}
	for _, value := range at.versions[0].Values {
		if slices.ContainsFunc(value.Vars(), func(v int) bool { return strings.HasSuffix(g.space.Variables[v].Expr.Name, "^0") }) {
			mark = "^0"
		}
	}
	if !g.isFree("N0") {
		mark = "^0"
	}
	return func() string {
		defer func() { mark = "^(0)" }()
		return mark
	}
}

// choose picks the solution that attracts while there is no disease, going by
// the typical numbers where several could.
func (s *System) choose(g *general, all []solution, complete bool) int {
	var peopled []int
	for i, candidate := range all {
		if zero := len(candidate.face.Zero); zero < len(g.model.Compartments) || !g.exact.HasSusceptibles() {
			peopled = append(peopled, i)
		}
	}
	if len(peopled) == 0 || len(peopled) == 1 && complete {
		return append(peopled, -1)[0]
	}
	target := s.typicalDiseaseFree()
	best, nearest := peopled[0], math.Inf(1)
	if !complete {
		const rounding = 1e-6
		best, nearest = -1, rounding // the right one may be among those that are missing
	}
	for _, i := range peopled {
		if distance := g.distance(all[i], target); target != nil && distance < nearest {
			best, nearest = i, distance
		}
	}
	return best
}

// distance is how far a solution is from a state at the typical numbers. Only
// its empty compartments count if it is not rational.
func (g *general) distance(candidate solution, target []float64) float64 {
	distance := 0.0
	for c, level := range target {
		if slices.Contains(candidate.face.Zero, c) != (level == 0) {
			return math.Inf(1)
		}
		if value, ok := candidate.versions[0].Values[c]; ok && len(candidate.versions[0].Free) == 0 {
			distance += math.Abs(g.writer.Plain(value).Eval(dsl.Point{Parameters: g.space.Reference()})/level - 1)
		}
	}
	return distance
}

func (s *System) nearestToNumbers(forms []ClosedForm) int {
	if len(forms) < 2 {
		return len(forms) - 1
	}
	target, eval := s.typicalDiseaseFree(), dsl.Point{Parameters: Typical(s.model)}.Evaluator()
	best, nearest := 0, math.Inf(1)
	for i, form := range forms {
		distance := 0.0
		for c, level := range target {
			distance += math.Abs(eval(form.State[c]) - level)
		}
		if distance < nearest {
			best, nearest = i, distance
		}
	}
	return best
}

// typicalDiseaseFree is where R0 is taken at the typical numbers, or nil.
func (s *System) typicalDiseaseFree() []float64 {
	exact, err := Derive(s.ctx, AtTypical(s.model)).AtNumbers()
	if err != nil {
		return nil
	}
	if state, err := exact.DiseaseFree(); err == nil && state != nil {
		return state.State
	}
	return nil
}

// AtTypical is the model with its Typical values.
func AtTypical(m *dsl.Model) *dsl.Model { return withValues(m, terms.Reference(m)) }

func withValues(m *dsl.Model, values []float64) *dsl.Model {
	var changes []dsl.Assignment
	own := m.Values()
	for i, value := range values {
		if value != own[i] {
			changes = append(changes, dsl.Assignment{Target: m.Parameter(i), Value: dsl.Number(dsl.Decimal(value))})
		}
	}
	if changes == nil {
		return m
	}
	return m.With(changes...)
}
