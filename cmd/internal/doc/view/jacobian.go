package view

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// largestShown is the order of the largest matrix that is shown unasked.
const largestShown = 12

// largestRestated is the order of the largest Jacobian that a paper prints again for nothing but its stars.
const largestRestated = 5

// JacobianMatrix is the Jacobian in general, with no words.
func JacobianMatrix(a *numeric.Analysis) doc.Matrix {
	letter := doc.MatrixLetter(a.Model, "J")
	return doc.Matrix{Name: dsl.Symbol(letter), Entry: letter, Rows: a.Jacobian}
}

// Jacobian is the Jacobian in general. In brief, a large one is only described.
func Jacobian(a *numeric.Analysis, detail Detail) []doc.Block {
	if n := len(a.Model.Compartments); a.Jacobian == nil || detail == Brief && (n > largestShown || KeepsIndices(a.Model)) {
		if indexed := indexedJacobian(a); indexed != nil {
			return indexed
		} else if a.Jacobian != nil && n <= largestShown {
			return Jacobian(a, Full)
		}
		return []doc.Block{doc.Say(prose.New("view.jacobian.large", prose.Count(n)))}
	}
	matrix := JacobianMatrix(a)
	matrix.Label = "jacobian"
	return []doc.Block{doc.Say(prose.New("view.jacobian", abridged(allCompartments(a.Model)))), matrix}
}

// JacobianAt is the Jacobian at each equilibrium of a kind: in general where
// that is known, and at the model's numbers. It is empty if there is none.
func JacobianAt(a *numeric.Analysis, kind symbolic.Kind) []doc.Block {
	var blocks []doc.Block
	for _, group := range equilibriumGroups(a) {
		if group.kind != kind {
			continue
		}
		blocks = append(blocks, linearizedMatrix(a, group, Full)...)
		for _, i := range group.members {
			matrix := JacobianMatrix(a)
			matrix.Name = dsl.Call(matrix.Name.Name, PointLabel(a, i))
			matrix.Rows = lists.Map(jacobianValues(a, a.Equilibria[i]), func(row []float64) []*dsl.Expr { return lists.Map(row, doc.Number) })
			levels := dsl.Node(dsl.OpAbout, point(a, lists.Map(a.Equilibria[i].State, doc.Number))...)
			blocks = append(blocks, doc.Say(prose.New("view.jacobian.numbers", prose.Math(PointLabel(a, i)), prose.Math(levels))), matrix)
		}
	}
	return blocks
}

func jacobianValues(a *numeric.Analysis, e numeric.Equilibrium) [][]float64 {
	eval := dsl.Point{Parameters: a.Model.Values(), State: e.State}.Evaluator()
	return lists.Map(a.Jacobian, func(row []*dsl.Expr) []float64 { return lists.Map(row, eval) })
}

func linearizedMatrix(a *numeric.Analysis, group equilibriumGroup, detail Detail) []doc.Block {
	if group.form == nil || group.form.Linearization == nil || group.form.Linearization.Jacobian == nil {
		return nil
	}
	m, linear := a.Model, group.form.Linearization
	order := abridged(compartmentsAt(m, linear.Compartments))
	lead := prose.New("view.jacobian.at."+kindKey(a, group.kind), order)
	notes := []prose.Note{lead}
	if len(linear.Compartments) < len(m.Compartments)-len(a.Tallies) {
		removed := slices.DeleteFunc(allCompartments(m), func(c *dsl.Expr) bool {
			return slices.Contains(linear.Compartments, c.Index) || slices.Contains(a.Tallies, c.Index)
		})
		notes = []prose.Note{prose.New("view.jacobian.reduced", abridged(removed)), lead}
	}
	matrix := JacobianMatrix(a)
	if matrix.Rows = linear.Jacobian; detail != Paper {
		return []doc.Block{doc.Say(notes...), matrix}
	}
	if group.kind == symbolic.Endemic && len(notes) == 1 && len(m.Compartments) > largestRestated && !KeepsIndices(m) &&
		lists.All(linear.Blocks, func(b symbolic.Block) bool { return b.Eigenvalue == nil && b.Coefficients == nil }) { // nothing follows from it
		return []doc.Block{doc.Say(prose.New("view.jacobian.as-general", doc.Ref("jacobian")))}
	}
	// In a paper, the Jacobian of each equilibrium has a symbol of its own.
	starred := dsl.Find(func(e *dsl.Expr) bool { return starsOf(e.Name) != "" }, slices.Concat(linear.Jacobian...)...)
	matrix.Mark = fmt.Sprintf("^(%d)", slices.IndexFunc(a.Forms, func(f numeric.Form) bool { return f.Linearization == linear }))
	if group.kind == symbolic.Endemic && starred != nil {
		matrix.Mark = starsOf(starred[0].Name)
	} else if matrix.Mark == "^(0)" && group.kind == symbolic.DiseaseFree {
		matrix.Mark = "^0"
	}
	matrix.Name = dsl.Symbol(matrix.Entry + matrix.Mark)
	return []doc.Block{doc.Say(notes...), matrix}
}
