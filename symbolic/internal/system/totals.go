package system

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Total is a weighted sum of compartments that never changes.
type Total struct {
	Weights    []*big.Rat // 1 for Eliminated, and 0 for what other totals eliminate
	Eliminated int
	Sum        poly.Frac
	Initial    poly.Frac // its initial value, in parameters
	// Value is Initial, or a free variable in place of a number other than 0 and 1.
	Value poly.Frac
	Name  *dsl.Expr // a name for Initial
}

// conserve finds the totals, and gives a model without initial values some.
func (s *System) conserve() {
	s.Totals = s.invariants(s.Rates, s.All())
	if len(s.Totals) > 0 && lists.All(s.Model.Compartments, func(c dsl.Compartment) bool { return c.Initial.IsInt(0) }) {
		start := s.Model.DiseaseFree
		if s.Unpeopled = start == nil; s.Unpeopled {
			for _, total := range s.Totals {
				start = append(start, dsl.Assignment{Target: s.Model.Compartment(s.firstMember(total)), Value: dsl.Int(1)})
			}
		}
		s.Model = s.Model.With(start...)
	}
	initial := make([]*dsl.Expr, len(s.Rates))
	for i, c := range s.Model.Compartments {
		initial[i] = c.Initial
	}
	for i := range s.Totals {
		s.evaluate(&s.Totals[i], initial, s.totalName(i))
	}
}

func (s *System) firstMember(total Total) int {
	members := total.Sum.Vars()
	return members[max(slices.IndexFunc(members, func(c int) bool { return !s.IsInfected(c) }), 0)]
}

// totalName is the author's name for the sum, if there is one.
func (s *System) totalName(i int) string {
	reader := s.Space.NewReader()
	for _, let := range s.Model.Lets {
		if value, defined := reader.Frac(let.Expr); defined && value.Equal(s.Totals[i].Sum) {
			return let.Name
		}
	}
	name := "N"
	if len(s.Totals) > 1 {
		name += strconv.Itoa(i + 1)
	}
	for s.Model.Lookup(name) != nil {
		name += "_T"
	}
	return name
}

func (s *System) evaluate(total *Total, state []*dsl.Expr, name string) {
	reader := s.Space.NewReader()
	total.Initial = s.Space.Int(0)
	for c, weight := range total.Weights {
		if value, defined := reader.Frac(state[c]); defined {
			total.Initial = total.Initial.Add(value.Scale(weight))
		}
	}
	total.Value, total.Name = total.Initial, dsl.Named(name, s.Space.NewWriter().Write(total.Initial))
	value, constant := total.Initial.Constant()
	if constant && !s.Space.IsNumeric() && value.Sign() > 0 && value.Cmp(big.NewRat(1, 1)) != 0 {
		total.Value = s.Space.Var(s.Space.FreeVar(total.Name))
	}
}

// invariants finds the constant weights under which the rates of the given
// compartments add up to zero. Each total eliminates, if it can, the last
// uninfected compartment in it.
func (s *System) invariants(rates []poly.Frac, compartments []int) []Total {
	order := slices.Clone(compartments)
	slices.SortStableFunc(order, func(a, b int) int {
		if s.IsInfected(a) == s.IsInfected(b) {
			return 0
		} else if s.IsInfected(a) {
			return -1
		}
		return 1
	})
	ordered := lists.Pick(rates, order)
	if len(order) == 0 {
		return nil
	}
	numerators, _ := poly.CommonDenominator(ordered)
	// Gaussian elimination on polynomials: each row's lead is a term that later rows lose.
	type row struct{ rate, sum poly.Poly }
	var basis []row
	var totals []Total
	for i, c := range order {
		r := row{numerators[i], s.Space.Ring.Var(c)}
		for _, earlier := range basis {
			lead := earlier.rate.Terms()[0]
			if own := coefficientOf(r.rate, lead.Powers); own != nil {
				ratio := new(big.Rat).Quo(own, lead.Coef)
				r = row{r.rate.Sub(earlier.rate.Scale(ratio)), r.sum.Sub(earlier.sum.Scale(ratio))}
			}
		}
		if !r.rate.IsZero() {
			basis = append(basis, r)
			continue
		}
		total := Total{Weights: slices.Repeat([]*big.Rat{new(big.Rat)}, len(rates)), Eliminated: c, Sum: r.sum.Frac()}
		for _, term := range r.sum.Terms() {
			total.Weights[term.Powers[0].Var] = term.Coef
		}
		totals = append(totals, total)
	}
	return totals
}

func coefficientOf(p poly.Poly, powers []poly.Power) *big.Rat {
	for _, term := range p.Terms() {
		if slices.Equal(term.Powers, powers) {
			return term.Coef
		}
	}
	return nil
}

func (s *System) emptyCompartments() []int {
	var empty []int
	for _, total := range s.Totals {
		if _, negative := total.Sum.Num().Signs(); s.Space.IsNumeric() && total.Value.IsZero() && negative == 0 && total.Sum.Num().Len() > 1 {
			empty = append(empty, total.Sum.Vars()...)
		}
	}
	slices.Sort(empty)
	return slices.Compact(empty)
}

// withFaceTotals puts in a total's value wherever that shortens f, on the face
// that the reader is bound to.
func withFaceTotals(f poly.Frac, totals []Total, reader *algebra.Reader) poly.Frac {
	for _, total := range totals {
		sum, _ := total.Sum.Subs(reader.Bind) // a polynomial is always defined
		members := sum.Vars()
		if len(members) < 2 || !f.Has(members[len(members)-1]) {
			continue
		}
		last := members[len(members)-1]
		solved := f.Ring().Var(last).Frac().Add(total.Value.Sub(sum).Div(sum.Diff(last)))
		if shorter, defined := f.Subs(map[int]poly.Frac{last: solved}); defined && shorter.Len() < f.Len() {
			f = shorter
		}
	}
	return f
}

// WithoutTotals is a Jacobian over the given compartments on the set where the
// totals are fixed, and the compartments that remain.
func WithoutTotals(jacobian [][]poly.Frac, compartments []int, totals []Total) ([][]poly.Frac, []int) {
	reduced := Map(jacobian, func(entry poly.Frac) poly.Frac { return entry })
	eliminated := map[int]bool{}
	for _, total := range totals {
		eliminated[total.Eliminated] = true
		column := slices.Index(compartments, total.Eliminated)
		for i, row := range jacobian {
			for j, c := range compartments {
				if total.Weights[c].Sign() != 0 {
					reduced[i][j] = reduced[i][j].Sub(row[column].Scale(total.Weights[c]))
				}
			}
		}
	}
	var positions, kept []int
	for j, c := range compartments {
		if !eliminated[c] {
			positions, kept = append(positions, j), append(kept, c)
		}
	}
	return lists.Principal(reduced, positions), kept
}
