package dsl

import (
	"math/big"
	"strconv"
	"strings"
)

// Precedence says how tightly a node binds; a higher one binds tighter.
type Precedence uint8

// The levels of precedence, which every printer shares.
const (
	BindsOr Precedence = iota
	BindsAnd
	BindsNot
	BindsComparison
	BindsSum
	BindsProduct
	BindsPower
	BindsAtom
)

// Precedence is the level of e's outermost operator. A leading minus counts as
// a sum, and a number counts as what it is written as.
func (e *Expr) Precedence() Precedence {
	switch e.Op {
	case OpOr:
		return BindsOr
	case OpAnd:
		return BindsAnd
	case OpNot:
		return BindsNot
	case OpAdd, OpSub, OpNeg:
		return BindsSum
	case OpMul, OpDiv, OpRate:
		return BindsProduct
	case OpPow:
		return BindsPower
	case OpNumber:
		if e.Value.Sign() < 0 {
			return BindsSum
		}
		if _, exact := e.Value.FloatPrec(); !exact {
			return BindsProduct
		}
	}
	if e.Op.IsComparison() {
		return BindsComparison
	}
	return BindsAtom
}

// NeedsBrackets reports whether argument i of e must be bracketed when e is
// written on one line.
func (e *Expr) NeedsBrackets(i int) bool {
	arg := e.Args[i]
	own, inner := e.Precedence(), arg.Precedence()
	switch e.Op {
	case OpAdd:
		return inner < own || i == 1 && arg.startsWithMinus()
	case OpSub, OpDiv:
		return inner < own || i == 1 && inner == own
	case OpNot: // "not -x" would subtract from a name "not"
		return inner < own || arg.startsWithMinus() || arg.Op.IsComparison() && arg.Args[0].startsWithMinus()
	case OpMul, OpAnd, OpOr:
		return inner < own
	case OpNeg:
		return inner <= own
	case OpPow:
		return inner < own || i == 0 && inner == own
	case OpRate:
		return inner < BindsAtom
	}
	return e.Op.IsComparison() && inner <= own
}

func (e *Expr) startsWithMinus() bool {
	for e.Op == OpAdd || e.Op == OpSub {
		e = e.Args[0]
	}
	return e.Op == OpNeg || e.Op == OpNumber && e.Value.Sign() < 0
}

var infix = map[Op]string{
	OpAdd: " + ", OpSub: " - ", OpMul: "*", OpDiv: "/", OpPow: "^",
	OpLess: " < ", OpLessEqual: " <= ", OpGreater: " > ", OpGreaterEqual: " >= ",
	OpEqual: " = ", OpNotEqual: " != ", OpAbout: " ~ ", OpAnd: " and ", OpOr: " or ",
}

// String writes e in the language's ASCII syntax, keeping its names.
func (e *Expr) String() string {
	var out strings.Builder
	e.write(&out)
	return out.String()
}

func (e *Expr) write(out *strings.Builder) {
	switch e.Op {
	case OpNumber:
		out.WriteString(e.literal())
	case OpTime:
		out.WriteString("t")
	case OpPi:
		out.WriteString("pi")
	case OpParameter, OpCompartment, OpNamed, OpSymbol:
		out.WriteString(e.Name)
	case OpResult:
		if e.Args != nil {
			e.writeCall(out, e.Name)
			return
		}
		out.WriteString(e.Name)
		if e.Name == "hurwitz" {
			out.WriteString("(" + strconv.Itoa(e.Index) + ")")
		}
	case OpNeg:
		out.WriteString("-")
		e.writeArg(out, 0)
	case OpNot:
		out.WriteString("not ")
		e.writeArg(out, 0)
	case OpRate:
		out.WriteString("d")
		e.writeArg(out, 0)
		out.WriteString("/dt")
	case OpSum:
		out.WriteString("sum(" + e.Args[0].Name + " in " + e.Args[1].Name + ", ")
		e.writeArg(out, 2)
		out.WriteString(")")
	case OpCall, OpTuple:
		e.writeCall(out, e.Name)
	case OpIf:
		e.writeCall(out, "if")
	case OpNew:
		e.writeCall(out, "new")
	default:
		e.writeArg(out, 0)
		out.WriteString(infix[e.Op])
		e.writeArg(out, 1)
	}
}

func (e *Expr) writeArg(out *strings.Builder, i int) {
	if !e.NeedsBrackets(i) {
		e.Args[i].write(out)
		return
	}
	out.WriteString("(")
	e.Args[i].write(out)
	out.WriteString(")")
}

func (e *Expr) writeCall(out *strings.Builder, name string) {
	out.WriteString(name + "(")
	for i, arg := range e.Args {
		if i > 0 {
			out.WriteString(", ")
		}
		arg.write(out)
	}
	out.WriteString(")")
}

// literal writes a number exactly: as typed, else as a decimal, else as a fraction.
func (e *Expr) literal() string {
	if e.Name != "" {
		return e.Name
	}
	places, exact := e.Value.FloatPrec()
	if !exact {
		return e.Value.String()
	}
	plain := e.Value.FloatString(places)
	const longestPlain = 7
	if len(plain) <= longestPlain {
		return plain
	}
	if short := scientific(e.Value, plain, places); len(short)+2 < len(plain) {
		return short
	}
	return plain
}

func scientific(v *big.Rat, plain string, places int) string {
	digits := strings.TrimLeft(strings.Replace(plain, ".", "", 1), "-0")
	exponent := len(digits) - 1 - places
	digits = strings.TrimRight(digits, "0")
	if len(digits) > 1 {
		digits = digits[:1] + "." + digits[1:]
	}
	if v.Sign() < 0 {
		digits = "-" + digits
	}
	return digits + "e" + strconv.Itoa(exponent)
}

// Quote writes a text as the language reads it back. A line end becomes a space.
func Quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ", "\r", " ", "\u2028", " ", "\u2029", " ", "\x00", " ").Replace(text) + `"`
}
