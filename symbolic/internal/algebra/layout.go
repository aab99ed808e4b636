package algebra

import (
	"math/big"
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
)

// The costs by which a shorter formula is told from a longer one.
const (
	leafCost     = 10
	bracketCost  = 4
	minusCost    = 5
	exponentCost = 4
	fractionCost = 4
)

// Length measures a formula as it is shown, in tenths of a symbol.
func Length(e *dsl.Expr) int {
	if len(e.Args) == 0 || e.Op == dsl.OpNamed {
		return leafCost
	}
	if isComplement(e) {
		return leafCost
	}
	length := 0
	switch e.Op {
	case dsl.OpPow:
		if e.Args[1].Op == dsl.OpNumber {
			return Length(e.Args[0]) + exponentCost
		}
	case dsl.OpSub, dsl.OpNeg:
		length = minusCost
	case dsl.OpDiv:
		return Length(e.Args[0]) + Length(e.Args[1]) + fractionCost
	case dsl.OpCall, dsl.OpIf:
		length = leafCost
	}
	for i, arg := range e.Args {
		if length += Length(arg); e.NeedsBrackets(i) {
			length += bracketCost
		}
	}
	return length
}

// isComplement reports whether e is a share such as 1 - p, which reads as one symbol.
func isComplement(e *dsl.Expr) bool {
	return e.Op == dsl.OpSub && e.Args[1].Op == dsl.OpParameter && e.Args[0].IsInt(1)
}

// Shortest is the first of the shortest formulas. Nil ones are skipped.
func Shortest(formulas ...*dsl.Expr) *dsl.Expr {
	var best *dsl.Expr
	for _, e := range formulas {
		if e != nil && (best == nil || Length(e) < Length(best)) {
			best = e
		}
	}
	return best
}

// product is a number times factors, each of which is no product itself.
type product struct {
	coefficient *big.Rat
	factors     []*dsl.Expr
}

func (p product) times(q product) product {
	return product{new(big.Rat).Mul(p.coefficient, q.coefficient), slices.Concat(p.factors, q.factors)}
}

func (p product) expr() *dsl.Expr {
	factors := mergePowers(p.factors)
	slices.SortStableFunc(factors, func(a, b *dsl.Expr) int { return slices.Compare(factorRank(a), factorRank(b)) })
	if len(factors) == 0 || !p.coefficient.IsInt() || p.coefficient.Num().BitLen() != 1 {
		factors = slices.Insert(factors, 0, dsl.Number(new(big.Rat).Abs(p.coefficient)))
	}
	e := factors[0]
	for _, factor := range factors[1:] {
		e = dsl.Node(dsl.OpMul, e, factor)
	}
	if p.coefficient.Sign() < 0 {
		return dsl.Neg(e)
	}
	return e
}

// mergePowers writes a factor that occurs twice as a power.
func mergePowers(factors []*dsl.Expr) []*dsl.Expr {
	split := func(e *dsl.Expr) (*dsl.Expr, int64) {
		if e.Op == dsl.OpPow && e.Args[1].Op == dsl.OpNumber && e.Args[1].Value.IsInt() {
			return e.Args[0], e.Args[1].Value.Num().Int64()
		}
		return e, 1
	}
	merged := make([]*dsl.Expr, 0, len(factors)+1)
	for _, factor := range factors {
		base, exponent := split(factor)
		if i := slices.IndexFunc(merged, func(e *dsl.Expr) bool {
			other, _ := split(e)
			return other == base || other.Op == dsl.OpParameter && base.Op == other.Op && base.Index == other.Index
		}); i >= 0 {
			_, earlier := split(merged[i])
			merged[i] = dsl.Pow(base, dsl.Int(earlier+exponent))
		} else {
			merged = append(merged, factor)
		}
	}
	return merged
}

// lengthOf is the Length of a sum, without writing it.
func lengthOf(terms []product) int {
	length := 0
	for _, term := range terms {
		if term.coefficient.Sign() < 0 {
			length += minusCost
		}
		if len(term.factors) == 0 || !term.coefficient.IsInt() || term.coefficient.Num().BitLen() > 1 {
			length += leafCost
		}
		for _, factor := range term.factors {
			if length += Length(factor); factor.Precedence() == dsl.BindsSum {
				length += bracketCost
			}
		}
	}
	return length
}

