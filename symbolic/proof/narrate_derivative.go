package proof

import (
	"math/bits"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// derivative works out dL/dt as a paper does: it substitutes the equations, uses the equilibrium's, and groups the terms.
func (w *weights) derivative(l check.Lyapunov, name *dsl.Expr, g string) []prose.Note {
	var chain, substituted, relations, rest []*dsl.Expr
	var involved check.Face
	equations := w.system.Equations()
	term := func(factor *dsl.Expr, of poly.Frac) {
		var rates, sides []*dsl.Expr
		var slopes []poly.Frac
		for i, v := range w.State {
			if of.Has(v) {
				rates, sides, slopes = append(rates, rateOf(w.Model.Compartment(i))), append(sides, equations[i]), append(slopes, of.Diff(v))
				involved |= check.FaceOf(i)
			}
		}
		chain, substituted = append(chain, dsl.Mul(factor, w.combination(slopes, rates))), append(substituted, dsl.Mul(factor, w.combination(slopes, sides)))
	}
	for i, c := range l.Volterra {
		if !c.IsZero() {
			term(dsl.Mul(w.name(c), dsl.Sub(dsl.Int(1), dsl.Div(w.starred(i), w.Model.Compartment(i)))), w.Var(w.State[i]))
		}
	}
	for _, square := range l.Squares {
		term(dsl.Mul(w.name(square.Weight), w.deviationOf(square.Of, l.Face)), square.Of)
	}
	for i, c := range l.Linear {
		if !c.IsZero() {
			term(w.name(c), w.Var(w.State[i]))
		}
	}
	for i := range w.State {
		if (involved & l.Face).Has(i) {
			relations = append(relations, w.balance(i, l.Face))
		}
	}
	for _, loss := range l.Losses {
		rest = append(rest, dsl.Neg(dsl.Mul(w.multiple(loss.Weight), dsl.Pow(w.difference(loss.Of), dsl.Int(2)))))
	}
	for _, drain := range l.Drains {
		rest = append(rest, dsl.Neg(dsl.Mul(w.multiple(drain.Weight), w.write(drain.Of))))
	}
	grouped, reason := w.gaps(l, g)
	substitution := "proof.derivative"
	if slices.ContainsFunc(l.Gaps, func(gap check.Gap) bool { return w.Moves(gap.Weight) }) {
		grouped, reason = w.gapsByFactor(l, g)
		substitution = "proof.derivativeByShares"
	}
	return append([]prose.Note{
		prose.New("proof.substitute").Showing(equal(rateOf(name), dsl.Add(chain...)), equal(rateOf(name), dsl.Add(substituted...))),
		prose.New("proof.relations").Showing(relations...),
		prose.New(substitution).Showing(equal(rateOf(name), dsl.Add(append(grouped, rest...)...))),
	}, append(reason, prose.New("proof.weights", prose.Math(signed(rateOf(name), check.NonPositive))))...)
}

// balance says that a compartment gains what it loses, at an equilibrium.
func (n *narrator) balance(i int, f check.Face) *dsl.Expr {
	var parts []poly.Frac
	for _, term := range n.search.Terms(i) {
		star, _ := term.Subs(n.At(f)) // zero if undefined, as a share of none is
		parts = append(parts, star)
	}
	return dsl.Node(dsl.OpEqual, sides(n.sum(parts))...)
}

// gaps writes the terms of dL/dt that come from logarithms: in brackets for the inequality of means where it can.
func (w *weights) gaps(l check.Lyapunov, g string) (terms []*dsl.Expr, reason []prose.Note) {
	ratio := func(gap check.Gap) *dsl.Expr { return w.write(l.Ratio(w.Problem, gap)) }
	var cycles []cycle
	w.Ring.Try(4*writeWork, func() { cycles = w.cycles(l) })
	for _, c := range cycles {
		bracket := dsl.Int(int64(bits.OnesCount(c.gaps)))
		for k, gap := range l.Gaps {
			if c.gaps>>k&1 == 1 {
				bracket = dsl.Sub(bracket, ratio(gap))
			}
		}
		terms = append(terms, dsl.Mul(w.multiple(c.weight), bracket))
	}
	if cycles != nil {
		return terms, []prose.Note{prose.New("proof.means")}
	}
	for _, gap := range l.Gaps {
		terms, reason = append(terms, dsl.Neg(dsl.Mul(w.multiple(gap.Weight), dsl.Call(g, ratio(gap))))), []prose.Note{prose.New("proof.logarithms")}
	}
	return terms, reason
}

// gapsByFactor is gaps, for weights that are each a constant times one compartment. Compartments that have the same
// terms are added up.
func (w *weights) gapsByFactor(l check.Lyapunov, g string) (terms []*dsl.Expr, reason []prose.Note) {
	var factors, sums []*dsl.Expr
	for _, factor := range append([]poly.Frac{w.Int(1)}, w.Vector()...) {
		part := l
		part.Gaps = nil
		for _, gap := range l.Gaps {
			if gap.Weight = gap.Weight.Div(factor); !w.Moves(gap.Weight) {
				part.Gaps = append(part.Gaps, gap)
			}
		}
		if part.Gaps == nil {
			continue
		}
		slices.SortStableFunc(part.Gaps, func(a, b check.Gap) int { return slices.Compare(a.Powers, b.Powers) })
		unit := part.Gaps[0].Weight
		for k := range part.Gaps {
			part.Gaps[k].Weight = part.Gaps[k].Weight.Div(unit)
		}
		own, why := w.gaps(part, g)
		if !slices.ContainsFunc(reason, func(known prose.Note) bool { return known.Key == why[0].Key }) {
			reason = append(reason, why...)
		}
		if why[0].Key != "proof.means" {
			own = []*dsl.Expr{dsl.Neg(dsl.Add(lists.Map(own, dsl.Neg)...))}
		}
		sum := dsl.Node(dsl.OpTuple, append([]*dsl.Expr{w.name(unit)}, own...)...)
		if at := slices.IndexFunc(sums, func(other *dsl.Expr) bool { return other.String() == sum.String() }); at >= 0 {
			factors[at] = dsl.Add(factors[at], w.write(factor))
		} else {
			factors, sums = append(factors, w.write(factor)), append(sums, sum)
		}
	}
	for k, sum := range sums {
		for _, bracket := range sum.Args[1:] {
			terms = append(terms, dsl.Mul(sum.Args[0], factors[k], bracket))
		}
	}
	return terms, reason
}

// cycle is a set of gaps whose ratios have the product 1.
type cycle struct {
	gaps   uint
	weight poly.Frac
}

// cycles shares out the weights of the gaps among cycles, and is nil unless that is proved to leave none over and none negative.
func (n *narrator) cycles(l check.Lyapunov) (chosen []cycle) {
	r, candidates := n.search.Where(l.Face, l.Given), zeroSums(l)
	var left []poly.Frac
	for _, gap := range l.Gaps {
		left = append(left, gap.Weight)
	}
	for len(candidates) > 0 {
		best, holders := -1, []uint(nil)
		for k := range l.Gaps {
			own := slices.DeleteFunc(slices.Clone(candidates), func(set uint) bool { return set>>k&1 == 0 })
			if len(own) > 0 && (best < 0 || len(own) < len(holders) || len(own) == len(holders) && left[k].Len() < left[best].Len()) {
				best, holders = k, own
			}
		}
		c := cycle{holders[0], left[best]}
		if chosen = append(chosen, c); !n.search.Shows(r, c.weight, check.NonNegative) {
			return nil
		}
		for k := range left {
			if c.gaps>>k&1 == 1 {
				if left[k] = left[k].Sub(c.weight); n.search.Shows(r, left[k], check.Zero) {
					left[k], candidates = n.Int(0), slices.DeleteFunc(candidates, func(set uint) bool { return set>>k&1 == 1 })
				}
			}
		}
	}
	if slices.ContainsFunc(left, func(x poly.Frac) bool { return !x.IsZero() }) {
		return nil
	}
	slices.SortStableFunc(chosen, func(a, b cycle) int { return bits.OnesCount(a.gaps) - bits.OnesCount(b.gaps) })
	return chosen
}

// zeroSums lists the least sets of gaps whose powers add up to zero.
func zeroSums(l check.Lyapunov) (sets []uint) {
	const mostGaps = 16
	for set := uint(1); len(l.Gaps) <= mostGaps && set < 1<<len(l.Gaps); set++ {
		balanced := !slices.ContainsFunc(sets, func(smaller uint) bool { return smaller&^set == 0 })
		for j := 0; balanced && j < len(l.Bases); j++ {
			sum := 0
			for k, gap := range l.Gaps {
				sum += gap.Powers[j] * int(set>>k&1)
			}
			balanced = sum == 0
		}
		if balanced {
			sets = append(sets, set)
		}
	}
	return sets
}
