package proof

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() { narrates((*narrator).bounds) }

// sumName names a sum of compartments: by the model's own name for it, if it has one.
func (n *narrator) sumName(weights []poly.Frac, fallback string) *dsl.Expr {
	sum := n.Dot(weights, n.Vector())
	for _, let := range n.Model.Lets {
		if value, defined := n.Space.Frac(let.Expr); defined && value.Equal(sum) {
			return let.Expr
		}
	}
	formula := n.combination(weights, n.compartments(n.Whole()))
	if len(formula.Args) == 0 {
		return formula
	}
	return dsl.Named(fallback, formula)
}

func (n *narrator) bounds(bounds check.Bounds, lemma check.Ground) []Step {
	var notes []prose.Note
	for _, total := range n.system.Conserved() {
		notes = append(notes, prose.New("proof.conserved", prose.Math(total.Sum)))
	}
	letter, region := n.FreeName("N", "W", "M", "Q"), n.conservedRegion()
	for k, g := range bounds.Groups {
		name := letter
		if len(bounds.Groups)+len(n.Totals) > 1 {
			name = numbered(letter, k+1+len(n.Totals))
		}
		sum := n.sumName(g.Weights, name)
		exact := equal(rateOf(sum), n.termwise(n.Dot(g.Weights, n.Rates)))
		if g.Decay == nil {
			notes = append(notes, prose.New("proof.neverGrows", prose.Math(sum)).Showing(signed(exact, check.NonPositive)))
			region.add(sum, g.Weights, dsl.Call(sum.Name, dsl.Int(0)))
			continue
		}
		decay := n.slowest(g)
		bound := dsl.Sub(n.termwise(g.Inflow), dsl.Mul(decay, sum))
		line := atMost(exact, bound)
		if gap, defined := n.Space.Frac(dsl.Sub(bound, exact.Args[1])); defined && gap.IsZero() {
			line = equal(rateOf(sum), bound)
		}
		note, ceiling := prose.New("proof.group", prose.Math(sum)), region.ceiling(g.Inflow, decay)
		if sum.Op == dsl.OpCompartment {
			note = prose.New("proof.single", prose.Math(sum))
		}
		for _, level := range g.Beyond {
			note = prose.New("proof.groupBeyond", prose.Math(sum), prose.Math(n.write(level)))
			if g.Inflow.IsZero() && len(g.Beyond) == 1 {
				ceiling = n.write(level)
			} else if ceiling != nil {
				ceiling = dsl.Call("max", ceiling, n.write(level))
			}
		}
		if notes = append(notes, note.Showing(line)); n.Moves(g.Inflow) {
			notes = append(notes, prose.New("proof.groupFollows", prose.Math(sum)))
		}
		region.add(sum, g.Weights, ceiling)
	}
	if !slices.Contains(region.ceilings, nil) && !region.partial {
		orthant := dsl.Node(dsl.OpGreaterEqual, dsl.Node(dsl.OpTuple, n.compartments(n.Whole())...), dsl.Int(0))
		set := dsl.Call("set", append([]*dsl.Expr{orthant}, region.conditions...)...)
		notes = append(notes, prose.New("proof.region").Showing(equal(dsl.Symbol(n.FreeName("Omega", "Gamma", "Delta")), set)))
	}
	return paragraph("bounds", append(notes, n.follow(lemma.Obligations, check.Slack).devices()...)...)
}

// slowest is the least of a group's rates of decay.
func (n *narrator) slowest(g check.Group) (decay *dsl.Expr) {
	var least []poly.Frac
	exceeds := func(a, b poly.Frac) bool { return n.Shows(n.checker.Parameters(), a.Sub(b), check.NonNegative) }
	for i, d := range g.Decay {
		if !g.Weights[i].IsZero() && !slices.ContainsFunc(least, func(other poly.Frac) bool { return exceeds(d, other) }) {
			least = append(slices.DeleteFunc(least, func(other poly.Frac) bool { return exceeds(other, d) }), d)
		}
	}
	if len(least) == 1 {
		return n.write(least[0])
	}
	decay = dsl.Call("min")
	for _, d := range least {
		decay.Args = append(decay.Args, n.write(d))
	}
	return decay
}

// invariantRegion is a positively invariant set, built one sum at a time.
type invariantRegion struct {
	*narrator
	conditions []*dsl.Expr
	ceilings   []*dsl.Expr // of each compartment
	partial    bool        // some sum has no bound that can be written
}

func (n *narrator) conservedRegion() *invariantRegion {
	r := &invariantRegion{narrator: n, ceilings: make([]*dsl.Expr, len(n.State))}
	for k, total := range n.system.Conserved() {
		r.conditions = append(r.conditions, equal(total.Sum, n.general(total.Value)))
		if !slices.ContainsFunc(total.Weights, func(w *big.Rat) bool { return w.Sign() < 0 }) {
			r.bound(n.Totals[k].Weights, n.general(total.Value))
		}
	}
	return r
}

func (r *invariantRegion) bound(weights []poly.Frac, ceiling *dsl.Expr) {
	for i, w := range weights {
		if !w.IsZero() && r.ceilings[i] == nil {
			r.ceilings[i] = dsl.Div(ceiling, r.write(w))
		}
	}
}

func (r *invariantRegion) add(sum *dsl.Expr, weights []poly.Frac, ceiling *dsl.Expr) {
	if r.partial = r.partial || ceiling == nil; !r.partial {
		r.conditions = append(r.conditions, atMost(sum, ceiling))
		r.bound(weights, ceiling)
	}
}

// ceiling is the most that an inflow can be within the region so far, over a rate of decay. It is nil if that is not known.
func (r *invariantRegion) ceiling(inflow poly.Frac, decay *dsl.Expr) *dsl.Expr {
	var parts []*dsl.Expr
	for _, t := range r.search.Split(inflow) {
		if r.partial || !r.Shows(r.checker.Parameters(), t[0], check.NonNegative) {
			return nil
		}
		parts = append(parts, dsl.Mul(r.write(t[0]), dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr { return r.ceilings[e.Index] })(r.plain.Plain(t[1]))))
	}
	ceiling := dsl.Div(dsl.Add(parts...), decay)
	if value, defined := r.Read(ceiling); defined && !ceiling.Contains(dsl.OpCall) {
		return r.write(value[0])
	}
	return ceiling
}
