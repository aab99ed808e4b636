package problem

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Relations gives the signs of a - b under each comparison of a with b.
var Relations = map[dsl.Op]check.Sign{
	dsl.OpLess: check.Negative, dsl.OpLessEqual: check.NonPositive, dsl.OpEqual: check.Zero,
	dsl.OpGreater: check.Positive, dsl.OpGreaterEqual: check.NonNegative, dsl.OpNotEqual: check.NonZero,
}

// Conjuncts splits a condition at each "and".
func Conjuncts(e *dsl.Expr) []*dsl.Expr {
	switch e.Op {
	case dsl.OpNamed:
		return Conjuncts(e.Args[0])
	case dsl.OpAnd:
		return append(Conjuncts(e.Args[0]), Conjuncts(e.Args[1])...)
	}
	return []*dsl.Expr{e}
}

// Alternatives writes a condition, or its negation, as cases that are each a list of facts.
func Alternatives(e *dsl.Expr, holds bool, read func(*dsl.Expr) (poly.Frac, bool)) (cases [][]check.Fact, ok bool) {
	const maxCases = 16
	switch e.Op {
	case dsl.OpNamed:
		return Alternatives(e.Args[0], holds, read)
	case dsl.OpNot:
		return Alternatives(e.Args[0], !holds, read)
	case dsl.OpAnd, dsl.OpOr:
		left, okLeft := Alternatives(e.Args[0], holds, read)
		right, okRight := Alternatives(e.Args[1], holds, read)
		if (e.Op == dsl.OpOr) == holds {
			cases = append(left, right...)
			left = nil
		}
		for _, a := range left {
			for _, b := range right {
				cases = append(cases, slices.Concat(a, b))
			}
		}
		if ok = okLeft && okRight && len(cases) <= maxCases; !ok {
			cases = nil
		}
		return cases, ok
	}
	is, ok := Relations[e.Op]
	if !ok {
		return nil, false
	}
	if !holds {
		is = check.Any &^ is
	}
	gap, defined := read(dsl.Node(dsl.OpSub, e.Args[0], e.Args[1]))
	if !defined {
		return nil, false
	}
	return [][]check.Fact{{check.That(gap, is)}}, true
}

// Shows reports whether the checker accepts a proof that f has a sign on r.
func (t *Statement) Shows(r *check.Region, f poly.Frac, is check.Sign) (ok bool) {
	const work = 10e6
	t.Space.Ring.Try(work, func() {
		p := check.That(f, is).P
		proof, _ := t.Prover.Prove(r, p, is)
		shown, err := r.Sign(p, proof)
		ok = err == nil && shown.Within(is)
	})
	return ok
}

// kernelFacts says what is known on r of a variable that stands for a function that is not rational.
func (t *Statement) kernelFacts(r *check.Region, v int) (facts []check.Fact) {
	kernel, y, one := t.Space.Variables[v], t.Space.Var(v), t.Space.Int(1)
	say := func(f poly.Frac, is check.Sign) { facts = append(facts, check.That(f, is)) }
	like := func(argument, value poly.Frac) { // the value has the sign of the argument
		for _, is := range []check.Sign{check.Positive, check.Negative, check.NonNegative, check.NonPositive} {
			if t.Shows(r, argument, is) {
				say(value, is)
				return
			}
		}
	}
	root := func(exponent *big.Rat) {
		const maxOrder = 12
		if t.Shows(r, kernel.Args[0], check.NonNegative) {
			like(kernel.Args[0], y)
			if exponent != nil && exponent.Sign() > 0 && exponent.Num().Cmp(big.NewInt(maxOrder)) <= 0 && exponent.Denom().Cmp(big.NewInt(maxOrder)) <= 0 {
				say(y.Pow(int(exponent.Denom().Int64())).Sub(kernel.Args[0].Pow(int(exponent.Num().Int64()))), check.Zero)
			}
		}
	}
	switch name := kernel.Expr.Name; {
	case kernel.Expr.Op == dsl.OpPi:
		say(y.Sub(t.Space.Int(3)), check.Positive)
		say(t.Space.Int(4).Sub(y), check.Positive)
	case kernel.Expr.Op == dsl.OpPow:
		exponent, _ := kernel.Args[1].Constant()
		root(exponent)
	case kernel.Expr.Op != dsl.OpCall:
	case name == "sqrt":
		root(big.NewRat(1, 2))
	case name == "exp":
		say(y, check.Positive)
		like(kernel.Args[0], y.Sub(one))
	case name == "log":
		like(kernel.Args[0].Sub(one), y)
		if kernel.HasState && t.Shows(r, kernel.Args[0], check.Positive) {
			say(kernel.Args[0].Sub(one).Sub(y), check.NonNegative)
		}
	case name == "abs":
		say(y, check.NonNegative)
		say(y.Pow(2).Sub(kernel.Args[0].Pow(2)), check.Zero)
	case name == "max" || name == "min":
		product, side := one, map[string]check.Sign{"max": check.NonNegative, "min": check.NonPositive}[name]
		for _, argument := range kernel.Args {
			say(y.Sub(argument), side)
			product = product.Mul(y.Sub(argument))
		}
		say(product, check.Zero)
	}
	return facts
}

// KernelsOf lists the facts on r about the functions in some polynomials that the problem does not have.
func (t *Statement) KernelsOf(r *check.Region, ps ...poly.Poly) (facts []check.Fact) {
	seen := map[int]bool{}
	var visit func(vars []int)
	visit = func(vars []int) {
		for _, v := range vars {
			if kernel := t.Space.Variables[v]; kernel.Kind == algebra.Kernel && !seen[v] && !slices.Contains(t.Opaque, v) {
				seen[v] = true
				for _, argument := range kernel.Args {
					visit(argument.Vars())
				}
				facts = append(facts, t.kernelFacts(r.With(facts...), v)...)
			}
		}
	}
	for _, p := range ps {
		visit(p.Vars())
	}
	return facts
}
