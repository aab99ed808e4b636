package draft

import (
	"hash/fnv"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// Literal is the number that a text such as "2.5e-3" spells, or nil.
func Literal(text string) *dsl.Expr {
	const longest, largestExponent = 60, 300
	text = strings.ToLower(text)
	mantissa, exponent, scaled := strings.Cut(text, "e")
	if len(text) > longest || strings.Trim(mantissa, "0123456789.") != "" {
		return nil
	}
	if !scaled {
		exponent = "0"
	}
	if n, err := strconv.Atoi(exponent); err != nil || max(n, -n) > largestExponent {
		return nil
	}
	value, ok := new(big.Rat).SetString(mantissa + "e" + exponent)
	if !ok {
		return nil
	}
	return dsl.Number(value)
}

// Float is x to twelve digits, or nil if it is not finite.
func Float(x float64) *dsl.Expr {
	e := Literal(strconv.FormatFloat(math.Abs(x), 'e', 11, 64))
	if e != nil && x < 0 {
		return dsl.Neg(e)
	}
	return e
}

// Close reports whether two numbers differ only by rounding.
func Close(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-10*min(math.Abs(a), math.Abs(b))
}

// Arbitrary is a number between 0.5 and 1.5 that depends only on the name.
// Formulas that agree at such numbers are taken to be the same.
func Arbitrary(name string) float64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name + "\x00" + name + " and some bytes to stir it")) // never fails
	return 0.5 + float64(hash.Sum64()>>11)/(1<<53)
}

// Evaluator works out formulas, each node once. The given function may fix any
// node's value; a leaf that it does not fix is NaN.
func Evaluator(fixed func(*dsl.Expr) (float64, bool)) func(*dsl.Expr) float64 {
	known := map[*dsl.Expr]float64{}
	var eval func(*dsl.Expr) float64
	eval = func(e *dsl.Expr) float64 {
		x, ok := known[e]
		if ok {
			return x
		}
		if x, ok = fixed(e); !ok {
			x = apply(e, eval)
		}
		known[e] = x
		return x
	}
	return eval
}

func apply(e *dsl.Expr, eval func(*dsl.Expr) float64) float64 {
	switch e.Op {
	case dsl.OpSymbol, dsl.OpCompartment, dsl.OpTime:
		return math.NaN()
	case dsl.OpNamed:
		return eval(e.Args[0])
	}
	flat := *e
	flat.Args = make([]*dsl.Expr, len(e.Args))
	values := make([]float64, len(e.Args))
	for i, arg := range e.Args {
		if values[i] = eval(arg); math.IsNaN(values[i]) {
			return math.NaN()
		}
		flat.Args[i] = Compartment(i)
	}
	return flat.Eval(dsl.Point{State: values})
}

// Constants works out formulas that have a value, and gives NaN for others.
func Constants() func(*dsl.Expr) float64 {
	return Evaluator(func(*dsl.Expr) (float64, bool) { return 0, false })
}

// Compartment stands for a system's state i.
func Compartment(i int) *dsl.Expr { return &dsl.Expr{Op: dsl.OpCompartment, Index: i} }

// Varying returns a test of whether a formula depends on a state or on time.
func Varying() func(*dsl.Expr) bool {
	return dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment || e.Op == dsl.OpTime })
}

// Substitution is like dsl.Rewriter, but works from the top down: where change
// gives a replacement, the node's arguments are not visited. Zeros and ones
// that come up are dropped.
func Substitution(change func(*dsl.Expr) *dsl.Expr) func(*dsl.Expr) *dsl.Expr {
	done := map[*dsl.Expr]*dsl.Expr{}
	var visit func(*dsl.Expr) *dsl.Expr
	visit = func(e *dsl.Expr) *dsl.Expr {
		if result, ok := done[e]; ok || e == nil {
			return result
		}
		result := change(e)
		if result == nil {
			result = Rebuilt(e, visit)
		}
		done[e] = result
		return result
	}
	return visit
}

// Rebuilt is e with each argument passed through visit, or e itself if none changes.
func Rebuilt(e *dsl.Expr, visit func(*dsl.Expr) *dsl.Expr) *dsl.Expr {
	args := make([]*dsl.Expr, len(e.Args))
	changed := false
	for i, arg := range e.Args {
		args[i] = visit(arg)
		changed = changed || args[i] != arg
	}
	if !changed {
		return e
	}
	switch e.Op {
	case dsl.OpNeg:
		return dsl.Neg(args[0])
	case dsl.OpAdd, dsl.OpSub, dsl.OpMul, dsl.OpDiv, dsl.OpPow:
		return Arithmetic(e.Op, args[0], args[1])
	}
	clone := *e
	clone.Args = args
	return &clone
}

// Arithmetic applies an operator of two arguments.
func Arithmetic(op dsl.Op, a, b *dsl.Expr) *dsl.Expr {
	switch op {
	case dsl.OpAdd:
		return dsl.Add(a, b)
	case dsl.OpSub:
		return dsl.Sub(a, b)
	case dsl.OpMul:
		return dsl.Mul(a, b)
	case dsl.OpDiv:
		return dsl.Div(a, b)
	case dsl.OpPow:
		return dsl.Pow(a, b)
	}
	return dsl.Node(op, a, b)
}

// constants lists the constant names that the rates use directly, as they come.
func (s *System) constants() []*dsl.Expr {
	var found []*dsl.Expr
	varies := Varying()
	visit := Substitution(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpSymbol || e.Op == dsl.OpNamed && !varies(e) {
			found = append(found, e)
			return e
		}
		return nil
	})
	for _, rate := range s.Rates() {
		visit(rate)
	}
	return found
}

// shape is the same for systems that differ only in their constants' names and values.
func (s *System) shape() []float64 {
	if s.Refusal != nil {
		return nil
	}
	order := map[string]int{}
	values := map[*dsl.Expr]float64{}
	for _, e := range s.constants() {
		if _, seen := order[e.Name]; !seen {
			order[e.Name] = len(order)
		}
		values[e] = Arbitrary("constant" + strconv.Itoa(order[e.Name]))
	}
	var shape []float64
	for _, time := range []float64{0.7, 41, 1e4} {
		eval := Evaluator(func(e *dsl.Expr) (float64, bool) {
			switch e.Op {
			case dsl.OpCompartment:
				return Arbitrary("state" + strconv.Itoa(e.Index)), true
			case dsl.OpTime:
				return time, true
			}
			x, ok := values[e]
			return x, ok
		})
		for _, rate := range s.Rates() {
			x := eval(rate)
			if math.IsNaN(x) {
				x = math.MaxFloat64
			}
			shape = append(shape, x)
		}
	}
	return shape
}
