package algebra

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// signWork bounds one attempt to decide a sign.
const signWork = 3_000_000

// shift replaces a variable by a function of a positive one of the same number.
type shift struct {
	variable int
	value    poly.Frac
}

// SignOf is Sign for a quotient.
func (s *Space) SignOf(f poly.Frac) int {
	if sign := s.Sign(f.Num()); sign != 0 {
		return sign * s.Sign(f.Den())
	}
	return 0
}

// Sign is 1 or -1 if p has that sign for all positive compartments and all
// parameters inside their ranges and assumptions. It is 0 if the quick test,
// coefficients of one sign once each range is mapped to (0, inf), does not tell.
func (s *Space) Sign(p poly.Poly) int {
	if sign := s.plainSign(p, false); sign != 0 || p.IsZero() || s.IsNumeric() {
		return sign
	}
	key := p.Key()
	sign, ok := s.signs[key]
	if !ok {
		if s.likelySign(p) != 0 {
			s.Ring.Try(signWork, func() { sign = s.shiftedSign(p) })
		}
		s.signs[key] = sign
	}
	return sign
}

// plainSign looks at the coefficients. After shifting, every parameter is positive.
func (s *Space) plainSign(p poly.Poly, shifted bool) int {
	allPositive := true
	for _, v := range p.Vars() {
		allPositive = allPositive && s.variableSign(v, shifted) > 0
	}
	if allPositive {
		switch positive, negative := p.Signs(); {
		case negative == 0 && positive > 0:
			return 1
		case positive == 0 && negative > 0:
			return -1
		}
		return 0
	}
	common := 0
	for _, term := range p.Terms() {
		sign := term.Coef.Sign()
		for _, power := range term.Powers {
			own := s.variableSign(power.Var, shifted)
			if power.Exp%2 == 0 {
				own *= own
			}
			sign *= own
		}
		if sign == 0 || sign == -common {
			return 0
		}
		common = sign
	}
	return common
}

func (s *Space) variableSign(v int, shifted bool) int {
	if v >= len(s.Variables) {
		return 0
	}
	variable := s.Variables[v]
	switch variable.Kind {
	case Compartment, Free:
		return 1
	case Parameter:
		r := s.Model.Parameters[variable.Expr.Index].Range
		if !r.Declared || r.Low != nil && r.Low.Sign() >= 0 || shifted && (r.Low != nil || r.High != nil) {
			return 1
		}
		return 0
	}
	// An alias or kernel was signed for the parameters themselves, and stays so after a shift.
	if !variable.signWorked {
		sign := s.derivedSign(variable)
		s.Variables[v].sign, s.Variables[v].signWorked = sign, true
	}
	return s.Variables[v].sign
}

func (s *Space) derivedSign(v Variable) int {
	switch {
	case v.Kind == Unsigned:
		return 0
	case v.Kind == Alias, v.Expr.Calls(dsl.KeepsSign):
		return s.SignOf(v.Args[0])
	case v.Expr.Op == dsl.OpPi, v.Expr.Calls(dsl.AlwaysPositive):
		return 1
	case v.Expr.Op == dsl.OpPow, v.Expr.Name == "sqrt":
		return max(s.SignOf(v.Args[0]), 0)
	case v.Expr.Name == "log":
		return s.SignOf(v.Args[0].Sub(s.Int(1)))
	case v.Expr.Name == "min", v.Expr.Name == "max", v.Expr.Op == dsl.OpIf:
		values := v.Args
		if v.Expr.Op == dsl.OpIf {
			values = values[1:]
		}
		sign := s.SignOf(values[0])
		for _, value := range values[1:] {
			if s.SignOf(value) != sign {
				return 0
			}
		}
		return sign
	}
	return 0
}

func (s *Space) shiftedSign(p poly.Poly) int {
	// Ranges never touch a positive unknown, so its coefficients are signed one by one.
	for _, v := range p.Vars() {
		if kind := s.variableAt(v).Kind; kind != Compartment && kind != Free {
			continue
		}
		sign := 0
		for _, coefficient := range p.Coeffs(v) {
			if coefficient.IsZero() {
				continue
			}
			own := s.Sign(coefficient)
			if own == 0 || own == -sign {
				return 0
			}
			sign = own
		}
		return sign
	}
	// A later alias may hold earlier ones, so the last is opened first.
	for _, v := range slices.Backward(p.Vars()) {
		if alias := s.variableAt(v); alias.Kind == Alias {
			opened, divisor := cleared(p, v, alias.Args[0])
			if p.Degree(v)%2 == 0 && s.Sign(divisor) != 0 {
				return s.Sign(opened)
			}
			return s.Sign(divisor) * s.Sign(opened)
		}
	}
	for _, shifts := range s.allShifts() {
		q, sign := p, 1
		for _, one := range shifts {
			if degree := q.Degree(one.variable); degree > 0 {
				var divisor poly.Poly
				q, divisor = cleared(q, one.variable, one.value)
				for range degree {
					sign *= s.plainSign(divisor, false)
				}
			}
		}
		if sign *= s.plainSign(q, true); sign != 0 {
			return sign
		}
	}
	return 0
}

