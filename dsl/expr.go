package dsl

import "math/big"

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
