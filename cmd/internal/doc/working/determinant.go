package working

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"gonum.org/v1/gonum/mat"
)

func identity(i, j int) *dsl.Expr {
	if i == j {
		return dsl.Int(1)
	}
	return dsl.Int(0)
}

// minusFrom is x times the identity, less a matrix.
func minusFrom(x *dsl.Expr, matrix [][]*dsl.Expr) [][]*dsl.Expr {
	rows := make([][]*dsl.Expr, len(matrix))
	for i, row := range matrix {
		for j, entry := range row {
			if i == j {
				rows[i] = append(rows[i], view.MinusRoot(x, entry))
			} else {
				rows[i] = append(rows[i], dsl.Neg(entry))
			}
		}
	}
	return rows
}

// characteristic is the name det(xI - J), with a bold I, since a compartment has the plain one.
func characteristic(x, matrix *dsl.Expr) *dsl.Expr {
	return dsl.Call("det", dsl.Sub(dsl.Mul(x, dsl.Symbol(`\mathbf{I}`)), matrix))
}

// sparsest is the row, or the column, with the fewest entries that are not zero.
func sparsest(matrix [][]*dsl.Expr) (line int, isColumn bool, entries int) {
	entries = len(matrix) + 1
	for k := range 2 * len(matrix) {
		count := 0
		for other := range matrix {
			if k%2 == 0 && !matrix[k/2][other].IsInt(0) || k%2 == 1 && !matrix[other][k/2].IsInt(0) {
				count++
			}
		}
		if count < entries {
			line, isColumn, entries = k/2, k%2 == 1, count
		}
	}
	return line, isColumn, entries
}

// expand is a determinant by cofactors along the zeros, with nothing simplified. It gives up, with
// a formula too long to be read, where that would be long.
func expand(matrix [][]*dsl.Expr) *dsl.Expr {
	if len(matrix) == 1 {
		return matrix[0][0]
	}
	line, isColumn, _ := sparsest(matrix)
	sum := dsl.Int(0)
	for other := 0; other < len(matrix) && readable(sum); other++ {
		i, j := line, other
		if isColumn {
			i, j = other, line
		}
		if matrix[i][j].IsInt(0) {
			continue
		}
		term := power(matrix[i][j], expand(lists.Block(matrix, lists.Except(len(matrix), []int{i}), lists.Except(len(matrix), []int{j}))))
		if (i+j)%2 == 1 {
			term = dsl.Neg(term)
		}
		sum = dsl.Add(sum, term)
	}
	return sum
}

// power is the product of a and b, as a power if b is a or a power of it.
func power(a, b *dsl.Expr) *dsl.Expr {
	switch {
	case !readable(a) || !readable(b):
	case a.String() == b.String():
		return dsl.Pow(a, dsl.Int(2))
	case b.Op == dsl.OpPow && b.Args[1].Op == dsl.OpNumber && b.Args[1].Value.IsInt() && a.String() == b.Args[0].String():
		return dsl.Pow(a, dsl.Int(b.Args[1].Value.Num().Int64()+1))
	}
	return dsl.Mul(a, b)
}

// isDeterminant holds a formula against an LU factorisation of the matrix.
func (s *Steps) isDeterminant(formula *dsl.Expr, matrix [][]*dsl.Expr) bool {
	agreed := 0
	for trial := range 4 {
		at, values := s.point(trial), mat.NewDense(len(matrix), len(matrix), nil)
		for i, row := range matrix {
			for j, entry := range row {
				values.Set(i, j, at(entry).Eval(dsl.Point{}))
			}
		}
		if math.IsNaN(mat.Sum(values)) || math.IsInf(mat.Sum(values), 0) {
			continue
		} else if got := at(formula); !(math.Abs(got.Eval(dsl.Point{})-mat.Det(values)) <= 1e-7*size(got)) {
			return false
		}
		agreed++
	}
	return agreed > 0
}

