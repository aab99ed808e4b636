package numeric

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// comparison decides in floating point where rounding cannot change the answer,
// and exactly where it could.
func (s *site) comparison(c *dsl.Expr, e *Equilibrium) finding {
	const safety = 1e4
	at := dsl.Point{Parameters: s.model.Values()}
	if e != nil {
		at.State = e.State
	}
	known := s.withResults(e)
	left, right := known(c.Args[0]), known(c.Args[1])
	a, b := left.Eval(at), right.Eval(at)
	if math.IsNaN(a-b) || math.IsInf(a-b, 0) {
		if s.numbers.R0 == nil && c.Contains(dsl.OpResult) {
			return s.whyNoR0()
		}
		return found(isUnknown, prose.New("claim.undefined"))
	}
	if c.Op == dsl.OpAbout {
		return figure(c, a, b)
	}
	bound := make([]float64, 1)
	kernel.CompileRounding([]*dsl.Expr{dsl.Node(dsl.OpSub, left, right)}).Machine(at.Parameters).Eval(0, at.State, bound)
	noise := safety * max(bound[0], kernel.Roundoff*math.Abs(a))
	if e != nil && !e.Certified || s.numbers.Searched {
		noise *= safety
	}
	sign, certain := int(math.Copysign(1, a-b)), math.Abs(a-b) > noise
	if !certain {
		sign, certain = s.exactSign(c, e)
	}
	holds := dsl.Node(c.Op, dsl.Int(int64(sign)), dsl.Int(0)).Eval(dsl.Point{}) != 0
	switch {
	case certain:
		return found(truthOf(holds), sides(c, a, b))
	case c.Op == dsl.OpEqual:
		return found(isTrue, prose.New("claim.toRounding", prose.Math(shown(a, 10))))
	}
	return found(isUnknown, prose.New("claim.toRounding", prose.Math(shown(a, 10))))
}

// withResults puts in the numbers that R0, hurwitz(k) and dfe.X stand for.
func (s *site) withResults(e *Equilibrium) func(*dsl.Expr) *dsl.Expr {
	return dsl.Substitution(dsl.OpResult, func(node *dsl.Expr) *dsl.Expr {
		group, name, _ := strings.Cut(node.Name, ".")
		r0, named := s.numbers.R0, s.model.Lookup(name)
		isCompartment := named != nil && named.Op == dsl.OpCompartment
		switch {
		case node.Name == "hurwitz" && e != nil && node.Index >= 1 && node.Index <= len(e.Hurwitz):
			return constant(e.Hurwitz[node.Index-1])
		case group == "endemic" && isCompartment && e != nil && e.Kind == symbolic.Endemic:
			return named
		case group == "dfe" && isCompartment && r0 != nil:
			return constant(r0.State[named.Index])
		case node.Name == reproductionNumber.Name && r0 != nil:
			return constant(r0.Value)
		}
		return node
	})
}

// exactSign is that of the left side less the right.
func (s *site) exactSign(c *dsl.Expr, e *Equilibrium) (sign int, certain bool) {
	for i, side := range c.Args {
		if side.Op == dsl.OpResult && side.Name == reproductionNumber.Name && c.Args[1-i].IsInt(1) {
			return s.numbers.R0.Side * (1 - 2*i), !s.numbers.Searched
		}
	}
	gap := dsl.Node(dsl.OpSub, c.Args[0], c.Args[1])
	if value := gap.Exact(exactValues(s.model), nil); value != nil {
		return value.Sign(), true
	}
	if e == nil || e.exact == nil {
		return 0, false
	}
	if sign, certain = e.exact.Sign(gap); !certain {
		return 0, false
	}
	return sign, true
}

// sides gives the values of a comparison's sides, to as many digits as set them apart.
func sides(c *dsl.Expr, a, b float64) prose.Note {
	digits := 6
	if a != b {
		digits = min(max(digits, 2-int(math.Log10(math.Abs(a-b)/max(math.Abs(a), math.Abs(b))))), 17)
	}
	values := []*dsl.Expr{shown(a, digits), shown(b, digits)}
	for i, side := range c.Args {
		if isLiteral(c.Args[1-i]) && len(side.Args) == 0 {
			return prose.New("claim.value", prose.Math(dsl.Node(dsl.OpAbout, side, values[i])))
		}
	}
	if isLiteral(c.Args[1]) {
		return prose.New("claim.leftSide", prose.Math(values[0]))
	}
	return prose.New("claim.sides", prose.Math(values[0]), prose.Math(values[1]))
}

func isLiteral(e *dsl.Expr) bool { return e.Exact(nil, nil) != nil }

// figure tests "~": within one unit of the last digit written.
func figure(c *dsl.Expr, a, b float64) finding {
	const slack = 1 + 1e-9
	written, value, got := c.Args[1], b, a
	if !isLiteral(written) {
		written, value, got = c.Args[0], a, b
	}
	unit := lastDigit(written, value)
	if math.IsNaN(unit) {
		return found(isUnknown, prose.New("claim.noFigure"))
	}
	digits := min(max(6, 3+int(math.Log10(math.Abs(got)/unit+1))), 16)
	note := prose.New("claim.figure", prose.Math(shown(got, digits)))
	return found(truthOf(math.Abs(a-b) <= unit*slack+1e-15*math.Abs(a)), note)
}

// lastDigit is what one unit in the last place of a figure, such as -2.50 or
// 1.2*10^-3, is worth. It is NaN if the figure was not typed as a number.
func lastDigit(figure *dsl.Expr, value float64) float64 {
	first := figure
	for first.Op == dsl.OpNeg || first.Op == dsl.OpMul || first.Op == dsl.OpDiv {
		first = first.Args[0]
	}
	if first.Op != dsl.OpNumber || !isLiteral(figure) {
		return math.NaN()
	}
	mantissa, exponent, _ := strings.Cut(strings.ToLower(first.String()), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	unit := math.Pow(10, float64(power-len(decimals)))
	if literal, _ := new(big.Rat).Abs(first.Value).Float64(); literal != 0 {
		unit *= math.Abs(value) / literal
	}
	return unit
}
