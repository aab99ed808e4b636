package view

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// Reproduction derives R0: the split, F and V, the formula and the value.
func Reproduction(a *numeric.Analysis, detail Detail) []doc.Block {
	blocks := slices.Concat(splitTerms(a), periodicDefinition(a), nextGenerationMatrices(a, detail), ReproductionFormula(a, detail))
	if a.R0 == nil && a.NoR0 != nil {
		blocks = append(blocks, doc.Say(Reason(a.NoR0)))
	}
	return slices.Concat(blocks, transmissionRoutes(a), mostInfected(a, detail))
}

// Reason is an error as a sentence, in the reader's language if it has one.
func Reason(err error) prose.Note {
	if note, ok := errors.AsType[prose.Note](err); ok {
		return note
	}
	return doc.Words(err.Error())
}

func infectedOf(a *numeric.Analysis) []int {
	switch {
	case a.Split != nil:
		return a.Split.Infected
	case a.R0 != nil:
		return a.R0.Infected
	}
	return a.Model.Infected
}

// SplitUsed says which split R0 rests on, and what depends on that.
func SplitUsed(a *numeric.Analysis) []prose.Note {
	if a.Split == nil && a.R0 == nil {
		return nil
	}
	infected := abridged(byFamily(a.Model, compartmentsAt(a.Model, infectedOf(a))))
	notes := []prose.Note{prose.New("view.split.declared", infected)}
	if a.Model.Infected == nil {
		notes[0] = prose.New("view.split.inferred", infected)
	}
	if a.Implicit != nil {
		notes = append(notes, prose.New("split.implicit", abridged(lists.Map(a.Implicit, func(class *dsl.Expr) *dsl.Expr {
			return doc.Equal(dsl.Symbol(class.Name), class.Args[0])
		}))))
	}
	if a.Split != nil && a.Split.Alone {
		notes = append(notes, prose.New("split.alone"))
	} else if a.Split != nil && a.Split.MarksInferred {
		notes = append(notes, prose.New("view.split.unmarked"))
	} else if a.Split != nil {
		notes = append(notes, prose.New("view.split.marked"))
	}
	return append(notes, prose.New("view.split.caveat"))
}

func splitTerms(a *numeric.Analysis) []doc.Block {
	notes := SplitUsed(a)
	if notes == nil {
		return nil
	}
	var terms []*dsl.Expr
	if a.Split != nil {
		terms = indexedSplit(a)
	}
	if terms == nil && a.Split != nil && len(a.Split.Infected) <= largestShown {
		terms = writtenOutSplit(a)
	}
	if terms == nil {
		return []doc.Block{doc.Say(notes...)}
	}
	split := prose.New("view.split", prose.Math(dsl.Symbol(`\mathcal{F}`)), prose.Math(dsl.Symbol(`\mathcal{V}`)))
	return []doc.Block{doc.Say(append(notes, split.Showing(terms...))...)}
}

func writtenOutSplit(a *numeric.Analysis) (terms []*dsl.Expr) {
	for k, i := range a.Split.Infected {
		if term := a.Split.NewInfections[k]; !term.IsInt(0) {
			terms = append(terms, doc.Equal(VectorEntry(`\mathcal{F}`, a.Model.Compartment(i)), term))
		}
	}
	for k, i := range a.Split.Infected {
		terms = append(terms, doc.Equal(VectorEntry(`\mathcal{V}`, a.Model.Compartment(i)), a.Split.Transitions[k]))
	}
	return terms
}

// VectorEntry is the symbol of a vector, with a compartment as its subscript.
func VectorEntry(vector string, compartment *dsl.Expr) *dsl.Expr {
	return dsl.Symbol(vector + "[" + compartment.Name + "]")
}

func nextGenerationMatrices(a *numeric.Analysis, detail Detail) []doc.Block {
	ngm, m := a.NextGeneration, a.Model
	if ngm == nil {
		return indexedMatrices(a)
	}
	if entry := indexedGeneration(a); entry != nil {
		return []doc.Block{doc.Say(prose.New("view.ngm.indexed").Showing(entry)), doc.Say(ngm.Notes...)}
	}
	if ngm.F == nil || len(ngm.F) > largestShown || detail == Paper && indexedMatrices(a) != nil {
		return append(indexedMatrices(a), doc.Say(ngm.Notes...))
	}
	matrix := func(letter string, rows [][]*dsl.Expr) doc.Matrix {
		return doc.Matrix{Name: dsl.Symbol(doc.MatrixLetter(m, letter)), Entry: doc.MatrixLetter(m, letter), Rows: rows}
	}
	f, v := matrix("F", ngm.F), matrix("V", ngm.V)
	inverse := doc.Matrix{Name: dsl.Pow(v.Name, dsl.Int(-1)), Entry: doc.FreeName(m, "w", "u", "v"), Rows: ngm.VInverse}
	k := matrix("K", ngm.K)
	product := dsl.Mul(f.Name, inverse.Name)
	lead := prose.New("view.ngm.nowhere")
	if ngm.State != nil {
		lead = prose.New("view.ngm.at", prose.Math(dsl.Node(dsl.OpEqual, point(a, ngm.State)...)))
	}
	blocks := []doc.Block{doc.Say(lead), f, v}
	if detail != Brief && ngm.K != nil {
		blocks = append(blocks, doc.Say(prose.New("view.ngm.product", prose.Math(doc.Equal(k.Name, product)))), inverse, k)
	}
	return append(blocks, doc.Say(append([]prose.Note{prose.New("view.ngm.radius", prose.Math(reproductionSymbol(m)), prose.Math(product))}, ngm.Notes...)...))
}

