package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Fold is where the two roots of an endemic quadratic meet as a transmission rate
// falls. Where the bifurcation is backward, both are positive for R0 between Critical and 1.
type Fold struct {
	Threshold *dsl.Expr // R0, or a strain's own number
	Parameter int
	Backward  *dsl.Expr // the condition for that, in the other parameters
	Critical  *dsl.Expr // a name for Threshold at the fold, in the other parameters
	Value     *dsl.Expr // a name for the parameter there
}

// foldOf is nil unless the quadratic is a*x^2 + b*x + c*(1 - T) with a and c positive, and
// its discriminant is at most quadratic in T once T replaces the parameter.
func (g *general) foldOf(p polynomial, given premises) (fold *Fold) {
	const quadratic = 3
	if len(p.shown) != quadratic {
		return nil
	}
	var inInfections []int
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpParameter {
			inInfections = append(inInfections, g.space.ParameterVar(e.Index))
		}
	}, g.exact.Split.New...)
	for _, t := range g.thresholds {
		for _, way := range t.inverses[0] {
			isProportional := !t.values[0].Den().Has(way.variable) && t.values[0].Num().Coeffs(way.variable)[0].IsZero()
			if fold == nil && isProportional && slices.Contains(inInfections, way.variable) {
				g.space.Ring.Try(mediumWork, func() { fold = g.foldAlong(p.versions[0], given, t, way) })
			}
		}
	}
	return fold
}

func (g *general) foldAlong(coefficients []poly.Frac, given premises, t *threshold, way inverse) *Fold {
	if !g.isForParameter(way) || slices.ContainsFunc(given, func(p poly.Poly) bool { return p.Has(way.variable) }) {
		return nil
	}
	power := t.power.Vars()[0]
	var moved []poly.Frac
	for _, coefficient := range coefficients {
		value, defined := g.space.Subs(coefficient, way.asMap())
		if !defined || value.Den().Has(power) {
			return nil
		}
		moved = append(moved, value)
	}
	isPositive := func(f poly.Frac) bool { return g.signGiven(given, f) > 0 }
	a, b, c := moved[0], moved[1], g.overOneLess(moved[2], power)
	if c.IsZero() || !isPositive(a) || !isPositive(c) {
		return nil
	}
	shown, degree := g.space.Variables[power].Expr, 1
	if shown.Op == dsl.OpPow {
		degree = int(shown.Args[1].Value.Num().Int64())
	}
	slope := atOne(b, power)
	if shown.Op != dsl.OpPow && shown != t.name || slope.IsZero() || g.signGiven(given, slope) > 0 {
		return nil
	}
	const longest = 450
	fold := &Fold{Threshold: t.name, Parameter: g.space.Variables[way.variable].Expr.Index}
	var root *dsl.Expr
	g.space.Ring.Try(smallWork, func() { root, fold.Backward = g.doubleRoot(a, b, c, power, given), g.belowZero(slope, given) })
	if root == nil || algebra.Length(root) > longest {
		a, b, c = g.withConstants(a, power), g.withConstants(b, power), g.withConstants(c, power)
		root = g.doubleRoot(a, b, c, power, given)
		if fold.Backward == nil || algebra.Length(fold.Backward) > longest/2 {
			fold.Backward = g.belowZero(atOne(b, power), given)
		}
	}
	if root == nil {
		return nil
	}
	fold.Critical = g.name(t.name.Name+"^c", rootOf(root, degree))
	fold.Value = g.name(g.model.Parameters[fold.Parameter].Name+"^c", dsl.Times(dsl.Pow(fold.Critical, dsl.Int(int64(degree))), g.write(atOne(way.value, power))))
	return fold
}

// atOne puts 1 for a variable that the divisor of f does not hold.
func atOne(f poly.Frac, v int) poly.Frac {
	value, _ := f.Subs(map[int]poly.Frac{v: f.Ring().Int(1).Frac()})
	return value
}

// belowZero writes f < 0 without the factors of known sign, and is nil if it always holds.
func (g *general) belowZero(f poly.Frac, given premises) *dsl.Expr {
	if g.signGiven(given, f) < 0 {
		return nil
	}
	best := negative(g.write(f))
	opened, isShort := g.opened(f)
	if !isShort {
		opened = f
	}
	for _, version := range []poly.Frac{f, opened} {
		if core := g.signedCore(version.Neg(), given); !core.IsZero() {
			best = algebra.Shortest(g.inequality(core), best)
		}
	}
	return best
}

