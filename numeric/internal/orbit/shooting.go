package orbit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/steady"
)

// Shooting is the equations of a closed solution, cut into pieces so that none magnifies an error much. The unknowns
// start with the coordinates at the start of each piece, and end with that of the flow's varied parameter, if that is to move.
type Shooting struct {
	*Flow
	Field *steady.Field // compiled for the same parameter; its conserved totals replace equations
	Face  *steady.Face  // of the present compartments
	Spans []Span        // of each piece

	// As Close has left them:
	Ends [][]float64  // where each piece ends
	Maps []*mat.Dense // its derivatives
}

// Piece is the start of piece k, within the unknowns or a change of them.
func (s *Shooting) Piece(z []float64, k int) []float64 { return z[k*len(s.Present):][:len(s.Present)] }

// Close gives the gaps between the pieces, as in newton.Equations. The varied parameter changes with its coordinate
// at the given speed. The field is left evaluated at the start.
func (s *Shooting) Close(ctx context.Context, parameters, z []float64, speed float64) ([]float64, *mat.Dense) {
	m, last := len(s.Present), len(z)-1
	residual, jacobian := make([]float64, m*len(s.Spans), len(z)), mat.NewDense(len(z), len(z), nil)
	s.Ends, s.Maps = s.Ends[:0], s.Maps[:0]
	for k, span := range s.Spans {
		end, derivatives := s.Map(ctx, parameters, s.Piece(z, k), span)
		if end == nil {
			return nil, nil
		}
		s.Ends, s.Maps = append(s.Ends, end), append(s.Maps, derivatives)
		next := (k + 1) % len(s.Spans)
		floats.SubTo(s.Piece(residual, k), end, s.Piece(z, next))
		for i := range m {
			row := jacobian.RawRowView(k*m + i)
			copy(s.Piece(row, k), derivatives.RawRowView(i))
			if row[next*m+i]--; len(s.varied) > 0 && len(z) > len(residual) {
				row[last] = speed * derivatives.At(i, m)
			}
		}
	}
	s.Field.Eval(parameters, s.State(z))
	for i, equation := range s.Face.Rows {
		if equation >= s.Size {
			residual[i] = s.Equation(equation, z, speed, jacobian.RawRowView(i))
		}
	}
	return residual, jacobian
}

// Equation is one of the field's formulas at the start, as last evaluated. It puts its derivatives in row.
func (s *Shooting) Equation(formula int, z []float64, speed float64, row []float64) float64 {
	clear(row)
	speeds := s.Speeds(z)
	for _, e := range s.Field.ByState {
		if k := slices.Index(s.Present, e.Column); e.Row == formula && k >= 0 {
			row[k] = e.Value * speeds[k]
		}
	}
	for _, e := range s.Field.ByParameter {
		if e.Row == formula && slices.Contains(s.varied, e.Column) && len(z) > len(s.Spans)*len(s.Present) {
			row[len(row)-1] = e.Value * speed
		}
	}
	return s.Field.Residuals[formula]
}

// Gap is how far the first piece, as Close left it, ends from the second. It is not small at a solution of the
// equations if a total that they hold fixed is not conserved after all.
func (s *Shooting) Gap(z []float64) float64 {
	return floats.Distance(s.Ends[0], s.Piece(z, 1%len(s.Spans)), math.Inf(1))
}

// Keeping lists, as columns, a change of the coordinates at z for each free compartment, that keeps the totals.
func (s *Shooting) Keeping(z []float64) *mat.Dense {
	free, speeds := s.Face.Free(), s.Speeds(z)
	changes := mat.NewDense(len(s.Present), len(free), nil)
	for j, own := range free {
		change := s.Face.Expand(dense.Unit(len(free), j))
		for k, i := range s.Present {
			changes.Set(k, j, change[i]*speeds[slices.Index(s.Present, own)]/speeds[k])
		}
	}
	return changes
}

// Monodromy is what one turn does to small changes of the free compartments, as Close left the pieces. After each
// piece the direction given for it, if any are, is projected out, which takes away a cycle's multiplier 1.
func (s *Shooting) Monodromy(z []float64, directions [][]float64) *mat.Dense {
	m, carried, free := len(s.Present), s.Keeping(z), s.Face.Free()
	for k, derivatives := range s.Maps {
		var next mat.Dense
		if next.Mul(derivatives.Slice(0, m, 0, m), carried); directions != nil {
			var overlap mat.VecDense
			direction := mat.NewVecDense(m, directions[k])
			overlap.MulVec(next.T(), direction)
			next.RankOne(&next, -1/mat.Dot(direction, direction), direction, &overlap)
		}
		carried = &next
	}
	monodromy := mat.NewDense(len(free), len(free), nil)
	for j, own := range free {
		monodromy.SetRow(j, carried.RawRowView(slices.Index(s.Present, own)))
	}
	return monodromy
}

// Sample cuts the solution from a point into the pieces, or is nil.
func (s *Shooting) Sample(ctx context.Context, parameters, start []float64) (z []float64) {
	for _, span := range s.Spans {
		z = append(z, start...)
		if start = s.Run(ctx, parameters, start, span, nil); start == nil {
			return nil
		}
	}
	return z
}

// Extent is each compartment's least and greatest value on a closed solution, or nil. look, unless nil, sees the states.
func (s *Shooting) Extent(ctx context.Context, parameters, z []float64, look func(t float64, state []float64)) (low, high []float64) {
	low, high = s.State(z), s.State(z)
	for k, span := range s.Spans {
		if s.Run(ctx, parameters, s.Piece(z, k), span, func(t float64, state []float64) {
			for i, x := range state {
				low[i], high[i] = min(low[i], x), max(high[i], x)
			}
			if look != nil {
				look(t, state)
			}
		}) == nil {
			return nil, nil
		}
	}
	return low, high
}