// Stability expands each characteristic determinant after its Jacobian, and adds the Routh arrays.
func (s *Steps) Stability(blocks []doc.Block) []doc.Block {
	if s == nil {
		return blocks
	}
	minors, entries := 0, 0
	for _, form := range s.a.Forms {
		if linear := form.Linearization; linear != nil && slices.ContainsFunc(blocks, showing(linear.Jacobian)) {
			at := slices.IndexFunc(blocks, showing(linear.Jacobian))
			shown, _ := blocks[at].(doc.Matrix)
			end := at + 1
			for end < len(blocks) && statesInGeneral(blocks[end]) {
				end++
			}
			blocks = slices.Concat(blocks[:at+1], s.expansion(linear, shown.Name, &minors), blocks[at+1:end], s.generalArrays(linear, &entries), blocks[end:])
		}
	}
	for i := range s.a.Equilibria {
		isSpectrum := func(block doc.Block) bool {
			table, ok := block.(doc.Table)
			return ok && table.Label == view.SpectrumLabel(i)
		}
		if slices.ContainsFunc(blocks, isSpectrum) {
			blocks = weave(blocks, 1, isSpectrum, s.numericArray(i)...)
		}
	}
	return blocks
}

func statesInGeneral(block doc.Block) bool {
	paragraph, ok := block.(doc.Paragraph)
	return ok && paragraph.Lead.Key == ""
}

// expansion takes out each row or column that has only its diagonal entry, and expands what is left block by block.
func (s *Steps) expansion(linear *symbolic.Linearization, jacobian *dsl.Expr, named *int) []doc.Block {
	const largestWritten = 6 // a larger determinant is too wide for its entries
	x := view.EigenvalueSymbol(s.m)
	whole, name := minusFrom(x, linear.Jacobian), characteristic(x, jacobian)
	columns := make([][]int, len(whole))
	for i, row := range whole {
		for j, entry := range row {
			if !entry.IsInt(0) {
				columns[i] = append(columns[i], j)
			}
		}
	}
	shown, value := dsl.Int(1), dsl.Int(1)
	var alone, rests []*dsl.Expr
	var parts []doc.Block
	groups := symbolic.Blocks(columns)
	for _, group := range groups {
		slices.Sort(group)
		block := lists.Block(whole, group, group)
		expanded := expand(block)
		if !readable(expanded) {
			value = nil
		} else if value != nil {
			value = dsl.Mul(value, expanded)
		}
		if len(group) == 1 {
			shown, alone = power(block[0][0], shown), append(alone, s.m.Compartment(linear.Compartments[group[0]]))
			continue
		}
		rest := name
		if len(groups) > 1 {
			*named++
			rest = dsl.Symbol(doc.FreeName(s.m, "D", "M", "G", "U") + strconv.Itoa(*named))
			if parts != nil {
				parts = append(parts, doc.Say(prose.New("steps.next-block")))
			}
			parts = append(parts, doc.Matrix{Name: rest, Entry: "d", Rows: block, Determinant: true})
		}
		if rests = append(rests, rest); readable(expanded) {
			parts = append(parts, doc.Say(prose.New("steps.cofactors").Showing(doc.Equal(rest, expanded))))
		}
	}
	if value != nil && !s.isDeterminant(value, whole) {
		return nil
	}
	blocks := []doc.Block{doc.Say(prose.New("steps.determinant")), doc.Matrix{Name: name, Entry: "m", Rows: whole, Determinant: true}}
	if len(whole) > largestWritten {
		blocks = []doc.Block{doc.Say(prose.New("steps.determinant.large", prose.Math(name)))}
	}
	if len(groups) == 1 {
		return append(blocks, parts...)
	}
	lead := prose.New("steps.blocks")
	if alone != nil {
		if lead = prose.New("steps.along-zeros", prose.Math(alone...)); len(rests) > 1 {
			lead.Key += ".blocks"
		}
	}
	blocks = append(blocks, doc.Say(lead.Showing(doc.Equal(name, dsl.Mul(append([]*dsl.Expr{shown}, rests...)...)))))
	if parts != nil {
		blocks = append(blocks, doc.Say(prose.New("doc.where")))
	}
	return append(blocks, parts...)
}
