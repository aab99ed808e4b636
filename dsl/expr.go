package dsl

import (
	"math/big"
	"slices"
)

// Op is the kind of an expression node.
type Op uint8

// The kinds of node. A condition has the value 1 when true and 0 when false.
const (
	OpNumber      Op = iota // Value; Name is the literal as typed, if it was
	OpParameter             // Name, and Index into Model.Parameters
	OpCompartment           // Name, and Index into Model.Compartments
	OpTime                  // t
	OpPi                    // the constant pi
	OpNamed                 // Name stands for Args[0]: a let, an abbreviation or R0
	OpSymbol                // Name alone: an unknown, or a symbol that is only shown
	OpResult                // a computed quantity: "R0", "endemic.I", or "hurwitz" with Index k
	OpNeg
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpPow
	OpCall // the function Name, applied to Args
	OpIf   // Args[1] where Args[0] holds, else Args[2]
	OpNew  // Args[0], marked as new infections
	OpLess
	OpLessEqual
	OpGreater
	OpGreaterEqual
	OpEqual
	OpNotEqual
	OpAbout // "~", equal to the digits written
	OpAnd
	OpOr
	OpNot
	OpRate  // the time derivative of Args[0]; only shown, never evaluated
	OpTuple // Args in brackets; only shown
	OpSum   // Args[2] summed as the symbol Args[0] runs over the index Args[1]; only shown
)

// Expr is a formula. Nodes are shared, so an expression is a graph without
// cycles: a walk that must stay linear remembers the nodes it has seen.
// Arithmetic nodes have two arguments, but OpNeg has one.
type Expr struct {
	Op    Op
	Name  string
	Index int
	Value *big.Rat
	Args  []*Expr
	Span  Span
}

// Span is a range of a source file. Lines and columns count from 1, columns in
// characters, and the end is exclusive. The zero Span means no place.
type Span struct {
	Line, Column       int
	EndLine, EndColumn int
}

// IsComparison reports whether the node compares two numbers.
func (op Op) IsComparison() bool { return op >= OpLess && op <= OpAbout }

// IsCondition reports whether the node is true or false: a comparison, and, or, or not.
func (op Op) IsCondition() bool { return op.IsComparison() || op == OpAnd || op == OpOr || op == OpNot }

// IsInt reports whether e is the literal n.
func (e *Expr) IsInt(n int64) bool {
	return e.Op == OpNumber && e.Value.IsInt() && e.Value.Num().IsInt64() && e.Value.Num().Int64() == n
}

// Walk visits each distinct node under the roots once, arguments first and
// through the definitions of names. Nil roots are skipped.
func Walk(visit func(*Expr), roots ...*Expr) {
	seen := map[*Expr]bool{}
	var walk func(*Expr)
	walk = func(e *Expr) {
		if e == nil || seen[e] {
			return
		}
		seen[e] = true
		for _, arg := range e.Args {
			walk(arg)
		}
		visit(e)
	}
	for _, root := range roots {
		walk(root)
	}
}

// Contains reports whether a node of the given kind occurs in e.
func (e *Expr) Contains(op Op) bool {
	steps := 256 // most formulas are searched sooner than their nodes are remembered
	found := e.meets(op, &steps)
	if !found && steps < 0 {
		Walk(func(node *Expr) { found = found || node.Op == op }, e)
	}
	return found
}

func (e *Expr) meets(op Op, steps *int) bool {
	if *steps--; e == nil || *steps < 0 {
		return false
	}
	return e.Op == op || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.meets(op, steps) })
}

// Definitions lists the names that the roots use, each once, and each after
// the names that it uses itself.
func Definitions(roots ...*Expr) []*Expr {
	var names []*Expr
	seen := map[string]bool{}
	Walk(func(e *Expr) {
		if e.Op == OpNamed && !seen[e.Name] {
			seen[e.Name] = true
			names = append(names, e)
		}
	}, roots...)
	return names
}

// Rewriter returns a function that rebuilds expressions from the leaves up,
// passing each node, with its arguments already rebuilt, through change.
// What the originals share, the results share, across calls too.
func Rewriter(change func(*Expr) *Expr) func(*Expr) *Expr {
	done := map[*Expr]*Expr{}
	var rewrite func(*Expr) *Expr
	rewrite = func(e *Expr) *Expr {
		if e == nil {
			return nil
		}
		if result, ok := done[e]; ok {
			return result
		}
		node := e
		for i, arg := range e.Args {
			if rebuilt := rewrite(arg); rebuilt != arg {
				if node == e {
					clone := *e
					clone.Args = append([]*Expr(nil), e.Args...)
					node = &clone
				}
				node.Args[i] = rebuilt
			}
		}
		done[e] = change(node)
		return done[e]
	}
	return rewrite
}

// WrittenOut replaces every name in e by its definition, and drops marks.
func (e *Expr) WrittenOut() *Expr {
	return Rewriter(func(node *Expr) *Expr {
		if node.Op == OpNamed || node.Op == OpNew {
			return node.Args[0]
		}
		return node
	})(e)
}
