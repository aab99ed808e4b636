// Package prooftest states small models by hand, for tests of the checker and of the search.
package prooftest

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/problem"
)

// Model is a problem in which formulas can be written as text. There "S_" is S at an equilibrium.
type Model struct {
	*problem.Statement
	t *testing.T
}

// State reads a model with an infected line, its disease-free state as a list, and F as a matrix.
func State(t *testing.T, source, dfe, f string) Model {
	m, diagnostics := parser.Parse("test.epi", []byte(source))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics, source)
	}
	p := Model{problem.New(t.Context(), m, m.Infected), t}
	err := p.Derive(symbolic.Derive(t.Context(), m).Conserved(), false)
	if p.DFE, p.F = p.List(dfe), p.Matrix(f); err != nil || p.Explain() != nil {
		t.Fatal("the model cannot be stated", err, source)
	}
	return p
}

// Frac reads a formula. An unknown name is a new variable.
func (m Model) Frac(text string) poly.Frac {
	e, err := parser.Formula(text)
	if err != nil {
		m.t.Fatal(err)
	}
	f, _ := m.Space.Frac(dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op != dsl.OpSymbol {
			return e
		} else if known := m.Model.Lookup(e.Name); known != nil {
			return known
		} else if name, starred := strings.CutSuffix(e.Name, "_"); starred {
			return dsl.Symbol(name + "*")
		}
		return e
	})(e))
	return f
}

// List reads formulas between commas.
func (m Model) List(text string) (list []poly.Frac) {
	for part := range strings.SplitSeq(text, ",") {
		list = append(list, m.Frac(part))
	}
	return list
}

// Matrix reads rows between semicolons.
func (m Model) Matrix(text string) (rows [][]poly.Frac) {
	for row := range strings.SplitSeq(text, ";") {
		rows = append(rows, m.List(row))
	}
	return rows
}
