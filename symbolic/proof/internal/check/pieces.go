package check

import (
	"slices"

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

// Query checks one sign, piece by piece, and establishes nothing. It is for the search.
type Query struct {
	Region *Region
	Goal   poly.Poly
	Is     Sign
}

func (q Query) verify(c *Checker) { c.need(Routine, q.Region, q.Goal.Frac(), q.Is) }
