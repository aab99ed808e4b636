package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

func init() { method[Compound]("compound") }

// Compound shows that if R0 > 1, the one endemic equilibrium attracts every positive solution, where three
// compartments drive the rest, by the criterion of Li and Muldowney (1996, theorem 3.5).
//
// The field is multiplied by Clock, which keeps its orbits, and J is its Jacobian in the Coordinates. With
// P = diag(1/Weights), the matrix B = P' P^-1 + P J^[2] P^-1 governs areas. Its Lozinskii measure is negative wherever
// every compartment is positive, and so below some negative number on the compact set that absorbs the positive
// solutions. The norm is the largest, over the groups, of the sum of the moduli within a group.
type Compound struct {
	Driver
	Coordinates [3]poly.Frac
	Clock       poly.Frac
	Weights     [3]poly.Frac
	Groups      [3]int     // that of each entry, from 0 to 2
	Signs       [3][3]Sign // of the entries of B off its diagonal; for Any, both are taken
}

// Cell is a row and a column.
type Cell [2]int

// Sums lists the sums of entries, those off the diagonal by modulus, whose largest bounds the Lozinskii measure.
func Sums(groups [3]int) (sums [][]Cell) {
	for columns := Face(1); columns < 8; columns++ {
		var chosen, of []int
		for j, group := range groups {
			if columns.Has(j) {
				chosen, of = append(chosen, j), append(of, group)
			}
		}
		if slices.Sort(of); !slices.Equal(of, slices.Compact(slices.Sorted(slices.Values(groups[:])))) {
			continue // it takes one column of each group
		}
		for _, own := range chosen {
			var sum []Cell
			for i, group := range groups {
				for _, j := range chosen {
					if group == groups[own] {
						sum = append(sum, Cell{i, j})
					}
				}
			}
			sums = append(sums, sum)
		}
	}
	return sums
}

// Gradient is that of a formula in the members.
func (a Driver) Gradient(p *Problem, f poly.Frac) (row []poly.Frac) {
	for _, i := range a.Members {
		row = append(row, p.Diff(f, i))
	}
	return row
}

// Speed is the rate of a formula in the members, by the Clock.
func (a Compound) Speed(p *Problem, f poly.Frac) poly.Frac {
	return a.Clock.Mul(p.Along(f, a.Field(p)))
}

func (a Compound) frame(p *Problem) (gradients [][]poly.Frac) {
	for _, coordinate := range a.Coordinates {
		gradients = append(gradients, a.Gradient(p, coordinate))
	}
	return gradients
}

// Jacobian is J.
func (a Compound) Jacobian(p *Problem) [][]poly.Frac {
	var slopes [][]poly.Frac
	for _, coordinate := range a.Coordinates {
		slopes = append(slopes, a.Gradient(p, a.Speed(p, coordinate)))
	}
	turned, ok := poly.Solve(Transposed(a.frame(p)), Transposed(slopes))
	require(ok, "the coordinates are not independent")
	return Transposed(turned)
}

// Areas is B. Its rows are for the pairs of coordinates 12, 13 and 23.
func (a Compound) Areas(p *Problem) [3][3]poly.Frac {
	j := a.Jacobian(p)
	b := [3][3]poly.Frac{
		{j[0][0].Add(j[1][1]), j[1][2], j[0][2].Neg()},
		{j[2][1], j[0][0].Add(j[2][2]), j[0][1]},
		{j[2][0].Neg(), j[1][0], j[1][1].Add(j[2][2])},
	}
	for i, w := range a.Weights {
		require(!w.IsZero(), "a weight is zero")
		for k := range b[i] {
			b[i][k] = b[i][k].Mul(a.Weights[k].Div(w))
		}
		b[i][i] = b[i][i].Sub(a.Speed(p, w).Div(w))
	}
	return b
}

// Bounds lists the values that a sum of entries of B can have.
func (a Compound) Bounds(p *Problem, b [3][3]poly.Frac, sum []Cell) []poly.Frac {
	values := []poly.Frac{p.Int(0)}
	for _, cell := range sum {
		var next []poly.Frac
		for _, value := range values {
			entry, is := b[cell[0]][cell[1]], a.Signs[cell[0]][cell[1]]
			if cell[0] == cell[1] || is != NonPositive {
				next = append(next, value.Add(entry))
			}
			if cell[0] != cell[1] && is != NonNegative {
				next = append(next, value.Sub(entry))
			}
		}
		values = next
	}
	return values
}

func (a Compound) verify(c *Checker) {
	inside := a.drives(c, 3, c.Whole(), slices.Concat(a.Coordinates[:], a.Weights[:], []poly.Frac{a.Clock})...)
	_, oneCycle := c.Known.By(Persistent).Argument.(Persistence)
	require(c.Smooth(), "the rates have corners")
	require(oneCycle, "no compact set is known to absorb the positive solutions")
	for _, f := range append(a.Weights[:], a.Clock) {
		c.need(Routine, inside, f, Positive)
	}
	c.need(Routine, inside, poly.Det(a.frame(c.Problem)), Positive, Negative)
	b := a.Areas(c.Problem)
	for i, row := range a.Signs {
		for j, is := range row {
			if i != j {
				c.need(Routine, inside, b[i][j], is)
			}
		}
	}
	for _, sum := range Sums(a.Groups) {
		for _, bound := range a.Bounds(c.Problem, b, sum) {
			c.need(Main, inside, bound, Negative)
		}
	}
	c.give(Attracts)
}
