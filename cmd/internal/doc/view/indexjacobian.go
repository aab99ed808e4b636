package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// indexedJacobian gives the partial derivatives of a stratified model with their indices kept, or nil.
func indexedJacobian(a *numeric.Analysis) []doc.Block {
	m := a.Model
	if !KeepsIndices(m) || len(m.Compartments) > largestIndexed {
		return nil
	}
	gradients, all := symbolic.Gradients(m.Rates(), dsl.OpCompartment), lists.Map(allCompartments(m), func(c *dsl.Expr) int { return c.Index })
	lines := indexMatrix{
		m: m, rows: all, columns: all, at: everyName(m, nil),
		entry: func(i, j int) *dsl.Expr { return symbolic.Entry(gradients[i], j) },
		name: func(of, by *dsl.Expr) *dsl.Expr {
			return dsl.Div(dsl.Call("∂", dsl.Symbol(of.Name+"'")), dsl.Call("∂", by))
		},
	}.lines()
	if lines == nil {
		return nil
	}
	return []doc.Block{doc.Say(prose.New("view.jacobian.indexed").Showing(lines...))}
}

// indexedMatrices gives F V^-1 with its indices kept, where the model is too large for the matrices to be
// derived whole. It is nil unless nobody returns to an infected compartment that they have left.
func indexedMatrices(a *numeric.Analysis) []doc.Block {
	m := a.Model
	if !KeepsIndices(m) || a.Split == nil || a.Periodic != nil || len(m.Compartments) > largestIndexed {
		return nil
	}
	infected, at := a.Split.Infected, everyName(m, a.Split.Infected)
	eval := at.Evaluator()
	diseaseFree := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpNamed && m.Lookup(e.Name) != nil && eval(e) != 0:
			return m.Lookup(e.Name)
		case (e.Op == dsl.OpNamed || e.Op == dsl.OpCompartment || e.Op == dsl.OpMul || e.Op == dsl.OpDiv) && eval(e) == 0:
			return dsl.Int(0)
		}
		return e
	})
	f, v := symbolic.Gradients(a.Split.NewInfections, dsl.OpCompartment), symbolic.Gradients(a.Split.Transitions, dsl.OpCompartment)
	cyclic, stays := false, map[[2]int]*dsl.Expr{}
	var stay func(in, from int) *dsl.Expr // an entry of V^-1, by substitution
	stay = func(in, from int) *dsl.Expr {
		if known, seen := stays[[2]int{in, from}]; seen {
			if cyclic = cyclic || known == nil; cyclic {
				return dsl.Int(0)
			}
			return known
		}
		stays[[2]int{in, from}] = nil
		row, gain := v[slices.Index(infected, in)], dsl.Int(0)
		if in == from {
			gain = dsl.Int(1)
		}
		for _, p := range row {
			if p.Index != in && slices.Contains(infected, p.Index) {
				gain = dsl.Sub(gain, dsl.Mul(diseaseFree(p.Value), stay(p.Index, from)))
			}
		}
		stays[[2]int{in, from}] = dsl.Div(gain, diseaseFree(symbolic.Entry(row, in)))
		return stays[[2]int{in, from}]
	}
	arising := slices.DeleteFunc(slices.Clone(infected), func(c int) bool { return a.Split.NewInfections[slices.Index(infected, c)].IsInt(0) })
	letter := doc.MatrixLetter(m, "K")
	lines := indexMatrix{
		m: m, rows: arising, columns: arising, at: at,
		entry: func(i, j int) (sum *dsl.Expr) {
			sum = dsl.Int(0)
			for _, p := range f[slices.Index(infected, i)] {
				if slices.Contains(infected, p.Index) {
					sum = dsl.Add(sum, dsl.Mul(diseaseFree(p.Value), stay(p.Index, j)))
				}
			}
			return sum
		},
		name: func(row, column *dsl.Expr) *dsl.Expr { return dsl.Call(letter, row, column) },
	}.lines()
	if lines == nil || cyclic {
		return nil
	}
	return []doc.Block{doc.Say(prose.New("view.ngm.indexed").Showing(lines...), prose.New("view.ngm.indexed.state"))}
}

// everyName is an unspecial point, with those compartments empty, that knows each parameter, compartment and let as a symbol too.
func everyName(m *dsl.Model, empty []int) dsl.Point {
	at := unspecialPoint(m, nil)
	for c, compartment := range m.Compartments {
		if at.State[c] = 0.1 + math.Mod(math.Sqrt(float64(2*c+5))*math.E, 1); slices.Contains(empty, c) {
			at.State[c] = 0
		}
		at.Symbols[compartment.Name] = at.State[c]
	}
	// A window in time must be open, or the terms within it would go unchecked.
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op.IsComparison() && e.Args[0].Op == dsl.OpTime && at.Time == 0 {
			at.Time = e.Args[1].Eval(at) + 0.01
		}
	}, m.Rates()...)
	eval := at.Evaluator()
	for _, let := range m.Lets {
		at.Symbols[let.Name] = eval(let.Expr)
	}
	return at
}
