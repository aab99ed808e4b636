package working

import (
	"fmt"
	"math"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// routh is the array of 1, a1, ..., an. Each entry that is worked out passes through finish.
func routh(coefficients []*dsl.Expr, finish func(row, column int, e *dsl.Expr) *dsl.Expr) [][]*dsl.Expr {
	width := (len(coefficients) + 1) / 2
	rows := make([][]*dsl.Expr, len(coefficients))
	at := func(list []*dsl.Expr, k int) *dsl.Expr {
		if k < len(list) {
			return list[k]
		}
		return dsl.Int(0)
	}
	for i := range rows {
		for j := range width {
			entry := at(coefficients, 2*j+i)
			if i >= 2 {
				above, pivot := rows[i-2], rows[i-1]
				if entry = at(above, j+1); !at(pivot, j+1).IsInt(0) {
					entry = finish(i, j, dsl.Div(dsl.Sub(dsl.Mul(pivot[0], entry), dsl.Mul(above[0], pivot[j+1])), pivot[0]))
				}
			}
			rows[i] = append(rows[i], entry)
		}
	}
	return rows
}

func (s *Steps) arrayTable(rows [][]*dsl.Expr, caption prose.Note) doc.Table {
	table := doc.Table{Caption: caption}
	for i, row := range rows {
		cells := []prose.Note{doc.Math(dsl.Node(dsl.OpPow, view.EigenvalueSymbol(s.m), dsl.Int(int64(len(rows)-1-i))))}
		for _, entry := range row {
			cells = append(cells, doc.Math(entry))
		}
		table.Rows = append(table.Rows, cells)
	}
	return table
}

// generalArrays has an array for each factor of degree 2 to 6. Its first column must multiply to the Hurwitz determinant.
func (s *Steps) generalArrays(linear *symbolic.Linearization, named *int) (blocks []doc.Block) {
	for _, factor := range linear.Blocks {
		n := len(factor.Coefficients)
		if factor.Eigenvalue != nil || n < 2 || n > 6 {
			continue
		}
		coefficients := []*dsl.Expr{dsl.Int(1)}
		for _, named := range factor.Coefficients {
			if named.Op == dsl.OpNamed {
				named = dsl.Symbol(named.Name) // the array holds for any coefficients
			}
			coefficients = append(coefficients, named)
		}
		letter := doc.FreeName(s.m, "r", "s", "u", "rho")
		rows := routh(coefficients, func(_, _ int, e *dsl.Expr) *dsl.Expr {
			*named++
			return dsl.Named(fmt.Sprintf("%s_%d", letter, *named), e)
		})
		hurwitz, product := make([][]*dsl.Expr, n), dsl.Int(1)
		for i := range n {
			product = dsl.Mul(product, rows[i+1][0])
			for j := range n {
				if hurwitz[i] = append(hurwitz[i], dsl.Int(0)); 2*j-i+1 >= 0 && 2*j-i+1 <= n {
					hurwitz[i][j] = coefficients[2*j-i+1]
				}
			}
		}
		if s.isDeterminant(product, hurwitz) {
			blocks = append(blocks, doc.Say(prose.New("steps.routh", prose.Count(n))), s.arrayTable(rows, prose.New("steps.caption.routh", prose.Count(n))))
		}
	}
	return blocks
}

// numericArray is that of equilibrium i. Its changes of sign must count the eigenvalues to the right.
func (s *Steps) numericArray(i int) []doc.Block {
	e := s.a.Equilibria[i]
	if len(e.Characteristic) < 3 {
		return nil
	}
	coefficients := lists.Map(e.Characteristic, func(c float64) *dsl.Expr { return doc.Rounded(c, -1) })
	rows := routh(coefficients, func(_, _ int, entry *dsl.Expr) *dsl.Expr { return doc.Rounded(entry.Eval(dsl.Point{}), -1) })
	changes, right, before := 0, 0, 1.0
	for _, row := range rows {
		first := row[0].Eval(dsl.Point{})
		if first == 0 || math.IsNaN(first) || math.IsInf(first, 0) {
			return nil
		} else if first < 0 != (before < 0) {
			changes++
		}
		before = first
	}
	for _, z := range e.Eigenvalues {
		if real(z) > 0 {
			right++
		}
	}
	if changes != right {
		return nil
	}
	for _, row := range rows {
		for j, entry := range row {
			row[j] = doc.Rounded(entry.Eval(dsl.Point{}), 5)
		}
	}
	key := [...]string{"steps.signs.none", "steps.signs.one", "steps.signs.many"}[min(changes, 2)]
	return []doc.Block{doc.Say(prose.New(key, prose.Count(changes))), s.arrayTable(rows, prose.New("steps.caption.array", prose.Math(view.PointLabel(s.a, i))))}
}