// ReproductionFormula is R0 as a formula, or the polynomial that it solves, and its value.
func ReproductionFormula(a *numeric.Analysis, detail Detail) []doc.Block {
	if a.Model.IsPeriodic() {
		return periodicFormula(a)
	}
	var blocks []doc.Block
	r0 := reproductionSymbol(a.Model)
	switch ngm := a.NextGeneration; {
	case ngm != nil && ngm.R0 != nil:
		blocks = append(blocks, doc.Labelled("r0", doc.Define(ngm.R0)))
	case ngm != nil && ngm.Polynomial != nil && indexedGeneration(a) == nil && (detail != Paper || indexedMatrices(a) == nil): // a matrix in index form says as much
		blocks = append(blocks, doc.Say(prose.New("view.r0.root", prose.Math(r0)).Showing(doc.Equal(ngm.Polynomial, dsl.Int(0)))))
	}
	if len(blocks) > 0 && len(a.NextGeneration.Conditions) > 0 {
		blocks = append(blocks, doc.Say(sayConditions("view.r0.conditions", a.NextGeneration.Conditions)))
	}
	var notes []prose.Note
	if a.R0 != nil && detail == Paper {
		notes = append(notes, prose.New("view.r0.value", prose.Math(doc.Value(r0, a.R0.Value))))
	} else if a.R0 != nil {
		notes = append(notes, prose.New("view.r0.value", prose.Math(doc.Equal(r0, doc.Rounded(a.R0.Value, 15)))))
	}
	if a.FrozenAt != nil && len(blocks)+len(notes) > 0 {
		notes = append(notes, frozenAt(a.FrozenAt))
	}
	if notes != nil {
		blocks = append(blocks, doc.Say(notes...))
	}
	return blocks
}

func transmissionRoutes(a *numeric.Analysis) []doc.Block {
	if a.NextGeneration == nil || len(a.NextGeneration.Routes) < 2 {
		return nil
	}
	sentences := []prose.Note{prose.New("view.routes")}
	var parts []*dsl.Expr
	eval := dsl.Point{Parameters: a.Model.Values()}.Evaluator()
	for _, route := range a.NextGeneration.Routes {
		if value := eval(route.Formula); !math.IsNaN(value) {
			parts = append(parts, doc.Value(route.Formula, value))
		}
		sentences = append(sentences, prose.New("view.route", prose.Math(route.Formula), abridged(compartmentsAt(a.Model, route.Through))))
	}
	if parts != nil {
		sentences = append(sentences, prose.New("view.r0.value", prose.Math(parts...)))
	}
	return []doc.Block{doc.Say(sentences...)}
}

// mostInfected is the dominant eigenvector, where new infections fall in several compartments.
func mostInfected(a *numeric.Analysis, detail Detail) []doc.Block {
	const mostShown, negligible = 10, 1e-12
	if a.R0 == nil || detail != Full && len(a.Model.Indices) == 0 {
		return nil
	}
	order := lists.Where(len(a.R0.Dominant), func(k int) bool { return a.R0.Dominant[k] > negligible })
	if len(order) < 2 {
		return nil
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(a.R0.Dominant[j], a.R0.Dominant[i]) })
	table := doc.Table{Caption: prose.New("view.caption.dominant"), Header: []prose.Note{prose.New("view.column.compartment"), prose.New("view.column.share")}}
	rest := 0.0
	for rank, k := range order {
		if rank < mostShown {
			table.Rows = append(table.Rows, []prose.Note{doc.Math(a.Model.Compartment(a.R0.Infected[k])), doc.Percent(a.R0.Dominant[k], 2)})
		} else {
			rest += a.R0.Dominant[k]
		}
	}
	if len(order) > mostShown {
		table.Rows = append(table.Rows, []prose.Note{prose.New("view.others", prose.Count(len(order)-mostShown)), doc.Percent(rest, 2)})
	}
	return []doc.Block{doc.Say(prose.New("view.dominant")), table}
}
