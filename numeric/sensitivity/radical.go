package sensitivity

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// radical is a named R = (a + b + sqrt((a - b)^2 + 4*c*d))/2, the larger root of (R - a)(R - b) = c*d.
type radical struct{ root, a, b, coupling *dsl.Expr }

// asRadical recognises the spectral radius of a matrix of two rows, whose b may be zero.
func asRadical(e *dsl.Expr) (radical, bool) {
	half := e.Unnamed()
	if e.Op != dsl.OpNamed || half.Op != dsl.OpDiv || !half.Args[1].IsInt(2) || half.Args[0].Op != dsl.OpAdd {
		return radical{}, false
	}
	trace, sqrt := half.Args[0].Args[0], half.Args[0].Args[1]
	if sqrt.Op != dsl.OpCall || sqrt.Name != "sqrt" || sqrt.Args[0].Op != dsl.OpAdd {
		return radical{}, false
	}
	r, square, product := radical{root: e, a: trace, b: dsl.Int(0)}, sqrt.Args[0].Args[0], sqrt.Args[0].Args[1]
	if trace.Op == dsl.OpAdd {
		r.a, r.b = trace.Args[0], trace.Args[1]
	}
	if product.Op != dsl.OpMul || product.Args[0].Op != dsl.OpMul || !product.Args[0].Args[0].IsInt(4) {
		return radical{}, false
	}
	r.coupling = dsl.Mul(product.Args[0].Args[1], product.Args[1])
	return r, square.String() == dsl.Pow(dsl.Sub(r.a, r.b), dsl.Int(2)).String()
}

// ofRadical differentiates the quadratic, not its root, which leaves no square root.
func (a *analysis) ofRadical(r radical, parameter int) *dsl.Expr {
	var elasticities, weights []*dsl.Expr
	for _, part := range [][2]*dsl.Expr{{r.a, dsl.Sub(r.root, r.b)}, {r.b, dsl.Sub(r.root, r.a)}, {r.coupling, dsl.Int(1)}} {
		own, weight := a.elasticity(part[0], parameter), dsl.Mul(part[0], part[1])
		if i := slices.IndexFunc(elasticities, func(other *dsl.Expr) bool { return a.equal(own, other) }); i >= 0 {
			weights[i] = dsl.Add(weights[i], weight)
		} else if !own.IsInt(0) {
			elasticities, weights = append(elasticities, own), append(weights, weight)
		}
	}
	gap := dsl.Sub(dsl.Sub(dsl.Mul(dsl.Int(2), r.root), r.a), r.b)
	// With b = 0 the weights are a*R and c*d, whose sum is R^2.
	if len(weights) == 1 && r.b.IsInt(0) && !a.elasticity(r.a, parameter).IsInt(0) {
		if weights[0].Op == dsl.OpAdd {
			return dsl.Over(dsl.Times(elasticities[0], r.root), gap)
		}
		return dsl.Over(dsl.Times(elasticities[0], r.a), gap)
	}
	for i := range weights {
		weights[i] = dsl.Times(elasticities[i], weights[i])
	}
	return dsl.Over(dsl.Add(weights...), dsl.Mul(r.root, gap))
}
