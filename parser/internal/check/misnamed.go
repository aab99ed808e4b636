package check

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// mostMonomials bounds how far one term is multiplied out.
const mostMonomials = 32

// monomials multiplies a term out over its sums of rates, as (gamma + mu)*I to gamma*I and mu*I.
func monomials(e *dsl.Expr) []*dsl.Expr {
	var list []*dsl.Expr
	switch {
	case e.Op == dsl.OpAdd, e.Op == dsl.OpNamed && e.Args[0].Op == dsl.OpAdd && !e.Contains(dsl.OpCompartment):
		for _, arg := range e.Args {
			list = append(list, monomials(arg)...)
		}
	case e.Op == dsl.OpMul && !isStateSum(e.Args[0]) && !isStateSum(e.Args[1]):
		right := monomials(e.Args[1])
		for _, a := range monomials(e.Args[0]) {
			for _, b := range right {
				list = append(list, dsl.Mul(a, b))
			}
		}
	}
	return pick(len(list) < 2 || len(list) > mostMonomials, []*dsl.Expr{e}, list)
}

func isStateSum(e *dsl.Expr) bool { return e.Op == dsl.OpAdd && e.Contains(dsl.OpCompartment) }

// spelling lists the names and numbers in a formula, each with the operators above it but for products.
func spelling(e *dsl.Expr, place string, list []spelt) []spelt {
	if len(e.Args) == 0 || e.Op == dsl.OpNamed {
		return append(list, spelt{place, e.String(), e})
	}
	for i, arg := range e.Args {
		inner := place + string(rune('a'+e.Op)) + e.Name
		switch {
		case e.Op == dsl.OpMul, e.Op == dsl.OpDiv && i == 0:
			inner = place
		case e.Op == dsl.OpSub || e.Op == dsl.OpPow:
			inner += string(rune('0' + i))
		}
		list = spelling(arg, inner, list)
	}
	return list
}

type spelt struct {
	place, name string
	node        *dsl.Expr
}

// changedName is the one name that two terms have in each other's place, or nil.
func changedName(a, b []spelt) (inA, inB *dsl.Expr) {
	if len(a) != len(b) {
		return nil, nil
	}
	var own []spelt
	b = slices.Clone(b)
	for _, s := range a {
		if i := slices.IndexFunc(b, func(other spelt) bool { return other.place == s.place && other.name == s.name }); i >= 0 {
			b = slices.Delete(b, i, i+1)
		} else {
			own = append(own, s)
		}
	}
	if len(own) != 1 || len(a) < 2 || own[0].place != b[0].place || own[0].node.Op == dsl.OpNumber || b[0].node.Op == dsl.OpNumber {
		return nil, nil
	}
	return own[0].node, b[0].node
}

// pieces multiplies out the terms that are short enough to compare.
func pieces(terms []loose) (list []loose) {
	const longest = 200
	for _, t := range terms {
		if len(list) > mostCompared || shownSize(t.rate, longest) < 0 {
			continue
		}
		for _, rate := range monomials(t.rate) {
			piece := loose{compartment: t.compartment, rate: rate, whole: t.rate, spelling: spelling(rate, "", nil)}
			piece.collect(rate, 0)
			list = append(list, piece)
		}
	}
	return list
}

// shownSize takes a formula's nodes from a budget, and is negative once that is spent.
func shownSize(e *dsl.Expr, budget int) int {
	for _, arg := range e.Args {
		if budget >= 0 && (e.Op != dsl.OpNamed || !e.Contains(dsl.OpCompartment)) {
			budget = shownSize(arg, budget)
		}
	}
	return budget - 1
}

func (t loose) has(name *dsl.Expr) bool {
	return slices.ContainsFunc(t.spelling, func(s spelt) bool { return s.name == name.Name })
}

// warnMisnamed finds a gain that is some loss with one name changed, and returns the gains that it has spoken of.
func (c *checker) warnMisnamed(gains, losses, moved []loose) map[*dsl.Expr]bool {
	spoken := map[*dsl.Expr]bool{}
	gains, losses, moved = pieces(gains), pieces(losses), pieces(moved)
	for _, ofState := range []bool{true, false} { // the likelier slip first
		for _, gain := range gains {
			for _, loss := range losses {
				typed, meant := changedName(gain.spelling, loss.spelling)
				if typed == nil || isOfState(typed) != ofState || spoken[gain.whole] || !c.isMisnamed(gain, loss, typed, meant, gains, losses, moved) {
					continue
				}
				spoken[gain.whole] = true
				c.warnMismatch(gain, loss, fmt.Sprintf(": one has %s where the other has %s", typed, meant))
			}
		}
	}
	return spoken
}

func isOfState(e *dsl.Expr) bool { return e.Contains(dsl.OpCompartment) }

// isContact holds for a term in which two factors depend on the state.
func (t loose) isContact() bool { return t.stateful > 1 }

// isMisnamed tells a slip from the deaths, births, shedding and predation that look like one.
func (c *checker) isMisnamed(gain, loss loose, typed, meant *dsl.Expr, gains, losses, moved []loose) bool {
	family := func(t loose) string {
		name, _ := dsl.SplitElement(c.model.Compartments[t.compartment].Name)
		return name
	}
	elsewhere := func(name *dsl.Expr, than loose, lists ...[]loose) bool {
		return slices.ContainsFunc(slices.Concat(lists...), func(t loose) bool { return family(t) != family(than) && t.has(name) })
	}
	switch contact := loss.isContact(); {
	case loss.compartment == gain.compartment, isOfState(typed) != isOfState(meant), typed.Op != meant.Op && isOfState(typed), len(loss.compartments) == 0:
		return false
	case contact && isOfState(typed):
		return true
	case contact:
		return !slices.Contains(gain.compartments, gain.compartment) || !multipliesOnMeeting(gain, moved) || elsewhere(typed, gain, gains, losses, moved)
	case isOfState(typed):
		// The rate is this transfer's own, and no common one such as that of death.
		return !slices.ContainsFunc(loss.spelling, func(s spelt) bool {
			return s.node.Op != dsl.OpNumber && !isOfState(s.node) && s.place == "" && elsewhere(s.node, loss, losses)
		})
	case !slices.Contains(loss.compartments, loss.compartment):
		return false
	}
	// Shedding has a rate of its own. A slip puts in one that has another job, in the gain or in the loss.
	if elsewhere(meant, loss, losses) {
		return slices.ContainsFunc(losses, func(t loose) bool {
			return t.compartment == loss.compartment && t.rate != loss.rate && t.rate.String() == loss.rate.String()
		})
	}
	return elsewhere(typed, gain, gains, losses, moved) || slices.ContainsFunc(moved, func(t loose) bool { return t.has(meant) })
}

// multipliesOnMeeting holds for immune cells that meet infected cells, which they do not come from.
func multipliesOnMeeting(gain loose, moved []loose) bool {
	return slices.ContainsFunc(moved, func(t loose) bool {
		return t.compartment != gain.compartment && slices.Contains(gain.compartments, t.compartment)
	})
}
