package implicit

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// declare makes a class a compartment, and its total, if that was one, a name.
func (x *Model) declare(k int) {
	m, c := x.Explicit, x.classes[k]
	class := dsl.Compartment{Declaration: dsl.Declaration{Name: x.Classes[k].Name}, HasEquation: true, Rate: dsl.Int(0), Initial: x.initial(x.model, k)}
	if i := slices.IndexFunc(m.Lets, func(let dsl.Let) bool { return let.Name == class.Name }); i >= 0 {
		class.Declaration = m.Lets[i].Declaration
		m.Lets = slices.Delete(m.Lets, i, i+1)
	}
	healthy := c.whole
	if c.isOfTotal() {
		total := m.Compartments[c.whole.Index]
		class.Rate, healthy = total.Rate, dsl.Int(0)
		m.Lets = slices.Insert(m.Lets, 0, dsl.Let{Declaration: total.Declaration, Expr: x.totals[k]})
	} else {
		m.Compartments = append(m.Compartments, dsl.Compartment{})
	}
	for _, i := range c.members {
		class.Rate = dsl.Sub(class.Rate, m.Compartments[i].Rate)
	}
	m.Compartments[x.slots[k]] = class
	for _, line := range x.model.DiseaseFree {
		if slices.Contains(c.members, line.Target.Index) {
			healthy = dsl.Sub(healthy, line.Value)
		} else if c.isOfTotal() && line.Target.Index == c.whole.Index {
			healthy = dsl.Add(healthy, line.Value)
		}
	}
	if x.model.DiseaseFree != nil {
		m.DiseaseFree = append(m.DiseaseFree, dsl.Assignment{Target: x.compartment(k), Value: healthy, Span: x.model.DiseaseFree[0].Span})
	}
}

// collect adds up the like terms of each class's equation, gains first.
func (x *Model) collect() {
	type group struct {
		shape              *terms.Shape
		state, coefficient *dsl.Expr
		size               float64
	}
	groups := map[int][]*group{}
	for _, slot := range x.slots {
		groups[slot] = []*group{}
	}
	for _, t := range terms.Decompose(x.Explicit) {
		list, isClass := groups[t.Compartment]
		if !isClass {
			continue
		}
		i := slices.IndexFunc(list, func(g *group) bool { return g.shape == t.Shape && x.mayVanish(dsl.Sub(g.state, t.State)) })
		if i < 0 {
			i, list = len(list), append(list, &group{t.Shape, t.State, dsl.Int(0), 0})
		}
		list[i].coefficient, list[i].size = dsl.Add(list[i].coefficient, t.Coefficient), list[i].size+math.Abs(x.eval(t.Coefficient))
		groups[t.Compartment] = list
	}
	for _, slot := range x.slots {
		var gains, losses []*dsl.Expr
		for _, g := range groups[slot] {
			switch value := x.eval(g.coefficient); {
			case near(g.size+value, g.size) && x.mayVanish(g.coefficient):
			case value > 0:
				gains = append(gains, x.times(g.coefficient, g.state))
			default:
				losses = append(losses, dsl.Neg(x.times(dsl.Neg(g.coefficient), g.state)))
			}
		}
		x.Explicit.Compartments[slot].Rate = dsl.Add(append(gains, losses...)...)
	}
}
