package dsl

import "slices"

// Unnamed is what a name stands for, through any further names. Any other node is itself.
func (e *Expr) Unnamed() *Expr {
	for e.Op == OpNamed {
		e = e.Args[0]
	}
	return e
}

// Summands splits a sum, putting each sign on its term.
func (e *Expr) Summands() []*Expr { return e.appendSummands(nil, false) }

func (e *Expr) appendSummands(terms []*Expr, negated bool) []*Expr {
	switch {
	case e.Op == OpAdd || e.Op == OpSub:
		return e.Args[1].appendSummands(e.Args[0].appendSummands(terms, negated), negated != (e.Op == OpSub))
	case e.Op == OpNeg:
		return e.Args[0].appendSummands(terms, !negated)
	case negated:
		return append(terms, Neg(e))
	}
	return append(terms, e)
}

// Operands splits a chain of one operator, such as a and b and c. Any other node is its own one operand.
func (e *Expr) Operands(op Op) []*Expr {
	if e.Op != op {
		return []*Expr{e}
	}
	return append(e.Args[0].Operands(op), e.Args[1].Operands(op)...)
}

// Factors lists what is multiplied in the numerator of e, without its sign.
func (e *Expr) Factors() []*Expr {
	switch e.Op {
	case OpMul:
		return append(e.Args[0].Factors(), e.Args[1].Factors()...)
	case OpDiv, OpNeg:
		return e.Args[0].Factors()
	}
	return []*Expr{e}
}

// IsStacked reports whether a fraction is written inside another.
func (e *Expr) IsStacked() bool { return e.holdsFraction(false) }

func (e *Expr) holdsFraction(inside bool) bool {
	return e.Op != OpNamed && (inside && e.Op == OpDiv ||
		slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.holdsFraction(inside || e.Op == OpDiv) }))
}

// Size counts the nodes that are written, a name being one. It stops once it has passed the limit.
func (e *Expr) Size(limit int) int {
	size := 1
	for i := 0; i < len(e.Args) && e.Op != OpNamed && size <= limit; i++ {
		size += e.Args[i].Size(limit - size)
	}
	return size
}
