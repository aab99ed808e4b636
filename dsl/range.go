package dsl

import (
	"math"
	"math/big"

	"github.com/epi-lang/epi/dsl/lists"
)

// Bounds are the ends of the range, which may be infinite.
func (r Range) Bounds() (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	if r.Low != nil {
		low, _ = r.Low.Float64()
	}
	if r.High != nil {
		high, _ = r.High.Float64()
	}
	return low, high
}

// Admits reports whether x is in the range or on its edge, where a value such
// as a rate of 0 is allowed even if the end is open.
func (r Range) Admits(x float64) bool {
	// A value written as a formula can miss the edge by rounding.
	beyond := func(bound *big.Rat, side float64) bool {
		if bound == nil {
			return false
		}
		edge, _ := bound.Float64()
		return side*(x-edge) > 1e-15*math.Abs(edge)
	}
	return !math.IsNaN(x) && !beyond(r.Low, -1) && !beyond(r.High, +1)
}

// String writes the range as the language does: "(0, 1]".
func (r Range) String() string {
	open, low, high, end := "(", "-inf", "inf", ")"
	if r.Low != nil {
		low = Number(r.Low).String()
	}
	if r.High != nil {
		high = Number(r.High).String()
	}
	if r.LowClosed {
		open = "["
	}
	if r.HighClosed {
		end = "]"
	}
	return open + low + ", " + high + end
}

// Unmet lists the assumptions that are false at the parameters' values. A value
// on the edge, such as a = b against a > b, is let pass as it is in a range.
func (m *Model) Unmet() []*Expr {
	values := m.Values()
	eval := Point{Parameters: values}.Evaluator()
	var fails func(*Expr) bool
	fails = func(e *Expr) bool {
		switch e.Op {
		case OpAnd:
			return fails(e.Args[0]) || fails(e.Args[1])
		case OpOr:
			return fails(e.Args[0]) && fails(e.Args[1])
		}
		if e.Op.IsComparison() && e.Op != OpNotEqual {
			a, b := eval(e.Args[0]), eval(e.Args[1])
			return eval(e) == 0 && math.Abs(a-b) > 1e-12*max(math.Abs(a), math.Abs(b))
		}
		known := true
		Walk(func(node *Expr) { known = known && (node.Op != OpParameter || !math.IsNaN(values[node.Index])) }, e)
		return known && eval(e) == 0
	}
	return lists.Filter(m.Assumptions, fails)
}