// Vanishes reports whether p is zero once its aliases are written out.
func (s *Space) Vanishes(p poly.Poly) bool {
	for _, v := range slices.Backward(p.Vars()) {
		if alias := s.variableAt(v); alias.Kind == Alias {
			opened, _ := cleared(p, v, alias.Args[0])
			return s.Vanishes(opened)
		}
	}
	return p.IsZero()
}

// cleared is p with value put for v, times divisor to the degree of p in v.
// It takes no GCD, which a sign does not need.
func cleared(p poly.Poly, v int, value poly.Frac) (result, divisor poly.Poly) {
	result, power := p.Ring().Int(0), p.Ring().Int(1)
	for i, coefficient := range slices.Backward(p.Coeffs(v)) {
		if result = result.Mul(value.Num()).Add(coefficient.Mul(power)); i > 0 {
			power = power.Mul(value.Den())
		}
	}
	return result, value.Den()
}

// allShifts lists ways to cover the admissible set by positive variables: by the
// ranges alone, and by the assumptions and then the ranges.
func (s *Space) allShifts() [][]shift {
	if s.shifts != nil {
		return s.shifts
	}
	var ranges, assumed []shift
	for i, p := range s.Model.Parameters {
		if value, ok := s.rangeShift(s.ParameterVar(i), p.Range); ok {
			ranges = append(ranges, shift{s.ParameterVar(i), value})
		}
	}
	for _, assumption := range s.Model.Assumptions {
		assumed = s.assumptionShifts(assumption, assumed)
	}
	s.shifts = [][]shift{ranges}
	if assumed != nil {
		s.shifts = append(s.shifts, append(assumed, ranges...))
	}
	if shares := s.shareShifts(); shares != nil {
		others := slices.DeleteFunc(slices.Clone(ranges), func(r shift) bool {
			return slices.ContainsFunc(shares, func(share shift) bool { return share.variable == r.variable })
		})
		s.shifts = append(s.shifts, append(shares, others...))
	}
	return s.shifts
}

func (s *Space) rangeShift(v int, r dsl.Range) (poly.Frac, bool) {
	u := s.Var(v)
	constant := func(x *big.Rat) poly.Frac { return s.Ring.Const(x).Frac() }
	switch {
	case !r.Declared || r.High == nil && (r.Low == nil || r.Low.Sign() == 0):
		return u, false
	case r.High == nil:
		return constant(r.Low).Add(u), true
	case r.Low == nil:
		return constant(r.High).Sub(u), true
	}
	return constant(r.Low).Add(constant(r.High).Mul(u)).Div(s.Int(1).Add(u)), true
}

// assumptionShifts solves "larger - smaller = slack" for a parameter without a
// declared range, whose variable becomes the slack.
func (s *Space) assumptionShifts(assumption *dsl.Expr, shifts []shift) []shift {
	var gap *dsl.Expr
	switch assumption.Op {
	case dsl.OpAnd:
		return s.assumptionShifts(assumption.Args[1], s.assumptionShifts(assumption.Args[0], shifts))
	case dsl.OpGreater, dsl.OpGreaterEqual:
		gap = dsl.Sub(assumption.Args[0], assumption.Args[1])
	case dsl.OpLess, dsl.OpLessEqual:
		gap = dsl.Sub(assumption.Args[1], assumption.Args[0])
	default:
		return shifts
	}
	slack, defined := s.Frac(gap)
	for _, earlier := range shifts {
		if defined {
			slack, defined = slack.Subs(map[int]poly.Frac{earlier.variable: earlier.value})
		}
	}
	if !defined {
		return shifts
	}
	for _, v := range slack.Vars() {
		variable := s.Variables[v]
		if variable.Kind != Parameter || s.Model.Parameters[variable.Expr.Index].Range.Declared || slack.Den().Has(v) || slack.Num().Degree(v) != 1 {
			continue
		}
		if slope := slack.Diff(v); s.plainSign(slope.Num(), false)*s.plainSign(slope.Den(), false) > 0 {
			return append(shifts, shift{v, s.Var(v).Add(s.Var(v).Sub(slack).Div(slope))})
		}
	}
	return shifts
}
