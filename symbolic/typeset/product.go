package typeset

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// exposes reports whether the row has, outside all brackets, a box that passes the test.
func exposes(row []box, test func(box) bool) bool {
	depth := 0
	for _, b := range row {
		switch {
		case b.kind == opening:
			depth++
		case b.kind == closing:
			depth--
		case depth == 0 && test(b):
			return true
		}
	}
	return false
}

// reachesRight is true of boxes that would take in a factor written after them.
func reachesRight(b box) bool { return b.kind == bigSum || b.kind == sign && b.text == "/" }

func (l layout) product(e *dsl.Expr) []box {
	left, right := l.argument(e, 0), l.argument(e, 1)
	if exposes(left, reachesRight) {
		left = bracket(left)
	}
	return joined(left, l.joint(left, right), right)
}

// joint is what stands between two factors: nothing, unless that could be misread.
func (l layout) joint(left, right []box) box {
	last, first := left[len(left)-1], right[0]
	if last.kind == raised {
		last = left[len(left)-2]
	}
	dot := box{kind: operator, text: "·", binds: dsl.BindsProduct}
	isWord := func(b box) bool { return b.kind == symbol && b.name.IsWord() }
	switch {
	case first.kind == digits, (last.kind == digits || last.kind == fraction) && first.kind == fraction,
		last.kind == digits && !slices.ContainsFunc(right, func(b box) bool { return b.kind == symbol || b.parts != nil && b.kind != raised }), isWord(last), isWord(first) && last.kind != digits:
		return dot
	case first.applied:
		return box{kind: times, text: " "}
	case l.notation != Unicode:
		return box{kind: times}
	case exposes(left, func(b box) bool { return b.text == "√" }), l.dotted && last.kind == symbol && first.kind == symbol:
		return dot
	}
	// In plain text, a script that has no small form must be seen to end.
	end := writeText(left[len(left)-1:])
	if first.kind == function || first.kind == bigSum || isWord(first) || strings.ContainsAny(end, "_^") ||
		strings.HasSuffix(end, "*") && first.kind != opening {
		return box{kind: times, text: " "}
	}
	return box{kind: times}
}

func slash(over, under []box) []box {
	return joined(over, box{kind: sign, text: "/"}, under)
}

// fits reports whether the row leaves room on a line for an indent and an operator.
func (l layout) fits(row []box) bool {
	return math.IsInf(l.limit, 1) || width(row, l.notation) <= l.limit-2*indent
}

// hasFraction reports whether e shows one, other than in an exponent.
func hasFraction(e *dsl.Expr) bool {
	switch e.Op {
	case dsl.OpNamed:
		return false
	case dsl.OpNumber:
		return strings.Contains(e.String(), "/")
	case dsl.OpPow:
		return hasFraction(e.Args[0])
	}
	return e.Op == dsl.OpDiv || slices.ContainsFunc(e.Args, hasFraction)
}

func stack(over, under []box) []box { return []box{{kind: fraction, parts: [][]box{over, under}}} }

// quotient never stacks a fraction within a fraction. The factors that cannot stand above the bar follow it.
func (l layout) quotient(e *dsl.Expr) []box {
	e = unmarked(e)
	under := l.flat().of(e.Args[1])
	if l.stacked {
		if !hasFraction(e.Args[0]) || hasFraction(e.Args[1]) {
			if built := stack(l.flat().of(e.Args[0]), under); l.fits(built) {
				return built
			}
		}
		factors := e.Args[0].Operands(dsl.OpMul)
		for above := min(len(factors)-1, mostFactorsAbove); above >= 0; above-- {
			if top := dsl.Mul(factors[:above]...); !hasFraction(top) && l.fits(stack(l.of(top), under)) {
				built, rest := stack(l.of(top), under), l.dividend(dsl.Node(dsl.OpDiv, chained(factors[above:]), e.Args[1]))
				return slices.Concat(built, []box{l.joint(built, rest)}, rest)
			}
		}
	}
	if e.NeedsBrackets(1) || exposes(under, func(b box) bool { return b.text == "×" || b.kind == bigSum }) {
		under = bracket(under)
	}
	return slash(l.dividend(e), under)
}

// dividend is the numerator of a quotient, to stand on the line.
func (l layout) dividend(e *dsl.Expr) []box {
	over := l.of(e.Args[0])
	if e.NeedsBrackets(0) || exposes(over, reachesRight) || l.stacked && over[0].kind == sign {
		return bracket(over)
	}
	return over
}

const mostFactorsAbove = 12

// chained is the product of the factors, just as they are.
func chained(factors []*dsl.Expr) *dsl.Expr {
	product := factors[0]
	for _, factor := range factors[1:] {
		product = dsl.Node(dsl.OpMul, product, factor)
	}
	return product
}

func (l layout) power(e *dsl.Expr) []box {
	base := l.of(e.Args[0])
	first := base[0]
	simple := len(base) == 1 && (first.kind == digits || first.kind == symbol && first.name.Sup == "")
	if !simple {
		base = bracket(base)
	}
	return append(base, box{kind: raised, parts: [][]box{l.flat().of(e.Args[1])}})
}

func (l layout) rate(e *dsl.Expr) []box {
	over, under := append(letter("d"), l.argument(e, 0)...), append(letter("d"), letter("t")...)
	if l.stacked {
		return []box{{kind: fraction, parts: [][]box{over, under}}}
	}
	return slash(over, under)
}
