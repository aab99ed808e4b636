// Package implicit finds the susceptible classes that a model leaves out, as
// N - I - V or 1 - x does, and puts them back by a linear change of variables.
// Whatever it takes for such a class, the changed model is equivalent to the
// author's: only who counts as infected hangs on its guesses.
package implicit

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// mostSteps bounds the search through one model's rates, which follows names each time that they are used.
const mostSteps = 1 << 20

// class is what is left of a whole once its members are taken from it.
type class struct {
	whole    *dsl.Expr // a compartment, or a formula in the parameters
	members  []int
	let      *dsl.Expr // the author's name for it, if there is one
	contacts []contact
	// isCrowding says that it is only ever written as in logistic growth, X*(1 - X/K).
	isCrowding bool
}

// contact is a member's gain that is the class times other compartments.
type contact struct {
	gainer  int
	drivers []int
}

func (c *class) isOfTotal() bool { return c.whole.Op == dsl.OpCompartment }

// mayBeGrowth is the doubt about a class that counts only where no other infection is found.
const mayBeGrowth = 2

// doubt orders the classes, the surest first.
func (c *class) doubt() int {
	switch {
	case c.isOfTotal():
		return 0
	case c.isCrowding, len(c.members) == 1 && lists.All(c.contacts, func(k contact) bool { return slices.Equal(k.drivers, c.members) }):
		return mayBeGrowth
	}
	return 1
}

// overlaps reports whether two classes are made from some of the same compartments.
func (c *class) overlaps(other *class) bool {
	return slices.ContainsFunc(c.members, func(i int) bool {
		return slices.Contains(other.members, i) || other.isOfTotal() && other.whole.Index == i
	}) ||
		c.isOfTotal() && slices.Contains(other.members, c.whole.Index)
}

type finder struct {
	*reader
	classes []*class
	steps   int
}

// visit looks for remainders among the factors of a compartment's gain, which the given factors multiply.
func (f *finder) visit(e *dsl.Expr, gainer int, factors []*dsl.Expr) (found bool) {
	if f.steps++; f.steps > mostSteps || !f.of(e).hasDifference {
		return false
	}
	switch e.Op {
	case dsl.OpNamed, dsl.OpNew, dsl.OpDiv:
		return f.visit(e.Args[0], gainer, factors)
	case dsl.OpMul:
		found = f.visit(e.Args[0], gainer, append(slices.Clip(factors), e.Args[1]))
		return f.visit(e.Args[1], gainer, append(slices.Clip(factors), e.Args[0])) || found
	case dsl.OpAdd, dsl.OpSub:
		for _, part := range e.Summands() {
			found = f.visit(part, gainer, factors) || found
		}
		return found || factors != nil && f.note(e, gainer, factors)
	}
	return false
}

// note records a sum if it is a remainder from which the gainer is taken.
func (f *finder) note(e *dsl.Expr, gainer int, factors []*dsl.Expr) bool {
	sum, _ := f.quotient(e)
	if sum[gainer] == nil || f.eval(sum[gainer]) >= 0 {
		return false
	}
	unit := dsl.Neg(sum[gainer])
	size, found := f.eval(unit), &class{}
	for _, c := range sum.keys() {
		switch value := f.eval(sum[c]); {
		case value < 0 && c != constant && (near(-value, size) || size == 1 && -value < size):
			found.members = append(found.members, c)
		case found.whole != nil || value <= 0 || sum[c].Contains(dsl.OpTime):
			return false
		case c == constant:
			found.whole = over(sum[c], unit)
		case near(value, size):
			found.whole = f.model.Compartment(c)
		default:
			return false
		}
	}
	if found.whole == nil {
		return false
	}
	if drivers := terms.Numerators(factors...); drivers != nil {
		found.contacts = []contact{{gainer, drivers}}
		found.isCrowding = size != 1 && !strings.HasPrefix(found.whole.Name, "N")
	}
	f.merge(found)
	return true
}

func over(a, b *dsl.Expr) *dsl.Expr {
	if b.Op == dsl.OpDiv {
		return dsl.Div(dsl.Mul(a, b.Args[1]), b.Args[0])
	}
	return dsl.Div(a, b)
}

