package search

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// shares is a system in the ratios x/x*, for a Volterra function that makes use of a constant population. Each rate,
// over its throughput, is a mixture of differences "gain - loss" of monomials, in shares that add up to 1. So is the
// fact that the population is constant. If the weights are linear in each set of shares too, so is dL/dt, and it need
// only be negative where one share of each set is 1. There no parameter is left, and one linear program decides.
type shares struct {
	laurent
	population []int
	mixtures   [][]poly.Frac // sets of shares; the first is of the population, by compartment
	balances   []balance
	losses     map[int]poly.Frac // by compartment: the rate of a linear loss that a constant gain pays for
}

// balance is the rate of a compartment.
type balance struct {
	compartment int
	throughputs []poly.Frac // equal at the equilibrium
	sides       [2]side     // the gains and the losses
}

// side has a monomial for each share of a mixture, or just one.
type side struct {
	mixture   int // -1 for none
	monomials []powers
}

func (s side) at(corner []int) powers {
	if s.mixture < 0 {
		return s.monomials[0]
	}
	return s.monomials[corner[s.mixture]]
}

// byPopulation tries each population that some return to, as after waning.
func (s *Search) byPopulation(system reduced) bool {
	return slices.ContainsFunc(system.levels, func(l level) bool {
		h := &shares{laurent: laurent{Search: s, at: s.At(system.face)}, population: s.members(s.compartments(l.sum)), losses: map[int]poly.Frac{}}
		if len(h.population) < 3 || !h.read(system, l) {
			return false
		}
		for _, ample := range []bool{false, true} {
			if s.within(usualWork, func() bool { return s.finish(h.solve(system, ample)) }) {
				return true
			}
		}
		return false
	})
}

func (h *shares) read(system reduced, l level) bool {
	system.terms = make([][]term, len(h.State))
	for i := range h.State {
		h.base(h.x(i).Num())
		summands := lists.Map(h.terms[i], func(t term) poly.Frac { return h.levelled(t.value(), system.levels) })
		system.terms[i] = h.born(i, h.uncrowded(h.split(summands...), system.levels), system.levels)
	}
	h.mixtures = [][]poly.Frac{lists.Map(h.population, func(i int) poly.Frac { return h.Diff(l.sum, i).Mul(h.star(h.x(i).Div(l.sum))) })}
	core := h.members(h.core(system))
	return len(core) > 0 && lists.All(core, func(i int) bool { return h.balance(i, system.terms[i], l) }) && len(h.bases) == len(h.State)
}

// born puts a population's level for its sum, in the rate of a compartment that all its others give birth to.
func (h *shares) born(i int, terms []term, levels []level) []term {
	for _, l := range levels {
		others := h.members(h.compartments(l.sum) &^ check.FaceOf(i))
		rates := lists.Map(others, func(j int) poly.Frac { return h.coefficient(terms, h.x(j)).Div(h.Diff(l.sum, j)) })
		if len(others) > 0 && l.sum.Has(h.State[i]) && lists.All(rates, h.positive) {
			least := slices.MinFunc(rates, func(a, b poly.Frac) int { return a.Len() - b.Len() })
			for _, t := range h.split(h.star(l.sum).Sub(l.sum).Mul(least)) {
				terms = addTerm(terms, t)
			}
		}
	}
	return terms
}

// balance reads the rate of a compartment, and fails unless each term is plainly a gain or a loss.
func (h *shares) balance(i int, terms []term, l level) bool {
	supply, own := h.coefficient(terms, h.Int(1)), h.coefficient(terms, h.x(i)).Neg()
	infected := slices.ContainsFunc(terms, func(t term) bool { return !t.linear() && h.positive(t.coef.Neg()) })
	if !supply.IsZero() && !own.IsZero() && infected {
		h.losses[i] = own
		terms = addTerm(addTerm(slices.Clone(terms), term{own, h.x(i)}), term{own.Mul(h.star(h.x(i))).Neg(), h.Int(1)})
	}
	var gains, losses []term
	for _, t := range terms {
		switch {
		case !h.Moves(t.shape) || h.positive(t.coef):
			gains = append(gains, t)
		case h.positive(t.coef.Neg()):
			losses = append(losses, term{t.coef.Neg(), t.shape})
		default:
			return false
		}
	}
	if len(gains) == 0 || len(losses) == 0 {
		return false
	}
	b := balance{compartment: i}
	var in, out poly.Frac
	b.sides[1], out = h.mixed(losses)
	if rate := gains[0].coef; len(gains) > 1 && len(losses) == 1 && h.Sum(h.population).Equal(l.sum) &&
		lists.All(gains, func(t term) bool {
			return t.linear() && t.coef.Equal(rate) && h.compartments(t.shape)&h.compartments(l.sum) != 0
		}) {
		// Some of the population give birth to it at one rate. For the others, the gain equals the loss.
		b.throughputs, b.sides[0].monomials = []poly.Frac{rate.Mul(h.star(l.sum))}, lists.Map(h.population, func(j int) powers {
			if h.coefficient(gains, h.x(j)).IsZero() {
				return b.sides[1].monomials[0]
			}
			return h.monomial(h.x(j))
		})
	} else {
		b.sides[0], in = h.mixed(gains)
		b.throughputs = []poly.Frac{out, in}
	}
	h.balances = append(h.balances, b)
	return true
}

