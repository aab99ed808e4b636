package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// largestShown is the order of the largest matrix that is shown unasked.
const largestShown = 12

// JacobianMatrix is the Jacobian in general, with no words.
func JacobianMatrix(a *numeric.Analysis) doc.Matrix {
	letter := doc.MatrixLetter(a.Model, "J")
	return doc.Matrix{Name: dsl.Symbol(letter), Entry: letter, Rows: a.Jacobian}
}

// Jacobian is the Jacobian in general. In brief, a large one is only described.
func Jacobian(a *numeric.Analysis, detail Detail) []doc.Block {
	if n := len(a.Model.Compartments); a.Jacobian == nil || detail == Brief && (n > largestShown || keepsIndices(a.Model)) {
		if indexed := indexedJacobian(a); indexed != nil {
			return indexed
		} else if a.Jacobian != nil && n <= largestShown {
			return Jacobian(a, Full)
		}
		return []doc.Block{doc.Say(prose.New("view.jacobian.large", prose.Count(n)))}
	}
	return []doc.Block{doc.Say(prose.New("view.jacobian", abridged(allCompartments(a.Model)))), JacobianMatrix(a)}
}

// JacobianAt is the Jacobian at each equilibrium of a kind: in general where
// that is known, and at the model's numbers. It is empty if there is none.
func JacobianAt(a *numeric.Analysis, kind symbolic.Kind) []doc.Block {
	var blocks []doc.Block
	for _, group := range equilibriumGroups(a) {
		if group.kind != kind {
			continue
		}
		blocks = append(blocks, linearizedMatrix(a, group)...)
		for _, i := range group.members {
			matrix := JacobianMatrix(a)
			matrix.Name = dsl.Call(matrix.Name.Name, pointLabel(a, i))
			matrix.Rows = each(jacobianValues(a, a.Equilibria[i]), func(row []float64) []*dsl.Expr { return each(row, doc.Number) })
			levels := dsl.Node(dsl.OpAbout, point(a, each(a.Equilibria[i].State, doc.Number))...)
			blocks = append(blocks, doc.Say(prose.New("view.jacobian.numbers", prose.Math(pointLabel(a, i)), prose.Math(levels))), matrix)
		}
	}
	return blocks
}

func jacobianValues(a *numeric.Analysis, e numeric.Equilibrium) [][]float64 {
	eval := dsl.Point{Parameters: a.Model.Values(), State: e.State}.Evaluator()
	return each(a.Jacobian, func(row []*dsl.Expr) []float64 { return each(row, eval) })
}

func linearizedMatrix(a *numeric.Analysis, group equilibriumGroup) []doc.Block {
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
	matrix.Rows = linear.Jacobian
	return []doc.Block{doc.Say(notes...), matrix}
}
