package diagram

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// addLinks joins populations by dashed arrows: from what is infectious in one to whom it infects in
// another, and from those who shed to what they fill.
func (b *builder) addLinks(network *dsl.Network) {
	population := make([]int, len(b.model.Compartments))
	for p, members := range network.Populations {
		for _, c := range members {
			population[c] = p
		}
	}
	infected := func(c int) bool { return c != dsl.Outside && b.boxes[b.boxOf[c]].infected }
	for _, flow := range network.Flows {
		target := flow.From
		if target == dsl.Outside {
			target = flow.To
		}
		if !infected(flow.To) || infected(flow.From) {
			continue
		}
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpCompartment && infected(e.Index) && population[e.Index] != population[target] && !b.onlyDilutes(e.Index, flow.Rate) {
				b.link(b.boxOf[e.Index], b.boxOf[target], network, population[target])
			}
		}, flow.Rate)
	}
}

// anyPoint has values that no two parameters or compartments share.
func (b *builder) anyPoint() dsl.Point {
	at := dsl.Point{Time: 0.37}
	for k := range len(b.model.Parameters) + len(b.model.Compartments) {
		at.Parameters = append(at.Parameters, 0.1+0.8*math.Mod(math.Sqrt(float64(2*k+3))*math.Pi, 1))
	}
	at.State = at.Parameters[len(b.model.Parameters):]
	return at
}

// onlyDilutes reports whether a rate of infection falls as a compartment grows, as it does for one that is just part of a total.
func (b *builder) onlyDilutes(c int, rate *dsl.Expr) bool {
	at := b.anyPoint()
	for other := range at.State {
		if other != c && b.boxes[b.boxOf[other]].infected {
			at.State[other] *= 1e-6
		}
	}
	before := math.Abs(rate.Eval(at))
	at.State[c] *= 1.01
	return math.Abs(rate.Eval(at)) < before
}

// link adds a dashed arrow, unless its box also stands for part of the target's population, as for groups of one host.
func (b *builder) link(from, to int, network *dsl.Network, population int) {
	kin := slices.ContainsFunc(network.Populations[population], func(c int) bool { return b.boxOf[c] == from })
	if !kin && !slices.ContainsFunc(b.arrows, func(a arrow) bool { return a.from == from && a.to == to }) {
		b.arrows = append(b.arrows, arrow{from: from, to: to, dashed: true})
	}
}

// asWritten is the term of an equation that the flows add up to, if it has a let that they write out. Else it is nil.
func (b *builder) asWritten(flows []dsl.Flow) *dsl.Expr {
	eval, total := b.anyPoint().Evaluator(), 0.0
	for _, flow := range flows {
		total += eval(flow.Rate)
	}
	var terms []*dsl.Expr
	for _, end := range []int{flows[0].From, flows[0].To} {
		if end != dsl.Outside && b.model.Compartments[end].HasEquation {
			terms = append(terms, b.model.Compartments[end].Rate)
		}
	}
	for i := 0; i < len(terms); i++ {
		if term := terms[i]; term.Op == dsl.OpAdd || term.Op == dsl.OpSub || term.Op == dsl.OpNeg || term.Op == dsl.OpNew {
			terms = append(terms, term.Args...)
		} else if value := eval(term); term.Contains(dsl.OpNamed) && total != 0 && math.Abs(math.Abs(value)-total) < 1e-12*total {
			return withoutSign(term, value < 0)
		}
	}
	return nil
}

// withoutSign is -term if negative, with the minus that starts a product such as -lambda*S taken off.
func withoutSign(term *dsl.Expr, negative bool) *dsl.Expr {
	switch {
	case !negative:
		return term
	case term.Op == dsl.OpMul || term.Op == dsl.OpDiv:
		return dsl.Node(term.Op, withoutSign(term.Args[0], true), term.Args[1])
	}
	return dsl.Neg(term)
}
