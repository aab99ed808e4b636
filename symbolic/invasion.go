package symbolic

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/graph"
	"github.com/epi-lang/epi/symbolic/internal/implicit"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// Invasion is how a group of compartments that are empty at an equilibrium grows
// there while it is rare: another strain, an immune response, or a predator.
type Invasion struct {
	Invaders []int
	Number   *dsl.Expr // a name for the spectral radius of their F V^-1; they grow exactly where it exceeds 1
}

// Invading is the split of a group of compartments, with what they gain from outside
// the group as its new infections. Shedding by an infected group is a transition, as in R0.
// It is nil for uninfected compartments that others keep supplying, as the recovered are.
func (s *System) Invading(group []int) *Split {
	found := s.reading().split
	split := &Split{Infected: group}
	for _, c := range group {
		gain, k := dsl.Int(0), slices.Index(found.Infected, c)
		if k >= 0 && found.New != nil {
			gain = found.New[k]
		}
		for _, flow := range s.Network().Flows {
			switch isInside := slices.Contains(group, flow.From); {
			case flow.To != c:
			case isInside && flow.New:
				gain = dsl.Sub(gain, flow.Rate)
			case k < 0 && !isInside && s.supplies(flow.Rate, group):
				return nil
			case !isInside && !flow.New && (k < 0 || slices.Contains(found.Infected, flow.From)):
				gain = dsl.Add(gain, flow.Rate)
			}
		}
		split.NewInfections = append(split.NewInfections, gain)
		split.Transitions = append(split.Transitions, dsl.Sub(gain, s.model.Compartments[c].Rate))
	}
	return split
}

// supplies reports whether a gain needs none of the group. A population's infected members may breed for it.
func (s *System) supplies(gain *dsl.Expr, group []int) bool {
	at := dsl.Point{Parameters: Typical(s.model), State: slices.Repeat([]float64{math.Phi}, len(s.model.Compartments))}
	for _, c := range slices.Concat(group, s.Infected()) {
		at.State[c] = 0
	}
	return math.Abs(gain.Eval(at)) > 0 || !slices.ContainsFunc(terms.Numerators(gain), func(c int) bool { return slices.Contains(group, c) })
}

// Invasions gives the invasion numbers at one of the system's closed forms. At the state where R0
// is taken they are the strains' own reproduction numbers, if there are several. Decisive says that
// the form, wherever it exists, is stable if they are all below 1; one above 1 always makes it unstable.
func (s *System) Invasions(form ClosedForm) (invasions []Invasion, decisive bool) {
	if explicit := s.explicit(); explicit != nil {
		return explicit.Invasions(form)
	}
	g, err := s.general()
	if err != nil || form.place == nil || len(form.place.zero) == 0 {
		return nil, false
	}
	at := form.place
	isR0s := g.diseaseFree.main != nil && at == g.diseaseFree.main.place
	g.space.Ring.Try(mediumWork, func() {
		jacobian, defined := g.jacobianAt(at)
		if !defined {
			return
		}
		var numbers []func() Invasion
		var invaders []int
		groups := graph.Components(system.Pattern(lists.Principal(jacobian, at.zero)))
		slices.SortFunc(groups, slices.Compare)
		for _, group := range groups {
			for i, position := range group {
				group[i] = at.zero[position]
			}
			if g.author != nil && slices.ContainsFunc(g.author.Parts(), func(p implicit.Part) bool { return slices.Contains(group, p.Slot) }) {
				continue // the author has no such compartment
			}
			if number := g.invasion(at, s.Invading(group)); number != nil {
				numbers, invaders = append(numbers, number), append(invaders, group...)
			}
		}
		if len(numbers) == 0 || isR0s && len(numbers) == 1 && g.exact.IsInfected(invaders[0]) {
			return
		}
		for _, number := range numbers {
			invasions = append(invasions, number())
		}
		decisive = !form.Family && g.isStableWithout(form, jacobian, invaders)
	})
	return invasions, decisive
}

