package symbolic

import "github.com/epi-lang/epi/dsl"

// AtStart is m with its rates as they are at time 0, and without its events.
func AtStart(m *dsl.Model) *dsl.Model {
	values := dsl.Point{Parameters: m.Values()}
	start := m.Rewritten(dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpTime:
			return dsl.Int(0)
		case e.Op == dsl.OpNeg && e.Args[0].IsInt(0), e.Op == dsl.OpMul && (e.Args[0].IsInt(0) || e.Args[1].IsInt(0)), e.Op == dsl.OpDiv && e.Args[0].IsInt(0):
			return dsl.Int(0)
		case e.Op == dsl.OpCall && e.Args[0].IsInt(0) && len(e.Args) == 1 && (e.Eval(values) == 0 || e.Eval(values) == 1):
			return dsl.Int(int64(e.Eval(values)))
		case e.Op == dsl.OpIf && e.Args[0].Op.IsComparison() && (e.Args[0].Args[0].IsInt(0) || e.Args[0].Args[1].IsInt(0)) && !e.Args[0].Contains(dsl.OpCompartment):
			return e.Args[2-int(e.Args[0].Eval(values))]
		}
		return e
	}))
	start.Events, start.Period, start.FrozenAt = nil, nil, nil
	return start
}
