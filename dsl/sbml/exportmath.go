package sbml

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

func (x *exporter) math(content func()) {
	x.open("math", "xmlns", mathNamespace)
	content()
	x.close()
}

func (x *exporter) formula(e *dsl.Expr) {
	switch e.Op {
	case dsl.OpNumber:
		x.number(e)
	case dsl.OpParameter, dsl.OpCompartment, dsl.OpNamed:
		x.line("<ci>" + x.ids[e.Name] + "</ci>")
	case dsl.OpSymbol:
		x.line("<ci>" + e.Name + "</ci>")
	case dsl.OpTime:
		x.line(`<csymbol encoding="text" definitionURL="` + symbolPrefix + `time">t</csymbol>`)
	case dsl.OpPi:
		x.line("<pi/>")
	case dsl.OpNew:
		x.apply("<ci>"+x.mark+"</ci>", e.Args)
	case dsl.OpCall:
		x.apply("<"+mathName(e.Name)+"/>", e.Args)
	case dsl.OpIf:
		x.open("piecewise")
		x.open("piece")
		x.formula(e.Args[1])
		x.formula(e.Args[0])
		x.close()
		x.open("otherwise")
		x.formula(e.Args[2])
		x.close()
		x.close()
	default:
		op, args := flattened(e)
		x.apply("<"+operators[op]+"/>", args)
	}
}

func (x *exporter) apply(head string, args []*dsl.Expr) {
	x.open("apply")
	x.line(head)
	for _, arg := range args {
		x.formula(arg)
	}
	x.close()
}

// flattened makes one operation of a chain of sums or products, which would
// otherwise nest deeper than XML readers allow.
func flattened(e *dsl.Expr) (dsl.Op, []*dsl.Expr) {
	kind := func(e *dsl.Expr) dsl.Op {
		if e.Op == dsl.OpSub {
			return dsl.OpAdd
		}
		return e.Op
	}
	op := kind(e)
	if op != dsl.OpAdd && op != dsl.OpMul || kind(e.Args[0]) != op {
		return e.Op, e.Args
	}
	var args []*dsl.Expr
	for ; kind(e) == op; e = e.Args[0] {
		if args = append(args, e.Args[1]); e.Op == dsl.OpSub {
			args[len(args)-1] = dsl.Node(dsl.OpNeg, e.Args[1])
		}
	}
	args = append(args, e)
	slices.Reverse(args)
	return op, args
}

func (x *exporter) number(e *dsl.Expr) {
	text := dsl.Number(e.Value).String()
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		x.line("<apply><divide/><cn>" + top + "</cn><cn>" + bottom + "</cn></apply>")
	} else if mantissa, exponent, ok := strings.Cut(text, "e"); ok {
		x.line(`<cn type="e-notation">` + mantissa + "<sep/>" + exponent + "</cn>")
	} else {
		x.line("<cn>" + text + "</cn>")
	}
}

// writeMarkFunction defines new(), if it is used, as a function that changes nothing.
func (x *exporter) writeMarkFunction() {
	formulas := x.model.Rates()
	for _, l := range x.model.Lets {
		formulas = append(formulas, l.Expr)
	}
	if !dsl.Node(dsl.OpTuple, formulas...).Contains(dsl.OpNew) {
		return
	}
	x.open("functionDefinition", "id", x.mark)
	x.hint(nil, "new", "true")
	x.math(func() { x.line("<lambda><bvar><ci>rate</ci></bvar><ci>rate</ci></lambda>") })
	x.close()
}
