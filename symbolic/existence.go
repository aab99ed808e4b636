package symbolic

import (
	"maps"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
)

// existence says when a solution's coordinates are all positive, given that its
// last unknown, if it has one, is.
type existence struct {
	never      bool
	conditions []*dsl.Expr
	positive   []int    // these coordinates must be positive besides
	given      premises // what follows of the parameters
}

// at lists the conditions, with the coordinates as the state names them.
func (e existence) at(state []*dsl.Expr) []*dsl.Expr {
	conditions := slices.Clone(e.conditions)
	for _, c := range e.positive {
		conditions = append(conditions, positive(state[c]))
	}
	return conditions
}

func (g *general) existenceOf(found solution) existence {
	branch := found.versions[0]
	unsigned := slices.DeleteFunc(slices.Sorted(maps.Keys(branch.Values)), func(v int) bool { return g.signOfAny(nil, found.valuesOf(v)) > 0 })
	if len(branch.Free) == 0 {
		if condition := g.byThreshold(found, unsigned); condition != nil {
			return existence{conditions: []*dsl.Expr{condition}}
		}
	}
	if len(unsigned) == 0 {
		return existence{}
	}
	slices.SortStableFunc(unsigned, found.bySize)
	var e existence
	var open []int // in place of the coordinates whose requirements were signed
	g.space.Ring.Try(mediumWork, func() {
		var required []requirement
		for _, v := range unsigned {
			if v < len(g.model.Compartments) {
				required = append(required, g.requirementsOf(found, v)...)
			}
		}
		if len(branch.Free) > 0 {
			required = append(required, g.balances(found)...)
		}
		s := g.signCasesOf(required)
		if s == nil {
			return
		}
		if e.never = len(s.cases) == 0; !e.never {
			given := s.necessary()
			e, open = existence{conditions: g.inequalities(given), given: given}, s.open()
			unsigned = slices.DeleteFunc(unsigned, func(v int) bool {
				return slices.ContainsFunc(required, func(r requirement) bool { return r.variable == v })
			})
		}
	})
	unsigned = slices.DeleteFunc(unsigned, func(v int) bool { return g.signOfAny(e.given, found.valuesOf(v)) > 0 })
	e.positive = append(open, g.generators(found, e.given, unsigned)...)
	slices.Sort(e.positive)
	return e
}

// byThreshold is T > 1 or T < 1, if that alone makes the coordinates positive.
func (g *general) byThreshold(found solution, unsigned []int) *dsl.Expr {
	for _, t := range g.thresholds {
		for _, v := range unsigned {
			side := g.signByThreshold(nil, found.valuesOf(v), t)
			if side == 0 {
				continue
			}
			rest := slices.DeleteFunc(slices.Clone(unsigned), func(other int) bool {
				return other == v || g.signByThreshold(nil, found.valuesOf(other), t) == side || g.signBeyond(found.valuesOf(other), t, side) > 0
			})
			if len(g.notImplied(found, nil, rest)) == 0 {
				return t.beyond(side)
			}
			break
		}
	}
	return nil
}

// notImplied drops each doubtful coordinate that an equilibrium equation gives
// as a positive function of those that are not doubtful, as R = gamma*I/mu.
func (g *general) notImplied(found solution, given premises, doubtful []int) []int {
	doubtful = slices.Clone(doubtful)
	follows := func(v int) bool {
		return slices.ContainsFunc(found.face.Equations, func(e roots.Equation) bool {
			if e.P.Degree(v) != 1 || slices.ContainsFunc(doubtful, func(other int) bool { return other != v && e.P.Has(other) }) {
				return false
			}
			line := e.P.Coeffs(v)
			return !line[0].IsZero() && g.signGiven(given, line[0].Frac())*g.signGiven(given, line[1].Frac()) < 0
		})
	}
	for i := slices.IndexFunc(doubtful, follows); i >= 0; i = slices.IndexFunc(doubtful, follows) {
		doubtful = slices.Delete(doubtful, i, i+1)
	}
	return doubtful
}

// generators picks compartments among the doubtful coordinates whose being
// positive makes the rest so. A force is positive when the compartments are.
func (g *general) generators(found solution, given premises, doubtful []int) (chosen []int) {
	for {
		doubtful = g.notImplied(found, given, doubtful)
		i := slices.IndexFunc(doubtful, func(v int) bool { return v < len(g.model.Compartments) })
		if i < 0 {
			return chosen
		}
		chosen, doubtful = append(chosen, doubtful[i]), slices.Delete(doubtful, i, i+1)
	}
}

