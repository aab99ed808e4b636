// Package system is a model as exact algebra: its rates, conserved totals,
// equilibria and next-generation matrix. The same code runs with the parameters
// as variables and as numbers. Every method must be called under a budget
// (poly.Ring.Try), and none is safe for concurrent use.
package system

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// System is a model whose rates do not depend on time.
type System struct {
	Model  *dsl.Model
	Space  *algebra.Space
	Rates  []poly.Frac // written out
	Totals []Total
	Split  terms.Split // with no infected compartments if there is no split
	Terms  []terms.Term
	// Empty compartments belong to a conserved total of zero, and are left out.
	// Only a system of numbers has them.
	Empty []int
	// Unpeopled says that the model has no initial values, so that each
	// conserved total was taken as 1.
	Unpeopled bool

	start       func(*dsl.Model) []*dsl.Expr // hands the infected back
	trees       []*dsl.Expr                  // the rates
	outflows    []*dsl.Expr                  // an abbreviated system's corrections to the terms
	brackets    bool
	populations [][]int                   // if it solves for their head counts
	name        func(poly.Frac) poly.Frac // of a staged system
	gradient    [][]calculus.Partial
}

// New reads a model into the space. The error says that a rate is undefined.
func New(space *algebra.Space, decomposed []terms.Term, split terms.Split, start func(*dsl.Model) []*dsl.Expr) (*System, error) {
	s := &System{Model: space.Model, Space: space, Split: split, Terms: decomposed, start: start, trees: space.Model.Rates()}
	if err := s.readRates(); err != nil {
		return nil, err
	}
	s.conserve()
	if s.Empty = s.emptyCompartments(); s.Empty == nil {
		return s, nil
	}
	emptied := Placing(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpCompartment && slices.Contains(s.Empty, e.Index) {
			return dsl.Int(0)
		}
		return e
	})
	for i, tree := range s.trees {
		s.trees[i] = emptied(tree)
	}
	s.Split.Infected, s.Split.New = nil, nil
	for k, c := range split.Infected {
		if !slices.Contains(s.Empty, c) {
			s.Split.Infected = append(s.Split.Infected, c)
			if split.New != nil {
				s.Split.New = append(s.Split.New, emptied(split.New[k]))
			}
		}
	}
	if err := s.readRates(); err != nil {
		return nil, err
	}
	s.conserve()
	return s, nil
}

func (s *System) readRates() error {
	reader := s.Space.NewReader()
	s.Rates = make([]poly.Frac, len(s.trees))
	for i, tree := range s.trees {
		var defined bool
		if s.Rates[i], defined = reader.Frac(tree); !defined {
			return prose.New("rates.undefined", prose.Math(s.Model.Compartment(i)))
		}
	}
	return nil
}

// Placing is dsl.Rewriter for changes that put in zeros, which it tidies away.
func Placing(change func(*dsl.Expr) *dsl.Expr) func(*dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if !slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return arg.IsInt(0) }) {
			return change(e)
		}
		switch e.Op {
		case dsl.OpNamed, dsl.OpNew, dsl.OpNeg, dsl.OpMul:
			return dsl.Int(0)
		case dsl.OpAdd, dsl.OpSub, dsl.OpDiv:
			return e.Folded()
		}
		return change(e)
	})
}

// Abbreviated is the same system with the author's names kept
// whole, and with the given names (nil for none) for the compartments' rates of
// outflow. Its results are far shorter, but miss what cancels between brackets.
func (s *System) Abbreviated(names []*dsl.Expr) *System {
	short := *s
	short.brackets, short.gradient = true, nil
	short.trees, short.outflows = slices.Clone(s.trees), make([]*dsl.Expr, len(names))
	for _, t := range s.Terms {
		if c := t.Compartment; t.IsOutflow() && names[c] != nil {
			if short.outflows[c] == nil {
				short.outflows[c] = dsl.Neg(dsl.Mul(names[c], t.State))
			}
			short.outflows[c] = dsl.Sub(short.outflows[c], dsl.Mul(t.Coefficient, t.State))
		}
	}
	for c, correction := range short.outflows {
		if correction != nil {
			short.trees[c] = dsl.Add(s.trees[c], correction)
		}
	}
	return &short
}

// Reader reads trees with the given compartments empty.
func (s *System) Reader(zero []int) *algebra.Reader {
	reader := s.Space.NewReader()
	reader.Brackets = s.brackets
	reader.Reduce = func(f poly.Frac) poly.Frac { return withFaceTotals(f, s.Totals, reader) }
	reader.Bind = map[int]poly.Frac{}
	for _, c := range slices.Concat(zero, s.Empty) {
		reader.Bind[c] = s.Space.Int(0)
	}
	return reader
}

// IsInfected reports whether c is an infected compartment.
func (s *System) IsInfected(c int) bool { return slices.Contains(s.Split.Infected, c) }

// Jacobian differentiates the rates of some compartments by those same
// compartments, and reads the result. It is false if that is undefined.
func (s *System) Jacobian(reader *algebra.Reader, compartments []int) ([][]poly.Frac, bool) {
	if s.gradient == nil {
		s.gradient = calculus.Gradients(s.trees, dsl.OpCompartment)
	}
	rows := lists.Pick(s.gradient, compartments)
	return Matrix(s.Space, reader, calculus.Columns(rows, compartments))
}

// Matrix reads the sparse rows of a square matrix of derivatives.
func Matrix(space *algebra.Space, reader *algebra.Reader, rows [][]calculus.Partial) ([][]poly.Frac, bool) {
	reader.Strict = true
	matrix := make([][]poly.Frac, len(rows))
	for i, row := range rows {
		matrix[i] = slices.Repeat([]poly.Frac{space.Int(0)}, len(rows))
		for _, partial := range row {
			var defined bool
			if matrix[i][partial.Index], defined = reader.Frac(partial.Value); !defined {
				return nil, false
			}
		}
	}
	return matrix, true
}

// All lists the compartments that are not among those given.
func (s *System) All(except ...int) []int {
	return lists.Where(len(s.Rates), func(c int) bool { return !slices.Contains(except, c) })
}

// Pattern lists the columns of each row's non-zero entries.
func Pattern(matrix [][]poly.Frac) [][]int {
	columns := make([][]int, len(matrix))
	for i, row := range matrix {
		for j, entry := range row {
			if !entry.IsZero() {
				columns[i] = append(columns[i], j)
			}
		}
	}
	return columns
}

// Map applies a function to every entry of a matrix.
func Map[From, To any](matrix [][]From, change func(From) To) [][]To {
	return lists.Map(matrix, func(row []From) []To { return lists.Map(row, change) })
}

// Rate reads the rate of one compartment.
func (s *System) Rate(reader *algebra.Reader, c int) (poly.Frac, bool) {
	return reader.Frac(s.trees[c])
}
