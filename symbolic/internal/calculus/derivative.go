// Package calculus differentiates expression trees, without simplifying them.
package calculus

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Prime ends the name given to the derivative of a named formula.
const Prime = "'"

// Partial is one entry of a sparse row of derivatives.
type Partial struct {
	Index int // of the compartment or parameter
	Value *dsl.Expr
}

// Gradients differentiates each formula by every leaf of one kind in it.
func Gradients(formulas []*dsl.Expr, by dsl.Op) [][]Partial {
	d := differentiator{by: by, done: map[*dsl.Expr][]Partial{}}
	return lists.Map(formulas, d.gradient)
}

// Derivative is that of a formula by one leaf.
func Derivative(formula, by *dsl.Expr) *dsl.Expr {
	return Entry(Gradients([]*dsl.Expr{formula}, by.Op)[0], by.Index)
}

// Entry is the derivative at an index of a row, or 0.
func Entry(row []Partial, index int) *dsl.Expr {
	if k := slices.IndexFunc(row, func(p Partial) bool { return p.Index == index }); k >= 0 {
		return row[k].Value
	}
	return dsl.Int(0)
}

type differentiator struct {
	by   dsl.Op
	done map[*dsl.Expr][]Partial
}

func (d differentiator) gradient(e *dsl.Expr) []Partial {
	if e.Op == d.by {
		return []Partial{{e.Index, dsl.Int(1)}}
	}
	if len(e.Args) == 0 {
		return nil
	}
	row, ok := d.done[e]
	if !ok {
		row = d.derive(e)
		d.done[e] = row
	}
	return row
}

func (d differentiator) derive(e *dsl.Expr) []Partial {
	a := e.Args[0]
	switch e.Op {
	case dsl.OpNamed:
		return d.named(e)
	case dsl.OpNew:
		return d.gradient(a)
	case dsl.OpNeg:
		return scaled(d.gradient(a), dsl.Int(1), true)
	case dsl.OpAdd, dsl.OpSub:
		return d.sum(e)
	case dsl.OpMul:
		return merged(d.gradient(a), d.gradient(e.Args[1]), func(da, db *dsl.Expr) *dsl.Expr {
			return dsl.Add(dsl.Mul(da, e.Args[1]), dsl.Mul(a, db))
		})
	case dsl.OpDiv:
		return merged(d.gradient(a), d.gradient(e.Args[1]), func(da, db *dsl.Expr) *dsl.Expr {
			return dsl.Div(dsl.Sub(da, dsl.Mul(e, db)), e.Args[1])
		})
	case dsl.OpPow:
		return d.power(e)
	case dsl.OpIf:
		return d.choice(a, e.Args[1], e.Args[2])
	case dsl.OpCall:
		return d.call(e)
	}
	return nil
}

// named names each derivative too, so that evaluation shares it.
func (d differentiator) named(e *dsl.Expr) []Partial {
	row := slices.Clone(d.gradient(e.Args[0]))
	for i, partial := range row {
		if len(partial.Value.Args) > 0 {
			row[i].Value = dsl.Named(e.Name+Prime, partial.Value)
		}
	}
	return row
}

// sum takes a long chain of terms at once; term by term would be quadratic.
func (d differentiator) sum(e *dsl.Expr) []Partial {
	var all []Partial
	for ; e.Op == dsl.OpAdd || e.Op == dsl.OpSub; e = e.Args[0] {
		all = append(all, scaled(d.gradient(e.Args[1]), dsl.Int(1), e.Op == dsl.OpSub)...)
	}
	all = append(all, d.gradient(e)...)
	slices.Reverse(all)
	slices.SortStableFunc(all, func(a, b Partial) int { return a.Index - b.Index })
	var row []Partial
	for _, partial := range all {
		if last := len(row) - 1; last >= 0 && row[last].Index == partial.Index {
			row[last].Value = dsl.Add(row[last].Value, partial.Value)
		} else {
			row = append(row, partial)
		}
	}
	return row
}

func (d differentiator) power(e *dsl.Expr) []Partial {
	base, exponent := e.Args[0], e.Args[1]
	lowered := dsl.Sub(exponent, dsl.Int(1))
	if value := lowered.Exact(nil, nil); value != nil {
		lowered = dsl.Number(value)
	}
	return merged(d.gradient(base), d.gradient(exponent), func(dBase, dExponent *dsl.Expr) *dsl.Expr {
		return dsl.Add(dsl.Mul(exponent, dsl.Pow(base, lowered), dBase), dsl.Mul(e, dsl.Call("log", base), dExponent))
	})
}

func (d differentiator) choice(condition, then, otherwise *dsl.Expr) []Partial {
	return merged(d.gradient(then), d.gradient(otherwise), func(a, b *dsl.Expr) *dsl.Expr {
		return dsl.Node(dsl.OpIf, condition, a, b)
	})
}

func (d differentiator) call(e *dsl.Expr) []Partial {
	a := e.Args[0]
	if e.Name != "min" && e.Name != "max" {
		return scaled(d.gradient(a), dsl.Slope(e), false)
	}
	if len(e.Args) == 1 {
		return d.gradient(a)
	}
	rest, beats := e.Args[1], dsl.OpLessEqual
	if len(e.Args) > 2 {
		rest = dsl.Call(e.Name, e.Args[1:]...)
	}
	if e.Name == "max" {
		beats = dsl.OpGreaterEqual
	}
	return d.choice(dsl.Node(beats, a, rest), a, rest)
}

func scaled(row []Partial, factor *dsl.Expr, negated bool) []Partial {
	if negated {
		factor = dsl.Neg(factor)
	}
	return merged(row, nil, func(value, _ *dsl.Expr) *dsl.Expr { return dsl.Mul(factor, value) })
}

// merged combines two rows entry by entry, a missing entry being zero.
func merged(a, b []Partial, combine func(a, b *dsl.Expr) *dsl.Expr) []Partial {
	row := make([]Partial, 0, max(len(a), len(b)))
	zero := dsl.Int(0)
	for len(a) > 0 || len(b) > 0 {
		var next Partial
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Index < b[0].Index:
			next, a = Partial{a[0].Index, combine(a[0].Value, zero)}, a[1:]
		case len(a) == 0 || b[0].Index < a[0].Index:
			next, b = Partial{b[0].Index, combine(zero, b[0].Value)}, b[1:]
		default:
			next, a, b = Partial{a[0].Index, combine(a[0].Value, b[0].Value)}, a[1:], b[1:]
		}
		if !next.Value.IsInt(0) {
			row = append(row, next)
		}
	}
	return row
}