// invasion is nil unless the group has gains and meets the method's hypotheses. Nothing is named until its result is called.
func (g *general) invasion(at *place, split *Split) func() Invasion {
	if split == nil {
		return nil
	}
	reader := g.abbreviated.Reader(at.zero)
	reader.StateBrackets = true
	group := g.abbreviated.Splitting(split.Infected, split.NewInfections)
	f, v, err := group.Transmission(reader)
	if err != nil {
		return nil
	}
	var fed []int
	for i, columns := range system.Pattern(f) {
		if columns != nil {
			fed = append(fed, i)
		}
	}
	inverse, err := group.Inverse(v)
	if err != nil || fed == nil || g.hidesZeroDivisor(inverse) {
		return nil
	}
	if shown, _ := group.Hypotheses(f, v, inverse, func(entry poly.Frac) int { return g.signGiven(g.presumed, entry) }); !shown {
		return nil
	}
	return func() Invasion {
		invasion := Invasion{Invaders: split.Infected}
		r := g.blockRadius(at, lists.Principal(system.Product(f, inverse), fed), fed)
		if r.formula == nil {
			return invasion
		}
		formula := g.throughThresholds(at, r)
		if invasion.Number = formula; !slices.ContainsFunc(g.thresholds, func(t *threshold) bool { return t.name == formula }) {
			invasion.Number = g.name("R_"+g.model.Compartments[split.Infected[fed[0]]].Name+at.mark, formula)
		}
		return invasion
	}
}

// throughThresholds writes a radius as R2/R1 or the like, unless that is much longer than with the state's names.
func (g *general) throughThresholds(at *place, r radius) *dsl.Expr {
	const preference = 40
	if r.power == 0 || at.values == nil {
		return r.formula
	}
	var best *dsl.Expr
	g.space.Ring.Try(smallWork, func() {
		value, defined := g.space.Subs(r.value, at.values)
		if !defined || value.Len() > maxTermsRewrite {
			return
		}
		opened, _ := g.space.Expand(value) // it is defined, as value is
		best = g.writeWithR0(value)
		for _, t := range g.thresholds {
			own, _ := g.space.Expand(t.values[0])
			if own.Equal(opened) && dsl.Pow(t.name, dsl.Int(int64(r.power))).String() == g.write(t.power).String() {
				best = t.name
				return
			}
			for _, ratio := range []poly.Frac{value.Div(t.values[0]), opened.Div(own)} {
				best = algebra.Shortest(best, dsl.Times(g.write(t.power), g.writeWithR0(ratio)))
			}
		}
	})
	switch {
	case best != nil && best.Op == dsl.OpNamed:
		return best
	case best == nil || algebra.Length(best) > algebra.Length(r.formula)+preference:
		return r.formula
	}
	return rootOf(best, r.power)
}

// isStableWithout shows, if it can, that the Routh-Hurwitz conditions of all
// blocks but the invaders' hold wherever the form exists.
func (g *general) isStableWithout(form ClosedForm, jacobian [][]poly.Frac, invaders []int) (stable bool) {
	const largestBlock = 4
	g.tidyDiagonal(form.place, jacobian)
	matrix, kept := system.WithoutTotals(jacobian, g.exact.All(), g.exact.Totals)
	g.space.Ring.Try(2*smallWork, func() {
		stable = !slices.ContainsFunc(graph.Components(system.Pattern(matrix)), func(members []int) bool {
			if lists.All(members, func(i int) bool { return slices.Contains(invaders, kept[i]) }) {
				return false
			} else if len(members) > largestBlock {
				return true
			}
			coefficients := poly.CharPoly(lists.Principal(matrix, members))
			conditions := append(poly.FirstHurwitz(coefficients, len(members)-1), coefficients[len(members)])
			return slices.ContainsFunc(conditions, func(f poly.Frac) bool { return !g.isPositiveAt(form, f) })
		})
	})
	return stable
}

func (g *general) isPositiveAt(form ClosedForm, f poly.Frac) bool {
	if g.signGiven(g.presumed, f) > 0 {
		return true
	} else if form.place.values == nil {
		return false
	}
	value, defined := g.space.Subs(f, form.place.values)
	return defined && (g.signGiven(g.presumed, value) > 0 || slices.ContainsFunc(g.thresholds, func(t *threshold) bool {
		return slices.ContainsFunc(form.Conditions, func(c *dsl.Expr) bool { return c.String() == t.beyond(1).String() }) &&
			g.signBeyond([]poly.Frac{value}, t, 1) > 0
	}))
}
