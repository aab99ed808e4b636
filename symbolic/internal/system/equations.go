package system

import (
	"maps"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
)

// Face holds the equilibria at which exactly the Zero compartments are empty.
type Face struct {
	Zero      []int
	Forces    []Force
	Equations []roots.Equation // in the other compartments and the forces
	Branches  []roots.Branch
	// Singular says that a rate is 0/0 on the face, and was taken as 0.
	Singular bool
}

// Force is a force of infection or a head count, treated as one more unknown. Given its forces,
// an epidemic model is all but linear.
type Force struct {
	Var   int
	Value poly.Frac // in compartments
}

// Solve eliminates on one face. It is false if the equations there are not
// rational in the compartments, or lack the head counts that were asked for.
func (s *System) Solve(zero []int, totals []Total) (*Face, bool) {
	face := &Face{Zero: zero}
	strict := s.Reader(zero)
	strict.Strict = true
	for _, tree := range s.trees {
		_, defined := strict.Frac(tree)
		face.Singular = face.Singular || !defined
	}
	reader := s.Reader(zero)
	contacts, defined := s.readContacts(reader, totals)
	if !defined {
		return face, true
	}
	if !contacts.isRational(s.Space) {
		return face, false
	}
	problem := roots.Problem{Unknowns: map[int]int{}, Sign: s.Space.Sign, NonZero: contacts.divisors}
	for _, c := range s.All(zero...) {
		problem.Unknowns[c] = 0
	}
	for _, t := range s.Terms {
		for _, c := range t.Shape.Drivers {
			if _, unknown := problem.Unknowns[c]; unknown && t.Shape.IsContact() {
				problem.Unknowns[c] = 1
			}
		}
	}
	if s.populations == nil {
		face.Forces = s.introduceForces(contacts, reader)
	} else if face.Forces = s.headCounts(zero, reader); face.Forces == nil {
		return face, false
	}
	var rates []poly.Frac
	for c, row := range contacts.rates {
		equation := contacts.value(row)
		if i := slices.IndexFunc(totals, func(t Total) bool { return t.Eliminated == c }); i >= 0 {
			equation, _ = totals[i].Sum.Sub(totals[i].Value).Subs(reader.Bind) // a polynomial is always defined
		}
		rates, face.Equations = append(rates, equation), append(face.Equations, roots.Equation{P: equation.Num(), Owner: c})
	}
	for _, force := range face.Forces {
		problem.Unknowns[force.Var] = 2
		face.Equations = append(face.Equations, roots.Equation{P: force.Value.Sub(s.Space.Var(force.Var)).Num(), Owner: force.Var})
	}
	problem.Equations = face.Equations
	if s.populations != nil {
		problem.Equations = s.inHeadCounts(rates, face.Forces)
		face.Equations = slices.Concat(problem.Equations, face.Equations)
	}
	if s.name != nil {
		face.Equations = slices.Concat(s.stage(&problem, face.Forces == nil), face.Equations)
	}
	face.Branches = roots.Eliminate(problem)
	return face, true
}

// combination is rest plus a weighted sum of the exposures.
type combination struct {
	rest    poly.Frac
	weights map[int]poly.Frac
}

func (c *combination) add(exposure int, weight poly.Frac) {
	if old, ok := c.weights[exposure]; ok {
		weight = weight.Add(old)
	}
	if c.weights[exposure] = weight; weight.IsZero() {
		delete(c.weights, exposure)
	}
}

// contacts holds the rates with their contact terms apart. An exposure is such a
// term per head of its source, as I/N is of beta*S*I/N.
type contacts struct {
	exposures []poly.Frac
	rates     []*combination
	forces    []*combination // on each source, towards each infected compartment
	divisors  []poly.Poly
}

func (c *contacts) value(sum *combination) poly.Frac {
	value := sum.rest
	for i, exposure := range c.exposures {
		if weight, ok := sum.weights[i]; ok {
			value = value.Add(weight.Mul(exposure))
		}
	}
	return value
}

func (c *contacts) isRational(space *algebra.Space) bool {
	return lists.All(c.rates, func(row *combination) bool { return space.IsRational(c.value(row)) })
}

