package steady

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Face is a square part of a compiled Field: some compartments, the others being held, and as many rows.
type Face struct {
	field    *Field
	Unknowns []int
	Rows     []int // the row that determines each unknown

	column, row []int       // places in Unknowns and Rows, or -1
	follows     [][]float64 // by unknown: nil, or the conserved sum in which it has weight 1 and no other such unknown occurs
}

// Face lets each total determine the largest unknown in it, which loses the fewest digits.
func (f *Field) Face(unknowns []int, state []float64) *Face {
	c := &Face{field: f, Unknowns: unknowns, Rows: slices.Clone(unknowns), follows: make([][]float64, len(unknowns))}
	laws := lists.Map(f.weights, slices.Clone)
	for l, law := range laws {
		pivot := -1
		for k, i := range unknowns {
			if math.Abs(law[i]) > 1e-12 && (pivot < 0 || state[i] > state[unknowns[pivot]]) {
				pivot = k
			}
		}
		if pivot < 0 {
			continue
		}
		floats.Scale(1/law[unknowns[pivot]], law)
		for other := range laws {
			if factor := laws[other][unknowns[pivot]]; other != l && factor != 0 {
				floats.AddScaled(laws[other], -factor, law)
			}
		}
		c.Rows[pivot], c.follows[pivot] = f.Size+l, law
	}
	c.column, c.row = slices.Repeat([]int{-1}, f.Size), slices.Repeat([]int{-1}, len(f.Residuals))
	for k, i := range unknowns {
		c.column[i], c.row[c.Rows[k]] = k, k
	}
	return c
}

// Whole is the face of all compartments.
func (f *Field) Whole(state []float64) *Face {
	return f.Face(lists.UpTo(f.Size), state)
}

// Support lists the compartments that are not empty.
func Support(state []float64) []int {
	return lists.Where(len(state), func(i int) bool { return state[i] > 0 })
}

// Row is the place of a field's row in the face, or -1.
func (c *Face) Row(row int) int { return c.row[row] }

// Fill writes the face's Jacobian, as last evaluated, into the top left of a matrix of zeros.
func (c *Face) Fill(into *mat.Dense) {
	for _, e := range c.field.ByState {
		if i, j := c.row[e.Row], c.column[e.Column]; i >= 0 && j >= 0 {
			into.Set(i, j, e.Value)
		}
	}
}

// Logs are the logarithms of the unknowns.
func (c *Face) Logs(state []float64) []float64 {
	return lists.Map(c.Unknowns, func(i int) float64 { return math.Log(state[i]) })
}

// State has the unknowns whose logarithms z starts with, and is empty elsewhere.
func (c *Face) State(z []float64) []float64 {
	state := make([]float64, c.field.Size)
	for k, i := range c.Unknowns {
		state[i] = math.Exp(z[k])
	}
	return state
}

// PerHead is the face's equations, as last evaluated, in the form of newton.Equations. They are rates per head, in
// the logarithms of the unknowns, so that scale does not matter and the boundary neither attracts nor is crossed.
// After the logarithms, z has a coordinate for each varied parameter, which changes with it at the given speed.
func (c *Face) PerHead(z []float64, varied []int, speeds []float64) ([]float64, *mat.Dense) {
	m := len(c.Unknowns)
	residual, jacobian, scales := make([]float64, m, len(z)), mat.NewDense(len(z), len(z), nil), make([]float64, m, len(z))
	c.Fill(jacobian)
	for _, e := range c.field.ByParameter {
		if k, j := c.row[e.Row], slices.Index(varied, e.Column); k >= 0 && j >= 0 {
			jacobian.Set(k, m+j, e.Value)
		}
	}
	for k := range m {
		scales[k] = math.Exp(z[k])
	}
	scales = append(scales, speeds...)
	for k := range m {
		row := jacobian.RawRowView(k)
		floats.Mul(row, scales)
		if residual[k] = c.field.Residuals[c.Rows[k]]; c.follows[k] == nil {
			row[k] -= residual[k]
			residual[k] /= scales[k]
			floats.Scale(1/scales[k], row)
		}
	}
	return residual, jacobian
}

// Free lists the unknowns that no total determines.
func (c *Face) Free() []int {
	var free []int
	for k, i := range c.Unknowns {
		if c.follows[k] == nil {
			free = append(free, i)
		}
	}
	return free
}

// Expand turns a change in the free compartments into a change of the whole state that keeps the totals.
func (c *Face) Expand(change []float64) []float64 {
	whole := make([]float64, len(c.column))
	for k, i := range c.Free() {
		whole[i] = change[k]
	}
	for k, law := range c.follows {
		if law != nil {
			whole[c.Unknowns[k]] = -floats.Dot(law, whole)
		}
	}
	return whole
}

// Linearization is the Jacobian of the flow of the free compartments, as last evaluated, or nil if there are none.
func (c *Face) Linearization() *mat.Dense {
	free := c.Free()
	if len(free) == 0 {
		return nil
	}
	place := slices.Repeat([]int{-1}, len(c.row))
	for k, i := range free {
		place[i] = k
	}
	jacobian := mat.NewDense(len(free), len(free), nil)
	for _, e := range c.field.ByState {
		if place[e.Row] < 0 || c.column[e.Column] < 0 {
			continue
		}
		row := jacobian.RawRowView(place[e.Row])
		if law := c.follows[c.column[e.Column]]; law != nil {
			for k, i := range free {
				row[k] -= e.Value * law[i]
			}
		} else {
			row[place[e.Column]] += e.Value
		}
	}
	return jacobian
}