// merge joins remainders that share a member: N - I is then S + V, where S is N - I - V.
func (f *finder) merge(found *class) {
	for _, known := range f.classes {
		isSame := known.isOfTotal() && found.isOfTotal() && known.whole.Index == found.whole.Index
		if isSame || !known.isOfTotal() && !found.isOfTotal() && known.overlaps(found) && near(f.eval(known.whole), f.eval(found.whole)) {
			known.members = slices.Compact(slices.Sorted(slices.Values(append(known.members, found.members...))))
			known.contacts, known.isCrowding = append(known.contacts, found.contacts...), known.isCrowding && found.isCrowding
			return
		}
	}
	f.classes = append(f.classes, found)
}

// name finds the let that is exactly the class.
func (f *finder) name(c *class) {
	for _, let := range f.model.Lets {
		if !f.of(let.Expr).hasDifference {
			continue
		}
		sum := f.affine(let.Expr)
		if len(sum) != len(c.members)+1 || slices.ContainsFunc(c.members, func(i int) bool { return sum[i] == nil || !f.equal(sum[i], dsl.Int(-1)) }) {
			continue
		}
		if c.isOfTotal() && sum[c.whole.Index] != nil && f.equal(sum[c.whole.Index], dsl.Int(1)) ||
			!c.isOfTotal() && sum[constant] != nil && f.equal(sum[constant], c.whole) {
			c.let = let.Expr
			return
		}
	}
}

// isSusceptible tells susceptibles from the room that is left for logistic
// growth, given the split that the model has as it stands.
func (f *finder) isSusceptible(c *class, plain terms.Split, all func() []terms.Term) bool {
	isInfected := func(i int) bool { return slices.Contains(plain.Infected, i) }
	infects := slices.ContainsFunc(c.contacts, func(k contact) bool { return isInfected(k.gainer) })
	switch {
	case c.contacts == nil:
		return false
	case c.isOfTotal(), !plain.MarksInferred:
		return true
	case !plain.InfectedInferred && slices.ContainsFunc(c.contacts, func(k contact) bool { return !isInfected(k.gainer) }):
		return false
	case plain.New == nil: // there is no other infection
		return !c.isCrowding || len(f.model.Compartments[c.contacts[0].gainer].Rate.Summands()) > 1
	}
	return !slices.ContainsFunc(c.contacts, func(k contact) bool {
		switch {
		case isInfected(k.gainer):
			return false
		case slices.ContainsFunc(all(), func(t terms.Term) bool { return t.Shape.IsContact() && t.Shape.Source == k.gainer }):
			// Hosts that breed, or a strain that another displaces.
			return !infects || slices.ContainsFunc(k.drivers, isInfected) || strings.ContainsAny(f.model.Compartments[k.gainer].Name[:1], "SsTX")
		}
		return !infects && slices.ContainsFunc(k.drivers, func(d int) bool { return !isInfected(d) })
	})
}

// Find gives the model with its implicit susceptibles as compartments, or nil if it has none.
// Plain and all give its split and terms as it stands, and tidy simplifies a formula exactly.
// Without tidy, terms are cancelled by their values, and the result shows only who infects whom.
func Find(m *dsl.Model, plain terms.Split, all func() []terms.Term, tidy func(*dsl.Expr) *dsl.Expr) *Model {
	f := finder{reader: &reader{
		model: m, eval: dsl.Point{Parameters: terms.Unspecial(m, 0), Time: 0.375}.Evaluator(),
		tidy: tidy, traits: map[*dsl.Expr]traits{}, sums: map[*dsl.Expr]affine{},
	}}
	for i, c := range m.Compartments {
		f.visit(c.Rate, i, nil)
	}
	var classes []*class
	hasOther := plain.New != nil
	slices.SortStableFunc(f.classes, func(a, b *class) int { return a.doubt() - b.doubt() })
	for _, c := range f.classes {
		if !slices.ContainsFunc(classes, c.overlaps) && (c.doubt() < mayBeGrowth || !hasOther || !plain.MarksInferred) && f.isSusceptible(c, plain, all) {
			f.name(c)
			classes, hasOther = append(classes, c), hasOther || c.doubt() < mayBeGrowth
		}
	}
	// A class that no infection drains is left as the author has it.
	for len(classes) > 0 {
		explicit := newModel(f.reader, classes)
		drained, before := dsl.Indices(dsl.OpCompartment, dsl.Add(explicit.split.New...)), len(classes)
		var kept []*class
		for k, c := range classes {
			if slices.Contains(drained, explicit.slots[k]) {
				kept = append(kept, c)
			}
		}
		if classes = kept; len(kept) == before {
			return explicit
		}
	}
	return nil
}