// mixed is some terms as a mixture, which may be a known one, and their sum at the equilibrium.
func (h *shares) mixed(terms []term) (side, poly.Frac) {
	fluxes := lists.Map(terms, func(t term) poly.Frac { return h.star(t.value()) })
	sum := h.Dot(fluxes, slices.Repeat([]poly.Frac{h.Int(1)}, len(fluxes)))
	found := side{-1, lists.Map(terms, func(t term) powers { return h.monomial(t.shape) })}
	if len(terms) == 1 {
		return found, sum
	}
	mixture := lists.Map(fluxes, func(flux poly.Frac) poly.Frac { return flux.Div(sum) })
	if found.mixture = slices.IndexFunc(h.mixtures, func(known []poly.Frac) bool { return slices.EqualFunc(known, mixture, poly.Frac.Equal) }); found.mixture < 0 {
		found.mixture, h.mixtures = len(h.mixtures), append(h.mixtures, mixture)
	}
	return found, sum
}

// corners lists the ways to take one share of each mixture.
func (h *shares) corners() [][]int {
	corners := [][]int{nil}
	for _, mixture := range h.mixtures {
		var longer [][]int
		for _, corner := range corners {
			for k := range mixture {
				longer = append(longer, append(slices.Clip(corner), k))
			}
		}
		corners = longer
	}
	return corners
}

// share is a number times the shares at a corner, which has -1 for a mixture that is left out.
func (h *shares) share(amount *big.Rat, corner []int) poly.Frac {
	product := h.Int(1).Scale(amount)
	for m, k := range corner {
		if k >= 0 {
			product = product.Mul(h.mixtures[m][k])
		}
	}
	return product
}

// solve finds the function. Each term of dL/dt has a factor: 1, or the ratio of the corner's compartment, or if the
// search is ample, that of any compartment.
func (h *shares) solve(system reduced, ample bool) (check.Lyapunov, bool) {
	l := check.Lyapunov{Face: system.face, Totals: system.steps, Volterra: h.zeros(len(h.State))}
	lead := slices.IndexFunc(h.balances, func(b balance) bool { return slices.Contains(h.Infected, b.compartment) })
	p := h.program(lead, ample)
	amounts, ok := p.solve(h.Ring)
	if !ok {
		return l, false
	}
	unit, logged := h.balances[lead].throughputs, lists.Map(h.balances, func(b balance) int { return b.compartment })
	for k, amount := range amounts {
		switch u := p.unknowns[k]; {
		case amount.Sign() == 0:
		case u.balance != nil:
			i := u.balance.compartment
			l.Volterra[i] = l.Volterra[i].Add(h.share(amount, u.corner).Mul(shortestRatio(unit, u.balance.throughputs)))
		case u.ratio != nil:
			l.Gaps = h.withGap(l.Gaps, u, h.share(amount, u.corner).Mul(unit[0]))
		}
	}
	for _, i := range logged {
		if rate, ok := h.losses[i]; ok && !l.Volterra[i].IsZero() {
			l.Losses = append(l.Losses, check.Weighted{Weight: l.Volterra[i].Mul(rate).Div(h.x(i)), Of: h.x(i).Sub(h.star(h.x(i)))})
		}
	}
	logged = h.members(l.Logged())
	l.Bases = lists.Pick(h.bases, logged)
	for k, gap := range l.Gaps {
		l.Gaps[k].Powers = lists.Pick(gap.Powers, logged)
	}
	return l, true
}

func shortestRatio(above, below []poly.Frac) poly.Frac {
	var ratios []poly.Frac
	for _, a := range above {
		ratios = append(ratios, lists.Map(below, a.Div)...)
	}
	return slices.MinFunc(ratios, func(a, b poly.Frac) int { return len(a.Vars()) - len(b.Vars()) })
}

// withGap adds a term to those that have its factor and its ratio.
func (h *shares) withGap(gaps []check.Gap, u unknown, weight poly.Frac) []check.Gap {
	factor := h.Int(1)
	for i, e := range u.factor {
		factor = factor.Mul(h.x(i).Div(h.star(h.x(i))).Pow(e))
	}
	gap := check.Gap{Weight: weight.Mul(factor), Powers: h.padded(u.ratio)}
	at := slices.IndexFunc(gaps, func(other check.Gap) bool {
		return slices.Equal(other.Powers, gap.Powers) && !h.Moves(other.Weight.Div(factor))
	})
	if at < 0 {
		return append(gaps, gap)
	}
	gaps[at].Weight = gaps[at].Weight.Add(gap.Weight)
	return gaps
}