// doubleRoot writes the largest T at which b^2 = 4ac(1 - T), or gives nil. The
// discriminant is positive from T = 1 upward, so it opens upward.
func (g *general) doubleRoot(a, b, c poly.Frac, power int, given premises) *dsl.Expr {
	discriminant := b.Mul(b).Sub(g.space.Int(4).Mul(a).Mul(c).Mul(g.space.Int(1).Sub(g.space.Var(power))))
	_, factors := discriminant.Num().Factor()
	factors = slices.DeleteFunc(factors, func(f poly.Factor) bool { return !f.P.Has(power) || f.P.Len() == 1 })
	if len(factors) != 1 || factors[0].Exp != 1 {
		return nil
	}
	sign := g.signGiven(given, discriminant.Div(factors[0].P.Frac()))
	return g.upperRoot(factors[0].P.Mul(g.space.Ring.Int(int64(sign))).Coeffs(power), given)
}

// withConstants names the coefficients of f as a polynomial in one variable.
func (g *general) withConstants(f poly.Frac, v int) poly.Frac {
	sum := g.space.Int(0)
	for _, coefficient := range slices.Backward(f.Num().Coeffs(v)) {
		if sum = sum.Mul(g.space.Var(v)); !coefficient.IsZero() {
			sum = sum.Add(g.constant(poly.NewFrac(coefficient, f.Den())))
		}
	}
	return sum
}

// overOneLess is f/(1 - T), or zero unless f vanishes at T = 1. Names may hide that it does.
func (g *general) overOneLess(f poly.Frac, power int) poly.Frac {
	line := f.Num().Coeffs(power)
	if len(line) == 2 && g.space.Vanishes(line[0].Add(line[1])) {
		return poly.NewFrac(line[0], f.Den())
	}
	if opened, defined := g.space.Expand(f); defined {
		if quotient := opened.Div(g.space.Int(1).Sub(g.space.Var(power))); !quotient.Den().Has(power) {
			return quotient
		}
	}
	return g.space.Int(0)
}

// signedCore is the one factor of f whose sign is unknown, turned to have the sign of f; or zero.
func (g *general) signedCore(f poly.Frac, given premises) poly.Poly {
	_, factors := f.Num().Factor()
	for _, factor := range factors {
		if sign := g.signGiven(given, f.Div(factor.P.Frac())); sign != 0 {
			return factor.P.Mul(g.space.Ring.Int(int64(sign)))
		}
	}
	return g.space.Ring.Int(0)
}

// upperRoot writes the root of a line, or the larger one of a quadratic that opens upward, with square factors taken out of the radical.
func (g *general) upperRoot(coefficients []poly.Poly, given premises) *dsl.Expr {
	switch len(coefficients) {
	case 2:
		return g.write(poly.NewFrac(coefficients[0].Neg(), coefficients[1]))
	case 3:
	default:
		return nil
	}
	c, b, a := coefficients[0].Frac(), coefficients[1].Frac(), coefficients[2].Frac()
	twice := a.Add(a)
	centre, radicand := b.Neg().Div(twice), g.cancelled(b.Mul(b).Sub(twice.Mul(c.Add(c))))
	outside := twice.Inv()
	unit, factors := radicand.Num().Factor()
	for _, factor := range factors {
		if part := factor.P.Frac().Pow(factor.Exp / 2); g.signGiven(given, part) > 0 {
			outside, radicand = outside.Mul(part), radicand.Div(part.Mul(part))
		}
	}
	for two := g.space.Int(2); unit.IsInt() && unit.Sign() != 0 && unit.Num().TrailingZeroBits() >= 2; unit, _ = radicand.Num().Primitive() {
		outside, radicand = outside.Mul(two), radicand.Div(two.Mul(two))
	}
	numerators, divisor := poly.CommonDenominator([]poly.Frac{centre, outside})
	if g.signGiven(given, divisor.Frac()) < 0 {
		numerators, divisor = []poly.Poly{numerators[0].Neg(), numerators[1].Neg()}, divisor.Neg()
	}
	radical := dsl.Mul(g.write(numerators[1].Frac()), dsl.Call("sqrt", g.write(radicand)))
	parts := append(g.write(numerators[0].Frac()).Summands(), radical)
	if parts[0].Op == dsl.OpNeg {
		parts = append([]*dsl.Expr{radical}, parts[:len(parts)-1]...)
	}
	return dsl.Div(dsl.Add(parts...), g.write(divisor.Frac()))
}
