package kernel

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestSeriesSumToTheirFormulas(t *testing.T) {
	const order, from, h = 14, 0.4, 0.03
	time := &dsl.Expr{Op: dsl.OpTime}
	inner := dsl.Sub(time, dsl.Div(dsl.Mul(time, time), dsl.Add(dsl.Int(2), time)))
	all := []*dsl.Expr{dsl.Pow(inner, dsl.Neg(time)), dsl.Pow(inner, dsl.Div(dsl.Int(7), dsl.Int(10))), dsl.Call("min", inner, time)}
	for _, name := range dsl.FunctionNames() {
		all = append(all, dsl.Call(name, inner))
	}
	for _, f := range all {
		scope := openScope()
		g, series, sum := scope.Graph, scope.Series(), Zero
		series.Extend(scope.Time, g.Const(h))
		v := series.Of([]*dsl.Expr{f})[0]
		for k := 0; k < order && !series.Broken; k++ {
			sum = g.Add(sum, series.Coefficient(v, k))
		}
		if rough := f.Calls(dsl.Stepwise) || f.Name == "abs" || f.Name == "min" || f.Name == "factorial"; series.Broken != rough {
			t.Errorf("%s: broken is %t", f, series.Broken)
		}
		var got [1]float64
		scope.program([]Value{sum}).Machine(nil).Eval(from, nil, got[:])
		if want := f.Eval(dsl.Point{Time: from + h}); !series.Broken && !(math.Abs(got[0]/want-1) < 1e-13) {
			t.Errorf("the series of %s sums to %.16g, want %.16g", f, got[0], want)
		}
	}
}
