package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// column is a formula whose state is the inputs, followed by the quantities.
type column struct {
	formula *dsl.Expr
	program *kernel.Program
	boolean bool
}

func (e *Evaluator) addColumn(formula *dsl.Expr) error {
	err := e.requireValues(formula)
	resolved := dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		place, failure := e.place(node)
		if err == nil {
			err = failure
		}
		if place >= 0 {
			return &dsl.Expr{Op: dsl.OpCompartment, Index: place}
		}
		return withEmpties(node)
	})(e.nameCalls(formula))
	if err != nil {
		return err
	}
	e.columns = append(e.columns, column{resolved, kernel.Compile([]*dsl.Expr{resolved}), e.isBoolean(formula)})
	return nil
}

// place is where a leaf is in a column's state, or -1 if it is not there.
func (e *Evaluator) place(leaf *dsl.Expr) (int, error) {
	switch leaf.Op {
	case dsl.OpParameter:
		return e.inputOf(leaf.Index), nil
	case dsl.OpResult, dsl.OpSymbol:
		i, err := e.addQuantity(leaf.String())
		return len(e.inputs) + i, err
	case dsl.OpCompartment:
		i := slices.IndexFunc(e.inputs, func(in input) bool { return in.compartment == leaf.Index })
		if i < 0 {
			return i, fmt.Errorf("say which value of %[1]s is meant: dfe.%[1]s, endemic.%[1]s, final.%[1]s or peak.%[1]s", leaf.Name)
		}
		return i, nil
	case dsl.OpTime:
		return -1, errors.New("a column cannot depend on t")
	case dsl.OpAbout:
		return -1, errors.New("only a claim can use ~")
	}
	return -1, nil
}

// withEmpties makes a condition empty where an empty value could decide it.
// Arithmetic needs no help, since NaN spreads through it.
func withEmpties(e *dsl.Expr) *dsl.Expr {
	known := func(x *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpEqual, x, x) }
	onlyIf := func(condition *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpIf, condition, e, dsl.Symbol("empty")) }
	switch {
	case e.Op == dsl.OpIf, e.Op == dsl.OpNot:
		return onlyIf(known(e.Args[0]))
	case e.Op == dsl.OpAnd, e.Op == dsl.OpOr:
		decides := func(x *dsl.Expr) *dsl.Expr {
			if e.Op == dsl.OpAnd {
				return dsl.Node(dsl.OpNot, x)
			}
			return dsl.Node(dsl.OpAnd, x, known(x))
		}
		both := dsl.Node(dsl.OpAnd, known(e.Args[0]), known(e.Args[1]))
		return onlyIf(dsl.Node(dsl.OpOr, both, dsl.Node(dsl.OpOr, decides(e.Args[0]), decides(e.Args[1]))))
	case e.Op.IsComparison():
		return onlyIf(dsl.Node(dsl.OpAnd, known(e.Args[0]), known(e.Args[1])))
	}
	return e
}

func (e *Evaluator) isBoolean(formula *dsl.Expr) bool {
	switch formula.Op {
	case dsl.OpNamed:
		return e.isBoolean(formula.Args[0])
	case dsl.OpResult, dsl.OpSymbol:
		return kindNamed(formula.String()).boolean
	}
	return formula.Op.IsComparison() || formula.Op == dsl.OpAnd || formula.Op == dsl.OpOr || formula.Op == dsl.OpNot
}

// startColumn returns a function that fills a column from a batch's quantities.
func (e *Evaluator) startColumn(c column) func(*batch, []float64) {
	values := func(b *batch, place int) []float64 {
		if place < len(e.inputs) {
			return b.Inputs[place]
		}
		return b.quantities[place-len(e.inputs)]
	}
	if c.formula.Op == dsl.OpCompartment {
		return func(b *batch, out []float64) { copy(out, values(b, c.formula.Index)) }
	}
	machine := c.program.Machine(e.model.Values())
	state := make([]float64, len(e.inputs)+len(e.quantities))
	return func(b *batch, out []float64) {
		for row := range out {
			for place := range state {
				state[place] = values(b, place)[row]
			}
			if machine.Eval(0, state, out[row:]); !b.admitted[row] {
				out[row] = math.NaN()
			}
		}
	}
}
