package diagram

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// perHead is flux/source, cancelled where the source is a factor.
func perHead(flux, source *dsl.Expr) *dsl.Expr {
	var cancel func(e *dsl.Expr) *dsl.Expr // nil where it is no factor
	cancel = func(e *dsl.Expr) *dsl.Expr {
		if e.Op == source.Op && e.Name == source.Name {
			return dsl.Int(1)
		}
		if e.Op == dsl.OpNew {
			return cancel(e.Args[0])
		}
		if e.Op != dsl.OpMul && e.Op != dsl.OpDiv && e.Op != dsl.OpAdd && e.Op != dsl.OpSub {
			return nil
		}
		switch left, right := cancel(e.Args[0]), cancel(e.Args[1]); {
		case e.Op == dsl.OpDiv && left != nil:
			return dsl.Div(left, e.Args[1])
		case e.Op == dsl.OpMul && left != nil:
			return dsl.Mul(left, e.Args[1])
		case e.Op == dsl.OpMul && right != nil:
			return dsl.Mul(e.Args[0], right)
		case left != nil && right != nil:
			return dsl.Node(e.Op, left, right)
		}
		return nil
	}
	if flux.Size(mostNodes) <= mostNodes {
		if rate := cancel(flux); rate != nil {
			return rate
		}
	}
	return dsl.Div(flux, source)
}

// withoutIndices writes a group's formula as that of any group: names lose their
// indices, and a sum of terms that then read the same becomes one term under a sigma.
func withoutIndices(e *dsl.Expr) *dsl.Expr {
	budget := 100_000
	var strip func(e *dsl.Expr) *dsl.Expr
	strip = func(e *dsl.Expr) *dsl.Expr {
		if budget--; budget < 0 {
			return e
		}
		switch e.Op {
		case dsl.OpCompartment, dsl.OpParameter, dsl.OpNamed:
			return dsl.Symbol(stem(e.Name))
		case dsl.OpAdd:
			var terms []*dsl.Expr
			for ; e.Op == dsl.OpAdd; e = e.Args[0] {
				terms = append(terms, strip(e.Args[1]))
			}
			terms = append(terms, strip(e))
			slices.Reverse(terms)
			alike := func(term *dsl.Expr) bool {
				return term.Size(mostNodes) <= mostNodes && term.String() == terms[0].String()
			}
			if lists.All(terms, func(term *dsl.Expr) bool { return alike(term) }) {
				return dsl.Call("Sigma", terms[0])
			}
			return dsl.Add(terms...)
		}
		return e.WithArgs(strip)
	}
	return strip(e)
}