func (s *System) readContacts(reader *algebra.Reader, totals []Total) (*contacts, bool) {
	c := &contacts{}
	blank := func() *combination { return &combination{s.Space.Int(0), map[int]poly.Frac{}} }
	for i := range s.Rates {
		c.rates = append(c.rates, blank())
		if s.outflows != nil && s.outflows[i] != nil {
			c.rates[i].rest, _ = reader.Frac(s.outflows[i]) // its terms are read below
		}
	}
	forces := map[[2]int]*combination{}
	for _, t := range s.Terms {
		coefficient, defined := reader.Frac(t.Coefficient)
		shape, shapeDefined := reader.Frac(t.State)
		if !defined || !shapeDefined {
			return nil, false
		}
		if shape.IsZero() || coefficient.IsZero() {
			continue
		}
		shape = withFaceTotals(shape, totals, reader)
		if !slices.ContainsFunc(c.divisors, shape.Den().Equal) {
			c.divisors = append(c.divisors, shape.Den())
		}
		row, source := c.rates[t.Compartment], t.Shape.Source
		if !t.Shape.IsContact() || !slices.ContainsFunc(t.Shape.Drivers, s.IsInfected) {
			row.rest = row.rest.Add(coefficient.Mul(shape))
			continue
		}
		exposure := shape.Div(s.Space.Var(source))
		i := slices.IndexFunc(c.exposures, exposure.Equal)
		if i < 0 {
			i, c.exposures = len(c.exposures), append(c.exposures, exposure)
		}
		row.add(i, coefficient.Mul(s.Space.Var(source)))
		if key := [2]int{t.Compartment, source}; s.IsInfected(t.Compartment) && !s.IsInfected(source) {
			if forces[key] == nil {
				forces[key] = blank()
				c.forces = append(c.forces, forces[key])
			}
			forces[key].add(i, coefficient)
		}
	}
	for _, row := range c.rates {
		row.rest = withFaceTotals(row.rest, totals, reader)
	}
	return c, true
}

// introduceForces makes an unknown of each independent force of infection that
// holds several compartments, and rewrites the rates in those unknowns.
func (s *System) introduceForces(c *contacts, reader *algebra.Reader) []Force {
	var forces []Force
	values := lists.Map(c.forces, c.value)
	for i, force := range c.forces {
		value := values[i]
		members := slices.DeleteFunc(value.Vars(), func(v int) bool { return !s.Space.Variables[v].HasState })
		if len(force.weights) == 0 || len(members) < 2 || s.Space.SignOf(value) <= 0 {
			continue
		}
		number := ""
		if slices.ContainsFunc(values, func(other poly.Frac) bool { return s.Space.HasState(other.Div(value)) }) {
			number = strconv.Itoa(len(forces) + 1)
		}
		name, named := s.forceName(value, reader, number)
		unknown := s.Space.FreeVar(dsl.Symbol(name))
		forces = append(forces, Force{unknown, named})
		pivot := c.replaceable(force)
		replacement := s.Space.Var(unknown).Mul(value.Div(named)).Sub(force.rest)
		for _, row := range slices.Concat(c.rates, c.forces[i+1:]) {
			weight, ok := row.weights[pivot]
			if !ok {
				continue
			}
			ratio := weight.Div(force.weights[pivot])
			row.rest = row.rest.Add(ratio.Mul(replacement))
			for exposure, own := range force.weights {
				row.add(exposure, ratio.Mul(own).Neg())
			}
		}
	}
	return forces
}

// replaceable picks the exposure that a force is to replace. One that is a force
// by itself is kept if possible, so that a reservoir's equations stay its own.
func (c *contacts) replaceable(force *combination) int {
	exposures := slices.Sorted(maps.Keys(force.weights))
	return exposures[max(0, slices.IndexFunc(exposures, func(exposure int) bool {
		return !slices.ContainsFunc(c.forces, func(other *combination) bool {
			_, holds := other.weights[exposure]
			return holds && len(other.weights) == 1
		})
	}))]
}

// forceName is the author's name for a multiple of the force, with that
// multiple; or else a new name, with the force itself.
func (s *System) forceName(force poly.Frac, reader *algebra.Reader, number string) (string, poly.Frac) {
	for _, let := range s.Model.Lets {
		value, defined := reader.Frac(let.Expr)
		if !s.Space.IsNumeric() && defined && s.Space.HasState(value) && !s.Space.HasState(value.Div(force)) && s.Space.SignOf(value) > 0 {
			return let.Name, value
		}
	}
	name := "lambda" + number
	for s.Model.Lookup(name) != nil {
		name += "_F"
	}
	return name, force
}