// inequalities writes the premises, through a threshold where one says the
// same, and without those that follow from the others.
func (g *general) inequalities(given premises) (conditions []*dsl.Expr) {
	kept := slices.Clone(given)
	for i := len(kept) - 1; i >= 0; i-- {
		if others := slices.Delete(slices.Clone(kept), i, i+1); g.signGiven(others, kept[i].Frac()) > 0 {
			kept = others
		}
	}
	// A threshold may lean only on premises that are written out, or the argument could be circular.
	var written premises
	for _, p := range kept {
		if condition := g.asThreshold(written, p); condition != nil {
			conditions = slices.Insert(conditions, 0, condition)
		} else {
			conditions, written = append(conditions, g.boundOnThreshold(p, g.inequality(p))), append(written, p)
		}
	}
	return conditions
}

func (g *general) asThreshold(given premises, p poly.Poly) *dsl.Expr {
	for _, t := range slices.Concat(g.thresholds, g.crossings) {
		excess := t.values[len(t.values)-1].Sub(g.space.Int(1))
		if _, divides := excess.Num().Divide(p); divides {
			if side := g.signGiven(given, excess.Div(p.Frac())); side != 0 {
				return t.beyond(side)
			}
		}
	}
	return nil
}

// boundOnThreshold writes p > 0 as R0 > 1 + x or as R1 > R2, if that is about as
// short as the plain inequality, and otherwise gives that.
func (g *general) boundOnThreshold(p poly.Poly, plain *dsl.Expr) *dsl.Expr {
	const preference = 20
	var best *dsl.Expr
	g.space.Ring.Try(smallWork, func() {
		for _, t := range g.thresholds {
			last, power := len(t.values)-1, t.power.Vars()[0]
			if g.signOfFactors(t.values[last]) <= 0 {
				continue
			}
			for _, way := range t.inverses[last] {
				moved := p.Subs(way.asMap())
				if moved.Num().Degree(power) != 1 {
					continue
				}
				line := moved.Num().Coeffs(power)
				if line[0].IsZero() || g.space.Sign(line[1])*g.space.Sign(moved.Den()) <= 0 {
					continue
				}
				if bound := g.writeBound(poly.NewFrac(line[0].Neg(), line[1])); bound != nil {
					best = algebra.Shortest(best, dsl.Node(dsl.OpGreater, g.space.Variables[power].Expr, bound))
				}
			}
		}
	})
	if best != nil && algebra.Length(best) <= algebra.Length(plain)+preference {
		return best
	}
	return plain
}

// writeBound gives another threshold's name, or 1 plus something positive, or nil.
func (g *general) writeBound(bound poly.Frac) *dsl.Expr {
	for _, t := range g.thresholds {
		if slices.ContainsFunc(t.values, bound.Equal) {
			return g.space.Variables[t.power.Vars()[0]].Expr
		}
	}
	if excess := bound.Sub(g.space.Int(1)); g.signOfFactors(excess) > 0 {
		return algebra.Join(dsl.Int(1), g.write(excess))
	}
	return nil
}

// inequality writes p > 0 with its gains on one side and its losses on the other.
func (g *general) inequality(p poly.Poly) *dsl.Expr {
	var gains, losses []*dsl.Expr
	for _, part := range g.write(p.Frac()).Summands() {
		if part.Op == dsl.OpNeg {
			losses = append(losses, part.Args[0])
		} else {
			gains = append(gains, part)
		}
	}
	var above []poly.Poly
	for _, term := range p.Terms() {
		if term.Coef.Sign() > 0 {
			above = append(above, g.space.Ring.Term(term.Coef, term.Powers))
		}
	}
	gain := g.space.Ring.Sum(above)
	best := dsl.Node(dsl.OpGreater, g.write(gain.Frac()), g.write(gain.Sub(p).Frac()))
	if gains != nil && losses != nil {
		best = algebra.Shortest(dsl.Node(dsl.OpGreater, dsl.Add(gains...), dsl.Add(losses...)), best)
	}
	if best.Args[0].Op == dsl.OpNumber {
		return dsl.Node(dsl.OpLess, best.Args[1], best.Args[0])
	}
	return best
}
