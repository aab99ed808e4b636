package sweep

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// input is a parameter that is varied.
type input struct {
	parameter   int
	compartment int // whose initial value it is, or dsl.Outside
	low, high   float64
}

// bindInputs makes a parameter of each varied initial value, so that all later
// steps have one kind of input.
func (e *Evaluator) bindInputs(m *dsl.Model, targets []*dsl.Expr) error {
	e.model = m.With()
	for i, target := range targets {
		same := func(other *dsl.Expr) bool { return other.Op == target.Op && other.Index == target.Index }
		if slices.ContainsFunc(targets[:i], same) {
			return fmt.Errorf("%s is varied twice", target)
		}
		in := input{parameter: target.Index, compartment: dsl.Outside}
		switch target.Op {
		case dsl.OpParameter:
		case dsl.OpCompartment:
			in.parameter, in.compartment = e.parameterizeInitial(target.Index), target.Index
		default:
			return fmt.Errorf("%s cannot be varied: it is neither a parameter nor a compartment", target)
		}
		admissible := e.model.Parameters[in.parameter].Range
		in.low, in.high = bound(admissible.Low, -math.MaxFloat64), bound(admissible.High, math.MaxFloat64)
		e.inputs = append(e.inputs, in)
	}
	return nil
}

func (e *Evaluator) parameterizeInitial(compartment int) int {
	c := &e.model.Compartments[compartment]
	p := dsl.Parameter{Declaration: dsl.Declaration{Name: c.Name + "(0)"}, Range: dsl.Range{Low: new(big.Rat)}}
	if c.Initial.Eval(dsl.Point{Parameters: e.model.Values()}) < 0 {
		p.Range = dsl.Range{Declared: true}
	}
	e.model.Parameters = append(e.model.Parameters, p)
	c.Initial = e.model.Parameter(len(e.model.Parameters) - 1)
	return c.Initial.Index
}

func bound(exact *big.Rat, infinite float64) float64 {
	if exact == nil {
		return infinite
	}
	x, _ := exact.Float64()
	return x
}

// admit fails the rows that have an input outside its range. The edge is allowed.
func (e *Evaluator) admit(b *batch) {
	b.admitted = filled(b.admitted, b.Rows, true)
	for i, in := range e.inputs {
		for row, x := range b.Inputs[i][:b.Rows] {
			if !(x >= in.low && x <= in.high) {
				b.admitted[row] = false
				b.fail(row, in.refusal(e.model.Parameters[in.parameter].Name, x))
			}
		}
	}
}

func (in input) refusal(name string, x float64) error {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return fmt.Errorf("%s is not a finite number", name)
	case x < in.low:
		return fmt.Errorf("%s = %g is outside its range, which starts at %g", name, x, in.low)
	}
	return fmt.Errorf("%s = %g is outside its range, which ends at %g", name, x, in.high)
}

// inputOf is the place of a parameter among the inputs, or -1.
func (e *Evaluator) inputOf(parameter int) int {
	return slices.IndexFunc(e.inputs, func(in input) bool { return in.parameter == parameter })
}

// setRow writes a row's inputs into the values of all parameters.
func (e *Evaluator) setRow(parameters []float64, b *batch, row int) {
	for i, in := range e.inputs {
		parameters[in.parameter] = b.Inputs[i][row]
	}
}

// requireValues refuses formulas with a parameter that is neither given nor varied.
func (e *Evaluator) requireValues(formulas ...*dsl.Expr) error {
	var missing []string
	dsl.Walk(func(node *dsl.Expr) {
		if node.Op == dsl.OpParameter && e.model.Parameters[node.Index].Value == nil && e.inputOf(node.Index) < 0 {
			missing = append(missing, node.Name)
		}
	}, formulas...)
	if missing == nil {
		return nil
	}
	slices.Sort(missing)
	return dsl.ValueError{Task: "a sweep", Parameters: slices.Compact(missing)}
}
