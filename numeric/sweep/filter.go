package sweep

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/opinion"
)

// Filter picks the rows in which a condition is true. A comparison with an empty
// value is neither true nor false, and nor is its negation. It is safe for concurrent use.
type Filter struct {
	columns []*dsl.Expr
	program *opinion.Program
}

// IsCondition reports whether a column is true or false, rather than a number.
func IsCondition(column *dsl.Expr) bool { return new(Evaluator).isBoolean(column) }

// NewFilter compiles a condition in the names that columns can use.
func NewFilter(condition *dsl.Expr) (*Filter, error) {
	if !IsCondition(condition) {
		return nil, errors.New("it must be true or false, as in R0 > 1 or endemic.stable")
	}
	f, calls := &Filter{}, map[string]*dsl.Expr{}
	// What stands inside a call such as peak(I + H) is no column.
	condition = dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if !isResultCall(e) {
			return e
		}
		calls[e.String()] = e
		return dsl.Symbol(e.String())
	})(condition)
	rewritten := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch e.Op {
		case dsl.OpParameter, dsl.OpCompartment, dsl.OpResult, dsl.OpSymbol, dsl.OpTime:
			i := slices.IndexFunc(f.columns, func(c *dsl.Expr) bool { return c.Op == e.Op && c.String() == e.String() })
			if i < 0 {
				i, f.columns = len(f.columns), append(f.columns, e)
			}
			return &dsl.Expr{Op: dsl.OpSymbol, Index: i}
		case dsl.OpIf:
			empty := &dsl.Expr{Op: dsl.OpSymbol, Index: -1}
			return dsl.Named("", dsl.Node(dsl.OpIf, surely(e.Args[0], true), e.Args[1], dsl.Node(dsl.OpIf, surely(e.Args[0], false), e.Args[2], empty)))
		}
		return e
	})(condition)
	for i, column := range f.columns {
		f.columns[i] = cmp.Or(calls[column.Name], column)
	}
	var err error
	f.program, err = opinion.Compile(surely(rewritten, true))
	return f, err
}

var opposites = map[dsl.Op]dsl.Op{
	dsl.OpLess: dsl.OpGreaterEqual, dsl.OpGreaterEqual: dsl.OpLess, dsl.OpGreater: dsl.OpLessEqual, dsl.OpLessEqual: dsl.OpGreater,
	dsl.OpEqual: dsl.OpNotEqual, dsl.OpNotEqual: dsl.OpEqual, dsl.OpAnd: dsl.OpOr, dsl.OpOr: dsl.OpAnd,
}

// surely is the condition that e has that truth value, in comparisons that NaN fails.
func surely(e *dsl.Expr, truth bool) *dsl.Expr {
	op, logical := e.Op, opposites[e.Op] != 0
	if !truth {
		op = opposites[op]
	}
	switch {
	case e.Op == dsl.OpAbout:
		return e
	case e.Op == dsl.OpNot:
		return surely(e.Args[0], !truth)
	case !logical:
		return surely(dsl.Node(dsl.OpNotEqual, e, dsl.Int(0)), truth)
	case op == dsl.OpAnd || op == dsl.OpOr:
		return dsl.Node(op, surely(e.Args[0], truth), surely(e.Args[1], truth))
	case op == dsl.OpNotEqual:
		return dsl.Node(dsl.OpOr, dsl.Node(dsl.OpLess, e.Args...), dsl.Node(dsl.OpGreater, e.Args...))
	}
	return dsl.Node(op, e.Args...)
}

// Columns are what the condition needs an Evaluator to compute.
func (f *Filter) Columns() []*dsl.Expr { return f.columns }

// Apply sets keep for each row, from the values of Columns.
func (f *Filter) Apply(columns [][]float64, keep []bool) error {
	for row := range keep {
		value, err := f.program.Eval(func(leaf *dsl.Expr) float64 {
			if leaf.Index < 0 {
				return math.NaN()
			}
			return columns[leaf.Index][row]
		})
		if err != nil {
			return err
		}
		keep[row] = value != 0
	}
	return nil
}