// sumOf writes gains before losses, and otherwise the simpler terms first.
func sumOf(terms []product) *dsl.Expr {
	type ranked struct {
		e    *dsl.Expr
		rank []int
	}
	terms = withAGain(terms)
	written := make([]ranked, len(terms))
	for i, term := range terms {
		e := term.expr()
		written[i] = ranked{e, append([]int{-term.coefficient.Sign()}, termRank(e)...)}
	}
	slices.SortStableFunc(written, func(a, b ranked) int { return slices.Compare(a.rank, b.rank) })
	parts := make([]*dsl.Expr, len(terms))
	for i, term := range written {
		parts[i] = term.e
	}
	return dsl.Add(parts...)
}

// withAGain turns a difference round in a sum that would otherwise have only
// losses: -k*(a - b) - c becomes k*(b - a) - c.
func withAGain(terms []product) []product {
	if len(terms) < 2 || countLosses(terms) < len(terms) {
		return terms
	}
	for i, term := range terms {
		if k := slices.IndexFunc(term.factors, func(e *dsl.Expr) bool { return e.Op == dsl.OpSub && e.Args[0].Op != dsl.OpNumber }); k >= 0 {
			turned, terms := product{new(big.Rat).Neg(term.coefficient), slices.Clone(term.factors)}, slices.Clone(terms)
			turned.factors[k] = dsl.Sub(term.factors[k].Args[1], term.factors[k].Args[0])
			terms[i] = turned
			return terms
		}
	}
	return terms
}

// termRank orders terms by their compartments and then by their parameters.
func termRank(e *dsl.Expr) []int {
	const afterDeclared = 1 << 20
	var compartments, others []int
	var collect func(*dsl.Expr)
	collect = func(e *dsl.Expr) {
		switch {
		case e.Op == dsl.OpCompartment:
			compartments = append(compartments, e.Index)
		case e.Op == dsl.OpParameter:
			others = append(others, e.Index)
		case isState(e):
			compartments = append(compartments, afterDeclared)
		case e.Op == dsl.OpNamed:
			others = append(others, afterDeclared+nameRank(e.Name))
		default:
			for _, arg := range e.Args {
				collect(arg)
			}
		}
	}
	collect(e)
	return slices.Concat([]int{min(len(compartments), 1)}, compartments, []int{-1, min(len(others), 2)}, others)
}

func nameRank(name string) int {
	rank := 0
	for _, letter := range name[max(len(name)-2, 0):] {
		rank = rank<<8 | int(letter)
	}
	return rank
}

// isState reports whether a leaf stands for a level of the population.
func isState(e *dsl.Expr) bool {
	return e.Op == dsl.OpCompartment || e.Op == dsl.OpSymbol ||
		e.Op == dsl.OpNamed && (strings.HasSuffix(e.Name, "*") || reaches(e, dsl.OpCompartment, 8))
}

// reaches is Expr.Contains to a bounded depth, which spares it a visited set.
func reaches(e *dsl.Expr, op dsl.Op, depth int) bool {
	return e.Op == op || depth > 0 && slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return reaches(arg, op, depth-1) })
}

// factorRank puts shares such as (1 - p) first, then parameters, names, sums of
// parameters, compartments, sums of compartments and functions.
func factorRank(e *dsl.Expr) []int {
	if e.Op == dsl.OpPow {
		e = e.Args[0]
	}
	switch {
	case isComplement(e):
		return []int{0, e.Args[1].Index}
	case e.Op == dsl.OpParameter && len(e.Name) <= 2 && unicode.IsUpper(rune(e.Name[0])):
		return []int{2, e.Index}
	case e.Op == dsl.OpParameter:
		return []int{1, e.Index}
	case e.Op == dsl.OpCompartment:
		return []int{6, e.Index}
	case e.Op == dsl.OpNamed && isState(e), e.Op == dsl.OpSymbol:
		return []int{5, nameRank(e.Name)}
	case e.Op == dsl.OpNamed:
		return []int{3, int(e.Name[0]) * -1, nameRank(e.Name)}
	case e.Op == dsl.OpCall || e.Op == dsl.OpIf:
		return []int{8}
	}
	rank := termRank(e)
	if rank[0] > 0 {
		return []int{7, Length(e)}
	}
	hasName := 0
	if reaches(e, dsl.OpNamed, 8) {
		hasName = 1
	}
	return []int{4, hasName, Length(e)}
}
