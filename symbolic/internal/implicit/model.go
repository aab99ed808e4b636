package implicit

import (
	"cmp"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// Model is a model with its implicit classes as compartments. A class takes the
// place of its total if that is a compartment, and otherwise comes after the author's.
type Model struct {
	Explicit *dsl.Model
	Classes  []*dsl.Expr // a name for each, defined in the author's variables

	*reader
	classes   []*class
	slots     []int       // where each class is in Explicit
	totals    []*dsl.Expr // each whole, in the explicit variables
	split     terms.Split
	changed   map[*dsl.Expr]*dsl.Expr
	originals map[*dsl.Expr]*dsl.Expr // the inverse of changed
}

func newModel(r *reader, classes []*class) *Model {
	m := r.model
	x := &Model{reader: r, classes: classes, changed: map[*dsl.Expr]*dsl.Expr{}, originals: map[*dsl.Expr]*dsl.Expr{}}
	next := len(m.Compartments)
	for _, c := range classes {
		slot, left := c.whole.Index, c.whole
		if !c.isOfTotal() {
			slot, next = next, next+1
		}
		for _, i := range c.members {
			left = dsl.Sub(left, m.Compartment(i))
		}
		x.slots, x.Classes = append(x.slots, slot), append(x.Classes, cmp.Or(c.let, dsl.Named(x.freeName(c), left)))
	}
	for k, c := range classes {
		sum := x.compartment(k)
		for _, i := range c.members {
			sum = dsl.Add(sum, m.Compartment(i))
		}
		x.totals = append(x.totals, dsl.Named(c.whole.Name, sum))
	}
	x.Explicit = asEquations(m).Rewritten(x.change)
	x.Explicit.Families, x.Explicit.Written = nil, nil
	for k := range classes {
		x.declare(k)
	}
	x.collect()
	// With an error there are no new infections, and so no class is kept.
	x.split, _ = terms.Infer(x.Explicit, func() []terms.Term { return terms.Decompose(x.Explicit) }, x.Explicit.Network)
	return x
}

func (x *Model) freeName(c *class) string {
	name := "S"
	if len(x.classes) > 1 || x.model.Lookup(name) != nil {
		name = "S_" + x.model.Compartments[c.contacts[0].gainer].Name
	}
	for x.model.Lookup(name) != nil {
		name = "S" + name
	}
	return name
}

func (x *Model) compartment(k int) *dsl.Expr {
	return &dsl.Expr{Op: dsl.OpCompartment, Name: x.Classes[k].Name, Index: x.slots[k]}
}

// asEquations writes the flows into the equations, so that the classes' terms can be paired with them.
func asEquations(m *dsl.Model) *dsl.Model {
	written := m.With()
	for i, c := range m.Compartments {
		if written.Compartments[i].HasEquation = true; !c.HasEquation {
			written.Compartments[i].Rate = dsl.Int(0)
		}
	}
	add := func(i int, rate *dsl.Expr) {
		if i != dsl.Outside {
			written.Compartments[i].Rate = dsl.Add(written.Compartments[i].Rate, rate)
		}
	}
	for _, flow := range m.Flows {
		if add(flow.From, dsl.Neg(flow.Rate)); flow.New {
			flow.Rate = dsl.Node(dsl.OpNew, flow.Rate)
		}
		add(flow.To, flow.Rate)
	}
	written.Flows = nil
	return written
}

// change writes a formula in the explicit variables.
func (x *Model) change(e *dsl.Expr) *dsl.Expr {
	if !x.of(e).hasState {
		return e
	}
	if x.changed[e] == nil {
		x.changed[e] = x.changeAnew(e)
		if x.changed[e].Op != dsl.OpCompartment {
			x.originals[x.changed[e]] = e
		}
	}
	return x.changed[e]
}

func (x *Model) changeAnew(e *dsl.Expr) *dsl.Expr {
	for k, c := range x.classes {
		if e == c.let {
			return x.compartment(k)
		} else if e.Op == dsl.OpCompartment && c.isOfTotal() && e.Index == c.whole.Index {
			return x.totals[k]
		}
	}
	if isSum(e) && x.of(e).hasDifference {
		if sum := x.withClass(e); sum != nil {
			return sum
		}
	}
	return e.WithArgs(x.change)
}

// withClass writes a remainder such as N - I - (1 - sigma)*V as S + sigma*V, and is nil for any other sum.
func (x *Model) withClass(e *dsl.Expr) *dsl.Expr {
	sum, divisor := x.quotient(e)
	for k, c := range x.classes {
		key, share := c.whole.Index, sum[c.whole.Index]
		if !c.isOfTotal() {
			if key, share = constant, sum[constant]; share != nil {
				share = dsl.Div(share, c.whole)
			}
		}
		if share == nil || !slices.ContainsFunc(c.members, func(i int) bool { return sum[i] != nil && x.equal(dsl.Neg(sum[i]), share) }) {
			continue
		}
		rest, result := affine{}, x.times(share, x.compartment(k))
		rest.add(sum, same)
		for _, i := range c.members {
			rest.add(affine{i: share}, same)
		}
		for _, i := range rest.keys() {
			switch {
			case i == key, sum[i] != nil && slices.Contains(c.members, i) && x.equal(dsl.Neg(sum[i]), share):
			case i == constant:
				result = dsl.Add(result, rest[i])
			default:
				result = dsl.Add(result, x.times(rest[i], x.change(x.model.Compartment(i))))
			}
		}
		return dsl.Div(result, x.change(divisor))
	}
	return nil
}

func (x *Model) times(coefficient, state *dsl.Expr) *dsl.Expr {
	if x.tidy != nil {
		coefficient = x.tidy(coefficient)
	}
	if coefficient.Op == dsl.OpDiv && coefficient.Args[0].IsInt(1) {
		return dsl.Div(state, coefficient.Args[1])
	}
	return dsl.Mul(coefficient, state)
}

// Back writes a formula of the explicit model in the author's variables, as the author has it if it can.
func (x *Model) Back(e *dsl.Expr) *dsl.Expr {
	if original := x.originals[e]; original != nil || e == nil {
		return original
	}
	if k := slices.Index(x.slots, e.Index); k >= 0 && e.Op == dsl.OpCompartment {
		return cmp.Or(x.classes[k].let, x.Classes[k].Args[0])
	}
	if k := slices.Index(x.totals, e); k >= 0 {
		return x.classes[k].whole
	}
	if !x.of(e).hasState {
		return e
	}
	return e.WithArgs(x.Back)
}

// Part is a class's place in the explicit model, and the compartments that make up the whole with it.
type Part struct {
	Slot    int
	Members []int
}

// Parts lists the classes.
func (x *Model) Parts() (parts []Part) {
	for k, c := range x.classes {
		parts = append(parts, Part{x.slots[k], c.members})
	}
	return parts
}

// MayBeGrowth lists the compartments whose infection could as well be logistic growth, and that no name or mark calls infected.
func (x *Model) MayBeGrowth() (gainers []int) {
	for _, c := range x.classes {
		if i := c.contacts[0].gainer; c.doubt() == mayBeGrowth && x.split.MarksInferred && x.split.InfectedInferred && !terms.IsNamedInfected(x.model.Compartments[i].Name) {
			gainers = append(gainers, i)
		}
	}
	return gainers
}

// Split is that of the explicit model, in the author's variables.
func (x *Model) Split() terms.Split {
	split := x.split
	split.New = nil
	for _, gain := range x.split.New {
		split.New = append(split.New, x.Back(gain))
	}
	split.Unlisted = slices.ContainsFunc(x.classes, func(c *class) bool { return !c.isOfTotal() })
	return split
}

// HandedBack is the initial state of m, a copy of the author's model, with the infected returned to where they came from.
func (x *Model) HandedBack(m *dsl.Model) []*dsl.Expr {
	explicit := x.Explicit.With()
	for i, c := range m.Compartments {
		explicit.Compartments[i].Initial = c.Initial
	}
	for k := range x.classes {
		explicit.Compartments[x.slots[k]].Initial = x.initial(m, k)
	}
	state := terms.HandedBack(explicit, explicit.Transfers(), x.split.Infected)[:len(m.Compartments)]
	for _, c := range x.classes {
		if c.isOfTotal() {
			state[c.whole.Index] = m.Compartments[c.whole.Index].Initial
		}
	}
	return state
}

func (x *Model) initial(m *dsl.Model, k int) *dsl.Expr {
	c := x.classes[k]
	left := c.whole
	if c.isOfTotal() {
		left = m.Compartments[c.whole.Index].Initial
	}
	for _, i := range c.members {
		left = dsl.Sub(left, m.Compartments[i].Initial)
	}
	return left
}
