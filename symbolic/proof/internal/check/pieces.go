package check

import (
	"maps"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Corner is a variable that stands for a function of the state that is rational piece by piece, such as min(r*I, K).
// It has no derivative, but at the DFE, where NextGeneration demands that one piece hold all around.
type Corner struct {
	Var        int
	Pieces     []Piece // they cover all states
	Continuous bool
}

// Piece is the value of a corner where Side is not negative. It is free of corners.
type Piece struct{ Side, Value poly.Frac }

// Smooth reports whether the rates have no corners.
func (p *Problem) Smooth() bool { return len(p.Corners) == 0 }

// Cornered reports whether a corner occurs in f.
func (p *Problem) Cornered(f poly.Frac) bool {
	return slices.ContainsFunc(p.Corners, func(k Corner) bool { return f.Has(k.Var) })
}

// NearDFE is f, with each corner replaced by the piece that holds around the DFE.
func (p *Problem) NearDFE(f poly.Frac) poly.Frac {
	values := map[int]poly.Frac{}
	for _, corner := range p.Corners {
		values[corner.Var] = corner.Pieces[0].Value
	}
	return subs(f, values)
}

// smoothAtDFE demands that the first piece of each corner be the one around the DFE.
func (c *Checker) smoothAtDFE() {
	for _, corner := range c.Corners {
		c.need(Routine, c.parameters, subs(corner.Pieces[0].Side, c.At(0)), Positive)
	}
}

// byPieces is need for a goal with a corner.
func (c *Checker) byPieces(topic Topic, r *Region, goal poly.Frac, wanted []Sign) (shown Sign) {
	corner := c.Corners[slices.IndexFunc(c.Corners, func(k Corner) bool { return goal.Has(k.Var) })]
	for _, piece := range corner.Pieces {
		shown |= c.need(topic, r.With(That(piece.Side, NonNegative)), subs(goal, map[int]poly.Frac{corner.Var: piece.Value}), wanted...)
	}
	require(slices.ContainsFunc(wanted, shown.Within), "the pieces have different signs")
	return shown
}

// smoothing is one piece of each corner: their values, and where those hold.
type smoothing struct {
	values map[int]poly.Frac
	sides  []poly.Frac
}

// smoothings covers all states. Without corners there is just one.
func (p *Problem) smoothings() []smoothing {
	const mostCorners = 4
	require(len(p.Corners) <= mostCorners, "there are too many corners")
	all := []smoothing{{values: map[int]poly.Frac{}}}
	for _, corner := range p.Corners {
		var finer []smoothing
		for _, s := range all {
			for _, piece := range corner.Pieces {
				next := smoothing{maps.Clone(s.values), append(slices.Clip(s.sides), piece.Side)}
				next.values[corner.Var] = piece.Value
				finer = append(finer, next)
			}
		}
		all = finer
	}
	return all
}

func (s smoothing) of(formulas []poly.Frac) []poly.Frac {
	return lists.Map(formulas, func(f poly.Frac) poly.Frac { return subs(f, s.values) })
}

// within is the part of r that the smoothing covers, with the state taken at some values.
func (s smoothing) within(r *Region, at map[int]poly.Frac) *Region {
	return r.With(lists.Map(s.sides, func(side poly.Frac) Fact { return That(subs(side, at), NonNegative) })...)
}

// onPiece is the problem on a smoothing, and the region of the equilibria with support f that lie there.
func (c *Checker) onPiece(s smoothing, f Face) (*Problem, *Region) {
	if c.Smooth() {
		return c.Problem, c.Equilibria(f)
	}
	p := *c.Problem
	p.Corners, p.Rates = nil, s.of(p.Rates)
	return &p, s.within(c.parameters, c.At(f)).With(p.equilibriumFacts(f)...)
}

// Query checks one sign, piece by piece, and establishes nothing. It is for the search.
type Query struct {
	Region *Region
	Goal   poly.Poly
	Is     Sign
}

func (q Query) verify(c *Checker) { c.need(Routine, q.Region, q.Goal.Frac(), q.Is) }
