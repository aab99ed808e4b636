package sbml

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// flow is a flow of the language; a nil end is the outside.
type flow struct {
	from, to  *quantity
	rate      *dsl.Expr
	comment   string
	infection bool
	joint     *quantity // the reaction, if it takes a reaction line to keep it one event
}

// change is what one reaction does to one species, for each unit of its rate.
type change struct {
	species *quantity
	fixed   *big.Rat  // the net stoichiometry that is written as numbers
	formula *dsl.Expr // and the rest of it
	factor  *quantity // the conversion factor, if any
	divisor *quantity // the compartment, if the variable is a concentration
}

func (t *translator) reactions() []*element { return t.model.child("listOfReactions").all("reaction") }

func participants(reaction *element) []*element {
	return slices.Concat(reaction.child("listOfReactants").all("speciesReference"), reaction.child("listOfProducts").all("speciesReference"))
}

func (t *translator) readReactions() {
	for _, e := range t.reactions() {
		reaction, law := t.byID[e.attribute("id")], e.child("kineticLaw")
		if isTrue(e.attribute("fast")) {
			t.refuse(e, "fast reactions, such as %s", reaction.id)
		}
		locals := map[string]*dsl.Expr{}
		for _, p := range slices.Concat(law.child("listOfParameters").all("parameter"), law.child("listOfLocalParameters").all("localParameter")) {
			local := t.newHelper(p.attribute("id"), p)
			local.label, local.initial, locals[local.id] = oneLine(p.attribute("name")), t.numberAttribute(p, "value"), local.node
			if local.label == "" || local.label == local.id {
				local.label = "in " + cmp.Or(reaction.label, reaction.id)
			}
		}
		if rate := t.formula(law, locals); rate != nil {
			reaction.rule = number(rate)
			t.addFlows(reaction, t.changes(e))
		} else {
			t.refuse(e, "a reaction with no kinetic law, such as %s: its rate is unknown", reaction.id)
		}
	}
}

func (t *translator) changes(reaction *element) []*change {
	var changes []*change
	of := map[*quantity]*change{}
	reactants := len(reaction.child("listOfReactants").all("speciesReference"))
	for i, reference := range participants(reaction) {
		count := t.stoichiometry(reference)
		species := t.byID[reference.attribute("species")]
		if species == nil || !cmp.Or(species.amount, species).reacts {
			continue
		}
		c := of[species]
		if c == nil {
			c = &change{species: cmp.Or(species.amount, species), fixed: new(big.Rat), formula: dsl.Int(0), factor: t.conversionFactor(species)}
			c.divisor = c.species.place
			changes, of[species] = append(changes, c), c
		}
		if i < reactants {
			count = dsl.Neg(count)
		}
		if value := count.Exact(nil, nil); value != nil {
			c.fixed.Add(c.fixed, value)
		} else {
			c.formula = dsl.Add(c.formula, count)
		}
	}
	return changes
}

func (t *translator) stoichiometry(reference *element) *dsl.Expr {
	q := t.byID[reference.attribute("id")]
	if formula := t.formula(reference.child("stoichiometryMath"), nil); formula != nil {
		return number(formula)
	}
	if q != nil && (q.rule != nil || q.rate != nil || q.assigned || q.initial != nil && q.initial.Op != dsl.OpNumber) {
		return q.node
	}
	count := t.numberAttribute(reference, "stoichiometry")
	if q != nil {
		count = q.initial
	}
	if count == nil && t.level == "3" {
		t.note("a stoichiometry of %s is not given, and was taken as 1", reference.attribute("species"))
	}
	return cmp.Or(count, dsl.Int(1))
}

func (t *translator) conversionFactor(species *quantity) *quantity {
	for _, e := range []*element{species.element, t.model} {
		if e.attribute("conversionFactor") != "" {
			return t.lookup(e, "conversionFactor", "parameter")
		}
	}
	return nil
}

// addFlows joins what a reaction takes to what it gives, as far as the two are
// in the same units. The rest flows to or from the outside.
func (t *translator) addFlows(reaction *quantity, changes []*change) {
	type part struct {
		from, to *change
		count    *dsl.Expr
	}
	var parts []part
	for _, from := range changes {
		for _, to := range changes {
			if from.fixed.Sign() >= 0 || !t.spend(reaction.element, 1) {
				break
			}
			if to.fixed.Sign() > 0 && from.factor == to.factor && sameSize(from.divisor, to.divisor) {
				count := slices.MinFunc([]*big.Rat{new(big.Rat).Neg(from.fixed), new(big.Rat).Set(to.fixed)}, (*big.Rat).Cmp)
				from.fixed.Add(from.fixed, count)
				to.fixed.Sub(to.fixed, count)
				parts = append(parts, part{from, to, dsl.Number(count)})
			}
		}
	}
	for _, c := range changes {
		for _, count := range []*dsl.Expr{dsl.Signed(c.fixed), c.formula} {
			if count.Op == dsl.OpNeg {
				parts = append(parts, part{c, nil, count.Args[0]})
			} else if !count.IsInt(0) {
				parts = append(parts, part{nil, c, count})
			}
		}
	}
	rate := reaction.rule
	var joint *quantity
	if len(parts) > 1 || len(parts) == 1 && !parts[0].count.IsInt(1) {
		rate, joint = reaction.node, reaction
	}
	for _, p := range parts {
		f := flow{rate: cmp.Or(p.from, p.to).scaled(p.count, rate), comment: reaction.label, joint: joint, infection: hint(reaction.element).attribute("new") == "true"}
		if p.from != nil {
			f.from = p.from.species
			f.from.flux = dsl.Sub(cmp.Or(f.from.flux, dsl.Int(0)), f.rate)
		}
		if p.to != nil {
			f.to = p.to.species
			f.to.flux = dsl.Add(cmp.Or(f.to.flux, dsl.Int(0)), f.rate)
		}
		t.flows = append(t.flows, f)
	}
}

func sameSize(a, b *quantity) bool {
	return a == b || (a == nil || a.isUnitSize()) && (b == nil || b.isUnitSize())
}

// isUnitSize is true of a compartment whose size is always 1, which is written nowhere.
func (q *quantity) isUnitSize() bool {
	return q.element.name == "compartment" && q.rule == nil && q.rate == nil && !q.assigned && q.initial != nil && q.initial.IsInt(1)
}

func (c *change) scaled(count, rate *dsl.Expr) *dsl.Expr {
	if c.divisor != nil {
		rate = cmp.Or(without(rate, c.divisor.node, 8), dsl.Div(rate, c.divisor.node))
	}
	if c.factor != nil {
		rate = dsl.Mul(c.factor.node, rate)
	}
	return dsl.Mul(count, rate)
}

// without is a product less one factor, or nil if that is not found within a depth.
func without(product, factor *dsl.Expr, depth int) *dsl.Expr {
	if product == factor {
		return dsl.Int(1)
	}
	if depth == 0 || product.Op != dsl.OpMul && product.Op != dsl.OpDiv {
		return nil
	}
	if left := without(product.Args[0], factor, depth-1); left != nil {
		return dsl.Node(product.Op, left, product.Args[1])
	}
	if right := without(product.Args[1], factor, depth-1); right != nil && product.Op == dsl.OpMul {
		return dsl.Mul(product.Args[0], right)
	}
	return nil
}
